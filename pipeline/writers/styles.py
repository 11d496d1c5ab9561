"""QGIS styles (QML) for rasters and GeoPackage layers, written without QGIS."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from wildgrid.pipeline.messages import Language, Message, translate
from wildgrid.pipeline.writers.legends import Legend
from wildgrid.pipeline.writers.maps import Map, View, span
from wildgrid.pipeline.writers.wording import printable

SLIDER = {
    "year": "to_string(year(@map_start_time))",
    "month": "format_date(@map_start_time, 'yyyy-MM')",
}
# Cells' edges help on a map of municipalities, and hide the colours on one of 1 km cells.
MOST_OUTLINED_CELLS = 600


@dataclass(frozen=True)
class VectorStyle:
    """A graduated fill; with no legend, only the cells' edges are drawn."""

    expression: str = ""
    legend: Legend | None = None
    outlined: bool = True
    dates: tuple[str, str] | None = None
    """The first and the last day on which the temporal controller shows the layer."""
    caption: str = ""
    """A first line for the legend."""


def vector_style(
    map_: Map, view: View, columns: Sequence[Sequence[str]], caption: str = ""
) -> VectorStyle:
    """Colour by the time slider's period, or by the latest while the slider is off.

    `columns` names, for each period, the layer's column for each band.
    """
    outlined = view.values.shape[1] <= MOST_OUTLINED_CELLS
    formulas = [view.formula.format(*(f'"{name}"' for name in names)) for names in columns]
    if map_.time_key is None:
        expression = columns[0][0] if view.formula == "{0}" else formulas[0]
        return VectorStyle(expression, view.legend, outlined, caption=caption)
    cases = " ".join(
        f"WHEN {SLIDER[map_.time_key]} = '{period}' THEN {formula}"
        for period, formula in zip(map_.periods, formulas, strict=True)
    )
    expression = f"CASE WHEN @map_start_time IS NULL THEN {formulas[-1]} {cases} END"
    dates = (str(span(map_.periods[0])[0]), str(span(map_.periods[-1])[1]))
    return VectorStyle(expression, view.legend, outlined, dates, caption)


def following_caption(map_: Map, view: View, language: Language) -> str:
    """The caption of a layer that follows the time slider."""
    if map_.time_key is None:
        return map_.caption(view)
    period = Message("{period} or as on the time slider", period=map_.periods[-1])
    return map_.caption(view, translate(period, language))


def raster_style(map_: Map, period: str) -> str:
    return render(
        "raster.qml.j2",
        legend=map_.estimate.legend,
        caption=map_.caption(map_.estimate, period),
        dates=span(period) if period else None,
    )


def render(template: str, **values: Any) -> str:
    """Fill in one of the QGIS templates."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )


def _as_text(value: Any) -> Any:
    """In a layout's labels and legends, QGIS evaluates whatever stands between [% and %]."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value).replace("[%", "[ %")
    return value
