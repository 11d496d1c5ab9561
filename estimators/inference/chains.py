"""Chains of NUTS that adapt and draw side by side, in the coordinates of a Laplace fit."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from threading import Event, Lock
from timeit import repeat
from typing import Any

import numpy as np

from wildgrid.estimators.inference.laplace import Approximation
from wildgrid.estimators.inference.model import Values
from wildgrid.estimators.inference.progress import REPORT_SECONDS, Progress
from wildgrid.estimators.inference.transition import PhasePoint, Stats, Transition

MAX_DEPTH = 10
FEW_UNKNOWNS = 400
ACCEPTANCE = {"few": 0.8, "many": 0.68}
"""With many unknowns, errors in the energy are nearly normal, and about 0.65 is then the most
efficient (Beskos et al. 2013). With few, shorter steps guard against divergences."""
_LONGEST_STEP = 1.2
"""On an exact standard normal any step is accepted, even one that comes full circle."""
_LOCKED_SECONDS = 2e-4
"""About how long a step holds Python's lock. Threads that cannot compute meanwhile only queue."""
_ONE_FIT_AT_A_TIME = Lock()
"""Held by chains whose steps are too short for a second thread, even that of another fit."""


class Chain:
    """One chain, with its own random numbers so that the order of threads does not matter.

    Once it has taken `budget` gradients its trees have one leaf, so that what is asked ends soon.
    """

    def __init__(
        self, fit: Approximation, rng: np.random.Generator, stop: Event, budget: float
    ) -> None:
        self.budget = budget
        self._fit, self._rng, self._stop = fit, rng, stop
        self.transitions, self.steps, self.step_size = 0, 0, fit.size**-0.25
        position = fit.positions(1, rng)[0]
        # A draw from a poor approximation can lie where the density is as good as zero.
        limit = fit.energy(0 * position)[0] + 2 * len(position) + 20
        while not fit.energy(position)[0] <= limit and position.any():
            position /= 2
        self.restart(position, np.zeros(fit.size), np.ones(fit.size))

    @property
    def position(self) -> np.ndarray:
        """In the coordinates of the fit."""
        return self._centre + self._scale * self._point.position

    def restart(self, position: np.ndarray, centre: np.ndarray, scale: np.ndarray) -> None:
        """Go on from this position, taking the posterior for a normal of this mean and sd."""
        self._centre, self._scale = centre, scale
        self._transition = Transition(self._fit.energy, centre, scale)
        energy, gradient = self._fit.energy(position)
        self._point = PhasePoint((position - centre) / scale, 0 * scale, energy, scale * gradient)

    def _advance(self, depth: int) -> Stats:
        if self._stop.is_set():
            raise InterruptedError
        depth = depth if self.steps < self.budget else 1
        self._point, stats = self._transition(self._point, self.step_size, depth, self._rng)
        self.transitions, self.steps = self.transitions + 1, self.steps + int(stats.steps)
        return stats

    def adapt(self, count: int, depth: int) -> np.ndarray:
        """Steer the step size to the target acceptance, by Robbins and Monro's recursion.

        Gives (2, count, size): the positions and their gradients.
        """
        history, log_steps = np.empty((2, count, self._fit.size)), np.empty(count)
        target = ACCEPTANCE["few" if self._fit.size <= FEW_UNKNOWNS else "many"]
        for i in range(count):
            excess = self._advance(depth).acceptance - target
            self.step_size *= np.exp(excess * 1.5 / (1 + i) ** 0.5)
            self.step_size = min(self.step_size, _LONGEST_STEP)
            history[:, i] = self.position, self._point.gradient / self._scale
            log_steps[i] = np.log(self.step_size)
        self.step_size = float(np.exp(log_steps[count // 2 :].mean()))
        return history

    def draw(self, count: int, thin: int, depth: int) -> Values:
        """Every unknown and derived quantity by draw, and "_stats" as (draw, thin, `Stats`)."""
        stats, positions = np.empty((count, thin, 4)), np.empty((count, self._fit.size))
        for i in range(count):
            stats[i] = [self._advance(depth) for _ in range(thin)]
            positions[i] = self.position
        return {"_stats": stats} | self._fit.values(positions, count)


class Chains:
    """Chains that share their tuning."""

    def __init__(
        self,
        chains: list[Chain],
        pool: ThreadPoolExecutor,
        lock: AbstractContextManager[Any],
        progress: Progress,
    ) -> None:
        self._chains, self._pool, self._lock, self.progress = chains, pool, lock, progress

    @property
    def transitions(self) -> int:
        """Made so far, by all chains."""
        return sum(chain.transitions for chain in self._chains)

    @property
    def steps_left(self) -> float:
        """The gradients that the costliest chain may still take."""
        return min(chain.budget - chain.steps for chain in self._chains)

    def _each(self, work: Callable[[Chain], Any]) -> list[Any]:
        with self._lock:
            jobs = [self._pool.submit(work, chain) for chain in self._chains]
            while True:
                self.progress.report(self.transitions)
                done, running = wait(jobs, REPORT_SECONDS, FIRST_EXCEPTION)
                for job in done:
                    job.result()
                if not running:
                    return [job.result() for job in jobs]

    def adapt(self, count: float, depth: int, rescale: bool) -> None:
        """Tune one step size for all, which keeps a chain in an easy corner from diverging later.

        The mean and the diagonal mass matrix are those that minimise the Fisher divergence from a
        normal. That uses the gradients too and needs far fewer draws (Seyboldt et al. 2026). Steps
        curve around that mean, so they would have to be short if it lay far from the posterior.
        """
        history = self._each(lambda chain: chain.adapt(max(4, round(count)), depth))
        positions, gradients = np.concatenate(history, axis=1)
        sd, gradient_sd = positions.std(axis=0), gradients.std(axis=0)
        step_size = np.exp(np.mean([np.log(chain.step_size) for chain in self._chains]))
        for chain in self._chains:
            chain.step_size = float(step_size)
        if rescale and np.all(sd * gradient_sd > 0):
            variance = sd / gradient_sd
            mean = np.mean(positions - variance * gradients, axis=0)
            for chain in self._chains:
                chain.restart(chain.position, mean, np.sqrt(variance))

    def scale_steps(self, factor: float) -> None:
        """Shorter steps follow a more sharply curved posterior."""
        for chain in self._chains:
            chain.step_size *= factor

    def draw(self, count: int, thin: int = 1, depth: int = MAX_DEPTH) -> Values:
        """Every unknown and derived quantity, and "_stats", each shaped (chain, draw, ...)."""
        parts = self._each(lambda chain: chain.draw(count, thin, depth))
        return {name: np.stack([part[name] for part in parts]) for name in parts[0]}


@contextmanager
def started(
    fit: Approximation,
    count: int,
    rng: np.random.Generator,
    progress: Progress,
    budget: float = np.inf,
) -> Iterator[Chains]:
    """Chains that start at draws of the approximation. `budget` is each one's, in gradients."""
    stop = Event()
    chains = [Chain(fit, own, stop, budget) for own in rng.spawn(count)]
    seconds = min(repeat(partial(fit.energy, chains[0].position), number=1, repeat=10))
    useful = max(1, int(seconds // _LOCKED_SECONDS))
    with ThreadPoolExecutor(min(useful, count, os.cpu_count() or 1)) as pool:
        try:
            lock = _ONE_FIT_AT_A_TIME if useful == 1 else nullcontext()
            yield Chains(chains, pool, lock, progress)
        finally:
            stop.set()  # Ctrl-C reaches only this thread
