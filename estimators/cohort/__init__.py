"""Numbers by age, counted back from the catch at age (Ueno 2008, chapters 2 to 4)."""

from collections.abc import Mapping

from wildgrid.estimators.cohort.data import CatchAtAge, Line, Options
from wildgrid.estimators.cohort.simulation import simulate
from wildgrid.estimators.result import Result

__all__ = ["CatchAtAge", "Line", "Options", "fit", "simulate"]


def fit(data: CatchAtAge | Mapping[str, CatchAtAge], options: Options, *, seed: int = 0) -> Result:
    """Reconstruct one table, or a table for each sex ("female", "male")."""
    from wildgrid.estimators.cohort import fitting

    return fitting.fit({"all": data} if isinstance(data, CatchAtAge) else data, options, seed)
