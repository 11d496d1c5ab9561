from concurrent.futures import ThreadPoolExecutor

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from scipy import stats

from wildgrid.estimators import nuts
from wildgrid.estimators.diagnostics import mixing
from wildgrid.estimators.notices import DataError
from wildgrid.estimators.sampling import Sampling


def counts_model(counts, _options):
    rate = numpyro.sample("rate", dist.Gamma(2.0, 0.5))
    numpyro.deterministic("double", 2 * rate)
    numpyro.sample("counts", dist.Poisson(rate), obs=counts)


def normal_model(data, _options):
    x = numpyro.sample("x", dist.ImproperUniform(dist.constraints.real, (), data["mean"].shape))
    numpyro.factor("density", -0.5 * jnp.sum((data["whitener"] @ (x - data["mean"])) ** 2))


def standard_normal_model(zeros, _options):
    x = numpyro.sample("x", dist.Normal(zeros, 1))
    numpyro.deterministic("first", x[:3])


def two_peaks_model(gap, _options):
    x = numpyro.sample("x", dist.Normal(0, 100))
    numpyro.factor("peaks", jnp.logaddexp(-200 * (x - gap) ** 2, -200 * (x + gap) ** 2))


COUNTS = np.array([0, 3, 1])


def fit_counts(counts=COUNTS, **sampling):
    return nuts.sample(counts_model, counts, sampling=Sampling(**sampling), watch=["rate"])


def test_draws_follow_the_conjugate_posterior():
    posterior = fit_counts(draws=3000)
    exact = stats.gamma(2 + COUNTS.sum(), scale=1 / 3.5)
    assert posterior.converged
    assert stats.kstest(posterior.draws["rate"][:, ::10].ravel(), exact.cdf).pvalue > 0.01
    assert posterior.draws["rate"].std() == pytest.approx(exact.std(), rel=0.04)
    np.testing.assert_allclose(posterior.draws["double"], 2 * posterior.draws["rate"])


def test_a_seed_gives_the_same_draws_also_beside_another_fit():
    with ThreadPoolExecutor(3) as pool:
        first, again, other = pool.map(lambda seed: fit_counts(seed=seed).draws["rate"], [1, 1, 2])
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first[:, :10], other[:, :10])


def test_a_whitened_posterior_is_sampled_exactly_without_going_round_in_circles():
    # At this size 7 steps make about half a turn and 15 a whole one, which NUTS fails to notice.
    posterior = nuts.sample(
        standard_normal_model, np.zeros(250), sampling=Sampling(), watch=["first"], whitened=True
    )
    assert posterior.converged
    assert posterior.sample_stats["n_steps"].max() <= 15
    assert posterior.draws["x"].std() == pytest.approx(1, abs=0.01)
    assert (np.abs(posterior.draws["x"]) > 1.96).mean() == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize("dense", [False, True])
def test_a_correlated_normal_on_very_unlike_scales_is_recovered(dense):
    sd = np.array([1e-3, 1.0, 50.0, 2.0])
    correlation = 0.9 ** np.abs(np.subtract.outer(range(4), range(4)))
    mean = np.array([0.5, -3.0, 100.0, 0.0])
    whitener = np.linalg.inv(np.linalg.cholesky(correlation * np.outer(sd, sd)))
    posterior = nuts.sample(
        normal_model,
        {"mean": mean, "whitener": whitener},
        sampling=Sampling(draws=2000),
        watch=["x"],
        dense=dense,
    )
    scores = ((posterior.draws["x"] - mean) / sd).reshape(-1, 4)
    np.testing.assert_allclose(scores.mean(axis=0), 0, atol=0.1)
    np.testing.assert_allclose(np.cov(scores.T), correlation, atol=0.1)
    # The first mean is 500 sds from zero, so steps must curve around the posterior to be long.
    assert posterior.sample_stats["n_steps"].mean() < 20


def test_a_short_run_goes_on_until_it_has_enough_effective_draws():
    posterior = fit_counts(draws=20)
    assert posterior.converged
    assert mixing(posterior.draws["rate"])[1] >= 400


def test_a_long_run_thins_what_it_stores_and_still_counts_every_step(monkeypatch):
    monkeypatch.setattr("wildgrid.estimators.inference.nuts.MAX_STORED_VALUES", 1000)
    posterior = fit_counts(draws=21, max_draws=300)
    assert posterior.draws["rate"].shape[1] < 100
    assert posterior.sample_stats["n_steps"].sum() > 4 * 250


def test_chains_stuck_on_different_peaks_are_reported():
    sampling = Sampling(chains=8, warmup=60, draws=100, max_draws=200)
    posterior = nuts.sample(two_peaks_model, 0.3, sampling=sampling, watch=["x"])
    assert not posterior.converged
    assert "did not converge for x" in str(posterior.warnings[0])


def test_impossible_data_is_refused():
    with pytest.raises(DataError, match="cannot explain"):
        fit_counts(np.array([0.0, np.inf, 1.0]))
