"""Pope's backward recursion, for many tables of catch at once: arrays are (table, year, age)."""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.cohort.data import Line

LOWEST_F = 0.01
"""Below this a harvest mortality cannot raise a catch to a number: the factor would pass 100."""
HALF_ANIMAL = 0.5
"""What an empty terminal cell counts as. Zero would say that the cohort is extinct."""

_TRIALS = np.geomspace(5.0, LOWEST_F, 24)


@dataclass(frozen=True)
class Rule:
    """How the cohorts that the table does not follow to their end are closed."""

    lags: tuple[int, ...]
    line: Line | None
    """None for a balanced plus group."""
    is_baranov: bool = False


@dataclass(frozen=True)
class Numbers:
    """Numbers at the start of each year, and harvest mortality F; the plus group comes last."""

    numbers: np.ndarray
    mortality: np.ndarray
    solutions: np.ndarray
    """(table,): how many terminal F satisfy the rule. With none, the numbers are NaN."""
    replaced: np.ndarray
    """(table, year): where the line gave the plus group no usable F."""


def step_back(next_year: np.ndarray, catch: np.ndarray, m: np.ndarray) -> np.ndarray:
    """N[a, y] = N[a+1, y+1] · exp(M) + C[a, y] · exp(M / 2)"""
    return next_year * np.exp(m) + catch * np.exp(m / 2)


def harvest_mortality(numbers: np.ndarray, catch: np.ndarray, m: np.ndarray) -> np.ndarray:
    """F = −log(1 − C · exp(M / 2) / N); NaN where that leaves no survivor."""
    with np.errstate(divide="ignore", invalid="ignore"):
        left = 1 - catch * np.exp(m / 2) / numbers
        return -np.log(np.where(left > 1e-12, left, np.nan))


def _raise(catch: np.ndarray, f: np.ndarray, m: np.ndarray, rule: Rule) -> np.ndarray:
    """The number that yields this catch at harvest mortality f."""
    catch = np.maximum(catch, HALF_ANIMAL)
    if rule.is_baranov:
        return catch * (f + m) / f / -np.expm1(-(f + m))
    return catch * np.exp(m / 2) / -np.expm1(-f)


def youngest_of_plus(numbers: np.ndarray, f: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Those who have just entered a plus group whose ages are in a steady state."""
    return numbers * -np.expm1(-(f + m))


def _balanced(
    terminal: np.ndarray, catch: np.ndarray, m: np.ndarray, rule: Rule
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two oldest classes share one F, and their survivors are next year's plus group."""
    catch, m = np.maximum(catch[..., -2:], HALF_ANIMAL), m[:, -2:]
    numbers, f = np.empty((2, *catch.shape))
    f[:, -1] = terminal[:, None]
    numbers[:, -1] = _raise(catch[:, -1], f[:, -1], m, rule)
    for y in range(catch.shape[1] - 2, -1, -1):
        missing = (catch[:, y] * np.exp(-m / 2)).sum(axis=1)
        f[:, y] = np.log1p(missing / numbers[:, y + 1, 1])[:, None]
        numbers[:, y] = catch[:, y] * np.exp(m / 2) / -np.expm1(-f[:, y])
    return numbers, f, np.zeros(catch.shape[:2], bool)


def _oldest_two(
    terminal: np.ndarray, catch: np.ndarray, m: np.ndarray, rule: Rule
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The last single age and the plus group in every year, given the former's terminal F."""
    if rule.line is None:
        return _balanced(terminal, catch, m, rule)
    years = catch.shape[1]
    numbers, f = np.empty((2, len(catch), years, 2))
    replaced = np.zeros((len(catch), years), bool)
    f[:, -1, 0] = terminal
    numbers[:, -1, 0] = _raise(catch[:, -1, -2], terminal, m[:, -2], rule)
    for y in range(years - 1, -1, -1):
        on_line = rule.line.slope * f[:, y, 0] + rule.line.intercept
        replaced[:, y] = on_line < LOWEST_F
        usual = f[:, y + 1 :, 1].mean(axis=1) if y + 1 < years else terminal
        f[:, y, 1] = np.where(replaced[:, y], usual, on_line)
        numbers[:, y, 1] = _raise(catch[:, y, -1], f[:, y, 1], m[:, -1], rule)
        if y:
            entering = youngest_of_plus(numbers[:, y, 1], f[:, y, 1], m[:, -1])
            numbers[:, y - 1, 0] = step_back(entering, catch[:, y - 1, -2], m[:, -2])
            f[:, y - 1, 0] = harvest_mortality(numbers[:, y - 1, 0], catch[:, y - 1, -2], m[:, -2])
    return numbers, f, replaced


def reconstruct(
    catch: np.ndarray, m: np.ndarray, rule: Rule, departure: np.ndarray | float = 1.0
) -> Numbers:
    """Every age in every year. `m` is (table, age); terminal F is `departure` times its rule's."""
    earlier = [-1 - lag for lag in rule.lags]

    def is_too_low(terminal: np.ndarray) -> np.ndarray:
        f = _oldest_two(terminal, catch, m, rule)[1]
        return terminal < departure * f[:, earlier, 0].mean(axis=1)

    # The last single age's terminal F feeds back on the years that it is the mean of.
    too_low = np.array([is_too_low(np.full(len(catch), trial)) for trial in _TRIALS])
    crossings = too_low[1:] & ~too_low[:-1]
    highest = crossings.argmax(axis=0)
    high, low = _TRIALS[highest], _TRIALS[highest + 1]
    for _ in range(30):
        middle = (low + high) / 2
        below = is_too_low(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)

    numbers, f = np.empty((2, *catch.shape))
    numbers[..., -2:], f[..., -2:], replaced = _oldest_two(low, catch, m, rule)
    for a in range(catch.shape[2] - 3, -1, -1):
        own = (catch[:, :-1, a], m[:, a, None])
        numbers[:, :-1, a] = step_back(numbers[:, 1:, a + 1], *own)
        f[:, :-1, a] = harvest_mortality(numbers[:, :-1, a], *own)
        f[:, -1, a] = np.maximum(departure * f[:, earlier, a].mean(axis=1), LOWEST_F)
        numbers[:, -1, a] = _raise(catch[:, -1, a], f[:, -1, a], m[:, a], rule)
    solutions = crossings.sum(axis=0)
    numbers[solutions == 0] = f[solutions == 0] = np.nan
    return Numbers(numbers, f, solutions, replaced)


def complete_cohorts(catch: np.ndarray, m: np.ndarray) -> np.ndarray:
    """The original method: all of the oldest age are caught, and unfinished cohorts are NaN."""
    numbers = np.full(catch.shape, np.nan)
    numbers[..., -1] = catch[..., -1]
    for a in range(catch.shape[2] - 2, -1, -1):
        numbers[:, :-1, a] = step_back(numbers[:, 1:, a + 1], catch[:, :-1, a], m[:, a, None])
    return numbers


def cumulative_mortality(f: np.ndarray) -> np.ndarray:
    """Q, (year, age): the sum of a cohort's F from here up to its terminal cell."""
    q = np.where(np.isnan(f), np.nan, 0.0)
    for a in range(f.shape[1] - 2, -1, -1):
        q[:-1, a] = f[:-1, a] + np.nan_to_num(q[1:, a + 1])
    return q
