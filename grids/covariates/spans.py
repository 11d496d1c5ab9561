"""The exact share of each pixel that lies in each zone, kept as runs along the rows.

Going along a row, a zone's cover changes only in the pixels that its outline passes through, and
by as much as the outline rises or falls there. So the work of finding the weights grows with a
zone's perimeter, not its area, and between two such pixels one weight serves the whole run.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

_ROUNDING = 1e-9


class Spans(NamedTuple):
    """Each pixel from `start` to `stop` - 1 of `row` has `weight` km² in `zone`."""

    zone: NDArray
    row: NDArray
    start: NDArray
    stop: NDArray
    weight: NDArray


def find_spans(
    edges: NDArray, zone: NDArray, shape: tuple[int, int], area: NDArray, stride: int
) -> Spans:
    """The spans of zones whose anticlockwise outlines are `edges` (x0, y0, x1, y1 in pixels).

    `area[row, k]` is the ground area of a pixel at column k × `stride`.
    """
    places, changes = _changes(edges, zone, *shape)
    order = np.argsort(places)
    return Spans(*_runs(places, changes, order, *shape, area, stride))


@njit(cache=True, nogil=True)
def _changes(edges: NDArray, zone: NDArray, height: int, width: int) -> tuple[NDArray, NDArray]:
    """Where cover changes, as one number for zone, row and column, and by how much."""
    most = 0
    for i in range(len(edges)):
        rows = min(abs(edges[i, 3] - edges[i, 1]), height) + 2
        most += 2 * int(2 * rows + min(abs(edges[i, 2] - edges[i, 0]), width) + 4)
    places, changes = np.empty(most, np.int64), np.empty(most, np.float64)
    n = 0
    for i in range(len(edges)):
        x0, y0, x1, y1 = edges[i, 0], edges[i, 1], edges[i, 2], edges[i, 3]
        if y0 == y1:
            continue
        sign = 1.0 if y1 < y0 else -1.0
        low, high = max(min(y0, y1), 0.0), min(max(y0, y1), height)
        if low >= high:
            continue
        lean = (x1 - x0) / (y1 - y0)
        for row in range(int(low), int(np.ceil(high))):
            ya, yb = max(low, row), min(high, row + 1)
            xa, xb = x0 + (ya - y0) * lean, x0 + (yb - y0) * lean
            left, right, rise = min(xa, xb), max(xa, xb), sign * (yb - ya)
            line = (zone[i] * height + row) * (width + 1)
            # Column -1 stands for all that is left of the slab, and `width` for all to its right.
            first = int(np.floor(min(max(left, -1.0), width)))
            last = int(np.floor(min(max(right, -1.0), width)))
            for column in range(first, last + 1):
                a = left if column == first else column
                b = right if column == last else column + 1
                part = rise if first == last else rise * (b - a) / (right - left)
                if column < 0 or column == width:
                    places[n], changes[n] = line + max(column, 0), part
                    n += 1
                else:
                    passed = (a + b) / 2 - column
                    places[n], changes[n] = line + column, part * (1 - passed)
                    places[n + 1], changes[n + 1] = line + column + 1, part * passed
                    n += 2
    return places[:n], changes[:n]


@njit(cache=True, nogil=True)
def _runs(
    places: NDArray,
    changes: NDArray,
    order: NDArray,
    height: int,
    width: int,
    area: NDArray,
    stride: int,
) -> tuple[NDArray, NDArray, NDArray, NDArray, NDArray]:
    most, line, line_start, line_end = len(order), 0, 0, 0
    for i in range(len(order) - 1):
        most += min(places[order[i + 1]] - places[order[i]], width) // stride + 1
    zone, row = np.empty(most, np.int64), np.empty(most, np.int64)
    start, stop = np.empty(most, np.int64), np.empty(most, np.int64)
    weight = np.empty(most, np.float64)
    n, cover, z, r = 0, 0.0, 0, 0
    for i in range(len(order) - 1):
        here, there = places[order[i]], places[order[i + 1]]
        if here >= line_end:
            line = here // (width + 1)
            line_start, line_end = line * (width + 1), (line + 1) * (width + 1)
            z, r, cover = line // height, line % height, 0.0
        cover += changes[order[i]]
        if cover < _ROUNDING or there >= line_end:
            continue
        a, end = here - line_start, there - line_start
        while a < end:
            k = a // stride
            b = min(end, (k + 1) * stride)
            along = (a + b) / (2 * stride) - k
            zone[n], row[n], start[n], stop[n] = z, r, a, b
            weight[n] = cover * (area[r, k] + along * (area[r, k + 1] - area[r, k]))
            n, a = n + 1, b
    return zone[:n], row[:n], start[:n], stop[:n], weight[:n]


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def add_values(pixels: NDArray, spans: Spans, sums: NDArray) -> None:
    """Add value × area to column 0 of each zone's sums, and the area with data to column 1."""
    for i in range(len(spans.zone)):
        run = pixels[spans.row[i], spans.start[i] : spans.stop[i]]
        total, count = 0.0, 0
        for j in range(len(run)):
            known = abs(run[j]) < np.float32(np.inf)
            total += run[j] if known else np.float32(0)
            count += known
        sums[spans.zone[i], 0] += total * spans.weight[i]
        sums[spans.zone[i], 1] += count * spans.weight[i]


@njit(cache=True, nogil=True)
def add_classes(pixels: NDArray, spans: Spans, lowest: int, slots: NDArray, sums: NDArray) -> None:
    """Add each pixel's area to column `slots[code - lowest]`; for other codes, to the last."""
    other = sums.shape[1] - 1
    for i in range(len(spans.zone)):
        run = pixels[spans.row[i], spans.start[i] : spans.stop[i]]
        zone, weight = sums[spans.zone[i]], spans.weight[i]
        j = 0
        while j < len(run):
            code, first = run[j], j
            j += 1
            while j < len(run) and run[j] == code:
                j += 1
            if code == code:
                listed = lowest <= code < lowest + len(slots) and code == int(code)
                zone[slots[int(code) - lowest] if listed else other] += weight * (j - first)
