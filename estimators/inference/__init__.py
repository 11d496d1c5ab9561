"""The one engine: a plain log density in, a posterior out. docs/inference.md has the method,
and the references that these modules cite.

Importing this package does not load JAX; `infer` and `approximate` do.
"""

from typing import TYPE_CHECKING, Any

from wildgrid.estimators.inference.model import Amount, Inference, Model, Parameter, Scale, State

if TYPE_CHECKING:
    from wildgrid.estimators.inference.engine import infer, map_refits
    from wildgrid.estimators.inference.laplace import Approximation, approximate
    from wildgrid.estimators.inference.sensitivity import along, moved, response

__all__ = [
    "Amount",
    "Approximation",
    "Inference",
    "Model",
    "Parameter",
    "Scale",
    "State",
    "along",
    "approximate",
    "infer",
    "map_refits",
    "moved",
    "response",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    from wildgrid.estimators.inference import engine, laplace, sensitivity

    return next(vars(one)[name] for one in (laplace, engine, sensitivity) if name in vars(one))
