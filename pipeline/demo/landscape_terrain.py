"""Simulated mountains and rivers, and the land use that follows them.

Positions are km east and north of the prefecture's centre. Arrays have north at the top.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

EXTENT_KM = 66.0
NODES = 300
STEP_KM = EXTENT_KM / NODES
BASIN = (2.0, -4.0)
LAND_USE = (
    "broadleaf",
    "conifer",
    "farmland",
    "bamboo",
    "abandoned",
    "residential",
    "grassland",
    "water",
)
"""A class's code is its position here, from 1."""

_NEIGHBOURS = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]


@dataclass(frozen=True)
class Terrain:
    """Arrays of NODES × NODES."""

    elevation: np.ndarray
    """Metres."""
    catchment: np.ndarray
    """km² that drain through each node."""
    downstream: np.ndarray
    """The flat index of the node that each drains to; an outlet names itself."""


def coordinates(size: int = NODES) -> tuple[np.ndarray, np.ndarray]:
    """East and north of every pixel's centre."""
    centres = ((np.arange(size) + 0.5) / size - 0.5) * EXTENT_KM
    east, north = np.meshgrid(centres, -centres)
    return east, north


def patches(rng: np.random.Generator, km: float, size: int = NODES) -> np.ndarray:
    """A smooth random field of unit variance, whose patches are about `km` across."""
    knots = round(EXTENT_KM / km) + 1
    # Cubic interpolation is separable, so two small matrix products do it for the whole field.
    spline = ndimage.zoom(np.eye(knots), (size / knots, 1), order=3, mode="nearest")
    field = spline @ rng.standard_normal((knots, knots)) @ spline.T
    return ((field - field.mean()) / field.std()).astype("float32")


def refine(field: np.ndarray, size: int) -> np.ndarray:
    """A field of the terrain's nodes, on finer pixels over the same ground."""
    weights = ndimage.zoom(
        np.eye(NODES), (size / NODES, 1), order=1, mode="nearest", grid_mode=True
    )
    return (weights @ field @ weights.T).astype("float32")


def outline(rng: np.random.Generator) -> shapely.Polygon:
    """The prefecture. Only its small bends are random, so its number of cells varies little."""
    angle = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    radius = 25.7 + 2.4 * np.cos(2 * angle - 1.4) + 2.3 * np.cos(3 * angle + 0.9)
    radius += 1.3 * np.cos(5 * angle + 2.0)
    for k in range(7, 90):
        radius += 6.0 * k**-1.3 * np.cos(k * angle + rng.uniform(0, 2 * np.pi))
    return shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))


def erode(rng: np.random.Generator, prefecture: shapely.Polygon) -> Terrain:
    """Terrain in which every channel's gradient falls as a power of its catchment.

    The prefecture starts as one watershed that leaves by the south. Heights and flow directions
    are then worked out from each other in turn, which carves branching valleys.
    """
    east, north = coordinates()
    from_basin = np.hypot((east - BASIN[0]) / 1.25, north - BASIN[1]) + 2.2 * patches(rng, 7)
    uplift = 0.02 + 1 / (1 + np.exp((11.0 - from_basin) / 1.7))
    uplift *= np.exp(0.24 * patches(rng, 16) + 0.12 * patches(rng, 4) + 0.10 * patches(rng, 0.5))
    downstream = _first_drainage(rng, shapely.contains_xy(prefecture, east, north))
    for _ in range(14):
        catchment = _catchment(downstream) * STEP_KM**2
        gradient = np.minimum(0.19 * uplift.ravel() * catchment**-0.47, 0.7)
        run = np.hypot(
            east.ravel() - east.ravel()[downstream], north.ravel() - north.ravel()[downstream]
        )
        elevation = 90 + _sum_downstream(1000 * gradient * run, downstream).reshape(NODES, NODES)
        terrain = Terrain(elevation, catchment.reshape(NODES, NODES), downstream)
        downstream = _steepest_descent(elevation, downstream)
    return terrain


def _first_drainage(rng: np.random.Generator, inside: np.ndarray) -> np.ndarray:
    """Cheapest paths over rough ground to the frame's edge, crossing the border in one gorge."""
    east, north = coordinates()
    cost = np.exp(0.9 * patches(rng, 3) + 0.7 * patches(rng, 1)).ravel()
    gorge = ((np.abs(east - BASIN[0]) < 1.5) & (north < 0)).ravel()
    index = np.arange(NODES**2).reshape(NODES, NODES)
    a = np.concatenate([index[:, :-1], index[:-1], index[:-1, :-1], index[:-1, 1:]], axis=None)
    b = np.concatenate([index[:, 1:], index[1:], index[1:, 1:], index[1:, :-1]], axis=None)
    length = np.hypot(east.flat[a] - east.flat[b], north.flat[a] - north.flat[b])
    open_ = (inside.flat[a] == inside.flat[b]) | gorge[a]
    lowland = 0.15 + np.hypot(east - BASIN[0], north - BASIN[1]).ravel() / 20
    graph = sparse.csr_array(
        ((length * cost[a] * lowland[a])[open_], (a[open_], b[open_])), shape=(NODES**2,) * 2
    )
    edge = np.unique(np.concatenate([index[0], index[-1], index[:, 0], index[:, -1]]))
    _, previous, _ = dijkstra(
        graph, directed=False, indices=edge, min_only=True, return_predecessors=True
    )
    return np.where(previous < 0, index.ravel(), previous)


def _steepest_descent(elevation: np.ndarray, downstream: np.ndarray) -> np.ndarray:
    padded = np.pad(elevation, 1, constant_values=np.inf)
    falls = [
        (elevation - padded[1 + i : NODES + 1 + i, 1 + j : NODES + 1 + j]) / np.hypot(i, j)
        for i, j in _NEIGHBOURS
    ]
    shifts = np.array([i * NODES + j for i, j in _NEIGHBOURS])
    nodes = np.arange(NODES**2)
    return np.where(downstream == nodes, nodes, nodes + shifts[np.argmax(falls, axis=0).ravel()])


def _catchment(downstream: np.ndarray) -> np.ndarray:
    """The number of nodes upstream of each, itself included. Each round doubles the reach."""
    sea = len(downstream)
    reach = np.append(np.where(downstream == np.arange(sea), sea, downstream), sea)
    count = np.ones(sea + 1)
    while (reach != sea).any():
        count += np.bincount(reach, count, minlength=sea + 1)
        reach = reach[reach]
    return count[:-1]


def _sum_downstream(rise: np.ndarray, downstream: np.ndarray) -> np.ndarray:
    """The sum of `rise` from each node to its outlet, where the rise is zero."""
    while (downstream != downstream[downstream]).any():
        rise = rise + rise[downstream]
        downstream = downstream[downstream]
    return rise


def land_use(
    rng: np.random.Generator, terrain: Terrain, towns: np.ndarray, size: int
) -> np.ndarray:
    """The code of each pixel: the class that suits it best.

    Every class also has wide patches of its own, as history would leave them, so that no class's
    share can be worked out from the others or from the terrain.
    """
    east, north = coordinates()
    height = terrain.elevation
    slope = np.degrees(np.arctan(np.hypot(*np.gradient(height, 1000 * STEP_KM))))
    to_river = STEP_KM * ndimage.distance_transform_edt(terrain.catchment < 6)
    to_town = np.min([np.hypot(east - x, north - y) for x, y in towns], axis=0)
    flat = np.exp(-((slope / 7) ** 2))
    villages = np.exp(-to_river / 0.5 - height / 1700 + 0.25 * patches(rng, 4))
    settled = np.maximum(flat, villages.clip(max=1))
    fringe = ndimage.gaussian_filter(settled, 3)
    fringe = 4 * fringe * (1 - fringe)
    suits = {
        "broadleaf": 1.0 + (height - 700) / 1100 - 1.5 * flat,
        "conifer": 1.5 - ((height - 600) / 650) ** 2 - 2.0 * flat,
        "farmland": 5.0 * settled - 1.9,
        "bamboo": 2.2 * fringe - 1.0 - height / 1000,
        "abandoned": 1.6 * fringe + 1.2 * settled - 1.6,
        "residential": 3.6 * settled - 2.3 + 4.5 * np.exp(-to_town / 1.3),
        "grassland": -0.4 + np.maximum(height - 1100, 0) / 220 + 0.8 * flat,
    }
    best = np.full((size, size), -np.inf, "float32")
    codes = np.zeros((size, size), "uint8")
    for name, suitability in suits.items():
        wide = suitability + 0.5 * patches(rng, 8) + 0.35 * patches(rng, 2)
        score = refine(wide, size) + 0.6 * patches(rng, 0.3, size)
        codes[score > best] = LAND_USE.index(name) + 1
        best = np.maximum(best, score)
    river = refine((terrain.catchment > 120).astype(float), size) > 0.42
    codes[river] = LAND_USE.index("water") + 1
    return codes
