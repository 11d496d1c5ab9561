"""How a study file names GIS files, and what it may say about them."""

from typing import Any

from pydantic import Field, field_validator

from wildgrid.pipeline.settings import Source


class GeoSource(Source):
    """GIS files. Every key but `source` is needed only where the files leave something open."""

    crs: str | None = None
    layer: str | None = None
    encoding: str | None = None
    nodata: float | None = None
    band: int | None = Field(default=None, ge=1)
    where: dict[str, tuple[str, ...]] | None = None
    """Keep the features whose attribute has one of these values."""

    @field_validator("where", mode="before")
    @classmethod
    def _accept_single_values(cls, where: Any) -> Any:
        if not isinstance(where, dict):
            return where
        return {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
