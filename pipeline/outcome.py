"""Everything that a finished study holds: what the writers and the report are given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from wildgrid.estimators.result import Result
from wildgrid.grids.zones import Zones
from wildgrid.pipeline.analyses.base import Account
from wildgrid.pipeline.messages import Language, Translatable
from wildgrid.pipeline.problems import Problem


@dataclass(frozen=True)
class Covariates:
    """The covariates of every grid."""

    tables: Mapping[str, pd.DataFrame]
    """By grid: indexed by cell in the grid's order; "area", each covariate and its coverage."""
    units: Mapping[str, Translatable] = field(default_factory=dict)
    """The unit of each covariate column; "area" and the coverages are not listed."""
    loadings: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """By PCA: columns axis, covariate, loading and variance_share."""


@dataclass(frozen=True)
class Outcome:
    title: str
    language: Language
    grids: Mapping[str, Zones]
    covariates: Covariates
    results: Mapping[str, Result]
    accounts: Mapping[str, Account]
    problems: Sequence[Problem]
    """Warnings, notes and left-out input from reading the study."""
    polygon_resolution: float | None = None
    """Pixel size in metres at which polygon grids are burnt; None picks one from their size."""
