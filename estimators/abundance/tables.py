"""The parameters and tables of an abundance result, under the names that the manual gives."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.data import Index
from wildgrid.estimators.abundance.observations.indices import of_index
from wildgrid.estimators.abundance.predictions import densities

_RELEASED = ("process_sd", "year_sd", "initial_sd", "spatial_correlation")
_FURTHER = (
    *("movement", "compensation", "growth_cell_sd", "growth_on_density"),
    *("recruit_share", "male_survival", "male_refill", "sex_ratio_sd", "sex_ratio_chance"),
    *("demographic_variance", "catchability_sd", "mast_growth", "mast_survey"),
)
_OF_INDICES = {
    "error": "index_error",
    "route_sd": "route_sd",
    "year_sd": "index_year_sd",
    "drift_sd": "index_drift_sd",
    "power": "index_power",
    "catchability_slope": "index_catchability",
}


def parameters(
    draws: Mapping[str, np.ndarray], layout: Layout, efforts: Sequence[Index]
) -> dict[str, np.ndarray]:
    """Each reported parameter as (chain, draw), from draws that include the fixed ones."""
    rate, named = np.exp(draws["log_rate"]), {}
    if "crowding" in draws:
        # The default's rate is for the typical density; a prior on crowding makes it Rmax.
        at_typical = 1 + draws["crowding"] * layout.typical_density
        named["max_growth"] = rate if layout.prior.density_dependent else rate * at_typical
        named["crowding"] = draws["crowding"]
        rate = named["max_growth"] / at_typical if layout.prior.density_dependent else rate
    named = (
        named | {"growth_rate": rate}
        if layout.prior.density_dependent
        else {"growth_rate": rate} | named
    )
    if len(layout.data.cells) > 1:
        named["initial_density"] = np.exp(draws["log_initial"])
    for part in ("growth", "initial"):
        covariates = getattr(layout, part)
        for number, name in enumerate(covariates.names):
            per_sd = draws[f"{part}_coefficients"][..., number]
            named[f"{part}_{name}"] = per_sd / covariates.sd[number]
            named[f"{part}_{name}_per_sd"] = per_sd
    spreads = _RELEASED if len(layout.data.cells) > 1 else _RELEASED[:1]
    named |= {name: draws[name] for name in spreads}

    for series, label in zip(layout.series, ("harvest", "control"), strict=False):
        for part in ("cell_sd", "drift_sd", "noise_sd", "level_sd"):
            if np.any(draws[f"{series}_{part}"]):
                named[f"{label}_{part}"] = draws[f"{series}_{part}"]
        if layout.series[series].effort is not None:
            named[f"{label}_effort_exponent"] = draws[f"{series}_slopes"][..., 1]
    for number, index in enumerate(layout.data.indices):
        own, name = of_index(draws, number), index.name
        for period in range(index.period.max() + 1):
            label = f"{name},{index.year[index.period == period].min()}" if period else name
            named[f"index_scale[{label}]"] = np.exp(own["log_scale"][..., period])
        for key, label in _OF_INDICES.items():
            if key in own:
                named[f"{label}[{name}]"] = own[key][..., 0]
    for index in efforts:
        numbers = layout.autumn(draws).sum(axis=-3)
        seen = densities(index, numbers, layout) * (1.0 if index.effort is None else index.effort)
        named[f"index_scale[{index.name}]"] = index.value.sum() / seen.sum(axis=-1)
        named[f"index_error[{index.name}]"] = named["harvest_noise_sd"]
        if index.route is not None:
            named[f"route_sd[{index.name}]"] = named["harvest_cell_sd"]
    return named | {name: draws[name] for name in _FURTHER if name in draws}


def land_and_kills(layout: Layout, moves: bool) -> dict[str, pd.DataFrame]:
    """What `dynamics` needs besides the draws, and the kills as the fit took them."""
    data, kills = layout.data, layout.kills
    hunting, control = kills.hunting.sum(axis=0), kills.control.sum(axis=0)
    cells = {
        "cell": data.cells,
        "area": data.area,
        "habitat_area": data.habitat_area,
        "last_hunting": hunting[:, -1],
        "last_control": control[:, -1],
    }
    for k, name in enumerate(layout.growth.names):
        values = np.reshape(data.growth_covariates[name], (len(data.cells), -1))
        held = _held_at(values)
        cells[f"{name}_standardised"] = (held - layout.growth.mean[k]) / layout.growth.sd[k]
        if values.shape[1] > 1:
            cells[f"{name}_held_at"] = held
    amounts = {"hunting": hunting, "control": control}
    if data.by_sex:
        amounts |= {"female_hunting": kills.hunting[0], "female_control": kills.control[0]}
    keys = {
        "cell": np.repeat(data.cells, len(data.years)),
        "year": np.tile(data.years, len(hunting)),
    }
    tables = {
        "cells": cells,
        "kills": {"year": data.years} | {name: v.sum(axis=0) for name, v in amounts.items()},
        "cell_kills": keys | {name: values.ravel() for name, values in amounts.items()},
    }
    if moves:
        ends = data.cells[data.neighbours]
        tables["borders"] = {
            "cell": ends[:, 0],
            "neighbour": ends[:, 1],
            "exchange": layout.exchange,
        }
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}


def _held_at(values: np.ndarray) -> np.ndarray:
    """By cell, the value of a covariate (cell, year) in the years to come.

    That is its mean, unless it has one value in most years: it then marks events, such as an
    outbreak, which a projection should not spread over every year.
    """
    median = np.median(values, axis=1)
    marks_events = np.mean(values == median[:, None]) > 0.5
    return median if marks_events else values.mean(axis=1)
