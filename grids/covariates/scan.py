"""The task that reads one chunk of a raster and adds it up by zone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wildgrid.grids.covariates.chunks import Chunk
from wildgrid.grids.covariates.horn import horn_slope
from wildgrid.grids.covariates.mosaic import Mosaic, Window, apply
from wildgrid.grids.covariates.spans import add_classes, add_values, find_spans
from wildgrid.grids.covariates.tasks import Sums
from wildgrid.grids.crs import reproject, transform
from wildgrid.grids.overlay import polygonal, segments

_SCALE_SPACING = 10_000.0
"""Metres between the points at which a pixel's size on the ground is worked out."""
_FILL_COLUMNS = 2048
_BATCH_EDGES = 50_000


def scan(chunk: Chunk, slope: bool, codes: NDArray | None) -> Sums:
    """Per zone, the sums of `add_values`, or of `add_classes` if there are (sorted) codes."""
    edges, zone = _edges(chunk)
    low, high = np.minimum(edges[:, 1], edges[:, 3]), np.maximum(edges[:, 1], edges[:, 3])
    counts = [len(near.positions) for near in chunk.zones]
    sums = np.zeros((sum(counts), 2 if codes is None else len(codes) + 2))

    reader = _Reader(chunk.mosaic, slope)
    for whole in chunk.slabs:
        here = (high > whole.top) & (low < whole.bottom)
        if not here.any():
            continue
        crossing = edges[here]
        slab = whole.cut_to(Window.around(crossing[:, 0::2], crossing[:, 1::2]))
        if slab.is_empty or not len(chunk.mosaic.meeting(slab)):
            continue
        scale = _scale(chunk.mosaic, slab)
        crossing -= (slab.left, slab.top, slab.left, slab.top)
        pixels = None
        for batch, owner in _batches(crossing, zone[here]):
            spans = find_spans(batch, owner, *slab.shape, scale.area, scale.stride)
            if not len(spans.weight):
                continue
            if pixels is None:
                pixels = reader.read(slab, scale)
                for fallback in chunk.fallbacks:
                    _fill_holes(pixels, slab, chunk.mosaic, _Reader(fallback, slope))
            if codes is None:
                add_values(pixels, spans, sums)
            else:
                add_classes(pixels, spans, codes, sums)

    parts = np.split(sums, np.cumsum(counts)[:-1])
    return [
        (near.grid, near.positions, part) for near, part in zip(chunk.zones, parts, strict=True)
    ]


def _edges(chunk: Chunk) -> tuple[NDArray, NDArray]:
    """The edges, in pixels, of the zones less the ground of finer tiles; and each edge's zone."""
    mosaic = chunk.mosaic
    shapes = np.concatenate([reproject(n.geometry, n.crs, mosaic.crs) for n in chunk.zones])
    if chunk.taken:
        taken = shapely.union_all(chunk.taken)
        tree = shapely.STRtree(shapes)
        covered = tree.query(taken, "covers")
        cut = np.setdiff1d(tree.query(taken, "intersects"), covered)
        shapes[covered] = shapely.Polygon()
        shapes[cut] = polygonal(shapely.difference(shapes[cut], taken))
    mirrored = mosaic.transform.determinant < 0
    ends, zone = segments(shapely.orient_polygons(shapes, exterior_cw=mirrored))
    order = np.argsort(zone, kind="stable")
    columns, rows = apply(~mosaic.transform, ends[order, 0::2], ends[order, 1::2])
    return np.stack([columns, rows], axis=-1).reshape(-1, 4), zone[order]


def _batches(edges: NDArray, zone: NDArray) -> Iterator[tuple[NDArray, NDArray]]:
    """Whole zones at a time. Under a coarse raster, one slab can hold a country's cells."""
    starts = np.unique(np.searchsorted(zone, zone[::_BATCH_EDGES]))[1:]
    return zip(np.split(edges, starts), np.split(zone, starts), strict=True)


class _Scale(NamedTuple):
    """A window's pixels on the ground, in every row and at every `stride`-th column."""

    stride: int
    area: NDArray
    metric: NDArray
    """What `horn_slope` needs, halfway between those columns."""


def _scale(mosaic: Mosaic, window: Window) -> _Scale:
    height, width = window.shape
    spacing = max(1, int(_SCALE_SPACING / mosaic.pixel_size))
    stride = -(-width // -(-width // spacing))  # equal steps, so that the last ends at the edge
    rows = np.linspace(0.5, max(height - 0.5, 1), height // spacing + 2)
    columns = np.arange(0, width + stride, stride, dtype=float)
    across, down = mosaic.ground_steps(
        *np.meshgrid(window.top + rows, window.left + columns, indexing="ij")
    )
    area = np.abs(across[0] * down[1] - across[1] * down[0])
    metric = np.array([(down**2).sum(0), (across**2).sum(0), -2 * (across * down).sum(0)]) / area**2
    metric = (metric[..., 1:] + metric[..., :-1]) / 2

    position = np.interp(np.arange(height) + 0.5, rows, np.arange(len(rows)))
    node = np.minimum(position.astype(int), len(rows) - 2)
    along = (position - node)[:, None]

    def every_row(values: NDArray) -> NDArray:
        return values[..., node, :] * (1 - along) + values[..., node + 1, :] * along

    return _Scale(stride, every_row(area) / 1e6, every_row(metric).astype(np.float32, order="C"))


class _Reader:
    """Reads a mosaic's values or its slope."""

    def __init__(self, mosaic: Mosaic, slope: bool) -> None:
        self.mosaic, self.slope = mosaic, slope
        self.kept: tuple[Window, NDArray] | None = None

    def read(self, window: Window, scale: _Scale | None = None) -> NDArray:
        pixels = np.empty(window.shape, dtype=np.float32)
        if self.slope:
            scale = scale or _scale(self.mosaic, window)
            horn_slope(self._elevation(window.grown(1)), scale.metric, scale.stride, pixels)
        else:
            self.mosaic.read(window, pixels)
        return pixels

    def _elevation(self, window: Window) -> NDArray:
        """Two rows are kept for the next slab, which would otherwise decode their blocks again."""
        z = np.empty(window.shape, dtype=np.float32)
        unread = [window]
        if self.kept and self.kept[0].top == window.top:
            known = self.kept[0].cut_to(window)
            if not known.is_empty:
                z[known.within(window)] = self.kept[1][known.within(self.kept[0])]
                unread = [
                    known._replace(left=window.left, right=known.left),
                    known._replace(left=known.right, right=window.right),
                    window._replace(top=known.bottom),
                ]
        for part in unread:
            if not part.is_empty:
                self.mosaic.read(part, z[part.within(window)])
        self.kept = window._replace(top=window.bottom - 2), z[-2:].copy()
        return z


def _fill_holes(pixels: NDArray, slab: Window, mosaic: Mosaic, fallback: _Reader) -> None:
    """Give each pixel with no data the value of the coarser pixel under its centre."""
    other = fallback.mosaic
    holes = np.isnan(pixels) & mosaic.footprint(slab)
    for first in range(0, slab.shape[1], _FILL_COLUMNS):
        rows, columns = np.nonzero(holes[:, first : first + _FILL_COLUMNS])
        if not len(rows):
            continue
        columns += first
        centres = apply(mosaic.transform, columns + (slab.left + 0.5), rows + (slab.top + 0.5))
        x, y = apply(~other.transform, *transform(*centres, mosaic.crs, other.crs))
        window = Window.around(x, y)
        if len(other.meeting(window)):
            at = (y - window.top).astype(int), (x - window.left).astype(int)
            pixels[rows, columns] = fallback.read(window)[at]
