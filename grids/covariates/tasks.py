"""Running pieces of work on whichever dask scheduler is active."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from wildgrid.grids.crs import reproject
from wildgrid.grids.zones import Zones

Sums = list[tuple[str, NDArray, NDArray]]
"""What a task found: a grid's name, positions in that grid, and a row of amounts for each."""


class Nearby(NamedTuple):
    """The zones of one grid that a task has to do with."""

    grid: str
    positions: NDArray
    geometry: NDArray
    crs: CRS


def nearby(grids: Mapping[str, Zones], shape: shapely.Geometry, crs: CRS) -> list[Nearby]:
    """The zones whose bounding boxes meet that of a shape."""
    found = []
    for name, zones in grids.items():
        index = np.sort(zones.tree.query(reproject([shape], crs, zones.crs)[0]))
        if len(index):
            found.append(Nearby(name, index, zones.geometry[index], zones.crs))
    return found


def run_tasks(function: Callable[..., Any], jobs: Iterable[tuple], *shared: Any) -> Sequence[Any]:
    """`function(*job, *shared)` for each job. What is shared goes to each worker only once."""
    import dask

    # Inside a partial, dask neither searches the arguments for tasks nor takes strings for keys.
    held = [dask.delayed(partial(_same, value))() for value in shared]
    label = function.__name__.strip("_")
    tasks = [
        dask.delayed(partial(function, *job))(*held, dask_key_name=f"{label}-{uuid4().hex}")
        for job in jobs
    ]
    return dask.compute(*tasks)


def add_up(results: Iterable[Sums], grids: Mapping[str, Zones], width: int) -> dict[str, NDArray]:
    """Each grid's totals. The order is fixed, so every scheduler gives the same last digit."""
    totals = {name: np.zeros((len(zones), width)) for name, zones in grids.items()}
    for sums in results:
        for name, index, amounts in sums:
            totals[name][index] += amounts
    return totals


def _same(value: Any) -> Any:
    return value
