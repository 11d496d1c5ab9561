"""The one engine: a plain log density in, a posterior out. docs/sampling.md has the method.

Importing this package does not load JAX; `infer` and `approximate` do.
"""

from typing import TYPE_CHECKING, Any

from wildgrid.estimators.inference.model import Amount, Inference, Model, Parameter, Scale, State

if TYPE_CHECKING:
    from wildgrid.estimators.inference.engine import infer
    from wildgrid.estimators.inference.laplace import Approximation, approximate

__all__ = [
    "Amount",
    "Approximation",
    "Inference",
    "Model",
    "Parameter",
    "Scale",
    "State",
    "approximate",
    "infer",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(name)
    from wildgrid.estimators.inference import engine, laplace

    return getattr(engine if name == "infer" else laplace, name)
