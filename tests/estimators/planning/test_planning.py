"""Projections, culls and allocations, against closed forms and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from wildgrid.estimators.abundance import Dynamics, Growth
from wildgrid.estimators.planning import (
    Budget,
    Effort,
    Gear,
    Outlook,
    Quota,
    Target,
    allocate,
    solve_cull,
    spread,
)


def outlook_of(numbers, years=5, hunting=0.0, control=0.0, rate=1.2, process_sd=0.0):
    numbers = np.atleast_2d(np.array(numbers, float))
    ones = np.ones(numbers.shape[1])
    cells = np.arange(len(ones)).astype(str)
    growth = Growth(rate, process_sd=process_sd)
    start = Dynamics(cells, 2020, 25 * ones, numbers, hunting * ones, control * ones, growth)
    return Outlook(start, 2020 + years)


def target_of(limit, cells=1, probability=0.8):
    return Target(np.array([limit]), np.ones((cells, 1)), probability, np.ones(cells, bool))


def gear_of(outlook, rate, exponent=1.0, wariness=0.0, last_effort=0.0, last_catch=0.0):
    ones = np.ones_like(outlook.start.numbers)
    base = np.log(rate) * np.ones((outlook.seasons, *ones.shape))
    by_draw = ones[:, :1] * exponent, ones[:, :1] * wariness
    return Gear(base, *by_draw, last_effort * ones[0], last_catch * ones[0], 1000)


def test_a_quota_is_taken_before_and_after_the_count_as_last_years_was():
    outlook = outlook_of([1000], years=2, hunting=150, control=50)
    future = outlook.project(Quota.like_last_year(outlook, 400))
    first = (1000 - 150) * 1.2 - 100
    np.testing.assert_allclose(future.numbers[0, 0], [1000, first, (first - 300) * 1.2 - 100])
    np.testing.assert_allclose(future.catch[0, 0], [200, 400, 400])


def test_a_scenario_keeps_last_years_harvest_rates_in_proportion():
    outlook = outlook_of([1000, 1000, 1000], hunting=np.array([0, 100, 200]))
    future = outlook.project(Quota.like_last_year(outlook, 300))
    rates = future.catch[0, :, 1:] / future.numbers[0, :, 1:]
    np.testing.assert_allclose(rates[2], 2 * rates[1])
    np.testing.assert_allclose(future.catch[0].sum(axis=0), 300)
    assert not rates[0].any()


def test_a_quota_above_what_is_there_is_cut_and_the_shortfall_is_told():
    outlook = outlook_of([1000], years=1)
    future = outlook.project(Quota.like_last_year(outlook, 1440))
    assert future.catch[0, 0, 1] == pytest.approx(0.6 * 1200)
    assert future.shortfall == pytest.approx(0.5)


def test_the_cull_is_the_closed_form_at_the_draws_quantile():
    numbers = stats.norm(10_000, 1000).ppf((np.arange(1000) + 0.5) / 1000)[:, None]
    cull = solve_cull(outlook_of(numbers), target_of(5000))
    # N[5] = N·λ⁵ − K·(λ + λ² + λ³ + λ⁴), as the last year's hunting follows the count.
    expected = (numbers[799, 0] * 1.2**5 - 5000) / sum(1.2**k for k in range(1, 5))
    assert cull.animals[0] == np.ceil(expected)
    assert cull.chance[0] == 0.8


def test_a_solved_cull_succeeds_as_often_as_asked_under_fresh_luck():
    outlook = outlook_of(np.full((4000, 2), 5000), process_sd=0.15)
    target = target_of(5000, cells=2)
    quota = Quota.like_last_year(outlook, solve_cull(outlook, target).animals[0])
    assert target.met(replace(outlook, seed=7).project(quota)).mean() == pytest.approx(
        0.8, abs=0.025
    )


def test_a_target_that_is_met_anyway_needs_no_cull():
    assert solve_cull(outlook_of([1000], rate=0.8), target_of(500)).animals[0] == 0


def test_each_zone_gets_its_own_cull_and_a_refuge_puts_one_out_of_reach():
    outlook = outlook_of([1000, 1000, 1000])
    zones = np.array([[1, 0], [0, 1], [0, 1]], float)
    cull = solve_cull(outlook, Target(np.array([500, 1000]), zones, 0.8, np.array([1, 1, 0], bool)))
    assert cull.animals[0] == solve_cull(outlook_of([1000]), target_of(500)).animals[0]
    assert np.isnan(cull.animals[1])
    assert list(cull.chance) == [1, 0]
    assert not cull.future.catch[0, 2].any()


def test_effort_becomes_catch_through_abundance_and_wariness():
    outlook = outlook_of([1000], years=2)
    gear = gear_of(outlook, 0.01, exponent=0.8, wariness=-0.02)
    future = outlook.project(Effort(outlook, {"gun": gear}, {"gun": np.full((2, 1), 100)}))
    first = 0.01 * 1200**0.8 * 100
    second = 0.01 * 100**-0.02 * ((1200 - first) * 1.2) ** 0.8 * 100
    np.testing.assert_allclose(future.catch[0, 0, 1:], [first, second])


@pytest.mark.parametrize(("explained", "goes_on"), [(60, 90), (100, 50), (150, 0)])
def test_with_no_effort_only_the_kills_that_effort_did_not_explain_go_on(explained, goes_on):
    outlook = outlook_of([1000], hunting=100, control=50)
    gears = {"gun": gear_of(outlook, 0.001, last_catch=explained)}
    future = outlook.project(Effort(outlook, gears, {"gun": np.zeros((5, 1))}))
    np.testing.assert_allclose(future.catch[0, 0, 1:], goes_on)


def left(outlook, effort):
    return outlook.project(effort).numbers[..., -1].sum()


def test_the_allocation_matches_brute_force():
    outlook = outlook_of([1000, 600, 300])
    gears = {"gun": gear_of(outlook, np.array([1, 1.5, 2.5]) / 1000)}
    best = allocate(outlook, gears, Budget({"gun": 400}, {"gun": np.full(3, 400)}))
    shares = [(a, b, 400 - a - b) for a in range(0, 401, 10) for b in range(0, 401 - a, 10)]
    tried = [left(outlook, Effort(outlook, gears, {"gun": np.tile(s, (5, 1))})) for s in shares]
    assert left(outlook, best) <= 1.002 * min(tried)


def test_the_allocation_keeps_to_budgets_caps_and_closures_and_beats_both_patterns():
    rng = np.random.default_rng(0)
    outlook = outlook_of(rng.lognormal(5.5, 0.6, 30))
    gears = {
        "gun": gear_of(outlook, rng.lognormal(-5.5, 0.4, 30), 0.8, -0.015, rng.gamma(2, 30, 30)),
        "trap": gear_of(outlook, rng.lognormal(-6, 0.4, 30), 0.5, 0, rng.gamma(2, 300, 30)),
    }
    is_open = np.arange(30) >= 5
    budget = Budget({"gun": 2000, "trap": 15000}, {"gun": 150 * is_open, "trap": 1500 * is_open})
    patterns = [{k: g.last_effort for k, g in gears.items()}, dict.fromkeys(gears, np.ones(30))]
    best, *others = (
        allocate(outlook, gears, budget),
        *(spread(outlook, gears, budget, p) for p in patterns),
    )
    for plan in (best, *others):
        for name, days in plan.days.items():
            np.testing.assert_allclose(days.sum(axis=1), budget.days[name])
            assert ((days >= 0) & (days <= budget.caps[name])).all()
    assert left(outlook, best) < 0.95 * min(left(outlook, plan) for plan in others)


def test_a_pooled_budget_goes_to_the_method_that_catches_more_for_its_cost():
    outlook = outlook_of([1000, 1000])
    gears = {"gun": gear_of(outlook, 1e-3), "trap": gear_of(outlook, 2e-4)}
    caps = dict.fromkeys(gears, np.full(2, 1e4))
    best = allocate(outlook, gears, Budget({"gun": 100, "trap": 500}, caps, {"gun": 10, "trap": 1}))
    assert best.days["gun"][0].sum() == pytest.approx(0, abs=1e-6)
    assert best.days["trap"][0].sum() == pytest.approx(1500)


def test_shooting_first_beats_trapping_first_when_traps_depend_less_on_abundance():
    """Iijima's advice. The two methods catch equally well at the starting numbers."""
    outlook = outlook_of([1000], years=5, rate=1.0)
    gears = {
        "gun": gear_of(outlook, 2 / 1000**0.79, 0.79),
        "trap": gear_of(outlook, 2 / 1000**0.46, 0.46),
    }
    budget = Budget({"gun": 100, "trap": 100}, dict.fromkeys(gears, np.array([100])))
    guns, traps = (
        allocate(outlook, gears, replace(budget, order=[[a], [a], [b]]))
        for a, b in (("gun", "trap"), ("trap", "gun"))
    )
    np.testing.assert_allclose(guns.days["gun"][:, 0], [100, 100, 0, 0, 0])
    np.testing.assert_allclose(guns.days["trap"][:, 0], [0, 0, 100, 100, 100])
    assert left(outlook, guns) < left(outlook, traps)
