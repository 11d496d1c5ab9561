"""Gathers an analysis's figures and tables, which the report and the appendix then lay out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wildgrid.estimators.result import Result
from wildgrid.pipeline.analyses.account import Account, Table
from wildgrid.pipeline.outputs.plan_tables import plan_tables
from wildgrid.pipeline.outputs.report.charts import has_values
from wildgrid.pipeline.outputs.report.concerns import REMEDIES, causes
from wildgrid.pipeline.outputs.report.pictures import Picture, Pictures
from wildgrid.pipeline.outputs.report.tables import (
    PrintedTable,
    parameters_table,
    printed_table,
    totals_table,
)
from wildgrid.pipeline.outputs.report.viewer import viewer_data
from wildgrid.pipeline.outputs.writers.maps import Map
from wildgrid.pipeline.outputs.writers.names import Names
from wildgrid.pipeline.outputs.writers.wording import (
    cautions_about,
    is_unusable,
    mark,
    marked,
    period_text,
    species_of,
)
from wildgrid.text.messages import Language, Message


@dataclass(frozen=True)
class Viewer:
    """A map with its selectors."""

    title: str
    data: dict[str, Any]


@dataclass(frozen=True)
class Section:
    """An analysis."""

    name: str
    result: Result
    account: Account
    species: Message | None
    tag: str
    is_unusable: bool
    cautions: Sequence[Message]
    causes: Sequence[Message]
    remedy: Message | None
    viewers: Sequence[Viewer]
    maps: Sequence[Picture]
    charts: Sequence[Picture]
    tables: Sequence[PrintedTable]
    """Those that a plan's document may need."""
    details: Sequence[PrintedTable]
    """The others, such as comparisons of models."""
    parameters: PrintedTable | None


def section_of(
    name: str, maps: Mapping[str, Sequence[Map]], pictures: Pictures, names: Names
) -> Section:
    """`maps` holds those of each of the analysis's layers."""
    finished = pictures.finished
    result, account = finished.results[name], finished.accounts[name]
    mapped = [maps[key] for key in account.maps if key in maps]
    shown = not account.is_withheld

    def drawn(key: str) -> Sequence[Map]:
        years = map(str, account.years_mapped.get(key, ()))
        chosen = [(m, year) for year in years for m in maps[key] if year in m.periods]
        return [m.only(year, period_text(finished, name, year)) for m, year in chosen] or maps[key]

    def totals() -> Iterator[PrintedTable]:
        for key, layer in result.layers.items():
            if layer.is_total and shown:
                yield totals_table(finished, name, key, names.of(name, key))

    def own() -> Iterator[PrintedTable]:
        for key, title in account.tables.items():
            if key in result.tables and shown:
                table, file = Table(title, result.tables[key]), names.of(name, key, kind="table")
                yield printed_table(finished, name, table, mark(finished, name, key), file)

    offered = [printed_table(finished, name, *table) for table in plan_tables(finished, name)]
    # A plan's totals are by scenario and year, and its own tables are the ones to quote.
    tables, details = (own(), totals()) if name in finished.plans else (totals(), own())
    parameters = names.of(name, "parameters", kind="parameters")
    return Section(
        name,
        result,
        account,
        species_of(finished, name),
        mark(finished, name),
        is_unusable(finished, name),
        cautions_about(finished, name),
        causes(finished, name) if result.verdict != "ok" else (),
        REMEDIES.get(result.verdict),
        [_viewer(finished.language, own) for own in mapped],
        [one for key in account.maps if key in maps for one in pictures.maps(drawn(key))],
        [p for chart in account.charts if has_values(chart) for p in pictures.charts(name, chart)],
        [table for table in (*tables, *offered) if table.rows],
        [table for table in details if table.rows],
        parameters_table(finished, name, parameters) if shown and len(result.parameters) else None,
    )


def _viewer(language: Language, maps: Sequence[Map]) -> Viewer:
    data = viewer_data(maps, [map_.labels for map_ in maps], language)
    return Viewer(marked(maps[0].estimate.title, maps[0].caution), data)
