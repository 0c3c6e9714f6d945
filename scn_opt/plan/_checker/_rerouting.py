"""A plan's design under budgets with recourse, as an LP written from the tables alone.

Its columns are the flows on the lane-items and, for each operation, its throughput and its stock at
the start and at the end; and then what each demand row goes short. The model has no part in it, so
a promise that holds here holds by two separate readings of the rules.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.network import _schema as schema
from scn_opt.network._network import Network, lanes_of, measures_of, with_cells
from scn_opt.network._uncertainty import demand_deviations, supply_pool
from scn_opt.plan._checker._accounts import accounts_of
from scn_opt.plan._checker._facts import Facts, facts_of
from scn_opt.plan._checker._futures import Futures
from scn_opt.plan._format import NOMINAL

_AMPLE = 1e3  # where stock can take up goods, flows may be so many times what is asked for


@dataclass(frozen=True)
class Rerouting:
    """Minimize cost @ v + constant, for 0 <= v <= upper.

    low <= matrix @ v - shift @ shares <= high

    There is a share for each demand row, and then one for each operation.

    Attributes:
        unit: A size that suits each column.
        deviation: Of each share.
        group, gamma: Each share's budget, and each budget's size.
        stops, lifts: Pairs of a site and a column that is 0, or a row that has no lower side, while
            that site is out.
    """

    cost: Array
    constant: float
    upper: Array
    unit: Array
    matrix: sparse.csc_array
    low: Array
    high: Array
    shift: sparse.csc_array
    deviation: Array
    group: Array
    gamma: Array
    stops: Array
    lifts: Array
    fallible: Array


class _Rows:
    """Rows by name, which may be given terms before or after their sides."""

    def __init__(self) -> None:
        self.number: dict[Hashable, int] = {}
        self.sides: dict[int, tuple[float, float]] = {}
        self.terms: list[tuple[int, int, float]] = []
        self.shifts: list[tuple[int, int, float]] = []
        self.lifts: list[tuple[int, int]] = []

    def __getitem__(self, name: Hashable) -> int:
        return self.number.setdefault(name, len(self.number))

    def add(self, name: Hashable, column: Any, value: float) -> None:
        self.terms.append((self[name], column, value))

    def limit(
        self,
        name: Hashable,
        low: float = -np.inf,
        high: float = np.inf,
        unless_out: Iterable[int] = (),
    ) -> None:
        self.sides[self[name]] = low, high
        self.lifts += [(site, self[name]) for site in unless_out]


def rerouting_of(network: Network, futures: Futures) -> Rerouting:
    """The LP, for the plan's own objective and under its caps."""
    facts, settings = futures.each[NOMINAL][0], network.settings
    tables, lanes, rows = facts.tables, lanes_of(network), _Rows()
    sites, operations, demand = tables["sites"], tables["operations"], tables["demand"]
    sizes = len(lanes["item"]), *[len(operations)] * 3, len(demand)
    flow, handled, start, end, short = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    deviation = np.append(demand_deviations(network), supply_pool(network)[1])

    passable = _passable(facts, futures)
    _balances(facts, rows, flow[passable], handled, start, end)
    _customers(facts, rows, short, deviation)
    _limits(facts, rows, flow[passable], handled, end, deviation)
    amounts, fixed = _amounts(facts, flow, handled, end, short), _of_design(facts)
    signs = {name: -1 if name in facts.maximized else 1 for name in amounts}
    measures = tables["measures"]
    limits = [
        (name, limit)
        for name, limit in zip(measures["measure"], measures["limit"], strict=True)
        if not np.isnan(limit)
    ]
    for number, (name, limit) in enumerate([*limits, *facts.plan.options.get("caps", {}).items()]):
        for column in np.flatnonzero(amounts[name]):
            rows.add(number, column, signs[name] * amounts[name][column])
        # Where the design alone uses up the limit, the difference is nothing but rounding.
        rows.limit(number, high=signs[name] * (limit - fixed[name]) + 1e-12 * abs(limit))

    volume = _volumes(facts, deviation[: len(demand)])
    item = np.concatenate([lanes["item"], *[operations["item"]] * 3, demand["item"]])
    keeps = (
        facts.operation_open & ~np.isnan(operations["holding_cost"]) & ~facts.handling.takes_apart
    )
    upper = 2 * volume[item] * (_AMPLE if keeps.any() else 1)
    upper[flow[~passable]] = upper[handled[~facts.operation_open]] = upper[end[~keeps]] = 0
    upper[start] = np.where(facts.operation_open, operations["stock"], 0)
    upper[short[demand["min_service"] == 1]] = 0
    low, high = np.array([rows.sides.get(row, (0, 0)) for row in range(len(rows.number))]).T

    def matrix(entries: list[tuple[int, int, float]], width: int) -> sparse.csc_array:
        row, column, value = np.array(entries, float).reshape(-1, 3).T
        result = sparse.csc_array((value, (row.astype(int), column.astype(int))), (len(low), width))
        result.eliminate_zeros()
        return result

    name, count = facts.plan.objective, len(tables["items"])
    at_site = [lanes["from"], lanes["to"], *[operations["site"]] * 3]
    return Rerouting(
        cost=signs[name] * amounts[name],
        constant=signs[name] * fixed[name],
        upper=upper,
        unit=volume[item] / 1000,
        matrix=matrix(rows.terms, len(upper)),
        low=low,
        high=high,
        shift=matrix(rows.shifts, len(deviation)),
        deviation=deviation,
        group=np.append(demand["item"], count + operations["item"]),
        gamma=np.repeat([settings["gamma_demand"], settings["gamma_supply"]], count),
        stops=np.array(
            [np.concatenate(at_site), np.concatenate([flow, flow, handled, start, end])]
        ),
        lifts=np.array(rows.lifts, int).reshape(-1, 2).T,
        fallible=np.flatnonzero(sites["can_fail"] & facts.site_open),
    )


def _passable(facts: Facts, futures: Futures) -> Array:
    """The lane-items that the design leaves open."""
    sites, table, lanes = facts.tables["sites"], facts.tables["lanes"], lanes_of(facts.network)
    there = facts.site_open | (sites["role"] == schema.CUSTOMER)
    shut = np.append(
        ((table["min_flow"] > 0) | (table["fixed_cost"] > 0)) & ~facts.lane_used, False
    )
    passable = (
        there[lanes["from"]] & there[lanes["to"]] & ~shut[lanes["row"]] & ~shut[lanes["blank_row"]]
    )
    goods = sites["role"][lanes["to"]] == schema.CUSTOMER
    passable &= ~(goods & (lanes["km"] > sites["max_km"][lanes["to"]]))

    def choice(origin: int, end: int, item: int) -> tuple[int, int, int]:
        return origin, end, item if sites["single_source"][end] == schema.ONE_SOURCE_BY_ITEM else -1

    chosen = set(map(choice, futures.sources.origin, futures.sources.end, futures.sources.item))
    for lane in np.flatnonzero(goods & (sites["single_source"][lanes["to"]] != schema.ANY_SOURCE)):
        passable[lane] &= (
            choice(lanes["from"][lane], lanes["to"][lane], lanes["item"][lane]) in chosen
        )
    return passable


def _balances(
    facts: Facts, rows: _Rows, flows: Array, handled: Array, start: Array, end: Array
) -> None:
    """What arrives is what is used, and what leaves is throughput + stock before - stock after."""
    tables, lanes, role = facts.tables, lanes_of(facts.network), facts.tables["sites"]["role"]
    operations, bom, yields = tables["operations"], tables["bom"], facts.handling.yields
    for lane in flows.tolist():
        origin, to, item = lanes["from"][lane], lanes["to"][lane], lanes["item"][lane]
        rows.add(("out", origin, item), lane, 1)
        if role[to] != schema.SUPPLIER:
            rows.add(("in", to, item), lane, 1)
        if role[origin] == schema.RECYCLER and tables["items"]["kind"][item] == schema.PART:
            rows.limit(("out", origin, item), high=0)
    for row, (site, item) in enumerate(zip(operations["site"], operations["item"], strict=True)):
        if not facts.handling.takes_apart[row]:
            for column, sign in (handled, -1), (start, -1), (end, 1):
                rows.add(("out", site, item), column[row], sign)
        if operations["stock"][row]:
            rows.add(("start", row), start[row], 1)
            rows.limit(("start", row), low=operations["stock"][row], unless_out=[site])
        if role[site] in (schema.DEPOT, schema.RECYCLER):
            rows.add(("in", site, item), handled[row], -1)
        for line in np.flatnonzero((bom["product"] == item) & (role[site] == schema.MANUFACTURER)):
            rows.add(("in", site, bom["part"][line]), handled[row], -bom["quantity"][line])
    for row, part, quantity in zip(yields.operation, yields.part, yields.quantity, strict=True):
        rows.add(name := ("out", operations["site"][row], part), handled[row], -quantity)
        rows.limit(name, high=0)


def _customers(facts: Facts, rows: _Rows, short: Array, deviation: Array) -> None:
    """Delivered + short = demand, short <= (1 - min_service) × demand, and returns follow."""
    demand = facts.tables["demand"]
    for row, (customer, item) in enumerate(zip(demand["customer"], demand["item"], strict=True)):
        back, spared = ("out", customer, demand["return_item"][row]), 1 - demand["min_service"][row]
        for name, rate in (("in", customer, item), 1), (back, demand["return_rate"][row]):
            side = rows.sides.get(rows[name], (0, 0))[0] + rate * demand["quantity"][row]
            rows.add(name, short[row], rate)
            rows.limit(name, side, side)
            rows.shifts.append((rows[name], row, rate * deviation[row]))
        if spared:
            rows.add(("short", row), short[row], 1)
            rows.limit(("short", row), high=spared * demand["quantity"][row])
            rows.shifts.append((rows["short", row], row, spared * deviation[row]))


def _limits(
    facts: Facts, rows: _Rows, flows: Array, handled: Array, end: Array, deviation: Array
) -> None:
    """Capacities and minimums of operations, sites and lanes, storage, and recycled shares."""
    tables, lanes = facts.tables, lanes_of(facts.network)
    sites, operations, table, recycled = (
        tables["sites"],
        tables["operations"],
        tables["lanes"],
        tables["items"]["min_recycled"],
    )
    first = len(tables["demand"])

    def between(name: Hashable, least: float, most: float, *owners: Any) -> None:
        rows.limit(name, least or -np.inf, most, owners)

    for row in np.flatnonzero(facts.operation_open).tolist():
        site, item = operations["site"][row], operations["item"][row]
        for name, factor in (
            (("most", row), 1),
            (("least", row), 1),
            (("load", site), operations["capacity_use"][row]),
        ):
            rows.add(name, handled[row], factor)
        between(("most", row), 0, operations["capacity"][row])
        between(("least", row), operations["min_throughput"][row], np.inf, site)
        rows.shifts.append((rows["most", row], first + row, -deviation[first + row]))
        rows.add(("storage", site), end[row], 1)
        if recycled[item] and sites["role"][site] != schema.DEPOT:
            rows.add(("recycled", item), handled[row], -recycled[item])
    sized = np.append(tables["sizes"]["capacity"], np.inf)[facts.size]
    bought = np.where(sites["capacity_cost"] > 0, facts.bought, np.inf)
    for site in np.flatnonzero(facts.site_open):
        between(
            ("load", site),
            sites["min_throughput"][site],
            min(sites["capacity"][site], sized[site], bought[site]),
            site,
        )
        between(("storage", site), 0, sites["storage"][site])
    limited = np.append(np.isfinite(table["capacity"]) | (table["min_flow"] > 0), False)
    for lane in flows.tolist():
        for row in {lanes["row"][lane], lanes["blank_row"][lane]}:
            if limited[row]:
                rows.add(("lane", row), lane, 1)
        if (
            recycled[item := lanes["item"][lane]]
            and sites["role"][lanes["from"][lane]] == schema.RECYCLER
        ):
            rows.add(("recycled", item), lane, 1 - recycled[item])
    for row in np.flatnonzero(limited).tolist():
        between(
            ("lane", row),
            table["min_flow"][row] * facts.lane_used[row],
            table["capacity"][row],
            table["from"][row],
            table["to"][row],
        )
    for item in np.flatnonzero(recycled):
        rows.limit(("recycled", item), low=0)


def _amounts(
    facts: Facts, flow: Array, handled: Array, end: Array, short: Array
) -> dict[str, Array]:
    """What one unit of each column adds to each cost, to the total and to each measure."""
    tables, lanes, rates = facts.tables, lanes_of(facts.network), measures_of(facts.network)
    items, operations, demand = tables["items"], tables["operations"], tables["demand"]
    factor = np.where(items["personalized"], facts.network.settings["x_em"], 1)
    made, moved = (
        np.where(np.isin(items["kind"], kinds), factor, 1)
        for kinds in ((schema.PART, schema.PRODUCT), schema.PRODUCT)
    )
    amounts = {
        name: np.zeros(len(flow) + 3 * len(handled) + len(short))
        for name in (*schema.COSTS, *facts.measured)
    }
    amounts["transport"][flow] = lanes["transport_cost"]
    amounts["processing"][handled] = operations["processing_cost"] * made[operations["item"]]
    amounts["operating"][handled] = operations["operating_cost"]
    amounts["operating"][end] = np.nan_to_num(operations["holding_cost"])
    amounts["operating"][short] = np.nan_to_num(demand["shortage_cost"]) + demand["price"]
    amounts["carbon"][flow] = lanes["carbon_cost"] * moved[lanes["item"]]
    for at, name in enumerate(facts.measured):
        amounts[name][flow], amounts[name][handled] = (
            rates["lanes"][:, at],
            rates["operations"][:, at],
        )
        amounts["carbon"] += tables["measures"]["price"][at] * amounts[name]
    return amounts | {"total": np.sum([amounts[name] for name in schema.COSTS], axis=0)}


def _of_design(facts: Facts) -> dict[str, float]:
    """The costs and measures of the design when nothing is ordered and nothing moves."""
    network = with_cells(facts.network, "demand", "quantity", ..., 0)
    idle = facts_of(network, replace(facts.plan, flows=[], stock=[], undelivered=[]))
    idle = replace(idle, lane_used=facts.lane_used, bought=facts.bought)
    accounts = accounts_of(idle)
    return accounts.costs | {"total": accounts.total} | idle.measures


def _volumes(facts: Facts, deviation: Array) -> Array:
    """For each item, the most that demand, returns, starting stock and minimums can ask of it."""
    tables = facts.tables
    demand, operations, bom, count = (
        tables["demand"],
        tables["operations"],
        tables["bom"],
        len(tables["items"]),
    )
    highest, volume = demand["quantity"] + deviation, np.zeros(count + 1)
    np.add.at(volume, demand["item"], highest)
    np.add.at(volume, demand["return_item"], highest * demand["return_rate"])
    np.add.at(
        volume,
        operations["item"],
        operations["stock"] + operations["min_throughput"] + facts.throughput,
    )
    volume = volume[:-1]
    step: Array = volume
    while (step := np.bincount(bom["part"], bom["quantity"] * step[bom["product"]], count)).any():
        volume = volume + step
    return np.where(volume > 0, volume, volume.max() or 1)
