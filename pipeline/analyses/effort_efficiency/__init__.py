"""The analysis `effort_efficiency`."""

from wildgrid.pipeline.analyses.effort_efficiency.analysis import EffortEfficiency

__all__ = ["EffortEfficiency"]
