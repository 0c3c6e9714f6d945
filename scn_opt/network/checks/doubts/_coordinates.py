"""Coordinates that look mistyped: left at 0, swapped, or without a sign or decimal mark."""

from collections.abc import Iterator, Mapping

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._errors import place_in, said_of
from scn_opt._text import listing
from scn_opt._vocabulary import MANUFACTURER, SUPPLIER
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks.doubts._slips import SWAP, gains, km_between, slip_of_all, strays
from scn_opt.network.tables._periods import Tables

_OPEN_SEA_KM = 500  # there is no land so near to 0, 0
_MOST = 3  # sites that get a warning of their own


def warn_of_coordinates(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Name the sites whose position is in doubt. It is an alert if lanes depend on the position."""
    sites = tables["sites"]
    rows = _distinct_positions(sites)
    if not len(rows):
        return
    measured = _measured_sites(tables, lanes)
    for doubted, doubt, moves in _doubts(sites, rows):
        if moves and not measured.isdisjoint(sites["site"][doubted]):
            findings.alert(doubt + " The lengths of lanes, and so the plan, depend on it.")
        else:
            findings.add(doubt + " It shows on the map, and changes no cost.", warning=True)


def _distinct_positions(sites: Columns) -> Array:
    """The first row of each site at each of its positions, which may differ by period."""
    north, east = sites["latitude"], sites["longitude"]
    first: dict[tuple[str, float, float], int] = {}
    for row in np.flatnonzero(np.isfinite(north + east)).tolist():
        first.setdefault((sites["site"][row], north[row], east[row]), row)
    return np.array(list(first.values()), int)


def _measured_sites(tables: Tables, lanes: Mapping[str, Array]) -> set[str]:
    """The sites with a lane whose cost, or whose length under a max_km, is by the coordinates."""
    sites = tables["sites"]
    has_km = picked(~np.isnan(tables["lanes"]["km"]), lanes["row"], False)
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
    if at_zero.any() and (km_between(points[~at_zero], np.zeros(2)) > _OPEN_SEA_KM).all():
        doubt = (
            sites.where(rows[at_zero][0], "latitude") + f": {_subject(sites, rows[at_zero])} at "
            "0, 0, which is in the sea off West Africa. Fill in the coordinates, or clear them."
        )
        yield rows[at_zero], doubt, True
        rows = rows[~at_zero]
        points = points[~at_zero]

    sources = sites.typed_sources("latitude")[rows]
    parts = {source: sources == source for source in dict.fromkeys(sources)}
    slip = slip_of_all(points)
    if slip and all(gains(slip, points[in_part]).sum() > 0 for in_part in parts.values()):
        parts = {" and ".join(parts): np.ones(len(rows), bool)}
    for source, in_part in parts.items():
        if slip := slip_of_all(points[in_part]):
            meant = slip.undone(points[in_part])
            doubt = (
                place_in(source)
                + f": {_subject(sites, rows[in_part])} where few people live, if any. "
                f"{slip.question} Then {sites['site'][rows[in_part][0]]!r} would be at "
                f"{_shown(meant[0])}, not at {_shown(points[in_part][0])}."
            )
            yield rows[in_part], doubt, slip is SWAP or not in_part.all()
            points[in_part] = meant

    yield from _single_doubts(sites, rows, points)


def _single_doubts(sites: Columns, rows: Array, points: Array) -> Iterator[tuple[Array, str, bool]]:
    """The doubts about single positions among those of these rows. Sites may share a position."""
    distinct, position = np.unique(points, axis=0, return_inverse=True)
    position = position.ravel()
    supplies = np.isin(sites["role"][rows], (SUPPLIER, MANUFACTURER))
    slips = strays(distinct, may_be_remote=np.bincount(position, supplies) > 0)
    doubted = [at for at in dict.fromkeys(position.tolist()) if at in slips]
    for number, at in enumerate(doubted[:_MOST], 1):
        named = rows[position == at]
        cell = sites.where(named[0], "latitude")
        doubt = said_of(cell, f"{cell.source}, row {cell.row}")
        doubt += f": {_subject(sites, named)} at {_shown(distinct[at])}, "
        if slip := slips[at]:
            meant = _shown(slip.undone(distinct[at]))
            doubt += f"but would fit the other sites better at {meant}. {slip.question}"
        else:
            doubt += "far from the other sites and from any town. Check the coordinates."
        if number == _MOST and len(others := rows[np.isin(position, doubted[_MOST:])]):
            doubt += f" {_subject(sites, others)} in doubt too."
            named = np.append(named, others)
        yield named, doubt, True


def _subject(sites: Columns, rows: Array) -> str:
    """The words `'A' is` or `'A', 'B' are`."""
    names = [repr(name) for name in dict.fromkeys(sites["site"][rows])]
    return f"{listing(names)} {'is' if len(names) == 1 else 'are'}"


def _shown(point: Array) -> str:
    return f"{point[0] + 0:g}, {point[1] + 0:g}"
