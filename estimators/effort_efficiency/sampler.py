"""Sample the model with NUTS. Importing this loads JAX."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from wildgrid.estimators import nuts
from wildgrid.estimators.effort_efficiency.model import Data, state
from wildgrid.estimators.sampling import Posterior, Sampling


def _model(data: Data, options: None) -> None:
    # The normal only declares the shape; `state` supplies the whole density.
    z = numpyro.sample("z", dist.Normal().expand([data.size]).to_event().mask(False))
    at = state(z, data, jnp)
    numpyro.factor("posterior", at.log_density)
    numpyro.deterministic("effort_parameters", at.effort_parameters)
    numpyro.deterministic("efficiency_parameters", at.efficiency_parameters)


def sample(data: Data, sampling: Sampling, watch: Sequence[str]) -> Posterior:
    return nuts.sample(_model, data, sampling=sampling, watch=watch, whitened=True)
