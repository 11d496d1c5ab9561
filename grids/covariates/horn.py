"""Slope by Horn's method (1981): differences across each pixel's 3 × 3 neighbourhood."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

_F = np.float32

# Abramowitz and Stegun 4.4.49: arctan(t) / t on [0, 1] as a polynomial in t², within 2e-8.
_ARCTAN = tuple(
    _F(c)
    for c in (
        0.0028662257,
        -0.0161657367,
        0.0429096138,
        -0.0752896400,
        0.1065626393,
        -0.1420889944,
        0.1999355085,
        -0.3333314528,
        1.0,
    )
)


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def horn_slope(z: NDArray, metric: NDArray, stride: int, slope: NDArray) -> None:
    """Fill `slope`, in degrees, from elevations with one more pixel on every side.

    With p and q the rise per column and per row, tan²(slope) = a p² + b q² + c p q, where
    a, b, c = `metric[:, row, column // stride]` allow for the pixel's size and shape on the ground.
    """
    height, width = slope.shape
    for row in range(height):
        for start in range(0, width, stride):
            stop, k = min(start + stride, width), start // stride
            a, b, c = metric[0, row, k], metric[1, row, k], metric[2, row, k]
            above, here = z[row, start : stop + 2], z[row + 1, start : stop + 2]
            below, out = z[row + 2, start : stop + 2], slope[row, start:stop]
            gaps = 0
            for j in range(stop - start):
                falling, rising = below[j + 2] - above[j], above[j + 2] - below[j]
                p = (falling + rising + _F(2) * (here[j + 2] - here[j])) * _F(0.125)
                q = (falling - rising + _F(2) * (below[j + 1] - above[j + 1])) * _F(0.125)
                # Adding 0 × the centre changes nothing, unless the centre has no data.
                angle = _degrees(a * p * p + b * q * q + c * p * q) + _F(0) * here[j + 1]
                out[j] = angle
                gaps += angle != angle
            if gaps:
                for j in range(stop - start):
                    if out[j] != out[j] and here[j + 1] == here[j + 1]:
                        p = _rise(z, row + 1, start + j + 1, 0, 1)
                        q = _rise(z, row + 1, start + j + 1, 1, 0)
                        out[j] = _degrees(a * p * p + b * q * q + c * p * q)


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def _degrees(tan2: np.float32) -> np.float32:
    """arctan(√tan2) in degrees, written so that eight pixels are worked at once."""
    steep = tan2 > _F(1)
    t2 = _F(1) / tan2 if steep else tan2
    series = _F(0)
    for coefficient in _ARCTAN:
        series = series * t2 + coefficient
    angle = series * np.sqrt(t2) * _F(180 / np.pi)
    return _F(90) - angle if steep else angle


@njit(cache=True, error_model="numpy")
def _rise(z: NDArray, row: int, column: int, down: int, across: int) -> np.float32:
    """The rise per pixel in one direction, from such neighbours as have data."""
    total, weights = 0.0, 0.0
    for side in range(-1, 2):
        r, c = row + side * across, column + side * down
        before, middle, after = z[r - down, c - across], z[r, c], z[r + down, c + across]
        rise = (after - before) / 2
        if rise != rise:
            rise = after - middle if after == after else middle - before
        if rise == rise:
            total += (2 - abs(side)) * rise
            weights += 2 - abs(side)
    return _F(total / weights)
