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
    """Runs of pixels in one row that have the same area in one zone."""

    places: NDArray
    """Zone, row, first column, and the column after the last."""
    weight: NDArray
    """The km² of each pixel that lie in the zone."""
    order: NDArray
    """The spans row by row, which is how a processor's cache wants the pixels."""


@njit(cache=True, nogil=True)
def find_spans(
    edges: NDArray, zone: NDArray, height: int, width: int, area: NDArray, stride: int
) -> Spans:
    """The spans of zones whose anticlockwise outlines are `edges` (x0, y0, x1, y1 in pixels).

    The edges of one zone are together. `area[row, k]` is the ground area of a pixel at column
    k × `stride`.
    """
    most_pixels, most_spans = _room(edges, zone, height, width, stride)
    pixel, change = np.empty((most_pixels, 2), np.int32), np.empty((most_pixels, 2))
    places, weight = np.empty((most_spans, 4), np.int32), np.empty(most_spans)
    n, count = 0, 0
    for i in range(len(edges)):
        count = _cross_pixels(edges[i], height, width, pixel, change, count)
        if count and (i + 1 == len(edges) or zone[i + 1] != zone[i]):
            order = _sorted_by(pixel[:, 0], _sorted_by(pixel[:, 1], np.arange(count)))
            first = n
            n = _join_runs(pixel, change, order, width, area, stride, places, weight, n)
            for k in range(first, n):
                places[k, 0] = zone[i]
            count = 0
    return Spans(places[:n], weight[:n], _sorted_by(places[:, 1], np.arange(n)))


@njit(cache=True)
def _room(edges: NDArray, zone: NDArray, height: int, width: int, stride: int) -> tuple[int, int]:
    """Upper bounds on the edge pixels of any one zone, and on the spans of all."""
    most_pixels, most_spans = 0, 0
    pixels, rows, left, right = 0, 0, np.inf, -np.inf
    for i in range(len(edges)):
        x0, y0, x1, y1 = edges[i, 0], edges[i, 1], edges[i, 2], edges[i, 3]
        left, right = min(left, x0, x1), max(right, x0, x1)
        crossed = int(min(abs(y1 - y0), height)) + 2
        rows += crossed
        pixels += crossed + int(min(abs(x1 - x0), width)) + 2
        if i + 1 == len(edges) or zone[i + 1] != zone[i]:
            splits = int(min(right - left, width)) // stride + 2
            most_pixels = max(most_pixels, pixels)
            most_spans += 2 * pixels + min(rows, height) * splits
            pixels, rows, left, right = 0, 0, np.inf, -np.inf
    return most_pixels, most_spans


@njit(cache=True)
def _cross_pixels(
    edge: NDArray, height: int, width: int, pixel: NDArray, change: NDArray, n: int
) -> int:
    """Note each pixel on an edge, and the change in its own cover and in that after it."""
    x0, y0, x1, y1 = edge[0], edge[1], edge[2], edge[3]
    low, high = max(min(y0, y1), 0.0), min(max(y0, y1), height)
    if low >= high:
        return n
    lean, sign = (x1 - x0) / (y1 - y0), 1.0 if y1 < y0 else -1.0
    for row in range(int(low), int(np.ceil(high))):
        ya, yb = max(low, row), min(high, row + 1)
        xa, xb = x0 + (ya - y0) * lean, x0 + (yb - y0) * lean
        left, right, rise = min(xa, xb), max(xa, xb), sign * (yb - ya)
        # Column -1 stands for all that is left of the slab, and `width` for all to its right.
        first = int(np.floor(min(max(left, -1.0), width)))
        last = int(np.floor(min(max(right, -1.0), width)))
        for column in range(first, last + 1):
            a = left if column == first else column
            b = right if column == last else column + 1
            part = rise if first == last else rise * (b - a) / (right - left)
            pixel[n, 0], pixel[n, 1] = row, column
            change[n, 0], change[n, 1] = part * (column + 1 - (a + b) / 2), part
            n += 1
    return n


@njit(cache=True)
def _sorted_by(keys: NDArray, order: NDArray) -> NDArray:
    """A stable counting sort, which for these few distinct keys is far faster than argsort."""
    if not len(order):
        return order
    low, high = keys[0], keys[0]
    for i in order:
        low, high = min(low, keys[i]), max(high, keys[i])
    starts = np.zeros(high - low + 2, np.int64)
    for i in order:
        starts[keys[i] - low + 1] += 1
    for k in range(1, len(starts)):
        starts[k] += starts[k - 1]
    result = np.empty(len(order), np.int64)
    for i in order:
        result[starts[keys[i] - low]] = i
        starts[keys[i] - low] += 1
    return result


@njit(cache=True)
def _join_runs(
    pixel: NDArray,
    change: NDArray,
    order: NDArray,
    width: int,
    area: NDArray,
    stride: int,
    places: NDArray,
    weight: NDArray,
    n: int,
) -> int:
    """Walk one zone's edge pixels in reading order, and write the spans on and between them."""
    own, after = 0.0, 0.0
    for i in range(len(order)):
        row, column = pixel[order[i], 0], pixel[order[i], 1]
        own, after = own + change[order[i], 0], after + change[order[i], 1]
        row_goes_on = i + 1 < len(order) and pixel[order[i + 1], 0] == row
        following = pixel[order[i + 1], 1] if row_goes_on else column + 1
        if following == column:
            continue
        start, end = max(column, 0), min(following, width)
        while start < end:
            k = start // stride
            alone = start == column and abs(own - after) > _ROUNDING
            stop, cover = (start + 1, own) if alone else (min(end, (k + 1) * stride), after)
            if cover > _ROUNDING:
                along = (start + stop) / (2 * stride) - k
                places[n, 1], places[n, 2], places[n, 3] = row, start, stop
                weight[n] = cover * (area[row, k] + along * (area[row, k + 1] - area[row, k]))
                n += 1
            start = stop
        own = after = after if row_goes_on else 0.0
    return n


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def add_values(pixels: NDArray, spans: Spans, sums: NDArray) -> None:
    """Add value × area to column 0 of each zone's sums, and the area with data to column 1."""
    places, weight, order = spans
    for i in order:
        run = pixels[places[i, 1], places[i, 2] : places[i, 3]]
        total, count = 0.0, 0
        for j in range(len(run)):
            known = abs(run[j]) < np.float32(np.inf)
            total += float(run[j] if known else np.float32(0))
            count += known
        sums[places[i, 0], 0] += total * weight[i]
        sums[places[i, 0], 1] += count * weight[i]


@njit(cache=True, nogil=True)
def add_classes(pixels: NDArray, spans: Spans, codes: NDArray, sums: NDArray) -> None:
    """Add each pixel's area to its code's column of the zone's sums.

    After those of the sorted `codes` comes a column for other codes, and one for no data.
    """
    lowest, spread = codes[0], codes[-1] - codes[0] + 1
    slots = np.full(spread + 2, len(codes), np.uint32)
    slots[-1] += 1
    for k in range(len(codes)):
        slots[codes[k] - lowest] = k

    places, weight, order = spans
    row, slot = -1, np.empty(pixels.shape[1], np.uint32)
    counts = np.zeros(len(codes) + 2, np.int64)
    for i in order:
        if places[i, 1] != row:
            row = places[i, 1]
            line = pixels[row]
            for j in range(len(line)):
                at = np.float64(line[j]) - lowest
                listed = (at >= 0) & (at < spread) & (at == np.floor(at))
                slot[j] = np.int32(at if listed else spread + (at != at))
            for j in range(len(line)):
                slot[j] = slots[slot[j]]
        zone, run = places[i, 0], slot[places[i, 2] : places[i, 3]]
        if len(run) < len(counts):
            for j in range(len(run)):
                sums[zone, run[j]] += weight[i]
        else:  # counting in integers is several times faster than adding up weights
            for j in range(len(run)):
                counts[run[j]] += 1
            for k in range(len(counts)):
                sums[zone, k] += counts[k] * weight[i]
                counts[k] = 0
