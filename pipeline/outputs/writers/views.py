"""The ways to colour a map: by its values, by their uncertainty, and with doubtful cells hatched.

A stack holds one map's values, shaped (statistic, period, cell) in the order of SUMMARY.
"""

from dataclasses import dataclass, replace

import numpy as np

from wildgrid.estimators.result import Scale
from wildgrid.pipeline.outputs.writers.legends import (
    UNCERTAINTY_RAMP,
    Legend,
    legend_of,
    make_legend,
)
from wildgrid.pipeline.outputs.writers.wording import percent
from wildgrid.text.messages import Language, Message, translate

# The same on every map, so that dark, or hatched, always means unsure.
RELATIVE_SD_BREAKS = (10.0, 20.0, 30.0, 50.0, 100.0)
HATCHED, CROSSED = 30, 50
RELATIVE_SD = "if({1} = 0, 0, 100 * {1} / {0})"


@dataclass(frozen=True)
class Hatching:
    """Lines over the cells whose value is doubtful."""

    levels: np.ndarray
    """Shaped (period, cell): 0 for none, 1 for hatched and 2 for cross-hatched."""
    labels: tuple[str, ...]
    """What each level from 1 means."""
    formula: str
    """The level as a QGIS expression."""


@dataclass(frozen=True)
class View:
    """One way to colour a map: by its estimate, or by how uncertain that is."""

    title: str
    unit: str
    values: np.ndarray
    """Shaped (period, cell)."""
    legend: Legend
    formula: str
    """The values as a QGIS expression, with {0}, {1}, ... for the map's bands."""
    statistic: str = ""
    """Such as "median"; empty for a plain value."""
    hatching: Hatching | None = None

    def only(self, at: slice) -> "View":
        """The same view in these of its periods."""
        lines = replace(self.hatching, levels=self.hatching.levels[at]) if self.hatching else None
        return replace(self, values=self.values[at], hatching=lines)


def uncertainties(
    stacks: list[np.ndarray],
    scale: Scale,
    title: str,
    unit: str,
    interval: float,
    language: Language,
) -> list[View | None]:
    """For amounts, sd relative to the estimate: sd alone would only repeat the estimate's map."""
    whole = np.concatenate(stacks, axis=1)
    _, sd, lower, upper, _ = whole
    if scale == "flag":
        return [None] * len(stacks)
    if _is_amount(whole, scale):
        values, formula = _relative_sd(whole), RELATIVE_SD
        name = Message("{title}: uncertainty", title=title)
        unit = translate(Message("sd as % of the estimate"), language)
        legend = legend_of(RELATIVE_SD_BREAKS, UNCERTAINTY_RAMP, language)
    else:
        if (sd > 0).any():
            values, name, formula = sd, Message("{title}: standard deviation", title=title), "{1}"
        elif (upper > lower).any():
            name = Message(
                "{title}: width of the {percent:g}% interval",
                title=title,
                percent=percent(interval),
            )
            values, formula = upper - lower, "{3} - {2}"
        else:
            return [None] * len(stacks)
        legend = make_legend(values, "sequential", UNCERTAINTY_RAMP, language)
    view = View(translate(name, language), unit, values, legend, formula)
    parts = np.split(values, np.cumsum([stack.shape[1] for stack in stacks])[:-1])
    return [replace(view, values=part) for part in parts]


def hatching(
    stack: np.ndarray, scale: Scale, interval: float, language: Language
) -> Hatching | None:
    """An amount is doubtful where its sd is large, and a change where its direction is open."""
    _, _, lower, upper, _ = stack
    if _is_amount(stack, scale):
        relative = _relative_sd(stack)
        levels = (relative > HATCHED).astype("uint8") + (relative > CROSSED)
        formula = f"({RELATIVE_SD} > {HATCHED}) + ({RELATIVE_SD} > {CROSSED})"
        labels = [
            Message("Uncertain (sd over {share}%)", share=HATCHED),
            Message("Very uncertain (sd over {share}%)", share=CROSSED),
        ]
    elif scale in ("ratio", "diverging"):
        even = 1 if scale == "ratio" else 0
        levels = ((lower < even) & (upper > even)).astype("uint8")
        formula = f"({{2}} < {even} AND {{3}} > {even})"
        labels = [
            Message("The {percent:g}% interval spans {even}", percent=percent(interval), even=even)
        ]
    else:
        return None
    texts = tuple(translate(text, language) for text in labels)
    return Hatching(levels, texts, formula) if levels.any() else None


def _is_amount(stack: np.ndarray, scale: Scale) -> bool:
    estimate, sd = stack[:2]
    return bool(scale == "sequential" and (sd > 0).any() and not (estimate < 0).any())


def _relative_sd(stack: np.ndarray) -> np.ndarray:
    estimate, sd = stack[:2]
    return np.divide(100 * sd, estimate, np.where(sd == 0, 0, np.nan), where=estimate > 0)
