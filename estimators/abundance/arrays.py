"""Lay the data and priors out as the flat arrays that the model's equations index."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wildgrid.estimators.abundance.data import AbundanceData, Index, Prior
from wildgrid.estimators.abundance.simulation import laplacian
from wildgrid.estimators.design_matrix import Standardised, standardise

# The prior sd of a relative index's log scale, which is as good as flat.
RELATIVE_SCALE_SD = 10.0
_TALLY_BLOCK = 384
_OF_VALUES = ("index", "site", "slot", "value", "log_effort", "cv")


@dataclass(frozen=True)
class Layout:
    arrays: dict[str, Any]
    rows: pd.DataFrame
    """One for each observation. Its `site` is its route, or its index where there are none."""
    initial: Standardised
    growth: Standardised


def lay_out(data: AbundanceData, prior: Prior) -> Layout:
    cells, years = data.hunting.shape
    initial = standardise(pd.DataFrame(dict(data.initial_covariates), index=data.cells))
    by_step = {
        name: np.broadcast_to(np.reshape(values, (cells, -1)), (cells, years - 1)).T.ravel()
        for name, values in data.growth_covariates.items()
    }
    growth = standardise(pd.DataFrame(by_step, index=np.tile(data.cells, years - 1)))
    weights = np.concatenate(
        [
            np.empty((0, cells)),
            *(data.weights(i.shares) for i in data.indices if i.shares is not None),
        ]
    )
    rows = _rows(data, len(weights))
    values = rows[~rows["is_count"]]
    graph = laplacian(cells, data.neighbours)
    arrays = {
        "hunting": data.hunting.T.astype(float, order="C"),
        "control": data.control.T.astype(float, order="C"),
        "area": data.habitat_area.astype(float),
        "initial_covariates": initial.values,
        "growth_covariates": growth.values.reshape(years - 1, cells, len(growth.names)),
        "neighbours": data.neighbours.astype(np.int32),
        "degree": graph.diagonal().copy(),
        "eigenvalues": np.maximum(np.linalg.eigvalsh(graph), 0),
        "weights": weights,
        "values": {name: values[name].to_numpy() for name in _OF_VALUES},
        **_counts(rows[rows["is_count"]]),
        **_routes(rows, len(data.indices)),
        **_kills(data),
        **_priors(data, prior),
    }
    return Layout(arrays, rows, initial, growth)


def _rows(data: AbundanceData, wider_places: int) -> pd.DataFrame:
    cells, years = data.hunting.shape
    frames, sites, earlier_places = [], len(data.indices), 0
    for number, index in enumerate(data.indices):
        when = index.year - data.years[0]
        if index.shares is None:
            slot = when * cells + index.place
        else:
            slot = years * cells + when * wider_places + earlier_places + index.place
            earlier_places += len(index.shares)
        site = np.full(len(slot), number)
        if index.route is not None:
            site = sites + np.unique(index.route, return_inverse=True)[1]
            sites = site.max() + 1
        frames.append(_observed(index).assign(index=number, site=site, slot=slot))
    rows = pd.concat(frames, ignore_index=True)
    return rows.astype(dict.fromkeys(("index", "site", "slot"), "int32"))


def _observed(index: Index) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": index.year,
            "value": index.value.astype(float),
            "is_count": index.error == "count",
            "log_effort": 0.0 if index.effort is None else np.log(index.effort),
            "cv": 0.0 if index.cv is None else index.cv,
        }
    )


def _counts(rows: pd.DataFrame) -> dict[str, Any]:
    """The counts, and how often each occurs; padded, so that like data share one compilation.

    A count of nothing, with no effort, is certain and so adds nothing to the likelihood.
    """
    extra = -len(rows) % 2 ** max(len(rows).bit_length() - 3, 0)
    counts = {
        name: np.pad(rows[name].to_numpy(), (0, extra), constant_values=fill)
        for name, fill in {"index": 0, "site": 0, "slot": 0, "value": 0, "log_effort": -100}.items()
    }
    table = pd.DataFrame(counts).groupby(["index", "value"]).size().reset_index(name="times")
    extra = min(-len(table) % _TALLY_BLOCK, len(counts["value"]) - len(table))
    tally = {name: np.pad(table[name].to_numpy(), (0, extra)) for name in table.columns}
    return {"counts": counts, "tally": tally}


def _routes(rows: pd.DataFrame, indices: int) -> dict[str, np.ndarray]:
    on_routes = rows[rows["site"] >= indices]
    variance = np.where(on_routes["is_count"], 1 / (on_routes["value"] + 0.5), on_routes["cv"] ** 2)
    routes = on_routes.assign(precision=1 / (variance + 0.1)).groupby("site")
    route_index = routes["index"].first().to_numpy()
    return {
        "route_index": route_index,
        "route_group": np.unique(route_index, return_inverse=True)[1],
        # Roughly what the data leave of a route's effect; it only shapes the sampler's coordinates.
        "route_variance": 0.02 + 1 / routes["precision"].sum().to_numpy(),
    }


def _kills(data: AbundanceData) -> dict[str, np.ndarray]:
    """The cosines are the eigenvectors of a random walk; the first is a cell's level."""
    kills, years = (data.hunting + data.control).T, len(data.years)
    frequency = np.pi * np.arange(years) / years
    cosines = np.cos(np.outer(frequency, np.arange(years) + 0.5))
    return {
        "log_kills": np.log(kills + 0.5, order="C"),
        "counting_variance": np.mean(1 / (kills + 0.5), axis=0),
        "hunted": data.hunted.astype(float),
        "cosines": cosines / np.linalg.norm(cosines, axis=1, keepdims=True),
        "walk_variance": np.append(0, 1 / (2 - 2 * np.cos(frequency[1:]))),
        "level_variance": years * (frequency == 0.0),
        "unsurveyed": (~data.surveyed).astype(float),
    }


def _priors(data: AbundanceData, prior: Prior) -> dict[str, Any]:
    """The rate's prior is given the crowding, which is how the two are correlated."""
    correlation = prior.correlation if prior.crowding_sd else 0.0
    values = {
        "log_rate_mean": np.log(prior.rate),
        "log_rate_slope": correlation * prior.rate_sd / (prior.crowding_sd or 1.0),
        "log_rate_sd": prior.rate_sd * np.sqrt(1 - correlation**2),
        "crowding_mean": prior.crowding,
        "crowding_sd": prior.crowding_sd,
        "log_density_mean": np.log(prior.density),
        "log_density_sd": prior.density_sd,
        "typical_error": [index.typical_error for index in data.indices],
        "scale_mean": [np.log(index.scale or 1.0) for index in data.indices],
        "scale_sd": [RELATIVE_SCALE_SD if i.scale is None else i.scale_sd for i in data.indices],
    }
    return {name: np.asarray(value, float) for name, value in values.items()}
