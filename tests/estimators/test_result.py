import numpy as np
import pytest

from wildgrid.estimators.result import statistics


@pytest.mark.parametrize("shape", [(2,), (1000,), (41, 3), (200, 2, 5)])
@pytest.mark.parametrize("kind", [float, np.float32, int])
def test_the_quantiles_are_numpys(shape, kind):
    draws = np.random.default_rng(0).lognormal(3, 1, shape).astype(kind)
    found = statistics(draws)
    expected = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    np.testing.assert_allclose([found[k] for k in ("lower", "median", "upper")], expected, 1e-6)


def test_one_missing_draw_leaves_its_own_entry_without_any_statistic():
    draws = np.arange(200.0).reshape(100, 2)
    draws[3, 0] = np.nan
    assert {tuple(np.isnan(column)) for column in statistics(draws).values()} == {(True, False)}
