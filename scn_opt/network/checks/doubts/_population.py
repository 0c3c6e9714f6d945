"""Roughly how many people live near a point, which tells a town from the open sea or a desert.

The grid is derived from GeoNames (https://www.geonames.org, CC BY 4.0) by
`scripts/write_population.py`. Each cell has its towns' population as a power of two.
"""

from functools import cache
from pathlib import Path

import numpy as np

from scn_opt._arrays import Array

FILE = Path(__file__).with_name("population.npz")
_CELLS_IN_A_DEGREE = 2
SHAPE = 180 * _CELLS_IN_A_DEGREE + 1, 360 * _CELLS_IN_A_DEGREE


def people_near(points: Array) -> Array:
    """The townspeople within some 50 to 100 km of each pair of a latitude and a longitude."""
    return _neighbourhoods()[cells_of(points)]


def cells_of(points: Array) -> tuple[Array, Array]:
    """The row and the column of the grid for each pair of a latitude and a longitude."""
    row = np.floor((np.clip(points[..., 0], -90, 90) + 90) * _CELLS_IN_A_DEGREE)
    column = np.floor(points[..., 1] * _CELLS_IN_A_DEGREE) % SHAPE[1]
    return row.astype(int), column.astype(int)


@cache
def _neighbourhoods() -> Array:
    """For each cell, the people in it and in the eight around it."""
    with np.load(FILE) as stored:
        people = np.exp2(stored["doublings"].astype(float)) - 1
    for axis in 0, 1:
        people = people + np.roll(people, 1, axis) + np.roll(people, -1, axis)
    return people
