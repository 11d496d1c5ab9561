"""How much each year's new data has revised the total of the year before."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from wildgrid.estimators.cohort.stock import Stock

_PEELS = 5


def retrospective(stocks: Mapping[str, Stock]) -> pd.DataFrame:
    """Totals by year as the analysis would have given them with the table cut at `last_year`."""
    first = next(iter(stocks.values()))
    assert first.rule is not None
    years = first.table.years
    frames = []
    for length in range(len(years), max(len(years) - _PEELS - 1, max(first.rule.lags)), -1):
        total = sum(
            stock.solve(stock.catch()[None, :length], stock.m[None]).numbers[0].sum(axis=1)
            for stock in stocks.values()
        )
        frames.append(
            pd.DataFrame({"last_year": years[length - 1], "year": years[:length], "numbers": total})
        )
    return pd.concat(frames, ignore_index=True)


def mohns_rho(table: pd.DataFrame) -> float:
    """The mean relative excess of a total, when it was the newest, over today's figure for it."""
    is_whole = table["last_year"] == table["last_year"].max()
    today = table[is_whole].set_index("year")["numbers"]
    then = table[~is_whole & (table["year"] == table["last_year"])].set_index("year")["numbers"]
    return float((then / today).mean()) - 1 if then.notna().any() else np.nan
