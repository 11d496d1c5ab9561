"""Lay the data out as the arrays that the model's equations index."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse
from scipy.sparse import csgraph

from wildgrid.estimators.abundance.data import AbundanceData, Index, Prior, Terms
from wildgrid.estimators.abundance.growth import flow_matrix
from wildgrid.estimators.abundance.kills import Kills, Series, share_out
from wildgrid.estimators.abundance.pools import pools
from wildgrid.estimators.design_matrix import Standardised, standardise

MOVEMENT_AREA = 25.0
"""`movement` is the share of animals that leave a square of this many km² in a year."""
# The error in a cell's share of its zone's kills, and in the sexes of its unsexed kills.
_SHARING_CV = 0.5
_SEX_RATIO_SD = 0.06
# The yearly change in the level of kill rates that is always allowed for, unless effort is known.
_LEVEL_STEP, _FREE_STEP = 0.12, 30.0
_LEAST_NOISE = 0.1
# Habits change steadily as well as at random: the sd of their trend, against the yearly step.
_STEADY_DRIFT = 0.5


@dataclass(frozen=True)
class Layout:
    """All that one fit's model is made from."""

    data: AbundanceData
    prior: Prior
    terms: Terms
    series: Mapping[str, Series]
    earlier: np.ndarray | None = None
    """(cell, year): the autumn numbers of an earlier fit."""

    @property
    def guess(self) -> np.ndarray:
        """The numbers that share out zones' kills, and that give the region's mortality."""
        return self.rough_numbers if self.earlier is None else self.earlier

    @cached_property
    def kills(self) -> Kills:
        """Every kill, in its cell."""
        return share_out(self.data, self.guess)

    @property
    def form(self) -> tuple[str, ...]:
        """Which animals each index saw."""
        return tuple("survivors" if index.after_hunt else "autumn" for index in self.data.indices)

    @cached_property
    def initial(self) -> Standardised:
        """The covariates of the first year's density."""
        return standardise(pd.DataFrame(dict(self.data.initial_covariates), index=self.data.cells))

    @cached_property
    def growth(self) -> Standardised:
        """The covariates of growth, year after year."""
        cells, steps = len(self.data.cells), len(self.data.years) - 1
        by_step = {
            name: np.broadcast_to(np.reshape(values, (cells, -1)), (cells, steps)).T.ravel()
            for name, values in self.data.growth_covariates.items()
        }
        return standardise(pd.DataFrame(by_step, index=np.tile(self.data.cells, steps)))

    @cached_property
    def typical_density(self) -> float:
        """Roughly: by the absolute indices or, without them, what could bear the kills."""
        data = self.data
        counted = [i.rate / i.scale for i in data.indices if i.scale is not None]
        killed = data.yearly_kills.mean() / data.habitat_area.sum()
        return float(max(np.mean(counted), killed) if counted else 5 * killed or self.prior.density)

    @cached_property
    def rough_numbers(self) -> np.ndarray:
        """(cell, year), the same each year: partly by area, and mostly where the kills are."""
        data = self.data
        even = self.typical_density * data.habitat_area
        kills = (data.hunting + data.control).mean(axis=1) + 1e-9 * even
        placed = 1 - kills.sum() / max(data.yearly_kills.mean(), kills.sum())
        by_area = 0.3 + 0.7 * placed
        numbers = by_area * even + (1 - by_area) * kills * even.sum() / kills.sum()
        return np.repeat(np.maximum(numbers, 2 * kills)[:, None], len(data.years), axis=1)

    @cached_property
    def exchange(self) -> np.ndarray:
        """For each pair of neighbours, the km² whose animals cross when `movement` is 1.

        No cell, however small, gives up more animals than it has.
        """
        data, pairs = self.data, self.data.neighbours
        contact = np.ones(len(pairs)) if data.contact is None else data.contact
        around = np.bincount(pairs.ravel(), np.repeat(contact, 2), len(data.cells))
        is_habitat = (data.habitat_area / data.area)[pairs].min(axis=1)
        most = (data.habitat_area / np.maximum(around, 1e-9))[pairs].min(axis=1)
        return contact * np.minimum(MOVEMENT_AREA / 4 * is_habitat, most)

    @cached_property
    def land(self) -> dict[str, Any]:
        """The arrays that no refit changes."""
        data, cells = self.data, len(self.data.cells)
        wide: dict[str, list[np.ndarray]] = {season: [] for season in self.form}
        for season, index in zip(self.form, data.indices, strict=True):
            wide[season] += [] if index.shares is None else [data.weights(index.shares)]
        return {
            "area": data.habitat_area.astype(float),
            "log_typical_density": np.log(self.typical_density),
            "initial_covariates": self.initial.values,
            "growth_covariates": self.growth.values.reshape(len(data.years) - 1, cells, -1),
            "neighbours": data.neighbours.astype(np.int32),
            "eigenvalues": _eigenvalues(cells, data.neighbours),
            "pools": {season: pools(np.concatenate(one)) for season, one in wide.items() if one},
            **_flows(flow_matrix(data.neighbours, self.exchange, data.habitat_area)),
        }

    def arrays(self, years: int | None = None, without: str = "") -> dict[str, Any]:
        """The model's data; for a check, only that of the first `years`, or `without` an index."""
        kills, years = self.kills, years or len(self.data.years)
        # The next year keeps its kills, so that the fit predicts it.
        is_known = (np.arange(len(self.data.years)) <= years)[:, None]
        rough = self.rough_numbers.T[1:] + 1

        def doubt(amounts: np.ndarray) -> np.ndarray:
            return (_SHARING_CV * (amounts[0].T[:-1] + amounts[1].T[1:]) / rough) ** 2

        return self.land | {
            "is_known": 1.0 * is_known,
            "log_rough_numbers": np.log(rough[0]),
            "hunting": np.ascontiguousarray(kills.hunting.transpose(0, 2, 1) * is_known),
            "control": np.ascontiguousarray(kills.control.transpose(0, 2, 1) * is_known),
            "process_variance": doubt(kills.placed) if self.data.zone_kills else 0.0,
            "sex_ratio_sd": np.sqrt(_SEX_RATIO_SD**2 + 1 / rough + doubt(kills.unsexed)),
            "regional_mortality": self._regional_mortality()[:-1, None],
            "kills": {name: self._kill_rows(one, years) for name, one in self.series.items()},
            "indices": [
                self.rows(index, 0 if index.name == without else years, padded=True)
                for index in self.data.indices
            ],
        }

    def route_labels(self, index: Index) -> np.ndarray | None:
        """What has a lasting effect: its routes or else, if it returns to them, its places."""
        places = len(np.unique(index.place))
        if index.route is None and self.terms.index_effects and index.cell_effects:
            return index.place if 1 < places < len(index.place) else None
        return index.route

    def rows(self, index: Index, years: int, padded: bool = False) -> dict[str, Any]:
        """An index's observations. Padding with rows of no weight lets like data share code."""
        data = self.data
        when, cells, labels = index.year - data.years[0], len(data.cells), self.route_labels(index)
        slot = when * cells + index.place
        if index.shares is not None:
            alike = [i.shares if i.after_hunt == index.after_hunt else None for i in data.indices]
            wide = [0 if shares is None else len(shares) for shares in alike]
            earlier = sum(wide[: [i.name for i in data.indices].index(index.name)])
            slot = data.hunting.size + when * sum(wide) + earlier + index.place
        columns = {
            "slot": slot,
            "year": when,
            "route": 0 * when if labels is None else np.unique(labels, return_inverse=True)[1],
            "period": index.period,
            "value": index.value.astype(float),
            "log_effort": np.zeros(len(when)) if index.effort is None else np.log(index.effort),
            "cv": np.zeros(len(when)) if index.cv is None else index.cv,
        }
        extra = padded * (-len(when) % 2 ** max(len(when).bit_length() - 3, 0))
        rows = {name: np.pad(column, (0, extra), "edge") for name, column in columns.items()}
        rows["weight"] = np.pad(1.0 * (when < years), (0, extra))
        if index.error == "count":
            counts, which = np.unique(rows["value"], return_inverse=True)
            tally = np.array([counts, np.bincount(which, rows["weight"])])
            rows["tally"] = np.pad(tally, [(0, 0), (0, -len(counts) % 128)])
        cosines, walk = _cosines(len(data.years), len(data.years))
        if index.drift:
            walk = walk + (_STEADY_DRIFT * cosines @ (data.years - data.years.mean())) ** 2
        is_absolute = index.scale is not None
        return rows | {
            "cosines": cosines,
            "walk": walk,
            "log_typical_density": np.log(self.typical_density),
            "is_absolute": float(is_absolute),
            # Densities from several places add up to the truth, so the truth is their mean.
            "is_mean": float(is_absolute and self.terms.index_effects and np.ptp(index.place) > 0),
        }

    def _regional_mortality(self) -> np.ndarray:
        numbers, hunting = self.guess.sum(axis=0), self.kills.hunting.sum(axis=(0, 1))
        return np.log1p(self.data.yearly_kills / np.maximum(numbers - hunting, numbers / 10))

    def _kill_rows(self, series: Series, years: int) -> dict[str, np.ndarray]:
        kills, span = series.kills.T, np.arange(len(self.data.years))
        cosines, walk = _cosines(years, len(span))
        # Cells with no survey are often those that hunters seldom visit.
        covariates = [np.broadcast_to(1.0 * ~self.data.surveyed, kills.shape)]
        explained = np.zeros(len(span))
        if series.effort is not None:
            covariates.append(_relative_effort(series))
            explained = (kills * np.isfinite(series.effort.T)).sum(axis=1) / (kills.sum(axis=1) + 1)
        step = _LEVEL_STEP * (1 - np.minimum(explained[1:], explained[:-1]))
        log_kills = np.log(kills + 0.5, order="C")
        counting = np.mean(1 / (kills[:years] + 0.5), axis=0)
        unexplained = (log_kills - sum(covariates[1:]))[:years]
        return {
            "log_kills": log_kills,
            "counting_variance": counting,
            "unsteadiness": _unsteadiness(unexplained, counting, series.hunted),
            "hunted": series.hunted.astype(float),
            "covariates": np.stack(covariates, axis=-1),
            "cosines": cosines,
            "of_walk": walk,
            "of_level": years * (span == 0.0),
            "used": 1.0 * (span < years),
            "step_variance": (step if self.terms.compensation else _FREE_STEP + 0 * step) ** 2,
        }


def _relative_effort(series: Series) -> np.ndarray:
    """Log effort against the cell's mean; a year with no record takes the nearest one's.

    Half a kill's worth is added to each, as half a kill is to the kills. Differences between cells
    are not used: hunters go where the animals are, so those say nothing of harvest rates.
    """
    assert series.effort is not None
    per_kill = np.nansum(series.effort) / (series.kills[np.isfinite(series.effort)].sum() + 1)
    table = pd.DataFrame(np.log(series.effort + per_kill / 2 + 1e-9).T).ffill().bfill()
    return (table - table.mean()).fillna(0).to_numpy()


def _unsteadiness(log_kills: np.ndarray, counting: np.ndarray, hunted: np.ndarray) -> np.ndarray:
    """A factor on each cell's variance, so that one whose kills jump about is given less weight."""
    steps = np.diff(log_kills, axis=0)
    own = np.mean((steps - np.median(steps[:, hunted], axis=1, keepdims=True)) ** 2, axis=0) / 2
    usual = max(np.median((own - counting)[hunted]), _LEAST_NOISE**2)
    shrunk = own - len(steps) ** -0.5 * (usual + counting)  # by about what chance adds
    return np.maximum((shrunk - counting) / usual, 1)


def _cosines(years: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvectors of a random walk, and their variances; the first vector is the level."""
    frequency = np.pi * np.arange(years) / years
    cosines = np.cos(np.outer(frequency, np.arange(years) + 0.5))
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    walk = 1 / (2 - 2 * np.cos(frequency[1:]))
    return np.pad(cosines, (0, size - years)), np.pad(walk, (1, size - years))


def _eigenvalues(cells: int, pairs: np.ndarray) -> np.ndarray:
    """Of the graph's Laplacian, in banded form so that a large grid takes little memory."""
    graph = -flow_matrix(pairs, np.ones(len(pairs)), np.ones(cells))
    order = csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)
    lower = sparse.tril(graph[order][:, order], format="coo")
    band = np.zeros(((lower.row - lower.col).max(initial=0) + 1, cells))
    band[lower.row - lower.col, lower.col] = lower.data
    return np.maximum(linalg.eigvals_banded(band, lower=True), 0)


def _flows(flow: sparse.csr_array) -> dict[str, np.ndarray]:
    """The matrix as its diagonal, and (k, cell) tables of each cell's k-th source and its rate."""
    inflow = (flow - sparse.diags_array(flow.diagonal())).tocoo()
    slot = pd.Series(inflow.row).groupby(inflow.row).cumcount().to_numpy()
    sources = np.tile(np.arange(flow.shape[0], dtype=np.int32), (slot.max(initial=-1) + 1, 1))
    flows = np.zeros(sources.shape)
    sources[slot, inflow.row], flows[slot, inflow.row] = inflow.col, inflow.data
    return {"outflow": flow.diagonal(), "sources": sources, "flows": flows}
