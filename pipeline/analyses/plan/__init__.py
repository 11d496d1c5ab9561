"""An entry under `plans`."""

from wildgrid.pipeline.analyses.plan.analysis import Plan

__all__ = ["Plan"]
