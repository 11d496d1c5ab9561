"""Cutting polygons by polygons, quickly even where some have very many vertices."""

import numpy as np
import shapely
from numpy.typing import NDArray

_FEW_VERTICES = 256
_MOST_HALVINGS = 24


def polygonal(shapes: NDArray) -> NDArray:
    """The shapes without the stray lines and points that an intersection leaves."""
    kinds = shapely.get_type_id(shapes)
    stray = ~np.isin(kinds, (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON))
    cleaned = shapes.copy()
    cleaned[stray] = shapely.Polygon()
    for i in np.flatnonzero(kinds == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[i]))
        parts = parts[shapely.get_dimensions(parts) == 2]
        cleaned[i] = parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))
    return cleaned


def subdivide(shapes: NDArray) -> tuple[NDArray, NDArray]:
    """Polygons halved until each piece is simple, and the index of each piece's polygon."""
    owner = np.arange(len(shapes))
    pieces, owners = [], []
    for _ in range(_MOST_HALVINGS):
        large = shapely.get_num_coordinates(shapes) > _FEW_VERTICES
        if not large.any():
            break
        pieces.append(shapes[~large])
        owners.append(owner[~large])
        west, south, east, north = shapely.bounds(shapes[large]).T
        wide, x, y = east - west > north - south, (west + east) / 2, (south + north) / 2
        first = shapely.box(west, south, np.where(wide, x, east), np.where(wide, north, y))
        second = shapely.box(np.where(wide, x, west), np.where(wide, south, y), east, north)
        shapes = polygonal(shapely.intersection(shapes[large], [first, second]).ravel())
        owner = np.tile(owner[large], 2)
    return np.concatenate([*pieces, shapes]), np.concatenate([*owners, owner])


def overlaps(first: NDArray, second: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The pieces that two sets of polygons share: index in first, index in second, and piece.

    One pair may share several pieces.
    """
    (first, first_owner), (second, second_owner) = subdivide(first), subdivide(second)
    i, j = _candidates(first, second)
    pieces = np.empty(len(i), dtype=object)
    within = _covered(first, second, i, j)
    around = _covered(second, first, j, i)
    pieces[within], pieces[around] = first[i[within]], second[j[around]]
    cut = ~(within | around)
    pieces[cut] = polygonal(shapely.intersection(first[i[cut]], second[j[cut]]))
    kept = ~shapely.is_empty(pieces)
    return first_owner[i[kept]], second_owner[j[kept]], pieces[kept]


def sharing_interiors(shapes: NDArray) -> tuple[NDArray, NDArray]:
    """The later and the earlier of each pair of polygons that overlap, in order of the later."""
    later, earlier = _candidates(shapes, shapes)
    later, earlier = later[later > earlier], earlier[later > earlier]
    sharing = shapely.relate_pattern(shapes[later], shapes[earlier], "T********")
    return later[sharing], earlier[sharing]


def without_overlaps(shapes: NDArray) -> NDArray:
    """Each polygon less what earlier ones cover."""
    later, earlier = sharing_interiors(shapes)
    cut = shapes.copy()
    owners, starts = np.unique(later, return_index=True)
    for i, others in zip(owners, np.split(earlier, starts)[1:], strict=True):
        cut[i] = shapely.difference(shapes[i], shapely.union_all(shapes[others]))
    return polygonal(cut)


def _candidates(first: NDArray, second: NDArray) -> tuple[NDArray, NDArray]:
    """Pairs whose bounding boxes share some area, in the order of the first."""
    i, j = shapely.STRtree(second).query(first)
    a, b = shapely.bounds(first)[i], shapely.bounds(second)[j]
    sharing = (np.minimum(a[:, 2:], b[:, 2:]) > np.maximum(a[:, :2], b[:, :2])).all(axis=1)
    return i[sharing], j[sharing]


def _covered(inner: NDArray, outer: NDArray, i: NDArray, j: NDArray) -> NDArray:
    a, b = shapely.bounds(inner)[i], shapely.bounds(outer)[j]
    covered = (a[:, :2] >= b[:, :2]).all(axis=1) & (a[:, 2:] <= b[:, 2:]).all(axis=1)
    covered[covered] = shapely.covers(outer[j[covered]], inner[i[covered]])
    return covered


def segments(shapes: NDArray) -> tuple[NDArray, NDArray]:
    """The straight pieces (x0, y0, x1, y1) of lines or of outlines, and the shape of each."""
    owner = np.arange(len(shapes))
    holed = shapely.get_num_interior_rings(shapes) > 0
    several = holed | (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT)
    if several.any():
        grouped = shapes[several]
        areal = shapely.get_dimensions(grouped) == 2
        grouped[areal] = shapely.boundary(grouped[areal])
        parts, index = shapely.get_parts(grouped, return_index=True)
        shapes = np.concatenate([shapes[~several], parts])
        owner = np.concatenate([owner[~several], owner[several][index]])
    xy, line = shapely.get_coordinates(shapes, return_index=True)
    joined = line[1:] == line[:-1]
    return np.hstack([xy[:-1], xy[1:]]).compress(joined, axis=0), owner[line[1:][joined]]


def meeting_box(shapes: NDArray, box: shapely.Geometry) -> NDArray:
    """Which shapes have bounds that meet a box."""
    bounds, (west, south, east, north) = shapely.bounds(shapes), shapely.bounds(box)
    return ((bounds[:, :2] <= (east, north)) & (bounds[:, 2:] >= (west, south))).all(axis=1)
