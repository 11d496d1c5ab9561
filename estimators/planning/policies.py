"""Ways of deciding each year's kills: a number, a rate, or a number that is revised."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wildgrid.estimators.planning.projection import Outlook

MOST_REVISION = 2.0
"""A revised cull is at most this many times the first year's, or more as the plan lets the herd
grow."""


@dataclass(frozen=True)
class Quota:
    """The same number killed every year in each zone, wherever in it the animals are.

    A cell's share is its `pressure` times the animals that it holds that year. Fixed numbers for
    each cell would instead empty some cells and leave others to grow unchecked.
    """

    animals: np.ndarray
    """By zone."""
    zones: np.ndarray
    """(part, zone): 1 where the part lies in the zone."""
    pressure: np.ndarray
    control_share: float
    """The share killed before the autumn count."""

    @classmethod
    def over(
        cls, outlook: Outlook, animals: np.ndarray, zones: np.ndarray, pressure: np.ndarray
    ) -> "Quota":
        """Split between control and hunting as the last fitted year was."""
        return cls(animals, zones, pressure, outlook.control_share)

    @classmethod
    def like_last_year(
        cls, outlook: Outlook, animals: float | np.ndarray, zones: np.ndarray | None = None
    ) -> "Quota":
        """A total for the region or for each zone, with last year's harvest rates in proportion.

        A zone that had no kills gets one rate throughout.
        """
        start, parts = outlook.start, outlook.parts
        zones = parts.members(None) if zones is None else zones
        rates = outlook.last_catch / parts.of(start.numbers.mean(axis=0) + start.control)
        pressure = rates + zones @ (rates @ zones == 0)
        return cls.over(outlook, np.atleast_1d(animals), zones, pressure)

    def kills(self, season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """See `Policy`."""
        exposed = self.pressure * summer
        kills = exposed * (self.animals / np.maximum(exposed @ self.zones, 1e-12) @ self.zones.T)
        return self.control_share * kills, (1 - self.control_share) * kills


@dataclass(frozen=True)
class Schedule:
    """A quota of its own for each year."""

    quotas: Sequence[Quota]

    def kills(self, season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """See `Policy`."""
        return self.quotas[season].kills(season, summer)


@dataclass(frozen=True)
class Rate:
    """The same share of each cell's animals killed every year, of those before control."""

    rate: np.ndarray
    """By part."""
    control_share: float

    def kills(self, season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """See `Policy`."""
        kills = self.rate * summer
        return self.control_share * kills, (1 - self.control_share) * kills


def revision(seen: np.ndarray, planned: np.ndarray, catch_up: int) -> np.ndarray:
    """The factor on the first year's cull, from last autumn's index and the planned path.

    Both are shares of the last fitted autumn's. The cull follows the numbers, and is raised again
    by as much as they are behind the plan, `catch_up` times over.

    >>> [round(float(revision(np.array(0.9), np.array(0.81), k)), 3) for k in (1, 2)]
    [1.0, 1.111]
    """
    return np.minimum(seen * (seen / planned) ** catch_up, MOST_REVISION * np.maximum(planned, 1))


def survey_errors(cv: float, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """(season, ...): the factors by which each autumn's index, over the first autumn's, is off.

    Half of the variance is the first autumn's own, and so stays through the whole plan.
    """
    errors = rng.lognormal(0, cv / np.sqrt(2), (1 + shape[0], *shape[1:]))
    return errors[1:] / errors[0]


@dataclass(frozen=True)
class Revised:
    """A quota that is revised every spring, by a survey of each zone in the autumn before."""

    first: Quota
    start: np.ndarray
    """(draw, zone): the animals in the last fitted autumn."""
    path: np.ndarray
    """(season, zone): the planned share of those in each later autumn."""
    errors: np.ndarray
    """(season, draw, zone): the factor by which each survey is off."""
    max_harvest_rate: float
    """The survey sees the animals that were asked for but could not be taken."""
    catch_up: int
    _seen: dict[int, np.ndarray] = field(default_factory=dict)

    def kills(self, season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """See `Policy`."""
        last = season - 1
        factor = revision(self._seen[last], self.path[last], self.catch_up) if season else 1
        quota = replace(self.first, animals=factor * self.first.animals)
        control, hunting = quota.kills(season, summer)
        most = self.max_harvest_rate * quota.control_share * summer
        autumn = (summer - np.minimum(control, most)) @ quota.zones
        self._seen[season] = self.errors[season] * autumn / np.maximum(self.start, 1e-12)
        return control, hunting
