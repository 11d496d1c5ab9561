"""The analysis `rest`: density, habitat preference and catchability from camera traps."""

from wildgrid.pipeline.analyses.rest.analysis import Rest

__all__ = ["Rest"]
