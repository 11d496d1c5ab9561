"""Covariates from lines, polygons and points, against geodesics and simple shapes."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.grids.scenes import (
    CENTRE,
    GEOD,
    JGD2011,
    ZONE_8,
    box_zones,
    geodesic_area,
    partitions,
    ragged_region,
)
from wildgrid.grids import mesh
from wildgrid.grids.build import Region, buffer_zones, mesh_zones, polygon_zones, square_zones
from wildgrid.grids.covariates import (
    distance_to,
    line_density,
    lines,
    polygon_cover,
    polygon_shares,
    polygons,
)
from wildgrid.grids.crs import reproject

seeds = st.integers(0, 10_000)
SQUARE = {"grid": box_zones((0, 0, 1000, 1000), crs=ZONE_8)}


def kilometres(roads, crs, zones):
    return line_density(roads, crs, {"grid": zones})["grid"].values[:, 0] * zones.area


def geodesic_km(shapes):
    dense = shapely.segmentize(shapes, 0.001)
    return sum(GEOD.geometry_length(shape) for shape in dense if not shape.is_empty) / 1000


@settings(max_examples=8)
@given(seeds)
def test_road_length_adds_up_to_that_in_the_region_on_every_grid(seed):
    region, rng = ragged_region(seed), np.random.default_rng(seed)
    roads = shapely.linestrings(CENTRE + rng.uniform(-0.06, 0.06, (20, 3, 2)))
    expected = geodesic_km(shapely.intersection(roads, region.shape))
    grids = partitions(region, seed)
    for name, found in line_density(roads, JGD2011, grids).items():
        assert grids[name].area @ found.values == pytest.approx(expected, rel=1e-4)


def test_each_cell_gets_its_own_length_however_the_work_is_split(monkeypatch):
    monkeypatch.setattr(lines, "_POINTS_PER_TASK", 7)
    zones = mesh_zones(ragged_region(1, radius=0.02), "250m")
    roads = shapely.linestrings(CENTRE + np.random.default_rng(1).uniform(-0.03, 0.03, (20, 2, 2)))
    expected = [geodesic_km(shapely.intersection(roads, cell)) for cell in zones.geometry]
    assert kilometres(roads, JGD2011, zones) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("as_polygons", [False, True])
def test_a_road_on_a_cell_edge_counts_once_to_its_north_or_east(as_polygons):
    zones = square_zones(Region(shapely.box(0, 0, 2000, 1900), ZONE_8), 1000, ZONE_8)
    assert list(zones.ids) == ["E0N0", "E0N1000", "E1000N0", "E1000N1000"]
    if as_polygons:
        zones = polygon_zones(zones.ids, zones.geometry, ZONE_8)
    roads = shapely.linestrings([[(100, 1000), (400, 1000)], [(1000, 900), (1000, 200)]])
    assert kilometres(roads, ZONE_8, zones) == pytest.approx([0, 0.3, 0.7, 0], abs=1e-3)


@pytest.mark.parametrize("crs", [6668, 6676, 4301])
def test_roads_along_every_mesh_line_count_once_in_any_system(crs):
    zones = mesh_zones(Region(shapely.box(*mesh.bounds("5338241", "5km")), JGD2011), "1km")
    ys, xs = 35.5 + np.arange(1, 5) / 120, 138.5 + np.arange(1, 5) / 80
    ends = [[(138.501, y), (138.56, y)] for y in ys] + [[(x, 35.501), (x, 35.54)] for x in xs]
    roads = shapely.linestrings(ends)
    found = kilometres(reproject(roads, JGD2011, crs), crs, zones)
    assert found.sum() == pytest.approx(geodesic_km(roads))


def test_a_grid_that_no_road_reaches_has_a_density_of_zero():
    zones = mesh_zones(ragged_region(1), "1km")
    assert not kilometres([shapely.LineString([(140, 36), (140.1, 36)])], JGD2011, zones).any()


def test_overlapping_buffers_each_count_the_road_and_parts_are_not_joined():
    zones = buffer_zones(["a", "b", "c"], [0, 300, 0], [0, 0, 5000], ZONE_8, 500)
    road = shapely.MultiLineString([[(-900, 0), (0, 0), (0, 0), (900, 0)], [(0, 9e3), (0, 8e3)]])
    assert kilometres([road], ZONE_8, zones) == pytest.approx([1, 1, 0], abs=1e-3)


@settings(max_examples=5)
@given(seeds)
def test_cover_adds_up_to_the_area_of_the_union_on_every_grid(seed):
    region, rng = ragged_region(seed), np.random.default_rng(seed)
    centres = shapely.points(CENTRE + rng.uniform(-0.04, 0.04, (12, 2)))
    parks = shapely.buffer(centres, rng.uniform(0.001, 0.02, 12), quad_segs=80)
    expected = geodesic_area(shapely.union_all(parks).intersection(region.shape))
    grids = partitions(region, seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(polygons, "_SHAPES_PER_TASK", 60)
        covers = polygon_cover(reproject(parks, JGD2011, 32654), 32654, grids)
    for name, found in covers.items():
        assert grids[name].area @ found.values / 100 == pytest.approx(expected, rel=1e-4)


def test_a_polygon_given_twice_or_inside_another_counts_once():
    parks = shapely.box([0, 0, 100], [0, 0, 100], [400, 400, 200], [1000, 1000, 200])
    found = polygon_cover(parks, ZONE_8, SQUARE)["grid"]
    assert (found.values[0, 0], found.coverage[0]) == pytest.approx((40, 1))


def test_polygon_shares_are_of_the_mapped_area_and_the_first_polygon_wins():
    shapes = shapely.box([0, 100, 400], 0, [200, 400, 500], 1000)
    member = np.array([[1, 0, 1], [0, 1, 1], [0, 0, 0]], dtype=bool)
    zones = box_zones((0, 0, 1000, 1000), (500, 0, 900, 1000), crs=ZONE_8)
    found = polygon_shares(shapes, member, ZONE_8, {"grid": zones})["grid"]
    assert found.values[0] == pytest.approx([40, 40, 80])
    assert np.isnan(found.values[1]).all()
    assert found.coverage == pytest.approx([0.5, 0])


def test_distance_is_the_geodesic_to_the_nearest_point_even_far_outside():
    zones = mesh_zones(ragged_region(3), "1km")
    zones = zones.take(zones.area > 1)
    towns = np.array([(138.56, 35.56), (138.5, 35.5), (139.7, 35.7)])
    for chosen in (towns, towns[2:]):
        x, y = zones.centroids.T
        expected = np.min([GEOD.inv(x, y, x * 0 + a, y * 0 + b)[2] for a, b in chosen], axis=0)
        found = distance_to(reproject(shapely.points(chosen), 6668, 3857), 3857, {"grid": zones})
        assert found["grid"].values[:, 0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("feature", "metres"),
    [
        (shapely.LineString([(-9000, 800), (9000, 800)]), 300),
        (shapely.box(-9000, -9000, 9000, 9000), 0),
        (shapely.box(0, 0, 1000, 1000).difference(shapely.box(300, 100, 900, 900)), 200),
        (shapely.GeometryCollection([shapely.Point(500, 0), shapely.box(0, 0, 400, 900)]), 100),
    ],
)
def test_distance_is_to_a_line_itself_and_zero_inside_a_polygon(feature, metres):
    found = distance_to([feature], ZONE_8, SQUARE)["grid"]
    assert found.values[0, 0] == pytest.approx(metres / 0.9999, abs=0.01)
