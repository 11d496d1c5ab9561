"""Notice that the cull has moved between the sexes, which a fit of both together cannot follow."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from wildgrid.pipeline.analyses.abundance.kill_tables import KillTable
from wildgrid.pipeline.analyses.abundance.schemas import SEX, kills_with
from wildgrid.pipeline.inputs.tables import read_table
from wildgrid.text.messages import Message
from wildgrid.text.problems import Findings, InputError

_NOTABLE_SHIFT = 0.08
_CHANCE_ERRORS = 3


def about_sex_shift(tables: Sequence[KillTable], years: np.ndarray) -> list[Message]:
    """Compare the first third of the years with the last, in each table that gives the sexes."""
    span, found = max(len(years) // 3, 1), []
    for one in tables:
        # The study does not ask for this column, so its faults are no fault of the study.
        with suppress(InputError):
            rows = read_table(one.table.source, kills_with(SEX), Findings()).frame
            ends = np.array([_sexed(rows, part) for part in (years[:span], years[-span:])])
            if ends.sum(axis=1).all():
                found.append(ends)
    if not found:
        return []
    females, males = np.sum(found, axis=0).T
    before, after = females / (females + males)
    chance = np.sqrt(np.sum(0.25 / (females + males)))
    if abs(after - before) < max(_NOTABLE_SHIFT, _CHANCE_ERRORS * chance):
        return []
    text = Message(
        "Females were {before:.0%} of the kills in the first years, and {after:.0%} in the last. "
        "That changes how fast the herd grows, and a fit of both sexes together cannot follow "
        "it. Set by_sex: true before you plan a cull.",
        before=float(before),
        after=float(after),
    )
    return [text]


def _sexed(rows: pd.DataFrame, years: np.ndarray) -> list[float]:
    if "sex" not in rows:
        return [0, 0]
    rows = rows[rows["year"].isin(years)]
    return [rows["catch"][rows["sex"] == sex].sum() for sex in ("female", "male")]
