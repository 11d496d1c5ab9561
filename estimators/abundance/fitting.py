"""Fit the abundance model, check it, and assemble its result."""

import logging
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wildgrid.estimators import inference as engine
from wildgrid.estimators.abundance import (
    agreement,
    die_offs,
    layers,
    plausibility,
    reliability,
    routes,
    tables,
)
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.checks import Map, Refits
from wildgrid.estimators.abundance.data import (
    RECENT_YEARS,
    AbundanceData,
    Index,
    Options,
    Prior,
    check,
    check_options,
    twins,
)
from wildgrid.estimators.abundance.kills import series_of, sharing_notes
from wildgrid.estimators.abundance.model import model_of
from wildgrid.estimators.abundance.predictions import as_effort, predictions
from wildgrid.estimators.abundance.size import Size
from wildgrid.estimators.abundance.unknowns import COEFFICIENT_SD, Unknowns
from wildgrid.estimators.contract import result_of
from wildgrid.estimators.result import Layer, Result, joint_draws
from wildgrid.estimators.sampling import Posterior, Sampling
from wildgrid.estimators.species import DEER
from wildgrid.estimators.verdicts import verdict_of
from wildgrid.text.messages import Message

log = logging.getLogger("wildgrid.progress")

Draws = dict[str, np.ndarray]


@dataclass(frozen=True)
class _Found:
    """What the checks found."""

    tables: dict[str, pd.DataFrame]
    warnings: list[Message]
    notes: list[Message]
    mohns_rho: float | None


class _Drawn(NamedTuple):
    """What is kept of a posterior. The rest of a large map's takes gigabytes."""

    posterior: Posterior
    """Without its draws."""
    parameters: Draws
    as_sampled: Draws
    joint: Draws
    reliance: reliability.Reliance
    found: _Found


def fit(
    data: AbundanceData, options: Options, sampling: Sampling, map: Map | None = None
) -> Result:
    """See the package's `fit`."""
    check(data)
    check_options(options, data)
    layout, efforts = _laid_out(data, options)
    unknowns = Unknowns(layout)
    layout, start = _explored(layout, unknowns, options, data.last_index_year)
    posterior, named, as_sampled, draws, reliance, found = _drawn(
        layout, unknowns, efforts, options, sampling, start, map
    )
    fixed = {name: float(values.flat[0]) for name, values in named.items() if np.ptp(values) == 0}
    numbers = layout.autumn(draws).sum(axis=1)
    lost = die_offs.shares_lost(draws, layout, unknowns)
    losses = die_offs.described(lost, numbers, layout)
    base_year = options.base_year or int(data.years[-1 - RECENT_YEARS :][0])

    too_dense = plausibility.about_density(draws["total"], layout)
    warnings = [
        *found.warnings,
        *too_dense,
        *plausibility.about_compensation(draws),
        *plausibility.about_growth(draws["total"], layout, is_assumed=options.species is None),
        *plausibility.about_cells(numbers, layout),
    ]
    trend_known = posterior.converged and verdict_of(warnings) == "ok"
    open_size = reliability.open_size(
        reliance, draws["total"], layout, data.last_index_year if trend_known else None
    )
    return result_of(
        "abundance",
        posterior,
        {name: values for name, values in named.items() if name not in fixed},
        _layers(draws, lost, data, layout, base_year),
        warnings=[
            *warnings,
            *open_size,
            *reliability.about_scale(reliance, data, layout.prior, is_open=bool(open_size)),
            *reliability.about_indices(data),
            *reliability.about_years(data),
            *layout.initial.warnings,
            *layout.growth.warnings,
        ],
        notes=[
            *reliability.scale_notes(reliance, layout),
            *reliability.best_survey(numbers, draws["log_rate"], data),
            *die_offs.notes(losses, options.die_offs),
            *sharing_notes(layout.kills),
            *_index_notes(data, efforts),
            *found.notes,
        ],
        tables=tables.land_and_kills(layout, "movement" in draws) | found.tables,
        facts=_facts(data, layout, options)
        | {
            "size_known": not (open_size or too_dense),
            "trend_known": trend_known,
            "base_year": base_year,
            "die_offs": losses,
            "die_off_years": [loss["year"] for loss in losses],
            "density_dependent": "crowding" in draws,
            "fixed": fixed,
            "prior_share": reliance.share,
            "detection_share": reliance.detection,
            "effort_indices": [index.name for index in efforts],
            "mohns_rho": found.mohns_rho,
        },
        as_sampled=as_sampled,
        prior_sd={
            f"{part}_{name}_per_sd": sd
            for part, sd in COEFFICIENT_SD.items()
            for name in getattr(layout, part).names
        },
    )


def _laid_out(data: AbundanceData, options: Options) -> tuple[Layout, list[Index]]:
    """Also gives the indices that only repeat the kills, and so serve as their effort."""
    species, terms = options.species or DEER, options.terms
    series, efforts = series_of(data, terms.effort) if options.kills_follow_numbers else ({}, [])
    left_out = [*efforts, *(copy for _, copy in twins(data.indices))]
    indices = [
        routes.standardised(index) if routes.is_one_series(index) else index
        for index in data.indices
        if not any(index is other for other in left_out)
    ]
    prior = options.prior or Prior.of(species)
    return Layout(replace(data, indices=indices), prior, terms, series, species), efforts


def _explored(
    layout: Layout, unknowns: Unknowns, options: Options, last_seen: int
) -> tuple[Layout, "engine.Approximation"]:
    """Settle by approximate fits what the model takes as given: its guess, and its die-offs."""

    def guessed(trial: Layout, fitted: "engine.Approximation") -> Layout:
        needs_guess = trial.data.zone_kills or "male_refill" in unknowns.declared
        numbers = trial.autumn(fitted.best).sum(axis=0)
        return replace(trial, earlier=numbers) if needs_guess else trial

    log.info(Message("making a first fit"))
    fitted = engine.approximate(model_of(layout, unknowns))
    if (better := guessed(layout, fitted)) is not layout:
        layout, fitted = better, engine.approximate(model_of(better, unknowns), fitted)
    if layout.terms.die_offs:
        layout, fitted = die_offs.locate(layout, unknowns, fitted, options.die_offs, last_seen)
    return guessed(layout, fitted), replace(fitted, earlier=None)


def _drawn(
    layout: Layout,
    unknowns: Unknowns,
    efforts: list[Index],
    options: Options,
    sampling: Sampling,
    start: "engine.Approximation",
    map: Map | None,
) -> _Drawn:
    """Sample, weigh the evidence of the size, check, and allow for the error in detection."""
    posterior = _inferred(layout, unknowns, options, sampling, start)
    every = unknowns.with_fixed(posterior.draws, posterior.draws["total"].shape[:2])
    whole, rng = posterior.approximation, np.random.default_rng(sampling.seed)
    posterior = replace(posterior, draws={}, approximation=None)
    as_sampled = tables.parameters(every, layout, efforts)
    scalars = {name: v for name, v in every.items() if v.ndim == 2 or name == "total"}

    size = Size(every, whole, layout, unknowns)
    every = size.weighed(every, rng)
    as_stated, refits = every["total"], None
    if options.checks:
        refits = Refits.of(layout, unknowns, whole, joint_draws(as_stated), sampling.seed, map)
    found = _checked(_joint(every), layout, efforts, size.disagreement(), refits, rng)

    every = _centred(size.with_detection_error(every, rng))
    reliance = reliability.reliance(scalars, as_stated, every["total"], layout, size.herd_kept)
    parameters = tables.parameters(every, layout, efforts)
    return _Drawn(posterior, parameters, as_sampled, _joint(every), reliance, found)


def _inferred(
    layout: Layout,
    unknowns: Unknowns,
    options: Options,
    sampling: Sampling,
    start: "engine.Approximation",
) -> Posterior:
    """A map with no size is judged by its trend, which is all that it offers.

    The sampler would crawl along the open size, so the approximate fit is tried first.
    """
    model = model_of(layout, unknowns)
    if layout.gives_no_size and len(layout.data.cells) > 1:
        found = engine.infer(model, sampling, ["relative_total"], "approximate", start)
        if found.inference == "approximate" and found.converged:
            note = Message(
                "As these data can give only a trend, the fit is approximate (Laplace's method). "
                "Its trend agrees with a short run of the exact sampler; nothing else was checked."
            )
            return replace(found, notes=[note])
        if found.inference == "nuts" or options.inference == "approximate":
            return found
    return engine.infer(model, sampling, unknowns.watched, options.inference, start)


def _checked(
    draws: Draws,
    layout: Layout,
    efforts: list[Index],
    of_size: agreement.Check,
    refits: Refits | None,
    rng: np.random.Generator,
) -> _Found:
    predicted = predictions(draws, layout)
    predicted += [as_effort(i, draws, layout.autumn(draws).sum(axis=1), layout) for i in efforts]
    drifting = [i for i in layout.data.indices if i.drift and i.scale is None]
    adaptable = {index.name for index in drifting * layout.terms.index_effects + efforts}
    checks = [
        of_size,
        agreement.against_counts(predicted),
        agreement.between_ranges(predicted, layout),
        agreement.between_indices(predicted, adaptable),
    ]
    rho = None
    if refits:
        retrospective, rho = refits.retrospective()
        checks += [retrospective, refits.each_index_left_out()]
    index_fit = pd.concat([one.yearly(rng) for one in predicted], ignore_index=True)
    return _Found(
        {"index_fit": index_fit} | {k: table for one in checks for k, table in one.tables.items()},
        [warning for one in checks for warning in one.warnings],
        [note for one in checks for note in one.notes],
        rho,
    )


def _layers(
    draws: Draws, lost: np.ndarray, data: AbundanceData, layout: Layout, base_year: int
) -> dict[str, Layer]:
    autumn, effect = layout.autumn(draws), draws.get("growth_effect")
    females = autumn[:, 0] if data.by_sex else None
    found = layers.population_layers(
        autumn.sum(axis=1), females, data, layout.kills, effect, base_year
    )
    if layout.terms.die_offs:
        found["die_off"] = layers.die_off_layer(lost, data, die_offs.years_of_steps(layout))
    if "catchability" in draws:
        found["catchability"] = layers.catchability_layer(draws["catchability"], data)
    if yearly := {i.name: routes.yearly_index(i) for i in data.indices if routes.has_routes(i)}:
        found["yearly_index"] = layers.index_layer(yearly)
    return found


def _facts(data: AbundanceData, layout: Layout, options: Options) -> dict[str, Any]:
    """Those that were known before the fit."""
    return {
        "species": layout.species.name,
        "species_assumed": options.species is None,
        "kills_follow_numbers": bool(layout.series),
        "growth_covariates": layout.growth.names,
        "initial_covariates": layout.initial.names,
        "prior": vars(layout.prior),
        "relative_indices": [i.name for i in data.indices if i.scale is None],
        "absolute_indices": [i.name for i in data.indices if i.scale is not None],
        "terms": asdict(layout.terms),
        "size_misfit": layout.size_misfit,
        "by_sex": data.by_sex,
        "typical_density": layout.typical_density,
    }


def _centred(draws: Draws) -> Draws:
    """Move the mean of the cells' effects into the growth rate, which is then the region's."""
    if (effect := draws.get("growth_effect")) is None:
        return draws
    mean = effect.mean(axis=-1)
    return draws | {"log_rate": draws["log_rate"] + mean, "growth_effect": effect - mean[..., None]}


def _joint(draws: Draws) -> Draws:
    return {name: joint_draws(values) for name, values in draws.items()}


def _index_notes(data: AbundanceData, efforts: list[Index]) -> list[Message]:
    return [
        Message(
            "The routes of {index} were combined into one index a year, allowing for which routes "
            "were surveyed.",
            index=index.name,
        )
        for index in data.indices
        if routes.is_one_series(index)
    ] + [
        Message(
            "The counts of {index} are the kills themselves. Its effort was taken as the effort "
            "behind those kills, so that they count once.",
            index=index.name,
        )
        for index in efforts
    ]
