"""The one shape that every estimator returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from wildgrid.estimators.intervals import interval_mass, tails
from wildgrid.estimators.verdicts import Verdict as Verdict
from wildgrid.estimators.verdicts import gravest, verdict_of
from wildgrid.text.messages import Message

STATISTICS = ("estimate", "sd", "lower", "upper")
# The median comes last, so that every other column and band keeps its released place.
SUMMARY = (*STATISTICS, "median")
PARAMETER_COLUMNS = (*STATISTICS, "r_hat", "ess", "median")
KEPT_DRAWS = 1000

Scale = Literal["sequential", "diverging", "ratio", "flag"]


@dataclass(frozen=True)
class Layer:
    """One estimated quantity over its keys (cell, year, month, class, method, ...).

    `summary` holds the variables of SUMMARY. Coordinates are text, but for whole-number years
    and ages; months read "2018-06". An entry with no estimate is NaN.
    """

    summary: xr.Dataset
    title: Message
    unit: Message
    draws: xr.DataArray | None = None
    """Joint draws, dims ("draw", *keys). Draw i of every layer of a fit is the same draw."""
    grid: str | None = None
    """The study's grid that the key "cell" refers to; the pipeline fills it in."""
    scale: Scale = "sequential"
    """How to colour it: "diverging" centres on 0, "ratio" on 1, and a "flag" is 0 or 1."""
    is_total: bool = False
    """Whether it is a total for the region or its units, and so belongs in the workbook."""

    def __post_init__(self) -> None:
        if "median" not in self.summary:
            object.__setattr__(self, "summary", self.summary.assign(median=self._missing_median()))

    def _missing_median(self) -> xr.DataArray:
        """From the draws if they were kept; a value with no spread is its own median."""
        estimate = self.summary["estimate"]
        if self.draws is None:
            return estimate.where(self.summary["sd"].isnull() & self.summary["lower"].isnull())
        draws = self.draws.transpose("draw", *estimate.dims).to_numpy()
        return estimate.copy(data=np.median(draws, axis=0).astype(float))

    @classmethod
    def from_draws(
        cls, draws: xr.DataArray, title: Message, unit: Message, *, keep: bool = False, **more: Any
    ) -> "Layer":
        """Summarise draws; `keep` also stores them, for totals and later analyses."""
        draws = draws.transpose("draw", ...).drop_vars("draw", errors="ignore")
        columns = statistics(draws.to_numpy())
        summary = xr.Dataset(
            {name: (draws.dims[1:], column) for name, column in columns.items()},
            coords=draws.coords,
        )
        return cls(summary, title, unit, draws.astype("float32") if keep else None, **more)

    @classmethod
    def from_estimate(
        cls,
        estimate: xr.DataArray,
        title: Message,
        unit: Message,
        *,
        sd: xr.DataArray | None = None,
        lower: xr.DataArray | None = None,
        upper: xr.DataArray | None = None,
        median: xr.DataArray | None = None,
        **more: Any,
    ) -> "Layer":
        """Wrap a point estimate; it is its own median, and the rest may stay empty."""
        empty = xr.full_like(estimate, np.nan, dtype=float)
        median = estimate if median is None else median
        columns = zip(SUMMARY, (estimate, sd, lower, upper, median), strict=True)
        summary = xr.Dataset({name: empty if c is None else c.astype(float) for name, c in columns})
        return cls(summary, title, unit, **more)

    @property
    def central(self) -> xr.DataArray:
        """The value to lead with: the median, or the mean where an old saved fit has no median."""
        return self.summary["median"].fillna(self.summary["estimate"])

    @property
    def keys(self) -> tuple[str, ...]:
        """The names of its dimensions, in order."""
        return tuple(str(dim) for dim in self.summary["estimate"].dims)

    def to_frame(self) -> pd.DataFrame:
        """One row for each combination of keys."""
        if not self.keys:
            return pd.DataFrame([{name: float(self.summary[name]) for name in SUMMARY}])
        frame = self.summary.to_dataframe(dim_order=self.keys).reset_index()
        return frame[[*self.keys, *SUMMARY]]


@dataclass(frozen=True)
class Result:
    """Parameters, layers, draws and warnings of one fit."""

    model: str
    parameters: pd.DataFrame
    """Indexed by "parameter", with PARAMETER_COLUMNS."""
    layers: dict[str, Layer]
    verdict: Verdict = "ok"
    """Follows from the `Doubt`s among `warnings`, so a model does not set it."""
    warnings: list[Message] = field(default_factory=list)
    """Reasons to doubt the numbers. A verdict other than "ok" always has one."""
    notes: list[Message] = field(default_factory=list)
    """What was assumed or chosen, where that is no reason for doubt."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Fit checks, model comparisons and curves: columns of text or numbers, with no index."""
    posterior: xr.Dataset = field(default_factory=xr.Dataset)
    """Draws of the parameters, dims ("chain", "draw", ...); see `joint_draws`."""
    sample_stats: xr.Dataset = field(default_factory=xr.Dataset)
    facts: dict[str, Any] = field(default_factory=dict)
    """Small JSON values that describe the fit, such as the family that was chosen."""
    interval: float = field(default_factory=interval_mass)
    """The mass between every `lower` and `upper`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "verdict", gravest([self.verdict, verdict_of(self.warnings)]))


def statistics(draws: np.ndarray) -> dict[str, np.ndarray]:
    """Each of SUMMARY, of draws that lie along the first axis."""
    # As `np.quantile` would give, which takes five times as long on a map's draws.
    ordered, ranks = np.sort(draws, axis=0), np.array([*tails(), 0.5]) * (len(draws) - 1)
    ends = zip(*(ordered[end(ranks).astype(int)] for end in (np.floor, np.ceil)), strict=True)
    lower, upper, median = (
        np.where(np.isnan(ordered[-1]), np.nan, low + rank % 1 * (high - low))[()]
        for rank, (low, high) in zip(ranks, ends, strict=True)
    )
    columns = (draws.mean(axis=0), draws.std(axis=0, ddof=1), lower, upper, median)
    return dict(zip(SUMMARY, columns, strict=True))


def joint_draws(values: np.ndarray) -> np.ndarray:
    """Pool (chain, draw, ...) into KEPT_DRAWS evenly spaced draws, the same ones at every call.

    Layers are computed from these, so their draws line up with `joint_draws` of a parameter.
    """
    pooled = values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])
    if len(pooled) == KEPT_DRAWS:
        return pooled  # a copy of a large map's draws takes a gigabyte
    return pooled[np.linspace(0, len(pooled) - 1, KEPT_DRAWS).round().astype(int)]


def parameter_table(rows: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Build `Result.parameters`; the columns that a row lacks stay empty.

    A row with no median is a point estimate, which stands as its own.
    """
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="parameter"))
    table = table.reindex(columns=list(PARAMETER_COLUMNS)).astype(float)
    return table.assign(median=table["median"].fillna(table["estimate"]))


def labelled(name: str, label: str) -> str:
    """`name[label]`, or `name[label,old]` for `name[old]`."""
    stem, bracket, rest = name.partition("[")
    return f"{stem}[{label},{rest}" if bracket else f"{name}[{label}]"


def stack(results: Mapping[str, Result], key: str) -> Result:
    """Join separate fits of one model (methods, species, units) along a new key."""
    first = next(iter(results.values()))

    def about_each(kind: str) -> list[Message]:
        return [
            Message("{label}: {notice}", label=label, notice=notice)
            for label, result in results.items()
            for notice in getattr(result, kind)
        ]

    def side_by_side(kind: str) -> xr.Dataset:
        parts = [
            getattr(r, kind).rename({v: labelled(v, label) for v in getattr(r, kind).data_vars})
            for label, r in results.items()
        ]
        return xr.merge(parts, join="outer", compat="no_conflicts")

    layers = {
        name: _stack_layers(
            {k: r.layers[name] for k, r in results.items() if name in r.layers}, key
        )
        for name in dict.fromkeys(name for r in results.values() for name in r.layers)
    }
    tables = {
        name: pd.concat({k: r.tables[name] for k, r in results.items() if name in r.tables})
        .reset_index(level=0, names=[key, None])
        .reset_index(drop=True)
        for name in dict.fromkeys(name for r in results.values() for name in r.tables)
    }
    parameters = pd.concat(
        [
            r.parameters.set_axis([labelled(n, k) for n in r.parameters.index])
            for k, r in results.items()
        ]
    ).rename_axis("parameter")
    return Result(
        model=first.model,
        parameters=parameters,
        layers=layers,
        verdict=gravest(r.verdict for r in results.values()),
        warnings=about_each("warnings"),
        notes=about_each("notes"),
        tables=tables,
        posterior=side_by_side("posterior"),
        sample_stats=side_by_side("sample_stats"),
        facts={
            "by": key,
            "each": {k: {**r.facts, "verdict": r.verdict} for k, r in results.items()},
        },
        interval=first.interval,
    )


def _stack_layers(layers: Mapping[str, Layer], key: str) -> Layer:
    labels = pd.Index(list(layers), name=key, dtype=object)
    summary = xr.concat([layer.summary for layer in layers.values()], labels, join="outer")
    kept = [layer.draws for layer in layers.values() if layer.draws is not None]
    draws = None
    if len(kept) == len(layers):
        draws = xr.concat(kept, labels, join="outer").transpose("draw", ...)
    return replace(next(iter(layers.values())), summary=summary, draws=draws)
