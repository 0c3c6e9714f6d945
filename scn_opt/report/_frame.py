"""The part of the globe that a network's map shows, and where that is on the canvas."""

import math
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network import Network, tables_of

WIDTH, HEIGHT = 900, 560
MARGIN = np.array([90, 35])


@dataclass(frozen=True)
class Frame:
    """An equirectangular projection that is true at the middle latitude.

    Attributes:
        places: The longitude and latitude of each row of `sites`. Longitude runs on past ±180.
        is_world: Whether it goes once round the globe, so that its two sides meet.
    """

    places: Array
    centre: Array
    scale: Array
    is_world: bool

    def points(self, degrees: Array) -> Array:
        """Longitudes and latitudes as points of the canvas."""
        return (degrees - self.centre) * self.scale + [WIDTH / 2, HEIGHT / 2]

    def degrees(self, points: Array) -> Array:
        """Points of the canvas as longitudes and latitudes."""
        return (points - [WIDTH / 2, HEIGHT / 2]) / self.scale + self.centre


def frame_of(network: Network) -> Frame | None:
    """The frame around all sites in all periods. There is none unless each has coordinates."""
    sites = tables_of(network)["sites"]
    places = np.column_stack([_side_by_side(sites["longitude"]), sites["latitude"]])
    if not (np.isfinite(places).all() and np.ptp(places, axis=0).any()):
        return None
    centre, span = (places.min(axis=0) + places.max(axis=0)) / 2, np.ptp(places, axis=0)
    stretch = np.array([max(math.cos(math.radians(centre[1])), 0.1), 1])
    room = np.array([WIDTH, HEIGHT]) - 2 * MARGIN
    if span[0] <= 180:
        return Frame(places, centre, stretch * [1, -1] / (span * stretch / room).max(), False)
    across = WIDTH / 360  # between some sites, the short way is round the back
    upward = min(across / stretch[0], room[1] / max(span[1], 1))
    return Frame(places, centre, np.array([across, -upward]), True)


def _side_by_side(longitudes: Array) -> Array:
    """The same meridians in the narrowest range: the globe is cut at their widest gap."""
    usual = np.where(longitudes >= 180, longitudes - 360, longitudes)
    ordered = np.sort(usual)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)  # the first, which wins a tie, is at 180°
    western_end = ordered[gaps.round(6).argmax()]
    joined = np.where(usual < western_end, usual + 360, usual)
    return joined - 360 if joined.min() + joined.max() > 360 else joined
