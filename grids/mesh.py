"""Codes of Japan's standard regional mesh (JIS X 0410), in integer arithmetic.

A cell is known by its row, counted north from the equator, and its column, counted east from
100°E. Its south and west edges belong to it.
"""

from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wildgrid.grids.errors import GridError

__all__ = ["LEVELS", "Level", "bounds", "encode", "is_valid", "nests", "parent"]

Level = Literal["80km", "10km", "5km", "2km", "1km", "500m", "250m", "125m", "100m"]

LEVELS: dict[str, int] = {
    "80km": 4,
    "10km": 6,
    "5km": 7,
    "2km": 9,
    "1km": 8,
    "500m": 9,
    "250m": 10,
    "125m": 11,
    "100m": 10,
}
"""The number of digits in each level's codes, coarsest first."""

CRS = "EPSG:6668"

# Every level's side is a whole number of steps of 0.75" north and 1.125" east.
_STEPS_NORTH, _STEPS_EAST = 4800, 3200
_SIDE = dict(zip(LEVELS, (3200, 400, 200, 80, 40, 20, 10, 5, 4), strict=True))
_DIVIDES = {
    "10km": "80km",
    "5km": "10km",
    "2km": "10km",
    "1km": "10km",
    "500m": "1km",
    "250m": "500m",
    "125m": "250m",
    "100m": "1km",
}
_WEST = 100
_FIRST_ROWS, _FIRST_COLUMNS = 100, 80

ON_EDGE = 1e-8
"""The share of a step within which a point is on an edge: 35.1 has no exact binary form."""


def encode(latitude: ArrayLike, longitude: ArrayLike, level: str) -> Any:
    """The code of the cell that holds a point; for arrays of points, an array of codes.

    >>> encode(35.3606, 138.7274, "1km"), encode(35.3606, 138.7274, "5km")
    ('53380538', '5338052')
    """
    north = np.floor(np.asarray(latitude, float) * _STEPS_NORTH + ON_EDGE)
    east = np.floor((np.asarray(longitude, float) - _WEST) * _STEPS_EAST + ON_EDGE)
    found = codes(north // _SIDE[level], east // _SIDE[level], level)
    return found if found.ndim else found.item()


def bounds(code: str, level: str) -> tuple[float, float, float, float]:
    """West, south, east and north, in degrees.

    >>> bounds("5339", "80km")[::2]
    (139.0, 140.0)
    """
    row, column = _position(code, level)
    west, south = corner(row, column, level)
    east, north = corner(row + 1, column + 1, level)
    return west, south, east, north


def parent(code: str, level: str, coarser_level: str) -> str:
    """The code of the coarser cell that holds this one.

    >>> parent("54402077", "1km", "5km")
    '5440204'
    """
    if not nests(level, coarser_level):
        raise GridError(
            "Cells of the {level} mesh do not fit whole into cells of the {coarser} mesh.",
            level=level,
            coarser=coarser_level,
        )
    row, column = _position(code, level)
    ratio = _SIDE[coarser_level] // _SIDE[level]
    return f"{_number(row // ratio, column // ratio, coarser_level):0{LEVELS[coarser_level]}}"


def nests(level: str, coarser_level: str) -> bool:
    """Whether every cell of a level lies within one cell of another (or the same) level."""
    return _SIDE[coarser_level] % _SIDE[level] == 0


def is_valid(code: str, level: str) -> bool:
    """Whether this is a code of that level, in plain digits."""
    return _decode(code, level) is not None


def corner(row: Any, column: Any, level: str) -> tuple[Any, Any]:
    """Longitude and latitude of the south-west corners of cells."""
    side = _SIDE[level]
    return (_WEST * _STEPS_EAST + column * side) / _STEPS_EAST, row * side / _STEPS_NORTH


def step(level: str) -> tuple[float, float]:
    """A cell's width and height in degrees."""
    return _SIDE[level] / _STEPS_EAST, _SIDE[level] / _STEPS_NORTH


def codes(row: NDArray, column: NDArray, level: str) -> NDArray:
    """The codes of the cells in these rows and columns."""
    per_first = _SIDE["80km"] // _SIDE[level]
    inside = (row >= 0) & (row < _FIRST_ROWS * per_first)
    inside &= (column >= 0) & (column < _FIRST_COLUMNS * per_first)
    if not np.all(inside):
        raise GridError(
            "This place is outside Japan's standard mesh. Check the coordinate system, "
            "or use a square grid (size and crs)."
        )
    numbers = np.asarray(_number(row.astype(np.int64), column.astype(np.int64), level))
    text = [f"{number:0{LEVELS[level]}}" for number in numbers.ravel().tolist()]
    return np.array(text, dtype=object).reshape(numbers.shape)


def _number(row: Any, column: Any, level: str) -> Any:
    if level == "80km":
        return row * 100 + column
    above = _DIVIDES[level]
    parts = _SIDE[above] // _SIDE[level]
    head = _number(row // parts, column // parts, above)
    return head * 10 ** (LEVELS[level] - LEVELS[above]) + _tail(row % parts, column % parts, parts)


def _tail(north: Any, east: Any, parts: int) -> Any:
    """The digits that place a cell within one that is cut into parts × parts."""
    if parts == 2:
        return 1 + 2 * north + east
    if parts == 5:
        return 200 * north + 20 * east + 5
    return 10 * north + east


@cache
def _places(parts: int) -> dict[int, tuple[int, int]]:
    return {_tail(n, e, parts): (n, e) for n in range(parts) for e in range(parts)}


def _decode(code: str, level: str) -> tuple[int, int] | None:
    if len(code) != LEVELS[level] or not (code.isascii() and code.isdigit()):
        return None
    if level == "80km":
        row, column = divmod(int(code), 100)
        return (row, column) if column < _FIRST_COLUMNS else None
    above = _DIVIDES[level]
    parts = _SIDE[above] // _SIDE[level]
    head = _decode(code[: LEVELS[above]], above)
    place = _places(parts).get(int(code[LEVELS[above] :]))
    if head is None or place is None:
        return None
    return head[0] * parts + place[0], head[1] * parts + place[1]


def _position(code: str, level: str) -> tuple[int, int]:
    position = _decode(code, level)
    if position is None:
        raise GridError("{code} is not a code of the {level} mesh.", code=code, level=level)
    return position
