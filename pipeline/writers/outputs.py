"""The stages in which an output folder is filled.

They may be called one by one as fits finish, so long as `outcome.results` keeps its order.
"""

from pathlib import Path

from wildgrid.estimators.result import Result
from wildgrid.pipeline.messages import Language
from wildgrid.pipeline.outcome import Outcome
from wildgrid.pipeline.writers.geopackage import write_geopackage
from wildgrid.pipeline.writers.maps import covariate_maps, output_names, result_maps
from wildgrid.pipeline.writers.project import write_project
from wildgrid.pipeline.writers.rasters import pixels_of, write_rasters
from wildgrid.pipeline.writers.tables import write_csv
from wildgrid.pipeline.writers.wording import cautions, is_approximation, label
from wildgrid.pipeline.writers.workbook import write_workbook


def write_outputs(outcome: Outcome, folder: Path) -> None:
    """Everything but the saved fits and run.json."""
    write_covariates(outcome, folder)
    for name in outcome.results:
        write_result(outcome, name, folder)
    write_overview(outcome, folder)


def write_covariates(outcome: Outcome, folder: Path) -> None:
    """The table and the rasters of each grid's covariates."""
    names = output_names(outcome)
    for grid, table in outcome.covariates.tables.items():
        stem = names.of("covariates", grid, kind="covariates")
        write_csv(table.rename_axis("cell").reset_index(), folder / "tables" / f"{stem}.csv")
        pixels = pixels_of(outcome.grids[grid], outcome.polygon_resolution)
        write_rasters(covariate_maps(outcome, grid, names), pixels, folder / "rasters")


def write_result(outcome: Outcome, name: str, folder: Path) -> None:
    """The tables and the rasters of one analysis."""
    names, result, tables = output_names(outcome), outcome.results[name], folder / "tables"
    stem = names.of(name, "parameters", kind="parameters")
    write_csv(result.parameters.rename_axis("parameter").reset_index(), tables / f"{stem}.csv")
    if warning := _warning(result, outcome.language):
        (tables / f"{stem}_WARNING.txt").write_text(warning, encoding="utf-8-sig")
    for key, layer in result.layers.items():
        write_csv(layer.to_frame(), tables / f"{names.of(name, key)}.csv")
    for key, table in result.tables.items():
        write_csv(table, tables / f"{names.of(name, key, kind='table')}.csv")

    tags: dict[str, str] = {"verdict": result.verdict}
    if is_approximation(result):
        tags["approximation"] = "yes"
    maps = [map_ for maps in result_maps(outcome, name, names).values() for map_ in maps]
    for grid in dict.fromkeys(map_.grid for map_ in maps):
        pixels = pixels_of(outcome.grids[grid], outcome.polygon_resolution)
        write_rasters([m for m in maps if m.grid == grid], pixels, folder / "rasters", tags)


def write_overview(outcome: Outcome, folder: Path) -> None:
    """What spans the whole study: GeoPackage, QGIS project, workbook, figures and report."""
    # Imported here because the report is built on this package's maps and wording.
    from wildgrid.pipeline.report.page import write_report

    folder.mkdir(parents=True, exist_ok=True)
    names = output_names(outcome)
    results = {name: result_maps(outcome, name, names) for name in outcome.results}
    if outcome.grids:
        every = [map_ for layers in results.values() for maps in layers.values() for map_ in maps]
        write_geopackage(outcome, every, names, folder / "study.gpkg")
        write_project(outcome, results, names, folder / "study.qgz")
    write_workbook(outcome, folder / "totals.xlsx")
    write_report(outcome, results, names, folder)


def _warning(result: Result, language: Language) -> str:
    if not (found := cautions(result)):
        return ""
    return "".join(f"{label(text, language)}\n" for text in (*found, *result.warnings))
