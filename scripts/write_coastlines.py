"""Write scn_opt/report/coastlines.npz from Natural Earth, which is in the public domain.

It needs pyshp, and a folder with the shapefiles ne_50m_land and ne_50m_lakes from
https://www.naturalearthdata.com. They hold no political border.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapefile

from scn_opt.report._coastlines import FILE, STEPS

SMALLEST_LAKE = 0.3  # square degrees of its bounding box


def rings(path: Path, smallest: float = 0) -> list[np.ndarray]:
    """The closed lines of a shapefile's polygons."""
    return [
        np.array(shape.points[start:end])
        for shape in shapefile.Reader(path).shapes()
        if np.prod(np.ptp(shape.points, axis=0)) >= smallest
        for start, end in pairwise([*shape.parts, len(shape.points)])
    ]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lakes = [ring[::-1] for ring in rings(folder / "ne_50m_lakes", SMALLEST_LAKE)]  # as holes
    every = rings(folder / "ne_50m_land") + lakes
    points = np.round(np.vstack(every) * STEPS).astype(np.int32)
    moves = np.diff(points, axis=0, prepend=0).T.copy()  # which are small, and pack well
    np.savez_compressed(FILE, moves=moves, lengths=[len(ring) for ring in every])
