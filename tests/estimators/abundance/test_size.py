"""The size of a map's herd, where its kills and its counts point different ways."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from wildgrid.estimators.abundance import Options, Terms, fit
from wildgrid.estimators.operating_model import KINDS, Land, simulate
from wildgrid.estimators.species import BOAR

pytestmark = pytest.mark.slow
QUICK = Options(inference="approximate", checks=False, species=BOAR)
HERD = simulate(KINDS["boar"], np.random.default_rng(0), Land.lattice(6, 6))


def with_cameras(factor):
    *others, cameras = HERD.data.indices
    return replace(HERD.data, indices=[*others, replace(cameras, value=factor * cameras.value)])


def log_error(result):
    """Of the years that the cameras saw, by draw."""
    total = result.layers["total"].draws.to_numpy()
    return pd.Series(np.log(total / HERD.numbers.sum(axis=0))[:, -4:].mean(axis=1))


@pytest.fixture(scope="module")
def sound():
    return fit(HERD.data, options=QUICK)


def test_kills_that_point_to_another_size_do_not_overrule_the_cameras(sound):
    # Where 40% of the kills go unrecorded, cells answer to the rest as a smaller herd's would.
    rng, data = np.random.default_rng(1), HERD.data
    recorded = {
        k: rng.binomial(getattr(data, k).astype(int), 0.6) * 1.0 for k in ("hunting", "control")
    }
    data = replace(data, **recorded)
    at_face_value = fit(data, options=replace(QUICK, terms=Terms(size_misfit=False)))
    result = fit(data, options=QUICK)
    assert result.verdict == "ok"
    by_cameras = log_error(sound).median()
    assert log_error(result).median() == pytest.approx(by_cameras, abs=0.05)
    assert log_error(at_face_value).median() < by_cameras - 0.05


def test_the_interval_holds_the_size_that_another_detection_would_give(sound):
    more = fit(with_cameras(np.exp(0.25)), options=QUICK)
    response = float(log_error(more).median() - log_error(sound).median())
    assert response == pytest.approx(0.25, abs=0.05)
    assert response < log_error(sound).std() < 0.3


def test_a_draw_with_more_animals_has_the_slower_growth_that_the_kills_imply(sound):
    total = sound.layers["total"].draws.to_numpy()
    hunting, control = HERD.data.hunting.sum(axis=0), HERD.data.control.sum(axis=0)
    realised = np.log((total + control)[:, 1:] / (total - hunting)[:, :-1]).mean(axis=1)
    mortality = np.log((total + control) / (total - hunting))[:, :-1].mean(axis=1)
    drawn = {k: v.to_numpy().ravel() for k, v in sound.posterior.items()}
    crowded = np.log1p(drawn["crowding"] * total[:, :-1].mean(axis=1) / HERD.data.area.sum())
    expected = np.log(drawn["max_growth"]) - crowded + drawn["compensation"] * mortality
    small, middle, large = np.array_split(
        (expected - realised)[np.argsort(total[:, -1])], [100, -100]
    )
    assert np.ptp(realised) > 0.3
    assert [small.mean(), large.mean()] == pytest.approx([middle.mean()] * 2, abs=0.03)


@pytest.mark.parametrize("factor", [0.1, 10])
def test_cameras_in_the_wrong_unit_are_a_conflict(factor):
    result = fit(with_cameras(factor), options=QUICK)
    assert any(getattr(warning, "verdict", "") == "conflict" for warning in result.warnings)
