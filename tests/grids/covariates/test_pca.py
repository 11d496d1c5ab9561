"""Principal components against the eigenvectors of the correlation matrix."""

import numpy as np
import pytest

from wildgrid.grids.covariates import fit_components
from wildgrid.grids.errors import GridError

NAMES = ["a", "b", "c"]
SAMPLE = np.random.default_rng(0).normal(size=(60, 3)) @ [[1, 20, 0], [0, 9, -1], [0.3, 0, 1]] + 50


def test_axes_are_the_leading_eigenvectors_of_the_correlations():
    fitted = fit_components(SAMPLE, NAMES, 2)
    variances, vectors = np.linalg.eigh(np.corrcoef(SAMPLE.T))
    assert np.abs(fitted.loadings) == pytest.approx(np.abs(vectors[:, :0:-1]))
    assert fitted.variance_share == pytest.approx(variances[:0:-1] / 3)
    assert np.cov(fitted.project(SAMPLE).T) == pytest.approx(np.diag(variances[:0:-1]))


def test_signs_do_not_depend_on_the_order_of_rows_or_inputs():
    fitted = fit_components(SAMPLE, NAMES, 3)
    turned = fit_components(SAMPLE[::-1, ::-1], NAMES[::-1], 3)
    assert turned.loadings[::-1] == pytest.approx(fitted.loadings)
    assert (fitted.loadings.max(axis=0) == np.abs(fitted.loadings).max(axis=0)).all()


def test_other_cells_are_projected_with_the_means_and_scales_of_the_fit():
    fitted = fit_components(SAMPLE, NAMES, 2)
    one_sd_up = SAMPLE.mean(axis=0) + np.diag(SAMPLE.std(axis=0, ddof=1))
    assert fitted.project(one_sd_up) == pytest.approx(fitted.loadings)


def test_cells_beyond_the_fitted_range_are_flagged_and_missing_stays_missing():
    fitted = fit_components(np.vstack([SAMPLE, [np.nan, 1e6, 0]]), NAMES, 3)
    low, middle, high = SAMPLE.min(axis=0), SAMPLE.mean(axis=0), SAMPLE.max(axis=0)
    unseen_mixture = [high[0], low[1], middle[2]]
    cells = np.array([middle, [50, 50, high[2] + 0.01], unseen_mixture, [np.nan, 50, 50]])
    assert not fitted.outside(SAMPLE).any()
    assert fitted.outside(cells) == pytest.approx([0, 1, 1, np.nan], nan_ok=True)
    assert np.isnan(fitted.project(cells)[3]).all()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (SAMPLE[:3], "more than 3 cells"),
        (SAMPLE * [1, 0, 1], "same in every cell.*: b"),
        (100 * SAMPLE / SAMPLE.sum(axis=1, keepdims=True), "at most 2"),
    ],
)
def test_a_fit_that_would_be_noise_is_refused(values, cause):
    with pytest.raises(GridError, match=cause):
        fit_components(values, NAMES, 3)
