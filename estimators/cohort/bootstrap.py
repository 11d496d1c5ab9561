"""Reconstruct a stock again and again, under the things that are not known exactly."""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.cohort.data import CatchAtAge, Options
from wildgrid.estimators.cohort.recursion import Numbers, harvest_mortality
from wildgrid.estimators.cohort.stock import Stock

_LEAST_TERMINAL_SD = 0.1


@dataclass(frozen=True)
class Replicates:
    """Arrays (replicate, year, age), and M as (replicate, age). Replicate 0 is the estimate."""

    numbers: np.ndarray
    mortality: np.ndarray
    catch: np.ndarray
    m: np.ndarray

    def take(self, kept: np.ndarray) -> "Replicates":
        return Replicates(self.numbers[kept], self.mortality[kept], self.catch[kept], self.m[kept])


def lognormal(cv: float, size: int, rng: np.random.Generator) -> np.ndarray:
    """Factors with a median of 1."""
    return rng.lognormal(0, np.sqrt(np.log1p(cv**2)), size)


def terminal_cv(stock: Stock, estimate: Numbers) -> float:
    """How far the terminal rule would have missed the F of all ages together, in earlier years."""
    if stock.rule is None:
        return 0.0
    numbers, catch = estimate.numbers[0, :-1, :-1], stock.catch()[:-1, :-1]
    f = harvest_mortality(numbers.sum(axis=1), catch.sum(axis=1), stock.m[0]).clip(0.01)
    lags = np.array(stock.rule.lags)
    misses = [np.log(f[y] / f[y - lags].mean()) for y in range(lags.max(), len(f))]
    sd = np.sqrt(np.mean(np.square(misses))) if len(misses) >= 3 else np.log(f).std()
    return float(np.sqrt(np.expm1(max(sd, _LEAST_TERMINAL_SD) ** 2)))


def _resample(table: CatchAtAge, size: int, rng: np.random.Generator) -> np.ndarray:
    """Redraw each year's age shares, given the number aged.

    A Dirichlet draw, unlike a multinomial one, takes fractions and empties no cell.
    """
    shares = rng.gamma(table.catch * table.aged_share, size=(size, *table.catch.shape))
    return shares / shares.sum(-1, keepdims=True).clip(1e-300) * table.catch.sum(-1, keepdims=True)


def replicate(
    stock: Stock,
    estimate: Numbers,
    m_factor: np.ndarray,
    options: Options,
    rng: np.random.Generator,
) -> tuple[Replicates, np.ndarray]:
    """One replicate for each factor on M, after the estimate; and which of them have a solution."""
    size = len(m_factor)
    catch = stock.catch(_resample(stock.table, size, rng))
    m = m_factor[:, None] * stock.m
    cv = terminal_cv(stock, estimate) if options.terminal_cv is None else options.terminal_cv
    solved = stock.solve(catch, m, lognormal(cv, size, rng))
    replicates = Replicates(
        np.concatenate([estimate.numbers, solved.numbers]),
        np.concatenate([estimate.mortality, solved.mortality]),
        np.concatenate([stock.catch()[None], catch]),
        np.concatenate([stock.m[None], m]),
    )
    return replicates, np.r_[True, solved.solutions > 0]
