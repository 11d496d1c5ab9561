"""Fits to herds of the operating model, which shares no equation with the estimator."""

from dataclasses import replace

import numpy as np
import pytest

from wildgrid.estimators.abundance import BySex, Options, Prior, Terms, ZoneKills, dynamics, fit
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.kills import series_of
from wildgrid.estimators.abundance.model import Case, model_of
from wildgrid.estimators.abundance.unknowns import Unknowns
from wildgrid.estimators.inference.laplace import approximate
from wildgrid.estimators.operating_model import KINDS, Land, simulate
from wildgrid.estimators.planning import Outlook
from wildgrid.estimators.planning.policies import Rate

pytestmark = pytest.mark.slow


def test_a_herd_that_does_not_move_is_not_made_to():
    # A fit that must refill culled cells makes up for it by expecting too much of a cull.
    herd = simulate(KINDS["closed"], np.random.default_rng(0), Land.lattice(6, 6))
    result = fit(herd.data, options=Options(checks=False))
    assert result.verdict == "ok"
    assert result.posterior["movement"].quantile(0.025) < 0.01


def test_a_refit_is_as_doubtful_as_a_fit_that_borrows_nothing():
    rng = np.random.default_rng([2, *b"hard_winters"])
    data = simulate(KINDS["hard_winters"], rng, Land.lattice(8, 8)).data
    layout = Layout(data, Prior(), Terms(), series_of(data, use_effort=True)[0])
    unknowns = Unknowns(layout)
    whole = approximate(model_of(layout, unknowns))

    def doubt(found, years):
        return np.log(found.draws(400, np.random.default_rng(0))["total"][:, years - 1]).std()

    for left_out in ({"years": 11}, {"years": 9}, {"without": "blocks"}, {"without": "sightings"}):
        refit = approximate(model_of(layout, unknowns, Case(**left_out)), whole)
        years = left_out.get("years", 12)
        alone = doubt(replace(refit, earlier=None), years)
        assert doubt(refit, years) == pytest.approx(alone, rel=0.2), left_out


@pytest.mark.parametrize("sexed", [1.0, 0.4])
def test_by_sex_follows_the_hinds_while_the_cull_shifts_to_them(sexed):
    land = Land.lattice(6, 6)
    herd = simulate(KINDS["stags_to_hinds"], np.random.default_rng(0), land, by_sex=True)
    rng = np.random.default_rng(1)
    known = {
        key: BySex(*(rng.binomial(n.astype(int), sexed) for n in vars(sexes).values()))
        for key in ("hunting_sexes", "control_sexes")
        for sexes in [getattr(herd.data, key)]
    }
    result = fit(
        replace(herd.data, **known), options=Options(inference="approximate", checks=False)
    )
    found, true = result.layers["total_by_sex"].summary.sel(sex="female"), herd.females.sum(axis=0)
    assert ((found["lower"] < true) & (true < found["upper"])).sum() >= 9
    share = found["median"][-1] / result.layers["total"].central[-1]
    assert share == pytest.approx(true[-1] / herd.numbers[:, -1].sum(), abs=0.06)


def test_deer_shot_in_a_winter_range_are_a_conflict_until_their_kills_are_pooled():
    herd = simulate(KINDS["winter_yards"], np.random.default_rng(0), Land.lattice(6, 6))
    data, options = herd.data, Options(inference="approximate", checks=False)
    result = fit(data, options=options)
    assert result.verdict == "conflict"
    assert any("winter range" in str(warning) for warning in result.warnings)

    region = ZoneKills("hunting", np.array(["all"]), np.ones((1, 36)), data.hunting.sum(0)[None])
    pooled = replace(data, hunting=0 * data.hunting, effort=None, zone_kills=[region])
    mended, truth = fit(pooled, options=options), herd.numbers[:, -1].sum()
    assert mended.verdict == "ok"
    last = mended.layers["total"].summary.isel(year=-1)
    assert last["lower"] < truth < last["upper"]
    assert abs(last["median"] - truth) < abs(result.layers["total"].central[-1] - truth)


def test_a_cull_that_takes_both_sexes_alike_is_not_projected_as_a_cull_of_hinds():
    # Stags move into culled cells. Read as a herd rich in stags, that made plans far too hopeful.
    herd = simulate(KINDS["moving"], np.random.default_rng(0), Land.lattice(6, 6), by_sex=True)
    result = fit(herd.data, options=Options(inference="approximate", checks=False))
    outlook = Outlook(dynamics(result), herd.data.years[-1] + 6)
    policy = Rate(np.full(36, 0.28), outlook.control_share)
    future = outlook.project(policy)
    *_, last = herd.live_on(policy.kills, 6, 100, np.random.default_rng(0))
    share = future.females[..., -1].sum(axis=1) / future.numbers[..., -1].sum(axis=1)
    true = last.autumn.animals[..., 0, :].sum() / last.autumn.numbers.sum()
    assert np.quantile(share, 0.1) < true < np.quantile(share, 0.9)
