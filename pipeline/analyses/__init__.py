"""The analyses that a study file can ask for. A study loads only those that it names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wildgrid.pipeline.analyses.base import Analysis

MODELS = (
    "effort_efficiency",
    "rest",
    "abundance",
    "removal",
    "cohort",
)


def analysis_type(model: str) -> "type[Analysis]":
    """The class `SomeModel` of the module `some_model`."""
    found: type[Analysis] = getattr(
        import_module(f"{__name__}.{model}"), model.title().replace("_", "")
    )
    return found
