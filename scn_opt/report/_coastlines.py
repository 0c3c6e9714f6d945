"""The land, from Natural Earth at 1:50 million, as rings on a map's canvas. Lakes are holes."""

from functools import cache
from pathlib import Path

import numpy as np

from scn_opt._arrays import Array
from scn_opt.report._frame import HEIGHT, WIDTH, Frame

FILE = Path(__file__).with_name("coastlines.npz")
STEPS = 200  # in a degree
_FAR = 20_000  # on the canvas, beyond which a browser draws badly


@cache
def _world() -> tuple[Array, Array]:
    """Longitudes and latitudes three times round the globe, and the ring of each point."""
    with np.load(FILE) as stored:
        points, lengths = np.cumsum(stored["moves"].T, axis=0) / STEPS, stored["lengths"]
    ring = np.repeat(np.arange(3 * len(lengths)), np.tile(lengths, 3))
    return np.vstack([points + np.array([turn, 0]) for turn in (-360, 0, 360)]), ring


def land(frame: Frame, detail: float, beyond: bool = False) -> list[Array]:
    """The outlines of the land, with points about `detail` apart.

    Args:
        beyond: Whether to go on outside the canvas, ever more coarsely, for a map that moves.
    """
    degrees, ring = _world()
    half_a_turn = 180 * frame.scale[0]
    reach = [min(half_a_turn, _FAR), _FAR] if beyond else [WIDTH / 2 + 5, HEIGHT / 2 + 5]
    middle = np.array([WIDTH, HEIGHT]) / 2
    off = np.clip(frame.points(degrees) - middle, -np.array(reach), reach)
    outside = np.maximum(np.abs(off) - 1.2 * middle, 0).max(axis=1)
    size = detail * np.exp2(np.floor(np.log2(1 + outside / 40)))
    cells = np.column_stack([np.round(off / size[:, None]), size, ring])
    kept = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
    off, ring = off[kept], ring[kept]

    # What was clipped runs along the edge, where only its two ends matter.
    edge = np.where(np.abs(off) == reach, np.sign(off), 0)
    along = (edge[1:] == edge[:-1]) & (edge[1:] != 0) & (ring[1:] == ring[:-1])[:, None]
    kept = ~np.pad((along[1:] & along[:-1]).any(axis=1) & (edge[1:-1] == 0).any(axis=1), 1)
    rings = np.split(off[kept] + middle, np.flatnonzero(np.diff(ring[kept])) + 1)
    return [
        outline for outline in rings if len(outline) > 3 and np.ptp(outline, axis=0).min() > detail
    ]
