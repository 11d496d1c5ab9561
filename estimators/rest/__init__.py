"""Density from camera traps by the random encounter and staying time model, with catchability."""

from wildgrid.estimators.rest.activity import activity_level
from wildgrid.estimators.rest.data import Landscape, Options, Survey, Trapping
from wildgrid.estimators.rest.simulation import Scenario, simulate
from wildgrid.estimators.result import Result
from wildgrid.estimators.sampling import Sampling

__all__ = [
    "Landscape",
    "Options",
    "Scenario",
    "Survey",
    "Trapping",
    "activity_level",
    "fit",
    "simulate",
]


def fit(
    survey: Survey,
    landscape: Landscape | None = None,
    trapping: Trapping | None = None,
    *,
    options: Options | None = None,
    sampling: Sampling | None = None,
) -> Result:
    """Estimate density; with a landscape, map it; with harvest records too, catchability."""
    from wildgrid.estimators.rest.fitting import fit_survey

    return fit_survey(survey, landscape, trapping, options or Options(), sampling or Sampling())
