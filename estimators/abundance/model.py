"""The state-space model as a log density: the herd, and what is seen of it.

Arrays are (year, cell). A term is in the model if its unknown is: `unknowns.py` declares those.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.dynamics import Expected, Growth, Seasons
from wildgrid.estimators.abundance.observations import harvest, indices, mast
from wildgrid.estimators.abundance.priors import Arrays, Priors, log_prior, normal_by_variance
from wildgrid.estimators.inference import Model
from wildgrid.estimators.inference.densities import normal

FIRST_SEX_RATIO_SD = 0.15
DIE_OFF_CV = 0.6
"""How far a year's die-off may be from `Layout.die_offs`, in all its cells alike."""
SCREENING_SPREAD = 1.0
"""While die-offs are looked for, a cell's growth may differ by as much as a trial loss. With less,
the fit can hide a fever in crowding, catchability and the indices' bad years."""
_OF_GROWTH = (
    *("crowding", "process_sd", "movement", "compensation", "demographic_variance"),
    *("recruit_share", "male_survival", "male_refill", "sex_ratio_sd", "sex_ratio_chance"),
)


class IndexForm(NamedTuple):
    """Which animals an index saw, and the kind of its error."""

    season: str
    error: str


class Case(NamedTuple):
    """A check keeps only the first `years`, or does `without` an index."""

    years: int | None = None
    without: str = ""


WHOLE = Case()


def model_of(
    layout: Layout,
    unknowns: Priors,
    case: Case = WHOLE,
    *,
    log_detection: float = 0.0,
    tilt: float = 0.0,
) -> Model:
    """The equations with their data.

    `size.py` probes them: `log_detection` changes the share of the animals that every absolute
    index finds, and the log density gains `tilt` for each unit of `log_size`.
    """
    data, years = layout.data, case.years or len(layout.data.years)
    seen = [indices.arrays(i, layout, years * (i.name != case.without), True) for i in data.indices]
    for rows in seen:
        rows["log_effort"] += rows["is_absolute"] * log_detection
    kills = {name: harvest.arrays(one, layout, years) for name, one in layout.series.items()}
    arrays = layout.arrays(years) | unknowns.arrays
    arrays |= {"indices": seen, "kills": kills, "tilt": tilt}
    form = tuple(IndexForm(index.season, index.error) for index in data.indices)
    return Model(log_density, unknowns.declared, arrays, form, derived)


def log_density(unknowns: Arrays, data: Arrays, form: tuple[IndexForm, ...]) -> Array:
    """The joint log density of everything."""
    p = data["fixed"] | unknowns | _rate(unknowns)
    sexes = seasons(p, data)
    herd = sexes.added_up()
    total = log_prior(p, data["priors"]) + first_year(p, herd, data)
    total += growth_effects(p, herd, data) + later_years(p, sexes, data)
    total += data["tilt"] * log_size(p, data)
    if "catchability" in p:
        total += mast.log_density(p, data)
    for name, rows in data["kills"].items():
        exposed = herd.autumn if name == "hunting" else herd.summer
        total += harvest.log_density(p, name, exposed, rows)
    seen = {}
    for season in dict.fromkeys(index.season for index in form):
        seen[season], pooling = log_densities(p, season, getattr(herd, season), data)
        total += pooling
    for number, (index, rows) in enumerate(zip(form, data["indices"], strict=True)):
        log_seen = seen[index.season][rows["slot"]]
        total += indices.log_density(indices.of_index(p, number), log_seen, rows, index.error)
    # Survivors are the unknowns, so that no population is smaller than its catch. The equations
    # are about log numbers with the kills, hence this Jacobian.
    return total - jnp.log(sexes.autumn[:, 0]).sum() - jnp.log(sexes.summer)[:, 1:].sum()


def derived(p: Arrays, data: Arrays, _form: tuple[IndexForm, ...]) -> Arrays:
    """Each autumn's animals in the region, the earlier ones over the last, and the growth rates."""
    total = seasons(p, data).added_up().autumn.sum(axis=1)
    found = {"total": total, "relative_total": total[:-1] / total[-1]} | _rate(p)
    if "crowding" in p:
        log_rate = (data["fixed"] | found)["log_rate"]
        log_most = log_rate + jnp.log1p(p["crowding"] * data["density_of_rate"])
        crowded = jnp.log1p(p["crowding"] * jnp.exp(data["log_typical_density"]))
        found["log_rates"] = jnp.stack([log_most, log_most - crowded])
    return found


def log_size(p: Mapping[str, Any], data: Arrays, xp: Any = jnp) -> Any:
    """The mean of the cells' log numbers in autumn. Unlike a total, it ties no cells together."""
    autumn = (p["survivors"] + data["hunting"]).sum(axis=-3)
    return xp.sum(data["size_weights"] * xp.log(autumn), axis=(-2, -1))


def _rate(p: Arrays) -> Arrays:
    """The data fix the mean rate of their own years. The lasting one is as unsure as years vary."""
    if "log_mean_rate" not in p:
        return {}
    return {"log_rate": p["log_mean_rate"] - jnp.mean(p.get("year_effect", 0.0))}


def seasons(p: Arrays, data: Arrays) -> Seasons:
    """Add the kills back to the survivors."""
    autumn = p["survivors"] + data["hunting"]
    return Seasons(autumn + data["control"], autumn, p["survivors"])


def expected_summers(p: Arrays, data: Arrays, xp: Any = jnp) -> Expected:
    """What each year but the last leads to, with its own year effect and with no die-off."""
    log_rate = p["log_rate"] + data["growth_covariates"] @ p["growth_coefficients"]
    log_rate += xp.log1p(p.get("crowding", 0.0) * data["density_of_rate"])
    log_rate += p.get("growth_effect", 0.0)
    if "year_effect" in p:
        log_rate += p["year_effect"][:, None]
    growth = Growth(
        xp.exp(log_rate),
        area=data["area"],
        flow=data["flow"] if "movement" in p else None,
        **{name: p[name] for name in _OF_GROWTH if name in p},
    )
    earlier = Seasons(*(animals[:, :-1] for animals in seasons(p, data)))
    return growth.expected(earlier, data["regional_mortality"], xp)


def growth_shortfall(p: Arrays, data: Arrays) -> tuple[np.ndarray, Expected]:
    """log(expected ÷ present) in each summer, and what was expected."""
    expected = expected_summers(p, data, np)
    summer = seasons(p, data).added_up().summer[1:]
    return expected.log_growth - np.log(summer / expected.parents), expected


def die_off_mortality(p: Arrays, data: Arrays) -> tuple[Any, Any]:
    """The mean and the variance of the loss in log numbers."""
    # A year's severity adds to all its struck cells alike. Were it a factor, a sharp front would
    # inflate the whole loss, and the year's effect and the growth rate would rise to match.
    severity = DIE_OFF_CV * p["die_off_severity"][:, None] * data["mean_die_offs"]
    mean = data["die_offs"] * data["expects_loss"] + severity
    spread = SCREENING_SPREAD + data["expects_loss"] * (p["die_off_spread"] - SCREENING_SPREAD)
    return mean, (spread * data["die_offs"]) ** 2


def later_years(p: Arrays, sexes: Seasons, data: Arrays) -> Array:
    """Each summer's animals, and their sexes, against what the year before leads to."""
    expected, known, summer = expected_summers(p, data), data["is_known"], sexes.summer[:, 1:]
    # Years that a check leaves out are cut loose, as Laplace's method is poor for a long forecast.
    total = normal(jnp.log(sexes.survivors) - data["log_rough_numbers"], 1.0, 1 - known)
    residual = jnp.log(sexes.added_up().summer)[1:] - jnp.log(expected.parents)
    residual -= expected.log_growth
    variance = expected.variance + data["sharing_variance"]
    if "die_off_severity" in p:
        loss, loss_variance = die_off_mortality(p, data)
        residual, variance = residual + loss, variance + loss_variance
        total += normal(p["die_off_severity"], 1.0)
    total += normal_by_variance(residual, variance, known[1:])
    if expected.log_sex_ratio is None:
        return total
    first = jnp.log(sexes.autumn[0, 0] / sexes.autumn[1, 0])
    total += normal(first - p["first_sex_ratio"], FIRST_SEX_RATIO_SD)
    residual = jnp.log(summer[0] / summer[1]) - expected.log_sex_ratio
    variance = expected.sex_ratio_variance + data["sexing_variance"]
    return total + normal_by_variance(residual, variance, known[1:])


def growth_effects(p: Arrays, herd: Seasons, data: Arrays) -> Array:
    """The growth rate, and how it differs by year and by cell."""
    total = mast.year_effects(p) if "year_effect" in p else jnp.zeros(())
    if "rate_prior" in data:
        intercept, slope, sd = data["rate_prior"]
        total += normal(p["log_rate"] - intercept - slope * p.get("crowding", 0.0), sd)
    if "growth_effect" in p:
        # Land that holds more animals is crowded later.
        richness = jnp.log((herd.autumn[0] + 1) / data["area"]) - data["log_typical_density"]
        total += normal(p["growth_effect"] - p["growth_on_density"] * richness, p["growth_cell_sd"])
    return total


def first_year(p: Arrays, herd: Seasons, data: Arrays) -> Array:
    """A Leroux CAR field: precision = (ρ × graph Laplacian + (1 − ρ) × identity) / sd²."""
    field = jnp.log(herd.autumn[0] / data["area"]) - p["log_initial"]
    if "spatial_correlation" not in p:
        return normal(field, p["initial_sd"])
    field -= data["initial_covariates"] @ p["initial_coefficients"]
    rho, sd = p["spatial_correlation"], p["initial_sd"]
    steps = field[data["neighbours"][:, 0]] - field[data["neighbours"][:, 1]]
    squares = rho * jnp.sum(steps**2) + (1 - rho) * jnp.sum(field**2)
    log_determinant = jnp.sum(jnp.log(rho * data["eigenvalues"] + 1 - rho))
    return 0.5 * log_determinant - field.size * jnp.log(sd) - 0.5 * squares / sd**2


def log_densities(p: Arrays, season: str, numbers: Array, data: Arrays) -> tuple[Array, Array]:
    """The log density of every cell and year, then of the wider places; and their terms.

    A wide place's animals are added up through subtotals (see `pools.py`).
    """
    by_cell, pools = (jnp.log(numbers) - jnp.log(data["area"])).ravel(), data["pools"].get(season)
    if not pools:
        return by_cell, jnp.zeros(())
    parts = jnp.concatenate([numbers, jnp.exp(p[f"log_{season}_subtotals"])], axis=1)
    sums = jnp.log(jnp.sum(parts[:, pools["parts"]] * pools["weights"], axis=-1))
    subtotals, places = jnp.split(sums, [len(pools["sd"])], axis=1)
    pooling = normal(p[f"log_{season}_subtotals"] - subtotals, pools["sd"])
    return jnp.concatenate([by_cell, places.ravel()]), pooling
