"""Find die-offs, such as swine fever and killing winters, and measure them.

Heavy tails would upset Laplace's method, so approximate fits look for the cells and years of a
die-off, and the model then has a loss in those alone. Arrays are (step, cell), where a step leads
from one autumn to the next.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wildgrid.estimators.abundance import model
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.priors import Priors
from wildgrid.estimators.errors import DataError
from wildgrid.estimators.inference import Approximation, approximate
from wildgrid.text.messages import Message, listing

# Losses, as shares of the mortality in the species' usual die-off: one that is worth a trial, the
# one that a trial expects, the least at the centre of a die-off, and the least at its edge.
_SUSPECT, _TRIAL, _CENTRE, _EDGE = 0.35, 0.5, 0.55, 0.3
_SEVERE = 1.1
"""The same, as a patch's mean, above which a loss is not mild."""
_SMALL_PATCH = 55
_SCREENING_STEPS = 6
"""Of the optimiser. Its later steps are slow, and change nothing that matters here."""
_FEW_ANIMALS = 20.0


def years_of_steps(layout: Layout) -> np.ndarray:
    """The fiscal year under which each step's die-off is filed."""
    years = layout.data.years
    return years[:-1] if layout.species.die_off_season == "winter" else years[1:]


def locate(
    layout: Layout, unknowns: Priors, plain: Approximation, stated: Sequence[int], last_seen: int
) -> tuple[Layout, Approximation]:
    """The layout with its die-offs, and a fit of it. `plain` is the fit that has none.

    None is looked for after `last_seen`, the last year with an index: kills alone fall for many
    reasons.
    """

    def refit(trial: Layout, **limit: Any) -> Approximation:
        """A trial that has no optimum is no better than the plain fit."""
        try:
            fit = approximate(model.model_of(trial, unknowns), plain, rough=True, **limit)
        except DataError:
            return plain
        return fit if fit.reached or limit else plain

    years, usual = layout.data.years, -np.log1p(-layout.species.die_off_loss)
    is_stated = np.isin(years_of_steps(layout), stated)
    # A fiscal year runs from spring to spring, and so has a part in two steps.
    tried = np.isin(years[:-1], stated) | np.isin(years[1:], stated)
    # The plain fit can hide a die-off in crowding, catchability and the drift of hunters' indices.
    # One in which every year may differ widely has no need to.
    unit = np.full((len(years) - 1, len(layout.data.cells)), _TRIAL * usual)
    trial = refit(replace(layout, die_offs=unit, is_screening=True), steps=_SCREENING_STEPS)
    near, wide = _local_losses(trial, layout, unknowns, tried)
    tried |= (wide.max(axis=1) > _SUSPECT * usual) & (years[1:] <= last_seen)
    if not tried.any():
        return layout, plain
    if (trial := refit(replace(layout, die_offs=unit * tried[:, None]))) is not plain:
        near, wide = _local_losses(trial, layout, unknowns, tried)

    def fitted(steps: np.ndarray) -> tuple[Layout, Approximation]:
        is_centre = steps[:, None] & ((wide > _CENTRE * usual) | is_stated[:, None])
        struck = _patches(near > _EDGE * usual, is_centre, layout)
        found = replace(layout, die_offs=near * struck)
        fit = refit(found) if struck.any() else plain
        return layout if fit is plain else found, fit

    # Each year is tested beside the others. Left among the ordinary years, one die-off would make
    # those seem to vary so much that another could pass for one of them.
    kept = is_stated | (tried & (wide.max(axis=1) > _CENTRE * usual))
    best = fitted(kept)
    for step in np.argsort(wide.max(axis=1)):
        if kept[step] and not is_stated[step]:
            fewer = kept & (np.arange(len(kept)) != step)
            other = fitted(fewer)
            gain = other[1].point.value - best[1].point.value
            if gain < _least_gain(best[0], step, usual):
                kept, best = fewer, other
    return best


def _least_gain(layout: Layout, step: np.intp, usual: float) -> float:
    """A patch shaped to the data gains something from each of its cells, in any poor year.

    So a mild loss needs the more evidence the wider it is.
    """
    loss = np.zeros(0) if layout.die_offs is None else layout.die_offs[step]
    cells = np.count_nonzero(loss)
    is_mild = loss.sum() < _SEVERE * usual * cells
    return layout.species.die_off_evidence * max(1, is_mild * cells / _SMALL_PATCH)


def shares_lost(draws: Mapping[str, np.ndarray], layout: Layout, unknowns: Priors) -> np.ndarray:
    """(draw, cell, step): the share of the animals that died beyond the usual."""
    data, count = layout.arrays() | unknowns.arrays, len(draws["total"])
    lost = np.zeros((count, *data["die_offs"].shape), np.float32)
    if layout.die_offs is None:
        return lost.swapaxes(1, 2)
    for k in range(count):
        p = {name: values[k] for name, values in draws.items()}
        shortfall, expected = model.growth_shortfall(p, data)
        mean, variance = model.die_off_mortality(p, data)
        # What is left over is the die-off's or ordinary noise, in the ratio of their variances.
        share = variance / (variance + expected.variance + data["sharing_variance"])
        lost[k] = -np.expm1(-np.maximum(mean + share * (shortfall - mean), 0))
    return (lost * (layout.die_offs > 0)).swapaxes(1, 2)


def described(lost: np.ndarray, numbers: np.ndarray, layout: Layout) -> list[dict[str, Any]]:
    """Each die-off: its year, its count of cells, and the share of the region's animals lost."""
    if layout.die_offs is None:
        return []
    survivors = (numbers - layout.kills.hunting.sum(axis=0))[..., :-1]
    regional = np.median((lost * survivors).sum(axis=1) / survivors.sum(axis=1), axis=0)
    return [
        {
            "year": int(years_of_steps(layout)[step]),
            "autumn_after": int(layout.data.years[step + 1]),
            "cells": int(np.count_nonzero(layout.die_offs[step])),
            "share": float(regional[step]),
        }
        for step in np.flatnonzero(layout.die_offs.any(axis=1))
    ]


def notes(found: Sequence[Mapping[str, Any]], stated: Sequence[int]) -> list[Message]:
    """Name the stated years in which the data show no die-off."""
    seen = {die_off["autumn_after"] - earlier for die_off in found for earlier in (0, 1)}
    if not (unseen := sorted(set(stated) - seen)):
        return []
    text = Message(
        "The data show no die-off in {years}, though `die_offs` names it. A loss after the last "
        "autumn cannot be seen until next year's data come.",
        years=listing(unseen),
    )
    return [text]


def _local_losses(
    fit: Approximation, layout: Layout, unknowns: Priors, tried: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The loss against an ordinary year, averaged over neighbours, and over theirs as well."""
    p = unknowns.fixed | {name: np.asarray(value) for name, value in fit.best.items()}
    p = {name: value for name, value in p.items() if name != "year_effect"}
    loss, expected = model.growth_shortfall(p, layout.arrays() | unknowns.arrays)
    weight = expected.parents / (expected.parents + _FEW_ANIMALS)
    if not tried.all():
        loss = loss - np.median(np.average(loss, axis=1, weights=weight)[~tried])
    around = _adjacency(layout)
    # Land with next to no animals shows no loss.
    near = (loss * weight) @ around, np.maximum(weight @ around, around.sum(axis=0) / 4)
    return near[0] / near[1], (near[0] @ around) / (near[1] @ around)


def _patches(is_struck: np.ndarray, is_centre: np.ndarray, layout: Layout) -> np.ndarray:
    """The struck cells that are joined to a centre through other struck cells."""
    around, kept = _adjacency(layout), np.zeros_like(is_struck)
    for step in np.flatnonzero((is_struck & is_centre).any(axis=1)):
        cells = np.flatnonzero(is_struck[step])
        patch = csgraph.connected_components(around[cells][:, cells])[1]
        kept[step, cells] = np.isin(patch, patch[is_centre[step, cells]])
    return kept


def _adjacency(layout: Layout) -> sparse.csr_array:
    """Each cell is also its own neighbour."""
    return layout.adjacency + sparse.eye_array(len(layout.data.cells), format="csr")
