"""One year's step, and the simulator that is built on it."""

import numpy as np
import pytest

from wildgrid.estimators.abundance import Growth, simulate


def test_hunting_comes_before_growth_and_control_after():
    growth = Growth(rate=1.5, crowding=0.025, area=10.0)
    assert growth.step(100.0, 20, 6, np.random.default_rng(0)) == pytest.approx(80 * 1.2 - 6)


def test_an_unhunted_population_settles_at_its_carrying_capacity():
    numbers, rng = np.array([50.0]), np.random.default_rng(0)
    for _ in range(100):
        numbers = Growth(1.41, 0.017, 25.0).step(numbers, 0, 0, rng)
    assert numbers / 25 == pytest.approx(0.41 / 0.017)


def test_killing_more_than_there_are_leaves_none():
    after = Growth(1.2).step([10.0, 10.0], [15, 0], [0, 15], np.random.default_rng(0))
    assert after.tolist() == [0, 0]


def test_a_year_effect_is_shared_by_the_cells_of_a_draw_and_process_noise_is_not():
    growth = Growth(1.0, process_sd=0.1, year_sd=0.2)
    logs = np.log(growth.step(np.ones((20_000, 2)), 0, 0, np.random.default_rng(0)))
    np.testing.assert_allclose(np.cov(logs.T), [[0.05, 0.04], [0.04, 0.05]], rtol=0.05)


def test_taking_draws_leaves_the_fields_that_are_by_cell():
    growth = Growth(np.array([[1.1, 1.2], [1.3, 1.4]]), area=np.array([5.0, 6.0])).take([1])
    assert growth.rate.tolist() == [[1.3, 1.4]]
    assert growth.area.tolist() == [5, 6]


def test_the_simulated_population_obeys_the_state_equation():
    data, truth = simulate(np.random.default_rng(0), (3, 4), 6, growth=Growth(1.25))
    expected = (truth.numbers - data.hunting)[:, :-1] * 1.25 - data.control[:, 1:]
    np.testing.assert_allclose(truth.numbers[:, 1:], expected)
    assert data.surveyed.sum() == 8
