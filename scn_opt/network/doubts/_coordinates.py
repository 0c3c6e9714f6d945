"""Coordinates that were probably mistyped: left at 0, swapped, or without a sign or decimal mark.

Being far from the other sites is no fault, as a supplier may be overseas. A position is doubted
only if undoing one slip would bring the site among the others, to where people live.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import listing
from scn_opt.network._columns import Columns
from scn_opt.network._findings import Findings
from scn_opt.network._lanes import great_circle_km
from scn_opt.network._periods import Tables
from scn_opt.network._schema import MANUFACTURER, SUPPLIER
from scn_opt.network.doubts._population import people_near


@dataclass(frozen=True)
class _Slip:
    """A way to mistype coordinates, and the factors on latitude and longitude that undo it."""

    question: str
    factors: tuple[float, float] = (1, 1)
    swaps: bool = False

    def undone(self, points: Array) -> Array:
        return (points[:, ::-1] if self.swaps else points) * self.factors


_SWAP = _Slip("Are latitude and longitude swapped?", swaps=True)
_SIGNS = (
    _Slip("Is the sign of the longitude wrong? West is negative.", (1, -1)),
    _Slip("Is the sign of the latitude wrong? South is negative.", (-1, 1)),
    _Slip("Are the signs wrong? South and west are negative.", (-1, -1)),
)
_DECIMAL_MARKS = tuple(
    _Slip("Is a decimal mark lost or misplaced?", factors)
    for factor in (0.1, 0.01, 10)
    for factors in ((1, factor), (factor, 1), (factor, factor))
)
_OPEN_SEA_KM = 500  # there is no land so near to 0, 0
_NEAR_KM = 500  # no site is far from the others at this distance, however close they are
_FAR = 3  # times the median site's distance from the middle of the network
_TOWN = 10_000  # people. Fewer than these count as nobody
_MOST = 3  # sites that get a warning of their own


def warn_of_coordinates(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Name the sites whose position is in doubt. It is an alert if lanes depend on the position.

    Args:
        lanes: The lane-items. Empty where the tables have errors.
    """
    sites = tables["sites"]
    rows = _distinct_positions(sites)
    if not len(rows):
        return
    measured = _measured_sites(tables, lanes)
    for doubted, doubt, moves in _doubts(sites, rows):
        if moves and not measured.isdisjoint(sites["site"][doubted]):
            findings.alert(f"{doubt} The lengths of lanes, and so the plan, depend on it.")
        else:
            findings.add(f"{doubt} It shows on the map, and changes no cost.", warning=True)


def _distinct_positions(sites: Columns) -> Array:
    """The first row of each site at each of its positions, which may differ by period."""
    north, east = sites["latitude"], sites["longitude"]
    first: dict[tuple[str, float, float], int] = {}
    for row in np.flatnonzero((np.abs(north) <= 90) & np.isfinite(east)).tolist():
        first.setdefault((sites["site"][row], north[row], east[row]), row)
    return np.array(list(first.values()), int)


def _measured_sites(tables: Tables, lanes: Mapping[str, Array]) -> set[str]:
    """The sites with a lane whose cost, or whose length under a max_km, is by the coordinates."""
    sites = tables["sites"]
    if not lanes:
        return set(sites["site"])
    has_km = np.append(~np.isnan(tables["lanes"]["km"]), False)[lanes["row"]]
    generated = (lanes["row"] < 0) & (lanes["from"] != lanes["to"])
    by_coordinates = generated | (np.isfinite(sites["max_km"])[lanes["to"]] & ~has_km)
    measured = np.zeros(len(sites), bool)
    for end in "from", "to":
        measured[lanes[end][by_coordinates]] = True
    return set(sites["site"][measured])


def _doubts(sites: Columns, rows: Array) -> Iterator[tuple[Array, str, bool]]:
    """Each doubt's rows of `sites`, its words, and whether it changes any distance."""
    points = np.column_stack([sites["latitude"][rows], sites["longitude"][rows]])
    at_zero = ~points.any(axis=1)
    # Where other sites are as far out at sea, the coordinates are those of a made-up grid.
    if at_zero.any() and (_km(points[~at_zero], np.zeros(2)) > _OPEN_SEA_KM).all():
        doubt = (
            f"{sites.where(rows[at_zero][0], 'latitude')}: {_subject(sites, rows[at_zero])} at "
            "0, 0, which is in the sea off West Africa. Fill in the coordinates, or clear them."
        )
        yield rows[at_zero], doubt, True
        rows = rows[~at_zero]
        points = points[~at_zero]

    sources = np.array([sites.source_of(row, "latitude") for row in rows], object)
    for source in dict.fromkeys(sources):
        own = sources == source
        if slip := _slip_of_all(points[own]):
            meant = slip.undone(points[own])
            doubt = (
                f"{source}: {_subject(sites, rows[own])} where few people live, if any. "
                f"{slip.question} Then {sites['site'][rows[own][0]]!r} would be at "
                f"{_shown(meant[0])}, not at {_shown(points[own][0])}."
            )
            yield rows[own], doubt, slip is _SWAP or not own.all()
            points[own] = meant

    strays = list(_strays(points, np.isin(sites["role"][rows], (SUPPLIER, MANUFACTURER))))
    for number, (at, cause) in enumerate(strays[:_MOST], 1):
        named = rows[[at]]
        doubt = (
            f"{sites.source_of(rows[at], 'latitude')}, row "
            f"{sites.typed_rows('latitude')[rows[at]]}: {_subject(sites, named)} at "
            f"{_shown(points[at])}, {cause}"
        )
        if number == _MOST and (others := [other for other, _ in strays[_MOST:]]):
            doubt += f" {_subject(sites, rows[others])} in doubt too."
            named = rows[[at, *others]]
        yield named, doubt, True


def _slip_of_all(points: Array) -> _Slip | None:
    """The slip without which nearly all of a table's sites would be in far more populous places."""
    if len(np.unique(points, axis=0)) < 2:
        return None
    best, most = None, 0.0
    for slip in _SWAP, *_SIGNS:
        meant = slip.undone(points)
        gain = np.log10(_people(meant) / _people(points))
        is_plain = gain.mean() >= 1 and gain.sum() >= 3.5 and np.mean(gain > 0) >= 0.75
        if is_plain and _are_on_earth(meant).all() and gain.sum() > most:
            best, most = slip, gain.sum()
    return best


def _strays(points: Array, may_be_overseas: Array) -> Iterator[tuple[int, str]]:
    """The points that are out of place among the others, each with why it seems so.

    Args:
        may_be_overseas: Which are suppliers or plants. A mine may be both far away and remote.
    """
    if len(points) < 2:
        return
    people = _people(points)
    middle = _middle(points, people)
    away = _km(points, middle)
    is_far = away > max(_FAR * np.quantile(away, 0.5, method="lower"), _NEAR_KM)
    reach = max(1.5 * away[~is_far].max(), 3 * _NEAR_KM)
    is_remote = people < 5 * _TOWN
    # Made-up points fall anywhere, so that it means nothing if one of them is remote.
    are_towns = is_remote.sum() <= max(1, len(points) / 5)

    causes: dict[int, str] = {}
    best = np.zeros(len(points))
    for slip in _SWAP, *_SIGNS, *_DECIMAL_MARKS:
        meant = slip.undone(points)
        there, then_away = _people(meant), _km(meant, middle)
        rejoins = is_far & (then_away < away / 3) & (there > people / 2)
        lands = are_towns & is_remote & (there > 100 * people) & (slip not in _DECIMAL_MARKS)
        merit = there / (then_away + _NEAR_KM)
        better = (rejoins | lands) & (then_away < reach) & _are_on_earth(meant) & (merit > best)
        best[better] = merit[better]
        for at in np.flatnonzero(better).tolist():
            where = f"{away[at]:,.0f} km from most sites" if rejoins[at] else "far from any city"
            causes[at] = f"{where}. {slip.question} Then it would be at {_shown(meant[at])}."

    has_zero = (points == 0).any(axis=1)
    is_lost = is_far & (people == _TOWN) & (has_zero | ~may_be_overseas) & are_towns
    for at in np.flatnonzero(is_lost).tolist():
        cause = f"{away[at]:,.0f} km from most sites and far from any town. Check its coordinates."
        causes.setdefault(at, cause)
    yield from sorted(causes.items())


def _middle(points: Array, people: Array) -> Array:
    """The point with the least sum of distances to the others. A remote one counts less."""
    some = slice(None, None, 1 + len(points) // 200)
    distances = _km(points[some, None], points[some])
    return points[some][(distances @ np.log10(10 * people[some] / _TOWN)).argmin()]


def _people(points: Array) -> Array:
    return np.maximum(people_near(points), _TOWN)


def _are_on_earth(points: Array) -> Array:
    return (np.abs(points[:, 0]) <= 90) & (np.abs(points[:, 1]) <= 180)


def _km(points: Array, others: Array) -> Array:
    return great_circle_km(points[..., 0], points[..., 1], others[..., 0], others[..., 1])


def _subject(sites: Columns, rows: Array) -> str:
    """The words `'A' is` or `'A', 'B' are`."""
    names = [repr(name) for name in dict.fromkeys(sites["site"][rows])]
    return f"{listing(names)} {'is' if len(names) == 1 else 'are'}"


def _shown(point: Array) -> str:
    return f"{point[0] + 0:g}, {point[1] + 0:g}"
