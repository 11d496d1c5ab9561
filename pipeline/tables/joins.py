"""Put a table's rows on a grid's cells, or on points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import geopandas as gpd

from wildgrid.pipeline.messages import Message
from wildgrid.pipeline.problems import Findings
from wildgrid.pipeline.tables.schema import Column
from wildgrid.pipeline.tables.table import Table

if TYPE_CHECKING:
    from wildgrid.grids.zones import Zones

LOCATION = tuple(
    Column(name, "id" if name == "cell" else "number", Message("Where."), required=False)
    for name in ("cell", "latitude", "longitude", "x", "y")
)


def to_points(table: Table, findings: Findings) -> gpd.GeoSeries:
    frame = table.frame
    if "latitude" in frame:
        return gpd.GeoSeries.from_xy(frame.longitude, frame.latitude, crs=6668, index=frame.index)
    return gpd.GeoSeries.from_xy(frame.x, frame.y, crs=table.source.crs, index=frame.index)


def to_cells(
    table: Table,
    zones: "Zones",
    findings: Findings,
    sums: Sequence[str] = (),
    keys: Sequence[str] = (),
) -> Table:
    frame = table.frame
    if "cell" not in frame:
        points = to_points(table, findings)
        index = zones.locate(points.x.to_numpy(), points.y.to_numpy(), points.crs)
        frame = frame.assign(cell=zones.ids[index])[index >= 0]
    return replace(table, frame=frame[frame.cell.isin(zones.ids)])
