"""A Gaussian approximation to each cell's survivors, from which the sampler's coordinates come."""

from typing import Any

import numpy as np

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.model import (
    HARVEST_DEGREES,
    PRIOR_MEAN,
    Arrays,
    Form,
    harvest_variance,
    harvest_waves,
)


def first_path(layout: Layout) -> np.ndarray:
    """Log survivors, the same each year, of a population that could bear its kills."""
    data = layout.arrays
    kills = (data["hunting"] + data["control"]).mean(axis=0)
    typical = max(kills.sum(), 1) / data["area"].sum() * data["area"]
    return np.broadcast_to(np.log(4 * kills + typical), data["hunting"].shape).copy()


def first_parameters(layout: Layout) -> Arrays:
    """Enough of the parameters to make a first guide."""
    data = layout.arrays
    rows = layout.rows.assign(seen=_seen(layout, np.exp(first_path(layout)) + data["hunting"]))
    sums = rows.groupby("index")[["value", "seen"]].sum()
    scales = np.log(sums["value"] / sums["seen"]).to_numpy()
    scales = np.where(data["scale_sd"] > 1, scales, data["scale_mean"])
    return PRIOR_MEAN | {
        "error": data["typical_error"],
        "log_scale": scales,
        "site_log_scale": np.concatenate([scales, scales[data["route_index"]]]),
        "crowding": data["crowding_mean"],
        "spatial_correlation": 0.7,
        "unsurveyed_deviate": 0.0,
    }


def make_guide(layout: Layout, form: Form, p: Arrays, log_survivors: np.ndarray) -> Arrays:
    """Linearise about this path. Each cell is taken alone, with its neighbours held still.

    The basis makes a cell's precision the identity, and the part of it that comes from the process
    noise diagonal. `shares` says how much of each direction's precision is owed to that noise and
    to each index, so that the coordinates can follow their variances at little cost.
    """
    data, rows = layout.arrays, layout.rows
    survivors = np.exp(log_survivors)
    numbers = survivors + data["hunting"]
    slopes = linearise(p, survivors, data)
    of_numbers, of_grown, carried = survivors / numbers, slopes["of_grown"], slopes["carried"]
    years, noise = np.eye(len(numbers)), p["process_sd"] ** 2
    process = process_precision(slopes, noise)
    information = _information(layout, p, numbers)
    seen = np.zeros((len(p["error"]), rows["slot"].max() + numbers.size))
    np.add.at(seen, (rows["index"], rows["slot"]), information)
    seen = seen[:, : numbers.size].reshape(-1, *numbers.shape)
    weight = seen.sum(axis=0)
    weight[0] += _first_year_precision(p, data, form)
    # The second term is the curvature of the Jacobian in the model's density.
    own = of_numbers**2 * weight + of_grown * (1 - of_grown)
    precision = process + (own.T[:, :, None] + 1e-3) * years
    if form.kills_follow:
        waves = data["cosines"] * of_grown.T[:, None, :]
        weighted = (
            waves * _harvest_precision(p, np.log(numbers + data["control"]), data).T[..., None]
        )
        precision += waves.transpose(0, 2, 1) @ weighted

    factor = np.linalg.cholesky(precision)
    inverse = np.linalg.inv(factor)
    share, rotation = np.linalg.eigh(inverse @ process @ inverse.transpose(0, 2, 1))
    basis = inverse.transpose(0, 2, 1) @ rotation
    shares = np.concatenate(
        [share.T[None], np.einsum("ctj,ktc->kjc", basis**2, of_numbers**2 * seen)]
    )
    # Of an index's variance, only the part beyond counting moves with its error.
    variance = 1 / np.bincount(rows["index"], information) * np.bincount(rows["index"])
    pivots = np.diagonal(factor, axis1=1, axis2=2).T[:-1] ** 2
    site_share = np.bincount(rows["site"], information, len(p["site_log_scale"]))
    return {
        "log_survivors": log_survivors,
        "log_survival": np.maximum(np.log(of_numbers), -1),
        "basis": basis,
        "shares": np.clip(shares, 0, 1 - 1e-9, order="C"),
        "variances": np.append(noise, p["error"] ** 2),
        "floors": np.append(0, np.maximum(variance - p["error"] ** 2, 0)),
        **slopes,
        "other_precision": precision - process,
        "of_indices": of_numbers**2 * seen,
        "own_precision": np.maximum(pivots - carried**2 / noise, 0, order="C"),
        "site_log_scale": p["site_log_scale"],
        "site_share": site_share / site_share.sum(),
    }


def linearise(p: Arrays, survivors: Any, data: Arrays) -> Arrays:
    """How a year's log survivors move its own numbers before control, and the next year's."""
    numbers = survivors + data["hunting"]
    felt = (p["crowding"] * survivors / (data["area"] + p["crowding"] * numbers))[:-1]
    # Above a half, the sampler's change of variables is sure to be one to one.
    return {"of_grown": survivors / (numbers + data["control"]), "carried": (1 - felt).clip(0.55)}


def process_precision(slopes: Arrays, noise: Any) -> Any:
    """(cell, year, year)."""
    years = np.eye(len(slopes["of_grown"]))
    rows = (
        slopes["of_grown"].T[:, 1:, None] * years[1:] - slopes["carried"].T[..., None] * years[:-1]
    )
    return rows.transpose(0, 2, 1) @ rows / noise


def _seen(layout: Layout, numbers: np.ndarray) -> np.ndarray:
    """Effort × density for each observation."""
    data, rows = layout.arrays, layout.rows
    density = np.concatenate([numbers / data["area"], numbers @ data["weights"].T], axis=None)
    return density[rows["slot"]] * np.exp(rows["log_effort"].to_numpy())


def _information(layout: Layout, p: Arrays, numbers: np.ndarray) -> np.ndarray:
    """The curvature of each observation's log likelihood in log density."""
    rows = layout.rows
    mean = _seen(layout, numbers) * np.exp(p["site_log_scale"][rows["site"]])
    size = p["error"][rows["index"]] ** -2
    of_counts = mean * size * (rows["value"] + size) / (mean + size) ** 2
    return np.where(rows["is_count"], of_counts, 1 / (1 / size + rows["cv"] ** 2))


def _first_year_precision(p: Arrays, data: Arrays, form: Form) -> np.ndarray:
    if not form.spatial:
        return data["log_density_sd"] ** -2
    rho = p["spatial_correlation"]
    return (rho * data["degree"] + 1 - rho) / p["initial_sd"] ** 2


def _harvest_precision(p: Arrays, log_grown: np.ndarray, data: Arrays) -> np.ndarray:
    waves = np.asarray(harvest_waves(p, log_grown, data))
    waves = waves - np.average(waves, axis=1, weights=data["hunted"])[:, None]
    variance = np.asarray(harvest_variance(p, data))
    misfit = np.sum(waves**2 / variance, axis=0)
    return data["hunted"] * (HARVEST_DEGREES + len(waves)) / (HARVEST_DEGREES + misfit) / variance
