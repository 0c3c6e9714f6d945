"""From the lanes table and geography to lane-items: one for each item that a lane can carry."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, find, picked
from scn_opt._errors import InputError
from scn_opt._vocabulary import (
    CUSTOMER,
    DEPOT,
    MANUFACTURER,
    PART,
    RECYCLER,
    RETURN,
    ROLES,
    SUPPLIER,
)
from scn_opt.network.cells._columns import Columns
from scn_opt.network.tables._periods import count_periods, returns_due, time_axis
from scn_opt.network.tables._yields import recoveries

MAX_LANE_ITEMS = 10_000_000
RECEIVERS = {
    SUPPLIER: (MANUFACTURER, DEPOT, CUSTOMER),
    MANUFACTURER: (MANUFACTURER, DEPOT, CUSTOMER),
    DEPOT: (MANUFACTURER, DEPOT, CUSTOMER),
    CUSTOMER: (RECYCLER,),
    RECYCLER: (SUPPLIER, MANUFACTURER, DEPOT, CUSTOMER),
}
MAY_JOIN = np.array([[to in RECEIVERS[of] for to in range(len(ROLES))] for of in range(len(ROLES))])
RATES = {"transport_cost": "transport_per_km", "carbon_cost": "carbon_per_km"}
_EARTH_RADIUS = 6371.0088  # km, the mean
_CHUNK = 5_000_000  # matrix entries looked at in one step
_NAMES = ("from", "to", "item", "transport_cost", "carbon_cost", "row")


def lane_items(tables: Mapping[str, Columns], detour_factor: float) -> dict[str, Array]:
    """The lane-items, sorted by ends, item and mode.

    Returns:
        `from`, `to`, `item` and the unit costs; `row`, the row of `lanes` that prices it; and
        `blank_row`, the row with a blank item on the same lane. A row is -1 where there is none.
        `blank_row`, `mode` and `km` take memory only where they say something: see `completed`.
    """
    sends, receives = handled(tables)
    parts = [
        _own_use(tables, sends, receives),
        *_from_rows(tables, sends, receives),
        *_from_geography(tables, sends, receives, detour_factor),
    ]
    lanes = {name: np.concatenate([part[i] for part in parts]) for i, name in enumerate(_NAMES)}
    keys, modes = lane_keys(sends.shape, lanes), mode_names(tables["lanes"])
    if len(modes) > 1:
        lanes["mode"] = picked(_mode_codes(tables["lanes"]), lanes["row"], 0)
        keys = keys * len(modes) + lanes["mode"]
    # The first of equal keys wins: own use, a named item, a blank row, and then geography.
    _, first = np.unique(keys, return_index=True)
    _limit(len(first))
    lanes = {name: values[first] for name, values in lanes.items()}
    if (tables["lanes"]["item"] < 0).any():
        lanes["blank_row"] = _blank_rows(tables, lanes)
    if "km" in tables["lanes"].data:
        for cost, rate in RATES.items():
            lanes[cost] = unit_amounts(tables, lanes, cost, rate, detour_factor)
    if "km" in tables["lanes"].data or "max_km" in tables["sites"].data:
        lanes["km"] = lengths(tables, completed(lanes), detour_factor)
    return lanes


def receivers_of(tables: Mapping[str, Columns]) -> dict[int, tuple[int, ...]]:
    """The roles to which each role sends in this network. Only parts go to some of them."""
    operations, receivers = tables["operations"], dict(RECEIVERS)
    makes = tables["sites"]["role"][operations["site"]] == MANUFACTURER
    if operations.complete and PART not in tables["items"]["kind"][operations["item"][makes]]:
        receivers[MANUFACTURER] = DEPOT, CUSTOMER
    if tables["yields"].complete and not len(tables["yields"]):
        receivers[RECYCLER] = (SUPPLIER,)
    return receivers


def has_rates(items: Columns) -> Array:
    """Which items have a rate per km, so that lanes are generated for them from coordinates."""
    return ~(np.isnan(items["transport_per_km"]) & np.isnan(items["carbon_per_km"]))


def completed(lanes: Mapping[str, Array]) -> dict[str, Array]:
    """The lane-items, with a constant for each column that they do without."""
    unused = {"blank_row": -1, "mode": 0, "km": np.nan}
    count = len(lanes["item"])
    return {name: np.broadcast_to(value, count) for name, value in unused.items()} | dict(lanes)


def mode_names(table: Columns) -> tuple[str, ...]:
    """The blank mode, and then the others as they come in `lanes`."""
    return tuple(dict.fromkeys(["", *table.data.get("mode", ())]))


def unit_amounts(
    tables: Mapping[str, Columns],
    lanes: Mapping[str, Array],
    column: str,
    rate: str,
    detour_factor: float,
) -> Array:
    """A cost or measure for each unit moved: the row's cell, else km × the item's rate, else 0."""
    table, generated = tables["lanes"], lanes["row"] < 0
    km = picked(table["km"], lanes["row"], np.nan)
    ends = lanes["from"][generated], lanes["to"][generated]
    km[generated] = detour_factor * _great_circle(tables["sites"], *ends)
    by_rate = np.nan_to_num(km * tables["items"][rate][lanes["item"]])
    cells = picked(table[column], lanes["row"], np.nan)
    return np.where(np.isnan(cells), by_rate, cells)


def _mode_codes(table: Columns) -> Array:
    if "mode" not in table.data:
        return np.zeros(len(table), int)
    codes = {name: code for code, name in enumerate(mode_names(table))}
    return np.array([codes[name] for name in table["mode"]], int)


def _blank_rows(tables: Mapping[str, Columns], lanes: Mapping[str, Array]) -> Array:
    table, count = tables["lanes"], np.int64(len(tables["sites"]))
    blank = np.flatnonzero(table["item"] < 0)
    if len(blank) == len(table):
        return lanes["row"]
    of_rows = (_mode_codes(table) * count + table["from"]) * count + table["to"]
    wanted = (lanes.get("mode", 0) * count + lanes["from"]) * count + lanes["to"]
    return picked(blank, find(of_rows[blank], wanted), -1)


def lengths(
    tables: Mapping[str, Columns], lanes: Mapping[str, Array], detour_factor: float
) -> Array:
    """The km of the pricing row, else by the coordinates, else of the blank row, else NaN."""
    km = picked(tables["lanes"]["km"], lanes["row"], np.nan)
    by_coordinates = detour_factor * _great_circle(tables["sites"], lanes["from"], lanes["to"])
    km = np.where(lanes["from"] == lanes["to"], 0, np.where(np.isnan(km), by_coordinates, km))
    return np.where(np.isnan(km), picked(tables["lanes"]["km"], lanes["blank_row"], np.nan), km)


def lane_keys(shape: tuple[int, int], lanes: Any) -> Array:
    """One number for each from, to and item, given the numbers of sites and items."""
    return (lanes["from"].astype(np.int64) * shape[0] + lanes["to"]) * shape[1] + lanes["item"]


def handled(tables: Mapping[str, Columns]) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Which items each site can send, and which it can receive."""
    role, kind = tables["sites"]["role"], tables["items"]["kind"]
    operations, demand, bom = tables["operations"], tables["demand"], tables["bom"]

    def marks(row: Array, item: Array, rows: Array = role) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(row), bool), (row, item)), (len(rows), len(kind)))

    def run_by(*roles: int) -> sparse.csr_array:
        chosen = np.isin(role[operations["site"]], roles)
        return marks(operations["site"][chosen], operations["item"][chosen])

    def by_period(table: str, chosen: Array) -> sparse.csr_array:
        rows, shape = np.flatnonzero(chosen), (len(chosen), count_periods(tables))
        return sparse.csr_array((chosen[rows], (rows, tables[table]["period"][rows])), shape)

    recovered = recoveries(tables)
    whole = np.delete(np.arange(len(operations)), recovered.operation)  # the rest is taken apart
    sends = (
        marks(operations["site"][whole], operations["item"][whole])
        + marks(recovered.site, recovered.part)
        + marks(*returns_due(tables)[1:])
    )
    receives = (
        run_by(DEPOT, RECYCLER)
        + run_by(MANUFACTURER) @ marks(bom["product"], bom["part"], kind)
        + marks(demand["customer"], demand["item"])
        + by_period("sites", role == SUPPLIER) @ by_period("items", kind == RETURN).T
    )
    return sends, receives


def _own_use(
    tables: Mapping[str, Columns], sends: sparse.csr_array, receives: sparse.csr_array
) -> tuple[Array, ...]:
    """A manufacturer may use the parts that it makes, free and with no row."""
    site, item = (index.astype(int) for index in sends.multiply(receives).nonzero())
    makes = tables["sites"]["role"][site] == MANUFACTURER
    site, free = site[makes], np.zeros(makes.sum())
    return site, site, item[makes], free, free, np.full(len(site), -1)


def _from_rows(
    tables: Mapping[str, Columns], sends: sparse.csr_array, receives: sparse.csr_array
) -> Iterator[tuple[Array, ...]]:
    lanes, role = tables["lanes"], tables["sites"]["role"]
    origin, end, item = lanes["from"], lanes["to"], lanes["item"]

    def part(rows: Array, items: Array) -> tuple[Array, ...]:
        costs = lanes["transport_cost"][rows], lanes["carbon_cost"][rows]
        return origin[rows], end[rows], items.astype(int), *costs, rows

    def has(matrix: sparse.csr_array, sites: Array) -> Array:
        row, column = matrix.nonzero()
        width = np.int64(matrix.shape[1])
        return find(row * width + column, sites * width + item) >= 0

    allowed = MAY_JOIN[role[origin], role[end]]
    named = np.flatnonzero(allowed & (item >= 0) & has(sends, origin) & has(receives, end))
    yield part(named, item[named])
    blank = np.flatnonzero(allowed & (item < 0))
    step, count = max(1, _CHUNK // time_axis(tables, "items").n_subjects), 0
    for start in range(0, len(blank), step):
        rows = blank[start : start + step]
        at, items = sends[origin[rows]].multiply(receives[end[rows]]).nonzero()
        count += len(at)
        _limit(count)
        yield part(rows[at], items)


def _from_geography(
    tables: Mapping[str, Columns],
    sends: sparse.csr_array,
    receives: sparse.csr_array,
    detour_factor: float,
) -> Iterator[tuple[Array, ...]]:
    sites, role = tables["sites"], tables["sites"]["role"]
    rates = np.array([tables["items"]["transport_per_km"], tables["items"]["carbon_per_km"]])
    placed = ~np.isnan(sites["latitude"] + sites["longitude"])
    senders, receivers = sends.T.tocsr(), receives.T.tocsr()
    blocks = []
    for item in np.flatnonzero(has_rates(tables["items"])):
        origins, ends = senders[[item]].indices, receivers[[item]].indices
        for of, to in RECEIVERS.items():
            joins = [other for other in to if not of == other == DEPOT]
            a = origins[placed[origins] & (role[origins] == of)]
            blocks.append((item, a, ends[placed[ends] & np.isin(role[ends], joins)]))
    _limit(sum(len(a) * len(b) for _, a, b in blocks))
    for item, a, b in blocks:
        origin, end = np.repeat(a, len(b)), np.tile(b, len(a))
        km = detour_factor * _great_circle(sites, origin, end)
        costs = np.nan_to_num(rates[:, item, None]) * km
        yield origin, end, np.full(len(km), item), *costs, np.full(len(km), -1)


def _great_circle(sites: Columns, a: Array, b: Array) -> Array:
    """The distance in km between these rows of `sites`."""
    north, east = sites["latitude"], sites["longitude"]
    return great_circle_km(north[a], east[a], north[b], east[b])


def great_circle_km(north_a: Array, east_a: Array, north_b: Array, east_b: Array) -> Array:
    """The distance between positions in degrees, by the haversine formula."""
    north_a, north_b = np.radians(north_a), np.radians(north_b)
    east = np.radians(east_a) - np.radians(east_b)
    across = np.cos(north_a) * np.cos(north_b) * np.sin(east / 2) ** 2
    haversine = np.minimum(np.sin((north_a - north_b) / 2) ** 2 + across, 1)
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine))


def _limit(count: int) -> None:
    if count > MAX_LANE_ITEMS:
        raise InputError(
            f"The lanes come to more than {MAX_LANE_ITEMS:,} lane-items (a lane counts once for "
            "each item that it can carry, in each period), which is the limit. Keep the likely "
            "lanes only, or merge nearby customers."
        )
