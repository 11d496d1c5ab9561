"""Run chains of NUTS until they have converged, or until it is clear that they will not."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
import xarray as xr

from wildgrid.estimators.diagnostics import MAX_DIVERGENT, MAX_R_HAT, MIN_ESS, mixing
from wildgrid.estimators.inference.chains import FEW_UNKNOWNS, MAX_DEPTH, Chains, started
from wildgrid.estimators.inference.laplace import Approximation
from wildgrid.estimators.inference.model import Values
from wildgrid.estimators.inference.progress import Progress
from wildgrid.estimators.sampling import Posterior, Sampling
from wildgrid.text.messages import Message, listing

# Warm-up windows as (share of the warm-up, deepest tree). Early trees are cut short, since long
# ones are wasted until the scale is roughly known.
WINDOWS = ((0.1, 5), (0.2, 7), (0.4, MAX_DEPTH))
FINAL_WINDOW = 0.3
SHORTENINGS, _SHORTER = 6, 0.72
"""How often, and by what factor, steps are shortened while transitions diverge."""
STEPS_PER_DRAW = 64
"""A chain may take this many gradients for each transition that `Sampling` allows it."""
MAX_STORED_VALUES = 100_000_000


class _Mixing(NamedTuple):
    unmixed: list[str]
    r_hat: float
    """The largest."""
    ess: float
    """The smallest."""


def sample(fit: Approximation, sampling: Sampling, watch: Sequence[str]) -> Posterior:
    """Draw until every element of the quantities in `watch` has converged."""
    # With many unknowns, a posterior is so close to its approximation that it needs less warm-up.
    length = sampling.warmup / (3 if fit.size > FEW_UNKNOWNS and fit.is_sound else 1)
    progress = Progress(Message("warming up"), sampling.chains * (length + sampling.draws))
    budget = STEPS_PER_DRAW * (sampling.warmup + max(sampling.draws, sampling.max_draws))
    rng = np.random.default_rng(sampling.seed)
    with started(fit, sampling.chains, rng, progress, budget) as chains:
        for share, depth in WINDOWS:
            chains.adapt(share * length, depth, rescale=True)
        chains.adapt(FINAL_WINDOW * length, MAX_DEPTH, rescale=False)
        progress.stage = Message("sampling")
        return _posterior(*_draw(chains, sampling, watch))


def _draw(chains: Chains, sampling: Sampling, watch: Sequence[str]) -> tuple[Values, _Mixing, bool]:
    """Sample in batches. Gives the draws, their mixing, and whether the fit gave up as hopeless.

    The limits count draws and gradients, not seconds, so that a seed gives one result anywhere.
    """
    most = max(sampling.draws, sampling.max_draws)
    draws: Values = {}
    done, goal, thin, shortenings = 0, sampling.draws, 1, 0
    while True:
        # Short batches, so that steps which are too long are soon found out.
        count = ceil(min(goal - done, max(sampling.draws, done) / 4) / thin)
        chains.progress.planned = chains.transitions + sampling.chains * (goal - done)
        batch = chains.draw(count, thin)
        draws, done = _joined(draws, batch), done + count * thin
        is_spent, divergent = chains.steps_left <= 0, _divergent(draws)
        if min(_divergent(batch), divergent) >= MAX_DIVERGENT * 0.7 and shortenings < SHORTENINGS:
            chains.scale_steps(_SHORTER)
            shortenings += 1
            if divergent >= 2 * MAX_DIVERGENT and not is_spent:
                draws, done, goal, thin = {}, 0, sampling.draws, 1
                continue
        if done < goal and not is_spent:
            continue

        mixed = _mixing(draws, watch)
        if done >= most or not (mixed.unmixed or divergent >= MAX_DIVERGENT):
            return draws, mixed, False
        # The effective draws at the end of the run, at the pace so far.
        costliest = draws["_stats"][..., 2].sum(axis=(1, 2)).max()
        reach = min(most / done, 1 + chains.steps_left / costliest)
        is_stuck = done >= 2 * sampling.draws and mixed.ess * reach < MIN_ESS / 2 < done
        if is_spent or is_stuck or (divergent >= 2 * MAX_DIVERGENT and shortenings == SHORTENINGS):
            return draws, mixed, True
        chains.progress.stage = Message(
            "sampling on (R-hat {r_hat:.3f}, ESS {ess:.0f})", r_hat=mixed.r_hat, ess=mixed.ess
        )
        if sum(values.size for values in draws.values()) > MAX_STORED_VALUES / 2:
            draws, thin = _halved(draws), 2 * thin
        goal = min(ceil(done * np.clip(1.2 * MIN_ESS / mixed.ess, 1.25, 2.0)), most)


def _joined(draws: Values, more: Values) -> Values:
    return {name: np.concatenate([draws[name], more[name]], axis=1) for name in draws} or more


def _halved(draws: Values) -> Values:
    """Keep every second draw, and the statistics of every transition."""
    chains, count, thin, _ = draws["_stats"].shape
    stats = draws["_stats"][:, : count // 2 * 2].reshape(chains, count // 2, 2 * thin, -1)
    return {name: values[:, 1::2] for name, values in draws.items()} | {"_stats": stats}


def _divergent(draws: Values) -> float:
    """The share of the stored draws on whose way a transition diverged."""
    return float(draws["_stats"][..., 1].any(axis=2).mean())


def _mixing(draws: Values, watch: Sequence[str]) -> _Mixing:
    names, worst_r_hat, worst_ess = [], 1.0, np.inf
    for name in dict.fromkeys(watch):
        r_hats, sizes = mixing(draws[name])
        r_hat, ess = np.nanmax(r_hats, initial=1.0), np.nanmin(sizes, initial=np.inf)
        if r_hat > MAX_R_HAT or ess < MIN_ESS:
            names.append(name)
        worst_r_hat, worst_ess = max(worst_r_hat, float(r_hat)), min(worst_ess, float(ess))
    return _Mixing(names, worst_r_hat, worst_ess)


def _posterior(draws: Values, mixed: _Mixing, gave_up: bool) -> Posterior:
    warnings, divergent = [], _divergent(draws)
    remedy = Message(
        "Look for an index that is given twice or that contradicts the others, and for values in "
        "the wrong unit. Then try fewer covariates or indices."
    )
    if mixed.unmixed:
        stopped = Message(
            "It was stopped early, as it was making too little progress. {remedy}", remedy=remedy
        )
        warnings.append(
            Message(
                "The fit did not converge for {names} (R-hat {r_hat:.3f}, effective sample size "
                "{ess:.0f}). Do not use its numbers. {advice}",
                names=listing(mixed.unmixed),
                r_hat=mixed.r_hat,
                ess=mixed.ess,
                advice=stopped
                if gave_up
                else Message("Raise sampling.max_draws, or simplify the model."),
            )
        )
    if divergent >= MAX_DIVERGENT:
        warnings.append(
            Message(
                "The fit did not converge: {share:.1%} of the sampler's steps diverged. Do not "
                "use its numbers. The data may be too thin for this model. {remedy}",
                share=divergent,
                remedy=remedy,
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
