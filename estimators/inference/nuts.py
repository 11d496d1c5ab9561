"""Run chains of NUTS until they have converged, or say that they have not."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from math import ceil
from threading import Event, Lock
from timeit import repeat
from typing import Any, Protocol

import numpy as np
import xarray as xr

from wildgrid.estimators.diagnostics import MAX_DIVERGENT, MAX_R_HAT, MIN_ESS, mixing
from wildgrid.estimators.inference.model import Values
from wildgrid.estimators.inference.transition import Place, Transition
from wildgrid.estimators.sampling import Posterior, Sampling
from wildgrid.text.messages import Message, listing

log = logging.getLogger("wildgrid.progress")

MAX_DEPTH = 10
# Warm-up windows as (share of the warm-up, deepest tree). Early trees are cut short, since long
# ones are wasted until the scale is roughly known.
WINDOWS = ((0.1, 5), (0.2, 7), (0.4, MAX_DEPTH))
FINAL_WINDOW = 0.3
ACCEPTANCE = 0.8
RETRIES, _SHORTER = 6, 0.72
"""While too many transitions diverge, sampling starts again with steps shortened by this factor."""
MAX_STORED_VALUES = 100_000_000
FEW_UNKNOWNS = 400
"""Above this many, a posterior is close enough to its approximation for a third of the warm-up."""
_LONGEST_STEP = 1.2
"""On an exact standard normal any step is accepted, even one that comes full circle."""
_LOCKED_SECONDS = 2e-4
"""About how long a step holds Python's lock. Threads that cannot compute meanwhile only queue."""
_IN_TURN = Lock()
"""Held by chains whose steps are too short for a second thread, even that of another fit."""


class Start(Protocol):
    """Where and in which coordinates the chains start. An `Approximation` is one."""

    @property
    def is_sound(self) -> bool:
        """Whether the posterior is likely to be close to a standard normal there."""

    @property
    def size(self) -> int:
        """The number of unknowns."""

    def positions(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """(count, size)."""

    def energy(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log density, and its gradient."""

    def values(self, position: np.ndarray) -> Values:
        """Every unknown and derived quantity."""


class Chain:
    """One chain, with its own random numbers so that the order of threads does not matter."""

    def __init__(self, fit: Start, rng: np.random.Generator, stop: Event) -> None:
        self.fit, self.rng, self.stop = fit, rng, stop
        position = fit.positions(1, rng)[0]
        self.centre, self.scale = np.zeros(len(position)), np.ones(len(position))
        self.step_size = len(position) ** -0.25
        # A draw from a poor approximation can lie where the density is as good as zero.
        limit = self._energy(0 * position)[0] + 2 * len(position) + 20
        while not self._energy(position)[0] <= limit and position.any():
            position /= 2
        self.place = Place(position, *self._energy(position))

    def _energy(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self.fit.energy(self.centre + self.scale * position)
        return value, self.scale * gradient

    @property
    def position(self) -> np.ndarray:
        """In the coordinates of the fit."""
        return self.centre + self.scale * self.place.position

    def rescale(self, scale: np.ndarray, centre: np.ndarray) -> None:
        """Take steps of these relative lengths, around this centre, from now on."""
        position = (self.position - centre) / scale
        self.centre, self.scale = centre, scale
        self.place = Place(position, *self._energy(position))

    def step(self, depth: int) -> tuple[float, ...]:
        if self.stop.is_set():
            raise InterruptedError
        with np.errstate(all="ignore"):
            moved = Transition(self._energy, self.place, self.step_size, depth, self.rng)
        self.place = moved.place
        accepted, diverged, steps, energy = moved.stats
        return accepted, float(diverged), float(steps), energy

    def tune(self, count: int, depth: int) -> np.ndarray:
        """Steer the step size to the target acceptance; gives (2, count, size) of x and ∇."""
        history, log_steps = np.empty((2, count, len(self.scale))), np.empty(count)
        for i in range(count):
            self.step_size *= np.exp((self.step(depth)[0] - ACCEPTANCE) * 1.5 / (1 + i) ** 0.5)
            self.step_size = min(self.step_size, _LONGEST_STEP)
            history[:, i] = self.position, self.place.gradient / self.scale
            log_steps[i] = np.log(self.step_size)
        self.step_size = float(np.exp(log_steps[count // 2 :].mean()))
        return history

    def draw(self, count: int, thin: int, depth: int) -> Values:
        rows = []
        for _ in range(count):
            stats = np.array([self.step(depth) for _ in range(thin)])
            rows.append({"_stats": stats} | self.fit.values(self.position))
        return {name: np.stack([row[name] for row in rows]) for name in rows[0]}


class Chains:
    """Chains that run side by side."""

    def __init__(
        self, chains: list[Chain], pool: ThreadPoolExecutor, turn: AbstractContextManager[Any]
    ) -> None:
        self._chains, self._pool, self._turn = chains, pool, turn

    def _each(self, work: Callable[[Chain], Any]) -> list[Any]:
        with self._turn:
            return list(self._pool.map(work, self._chains))

    def tune(self, count: float, depth: int, rescale: bool) -> None:
        """Tune one step size for all, which keeps a chain in an easy corner from diverging later.

        For a normal posterior the gradients' sd is the inverse of the draws', so the two together
        give the scale and the centre from far fewer draws than the draws alone would need. Steps
        curve around that centre, so they would have to be short if it lay far from the posterior.
        """
        history = self._each(lambda chain: chain.tune(max(4, round(count)), depth))
        positions, gradients = np.concatenate(history, axis=1)
        spread, steepness = positions.std(axis=0), gradients.std(axis=0)
        step_size = np.exp(np.mean([np.log(chain.step_size) for chain in self._chains]))
        for chain in self._chains:
            chain.step_size = float(step_size)
            if rescale and np.all(spread * steepness > 0):
                variance = spread / steepness
                chain.rescale(np.sqrt(variance), np.mean(positions - variance * gradients, axis=0))

    def shorten_steps(self) -> None:
        """Shorter steps follow sharper bends."""
        for chain in self._chains:
            chain.step_size *= _SHORTER

    def draw(self, count: int, thin: int = 1, depth: int = MAX_DEPTH) -> Values:
        """Every unknown and derived quantity, and "_stats", each shaped (chain, draw, ...)."""
        parts = self._each(lambda chain: chain.draw(count, thin, depth))
        return {name: np.stack([part[name] for part in parts]) for name in parts[0]}


@contextmanager
def started(fit: Start, count: int, rng: np.random.Generator) -> Iterator[Chains]:
    """Chains that start at draws of the approximation."""
    stop = Event()
    chains = [Chain(fit, own, stop) for own in rng.spawn(count)]
    seconds = min(repeat(partial(fit.energy, chains[0].position), number=1, repeat=10))
    useful = max(1, int(seconds // _LOCKED_SECONDS))
    with ThreadPoolExecutor(min(useful, count, os.cpu_count() or 1)) as pool:
        try:
            yield Chains(chains, pool, _IN_TURN if useful == 1 else nullcontext())
        finally:
            stop.set()  # Ctrl-C reaches only this thread


def sample(fit: Start, sampling: Sampling, watch: Sequence[str]) -> Posterior:
    """Draw until every element of the quantities in `watch` has converged."""
    length = sampling.warmup / (3 if fit.size > FEW_UNKNOWNS and fit.is_sound else 1)
    with started(fit, sampling.chains, np.random.default_rng(sampling.seed)) as chains:
        log.info(Message("warming up"))
        for share, depth in WINDOWS:
            chains.tune(share * length, depth, rescale=True)
        chains.tune(FINAL_WINDOW * length, MAX_DEPTH, rescale=False)
        for retries in range(RETRIES, -1, -1):
            draws = _draw(chains, sampling, watch, may_retry=retries > 0)
            if _divergent(draws) < MAX_DIVERGENT:
                break
            chains.shorten_steps()
    return _posterior(draws, watch)


def _draw(chains: Chains, sampling: Sampling, watch: Sequence[str], may_retry: bool) -> Values:
    """Sample in growing batches, thinning what is stored if it would outgrow memory."""
    log.info(Message("sampling"))

    def must_retry(draws: Values) -> bool:
        return may_retry and _divergent(draws) >= MAX_DIVERGENT

    # The first batch is short, so that steps which are too long are soon found out.
    first = ceil(sampling.draws / 4)
    draws = chains.draw(first)
    if must_retry(draws):
        return draws
    if first < sampling.draws:
        draws = _joined(draws, chains.draw(sampling.draws - first))

    done, thin = sampling.draws, 1
    while done < sampling.max_draws and not must_retry(draws):
        unmixed, r_hat, ess = _unmixed(draws, watch)
        if not unmixed:
            break
        log.info(Message("sampling on (R-hat {r_hat:.3f}, ESS {ess:.0f})", r_hat=r_hat, ess=ess))
        if sum(values.size for values in draws.values()) > MAX_STORED_VALUES / 2:
            draws, thin = _halve(draws), 2 * thin
        growth = np.clip(1.2 * MIN_ESS / ess - 1, 0.4, 1.0)
        count = ceil(min(growth * done, sampling.max_draws - done) / thin)
        draws = _joined(draws, chains.draw(count, thin))
        done += count * thin
    return draws


def _joined(draws: Values, more: Values) -> Values:
    return {name: np.concatenate([draws[name], more[name]], axis=1) for name in draws}


def _halve(draws: Values) -> Values:
    """Keep every second draw, and the statistics of every transition."""
    chains, count, thin, _ = draws["_stats"].shape
    stats = draws["_stats"][:, : count // 2 * 2].reshape(chains, count // 2, 2 * thin, -1)
    return {name: values[:, 1::2] for name, values in draws.items()} | {"_stats": stats}


def _divergent(draws: Values) -> float:
    return float(draws["_stats"][..., 1].mean())


def _unmixed(draws: Values, watch: Sequence[str]) -> tuple[list[str], float, float]:
    """The watched sites that have not mixed, the largest R-hat and the smallest ESS."""
    names, worst_r_hat, worst_ess = [], 1.0, np.inf
    for name in watch:
        r_hats, sizes = mixing(draws[name])
        r_hat, ess = np.nanmax(r_hats, initial=1.0), np.nanmin(sizes, initial=np.inf)
        if r_hat > MAX_R_HAT or ess < MIN_ESS:
            names.append(name)
        worst_r_hat, worst_ess = max(worst_r_hat, float(r_hat)), min(worst_ess, float(ess))
    return names, worst_r_hat, worst_ess


def _posterior(draws: Values, watch: Sequence[str]) -> Posterior:
    warnings = []
    unmixed, r_hat, ess = _unmixed(draws, watch)
    if unmixed:
        warnings.append(
            Message(
                "The fit did not converge for {names} (R-hat {r_hat:.3f}, effective sample size "
                "{ess:.0f}). Do not use its numbers. Simplify the model, or raise "
                "sampling.max_draws.",
                names=listing(unmixed),
                r_hat=r_hat,
                ess=ess,
            )
        )
    if _divergent(draws) >= MAX_DIVERGENT:
        warnings.append(
            Message(
                "The fit did not converge: {share:.1%} of the sampler's steps diverged. Do not "
                "use its numbers. The data may be too thin for this model; simplify it.",
                share=_divergent(draws),
            )
        )
    stats = draws.pop("_stats")
    dims = ("chain", "draw")
    sample_stats = xr.Dataset(
        {
            "acceptance_rate": (dims, stats[..., 0].mean(axis=2)),
            "diverging": (dims, stats[..., 1].any(axis=2)),
            "n_steps": (dims, stats[..., 2].sum(axis=2).astype(int)),
            "energy": (dims, stats[:, :, -1, 3]),
        },
        coords={"chain": np.arange(stats.shape[0]), "draw": np.arange(stats.shape[1])},
    )
    return Posterior(draws, not warnings, warnings, sample_stats)
