"""Vector files as valid geometry."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.problems import Findings


def read_vector(
    source: GeoSource,
    findings: Findings,
    expect: Literal["polygon", "line", "point"] | None = None,
    columns: Sequence[str] | None = None,
) -> gpd.GeoDataFrame:
    frames = [gpd.read_file(p, layer=source.layer, columns=columns) for p in source.files()]
    frame = pd.concat([f.to_crs(frames[0].crs) for f in frames], ignore_index=True)
    return frame.set_geometry(frame.force_2d().make_valid(method="structure"))


def read_attributes(
    path: Path, findings: Findings, *, layer: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    return gpd.read_file(path, layer=layer, encoding=encoding, ignore_geometry=True)
