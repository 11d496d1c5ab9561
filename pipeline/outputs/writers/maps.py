"""Turns layers and covariates into maps: values in the grid's order, with a name and a legend."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product
from typing import Literal

import numpy as np

from wildgrid.estimators.result import SUMMARY, Layer, Scale
from wildgrid.pipeline.outputs.finished import FinishedStudy
from wildgrid.pipeline.outputs.writers.legends import (
    COVARIATE_RAMP,
    ESTIMATE_RAMP,
    Legend,
    make_legend,
)
from wildgrid.pipeline.outputs.writers.names import Names
from wildgrid.pipeline.outputs.writers.views import View, hatching, uncertainties
from wildgrid.pipeline.outputs.writers.wording import (
    label,
    layer_title,
    mark,
    marked,
    period_text,
    season_of,
    with_unit,
)
from wildgrid.text.messages import Language, Message, translate

CORNERS = ("west", "south")
MONTH = re.compile(r"\d{4}-(0[1-9]|1[0-2])")
# Methods or classes share their breaks unless their sizes differ by more than this factor, as
# catch per hunter-day and per trap-night do.
COMPARABLE = 4.0
MOST_PERIODS = 399
"""With five columns each, no more fit within SQLite's 2,000."""

Statistic = Literal["median", "mean", "estimate"]


@dataclass(frozen=True)
class Map:
    """A covariate, or a layer for one method, class or scenario, in every period."""

    name: str
    grid: str
    labels: Mapping[str, str]
    """Its value of each key other than cell and time, in the study's language."""
    time_key: str | None
    periods: tuple[str, ...]
    """In order; a map that does not change in time has the one period ""."""
    stems: tuple[str, ...]
    """The name of each period's raster."""
    bands: Mapping[str, np.ndarray]
    """Each shaped (period, cell)."""
    units: tuple[str, ...]
    estimate: View
    uncertainty: View | None = None
    caution: str = ""
    band: int = 0
    """The position among `bands` of the one that `estimate` shows."""
    interval: float | None = None
    """The mass between its lower and upper bands, where they have values."""
    season: str = ""
    """When in the year it holds, if the analysis says so; the titles have it too."""
    latest_period: str = ""
    """As a reader should see it, such as "FY2024" or "令和6年度"."""

    @property
    def views(self) -> list[View]:
        return [self.estimate, *([self.uncertainty] if self.uncertainty else [])]

    def latest(self) -> "Map":
        """The same map without its earlier periods."""
        return self.only(self.periods[-1], self.latest_period)

    def only(self, period: str, as_read: str) -> "Map":
        """The same map in one period, which a reader sees `as_read`."""
        at = slice(position := self.periods.index(period), position + 1)
        return replace(
            self,
            periods=self.periods[at],
            stems=self.stems[at],
            bands={name: band[at] for name, band in self.bands.items()},
            estimate=self.estimate.only(at),
            uncertainty=self.uncertainty.only(at) if self.uncertainty else None,
            latest_period=as_read,
        )

    def caption(self, view: View, period: str = "") -> str:
        """Such as "[not converged] Density (animals/km²), median, adult, 2018-06"."""
        parts = [with_unit(view.title, view.unit), view.statistic, *self.labels.values(), period]
        return marked(", ".join(filter(None, parts)), self.caution)


def span(period: str) -> tuple[date, date]:
    """The first and the last day of a year or a month."""
    year, _, month = period.partition("-")
    first = date(int(year), int(month or 1), 1)
    after = (first + timedelta(days=31 if month else 366)).replace(day=1)
    return first, after - timedelta(days=1)


def output_names(finished: FinishedStudy) -> Names:
    """Hand out every name in one fixed order, so that a name never depends on who asks first."""
    names = Names(taken=["layer_styles"])
    for grid in finished.grids:
        names.of(grid, kind="grid")
        names.of("covariates", grid, kind="covariates")
        for covariate in _covariates(finished, grid):
            names.of("covariates", grid, covariate, kind="covariates")
    for analysis, result in finished.results.items():
        names.of(analysis, "parameters", kind="parameters")
        for name in result.layers:
            names.of(analysis, name)
        for name in result.tables:
            names.of(analysis, name, kind="table")
        for name, layer in result.layers.items():
            for choice in _choices(layer) if is_mapped(layer) else ():
                names.of(analysis, name, *choice.values())
                for period in filter(None, _periods(layer)):
                    names.of(analysis, name, *choice.values(), period)
        if finished.previous:
            names.of(analysis, "since_previous", kind="changes")
    return names


def is_mapped(layer: Layer) -> bool:
    return layer.grid is not None and "cell" in layer.keys


def time_key(layer: Layer) -> str | None:
    """The key that runs along the calendar, if there is one."""
    for key, pattern in (("month", MONTH), ("year", re.compile(r"[1-8]\d{3}"))):
        if key in layer.keys and all(pattern.fullmatch(v) for v in _texts(layer, key)):
            return key
    return None


def layer_maps(finished: FinishedStudy, analysis: str, name: str, names: Names) -> list[Map]:
    """The maps of one layer. Periods, methods and classes with no estimate at all are left out."""
    result, language = finished.results[analysis], finished.language
    layer = result.layers[name]
    if layer.grid is None or not is_mapped(layer):
        return []
    slices = list(_slices(layer, finished.grids[layer.grid].ids))
    slices.sort(key=lambda part: -list(part[0].values()).count("all"))  # the whole before its parts
    if not slices:
        return []
    title, unit = layer_title(finished, analysis, name), label(layer.unit, language)
    stacks = [stack for _, _, stack in slices]
    choices = [choice for choice, _, _ in slices]
    statistic = _statistic(layer)
    band = SUMMARY.index("estimate" if statistic == "mean" else "median")
    stated = finished.outputs.breaks_of(name, analysis)
    legends = _legends(choices, [stack[band] for stack in stacks], layer.scale, language, stated)
    spreads = uncertainties(stacks, layer.scale, title, unit, result.interval, language)
    maps = []
    for i, (choice, periods, stack) in enumerate(slices):
        parts = (analysis, name, *choice.values())
        estimate = View(
            title,
            unit,
            stack[band],
            legends[i],
            f"{{{band}}}",
            "" if statistic == "estimate" else label(statistic, language),
            hatching(stack, layer.scale, result.interval, language),
        )
        maps.append(
            Map(
                name=names.of(*parts),
                grid=layer.grid,
                labels={key: label(value, language) for key, value in choice.items()},
                time_key=time_key(layer),
                periods=periods,
                stems=tuple(names.of(*parts, *filter(None, [period])) for period in periods),
                bands=dict(zip(SUMMARY, stack, strict=True)),
                units=(unit,) * len(SUMMARY),
                estimate=estimate,
                uncertainty=spreads[i],
                caution=mark(finished, analysis, name),
                band=band,
                interval=None if np.isnan(stack[2:4]).all() else result.interval,
                season=season_of(finished, analysis, name),
                latest_period=period_text(finished, analysis, periods[-1]),
            )
        )
    return maps


def result_maps(finished: FinishedStudy, analysis: str, names: Names) -> dict[str, list[Map]]:
    """The maps of each layer that has any, those that the analysis puts forward first."""
    account = finished.accounts.get(analysis)
    layers = finished.results[analysis].layers
    order = dict.fromkeys([*(account.maps if account else ()), *layers])
    found = {name: layer_maps(finished, analysis, name, names) for name in order if name in layers}
    return {name: maps for name, maps in found.items() if maps}


def covariate_maps(finished: FinishedStudy, grid: str, names: Names) -> list[Map]:
    """A map of each covariate of a grid, and last of the cells' areas."""
    language, maps = finished.language, []
    for column in _covariates(finished, grid):
        table = finished.covariates.tables[grid]
        bands = {
            c: table[c].to_numpy(float)[None] for c in (column, f"{column}_coverage") if c in table
        }
        known = finished.covariates.units.get(column)
        unit = "km²" if column == "area" else label(known, language) if known else ""
        title = translate(Message("Area"), language) if column == "area" else column
        values = bands[column]
        is_flag = column.endswith("_outside") and bool(
            np.isin(values[values == values], (0, 1)).all()
        )
        scale: Scale = "flag" if is_flag else "sequential"
        stated = finished.outputs.breaks_of(column)
        legend = make_legend(values, scale, COVARIATE_RAMP, language, stated)
        name = names.of("covariates", grid, column, kind="covariates")
        maps.append(
            Map(
                name=name,
                grid=grid,
                labels={},
                time_key=None,
                periods=("",),
                stems=(name,),
                bands=bands,
                units=(unit, "0-1")[: len(bands)],
                estimate=View(title, unit, values, legend, "{0}"),
            )
        )
    return maps


def _covariates(finished: FinishedStudy, grid: str) -> list[str]:
    columns = list(finished.covariates.tables.get(grid, ()))
    coverages = {f"{column}_coverage" for column in columns}
    kept = [c for c in columns if c not in coverages and c not in CORNERS]
    return sorted(kept, key=lambda column: column == "area")


def _texts(layer: Layer, key: str) -> list[str]:
    return [str(value) for value in layer.summary[key].to_numpy()]


def _periods(layer: Layer) -> list[str]:
    key = time_key(layer)
    return _texts(layer, key) if key else [""]


def _choices(layer: Layer) -> list[dict[str, str]]:
    keys = [key for key in layer.keys if key not in ("cell", time_key(layer))]
    combinations = product(*(_texts(layer, key) for key in keys))
    return [dict(zip(keys, values, strict=True)) for values in combinations]


def _slices(
    layer: Layer, ids: np.ndarray
) -> Iterator[tuple[dict[str, str], tuple[str, ...], np.ndarray]]:
    """Each choice of keys, its periods, and its values shaped (statistic, period, cell)."""
    position = {cell: i for i, cell in enumerate(ids.tolist())}
    cells = [position[cell] for cell in _texts(layer, "cell")]
    choices, periods = _choices(layer), np.array(_periods(layer))
    last = [*filter(None, [time_key(layer)]), "cell"]
    order = [*(key for key in layer.keys if key not in last), *last]
    shape = (len(choices), len(periods), len(cells))
    values = [layer.summary[s].transpose(*order).to_numpy().reshape(shape) for s in SUMMARY]
    for i, choice in enumerate(choices):
        kept = [p for p in np.argsort(periods) if not np.isnan(values[0][i, p]).all()]
        if kept:
            stack = np.full((len(SUMMARY), len(kept), len(ids)), np.nan)
            for band, statistic in zip(stack, values, strict=True):
                band[:, cells] = statistic[i, kept]
            yield choice, tuple(periods[kept].tolist()), stack


def _legends(
    choices: list[dict[str, str]],
    estimates: list[np.ndarray],
    scale: Scale,
    language: Language,
    stated: Sequence[float],
) -> list[Legend]:
    """Scenarios are there to be compared, so they always share their breaks."""
    kinds = [tuple(v for key, v in choice.items() if key != "scenario") for choice in choices]
    pooled = {
        kind: np.concatenate(
            [e[~np.isnan(e)] for k, e in zip(kinds, estimates, strict=True) if k == kind]
        )
        for kind in dict.fromkeys(kinds)
    }
    sizes = [np.quantile(np.abs(values), 0.9, method="lower") for values in pooled.values()]
    if max(sizes) <= COMPARABLE * min(sizes):
        shared = make_legend(
            np.concatenate(list(pooled.values())), scale, ESTIMATE_RAMP, language, stated
        )
        return [shared] * len(estimates)
    legends = {
        k: make_legend(values, scale, ESTIMATE_RAMP, language, stated)
        for k, values in pooled.items()
    }
    return [legends[kind] for kind in kinds]


def _statistic(layer: Layer) -> Statistic:
    """A fit saved before there were medians has them only where it kept its draws."""
    estimate, median = (layer.summary[name].to_numpy() for name in ("estimate", "median"))
    if np.array_equal(estimate, median, equal_nan=True):
        return "estimate"
    is_whole = not (np.isnan(median) & ~np.isnan(estimate)).any()
    return "median" if is_whole and len(_periods(layer)) <= MOST_PERIODS else "mean"
