"""The analysis `removal`."""

from wildgrid.pipeline.analyses.removal.analysis import Removal

__all__ = ["Removal"]
