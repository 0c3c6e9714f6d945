"""What the tables leave out without being wrong, although it can change the answer."""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._errors import Located, place_in
from scn_opt._text import listing
from scn_opt._vocabulary import CLOSED, CUSTOMER, DEPOT, ROLES
from scn_opt.io import Table
from scn_opt.network.cells._columns import Columns, looked_up
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._messages import marked_rows
from scn_opt.network.tables._as_typed import kinds_of_sites
from scn_opt.network.tables._groups import members
from scn_opt.network.tables._lanes import RATES, has_rates
from scn_opt.network.tables._measures import rate_of
from scn_opt.network.tables._periods import Tables


def note_omissions(
    tables: Tables, schema: Mapping[str, Table], lane_items: Mapping[str, Array], findings: Findings
) -> None:
    """Warn of costs that are blank among others, and of depots that max_sites does not count.

    Args:
        lane_items: Empty where the tables have errors.
    """
    _free_transport(tables, findings)
    measures = {name: rate_of(name) for name in tables["measures"]["measure"] if name}
    for column, rate in (RATES | measures).items():
        _free_lanes(tables, lane_items, column, rate, findings)
    _free_rates(tables, findings)
    _free_sites(tables, schema, findings)
    _free_sizes(tables, schema, findings)
    _free_operations(tables, schema, findings)
    _free_shortages(tables, findings)
    _uncounted_depots(tables, findings)


def _roles(tables: Mapping[str, Columns], sites: Array) -> Array:
    """The role of each site, counted from 2: a role or a site that could not be read has 0."""
    return looked_up(tables["sites"]["role"] + 2, sites, bad=0, blank=0)


def _filled_share(blank: Array, group: Array) -> Array:
    """For each row, the share of the rows of its group that are filled."""
    return np.bincount(group, ~blank)[group] / np.bincount(group)[group]


def _warn(
    tables: Tables, name: str, column: str, rows: Array, effect: str, findings: Findings
) -> None:
    if rows.any():
        # Of the opt-in columns, only measures are warned of here.
        what = "amount" if column in tables[name].defaults else "cost"
        findings.alert(
            _blank_cells(tables, name, column, rows) + f", so {effect}. Fill in the {what}, or "
            "type 0 if that is meant."
        )


def _blank_cells(tables: Tables, name: str, column: str, rows: Array) -> str:
    """Where these cells are missing. In a matrix, a lane is named by its ends and not by a row."""
    table = tables[name]
    if not table.matrices:
        where = marked_rows(tables, name, rows, "")
        words = f"{table.column_place(column)}: blank in {where}"
        return Located(words, table.source, where.row, table.label(column))
    filled = np.flatnonzero(~table.blank.get(column, np.ones(len(table), bool)))
    source = table.source_of(filled[0] if len(filled) else int(rows.argmax()), column)
    names = tables["sites"]["site"]
    ends = dict.fromkeys(zip(names[table["from"][rows]], names[table["to"][rows]], strict=True))
    lanes = listing([f"{origin} → {end}" for origin, end in ends], 5)
    return place_in(source) + f": there is no {column} for {lanes}"


def _priced(table: Columns) -> dict[str, Array]:
    """The blanks of each cost column, opt-in ones aside, that has a cost above zero."""
    return {
        name: blank
        for name, blank in table.blank.items()
        if name not in table.defaults and (table[name] > 0).any()
    }


def _free_transport(tables: Mapping[str, Columns], findings: Findings) -> None:
    lanes = tables["lanes"]
    by_rate = "km" in lanes.data and (tables["items"]["transport_per_km"] > 0).any()
    if "transport_cost" in _priced(lanes) or by_rate:
        return
    if labels := [label for label in lanes.possible_costs if label][:8]:
        remedy = (
            f"If it is in {' or '.join(map(repr, labels))}, say so with --column "
            f'lanes.transport_cost="{labels[0]}" (in Python, columns=).'
        )
    elif "" in lanes.unused_numbers:
        remedy = "If it is in the column without a header, give it one."
    elif "km" in lanes.data and np.isnan(lanes["transport_cost"]).any():
        remedy = "To price the km, give the items a transport_per_km."
    elif lanes.unused_numbers:
        remedy = "Add a column transport_cost."
    else:
        return
    findings.alert(lanes.place + f": no lane has a transport_cost, so transport is free. {remedy}")


def _free_lanes(
    tables: Mapping[str, Columns],
    lane_items: Mapping[str, Array],
    column: str,
    rate: str,
    findings: Findings,
) -> None:
    """Warn of the blanks in one unit cost or measure of the lanes."""
    lanes, items = tables["lanes"], tables["items"]
    blank = lanes.blank.get(column, np.ones(len(lanes), bool)) & ~_only_limits(lanes, lane_items)
    blank &= lanes["capacity"] > 0  # a lane that is barred needs no cost
    has_km = ~np.isnan(lanes["km"])
    free = "free of this cost" if column in RATES else "counted as 0"
    if (items[rate] > 0).any():
        effect = f"it is 0 there: a row in lanes overrides {rate}"
        unless = " unless it has a km" if "km" in lanes.data or column not in RATES else ""
        _warn(tables, "lanes", column, blank & ~has_km, effect + unless, findings)
        if lane_items and has_km.any():
            by_rate = lane_items["item"][picked(blank & has_km, lane_items["row"], False)]
            unrated = np.isin(np.arange(len(items)), by_rate) & np.isnan(items[rate])
            effect = f"those items are {free} on lanes that have a km and no {column}"
            _warn(tables, "items", rate, unrated, effect, findings)
    elif (lanes[column] > 0).any() and blank.any():
        # Lanes between the same two roles compete, so one price among them is enough.
        echelon = _roles(tables, lanes["from"]) * (len(ROLES) + 2) + _roles(tables, lanes["to"])
        odd = (blank.mean() <= 0.5) | (_filled_share(lanes.blank[column], echelon) > 0)
        _warn(tables, "lanes", column, blank & odd, f"those lanes are {free}", findings)


def _only_limits(lanes: Columns, lane_items: Mapping[str, Array]) -> Array:
    """The rows that limit a whole lane and price nothing, as each item has a row of its own."""
    limits = np.isfinite(lanes["capacity"]) | (lanes["min_flow"] > 0) | (lanes["fixed_cost"] > 0)
    limits &= lanes["item"] < 0
    if lane_items and limits.any():
        limits &= ~np.isin(np.arange(len(lanes)), lane_items["row"])
    return limits


def _free_rates(tables: Tables, findings: Findings) -> None:
    items = tables["items"]
    generated = has_rates(items)
    for column, blank in _priced(items).items():
        effect = "the lanes generated for those items are free of this cost"
        _warn(tables, "items", column, blank & generated, effect, findings)


def _paid_otherwise(table: Columns, schema: Table, cost: str) -> Array:
    """The rows in which another column stands in for this cost."""
    paid = np.zeros(len(table), bool)
    for column in schema.columns:
        if column.numeric and column.instead_of == cost:
            paid |= table[column.name] > 0
    return paid


def _free_sites(tables: Tables, schema: Mapping[str, Table], findings: Findings) -> None:
    sites, sizes = tables["sites"], tables["sizes"]
    paying = (sites["role"] != CUSTOMER) & (sites["status"] != CLOSED)
    priced_sizes = (sizes["fixed_cost"] > 0) | _paid_otherwise(sizes, schema["sizes"], "fixed_cost")
    by_size = np.isin(np.arange(len(sites)), sizes["site"][priced_sizes])
    paying &= ~by_size & ~_paid_otherwise(sites, schema["sites"], "fixed_cost")
    for column, blank in _priced(sites).items() if paying.any() else ():
        peers = np.where(paying, sites["role"] + 2, 1)
        odd = (blank[paying].mean() <= 0.5) | (_filled_share(blank, peers) >= 0.5)
        _warn(
            tables, "sites", column, blank & paying & odd, "those sites are free to open", findings
        )


def _free_sizes(tables: Tables, schema: Mapping[str, Table], findings: Findings) -> None:
    effect = "those sizes cost nothing on top of the site"
    for column, blank in _priced(tables["sizes"]).items():
        free = blank & ~_paid_otherwise(tables["sizes"], schema["sizes"], column)
        _warn(tables, "sizes", column, free, effect, findings)


def _free_operations(tables: Tables, schema: Mapping[str, Table], findings: Findings) -> None:
    operations = tables["operations"]
    role, priced = _roles(tables, operations["site"]), _priced(operations)
    costless = np.all(list(priced.values()), axis=0)
    for column, blank in priced.items():
        # A role may have no use for one of the columns, as a depot processes nothing.
        share = _filled_share(blank, role)
        odd = (share >= 0.5) | ((blank.mean() <= 0.5) & ((share > 0) | costless))
        odd &= ~_paid_otherwise(operations, schema["operations"], column)
        _warn(
            tables,
            "operations",
            column,
            blank & odd,
            "those operations are free of this cost",
            findings,
        )


def _free_shortages(tables: Tables, findings: Findings) -> None:
    demand = tables["demand"]
    free = (demand["min_service"] < 1) & np.isnan(demand["shortage_cost"]) & (demand["price"] == 0)
    if free.any():
        rows = marked_rows(tables, "demand", free, "min_service")
        findings.alert(
            f"{demand.source}, " + rows + ": min_service is below 1 with no "
            "shortage_cost and no price, so it costs nothing to deliver only the least. Give one "
            "of them, or a shortage_cost of 0 if that is meant."
        )


def _uncounted_depots(tables: Mapping[str, Columns], findings: Findings) -> None:
    items, operations = tables["items"], tables["operations"]
    group, site = members(tables)
    unlimited = ~np.isin(operations["site"], site[np.isfinite(tables["groups"]["max_open"][group])])
    at_depots = operations["item"][(_roles(tables, operations["site"]) == DEPOT + 2) & unlimited]
    rows = np.isfinite(items["max_sites"]) & np.isin(np.arange(len(items)), at_depots)
    if rows.any():
        names = listing([*map(repr, dict.fromkeys(items["item"][rows]))])
        depots = kinds_of_sites(tables["sites"], tables["sites"]["role"] == DEPOT)
        findings.alert(
            f"{items.source}, "
            + marked_rows(tables, "items", rows, "max_sites")
            + ": max_sites does "
            f"not count {depots}, so any number of them may open for {names}. To limit them, add "
            "a row to the table groups, with the group depot and a max_open."
        )
