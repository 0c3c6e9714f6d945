"""Half of a mileage chart: each pair of places stands once, but is read as a lane one way only."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import place_in
from scn_opt._text import listing
from scn_opt._vocabulary import CUSTOMER, MANUFACTURER, RECYCLER
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.shorthand._namesakes import Namesakes, customer_name
from scn_opt.network.tables._lanes import handled, has_rates
from scn_opt.network.tables._periods import Tables

_FEWEST_PAIRS = 2  # a single lane one way is no chart
_ONE_WAY_SHARE = 0.7  # of the pairs. The rest may be stray cells in the other half


def warn_of_half_charts(tables: Tables, findings: Findings) -> None:
    """Note the lanes that stand one way only, between places that could exchange goods both ways.

    Such places have both a facility and a customer, or plants that use each other's parts.
    """
    lanes, sites = tables["lanes"], tables["sites"]
    place = _places(sites)
    rows = _two_way_rows(tables, place, not findings.errors)
    origins, ends = place[lanes["from"][rows]], place[lanes["to"][rows]]
    pairs = _count_pairs(origins, ends)
    if pairs < _FEWEST_PAIRS:
        return
    generates = has_rates(tables["items"]).any() and not np.isnan(sites["latitude"]).all()
    named = set()
    for column, given in _columns(lanes, rows):
        lone = np.flatnonzero(given)[_lacks_reverse(origins[given], ends[given])]
        one_way = _count_pairs(origins[lone], ends[lone])
        if not _is_half(one_way, pairs):
            continue
        at = lone[0]
        source = lanes.source_of(rows[at], column)
        reverse = rows[(origins == ends[at]) & (ends == origins[at])]
        is_matrix = lanes.is_from_matrix(rows[at], column)
        is_generated = generates and not len(reverse)  # so a list may be one of exceptions
        if source not in named and (is_matrix or not is_generated):
            named.add(source)
            example = sites["site"][origins[at]], sites["site"][ends[at]]
            effect = "goes by the coordinates" if is_generated else _effect(lanes, column, reverse)
            findings.alert(_alert(source, one_way, pairs, example, effect, is_matrix))
    if not generates:
        _warn_of_diagonal(tables, place, rows, findings)


def warn_of_wrong_way(
    source: str, ends: tuple[Array, Array], wrong_way: Array, sites: Namesakes, findings: Findings
) -> None:
    """Note half a chart in which some pairs stand only the way round that no goods can move.

    Their cells are dropped, so `warn_of_half_charts` never sees them.

    Args:
        ends: The sender and the receiver of each cell above 0, as `sites` numbers them.
        wrong_way: For each of these cells, whether goods could move only the other way.
    """
    origins, receivers = ends
    lone = _lacks_reverse(origins, receivers)
    if not (lost := np.flatnonzero(lone & wrong_way)).size:
        return
    one_way = _count_pairs(origins[lone], receivers[lone])
    pairs = _count_pairs(origins[origins != receivers], receivers[origins != receivers])
    origin, end = sites.name_of(origins[lost[0]]), sites.name_of(receivers[lost[0]])
    shared = lone & sites.is_shared(origins) & sites.is_shared(receivers)
    is_noted_later = _count_pairs(origins[shared], receivers[shared]) >= _FEWEST_PAIRS
    if _is_half(one_way, pairs) and not is_noted_later:
        effect = "is empty or 0, and only that way can goods move"
        findings.alert(_alert(source, one_way, pairs, (origin, end), effect, is_matrix=True))


def _count_pairs(origins: Array, ends: Array) -> int:
    """How many pairs these lanes join, whichever way they lead."""
    low, high = np.minimum(origins, ends), np.maximum(origins, ends)
    return len(np.unique(low * np.int64(high.max(initial=0) + 1) + high))


def _lacks_reverse(origins: Array, ends: Array) -> Array:
    """For these numbered ends of lanes, whether no lane leads the other way."""
    width = np.int64(max(origins.max(initial=0), ends.max(initial=0)) + 1)
    return ~np.isin(ends * width + origins, origins * width + ends)


def _is_half(one_way: int, pairs: int) -> bool:
    """Whether so many of the pairs stand only once that the other half seems to be left out."""
    return one_way > 0 and one_way >= _ONE_WAY_SHARE * pairs


def _alert(
    source: str, one_way: int, pairs: int, example: tuple[str, str], effect: str, is_matrix: bool
) -> str:
    """The warning about lanes that are given in one direction only.

    Args:
        example: The two ends of a lane that is given.
        effect: What holds for that lane's reverse, as in `has no lane`.
    """
    origin, end = example
    finding = "no pair has its reverse"
    if one_way < pairs:
        finding = f"almost {finding} ({one_way:,} of {pairs:,} lack it)"
    remedy = "add a row for each pair the other way round"
    if is_matrix:
        remedy = "fill in the other half, so that each pair stands twice"
    return (
        place_in(source)
        + f": {finding}, as in half of a mileage chart. Each number holds one way only: "
        f"{origin} → {end} is given, but {end} → {origin} {effect}. If they hold both ways, "
        f"{remedy}."
    )


def _places(sites: Columns) -> Array:
    """For each row of `sites`, the first row of the facility whose name it shares, or its own."""
    first: dict[str, int] = {}
    for row, name in enumerate(sites["site"]):
        first.setdefault(name, row)
    facilities = {customer_name(name): row for name, row in first.items()}
    return np.array([facilities.get(name, first[name]) for name in sites["site"]], int)


def _two_way_rows(tables: Tables, place: Array, is_sound: bool) -> Array:
    """The rows of `lanes` between two places for which the other way could be a lane too.

    Args:
        is_sound: Whether the tables have no errors, so that it is known what plants exchange.
    """
    lanes, role = tables["lanes"], tables["sites"]["role"]
    rows = np.flatnonzero((lanes["from"] >= 0) & (lanes["to"] >= 0))
    rows = rows[place[lanes["from"][rows]] != place[lanes["to"][rows]]]
    origins, ends = lanes["from"][rows], lanes["to"][rows]
    has_customer = np.isin(place, place[role == CUSTOMER])
    delivers = np.isin(place, place[(role != CUSTOMER) & (role != RECYCLER)])
    has_both = has_customer & delivers
    two_way = has_both[origins] & has_both[ends] & (role[ends] == CUSTOMER)
    between_plants = np.flatnonzero((role[origins] == MANUFACTURER) & (role[ends] == MANUFACTURER))
    if len(between_plants) and is_sound:
        sends, receives = handled(tables)
        back = sends[ends[between_plants]].multiply(receives[origins[between_plants]])
        two_way[between_plants] = back.sum(axis=1) > 0
    return rows[two_way]


def _columns(lanes: Columns, rows: Array) -> Iterator[tuple[str, Array]]:
    """Each column of numbers, and which of these rows have one above 0. Last, the rows as such."""
    for column, values in lanes.data.items():
        if values.dtype == float:
            yield column, np.isfinite(values[rows]) & (values[rows] > 0)
    yield "to", np.ones(len(rows), bool)


def _effect(lanes: Columns, column: str, reverse: Array) -> str:
    """What holds for a lane that the chart leaves out, given its rows if it has any."""
    if not len(reverse):
        return "has no lane"
    if column == "transport_cost" and lanes[column][reverse[0]] == 0:
        return "is a free lane, as its cost is 0"
    if lanes[column][reverse[0]] == 0:
        return f"has a {column} of 0"
    return f"has no {column}"


def _warn_of_diagonal(tables: Tables, place: Array, rows: Array, findings: Findings) -> None:
    """Note the facilities that deliver to other places, but not to the customer in their own."""
    lanes, sites = tables["lanes"], tables["sites"]
    known = (lanes["from"] >= 0) & (lanes["to"] >= 0)
    origins, ends = lanes["from"][known], lanes["to"][known]
    served = place[ends[(place[origins] == place[ends]) & (sites["role"][ends] == CUSTOMER)]]
    rows = rows[sites["role"][lanes["to"][rows]] == CUSTOMER]
    if not len(rows := rows[~np.isin(place[lanes["from"][rows]], served)]):
        return
    names = list(dict.fromkeys(sites["site"][lanes["from"][rows]]))
    remedy = "Put 0, or the local cost, on the diagonal"
    if not lanes.is_from_matrix(rows[0], "to"):
        remedy = f"Add a row from {names[0]} to {customer_name(names[0])}"
    findings.alert(
        f"{lanes.source_of(rows[0], 'to')}: {listing([repr(name) for name in names], 5)} can "
        f"serve other places, but not the customer of the same name. {remedy}."
    )
