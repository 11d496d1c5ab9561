"""Mesh codes against JIS X 0410's own arithmetic, and their properties."""

import doctest
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wildgrid.grids import mesh
from wildgrid.grids.errors import GridError

latitudes, longitudes = st.floats(20, 46), st.floats(122, 154)
levels = st.sampled_from(list(mesh.LEVELS))


def test_the_examples_in_the_docstrings_hold():
    assert doctest.testmod(mesh) == (0, 3)


@pytest.mark.parametrize(
    ("level", "code"),
    [
        ("80km", "5339"),
        ("10km", "533946"),
        ("5km", "5339461"),
        ("2km", "533946005"),
        ("1km", "53394611"),
        ("500m", "533946113"),
        ("250m", "5339461132"),
        ("125m", "53394611323"),
        ("100m", "5339461173"),
    ],
)
def test_tokyo_station_has_its_known_code(level, code):
    assert mesh.encode(35.681236, 139.767125, level) == code


@given(st.integers(20 * 3600, 46 * 3600), st.integers(122 * 3600, 154 * 3600))
def test_the_1km_code_is_that_of_exact_arithmetic_on_seconds(north, east):
    p, a = divmod(north, 2400)
    q, b = divmod(a, 300)
    u, f = divmod(east - 360_000, 3600)
    v, g = divmod(f, 450)
    code = mesh.encode(float(Fraction(north, 3600)), float(Fraction(east, 3600)), "1km")
    assert code == f"{p}{u}{q}{v}{b // 30}{g // 45}"


@given(latitudes, longitudes, levels)
def test_a_point_lies_in_the_cell_of_its_code(latitude, longitude, level):
    code = mesh.encode(latitude, longitude, level)
    west, south, east, north = mesh.bounds(code, level)
    assert mesh.is_valid(code, level)
    assert west - 1e-11 <= longitude < east
    assert south - 1e-11 <= latitude < north


@given(latitudes, longitudes, levels)
def test_south_and_west_edges_belong_to_the_cell_and_the_others_do_not(latitude, longitude, level):
    code = mesh.encode(latitude, longitude, level)
    west, south, east, north = mesh.bounds(code, level)
    assert mesh.encode(south, west, level) == code
    assert mesh.bounds(mesh.encode(north, east, level), level)[:2] == (east, north)


@given(latitudes, longitudes, levels, levels)
def test_a_parent_is_the_coarser_cell_of_the_same_point(latitude, longitude, level, coarser):
    code = mesh.encode(latitude, longitude, level)
    if mesh.nests(level, coarser):
        assert mesh.parent(code, level, coarser) == mesh.encode(latitude, longitude, coarser)
    else:
        with pytest.raises(GridError, match="do not fit whole"):
            mesh.parent(code, level, coarser)


def test_hunter_cells_are_numbered_south_west_south_east_north_west_north_east():
    middles = ["54402022", "54402027", "54402072", "54402077"]
    assert [mesh.parent(code, "1km", "5km")[-1] for code in middles] == list("1234")


@pytest.mark.parametrize(
    ("code", "level"),
    [
        ("533980", "10km"),
        ("5339465", "5km"),
        ("5339460", "5km"),
        ("533946115", "2km"),
        ("533946004", "2km"),
        ("5339461173", "250m"),
        ("5339461", "1km"),
        ("５３３９", "80km"),
        ("5380", "80km"),
    ],
)
def test_an_impossible_code_is_refused(code, level):
    assert not mesh.is_valid(code, level)
    with pytest.raises(GridError, match=code):
        mesh.bounds(code, level)


@pytest.mark.parametrize("point", [(139.7, 35.6), (37.3, -113.0), (np.nan, 139.0)])
def test_a_point_beyond_the_mesh_is_refused(point):
    with pytest.raises(GridError, match="outside"):
        mesh.encode(*point, "1km")
