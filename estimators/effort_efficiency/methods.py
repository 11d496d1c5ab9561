"""One hunting method's share of a result, which may hold several and may have been saved."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from wildgrid.estimators.result import KEPT_DRAWS, Result, joint_draws, labelled

Values = TypeVar("Values", xr.DataArray, xr.Dataset)


@dataclass(frozen=True)
class Method:
    result: Result
    label: str | None
    """None where the result has one method, and so no key for it."""

    @property
    def facts(self) -> dict[str, Any]:
        return self.result.facts if self.label is None else self.result.facts["each"][self.label]

    @property
    def harvest(self) -> pd.DataFrame:
        table = self.result.tables["harvest"]
        return table if self.label is None else table[table["method"] == self.label]

    @property
    def parameters(self) -> pd.DataFrame:
        table = self.result.parameters
        if self.label is None:
            return table
        suffix = labelled("", self.label)
        return table[table.index.str.endswith(suffix)].rename(lambda n: n.removesuffix(suffix))

    def draws(self, parameter: str) -> np.ndarray:
        """Joint draws, which line up with the layers'. A term that the model lacks is zero."""
        name = parameter if self.label is None else labelled(parameter, self.label)
        if name not in self.result.posterior:
            return np.zeros(KEPT_DRAWS)
        # A method that converged sooner than another is padded with NaN.
        return joint_draws(self.result.posterior[name].dropna("draw").to_numpy())

    def layer(self, name: str) -> xr.Dataset:
        return self._own(self.result.layers[name].summary)

    def layer_draws(self, layer: str) -> xr.DataArray:
        draws = self.result.layers[layer].draws
        assert draws is not None
        return self._own(draws).transpose("draw", "cell", "year")

    def _own(self, values: Values) -> Values:
        """Without the years that only other methods have."""
        if self.label is None:
            return values
        values = values.sel({"method": self.label}, drop=True)
        return values.dropna("year", how="all") if "year" in values.dims else values


def split(result: Result) -> dict[str, Method]:
    """By name. The one method of a table with no column for it is "all"."""
    if "each" in result.facts:
        return {name: Method(result, name) for name in result.facts["each"]}
    return {result.facts.get("method", "all"): Method(result, None)}
