"""Solve for the yearly cull that meets a target with a given probability."""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.planning.projection import Future, Outlook, Quota

UNLIMITED = 1e15


@dataclass(frozen=True)
class Target:
    """At most `limit` animals in each zone, in the plan's last autumn."""

    limit: np.ndarray
    """(draw, zone), as a share of a base year is itself uncertain; or (zone,)."""
    zones: np.ndarray
    """(cell, zone): 1 where the cell belongs to the zone. A cell belongs to one at most."""
    probability: float
    is_open: np.ndarray
    """By cell: whether animals may be killed there."""

    def met(self, future: Future) -> np.ndarray:
        """(draw, zone)."""
        return future.numbers[..., -1] @ self.zones <= self.limit


@dataclass(frozen=True)
class Cull:
    """By zone. Where the target is out of reach, `future` has the heaviest cull allowed."""

    animals: np.ndarray
    """The smallest whole number a year that will do; NaN where none will."""
    chance: np.ndarray
    future: Future


def solve_cull(outlook: Outlook, target: Target) -> Cull:
    """Bisect in every zone at once. With the luck held fixed, more cull never does worse."""

    def under(animals: np.ndarray) -> Future:
        pressure = target.is_open.astype(float)
        return outlook.project(Quota.over(outlook, animals, target.zones, pressure))

    def enough(animals: np.ndarray) -> np.ndarray:
        return target.met(under(animals)).mean(axis=0) >= target.probability

    count = target.zones.shape[1]
    reachable = enough(np.full(count, UNLIMITED))
    low, high = np.full(count, -1.0), np.ceil(outlook.start.numbers.mean(axis=0) @ target.zones)
    while (short := reachable & ~enough(high)).any():
        low[short], high[short] = high[short], 2 * high[short] + 1
    while (searching := reachable & (high - low > 1)).any():
        middle = np.where(searching, (low + high) // 2, high)
        will_do = enough(middle)
        low, high = np.where(will_do, low, middle), np.where(will_do, middle, high)

    future = under(np.where(reachable, high, UNLIMITED))
    return Cull(np.where(reachable, high, np.nan), target.met(future).mean(axis=0), future)
