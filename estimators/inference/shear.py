"""Let the other unknowns follow a bounded parameter's own value, and not its logarithm or logit.

A rate such as crowding enters its equations in a straight line. Where it may be near zero, its
ridge with the other unknowns is therefore sharply bent on the scale on which the engine holds it.
"""

import numba
import numpy as np
from scipy.special import expit

from wildgrid.estimators.inference.marginal import Point


class Shear:
    """A map of the flat vector, or of its parameters alone, that is the identity near the optimum.

    It reads only the bounded parameters and moves only the others, so its Jacobian is 1.
    """

    def __init__(self, point: Point, curvature: np.ndarray) -> None:
        bounds = point.density.bounds
        bounded, free = np.flatnonzero((bounds > 0) & ~point.density.is_scale), bounds == 0
        ways = np.zeros((len(bounds), len(bounded)))
        ways[free] = -np.linalg.lstsq(curvature[free][:, free], curvature[free][:, bounded])[0]
        ways = np.vstack([ways, point.response @ ways + point.response[:, bounded]])
        centre = point.parameters[bounded]
        fullness = expit(centre) * (bounds[bounded] == 2)
        self._parts = bounded, centre, fullness, np.array(ways.T, order="C")

    def apply(self, x: np.ndarray) -> np.ndarray:
        """Add what a straight line leaves out."""
        return _apply(x, *self._parts)

    def undo(self, x: np.ndarray) -> np.ndarray:
        """The inverse of `apply`."""
        return 2 * x - self.apply(x)

    def pull(self, gradient: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The chain rule, backwards through `apply`."""
        return _pull(gradient, x, *self._parts)


_kernel = numba.njit(cache=True, nogil=True, fastmath={"reassoc"}, error_model="numpy")


@_kernel
def _apply(
    x: np.ndarray, bounded: np.ndarray, centre: np.ndarray, fullness: np.ndarray, ways: np.ndarray
) -> np.ndarray:
    found = x.copy()
    for k, at in enumerate(bounded):
        # The change in the parameter's own value, over its slope at the optimum.
        gain = np.expm1(x[at] - centre[k])
        found += (gain / (1 + fullness[k] * gain) - (x[at] - centre[k])) * ways[k, : len(x)]
    return found


@_kernel
def _pull(
    gradient: np.ndarray,
    x: np.ndarray,
    bounded: np.ndarray,
    centre: np.ndarray,
    fullness: np.ndarray,
    ways: np.ndarray,
) -> np.ndarray:
    found = gradient.copy()
    for k, at in enumerate(bounded):
        gain = np.expm1(x[at] - centre[k])
        slope = (1 + gain) / (1 + fullness[k] * gain) ** 2 - 1
        found[at] += slope * np.sum(ways[k, : len(x)] * gradient)
    return found
