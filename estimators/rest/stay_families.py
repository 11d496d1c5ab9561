"""The four distributions of staying time, written once for NumPy and for JAX.

Each has a `location` on the scale of log seconds and a log `shape`; a larger shape means less
spread. The lognormal's shape is 1/σ, and the exponential has none.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

from wildgrid.estimators.rest.data import Family

_LOG_ROOT_TWO_PI = 0.9189385332046727


@dataclass(frozen=True)
class StayDistribution:
    """`xp` and `special` are numpy and scipy.special, or their JAX counterparts."""

    family: Family
    xp: ModuleType
    special: ModuleType

    def log_density(self, log_seconds: Any, location: Any, shape: Any) -> Any:
        exp, r = self.xp.exp, log_seconds - location
        match self.family:
            case "exponential":
                of_log = r - exp(r)
            case "gamma":
                k = exp(shape)
                of_log = k * (r + shape - exp(r)) - self.special.gammaln(k)
            case "lognormal":
                of_log = shape - 0.5 * (exp(shape) * r) ** 2 - _LOG_ROOT_TWO_PI
            case "weibull":
                z = exp(shape) * r
                of_log = shape + z - exp(z)
        return of_log - log_seconds

    def log_survival(self, log_seconds: Any, location: Any, shape: Any) -> Any:
        exp, r = self.xp.exp, log_seconds - location
        match self.family:
            case "exponential":
                return -exp(r)
            case "gamma":
                return self.xp.log(self.special.gammaincc(exp(shape), exp(shape + r)) + 1e-300)
            case "lognormal":
                return self.xp.log(0.5 * self.special.erfc(exp(shape) * r / 2**0.5) + 1e-300)
            case "weibull":
                return -exp(exp(shape) * r)

    def log_mean(self, location: Any, shape: Any, camera_sd: Any = 0.0) -> Any:
        """The mean over cameras, whose effects on the location are Normal(0, camera_sd)."""
        location = location + camera_sd**2 / 2
        match self.family:
            case "exponential" | "gamma":
                return location
            case "lognormal":
                return location + 0.5 * self.xp.exp(-2 * shape)
            case "weibull":
                return location + self.special.gammaln(1 + self.xp.exp(-shape))
