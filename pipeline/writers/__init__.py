"""Writes a study's outputs. Nothing here knows any particular model."""

from wildgrid.pipeline.writers.outputs import (
    write_covariates,
    write_outputs,
    write_overview,
    write_result,
)

__all__ = ["write_covariates", "write_outputs", "write_overview", "write_result"]
