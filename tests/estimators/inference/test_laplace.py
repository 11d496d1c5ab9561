import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import optimize, sparse, stats

from wildgrid.estimators.abundance.simulation import rectangle
from wildgrid.estimators.inference import (
    Model,
    Parameter,
    Scale,
    State,
    approximate,
    map_refits,
    moved,
    response,
)
from wildgrid.estimators.inference.cholesky import Factor, Ordering
from wildgrid.estimators.inference.compiled import Density
from wildgrid.estimators.inference.densities import gamma_2, normal, poisson
from wildgrid.estimators.inference.hessian import Hessian
from wildgrid.estimators.inference.marginal import Point

pytestmark = pytest.mark.slow

YEARS, CELLS = 6, 40


def walks(p, data, counted):
    """A random walk in each cell, with steps that all cells share."""
    x = p["x"]
    prior = normal(x[0] - p["level"], 1.0) + normal(p["year"], 0.3)
    prior += normal(jnp.diff(x, axis=0) - p["year"][:, None], p["step_sd"])
    prior += normal(p["level"], 10.0) - jnp.log(p["step_sd"])
    if counted:
        return prior + poisson(data["y"], x, data["weight"])
    return prior + normal(data["y"] - x, 0.5, data["weight"])


def walks_model(counted, weight=1.0):
    rng = np.random.default_rng(1)
    x = 2 + rng.normal(size=CELLS) + rng.normal(0, 0.4, (YEARS, CELLS)).cumsum(axis=0)
    y = rng.poisson(np.exp(x)) if counted else rng.normal(x, 0.5)
    unknowns = {
        "level": Parameter(0.0),
        "step_sd": Scale(1.0),
        "x": State(np.zeros(x.shape)),
        "year": State(np.zeros(YEARS - 1)),
    }
    return Model(walks, unknowns, {"y": y * 1.0, "weight": weight * np.ones(x.shape)}, counted)


def slopes(p, data, _):
    """Two rates that the data hardly tell from the level, nor from zero."""
    line = p["level"] + data["x"] @ jnp.array([p["rate"], p["share"]])
    prior = gamma_2(p["rate"], 0.3) + gamma_2(p["share"], 0.3)
    return prior + normal(p["z"] - line, 0.02) + normal(data["y"] - p["z"], 0.02)


def slopes_model():
    rng = np.random.default_rng(2)
    x = 1 + 0.02 * rng.normal(size=(30, 2))
    unknowns = {
        "level": Parameter(0.0),
        "rate": Parameter(0.2, lower=0.0),
        "share": Parameter(0.2, lower=0.0, upper=1.0),
        "z": State(np.zeros(30)),
    }
    return Model(slopes, unknowns, {"x": x, "y": rng.normal(x @ [0.2, 0.3], 0.03)})


def exact_energy(parameters, y):
    steps = np.minimum.outer(range(YEARS), range(YEARS))
    own = 1 + np.exp(2 * parameters[1]) * steps + 0.25 * np.eye(YEARS)
    covariance = np.kron(own, np.eye(CELLS)) + np.kron(0.09 * steps, np.ones((CELLS, CELLS)))
    likelihood = stats.multivariate_normal(np.full(y.size, parameters[0]), covariance)
    return -likelihood.logpdf(y.ravel()) + parameters[0] ** 2 / 200


def test_a_normal_model_gets_the_optimum_and_curvature_of_its_closed_form():
    model = walks_model(counted=False)
    fit, y = approximate(model), model.data["y"]
    exact = optimize.minimize(exact_energy, [2.0, -1.0], (y,), "Nelder-Mead", tol=1e-4)
    np.testing.assert_allclose(fit.point.parameters, exact.x, atol=0.005)
    for k, nudge in enumerate(0.01 * np.eye(2)):
        ends = exact_energy(exact.x + nudge, y) + exact_energy(exact.x - nudge, y)
        assert fit.expansion.precision[k, k] == pytest.approx(
            (ends - 2 * exact.fun) / 1e-4, rel=0.03
        )
    assert fit.is_sound


def test_the_gradient_of_a_model_of_counts_is_that_of_its_value():
    density = Density(walks_model(counted=True))
    point = Point(density, Hessian(density), density.start)
    for k, nudge in enumerate(1e-3 * np.eye(2)):
        slope = (point.moved(nudge).value - point.moved(-nudge).value) / 2e-3
        assert point.gradient[k] == pytest.approx(slope, rel=1e-3)


def test_draws_stay_on_the_straight_ridge_of_rates_that_may_be_near_zero():
    model = slopes_model()
    draws = approximate(model).draws(2000, np.random.default_rng(0))
    assert np.log(draws["rate"]).std() > 0.5
    # With a flat prior on the level, the line's middle is known as the mean of 30 values is.
    middle = draws["level"] + np.c_[draws["rate"], draws["share"]] @ model.data["x"].mean(axis=0)
    assert middle.mean() == pytest.approx(model.data["y"].mean(), abs=0.001)
    assert middle.std() == pytest.approx(0.02 * np.sqrt(2 / 30), rel=0.1)


def product(p, *_):
    """The data fix a rate × a size, and say little of either."""
    prior = gamma_2(p["rate"], 1.0) + normal(p["log_size"], 3.0)
    return prior + normal(p["z"] - jnp.log(p["rate"]) - p["log_size"], 0.05) + normal(p["z"], 0.05)


def test_draws_stay_on_the_ridge_of_a_rate_that_is_known_only_in_a_product():
    unknowns = {"rate": Parameter(1.0, lower=0.0), "log_size": Parameter(0.0), "z": State(0.0)}
    draws = approximate(Model(product, unknowns, ())).draws(2000, np.random.default_rng(0))
    assert np.log(draws["rate"]).std() > 0.5
    log_product = np.log(draws["rate"]) + draws["log_size"]
    assert log_product.std() == pytest.approx(0.05 * np.sqrt(2), rel=0.1)


def clumped(p, data, _):
    return normal(p["x"], p["sd"]) + poisson(data["y"], p["x"], 1.0) - jnp.log(p["sd"])


def test_as_a_scale_changes_the_states_follow_their_mean_and_not_their_mode():
    rng = np.random.default_rng(0)
    y = rng.poisson(np.exp(rng.normal(0, 0.5, 2000))) * 1.0
    fit = approximate(Model(clumped, {"sd": Scale(1.0), "x": State(0 * y)}, {"y": y}))
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    found, exact = [], []
    for side in (-1, 1):
        values = fit.values([np.append(side, 0 * y)], 1)
        x = values["sd"] * nodes
        posterior = weights * stats.poisson.pmf(y[:, None], np.exp(x))
        found.append(values["x"].mean())
        exact.append(np.mean(posterior @ x / posterior.sum(axis=1)))
    assert np.diff(found) == pytest.approx(np.diff(exact), abs=0.001)


@pytest.mark.parametrize("model", [walks_model(counted=True), slopes_model()])
def test_the_transport_map_has_the_gradient_and_jacobian_that_it_claims(model):
    fit = approximate(model)
    transport, position = fit.transport, np.random.default_rng(0).normal(size=fit.size)
    nudges = 1e-5 * np.eye(len(position))

    def differences(function, at):
        return np.array([function(at + n)[0] - function(at - n)[0] for n in nudges]) / 2e-5

    slopes = differences(transport.energy, position)
    np.testing.assert_allclose(transport.energy(position)[1], slopes, atol=1e-4)
    volumes = [
        np.linalg.slogdet(differences(transport.forward, at))[1] - transport.forward(at)[1]
        for at in (position, -2 * position)
    ]
    assert volumes[0] == pytest.approx(volumes[1], abs=1e-4)


def test_a_warm_refit_ends_where_a_cold_one_does_and_compiles_nothing():
    first = approximate(walks_model(counted=True))
    assert first.best
    shorter = walks_model(counted=True, weight=(np.arange(YEARS) < YEARS - 1)[:, None])
    events = []
    jax.monitoring.register_event_duration_secs_listener(lambda name, *_, **__: events.append(name))
    warm = approximate(shorter, start=first).best
    assert not [name for name in events if "compile" in name]
    np.testing.assert_allclose(warm["x"], approximate(shorter).best["x"], atol=0.02)
    assert np.abs(warm["x"][-1] - first.best["x"][-1]).max() > 0.3


def without_year(whole, year):
    model = walks_model(counted=True, weight=(np.arange(YEARS) != year)[:, None])
    return approximate(model, whole).draws(5, np.random.default_rng(0))["x"]


def test_refits_that_are_pickled_and_run_side_by_side_give_the_draws_of_those_run_in_turn():
    whole = approximate(walks_model(counted=True))
    refit = partial(without_year, whole)

    def sent(function, cases):
        with ThreadPoolExecutor(3) as pool:
            return list(pool.map(pickle.loads(pickle.dumps(function)), cases))

    side_by_side = map_refits(refit, [0, 2, 5], whole, sent)
    np.testing.assert_array_equal(side_by_side, map_refits(refit, [0, 2, 5], whole))


def test_a_refit_of_no_steps_keeps_the_parameters_and_moves_the_states():
    first = approximate(walks_model(counted=True))
    shorter = walks_model(counted=True, weight=(np.arange(YEARS) < YEARS - 1)[:, None])
    held = approximate(shorter, first, steps=0).best
    assert held["step_sd"] == first.best["step_sd"]
    assert np.abs(held["x"][-1] - first.best["x"][-1]).max() > 0.3


@pytest.mark.parametrize(
    "shape, border", [((1, 1), 0), ((25, 30), 0), ((20, 20), 3), ((1, 300), 1)]
)
def test_the_sparse_factor_agrees_with_dense_algebra(shape, border):
    rng, size = np.random.default_rng(0), shape[0] * shape[1] + border
    matrix = np.zeros((size, size))
    edges = rectangle(shape)
    edges = edges[rng.random(len(edges)) < 0.9]
    matrix[tuple(edges.T)] = rng.normal(size=len(edges))
    matrix[size - border :] = rng.normal(0, 0.1, (border, size))
    matrix += matrix.T
    np.fill_diagonal(matrix, np.abs(matrix).sum(axis=1) + 0.1)
    rows, columns = np.nonzero(np.tril(matrix))
    pattern, in_border = sparse.csr_array(matrix != 0), np.arange(size) >= size - border
    factor = Factor(Ordering(pattern, in_border, rows, columns), matrix[rows, columns])
    right = rng.normal(size=size)
    assert 2 * factor.log_diagonal.sum() == pytest.approx(np.linalg.slogdet(matrix)[1])
    np.testing.assert_allclose(factor.solve(right), np.linalg.solve(matrix, right), atol=1e-9)
    inverse = np.linalg.inv(matrix)[rows, columns]
    np.testing.assert_allclose(factor.inverse_entries(), inverse, atol=1e-9)


def test_probing_columns_in_groups_loses_no_entry_of_the_hessian(monkeypatch):
    density = Density(walks_model(counted=True))
    each = Hessian(density)
    monkeypatch.setattr("wildgrid.estimators.inference.hessian._GROUPS", density.states // 5)
    grouped = Hessian(density)

    def matrix(hessian):
        found = np.zeros((density.states,) * 2)
        found[hessian.rows, hessian.columns] = hessian.entries(density, density.start)
        return found + found.T

    np.testing.assert_allclose(matrix(grouped), matrix(each), atol=1e-9)
    assert len(grouped.rows) < 3 * len(each.rows)
    assert grouped.entries(density, density.start)[~grouped.border[grouped.columns]].all()


def test_the_linear_response_of_a_normal_model_is_exact_at_its_scales():
    model = walks_model(counted=False)
    fit, bump = approximate(model), np.zeros((YEARS, CELLS))
    bump[2, :10] = 0.5
    found = response(fit, replace(model, data=model.data | {"y": model.data["y"] + bump}))

    # The same by generalised least squares, in which the prior of the states is a covariance.
    steps = np.minimum.outer(np.arange(YEARS), np.arange(YEARS))
    own = np.kron(1 + fit.best["step_sd"] ** 2 * steps, np.eye(CELLS))
    prior = own + np.kron(10**2 + 0.3**2 * steps, np.ones((CELLS, CELLS)))
    change = prior @ np.linalg.solve(prior + 0.5**2 * np.eye(bump.size), bump.ravel())
    draws = fit.draws(2, np.random.default_rng(0))
    after = moved(fit, draws, found.step, np.array([1.0, -2.0]))
    np.testing.assert_allclose(
        (after["x"] - draws["x"]).reshape(2, -1), [change, -2 * change], atol=1e-4
    )
    np.testing.assert_allclose(after["step_sd"], draws["step_sd"])
