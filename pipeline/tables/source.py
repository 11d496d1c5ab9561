"""The keys with which a study file names a table and says how to read it."""

from wildgrid.pipeline.settings import Source


class TableSource(Source):
    """A table: a path, or a mapping with `source` and any of the keys below."""

    columns: dict[str, str] = {}
    sheet: str | None = None
    encoding: str | None = None
    crs: str | None = None
