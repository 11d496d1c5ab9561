"""A table that has been read: typed values that remember where they came from."""

from dataclasses import dataclass

import pandas as pd

from wildgrid.pipeline.problems import Place
from wildgrid.pipeline.tables.source import TableSource


@dataclass(frozen=True)
class Table:
    frame: pd.DataFrame
    source: TableSource
    file_place: Place

    def place(self, index: int, column: str | None = None) -> Place:
        header = self.source.columns.get(column, column) if column else None
        return Place(self.file_place.file, int(index) + 2, header)
