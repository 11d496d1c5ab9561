"""An incomplete Cholesky factor: each state's regression on a few that are eliminated after it."""

import numpy as np
from scipy.linalg import lapack

from wildgrid.estimators.inference.cholesky import Factor

_NEGLIGIBLE = 0.008
"""The drop tolerance: entries that move a whitened state by less are left out, for speed."""


class IncompleteFactor:
    """Compressed rows of Lᵀ, scaled to a unit diagonal and without it or the border.

    `sd` is each state's, in the order of elimination.
    """

    def __init__(self, factor: Factor, sd: np.ndarray) -> None:
        blocks = factor.ordering.blocks
        inner = len(sd) - blocks[-1].size
        self.conditional_sd = np.exp(-factor.log_diagonal[:inner])
        """Of each state, given the later ones."""
        self._kept: list[np.ndarray] = []
        rows, columns = [np.empty(0, int)], [np.empty(0, int)]
        for block, part in zip(blocks[:-1], factor.parts, strict=False):
            own = np.arange(block.own.start, block.own.stop)
            later = np.append(own, block.later)
            reach = sd[later] * (later < inner) / self.conditional_sd[own, None]
            matters = np.triu(np.abs(_regression(*part)) * reach > _NEGLIGIBLE, 1)
            self._kept.append(np.flatnonzero(matters))
            row, column = np.nonzero(matters)
            rows.append(own[row])
            columns.append(later[column])
        row, column = np.concatenate(rows), np.concatenate(columns)
        self.starts = np.searchsorted(row, np.arange(inner + 1)).astype(np.uint64)
        self.columns = column.astype(np.uint32)
        self.reach = (sd[column] / self.conditional_sd[row]).astype(np.float32)
        """How far a unit of each entry moves its whitened state."""
        self.entries = self.of(factor)

    def of(self, factor: Factor) -> np.ndarray:
        """The same entries of another factor."""
        parts = zip(self._kept, factor.parts, strict=False)
        return np.concatenate([[], *(_regression(*part).ravel()[kept] for kept, part in parts)])


def _regression(inverse: np.ndarray, below: np.ndarray) -> np.ndarray:
    if not inverse.size:
        return below.T
    root = lapack.dtrtri(inverse, lower=True)[0]
    return np.hstack([root.T, below.T]) * inverse.diagonal()[:, None]
