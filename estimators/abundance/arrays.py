"""Lay the land and the kills out as the arrays that the herd's equations index."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse
from scipy.sparse import csgraph

from wildgrid.estimators.abundance.data import AbundanceData, Prior, Terms
from wildgrid.estimators.abundance.dynamics import Flow
from wildgrid.estimators.abundance.kills import Kills, Series, share_out
from wildgrid.estimators.abundance.observations.pools import pools
from wildgrid.estimators.design_matrix import Standardised, standardise
from wildgrid.estimators.species import DEER, Species

MOVEMENT_AREA = 25.0
"""`movement` is the share of animals that leave a square of this many km² in a year."""
# The error in a cell's share of its zone's kills, and in the sexes of its unsexed kills.
_SHARING_CV = 0.5
_NO_LOSS = 1e-12
"""Not zero: refits with die-offs borrow the first fit's pattern of nonzeros in the Hessian."""


@dataclass(frozen=True)
class Layout:
    """All that one fit's model is made from."""

    data: AbundanceData
    prior: Prior
    terms: Terms
    series: Mapping[str, Series]
    species: Species = DEER
    earlier: np.ndarray | None = None
    """(cell, year): the autumn numbers of an earlier fit."""
    die_offs: np.ndarray | None = None
    """(year − 1, cell): the mortality expected from die-offs between each autumn and the next."""
    is_screening: bool = False
    """If true, `die_offs` sets only how far growth may vary, and no loss is expected."""

    @property
    def has_catchability(self) -> bool:
        """Whether trapping has good and bad years."""
        return self.terms.catchability and self.species.catchability_sd > 0

    @property
    def gives_no_size(self) -> bool:
        """Whether these kinds of data can give only a trend, however they come out.

        The records of those who hunt and trap boar often give a narrow interval for the size, but
        one that misses the truth.
        """
        indices = self.data.indices
        only_hunters = all(index.by_hunters and index.scale is None for index in indices)
        return not indices or (self.has_catchability and only_hunters)

    @property
    def detection_is_assumed(self) -> bool:
        """Whether the size rests on absolute indices, none of whose `detection_sd` is stated."""
        stated = [index.detection_sd for index in self.data.indices if index.scale is not None]
        return self.terms.detection_error and set(stated) == {None}

    @property
    def size_misfit(self) -> float:
        """One population has too few equations for their misfits to add up."""
        return self.species.size_misfit * (self.terms.size_misfit and len(self.data.cells) > 1)

    @property
    def guess(self) -> np.ndarray:
        """The numbers that share out zones' kills, and that give the region's mortality."""
        return self.rough_numbers if self.earlier is None else self.earlier

    @cached_property
    def kills(self) -> Kills:
        """Every kill, in its cell."""
        return share_out(self.data, self.guess)

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """(cell, cell): 1 for neighbours."""
        pairs, cells = self.data.neighbours, len(self.data.cells)
        one_way = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(cells, cells))
        return one_way + one_way.T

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
        wide: dict[str, list[np.ndarray]] = {}
        for index in data.indices:
            if index.shares is not None:
                wide.setdefault(index.season, []).append(data.weights(index.shares))
        return {
            "area": data.habitat_area.astype(float),
            "log_typical_density": np.log(self.typical_density),
            "initial_covariates": self.initial.values,
            "growth_covariates": self.growth.values.reshape(len(data.years) - 1, cells, -1),
            "neighbours": data.neighbours.astype(np.int32),
            "eigenvalues": _eigenvalues(self.adjacency),
            "pools": {season: pools(np.concatenate(one)) for season, one in wide.items()},
            "flow": Flow.between(data.neighbours, self.exchange, data.habitat_area),
        }

    def arrays(self, years: int | None = None) -> dict[str, Any]:
        """The herd's data; for a check, only that of the first `years`."""
        kills, years = self.kills, years or len(self.data.years)
        # The next year keeps its kills, so that the fit predicts it.
        is_known = (np.arange(len(self.data.years)) <= years)[:, None]
        rough = self.rough_numbers.T[1:] + 1
        weights = self.rough_numbers.T * (np.arange(len(self.data.years)) < years)[:, None]
        lost = 0 * rough if self.die_offs is None else self.die_offs
        mean_lost = (lost.sum(axis=1) / np.maximum(np.count_nonzero(lost, axis=1), 1))[:, None]

        def variance(amounts: np.ndarray) -> np.ndarray:
            return (_SHARING_CV * (amounts[0].T[:-1] + amounts[1].T[1:]) / rough) ** 2

        return self.land | {
            "is_known": 1.0 * is_known,
            "log_rough_numbers": np.log(rough[0]),
            "hunting": np.ascontiguousarray(kills.hunting.transpose(0, 2, 1) * is_known),
            "control": np.ascontiguousarray(kills.control.transpose(0, 2, 1) * is_known),
            "sharing_variance": variance(kills.placed) if self.data.zone_kills else 0.0,
            "sexing_variance": variance(kills.unsexed),
            "regional_mortality": self._regional_mortality()[:-1, None],
            "die_offs": np.maximum(lost, _NO_LOSS),
            "mean_die_offs": np.maximum((lost > 0) * mean_lost, _NO_LOSS),
            "expects_loss": float(not self.is_screening),
            "size_weights": np.ascontiguousarray(weights / weights.sum()),
        }

    def autumn(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """(..., sex, cell, year), from values or draws of the unknowns."""
        return values["survivors"].swapaxes(-1, -2) + self.kills.hunting

    def _regional_mortality(self) -> np.ndarray:
        numbers, hunting = self.guess.sum(axis=0), self.kills.hunting.sum(axis=(0, 1))
        return np.log1p(self.data.yearly_kills / np.maximum(numbers - hunting, numbers / 10))


def _eigenvalues(adjacency: sparse.csr_array) -> np.ndarray:
    """Of the graph's Laplacian, in banded form so that a large grid takes little memory."""
    graph = sparse.csr_array(csgraph.laplacian(adjacency))
    order = csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)
    lower = sparse.tril(graph[order][:, order], format="coo")
    band = np.zeros(((lower.row - lower.col).max(initial=0) + 1, len(order)))
    band[lower.row - lower.col, lower.col] = lower.data
    return np.maximum(linalg.eigvals_banded(band, lower=True), 0)
