"""Draws a map's latest period as a figure, with its uncertainty beside it."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from wildgrid.pipeline.messages import Language, Message, translate
from wildgrid.pipeline.report.drawing import Drawing, Rings
from wildgrid.pipeline.report.figures import INK, new_figure, wrap
from wildgrid.pipeline.writers.maps import Map, View
from wildgrid.pipeline.writers.styles import MOST_OUTLINED_CELLS
from wildgrid.pipeline.writers.wording import with_unit

NO_DATA = "#d6d4cf"
PANEL_INCHES = 5.0


def draw_map(map_: Map, drawing: Drawing, language: Language) -> Figure:
    views = map_.views
    height = np.clip(3.7 * drawing.height / drawing.width, 2.2, 5.5) + 0.9
    title = map_.caption(map_.estimate, map_.periods[-1])
    figure = new_figure(PANEL_INCHES * len(views), height, title)
    cells, landmarks = _paths(drawing.cells), _paths(drawing.landmarks.values())
    for i, view in enumerate(views):
        axes = figure.add_subplot(1, len(views), i + 1)
        _fill(axes, view, drawing, cells)
        over = PathCollection(landmarks, facecolors="none", edgecolors=INK, linewidths=0.4)
        axes.add_collection(over, autolim=False)
        if len(views) > 1:
            axes.set_title(wrap(with_unit(view.title, view.unit), PANEL_INCHES - 0.3))
        _frame(axes, drawing)
        _legend(axes, view, language)
    return figure


def _paths(shapes: Iterable[Rings]) -> list[Path]:
    return [
        Path.make_compound_path(*(Path(ring, closed=True) for ring in rings)) for rings in shapes
    ]


def _fill(axes: Axes, view: View, drawing: Drawing, cells: list[Path]) -> None:
    colours = to_rgba_array([*view.legend.colours, NO_DATA])[view.legend.classify(view.values[-1])]
    few = len(colours) <= MOST_OUTLINED_CELLS
    # An edge in the fill's own colour closes the hairline gaps between neighbours.
    look = {"facecolors": colours, "edgecolors": "white" if few else colours, "linewidths": 0.2}
    if cells:
        axes.add_collection(PathCollection(cells, **look), autolim=False)
    else:
        corners = drawing.boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
        axes.add_collection(PolyCollection(corners, rasterized=True, **look), autolim=False)


def _frame(axes: Axes, drawing: Drawing) -> None:
    margin = max(drawing.width, drawing.height) / 100
    kilometres, length = drawing.scale_bar
    y = drawing.height + 4 * margin
    axes.plot([0, length], [y, y], color=INK, lw=2, solid_capstyle="butt")
    axes.text(length + 2 * margin, y, f"{kilometres:g} km", va="center", size=8)
    axes.set(xlim=(-margin, drawing.width + margin), ylim=(y + 2 * margin, -margin), aspect="equal")
    axes.set_anchor("NW")
    axes.set_axis_off()


def _legend(axes: Axes, view: View, language: Language) -> None:
    classes = list(zip(view.legend.colours, view.legend.labels, strict=True))[::-1]
    if np.isnan(view.values[-1]).any():
        classes.append((NO_DATA, translate(Message("No estimate"), language)))
    axes.legend(
        [Patch(color=colour, lw=0) for colour, _ in classes],
        [text for _, text in classes],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize=8,
        handlelength=1.3,
        handleheight=1.3,
        labelspacing=0.25,
    )
