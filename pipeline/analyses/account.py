"""How an analysis describes its result, so that the outputs need know no model.

The report names the municipality of every cell that a message lists under a value called `cell`,
`cells`, `zone` or `zones`, so an account gives plain ids: `cells=listing(ids)`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from wildgrid.estimators.result import Layer
from wildgrid.text.messages import Message

Question = Literal["how many", "trend", "where", "kills", "damage", "target", "take", "progress"]
Quantity = Literal["numbers", "density", "trend", "index", "kills", "damage", "cull"]
REGION = "all"
"""In a column of zones, the whole region."""


@dataclass(frozen=True)
class Chart:
    """A figure, as data; the report draws it.

    `data` has the columns x and y, and may have lower and upper (the study's interval of y), series
    (one colour each) and panel (one small plot each). Where it has a column median with values,
    that is drawn in place of y. The figure itself then says so, and names the interval.

    "intervals" puts the labels in x down the side. So does "timeline", which has the times start
    and end in place of y, and draws a bar for each row; its `curve` has moments to mark (x, start).
    """

    name: str
    kind: Literal["lines", "points", "intervals", "bars", "timeline"]
    data: pd.DataFrame
    title: Message
    x_label: Message | None
    y_label: Message
    caption: Message | None = None
    curve: pd.DataFrame | None = None
    """A fitted line over "points", with the same columns as `data`."""
    reference: float | None = None
    """A value of y to mark, such as 0 for coefficients."""
    log_x: bool = False
    log_y: bool = False
    shared_y: bool = False
    """Whether the panels are to be compared, and so have one scale."""
    season: Message | None = None
    """When in the year the values hold, unless the title says so."""
    bounds: Message | Literal[False] | None = None
    """What lower and upper are, if not the study's interval; False where they need no words."""
    reference_label: Message | None = None
    """A word or two beside the line at `reference`, such as "target"."""
    x_marks: Sequence[tuple[float, Message]] = ()
    """Values of x to mark and name, such as last year's kills on a curve against the cull."""
    percent_y: bool = False
    """Whether y is a share from 0 to 1, to be shown in percent."""


@dataclass(frozen=True)
class Answer:
    """One of the large figures on the report's first page."""

    question: Question
    figure: Message
    """A few words: "52,300 animals", "Rising"."""
    detail: Message
    """One short sentence, with the season and the interval."""


@dataclass(frozen=True)
class Table:
    """A small table that is made for a reader; the glossary words its headings and labels.

    A value may be a `Message`. A column `year` holds whole fiscal years. Columns whose names start
    with "chance" or end in "share" or "rate" hold fractions, and are shown in percent.
    """

    title: Message
    data: pd.DataFrame
    """A column cell holds the ids of `grid`."""
    grid: str | None = None
    name: str = ""
    """For its sheet of the workbook."""
    headings: Mapping[str, Message] = field(default_factory=dict)
    """By column, in place of the glossary's."""
    summed: Sequence[str] = ()
    """The columns to add up in a last row of totals."""
    total: Mapping[str, object] = field(default_factory=dict)
    """What that row holds in columns that do not add up, such as medians and shares."""
    note: Message | None = None
    """It goes into the appendix, so its Japanese is in the plain style, as that of methods is."""
    decimals: int | None = None
    """For every column of fractional numbers; by default each value has three digits."""


@dataclass(frozen=True)
class ByZone:
    """One quantity by municipality or unit and fiscal year.

    It becomes a zone-by-year table of the report, the workbook and the appendix, and a part of each
    zone's own sheet. From "numbers" the outputs work out the density, over the zone's whole area.
    """

    quantity: Quantity
    grid: str
    title: Message
    """With the season, where it has one: "Numbers at the end of the fiscal year"."""
    unit: Message
    data: pd.DataFrame
    """The columns cell, year and value; estimates also have lower and upper.

    A column part splits the value into parts that add up to it, such as the kinds of kill. Rows
    whose cell is REGION give the total. Without them, kills, damage and culls are added up.
    """

    @classmethod
    def of_layer(cls, quantity: Quantity, zones: Layer, region: Layer | None = None) -> "ByZone":
        """From a layer by cell and year, and the same for the whole region, by year."""
        parts = [
            layer.summary.assign(value=layer.central).to_dataframe().reset_index()
            for layer in filter(None, [zones, region])
        ]
        data = pd.concat(parts, ignore_index=True).fillna({"cell": REGION})
        columns = ["cell", "year", "value", "lower", "upper"]
        return cls(quantity, str(zones.grid), (region or zones).title, zones.unit, data[columns])


@dataclass(frozen=True)
class Baseline:
    """A target that is a share of an estimate, and so moves when that estimate is revised."""

    layer: str
    """The totals by year of the analysis from which the plan is made, in the target's season."""
    year: int
    share: float


@dataclass(frozen=True)
class Account:
    """An analysis in words and figures, for the report.

    Each species has a first page. It shows the species' leading analysis and the first plan made
    from it: their `answers`, the analysis's first map, the plan's `front_chart` and `front_table`
    (or else the analysis's), and the plan's `progress`.
    What an account does not offer comes from its first headline, first chart and totals. The report
    itself answers "where" from the map, and "how far to trust it" from the verdict and warnings.
    """

    title: Message
    headlines: Sequence[Message]
    """For a manager, in plain words: how many, where, rising or falling, how sure."""
    methods: Sequence[Message]
    """Paragraphs for a plan's appendix, describing the options that this fit used."""
    references: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    maps: Sequence[str] = ()
    """The layers to map in the report, the main one first."""
    years_mapped: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For a layer whose latest year would show nothing, the years of its figures."""
    tables: Mapping[str, Message] = field(default_factory=dict)
    """The result's tables to print in the report, with their titles."""
    answers: Sequence[Answer] = ()
    front_chart: Chart | None = None
    """With one panel. It need not be among `charts`."""
    front_table: Table | None = None
    """Of up to 7 columns; the first 10 rows are shown."""
    sheets: Mapping[str, Message] = field(default_factory=dict)
    """The result's tables that also get a sheet of the workbook, with their titles."""
    seasons: Mapping[str, Message] = field(default_factory=dict)
    """By layer, when in the year its values hold, unless its title says so."""
    main_total: str | None = None
    """The layer of totals to set beside last year's results; by default the first. It is in the
    season of the answer to "how many"."""
    fiscal_years: bool = False
    """Whether each key or column `year` is a fiscal year, from April to March."""
    records: Sequence[str] = ()
    """The result's tables of records by `year`, such as kills, to check for revisions."""
    is_withheld: bool = False
    """Whether its numbers could be taken for advice that they are not fit to be. The report and
    the workbook then show none of them."""
    species: Message | None = None
    """Its name. A plan need not repeat that of its analysis."""
    species_is_assumed: bool = False
    """Whether the study file does not give the species."""
    is_trend_only: bool = False
    """Whether the data give a trend but no size. Every map and table of an estimated amount is then
    marked, and the first page quotes none. `main_total` names the relative total."""
    plan_tables: Sequence[Table] = ()
    """Tables for the plan's document. They go whole into the report, workbook and appendix."""
    by_zone: Sequence[ByZone] = ()
    progress: Table | None = None
    """The adopted plan against what happened, for the first page: up to 5 rows of 8 columns."""
    baseline: Baseline | None = None
    observed: Collection[str] = ()
    """The layers, charts and tables that show only records. No doubt about the fit marks them."""

    def with_part(self, part: "Account") -> "Account":
        """Take in the account of the same result's records, after its own."""
        answered = {answer.question for answer in self.answers}
        return replace(
            self,
            headlines=[*self.headlines, *part.headlines],
            methods=[*self.methods, *part.methods],
            references=[*self.references, *part.references],
            charts=[*self.charts, *part.charts],
            maps=[*self.maps, *part.maps],
            tables={**self.tables, **part.tables},
            answers=[*self.answers, *(a for a in part.answers if a.question not in answered)],
            sheets={**self.sheets, **part.sheets},
            seasons={**part.seasons, **self.seasons},
            plan_tables=[*self.plan_tables, *part.plan_tables],
            by_zone=[*self.by_zone, *part.by_zone],
            observed={
                *self.observed,
                *part.observed,
                *part.maps,
                *part.tables,
                *part.sheets,
                *(chart.name for chart in part.charts),
                *(table.name for table in part.plan_tables if table.name),
            },
        )


def about(value: float) -> float:
    """An estimate is good for three digits at most."""
    return float(f"{value:.3g}")
