"""The share of the day that animals are active, from the times at which cameras saw them.

Rowcliffe et al. (2014): if all are active at the daily peak, the level is 1 / (2π · peak) of the
density of times of day.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

RESAMPLES = 400
_CLOCK = np.linspace(0, 2 * np.pi, 512, endpoint=False)
_CONCENTRATION_RANGE = (1e-4, 500.0)


@dataclass(frozen=True)
class Activity:
    level: float
    resampled: np.ndarray
    """The level in each bootstrap sample."""
    concentration: float
    """Of the von Mises kernel."""
    curve: np.ndarray
    """The share of animals active, at equal steps from midnight."""


def activity_level(times: np.ndarray, bouts: np.ndarray | None = None, seed: int = 0) -> Activity:
    """Estimate from times of day (0 to 1). The bootstrap resamples whole `bouts`."""
    from scipy.special import ive

    angles = 2 * np.pi * np.asarray(times, float)
    concentration = _taylor_concentration(angles)

    # A kernel density on the circle is the sample's Fourier series, damped by the kernel's. A
    # bootstrap sample then costs one matrix product, however many detections there are.
    orders = np.arange(1, int(7 * np.sqrt(concentration)) + 10)
    waves = (ive(orders, concentration) / ive(0, concentration))[:, None] * np.exp(
        -1j * np.outer(orders, _CLOCK)
    )
    bout = np.arange(len(angles)) if bouts is None else pd.factorize(np.asarray(bouts))[0]
    sizes = np.bincount(bout)
    moments = np.zeros((len(sizes), len(orders)), complex)
    np.add.at(moments, bout, np.exp(1j * np.outer(angles, orders)))

    resamples = np.random.default_rng(seed).multinomial(
        len(sizes), np.full(len(sizes), 1 / len(sizes)), RESAMPLES
    )
    weights = np.vstack([np.ones(len(sizes)), resamples])
    curves = 1 + 2 * (weights @ moments @ waves).real / (weights @ sizes)[:, None]
    levels = 1 / curves.max(axis=1)
    return Activity(float(levels[0]), levels[1:], concentration, (curves[0] * levels[0]).clip(0))


def _taylor_concentration(angles: np.ndarray) -> float:
    """Taylor's (2008) plug-in rule, on the largest concentration that moments 1 to 3 imply."""
    from scipy.optimize import brentq
    from scipy.special import ive

    def excess(kappa: float, order: int, moment: float) -> float:
        return ive(order, kappa) / ive(0, kappa) - moment

    low, high = _CONCENTRATION_RANGE
    kappa = low
    for order in (1, 2, 3):
        moment = abs(np.exp(1j * order * angles).mean())
        if excess(high, order, moment) <= 0:
            kappa = high
        elif excess(low, order, moment) < 0:
            kappa = max(kappa, brentq(excess, low, high, args=(order, moment)))
    ratio = ive(2, 2 * kappa) / ive(0, kappa) ** 2
    return float((3 * len(angles) * kappa**2 * ratio / (4 * np.sqrt(np.pi))) ** 0.4)
