"""Weigh what the absolute indices and the herd's equations each say of the population's size.

On a map, the equations claim to know the size within about a tenth, from how thousands of cells
and years respond to kills. Small misfits add up there, and they are often out by a third or more.
So their evidence is given an error of its own, `Species.size_misfit`. The error of absolute indices
that state no `detection_sd` comes on top, and does not lower their weight.

The size is the mean of the cells' log numbers. Each draw is moved to a size from that weighed
evidence, and all else follows as it does in the fit: a draw with more animals has the slower growth
that the same kills imply. This is a cut posterior (Plummer 2015).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from wildgrid.estimators import inference as engine
from wildgrid.estimators.abundance.agreement import Check
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.data import DETECTION_SD
from wildgrid.estimators.abundance.model import WHOLE, Case, growth_shortfall, log_size, model_of
from wildgrid.estimators.abundance.priors import Arrays, Priors
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message

_NUDGE = 1e-3
_FARTHEST = 1.0
"""The size is moved by no more than this, as the fit says nothing of herds so unlike its own."""
_NOTED_GAP, _GRAVE_SCORE = np.log(1.5), 2.5


@dataclass(frozen=True)
class Evidence:
    """A normal likelihood of the log size."""

    slope: float
    """Of its logarithm, at the size that was fitted."""
    precision: float

    def blurred(self, sd: float) -> "Evidence":
        """With a further error."""
        kept = 1 / (1 + sd**2 * self.precision)
        return Evidence(kept * self.slope, kept * self.precision)


class Size:
    """The evidence of the size in one fit. `draws` are its own, or those of NUTS on its model."""

    def __init__(
        self,
        draws: Arrays,
        fit: "engine.Approximation",
        layout: Layout,
        unknowns: Priors,
        case: Case = WHOLE,
    ) -> None:
        self._fit, self._layout = fit, layout
        self._data = data = layout.arrays(case.years) | unknowns.arrays
        fitted, drawn = log_size(fit.best, data, np), log_size(draws, data, np)

        # A term that is linear in the size moves it by its variance, and a lower detection moves it
        # by the counts' share of its precision.
        tilted = engine.response(fit, model_of(layout, unknowns, case, tilt=_NUDGE))
        missed = engine.response(fit, model_of(layout, unknowns, case, log_detection=-_NUDGE))
        variance, share = (
            float(log_size(engine.along(fit, one.step, np.ones(1)), data, np)[0] - fitted) / _NUDGE
            for one in (tilted, missed)
        )
        self._fitted_weight = float(np.clip(share, 0, 0.999))
        precision = self._fitted_weight / variance
        slope = -missed.gain / _NUDGE - precision * float(drawn.mean() - fitted)
        self.counts = Evidence(slope, precision)
        """From the absolute indices, taken as stated."""
        self.herd = Evidence(-slope, 1 / variance - precision).blurred(layout.size_misfit)
        """From all else, with its misfit allowed for."""
        # The split is good to about a tenth, so evidence that seems flatter points nowhere.
        least = max(1 - self._fitted_weight, 0.1) / variance
        self._firm_herd = Evidence(-slope, least).blurred(layout.size_misfit)

        weighed_variance = 1 / (self.counts.precision + self.herd.precision)
        self.weight = precision * weighed_variance
        """The absolute indices' share of the evidence."""
        self.shift = (self.counts.slope + self.herd.slope) * weighed_variance
        """From the log size that was fitted to the one that is weighed."""
        self._further_sd = np.sqrt(max(weighed_variance - variance, 0))
        self._by_size = tilted.step / (_NUDGE * variance)
        self._by_counts = missed.step / _NUDGE + (self.weight - share) * self._by_size

    @property
    def herd_kept(self) -> float:
        """The weight of the herd's equations and their priors, over that which the fit gave."""
        return (1 - self.weight) / (1 - self._fitted_weight)

    def weighed(self, draws: Arrays, rng: np.random.Generator) -> Arrays:
        """The fit's draws, each at a size from the weighed evidence."""
        if not self._layout.size_misfit:
            return draws
        shift = np.clip(self.shift, -_FARTHEST, _FARTHEST)
        return self._moved(draws, self._by_size, shift + self._further_sd * _deviates(draws, rng))

    def with_detection_error(self, draws: Arrays, rng: np.random.Generator) -> Arrays:
        """Give each of the weighed draws a detection of its own, unless the study states it."""
        if not self._layout.detection_is_assumed:
            return draws
        error = DETECTION_SD * _deviates(draws, rng)
        found = self._moved(draws, self._by_counts, -error)
        for number, index in enumerate(self._layout.data.indices):
            if index.scale is not None:
                found[f"log_scale[{number}]"] = found[f"log_scale[{number}]"] + error[..., None]
        return found

    def _moved(self, draws: Arrays, step: np.ndarray, times: np.ndarray) -> Arrays:
        found = draws | engine.moved(self._fit, draws, step, times)
        if "log_mean_rate" not in found:
            return found
        # The growth that the kills imply is convex in the log size, while the step is straight.
        grid = np.append(0, np.linspace(times.min(), times.max(), 9))
        path = engine.along(self._fit, step, grid)
        misses = [self._shortfall({k: v[i] for k, v in path.items()}) for i in range(len(grid))]
        bend = misses[0] - np.interp(times, grid[1:], misses[1:])
        return found | {name: found[name] + bend for name in ("log_mean_rate", "log_rate")}

    def _shortfall(self, p: Arrays) -> float:
        shortfall = growth_shortfall(self._data["fixed"] | p, self._data)[0]
        return float(np.average(shortfall, weights=self._data["size_weights"][1:]))

    def disagreement(self) -> Check:
        """A conflict or a note, where the two kinds of evidence lie far apart."""
        if not (self._layout.size_misfit and self.counts.precision):
            return Check({}, [])
        counts = self.counts.blurred(DETECTION_SD * self._layout.detection_is_assumed)
        gap = self._firm_herd.slope / self._firm_herd.precision - counts.slope / counts.precision
        factor = float(np.exp(np.clip(gap, -5, 5)))
        sd = np.sqrt(1 / counts.precision + 1 / self._firm_herd.precision)
        if abs(gap) > _GRAVE_SCORE * sd:
            text = Message(
                "The kills and the relative indices point to {factor:.2f} times as many animals as "
                "the absolute indices do, and the errors of neither explain that. Check that the "
                "kills are complete, and that the counts' areas, units and `detection` are right.",
                factor=factor,
            )
            return Check({}, [Doubt("conflict", text)])
        text = Message(
            "The kills and the relative indices point to {factor:.2f} times as many animals as the "
            "absolute indices do. Such a gap is not unusual. The estimate gives the absolute "
            "indices {weight:.0%} of the weight, so check their areas and `detection`.",
            factor=factor,
            weight=self.weight,
        )
        return Check({}, [], [text] if abs(gap) > max(_NOTED_GAP, sd / 2) else [])


def _deviates(draws: Arrays, rng: np.random.Generator) -> np.ndarray:
    """A standard normal for each draw, stratified so that they add no chance shift."""
    shape = draws["total"].shape[:-1]
    return ndtri((rng.permutation(np.prod(shape)) + 0.5) / np.prod(shape)).reshape(shape)
