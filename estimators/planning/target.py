"""Solve for the cull that meets a target with a given probability."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from wildgrid.estimators.planning.policies import Quota, Rate, Revised, survey_errors
from wildgrid.estimators.planning.projection import Future, Judged, Outlook, Policy

UNLIMITED = 1e15
RATE_STEP = 1e-4
SURVEY_CV = 0.15
_FEW_DRAWS = 200
_ROUNDS = 6
_TOLERANCE = 0.005
"""How far below its limit a zone may end, where its neighbours' culls bear on it too."""

PolicyName = Literal["quota", "rate", "adaptive"]
Excess = Callable[[np.ndarray], np.ndarray]
"""`Target.excess` as a function of the levels."""


@dataclass(frozen=True)
class Target:
    """At most `limit` animals in each zone, in the plan's last year."""

    limit: np.ndarray
    """(draw, zone), as a share of a base year is itself uncertain; or (zone,)."""
    zones: np.ndarray
    """(part, zone): 1 where the part lies in the zone. It lies in one at most."""
    probability: float
    is_open: np.ndarray
    """By part: whether animals may be killed there."""
    policy: PolicyName = "quota"
    judged: Judged = "autumn"
    survey_cv: float = SURVEY_CV
    """The error of an autumn's index, as a share of the last fitted autumn's."""

    def met(self, future: Future, year: int = -1) -> np.ndarray:
        """(draw, zone), in the last year or that at another position."""
        return future.at(self.judged)[..., year] @ self.zones <= self.limit

    def excess(self, future: Future) -> np.ndarray:
        """By zone: log(numbers ÷ limit) in the last draw that must succeed. Up to 0 will do."""
        ratios = future.at(self.judged)[..., -1] @ self.zones / np.maximum(self.limit, 1e-12)
        decisive = int(np.ceil(round(self.probability * len(ratios), 9))) - 1
        return np.log(np.maximum(np.sort(ratios, axis=0)[decisive], 1e-12))

    def policy_at(self, outlook: Outlook, level: np.ndarray) -> Policy:
        """`level` is by zone: a quota's animals, or else the harvest rate in RATE_STEPs."""
        if self.policy == "quota":
            return self._quota(outlook, level)
        rate = np.minimum(level * RATE_STEP, outlook.max_harvest_rate)
        steady = Rate(self.is_open * (self.zones @ rate), outlook.control_share)
        if self.policy == "rate":
            return steady
        # No office can take a rate, as none knows its herd's size. It can start with the number
        # that the rate should give, and steer by its index along the path that should follow.
        planned = outlook.take(outlook.sample(_FEW_DRAWS)).project(steady)
        numbers = np.maximum(self.zones.T @ planned.numbers, 1e-12)
        path = np.maximum(np.median(numbers[..., 1:] / numbers[..., :1], axis=0).T.round(3), 1e-3)
        first = np.median(planned.catch[..., 1] @ self.zones, axis=0)
        first = np.ceil(first * np.maximum(level * RATE_STEP / outlook.max_harvest_rate, 1))
        start, rng = outlook.numbers @ self.zones, np.random.default_rng([outlook.seed, 2])
        errors = survey_errors(self.survey_cv, (outlook.seasons, *start.shape), rng)
        quota, catch_up = self._quota(outlook, first), outlook.start.species.catch_up
        return Revised(quota, start, path, errors, outlook.max_harvest_rate, catch_up)

    def _quota(self, outlook: Outlook, animals: np.ndarray) -> Quota:
        return Quota.over(outlook, animals, self.zones, self.is_open.astype(float))


@dataclass(frozen=True)
class Cull:
    """By zone. Where the target is out of reach, `future` has the heaviest cull allowed."""

    animals: np.ndarray
    """The least whole number that will do (nearly so, where animals cross between zones), or NaN
    where none will. It is for every year of a quota, and otherwise for the first."""
    chance: np.ndarray
    future: Future
    level: np.ndarray
    """As `Target.policy_at` takes it."""
    policy: Policy


def solve_cull(outlook: Outlook, target: Target) -> Cull:
    """Search in every zone at once. With the luck held fixed, more cull never does worse."""
    excess, count = _excess_of(outlook, target), target.zones.shape[1]
    high = np.ceil(outlook.numbers.mean(axis=0) @ target.zones)
    if target.policy != "quota":
        high = np.full(count, np.ceil(outlook.max_harvest_rate / RATE_STEP))
    high = np.where(excess(np.full(count, UNLIMITED)) <= 0, high, UNLIMITED)
    if count > 1 and outlook.start.growth.flow is not None:
        level = _among_neighbours(outlook, target, high)
    else:
        level = _least(excess, high)

    policy = target.policy_at(outlook, level)
    future = outlook.project(policy)
    animals = np.where(level < UNLIMITED, _first_cull(target, policy, future), np.nan)
    return Cull(animals, target.met(future).mean(axis=0), future, level, policy)


def _excess_of(outlook: Outlook, target: Target) -> Excess:
    return lambda level: target.excess(outlook.project(target.policy_at(outlook, level)))


def _least(excess: Excess, high: np.ndarray) -> np.ndarray:
    """The least whole levels that will do, by bisection. A zone at UNLIMITED stays there."""
    low = np.full(len(high), -1.0)
    while (short := (high < UNLIMITED) & (excess(high) > 0)).any():
        low, high = np.where(short, high, low), np.where(short, 4 * high + 1, high)
    while (searching := (high < UNLIMITED) & (high - low > 1)).any():
        middle = np.where(searching, (low + high) // 2, high)
        will_do = (excess(middle) <= 0) | ~searching
        low, high = np.where(will_do, low, middle), np.where(will_do, middle, high)
    return np.minimum(high, UNLIMITED)


def _among_neighbours(outlook: Outlook, target: Target, high: np.ndarray) -> np.ndarray:
    """Where animals cross between zones, each zone's answer moves with the others'.

    Bisection on a few draws comes close, and Newton's steps on all of them then settle it.
    """
    draws = outlook.sample(_FEW_DRAWS)
    limit = target.limit[draws] if target.limit.ndim > 1 else target.limit
    rough = _excess_of(outlook.take(draws), replace(target, limit=limit))
    level, is_solved = _least(rough, high), high < UNLIMITED
    level = np.where(level < UNLIMITED, level, high)
    reach = np.where(is_solved, np.ceil(0.1 * level + 0.01 * high), 0)
    slope = np.maximum(rough(level) - rough(level + reach), 1e-6) / np.maximum(reach, 1)

    excess = _excess_of(outlook, target)
    for turn in range(3 * _ROUNDS):
        over = excess(level) * is_solved
        is_off = (over > 0) | ((over < -_TOLERANCE) & (level > 0) & (turn < _ROUNDS))
        if not is_off.any():
            return level
        step = np.clip((over + _TOLERANCE / 2) / slope, -2 * reach, 2 * reach)
        level = np.maximum(level + is_off * np.ceil(step * 2 ** max(turn - _ROUNDS, 0)), 0)
    # These could have succeeded only if their neighbours had killed all that they may.
    return np.where(excess(level) > 0, UNLIMITED, level)


def _first_cull(target: Target, policy: Policy, future: Future) -> np.ndarray:
    if isinstance(policy, Quota | Revised):
        return (policy.first if isinstance(policy, Revised) else policy).animals
    return np.ceil(np.median(future.catch[..., 1] @ target.zones, axis=0))


def chance_curve(
    outlook: Outlook, target: Target, cull: Cull, factors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first year's cull and the chance of success, each (factor, zone), around a solved cull.

    All zones change together. One whose target is out of reach keeps the heaviest cull.
    """
    culls, chances = [], []
    for factor in factors:
        level = np.where(cull.level < UNLIMITED, np.round(factor * cull.level), UNLIMITED)
        policy = cull.policy if factor == 1 else target.policy_at(outlook, level)
        future = cull.future if factor == 1 else outlook.project(policy)
        culls.append(np.where(np.isnan(cull.animals), np.nan, _first_cull(target, policy, future)))
        chances.append(target.met(future).mean(axis=0))
    return np.array(culls), np.array(chances)
