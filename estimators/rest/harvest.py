"""Harvest records lined up with the strata."""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.errors import DataError
from wildgrid.estimators.rest.data import ALL, Landscape, Trapping
from wildgrid.estimators.rest.habitat import Habitat
from wildgrid.estimators.rest.strata import Strata
from wildgrid.text.messages import Message, listing

_RUN = 16


@dataclass(frozen=True)
class Harvest:
    """`catch` and `traps` are (trap type, unit, catch stratum), and both 0 where one is missing."""

    trap_types: list[str]
    strata: Strata
    """The survey's strata, or its months if the catch is not split by class."""
    adds_up: np.ndarray
    """(stratum, catch stratum): which densities a catch is taken from."""
    catch: np.ndarray
    traps: np.ndarray
    weights: np.ndarray
    """(unit, cell): each cell's share of the unit's forest."""
    cells: np.ndarray
    """The covariates of those cells."""
    warnings: list[Message]

    @classmethod
    def of(
        cls, trapping: Trapping, landscape: Landscape | None, strata: Strata, habitat: Habitat
    ) -> "Harvest":
        if landscape is None or landscape.units is None:
            raise DataError("Trap catches need management units and their forest area.")
        caught = strata
        adds_up = np.eye(len(strata))
        if trapping.catch.shape[-1] != len(strata.classes):
            month = np.unique(strata.month)
            caught = Strata(strata.months, np.array([ALL], object), month, np.zeros_like(month))
            adds_up = (strata.month[:, None] == month).astype(float)
        catch = trapping.catch[:, :, caught.month, caught.age_class]
        traps = trapping.traps[:, :, caught.month]
        usable = np.isfinite(catch) & (traps > 0)

        forest = np.nan_to_num(landscape.units.to_numpy(float)) * habitat.known
        wooded = forest.sum(axis=1) > 0
        warnings = []
        if (bare := ~wooded & usable.any(axis=(0, 2))).any():
            warnings.append(
                Message(
                    "Units {units} have no forest with known habitat, so their catches were not "
                    "used.",
                    units=listing(landscape.units.index[bare]),
                )
            )
        units = wooded & usable.any(axis=(0, 2))
        if not units.any():
            raise DataError("No unit has both traps and a catch record in a month with cameras.")
        cells = forest[units].sum(axis=0) > 0
        forest = forest[np.ix_(units, cells)]
        return cls(
            list(trapping.trap_types),
            caught,
            adds_up,
            np.where(usable, catch, 0)[:, units],
            np.where(usable, traps, 0)[:, units],
            forest / forest.sum(axis=1, keepdims=True),
            habitat.cells[cells],
            warnings,
        )

    @property
    def recorded(self) -> np.ndarray:
        """(trap type, catch stratum): whether any such trap was set."""
        return self.traps.sum(axis=1) > 0

    def runs(self) -> dict[str, np.ndarray]:
        """The weights without their zeros, in equal runs of cells that belong to one unit each.

        Gives (covariate, place), (place) and (run, unit). A short run is filled with weights of 0.
        """
        cells, weights = [], []
        for row in self.weights:
            held = np.flatnonzero(row)
            filling = (0, -len(held) % _RUN)
            cells.append(self.cells[np.pad(held, filling, "edge")])
            weights.append(np.pad(row[held], filling))
        units = np.repeat(np.eye(len(weights)), [len(own) // _RUN for own in weights], axis=0)
        return {"cells": np.vstack(cells).T, "weights": np.concatenate(weights), "units": units}

    def ratios(self, catchability: np.ndarray, unit_density: np.ndarray) -> dict[str, np.ndarray]:
        """Each type against the last: what all the traps would catch, were they of that type.

        Only months in which both types were set are compared.
        """
        exposure = np.einsum("uh,duh->dh", self.traps.sum(axis=0), unit_density)
        would_catch = catchability * exposure[:, None]
        return {
            f"{name}:{self.trap_types[-1]}": would_catch[:, t, both].sum(axis=1)
            / would_catch[:, -1, both].sum(axis=1)
            for t, name in enumerate(self.trap_types[:-1])
            if (both := self.recorded[t] & self.recorded[-1]).any()
        }
