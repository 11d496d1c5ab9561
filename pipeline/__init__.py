"""From a study file to maps: the steps of the command line, for Python."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wildgrid.pipeline.api import Checked, check, plan, run, run_demo
    from wildgrid.pipeline.problems import InputError
    from wildgrid.pipeline.results import Results
    from wildgrid.pipeline.starter import init

__all__ = ["Checked", "InputError", "Results", "check", "init", "plan", "run", "run_demo"]

_HOMES = {"InputError": "problems", "Results": "results", "init": "starter"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `wildgrid --help` loads no GIS library."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
