"""How a population goes from one autumn to the next, for simulation and projection."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from wildgrid.estimators.result import Result, joint_draws


@dataclass(frozen=True)
class Growth:
    """Next autumn = (numbers − hunting) × rate / (1 + crowding × density) × noise − control.

    Every field broadcasts against `numbers`, whose last axis is the cell.

    >>> growth = Growth(rate=1.5, crowding=0.025, area=10.0)
    >>> float(growth.step(100.0, hunting=20, control=6, rng=np.random.default_rng(0)))
    90.0
    """

    rate: float | np.ndarray
    """Ueno's λ, or with crowding her Rmax."""
    crowding: float | np.ndarray = 0.0
    """Ueno's b, per animal/km²."""
    area: float | np.ndarray = 1.0
    """The km² over which crowding is felt."""
    process_sd: float | np.ndarray = 0.0
    """Noise on the log scale that is each cell's own."""
    year_sd: float | np.ndarray = 0.0
    """Noise on the log scale that all cells share, such as a hard winter."""

    def factor(self, numbers: ArrayLike) -> np.ndarray:
        """The growth factor of a median year."""
        return self.rate / (1 + self.crowding * np.asarray(numbers) / self.area)

    def step(
        self, numbers: ArrayLike, hunting: ArrayLike, control: ArrayLike, rng: np.random.Generator
    ) -> np.ndarray:
        """Next autumn's numbers, after this year's hunting and next summer's control."""
        grown = np.maximum(np.subtract(numbers, hunting), 0) * self.factor(numbers)
        shared = rng.standard_normal((*grown.shape[:-1], 1) if grown.ndim else ())
        noise = self.process_sd * rng.standard_normal(grown.shape) + self.year_sd * shared
        return np.maximum(grown * np.exp(noise) - np.asarray(control), 0)

    def take(self, draws: ArrayLike) -> "Growth":
        """Keep these draws of every field that is shaped (draw, cell) or (draw, 1)."""
        by_draw = {name: value for name, value in vars(self).items() if np.ndim(value) == 2}
        return replace(self, **{name: value[draws] for name, value in by_draw.items()})


@dataclass(frozen=True)
class Dynamics:
    """Where a fitted population stands in its last year, and how it grows, draw by draw."""

    cells: np.ndarray
    year: int
    area: np.ndarray
    """km² of each cell."""
    numbers: np.ndarray
    """(draw, cell): animals in the autumn of `year`, before hunting."""
    hunting: np.ndarray
    control: np.ndarray
    growth: Growth


def dynamics(result: Result) -> Dynamics:
    """Read what a projection needs from an `abundance` result, fresh or saved.

    Covariates of growth that change from year to year are held at each cell's mean.
    """
    draws = result.layers["numbers"].draws
    assert draws is not None
    last = draws.isel(year=-1).transpose("draw", "cell")
    cells = result.tables["cells"]

    def drawn(name: str) -> np.ndarray:
        if name not in result.posterior:
            return np.full((last.sizes["draw"], 1), result.facts["fixed"].get(name, 0.0))
        return joint_draws(result.posterior[name].to_numpy())[:, None]

    effect = np.zeros((1, len(cells)))
    for name in result.facts["growth_covariates"]:
        effect = effect + drawn(f"growth_{name}_per_sd") * cells[f"{name}_standardised"].to_numpy()
    rate = drawn("max_growth" if result.facts["density_dependent"] else "growth_rate")
    return Dynamics(
        cells=last["cell"].to_numpy().astype(str),
        year=int(last["year"]),
        area=cells["area"].to_numpy(float),
        numbers=last.to_numpy().astype(float),
        hunting=cells["last_hunting"].to_numpy(float),
        control=cells["last_control"].to_numpy(float),
        growth=Growth(
            rate=rate * np.exp(effect),
            crowding=drawn("crowding"),
            area=cells["habitat_area"].to_numpy(float),
            process_sd=drawn("process_sd"),
            year_sd=drawn("year_sd"),
        ),
    )
