"""Real places against figures made with other tools."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from tests.pipeline.landscape.studies import Landscape, write_layer


@pytest.fixture(scope="module")
def fuji(examples):
    study = Landscape(examples / "fuji.yaml")
    return study, study.build().tables


def test_yamanashi_has_218_hunter_cells_and_its_area_on_both_meshes(fuji):
    _, tables = fuji
    assert len(tables["hunter"]) == 218
    assert [table.area.sum() for table in tables.values()] == pytest.approx([4470.5] * 2, abs=0.05)


def test_slopes_round_fuji_are_those_of_horn_and_exactextract(fuji, data):
    expected = pd.read_csv(data / "fuji/expected.csv", dtype={"cell": str}, index_col="cell")
    found = fuji[1]["hunter"].loc[expected.index]
    assert found.slope.to_numpy() == pytest.approx(expected.slope, abs=0.01)
    # The reference takes a cell's edges as geodesics, which differ from parallels by 0.0016 km².
    assert found.area.to_numpy() == pytest.approx(expected.area, abs=2e-3)


def test_cells_beyond_the_dem_are_empty_and_those_on_its_edge_say_how_far_it_reaches(fuji):
    study, tables = fuji
    hunter = tables["hunter"]
    assert (hunter.slope.isna() == (hunter.slope_coverage == 0)).all()
    assert hunter.slope_coverage["5338541"] == 0
    # The DEM ends at 35.59°N, and this cell runs from 35°35′ to 35°37.5′.
    assert hunter.slope_coverage["5338351"] == pytest.approx(0.16, abs=1e-3)
    assert "140 have no data" in study.said("warning")


def test_shares_and_elevations_in_zion_are_those_of_exactextract(examples, data):
    table = Landscape(examples / "zion.yaml").build().tables["square"]
    expected = pd.read_csv(data / "zion/expected.csv")
    expected.index = (
        "E" + expected.pop("west").astype(str) + "N" + expected.pop("south").astype(str)
    )
    assert sorted(table.index) == sorted(expected.index)
    gap = (table[expected.columns] - expected).abs().max(skipna=False)
    assert gap[["forest", "shrubland", "developed"]].max(skipna=False) < 0.001
    assert gap["elevation"] < 0.05
    assert table[["habitat_1", "habitat_2"]].mean().abs().max() < 1e-9


def test_road_density_times_area_is_the_length_of_the_roads_on_any_grid(data, tmp_path):
    roads = gpd.read_file(data / "roads/path.shp")
    west, south, east, north = roads.total_bounds
    region = shapely.box(west - 40, south - 70, east + 30, north + 90)
    seeds = shapely.multipoints(roads.centroid[::100])
    units = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=region))
    layer = write_layer(tmp_path / "units.gpkg", units, roads.crs, name=range(len(units)))
    study = Landscape.of(
        tmp_path,
        region=write_layer(tmp_path / "region.gpkg", [region], roads.crs),
        grids={
            **{f"mesh_{level}": {"mesh": level} for level in ("5km", "1km", "100m")},
            "square": {"size": 250, "crs": "EPSG:32653"},
            "units": {"polygons": layer, "id": "name"},
        },
        covariates={"roads": {"kind": "line_density", "source": str(data / "roads/path.shp")}},
    )
    totals = [table.roads @ table.area for table in study.build().tables.values()]
    assert totals == pytest.approx([37.48] * 5, rel=2e-4)
