"""The sampler's sense of scale, learnt during warm-up from draws and their gradients.

For a normal posterior the gradients' covariance is the inverse of the draws', so the two together
give the scale from far fewer draws than the draws alone would need.
"""

from typing import NamedTuple

import numpy as np

FULL_RANK_UP_TO = 400
LOW_RANK = 16


class Metric(NamedTuple):
    """position = scale · (z + directions · stretch · directionsᵀ · z), for a well-scaled z."""

    scale: np.ndarray
    directions: np.ndarray
    stretch: np.ndarray

    @classmethod
    def diagonal(cls, scale: np.ndarray, dense: bool) -> "Metric":
        size = len(scale)
        rank = 0 if not dense else size if size <= FULL_RANK_UP_TO else LOW_RANK
        return cls(scale, np.zeros((rank, size)), np.zeros(rank))

    def learn(self, positions: np.ndarray, gradients: np.ndarray, settled: bool) -> "Metric":
        """Refit from (chain, draw, size) arrays. Once `settled`, the draws count for more."""
        x, g = (
            (a - a.mean(axis=1, keepdims=True)).reshape(-1, a.shape[-1])
            for a in (positions, gradients)
        )
        spread, steepness = x.std(axis=0), g.std(axis=0)
        moved = (spread > 0) & (steepness > 0)
        scale = self.scale.copy()
        scale[moved] = np.sqrt(spread[moved] / steepness[moved])
        rank = len(self.stretch)
        if rank and settled:
            return Metric(scale, *_correlations(x / scale, g * scale, rank))
        if settled:
            # A weakly determined parameter mixes better when its steps follow its full spread.
            scale[moved] = np.sqrt(scale[moved] * spread[moved])
        return self._replace(scale=scale)


def _correlations(x: np.ndarray, g: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The most stretched or squeezed axes of the S that solves S · cov(g) · S = cov(x)."""
    count, size = x.shape
    basis = np.eye(size)
    if size > rank:
        leading = [np.linalg.eigh(a @ a.T)[1][:, -rank:].T @ a for a in (x, g)]
        basis = np.linalg.qr(np.vstack(leading).T)[0]
    # Shrinking both alike leaves a direction that the draws did not explore unstretched.
    shrink = np.eye(basis.shape[1]) * min(0.01 * basis.shape[1] / count, 1.0)
    cov_x, cov_g = ((a @ basis).T @ (a @ basis) / count + shrink for a in (x, g))
    root, inverse_root = _power(cov_g, 0.5), _power(cov_g, -0.5)
    variance, axes = np.linalg.eigh(inverse_root @ _power(root @ cov_x @ root, 0.5) @ inverse_root)
    variance = variance.clip(1e-8)
    kept = np.argsort(-np.abs(np.log(variance)))[:rank]
    return (basis @ axes[:, kept]).T, np.sqrt(variance[kept]) - 1


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values.clip(1e-12) ** exponent) @ vectors.T
