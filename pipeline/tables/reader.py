"""Read a table into the columns that a schema declares."""

from collections.abc import Sequence

import pandas as pd

from wildgrid.pipeline.messages import Message
from wildgrid.pipeline.problems import Findings, InputError, Place
from wildgrid.pipeline.tables.schema import Column, Schema
from wildgrid.pipeline.tables.source import TableSource
from wildgrid.pipeline.tables.table import Table


def read_table(
    source: TableSource, schema: Schema, findings: Findings, extra: Sequence[Column] = ()
) -> Table:
    path = source.files()[0]
    raw = pd.read_csv(path, dtype=str, encoding=source.encoding or "utf-8-sig")
    raw = raw[raw.iloc[:, 0] != "Total"]
    headers = {header.lower(): header for header in raw.columns}
    frame = pd.DataFrame(index=raw.index)
    for column in (*schema.columns, *extra):
        names = [source.columns.get(column.name, column.name), *column.aliases]
        found = [headers[name.lower()] for name in names if name.lower() in headers]
        if not found:
            if column.required:
                raise InputError.at(Place(path), Message("No column {name}.", name=column.name))
            continue
        values = raw[found[0]]
        if column.kind in ("number", "count"):
            values = values.astype(float)
        elif column.kind == "flag":
            values = values.replace({"TRUE": "1", "FALSE": "0"}).astype(float)
        elif column.kind == "year":
            values = values.astype(int)
        elif column.kind in ("date", "datetime"):
            values = pd.to_datetime(values, format="mixed")
        frame[column.name] = values
    return Table(frame, source, Place(path))
