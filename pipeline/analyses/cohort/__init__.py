"""The analysis `cohort`."""

from wildgrid.pipeline.analyses.cohort.analysis import Cohort

__all__ = ["Cohort"]
