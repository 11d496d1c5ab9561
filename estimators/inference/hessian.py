"""The states' sparse Hessian, from a few Hessian-vector products.

Columns that share no row get one colour, and one product gives them all. The few states that meet
nearly every other, such as the effects of years, form a border and have a colour each.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wildgrid.estimators.inference.cholesky import Ordering
from wildgrid.estimators.inference.compiled import BATCH, Density
from wildgrid.estimators.inference.lazy import lazy

_GROUPS, _SHUFFLES = 1024, 3


class Hessian:
    """Where a Hessian is not zero. It serves any data that leave observations out of these."""

    def __init__(self, density: Density) -> None:
        rng = np.random.default_rng(0)
        # Away from the start, where a term may vanish by chance.
        x = density.start + rng.uniform(-0.02, 0.02, len(density.start))
        pattern = _pattern(density, x, rng)
        degree = np.diff(pattern.indptr)
        widest = np.argsort(-degree, kind="stable")
        # The colours number about the border and twice the longest row that is left.
        cost = np.arange(len(degree) + 1) + 2 * np.append(degree[widest], 0)
        border = np.isin(np.arange(len(degree)), widest[: np.argmin(cost)])
        self.border, self._colour = border, _colours(pattern, border)

        # Each pair is read once, from the column with the later colour.
        rows, columns = pattern.nonzero()
        once = np.flatnonzero((self._colour[columns] > self._colour[rows]) | (rows == columns))
        once = once[np.argsort(self._colour[columns[once]], kind="stable")]
        self._read_at(rows[once], columns[once])

        # The few zeros that the probes kept join distant states, and would triple a factor's cost.
        is_kept = (self.entries(density, x) != 0) | self.is_diagonal | border[self.columns]
        self._read_at(self.rows[is_kept], self.columns[is_kept])
        half = sparse.csr_array((is_kept[is_kept], (self.rows, self.columns)), pattern.shape)
        self.ordering = Ordering(half + half.T, border, self.rows, self.columns)

    def _read_at(self, rows: np.ndarray, columns: np.ndarray) -> None:
        self.rows, self.columns, self.is_diagonal = rows, columns, rows == columns
        batch, within = np.divmod(self._colour[columns], BATCH)
        self._at = within * len(self._colour) + rows
        self._starts = np.searchsorted(batch, np.arange(batch.max(initial=-1) + 2))

    def entries(self, density: Density, x: np.ndarray) -> np.ndarray:
        """The Hessian at each of `rows` and `columns`."""
        found = np.empty(len(self.rows))
        for part, directions in self._batches():
            found[part] = density.products(x, directions).ravel()[self._at[part]]
        return found

    def log_determinant_gradient(
        self, density: Density, x: np.ndarray, inverse: np.ndarray
    ) -> np.ndarray:
        """∇ log det H = tr(H⁻¹ ∇H), given the inverse's entries."""
        sd, total = self.sd(inverse), np.zeros(len(x))
        weights = np.where(self.is_diagonal, 1, 2) * inverse / sd[self.columns]
        for part, directions in self._batches():
            others = np.zeros(directions.shape)
            others.ravel()[self._at[part]] = weights[part]
            used = directions.any(axis=1)
            # 4 v·H·w = (v + w)·H·(v + w) − (v − w)·H·(v − w)
            for sign in (1, -1):
                total += sign * density.trace_gradient(x, (directions * sd + sign * others)[used])
        return total / 4

    def sd(self, inverse: np.ndarray) -> np.ndarray:
        """Each state's standard deviation, given the inverse's entries."""
        return np.sqrt(inverse[self.is_diagonal][np.argsort(self.rows[self.is_diagonal])])

    @property
    def is_costly(self) -> bool:
        """Whether the exact gradient of the determinant costs several times a sampled one."""
        return len(self._starts) > 3

    @lazy
    def probes(self) -> np.ndarray:
        """(state, BATCH) random signs, the same at every point so that their noise is smooth."""
        return np.random.default_rng(0).choice([-1.0, 1.0], (len(self._colour), BATCH))

    def _batches(self) -> Iterator[tuple[slice, np.ndarray]]:
        for batch in range(len(self._starts) - 1):
            colours = batch * BATCH + np.arange(BATCH)[:, None]
            yield slice(*self._starts[batch : batch + 2]), (self._colour == colours).astype(float)


def _pattern(density: Density, x: np.ndarray, rng: np.random.Generator) -> sparse.csr_array:
    """Where the Hessian at `x` is not zero.

    A large model's columns are probed in groups: in runs, and then shuffled in a few ways. An entry
    is kept if no probe rules it out, so a few zeros may be kept, but nothing is lost.
    """
    size = density.states
    weights = rng.uniform(1, 2, size)

    def touched(group: np.ndarray) -> np.ndarray:
        """(group, row)."""
        firsts = range(0, group.max(initial=0) + 1, BATCH)
        chosen = (group == first + np.arange(BATCH)[:, None] for first in firsts)
        return np.concatenate([density.products(x, one * weights) != 0 for one in chosen])

    is_large = size > (_SHUFFLES + 1) * _GROUPS
    run = -(-size // _GROUPS) if is_large else 1
    groups = [rng.permutation(size) % _GROUPS for _ in range(_SHUFFLES * is_large)]
    probes = [(group, touched(group)) for group in groups]
    found = [np.tile(np.arange(size), (2, 1))]
    for first, met in zip(range(0, size, run), touched(np.arange(size) // run), strict=False):
        own = np.arange(first, min(first + run, size))
        pairs = np.reshape(np.meshgrid(np.flatnonzero(met), own), (2, -1))
        for group, meets in probes:
            pairs = pairs[:, meets[group[pairs], pairs[::-1]].all(axis=0)]
        found.append(pairs)
    at = np.concatenate(found, axis=1)
    pattern = sparse.csr_array((np.ones(at.shape[1], bool), tuple(at)), shape=(size, size))
    return pattern + pattern.T


def _colours(pattern: sparse.csr_array, border: np.ndarray) -> np.ndarray:
    """Greedily, the longest columns first."""
    inner = pattern[~border][:, ~border]
    clashes = inner @ inner
    colour = np.full(inner.shape[0], -1)
    for column in np.argsort(-np.diff(inner.indptr), kind="stable"):
        taken = colour[clashes.indices[clashes.indptr[column] : clashes.indptr[column + 1]]]
        colour[column] = np.argmin(np.bincount(taken + 1, minlength=taken.max() + 3)[1:])
    found = np.empty(len(border), int)
    found[~border] = colour
    found[border] = colour.max(initial=-1) + 1 + np.arange(border.sum())
    return found
