"""Building zones, finding points in them, and relating one grid to another."""

import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.grids.scenes import (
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
from wildgrid.grids.crs import transform
from wildgrid.grids.errors import GridError
from wildgrid.grids.relations import area_weights, neighbours, overlapping

TEN_KM = Region(shapely.box(*mesh.bounds("533824", "10km")), JGD2011)
seeds = st.integers(0, 10_000)


@pytest.mark.parametrize(
    ("level", "cells"),
    list(zip(mesh.LEVELS, [1, 1, 4, 25, 100, 400, 1600, 6400, 10_000], strict=True)),
)
def test_a_10km_cell_divides_into_whole_cells_of_each_level(level, cells):
    zones = mesh_zones(TEN_KM, level)
    assert len(set(zones.ids)) == len(zones) == cells
    assert list(zones.ids) == sorted(zones.ids)
    assert list(mesh.encode(*zones.centroids.T[::-1], level)) == list(zones.ids)
    assert zones.area.sum() == pytest.approx(geodesic_area(TEN_KM.shape), rel=1e-9)


@settings(max_examples=10)
@given(seeds)
def test_every_grid_adds_up_to_the_region(seed):
    region = ragged_region(seed)
    for zones in partitions(region, seed).values():
        assert zones.area.sum() == pytest.approx(geodesic_area(region.shape), rel=1e-5)
        assert shapely.is_valid(zones.geometry).all()
        assert set(shapely.get_type_id(zones.geometry)) <= {3, 6}


@settings(max_examples=5)
@given(seeds)
def test_area_weights_add_up_to_the_areas_of_both_grids(seed):
    grids = partitions(ragged_region(seed), seed)
    for source, target in [("fine", "square"), ("square", "units"), ("tokyo", "hunter")]:
        weights = area_weights(grids[source], grids[target])
        assert weights.sum(axis=1) == pytest.approx(grids[target].area, abs=1e-4)
        assert weights.sum(axis=0) == pytest.approx(grids[source].area, abs=1e-4)


def test_a_fine_cell_has_weight_only_in_its_parent():
    grids = partitions(ragged_region(1))
    hunter, fine = area_weights(grids["fine"], grids["hunter"]).nonzero()
    assert sorted(fine) == list(range(len(grids["fine"])))
    parents = [mesh.parent(code, "1km", "5km") for code in grids["fine"].ids[fine]]
    assert parents == list(grids["hunter"].ids[hunter])


@pytest.mark.parametrize("name", ["fine", "square"])
def test_each_cell_lies_in_its_pixel_of_the_lattice(name):
    zones = partitions(ragged_region(2))[name]
    inner = shapely.get_coordinates(shapely.point_on_surface(zones.geometry))
    columns, rows = np.floor(~zones.lattice.transform @ inner.T)
    assert (rows == zones.lattice.rows).all()
    assert (columns == zones.lattice.cols).all()
    assert (rows.max() + 1, columns.max() + 1) == zones.lattice.shape


def test_squares_have_corners_on_multiples_of_their_size():
    zones = square_zones(Region(shapely.box(-1500, 200, 400, 900), ZONE_8), 1000, ZONE_8)
    assert list(zones.ids) == ["E-2000N0", "E-1000N0", "E0N0"]
    assert zones.area == pytest.approx(np.array([0.35, 0.7, 0.28]) / 0.9999**2)


def test_areas_are_on_the_ground_even_in_web_mercator():
    assert square_zones(TEN_KM, 1000, 3857).area.sum() == pytest.approx(
        geodesic_area(TEN_KM.shape), rel=1e-6
    )


def test_a_huge_polygon_with_four_corners_has_its_true_area():
    shape = shapely.Polygon([(130, 30), (145, 32), (144, 45), (131, 40)])
    assert polygon_zones(["a"], [shape], JGD2011).area == pytest.approx(geodesic_area(shape))


def test_rows_that_share_an_id_are_one_zone_and_their_overlap_counts_once():
    shapes = shapely.box([0, 5000, 500], 0, [1000, 6000, 2000], 1000)
    zones = polygon_zones(["b", "a", "b"], shapes, ZONE_8)
    assert list(zones.ids) == ["b", "a"]
    assert zones.area == pytest.approx([2, 1], rel=1e-3)


@pytest.mark.parametrize("crs", [6668, 6676, 3857])
def test_a_buffer_is_a_circle_on_the_ground(crs):
    zones = buffer_zones(["a"], *transform([138.6], [35.6], 6668, crs), crs, 500)
    x, y = transform(*shapely.get_coordinates(zones.geometry).T, crs, 6668)
    assert GEOD.inv(x, y, np.full_like(x, 138.6), np.full_like(y, 35.6))[2] == pytest.approx(
        500, abs=0.11
    )
    assert zones.area == pytest.approx(np.pi / 4)


def test_buffers_are_clipped_to_the_region():
    zones = buffer_zones(["edge", "out"], [138.5, 138.4], [35.55, 35.55], 6668, 500, TEN_KM)
    assert list(zones.ids) == ["edge"]
    assert zones.area == pytest.approx(np.pi / 8)


@pytest.mark.parametrize(
    "build",
    [
        lambda: mesh_zones(Region(shapely.box(128, 30, 146, 46), JGD2011), "100m"),
        lambda: square_zones(TEN_KM, 1, ZONE_8),
        lambda: square_zones(Region(shapely.box(0, 0, 1e5, 1e-6), ZONE_8), 0.001, ZONE_8),
    ],
)
def test_too_many_cells_are_refused_before_any_is_made(build):
    with pytest.raises(GridError, match="limit is 2,000,000"):
        build()


def test_squares_in_degrees_and_meshes_abroad_are_refused():
    with pytest.raises(GridError, match="projected"):
        square_zones(TEN_KM, 1000, 6668)
    with pytest.raises(GridError, match="outside Japan"):
        mesh_zones(Region(shapely.box(-113, 37, -112, 38), 4326), "5km")


def test_points_on_edges_and_corners_go_where_their_mesh_code_says():
    zones = mesh_zones(TEN_KM, "1km")
    x, y = np.meshgrid(138.5 + np.arange(20) / 160, 35.5 + np.arange(20) / 240)
    assert (zones.ids[zones.locate(x, y, 6668)] == mesh.encode(y, x, "1km")).all()


def test_a_point_outside_or_without_coordinates_is_in_no_zone():
    zones = mesh_zones(TEN_KM, "5km")
    found = zones.locate([138.49, np.nan, 138.625], [35.55, 35.55, 35.51], 6668)
    assert list(found) == [-1, -1, 1]


def test_a_point_in_two_buffers_belongs_to_the_nearer_station():
    zones = buffer_zones(["a", "b"], [0, 300], [0, 0], ZONE_8, 500)
    assert list(zones.locate([0, 300, 160], [0, 0, 0], ZONE_8)) == [0, 1, 1]


def test_centres_are_true_distances_apart():
    zones = mesh_zones(TEN_KM, "5km")
    apart = np.hypot(*(zones.centres()[0] - zones.centres()[3]))
    assert apart == pytest.approx(GEOD.inv(*zones.centroids[0], *zones.centroids[3])[2])


def test_neighbours_share_a_side_and_not_just_a_corner():
    lattice = mesh_zones(TEN_KM, "5km")
    drawn = polygon_zones(lattice.ids, lattice.geometry, lattice.crs)
    assert neighbours(lattice).tolist() == [[0, 1], [0, 2], [1, 3], [2, 3]]
    assert neighbours(drawn).tolist() == [[0, 1], [0, 2], [1, 3], [2, 3]]


def test_a_hairline_gap_does_not_part_neighbours_and_an_island_has_none():
    zones = box_zones((0, 0, 99.8, 100), (100, 0, 200, 100), (300, 0, 400, 100), crs=ZONE_8)
    assert neighbours(zones).tolist() == [[0, 1]]
    assert neighbours(zones.take([2])).shape == (0, 2)


def test_overlaps_are_found_but_slivers_are_not():
    zones = box_zones((0, 0, 100.1, 100), (100, 0, 200, 100), (150, 0, 400, 100), crs=ZONE_8)
    assert overlapping(zones).tolist() == [[1, 2]]


def test_zones_can_be_sent_to_a_worker():
    zones = mesh_zones(TEN_KM, "5km")
    zones.locate(138.51, 35.51, 6668)
    assert pickle.loads(pickle.dumps(zones)).frame().equals(zones.frame())
