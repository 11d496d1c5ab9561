"""The one reader of the user's tables, driven by a declared schema."""

from wildgrid.pipeline.tables.reader import read_table
from wildgrid.pipeline.tables.schema import Column, Schema
from wildgrid.pipeline.tables.source import TableSource
from wildgrid.pipeline.tables.table import Table

__all__ = ["Column", "Schema", "Table", "TableSource", "read_table"]
