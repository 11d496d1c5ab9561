"""The analysis `abundance`."""

from wildgrid.pipeline.analyses.abundance.analysis import Abundance

__all__ = ["Abundance"]
