"""Means and shares of rasters against exactextract, closed forms and one another."""

import numpy as np
import pytest
from affine import Affine
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.grids.scenes import ZONE_8, ArrayTile, box_zones, partitions, ragged_region, tile_of
from wildgrid.grids.build import buffer_zones
from wildgrid.grids.covariates import chunks, mean_slope, raster_mean, raster_shares
from wildgrid.grids.crs import transform
from wildgrid.grids.errors import GridError

GRIDS = partitions(ragged_region(0))


def noise(seed, pixel=0.0007, holes=0.1):
    rng = np.random.default_rng(seed)
    side = int(0.11 / pixel)
    values = np.where(rng.random((side, side)) < holes, np.nan, rng.integers(1, 5, (side, side)))
    return ArrayTile(values, Affine(pixel, 0, 138.4951, 0, -pixel, 35.6047))


def mean_of(tiles, zones):
    found = raster_mean(tiles, {"grid": zones})["grid"]
    return found.values[:, 0], found.coverage


@pytest.mark.parametrize("pixel", [0.0007, 0.022])
def test_means_and_shares_are_those_of_exactextract(pixel):
    tile = noise(1, pixel)
    buffers = buffer_zones(["a", "b"], [138.55, 138.553], [35.56, 35.56], 6668, 500)
    grids = {name: GRIDS[name] for name in ("hunter", "fine", "units")} | {"buffers": buffers}
    west, north = tile.transform @ (0, 0)
    east, south = tile.transform @ tile.shape[::-1]
    header = {"nodata": 0, "srs_wkt": tile.crs.to_wkt()}
    source = NumPyRasterSource(np.nan_to_num(tile.values), west, south, east, north, **header)
    means, shares = raster_mean([tile], grids), raster_shares([tile], [[2], [2, 3], [9]], grids)
    for name, zones in grids.items():
        cells = zones.frame().reset_index()
        ground = "(coverage_weight=area_spherical_m2)"
        operations = [f"mean=mean{ground}", "unique", f"frac=frac{ground}"]
        theirs = exact_extract(source, cells, operations, output="pandas")
        assert means[name].values[:, 0] == pytest.approx(theirs["mean"], abs=1e-4, nan_ok=True)
        for ours, codes, parts in zip(shares[name].values, theirs.unique, theirs.frac, strict=True):
            if len(codes):
                expected = [100 * parts[np.isin(codes, c)].sum() for c in ([2], [2, 3], [9])]
                assert ours == pytest.approx(expected, abs=2e-3)


@settings(max_examples=5)
@given(st.integers(0, 10_000))
def test_shares_add_up_to_100_and_class_areas_agree_across_grids(seed):
    grids = partitions(ragged_region(seed), seed)
    found = raster_shares([noise(seed, holes=0)], [[1], [2], [3], [4]], grids)
    totals = [zones.area @ found[name].values for name, zones in grids.items()]
    for measured, total in zip(found.values(), totals, strict=True):
        assert measured.values.sum(axis=1) == pytest.approx(100, abs=1e-5)
        assert total == pytest.approx(totals[0], rel=1e-4)


def test_pixels_are_weighted_by_their_area_on_the_ground():
    tile = tile_of(lambda x, y: y > 45, 130, 60, 1, (30, 2))
    north, south = box_zones((130, 45, 132, 60), (130, 30, 132, 45)).area
    mean, _ = mean_of([tile], box_zones((130, 30, 132, 60)))
    assert mean == pytest.approx(north / (north + south), rel=1e-5)


def test_no_data_is_left_out_of_the_mean_and_shows_in_the_coverage():
    tile = tile_of(lambda x, y: np.where(x < 250, np.nan, 7), 0, 1000, 10, (100, 150), ZONE_8)
    zones = box_zones(*[(x, 0, x + 1000, 1000) for x in (0, 1000, 1500, -750)], crs=ZONE_8)
    mean, coverage = mean_of([tile], zones)
    assert mean == pytest.approx([7, 7, np.nan, np.nan], nan_ok=True)
    assert coverage == pytest.approx([0.75, 0.5, 0, 0])


@pytest.mark.parametrize("crs", [6676, 30169, 4301, 3857, 32654, "ESRI:54008"])
def test_a_raster_in_any_system_lands_in_the_right_place(crs):
    x, y = transform([138.49, 138.61, 138.49, 138.61], [35.49, 35.49, 35.61, 35.61], 6668, crs)
    pixel = np.ptp(y) / 200
    shape = 200, int(np.ptp(x) / pixel)

    def eastness(x, y):
        return transform(x, y, crs, 6668)[0] - 138.5

    zones = GRIDS["fine"].take(GRIDS["fine"].area > 0.5)
    mean, coverage = mean_of([tile_of(eastness, x.min(), y.max(), pixel, shape, crs)], zones)
    assert mean == pytest.approx(zones.centroids[:, 0] - 138.5, abs=3e-5)
    assert (coverage == 1).all()


def test_a_south_up_or_transposed_raster_gives_the_same_means():
    tile = noise(2)
    flip = Affine(1, 0, 0, 0, -1, tile.shape[0])
    flipped = ArrayTile(tile.values[::-1], tile.transform @ flip)
    turned = ArrayTile(tile.values.T, tile.transform @ Affine.permutation())
    expected, _ = mean_of([tile], GRIDS["units"])
    assert mean_of([flipped], GRIDS["units"])[0] == pytest.approx(expected)
    assert mean_of([turned], GRIDS["units"])[0] == pytest.approx(expected)


@pytest.mark.parametrize("measure", [raster_mean, mean_slope])
@pytest.mark.parametrize("overlap", [0, 3])
def test_hundreds_of_tiles_in_small_chunks_give_what_one_raster_does(measure, overlap, monkeypatch):
    whole = noise(3)
    expected = measure([whole], GRIDS)
    corners = [(top, left) for top in range(0, 157, 7) for left in range(0, 157, 11)]
    np.random.default_rng(0).shuffle(corners)
    tiles = [whole.part(t, c, t + 7 + overlap, c + 11 + overlap) for t, c in corners]
    monkeypatch.setattr(chunks, "SLAB_PIXELS", 1024)
    monkeypatch.setattr(chunks, "_SLAB_ROWS", 16)
    for name, found in measure(tiles, GRIDS).items():
        assert found.values == pytest.approx(expected[name].values, rel=1e-5, nan_ok=True)
        assert found.coverage == pytest.approx(expected[name].coverage, rel=1e-5)


def test_each_pixel_is_read_once_for_all_grids_and_never_all_at_once(monkeypatch):
    monkeypatch.setattr(chunks, "SLAB_PIXELS", 2048)
    monkeypatch.setattr(chunks, "_SLAB_ROWS", 16)
    tile = noise(4)
    raster_mean([tile], GRIDS)
    times = np.zeros(tile.shape)
    for window in tile.reads:
        times[window] += 1
        assert times[window].size <= 2 * 2048
    assert times.max() == 1


def test_where_tiles_overlap_the_first_with_data_counts():
    first = tile_of(lambda x, y: np.where(x < 200, np.nan, 1), 0, 1000, 10, (100, 60), ZONE_8)
    second = tile_of(lambda x, y: 2, 0, 1000, 10, (100, 100), ZONE_8)
    mean, coverage = mean_of([first, second], box_zones((0, 0, 1000, 1000), crs=ZONE_8))
    assert (mean[0], coverage[0]) == pytest.approx((1.6, 1))


@pytest.mark.parametrize(
    "coarse",
    [
        tile_of(lambda x, y: 2, -33, 1070, 70, (20, 20), ZONE_8),
        tile_of(lambda x, y: 2, 138.49, 36.02, 0.0005, (60, 60)),
        tile_of(lambda x, y: 2, -3, 1004, 10, (110, 110), ZONE_8),
    ],
)
def test_the_finer_tile_counts_and_the_coarser_fills_its_holes_and_the_rest(coarse):
    fine = tile_of(lambda x, y: np.where(x < 200, np.nan, 1), 0, 1000, 5, (200, 121), ZONE_8)
    mean, coverage = mean_of([coarse, fine], box_zones((0, 0, 1000, 1000), crs=ZONE_8))
    assert (mean[0], coverage[0]) == pytest.approx((2 - 0.405, 1), abs=1e-5)


def test_tiles_that_are_not_aligned_count_their_overlap_once():
    tiles = [tile_of(lambda x, y: 1, 303 * i, 1003, 10, (101, 40), ZONE_8) for i in range(3)]
    _, coverage = mean_of(tiles, box_zones((0, 0, 2000, 1000), crs=ZONE_8))
    assert coverage == pytest.approx(1006 / 2000)


def test_a_raster_far_from_the_zones_is_not_read():
    tile = tile_of(lambda x, y: 1, 300_000, 4_150_000, 30, (50, 50), 26912)
    mean, coverage = mean_of([tile], GRIDS["fine"])
    assert np.isnan(mean).all()
    assert not coverage.any()
    assert not tile.reads
    assert not chunks.reaches([tile], GRIDS)


def test_codes_too_large_to_hold_exactly_are_refused():
    with pytest.raises(GridError, match="at most"):
        raster_shares([noise(0)], [[2**24 + 1]], GRIDS)
