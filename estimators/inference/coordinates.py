"""Coordinates in which the posterior is nearly a standard normal, as a Laplace fit implies them.

The states follow the parameters, and widen and narrow with the scales. White noise put through this
map is the approximate fit. For NUTS it is a change of variables with its Jacobian, so a poor map
slows sampling but cannot bias it.
"""

from contextlib import suppress
from typing import NamedTuple

import numba
import numpy as np
from scipy.special import ndtr, ndtri

from wildgrid.estimators.inference.marginal import NoModeError, Point
from wildgrid.estimators.inference.shear import Shear

_BEND_AT = 1.5
"""Standard deviations from the optimum at which a ridge's bend and skew are measured."""
_PAIRS = ((0, 0), (1, 1), (0, 1))
_MOST_WIDENING, _FURTHEST_TURN = 3.0, 5.0
_MOST_TURNS, _NOTABLE_TURN = 3, 0.5
_MOST_FREED = 0.75
"""The share of the parameters' curvature that the tilt may take away."""


class Spread(NamedTuple):
    """The doubt about the parameters."""

    curvature: np.ndarray
    root: np.ndarray
    """Of their covariance."""
    widening: np.ndarray
    """(state, parameter): the change in each state's log sd, given those eliminated after it."""
    is_peak: bool
    turning: np.ndarray | None = None
    """(parameter, entry): the change in each entry of the point's triangle."""
    tilting: np.ndarray | None = None
    """(state, parameter): the change in the tilt that keeps the states at their mean."""


class Coordinates:
    """A position is the whitened parameters, then the whitened states in elimination order."""

    def __init__(self, point: Point, spread: Spread, bends: int = 2) -> None:
        factor, scale, count = point.factor, point.density.is_scale, len(point.parameters)
        order, states = factor.ordering.order, point.density.states
        cross, root = _with_tilt(point, spread)
        response = -factor.solve(cross)[order]
        # The first axes are those that move the states most, such as the population's size.
        reach = response[:, ~scale] @ root[~scale]
        root = root @ np.linalg.eigh(reach.T @ reach)[1][:, ::-1]
        bends = min(bends, 2, int(np.sum(~scale))) if states else 0
        self._shear = Shear(point, spread.curvature)
        bend, self._sides = _bends(point, root, bends, self._shear)

        border = factor.ordering.blocks[-1].size
        of_border = factor.colour(np.eye(states, border, border - states))
        # The states move with the other parameters in a straight line, but with a scale by its
        # square, as a shrunken effect does. That shift is therefore made before widening.
        shift = -factor.whiten(cross[order][:, scale])
        linear = np.hstack([response[:, ~scale] @ root[~scale], bend[count:][order], of_border])
        triangle = point.triangle
        to_turns, turning, flaring = _turns(point, spread, root)
        widening = np.hstack([spread.widening @ root, flaring])
        self._map = (
            point.mean,
            np.ascontiguousarray(np.hstack([root, bend[:count]])),
            np.ascontiguousarray(root[scale]),
            *(
                np.array(a.T, np.float32, order="C")
                for a in (widening, shift, linear, np.vstack([turning, triangle.entries]).T)
            ),
            to_turns,
            (triangle.own_sd, triangle.starts, triangle.columns),
            count + order,
        )
        self._density = point.density

    def place(self, position: np.ndarray) -> tuple[np.ndarray, float]:
        """The model's flat vector, and the log Jacobian."""
        x, log_jacobian, _ = _place(position, self._map)
        return self._shear.apply(x), log_jacobian

    def energy(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        """The energy in these coordinates, and its gradient."""
        x, log_jacobian, kept = _place(position, self._map)
        value, gradient = self._density.energy(self._shear.apply(x))
        gradient = self._shear.pull(gradient, x)
        return value - log_jacobian, _pull(gradient, position, kept, self._map)

    def skewed(self, noise: np.ndarray) -> np.ndarray:
        """Make the first axes of (draw, size) split normals, with the sd that each side has."""
        below, above = self._sides
        share, rank = below / (below + above), ndtr(noise[:, : len(below)])
        noise[:, : len(below)] = np.where(
            rank < share,
            below * ndtri(np.minimum(rank / share, 1) / 2),
            -above * ndtri(np.minimum((1 - rank) / (1 - share), 1) / 2),
        )
        return noise


def _with_tilt(point: Point, spread: Spread) -> tuple[np.ndarray, np.ndarray]:
    """The states' rows of `Point.cross`, and `Spread.root`, once the tilt follows the parameters.

    A spread such as the process noise changes the states' skew, and so their mean. States that are
    free to follow it resist it less, which can double its standard deviation.
    """
    cross = point.cross[len(point.parameters) :]
    if spread.tilting is None:
        return cross, spread.root
    tilting = spread.tilting @ spread.root
    freed, ways = np.linalg.eigh(tilting.T @ point.factor.solve(tilting))
    share = _MOST_FREED / np.maximum(freed, _MOST_FREED)
    cross = cross + tilting @ (ways * np.sqrt(share)) @ np.linalg.inv(spread.root @ ways)
    return cross, spread.root @ ways / np.sqrt(1 - share * freed)


def _bends(
    point: Point, root: np.ndarray, bends: int, shear: Shear
) -> tuple[np.ndarray, np.ndarray]:
    """Follow the ridge both ways along the first one or two axes, and between them.

    Gives the vector that each product in `_PAIRS` adds, and (2, axis): the sd below and above.
    """
    ways = list(root.T[:bends])
    if bends == 2:
        ways.append(0.7 * root[:, :2].sum(axis=1))
    bend, sides = np.zeros((len(point.x), len(ways))), np.ones((2, len(ways)))
    others = root[:, bends:]

    def moved(start: Point, step: np.ndarray) -> Point:
        return start.moved(shear.apply(point.parameters + step) - start.parameters)

    for k, way in enumerate(ways):
        with suppress(NoModeError):
            ends = []
            for side in (-_BEND_AT, _BEND_AT):
                end = moved(point, side * way)
                with suppress(NoModeError):
                    step = -others @ (shear.pull(end.gradient, end.parameters) @ others)
                    end = min(end, moved(end, side * way + step), key=lambda found: found.value)
                ends.append(end)
            bend[:, k] = sum(shear.undo(end.x) - point.x for end in ends) / (2 * _BEND_AT**2)
            rises = [end.value - point.value for end in ends]
            sides[:, k] = _BEND_AT / np.sqrt(2 * np.clip(rises, 0.3, 10))
            if k == 2:
                bend[:, k] = bend[:, k] / 0.7**2 - bend[:, 0] - bend[:, 1]
    return bend, sides[:, :bends]


def _turns(point: Point, spread: Spread, root: np.ndarray) -> tuple[np.ndarray, ...]:
    """The few directions in which the parameters change the states' correlations most.

    Gives (turn, position), the slope of the triangle's entries along each, and (state, turn): what
    the square of each adds to the log width.
    """
    triangle = point.triangle
    if spread.turning is None:
        return (
            np.empty((0, len(root))),
            np.empty((0, len(triangle.entries))),
            spread.widening[:, :0],
        )
    effect = spread.turning * triangle.reach
    sizes, ways = np.linalg.eigh(root.T @ (effect @ effect.T) @ root)
    ways = np.ascontiguousarray(ways.T[sizes > _NOTABLE_TURN][-_MOST_TURNS:])
    flaring = np.zeros((point.density.states, len(ways)))
    for k, way in enumerate(ways):
        with suppress(NoModeError):
            ends = [point.moved(side * root @ way).factor for side in (-_BEND_AT, _BEND_AT)]
            change = sum(point.factor.log_diagonal - end.log_diagonal for end in ends)
            flaring[:, k] = change / (2 * _BEND_AT**2)
    return ways, (ways @ root.T).astype(np.float32) @ spread.turning, flaring


_kernel = numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_kernel
def _combine(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = np.zeros(rows.shape[1])
    for k in range(len(rows)):
        for i in range(rows.shape[1]):
            total[i] += rows[k, i] * weights[k]
    return total


@_kernel
def _project(rows: np.ndarray, vector: np.ndarray) -> np.ndarray:
    found = np.empty(len(rows))
    for k in range(len(rows)):
        total = 0.0
        for i in range(rows.shape[1]):
            total += rows[k, i] * vector[i]
        found[k] = total
    return found


@_kernel
def _place(position: np.ndarray, parts: tuple) -> tuple[np.ndarray, float, tuple]:
    centre, root, to_scales, widening, shift, linear, turning, to_turns, triangle, at = parts
    sd, starts, columns = triangle
    count, terms, inner = len(root), root.shape[1], len(sd)
    weights = np.empty(len(linear))
    weights[:count] = position[:count]
    for k in range(count, terms):
        weights[k] = position[_PAIRS[k - count][0]] * position[_PAIRS[k - count][1]]
    turns = _project(to_turns, position)
    easing = 1 / np.sqrt(1 + (turns / _FURTHEST_TURN) ** 2)
    turns *= easing
    entries = _combine(turning, np.append(turns, 1.0))
    log_width = _combine(widening, np.append(position[:count], turns**2))
    steps, moved = _project(root, weights), _combine(shift, _project(to_scales, position))
    white, kept, log_jacobian = np.empty(len(at)), np.empty((4, len(at))), 0.0
    for i in range(len(at)):
        # A smooth limit, since the states' width cannot follow a scale for ever.
        slope = 1 / np.sqrt(1 + (log_width[i] / _MOST_WIDENING) ** 2)
        log = log_width[i] * slope
        width = np.exp(log)
        # (width² − 1) / (2 log width), which the mean of 1, 4 × width and width² is close to.
        growth = (1 + 4 * width + width * width) / 6
        white[i] = width * position[count + i] + growth * moved[i]
        kept[0, i], kept[1, i], kept[2, i] = width, growth, slope**3
        kept[3, i] = width * (position[count + i] + (2 + width) / 3 * moved[i])
        log_jacobian += log
    for i in range(inner, len(at)):
        weights[terms + i - inner], white[i] = white[i], 0.0
    for i in range(inner - 1, -1, -1):
        total = white[i] * sd[i]
        for k in range(starts[i], starts[i + 1]):
            total -= entries[k] * white[columns[k]]
        white[i] = total
    x, followed = centre.copy(), _combine(linear, weights)
    for k in range(count):
        x[k] += steps[k]
    for i in range(len(at)):
        x[at[i]] += white[i] + followed[i]
    return x, log_jacobian, (kept, white, entries, turns, easing)


@_kernel
def _pull(gradient: np.ndarray, position: np.ndarray, memo: tuple, parts: tuple) -> np.ndarray:
    """The chain rule, backwards through `_place`."""
    _, root, to_scales, widening, shift, linear, turning, to_turns, triangle, at = parts
    sd, starts, columns = triangle
    kept, coloured, entries, turns, easing = memo
    count, terms, inner = len(root), root.shape[1], len(sd)
    white, of_entries = np.empty(len(at)), np.empty(len(entries), np.float32)
    for i in range(len(at)):
        white[i] = gradient[at[i]]
    weights = _project(linear, white)
    for i in range(inner):
        here = white[i]
        white[i] = here * sd[i]
        for k in range(starts[i], starts[i + 1]):
            white[columns[k]] -= entries[k] * here
            of_entries[k] = -here * coloured[columns[k]]
    for i in range(inner, len(at)):
        white[i] = weights[terms + i - inner]
    found, of_width, of_shift = np.empty(len(position)), np.empty(len(at)), np.empty(len(at))
    for i in range(len(at)):
        found[count + i], of_shift[i] = white[i] * kept[0, i], white[i] * kept[1, i]
        of_width[i] = (white[i] * kept[3, i] - 1) * kept[2, i]
    direct, of_widening = _combine(root, gradient), _project(widening, of_width)
    of_turns = (_project(turning[:-1], of_entries) + 2 * turns * of_widening[count:]) * easing**3
    indirect = _combine(to_scales, _project(shift, of_shift)) + _combine(to_turns, of_turns)
    indirect += of_widening[:count]
    for k in range(count):
        found[k] = weights[k] + direct[k] + indirect[k]
    for k in range(count, terms):
        i, j = _PAIRS[k - count]
        found[i] += position[j] * (weights[k] + direct[k])
        found[j] += position[i] * (weights[k] + direct[k])
    return found
