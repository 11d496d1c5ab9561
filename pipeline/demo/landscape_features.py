"""Simulated towns, roads, districts and protected areas, in km from the prefecture's centre."""

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2

from wildgrid.pipeline.demo.landscape_terrain import (
    EXTENT_KM,
    NODES,
    STEP_KM,
    Terrain,
    coordinates,
    patches,
)


def towns(rng: np.random.Generator, terrain: Terrain, prefecture: shapely.Polygon) -> np.ndarray:
    """East and north of ten towns, on low ground by rivers."""
    east, north = coordinates()
    inside = shapely.contains_xy(prefecture.buffer(-2), east, north)
    appeal = -terrain.elevation / 100 + rng.gumbel(size=east.shape) / 3
    return _spread(np.where(inside & (terrain.catchment > 15), appeal, -np.inf), 10, apart_km=7)


def protected_areas(
    rng: np.random.Generator, terrain: Terrain, prefecture: shapely.Polygon
) -> list[shapely.Geometry]:
    """Seven reserves, most of them high up."""
    east, north = coordinates()
    inside = shapely.contains_xy(prefecture.buffer(-2), east, north)
    appeal = terrain.elevation / 400 + patches(rng, 8)
    angle = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    areas = []
    for centre in _spread(np.where(inside, appeal, -np.inf), 7, apart_km=13):
        bends = sum(0.3 / k * np.cos(k * angle + rng.uniform(0, 2 * np.pi)) for k in range(2, 9))
        radius = rng.uniform(2.0, 4.8) * np.exp(bends)
        ring = centre + np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
        areas.append(shapely.Polygon(ring).intersection(prefecture))
    return areas


def _spread(appeal: np.ndarray, count: int, apart_km: float) -> np.ndarray:
    """The most appealing nodes that lie apart from each other."""
    east, north = coordinates()
    chosen = []
    for _ in range(count):
        best = np.argmax(appeal)
        x, y = east.flat[best], north.flat[best]
        chosen.append((x, y))
        appeal = np.where(np.hypot(east - x, north - y) < apart_km, appeal - 1000, appeal)
    return np.array(chosen)


def roads(rng: np.random.Generator, terrain: Terrain, town_centres: np.ndarray) -> np.ndarray:
    """Roads up the valleys, farther in some districts than in others, and streets in the towns."""
    nodes = np.column_stack([axis.ravel() for axis in coordinates()])
    served = terrain.catchment > 1.3 * np.exp(0.8 * patches(rng, 9))
    start = np.flatnonzero(served.ravel() & (terrain.downstream != np.arange(NODES**2)))
    links = shapely.linestrings(np.stack([nodes[start], nodes[terrain.downstream[start]]], axis=1))
    valleys = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(links)))
    streets = []
    for x, y in town_centres:
        reach = rng.uniform(0.7, 1.8)
        for offset in np.arange(-reach + 0.2, reach, 0.7):
            half = np.sqrt(reach**2 - offset**2)
            streets.append([(x - half, y + offset), (x + half, y + offset)])
            streets.append([(x + offset, y - half), (x + offset, y + half)])
    return np.concatenate([shapely.simplify(valleys, STEP_KM / 2), shapely.linestrings(streets)])


def districts(
    rng: np.random.Generator, prefecture: shapely.Polygon, count: int
) -> list[shapely.Geometry]:
    """The prefecture cut into parts of like size with winding borders, from north to south."""
    east, north = coordinates(60)
    inside = shapely.contains_xy(prefecture, east, north)
    centres, _ = kmeans2(np.column_stack([east[inside], north[inside]]), count, minit="++", rng=rng)
    centres = centres[np.argsort(-centres[:, 1])]
    frame = shapely.box(-EXTENT_KM, -EXTENT_KM, EXTENT_KM, EXTENT_KM)
    straight = shapely.voronoi_polygons(
        shapely.multipoints(centres), extend_to=frame, only_edges=True
    )
    waves = [(km, rng.normal(size=(2, 2)) / km, rng.uniform(0, 7, 2)) for km in (4, 2, 1, 0.5, 0.3)]

    def wind(points: np.ndarray) -> np.ndarray:
        return points + sum(0.22 * km * np.sin(points @ k + phase) for km, k, phase in waves)

    borders = shapely.transform(shapely.segmentize(straight, 0.3), wind)
    faces = shapely.get_parts(shapely.polygonize([shapely.union(borders, prefecture.exterior)]))
    faces = faces[shapely.contains(prefecture, shapely.point_on_surface(faces))]
    # A border that winds in and out of the prefecture cuts off scraps, which join the nearest part.
    nearest = shapely.distance(shapely.centroid(faces)[:, None], shapely.points(centres)).argmin(1)
    return [shapely.union_all(faces[nearest == part]) for part in range(count)]
