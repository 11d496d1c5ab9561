"""What any index is expected to show: scale × effort × density, by route and by year."""

from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.data import DETECTION_SD, AbundanceData, Index
from wildgrid.estimators.abundance.observations import counts, measurements
from wildgrid.estimators.abundance.priors import (
    Arrays,
    Priors,
    normal_by_variance,
    random_walk_basis,
)
from wildgrid.estimators.inference.densities import normal

KINDS = {"count": counts, "lognormal": measurements}
"""By `Index.error`."""
RELATIVE_SCALE_SD = 10.0
"""Of a relative index's log scale, which is as good as flat."""
_LEAST_YEAR_SD = 0.01
# Habits change steadily as well as at random: the sd of their trend, against the yearly step.
_STEADY_DRIFT = 0.5


def declare(priors: Priors, layout: Layout, number: int) -> None:
    """The unknowns of one index, each with its number in its name."""
    index, years = layout.data.indices[number], len(layout.data.years)

    def own(name: str) -> str:
        return f"{name}[{number}]"

    priors.gamma(own("error"), [index.typical_error])
    if (labels := route_labels(index, layout)) is not None:
        if index.route is not None:
            priors.gamma(own("route_sd"), [0.5])
        else:
            # Blocks that name no route are taken to stand for their cell fairly well.
            priors.inverse_gamma(own("route_sd"), [0.25 if index.scale is None else 0.12])
        priors.states(own("route"), len(np.unique(labels)))
    if index.scale is not None:
        priors.normal(own("log_scale"), [np.log(index.scale)], scale_sd(index, layout))
        return
    scale = np.log(index.rate / layout.typical_density)
    priors.normal(own("log_scale"), np.full(index.period.max() + 1, scale), RELATIVE_SCALE_SD)
    if index.by_traps and layout.has_catchability:
        priors.normal(own("catchability_slope"), [1.0], 0.35)
    if not layout.terms.index_effects:
        return
    if is_repeated := len(index.year) > len(np.unique(index.year)):
        priors.inverse_gamma(own("year_sd"), [0.05])
    if is_repeated or index.drift:
        priors.inverse_gamma(own("drift_sd"), [0.04 if index.drift else 0.008])
        priors.states(own("year"), years)
    if index.drift:
        priors.normal(own("power"), [1.0], 0.25)


def scale_sd(index: Index, layout: Layout) -> float:
    """The sd of an absolute index's log scale within the fit. `size.py` adds the rest."""
    unstated = DETECTION_SD * (layout.terms.detection_error and not layout.detection_is_assumed)
    stated = index.detection_sd
    return float(np.hypot(index.scale_sd, unstated if stated is None else stated))


def route_labels(index: Index, layout: Layout) -> np.ndarray | None:
    """What has a lasting effect: its routes or else, if it returns to them, its places."""
    places = len(np.unique(index.place))
    if index.route is None and layout.terms.index_effects and index.cell_effects:
        return index.place if 1 < places < len(index.place) else None
    return index.route


def arrays(index: Index, layout: Layout, years: int, padded: bool = False) -> Arrays:
    """Its observations, of which only those of the first `years` have weight.

    Padding with rows of no weight lets like data share compiled code.
    """
    data, labels = layout.data, route_labels(index, layout)
    when = index.year - data.years[0]
    slot = when * len(data.cells) + index.place
    if index.shares is not None:
        alike = [i.shares if i.season == index.season else None for i in data.indices]
        wide = [0 if shares is None else len(shares) for shares in alike]
        earlier = sum(wide[: [i.name for i in data.indices].index(index.name)])
        slot = data.hunting.size + when * sum(wide) + earlier + index.place
    columns = {
        "slot": slot,
        "year": when,
        "route": 0 * when if labels is None else np.unique(labels, return_inverse=True)[1],
        "period": index.period,
        "value": index.value.astype(float),
        "log_effort": np.zeros(len(when)) if index.effort is None else np.log(index.effort),
        "cv": np.zeros(len(when)) if index.cv is None else index.cv,
    }
    if index.season == "survivors" and np.any(np.less(index.after_hunt, 1)):
        hunted = densities(index, layout.kills.hunting.sum(axis=0), data)
        columns["yet_to_be_hunted"] = (1 - index.after_hunt) * hunted
    extra = padded * (-len(when) % 2 ** max(len(when).bit_length() - 3, 0))
    rows: Arrays = {name: np.pad(column, (0, extra), "edge") for name, column in columns.items()}
    rows["weight"] = np.pad(1.0 * (when < years), (0, extra))
    rows["cosines"], rows["walk"] = random_walk_basis(len(data.years), len(data.years))
    if index.drift:
        rows["walk"] += (_STEADY_DRIFT * rows["cosines"] @ (data.years - data.years.mean())) ** 2
    rows["log_typical_density"] = np.log(layout.typical_density)
    rows["is_absolute"] = float(index.scale is not None)
    return rows | KINDS[index.error].arrays(index, layout, rows)


def densities(index: Index, animals: np.ndarray, data: AbundanceData) -> np.ndarray:
    """(..., observation): the density of these animals, (..., cell, year), where each was made."""
    when = index.year - data.years[0]
    if index.shares is None:
        return animals[..., index.place, when] / data.habitat_area[index.place]
    return (data.weights(index.shares) @ animals)[..., index.place, when]


def of_index(p: Mapping[str, Any], number: int) -> Arrays:
    """The unknowns that bear on one index, without its number in their names."""
    suffix = f"[{number}]"
    own = {name.removesuffix(suffix): v for name, v in p.items() if name.endswith(suffix)}
    return own | ({"catchability": p["catchability"]} if "catchability_slope" in own else {})


def log_expected(own: Mapping[str, Any], log_density: Any, rows: Mapping[str, Any]) -> Any:
    """scale × effort × density^power × the route's factor × the year's, for each observation."""
    scale = own["log_scale"]
    found = scale[..., rows["period"]] if scale.shape[-1] > 1 else scale
    found = found + rows["log_effort"] + log_density
    if "power" in own:
        found += (own["power"] - 1) * (log_density - rows["log_typical_density"])
    if "catchability" in own:
        found += (own["catchability_slope"] * own["catchability"])[..., rows["year"]]
    for effect in ("route", "year"):
        if effect in own:
            found += own[effect][..., rows[effect]]
    return found


def log_density(own: Arrays, log_seen: Array, rows: Arrays, error: str) -> Array:
    """Of its observations, and of its effects of routes and years."""
    total = jnp.zeros(())
    if "yet_to_be_hunted" in rows:
        log_seen = jnp.log(jnp.exp(log_seen) + rows["yet_to_be_hunted"])
    if "route" in own:
        # On an absolute index, the routes' factors average 1.
        mean = -rows["is_absolute"] * own["route_sd"] ** 2 / 2
        total += normal(own["route"] - mean, own["route_sd"])
    if "year" in own:
        variance = own.get("year_sd", _LEAST_YEAR_SD) ** 2 + own["drift_sd"] ** 2 * rows["walk"]
        total += normal_by_variance(rows["cosines"] @ own["year"], variance)
    return total + KINDS[error].log_density(log_expected(own, log_seen, rows), own["error"], rows)
