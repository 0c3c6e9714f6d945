"""Checks of sizes, groups, measures and the opt-in columns.

What has no meaning is an error. What only rules out a site, a lane or every plan is a warning: it
may be a step in a what-if, and the solver explains an infeasible network better.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import did_you_mean
from scn_opt._vocabulary import CLOSED, CUSTOMER, HIGHER, OPEN, ROLES
from scn_opt.io import Table, keyword
from scn_opt.network.cells._columns import BAD, Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._messages import marked_rows, note_cells, throughout
from scn_opt.network.tables._groups import members
from scn_opt.network.tables._lanes import completed, lane_keys, mode_names
from scn_opt.network.tables._measures import measure_columns, rate_of
from scn_opt.network.tables._periods import first_period
from scn_opt.plugins import FACILITIES

Tables = Mapping[str, Columns]
Schema = Mapping[str, Table]
Warn = Callable[[str, str, Array, str], None]  # a table, a column, the rows, and the cause


def check_rules(tables: Tables, findings: Findings) -> None:
    """Note the sizes and groups that mean nothing."""
    at_customer = tables["sites"]["role"][tables["sizes"]["site"]] == CUSTOMER
    cause = "is a customer, and customers have no sizes. Correct the row, or the site's role."
    note_cells(tables, "sizes", "site", at_customer, cause, findings)
    if tables["sites"].complete and BAD not in tables["sites"]["role"]:
        _group_names(tables, findings)


def warn_of_rules(
    tables: Tables, schema: Schema, lanes: Mapping[str, Array], findings: Findings
) -> None:
    """Note the cells of a sound network that have no effect, or contradict others."""
    warn = partial(note_cells, tables, findings=findings, warning=True)
    _misplaced(tables, schema, warn)
    _minimums(tables, warn)
    _groups(tables, schema, warn)
    _measures(tables, findings)
    _modes(tables, lanes, warn)
    _lost_overrides(tables, lanes, findings)
    _distances(tables, lanes, warn)


def _group_names(tables: Tables, findings: Findings) -> None:
    groups, named = first_period(tables["groups"]), set(map(keyword, tables["sites"]["group"]))
    typed = groups["group"].tolist()
    names = [*map(keyword, typed)]
    roles = [role for role in ROLES if role != "customer"]
    known = [*roles, *filter(None, dict.fromkeys(tables["sites"]["group"]))]

    def cause(row: int) -> str:
        if (first := names.index(names[row])) < row and typed[row] not in typed[:row]:
            return f"is a duplicate of row {groups.rows[first]}. Remove or merge one of them."
        if names[row] == "customer":
            return "cannot be a group: customers are neither opened nor closed. Remove the row."
        if names[row] and names[row] not in named and names[row] not in roles:
            remedy = did_you_mean(typed[row], known) or "Enter it there for its sites."
            return f"is neither a role nor in the group column of sites. {remedy}"
        return ""

    causes = {row: found for row in range(len(groups)) if (found := cause(row))}
    findings.add_each(
        list(causes), lambda row: groups.where(row, "group") + f": {typed[row]!r} {causes[row]}"
    )


def _misplaced(tables: Tables, schema: Schema, warn: Warn) -> None:
    """Warn of the cells at sites of other roles than their column is meant for."""
    sites = tables["sites"]
    for name, declared in schema.items():
        for column in (c for c in declared.columns if c.roles and c.name in tables[name].data):
            table, values = tables[name], tables[name][column.name]
            site = next((c.name for c in declared.columns if c.refers == "sites"), None)
            if name != "sites" and not site:
                continue
            role = sites["role"][table[site]] if site else sites["role"]
            is_meant = np.isin(role, [ROLES.index(allowed) for allowed in column.roles])
            if column.numeric and np.isnan(column.default or 0):
                is_filled = np.nan_to_num(values) != 0
            else:
                is_filled = values != column.default
            cause = f"is not used: the site is {_not_of(column.roles)}. Clear it."
            warn(name, column.name, is_filled & ~is_meant, cause)
    cause = "is not used: the site is a customer, which keeps no stock. Clear it."
    warn("sites", "storage", (sites["role"] == CUSTOMER) & np.isfinite(sites["storage"]), cause)


def _not_of(roles: Sequence[str]) -> str:
    """What a site is that has none of these roles."""
    if set(roles) == set(FACILITIES):
        return "a customer, which is neither opened nor closed"
    return f"not a {' or '.join(roles)}"


def _minimums(tables: Tables, warn: Warn) -> None:
    sites, sizes, operations, lanes = (tables[n] for n in ("sites", "sizes", "operations", "lanes"))
    largest = np.full(len(sites), np.inf)
    largest[sizes["site"]] = 0
    np.maximum.at(largest, sizes["site"], sizes["capacity"])
    max_throughput = np.minimum(sites["capacity"], largest)
    shut = (sites["min_throughput"] > max_throughput) & (sites["role"] != CUSTOMER)
    cause = "is more than the site's capacity or largest size, so it cannot open. Lower it."
    warn("sites", "min_throughput", shut, cause)

    small = (sizes["capacity"] < sites["min_throughput"][sizes["site"]]) & ~shut[sizes["site"]]
    cause = "is less than the site's min_throughput, so this size cannot be taken. Change one."
    warn("sizes", "capacity", small, cause)
    cause = "is more than the capacity in sites, which still holds. Clear that one, or raise it."
    warn("sizes", "capacity", sizes["capacity"] > sites["capacity"][sizes["site"]], cause)

    least = operations["min_throughput"]
    over = least > operations["capacity"]
    over |= least * operations["capacity_use"] > max_throughput[operations["site"]] * (1 + 1e-12)
    cause = "is more than its own or its site's capacity allows, so it cannot open. Lower it."
    warn("operations", "min_throughput", over, cause)
    cause = "is more than the capacity, so the lane cannot be used. Lower it."
    warn("lanes", "min_flow", lanes["min_flow"] > lanes["capacity"], cause)


def _groups(tables: Tables, schema: Schema, warn: Warn) -> None:
    groups, sites, (group, site) = tables["groups"], tables["sites"], members(tables)
    min_open, max_open = groups["min_open"], groups["max_open"]
    status = sites["status"][site]
    warn(
        "groups",
        "min_open",
        min_open > max_open,
        "is more than max_open, so there is no plan. Lower it.",
    )
    available = np.bincount(group[status != CLOSED], minlength=len(groups))
    cause = "is more than the group has sites that may open, so there is no plan. Lower it."
    warn("groups", "min_open", min_open > available, cause)
    forced = np.bincount(group[status == OPEN], minlength=len(groups))
    cause = "is less than the group has sites whose status is open, so there is no plan. Raise it."
    warn("groups", "max_open", max_open < forced, cause)
    cause = "has no sites that can be opened, so it limits nothing. Remove the row."
    empty = np.bincount(group, minlength=len(groups)) == 0
    warn("groups", "group", throughout(groups, empty) & (min_open == 0), cause)
    cause = "has neither a min_open nor a max_open, so it limits nothing. Give one."
    if not any(column.plugin for column in schema["groups"].columns):
        warn("groups", "group", (min_open == 0) & np.isinf(max_open), cause)
    # With plug-ins the column needs no table, since their rules may choose sites by it.
    if "group" in sites.data and any(
        c.needs == "groups" for c in schema["sites"].columns if c.name == "group"
    ):
        listed = {"", *map(keyword, groups["group"])}
        unlisted = np.array([keyword(name) not in listed for name in sites["group"]])
        cause = "has no row in groups, so nothing limits it. Add one, or correct the name."
        warn("sites", "group", unlisted & (sites["role"] != CUSTOMER), cause)


def _measures(tables: Tables, findings: Findings) -> None:
    measures = tables["measures"]
    for row, name in enumerate(first_period(measures)["measure"]):
        if not any(c.name in tables[table].data for table, c in measure_columns(name).items()):
            findings.alert(
                measures.where(row, "measure") + f": no column feeds {name!r}, so it is 0 in every "
                f"plan. Add a column {name} to sites, operations or lanes, or {rate_of(name)} to "
                "items."
            )
    penalized = (measures["better"] == HIGHER) & (measures["price"] > 0)
    cause = "is a cost for each unit, although higher is better. Clear it, unless that is meant."
    note_cells(tables, "measures", "price", penalized, cause, findings, warning=True)


def _modes(tables: Tables, lanes: Mapping[str, Array], warn: Warn) -> None:
    table, modes = tables["lanes"], mode_names(tables["lanes"])
    if len(modes) == 1:
        return
    spelling = {keyword(mode): mode for mode in reversed(modes)}
    respelled = np.isin(table["mode"], [mode for mode in modes if spelling[keyword(mode)] != mode])
    cause = (
        "differs from another mode only in case or spacing, but is a lane apart. Make them alike."
    )
    warn("lanes", "mode", respelled, cause)
    pairs = lanes["from"] * len(tables["sites"]) + lanes["to"]
    beside = lanes["row"][(lanes["mode"] > 0) & np.isin(pairs, pairs[lanes["row"] < 0])]
    cause = (
        "is a lane beside the one generated from coordinates. Only a row with a blank mode "
        "replaces that one."
    )
    warn("lanes", "mode", np.isin(np.arange(len(table)), beside), cause)


def _lost_overrides(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """An item's dearer row looks like an override, but is none if its mode is another.

    Where lanes differ in more than their unit costs, the dearer one may have its use.
    """
    table = tables["lanes"]
    if (table.data.keys() & table.defaults.keys()) - {"period"} != {"mode"} or "mode" not in lanes:
        return
    row, shape = lanes["row"], (len(tables["sites"]), len(tables["items"]))
    keys, cost = lane_keys(shape, lanes), lanes["transport_cost"] + lanes["carbon_cost"]
    general = np.flatnonzero((row >= 0) & (table["item"][row] < 0))
    distinct, group = np.unique(keys, return_inverse=True)
    cheapest = np.full(len(distinct), np.inf)
    np.minimum.at(cheapest, group[general], cost[general])
    lost = (row >= 0) & (completed(lanes)["blank_row"] < 0) & (cost > cheapest[group])
    if lost.any():
        rows = marked_rows(tables, "lanes", np.isin(np.arange(len(table)), row[lost]), "mode")
        findings.alert(
            f"{table.source}, " + rows + ": the item also moves on "
            f"a cheaper row with a blank item, since their {table.label('mode')} differs. To "
            "override that row, give both the same mode, or put # before the column's name."
        )


def _distances(tables: Tables, lanes: Mapping[str, Array], warn: Warn) -> None:
    sites = tables["sites"]
    if "max_km" not in sites.data:
        return
    limited = np.isfinite(sites["max_km"]) & (sites["role"] == CUSTOMER)

    def has_lane(chosen: Array) -> Array:
        return np.bincount(lanes["to"], chosen, len(sites)) > 0

    cause = (
        "cannot be checked on some lanes to this customer, so those may be used. Give them a km, "
        "or their ends coordinates."
    )
    warn("sites", "max_km", limited & has_lane(np.isnan(lanes["km"])), cause)
    too_long = lanes["km"] > sites["max_km"][lanes["to"]]
    cause = "is less than every lane to this customer, so nothing can reach it. Raise it."
    warn("sites", "max_km", limited & has_lane(too_long) & ~has_lane(~too_long), cause)
