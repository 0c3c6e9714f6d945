"""What a plan does, in the network's numbers: all that the rules and the accounts look at."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import CUSTOMER, HIGHER, MANUFACTURER, PART, RECYCLER, SUPPLIER
from scn_opt.io import text
from scn_opt.network import (
    Network,
    in_period,
    lanes_of,
    measures_of,
    planned_demand,
    plans_of,
    tables_of,
)
from scn_opt.plan._checker._decisions import Decisions, decisions_of
from scn_opt.plan._checker._handling import Handling, handling_of
from scn_opt.plan._checker._rows import Flows, RowReader
from scn_opt.plan._checker._time import Tables, highest_of_periods, one_period_earlier, weights_of
from scn_opt.plan._plan import Plan, Row
from scn_opt.plugins import Objective, Plans

Index = int | np.integer


@dataclass(frozen=True)
class Facts:
    """A plan beside its network. An array runs along the network's table that is named here.

    The tables are unrolled: a site, item or measure has a row in each period.

    Attributes:
        unreadable: A violation for each of the plan's rows that fits nothing in the network.
        site_rows: The plan's row for each open site, by row of `sites`.
        operation_rows: The same for open operations.
        undelivered_rows: The same for what it says is undelivered, by row of `demand`.
        timetable_rows, recycled_rows, period_rows: The same by site, by item and by period.
        sources: The flows. In the facts of all futures together, those of each, and one for each
            single source that the plan lists.
        site_open: By site.
        was_open: By site, whether it is open in the period before, or `existing` before the first.
        size: By site, the row of `sizes` that it takes, or -1.
        load: By site, Σ capacity_use × throughput.
        peak_load: By site, its highest load in any period and future.
        operation_open: By operation.
        carried: By row of `lanes`, the flow of its item, or of all items if it names none.
        lane_used: By row of `lanes`, whether it is open: whether it carries any, in any future.
        absent_lanes: The origin, end and fixed_cost of each open lane that only other scenarios
            have.
        planned: By row of `demand`, the planned demand.
        delivered: By row of `demand`, what arrives.
        recovered: By item, how much of a part recyclers send.
        entered: By item, how much is supplied, made or recovered.
        decisions: The plan as users' rules see it. None if the network has none.
        measured_by_tables: By name, what the tables add to each of their measures in each period.
        measured: The same with what users' rules add, and with their own measures.
        measure_scales: For each of those, the scale at which it is rounded in each period.
        undated_measures: The measures that are known only for all periods together, such as the
            values of users' objectives.
        maximized: The measures of which more is better.
        out: The sites that are out.
        as_stated: The costs and measures that cannot be checked, for want of a plug-in.
    """

    network: Network
    plan: Plan
    tables: Tables
    unreadable: list[str]
    site_rows: dict[int, Row]
    operation_rows: dict[int, Row]
    undelivered_rows: dict[int, Row]
    timetable_rows: dict[int, Row]
    recycled_rows: dict[int, Row]
    period_rows: dict[int, Row]
    flows: Flows
    sources: Flows
    handling: Handling
    site_open: Array
    was_open: Array
    size: Array
    load: Array
    peak_load: Array
    operation_open: Array
    carried: Array
    lane_used: Array
    absent_lanes: list[tuple[int, int, float]]
    planned: Array
    delivered: Array
    recovered: Array
    entered: Array
    decisions: Decisions | None
    measured_by_tables: dict[str, Array]
    measured: dict[str, Array]
    measure_scales: dict[str, Array]
    undated_measures: dict[str, float]
    maximized: set[str]
    out: tuple[int, ...] = ()
    as_stated: frozenset[str] = frozenset()

    @property
    def throughput(self) -> Array:
        """By operation, what it supplies, makes or receives."""
        return self.handling.throughput

    @property
    def measures(self) -> dict[str, float]:
        """Each measure's amount over all periods, unweighted."""
        dated = {name: float(amounts.sum()) for name, amounts in self.measured.items()}
        return dated | self.undated_measures

    def along_measures(self, by_name: Mapping[str, Array]) -> Array:
        """By row of `measures`, the number that is given for its measure in its period."""
        table = self.tables["measures"]
        rows = zip(table["measure"], table["period"], strict=True)
        return np.array([by_name[name][period] for name, period in rows], float)

    def x_em(self, *kinds: int) -> Array:
        """By item: x_em if it is personalized and of one of these kinds, else 1."""
        items = self.tables["items"]
        applies = np.logical_and(items["personalized"], np.isin(items["kind"], kinds))
        return np.where(applies, self.network.settings["x_em"], 1.0)

    def key(self, sites: Array, items: Array) -> Array:
        """One number for each site and item."""
        return sites.astype(np.int64) * len(self.tables["items"]) + items

    def when(self, table: str, row: Index) -> str:
        """The words " in 2031" for a row of a table, or none without periods."""
        return in_period(self.tables, self.tables[table]["period"][row])

    def undated(self, column: str, row: Index) -> str:
        """The bare name of a `site` or an `item`, for a message that names the period elsewhere."""
        return self.tables[f"{column}s"][column][row]

    def site_name(self, site: Index) -> str:
        """A site and its period, for a message."""
        return self.undated("site", site) + self.when("sites", site)

    def item_name(self, item: Index) -> str:
        """An item and its period, for a message."""
        return self.undated("item", item) + self.when("items", item)

    def key_name(self, key: Index) -> str:
        """The item, site and period of a `key`, for a message."""
        site, item = divmod(int(key), len(self.tables["items"]))
        return f"{self.undated('item', item)} at {self.site_name(site)}"

    def operation_name(self, row: Index) -> str:
        """A row of `operations`, for a message."""
        operations = self.tables["operations"]
        return self.key_name(int(self.key(operations["site"][row], operations["item"][row])))

    def demand_name(self, row: Index) -> str:
        """A row of `demand`, for a message."""
        demand = self.tables["demand"]
        return self.key_name(int(self.key(demand["customer"][row], demand["item"][row])))

    def lane_name(self, row: Index) -> str:
        """A row of `lanes`, for the start of a message."""
        origin, end, item, mode = (
            self.tables["lanes"][column][row] for column in ("from", "to", "item", "mode")
        )
        goods = f" for {self.undated('item', item)}" if item >= 0 else ""
        return (
            f"The lane{goods} from {self.undated('site', origin)} to {self.undated('site', end)}"
            f"{f' by {mode}' if mode else ''}{self.when('lanes', row)}"
        )


def facts_of(network: Network, plan: Plan) -> Facts:
    """Add up a plan's rows."""
    tables, reader = tables_of(network), RowReader(network, plan)
    sites, operations = tables["sites"], tables["operations"]
    flows, site_rows, operation_rows = reader.flows(), reader.open_sites(), reader.open_operations()
    site_open = np.isin(np.arange(len(sites)), list(site_rows))
    existing = np.logical_and(sites["existing"], sites["role"] != CUSTOMER)
    receiver = reader.find_pairs("demand", "customer", flows.end, flows.item)
    handling = handling_of(reader, flows, operation_rows)
    load = sums(operations["site"], operations["capacity_use"] * handling.throughput, len(sites))
    recovered, carried = _recovered(tables, flows), _carried(network, flows)
    decisions = decisions_of(reader, site_open, handling, flows)
    by_tables = _measured(network, site_open, handling.throughput, flows)
    measured, measure_scales = _with_rules_measures(by_tables, decisions)
    return Facts(
        network=network,
        plan=plan,
        tables=tables,
        site_rows=site_rows,
        operation_rows=operation_rows,
        undelivered_rows=reader.undelivered(),
        timetable_rows=reader.timetable(),
        recycled_rows=reader.recycled(),
        period_rows=reader.periods(),
        unreadable=reader.unreadable,
        flows=flows,
        sources=flows,
        handling=handling,
        site_open=site_open,
        was_open=one_period_earlier(tables, site_open, existing),
        size=_sizes_taken(tables, site_rows),
        load=load,
        peak_load=highest_of_periods(tables, load),
        operation_open=np.isin(np.arange(len(operations)), list(operation_rows)),
        carried=carried,
        lane_used=carried > 0,
        absent_lanes=[],
        planned=planned_demand(network),
        delivered=flows.by_row(receiver, tables["demand"]),
        recovered=recovered,
        entered=recovered + _supplied_or_made(tables, handling.throughput),
        decisions=decisions,
        measured_by_tables=by_tables,
        measured=measured,
        measure_scales=measure_scales,
        undated_measures=_objective_values(network, site_open, handling, flows),
        maximized=_maximized(network, decisions),
    )


def absent_plugins(network: Network, plan: Plan) -> list[str]:
    """The plug-ins with which a plan was made, and which the network lacks."""
    given = {plugin.name for plugin in network.plugins}
    return [name for name in plan.plugins if name not in given]


def as_population(network: Network, site_open: Array, handling: Handling, flows: Flows) -> Plans:
    """One plan, as users' objectives and constraints are given it."""
    moved = sums(flows.lane, flows.quantity, len(lanes_of(network)["item"]))
    return plans_of(
        network,
        open=site_open[None].astype(float),
        throughput=handling.throughput[None],
        stock=handling.stock_after[None],
        flow=moved[None],
    )


def _objective_values(
    network: Network, site_open: Array, handling: Handling, flows: Flows
) -> dict[str, float]:
    objectives = [plugin for plugin in network.plugins if isinstance(plugin, Objective)]
    if not objectives:
        return {}
    plans = as_population(network, site_open, handling, flows)
    return {objective.name: float(objective(plans)[0]) for objective in objectives}


def _maximized(network: Network, decisions: Decisions | None) -> set[str]:
    table = tables_of(network)["measures"]
    better = {
        plugin.name: plugin.better for plugin in network.plugins if isinstance(plugin, Objective)
    }
    of_plugins = [*better.items(), *(decisions.statement.better.items() if decisions else ())]
    higher = {name for name, direction in of_plugins if direction == "higher"}
    return higher | set(table["measure"][table["better"] == HIGHER])


def _with_rules_measures(
    by_tables: dict[str, Array], decisions: Decisions | None
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each measure's amount in each period, and the scale at which it is rounded."""
    amounts = dict(by_tables)
    scales = {name: np.zeros(len(by_period)) for name, by_period in amounts.items()}
    if decisions is not None:
        for charge in decisions.statement.measures:
            added, scale = decisions.charged(charge)
            amounts[charge.name] = amounts.get(charge.name, 0) + added
            scales[charge.name] = scales.get(charge.name, 0) + scale
    return amounts, scales


def _sizes_taken(tables: Tables, site_rows: Mapping[int, Row]) -> Array:
    sizes, taken = tables["sizes"], np.full(len(tables["sites"]), -1)
    for row, (site, size) in enumerate(zip(sizes["site"].tolist(), sizes["size"], strict=True)):
        if site in site_rows and text(site_rows[site].get("size")) == size:
            taken[site] = row
    return taken


def _carried(network: Network, flows: Flows) -> Array:
    """A flow counts on the row that names its item, and on its lane's row with a blank item."""
    table, lanes = tables_of(network)["lanes"], lanes_of(network)
    on_pricing_row = flows.by_row(lanes["row"][flows.lane], table)
    on_blank_row = flows.by_row(lanes["blank_row"][flows.lane], table)
    return np.where(table["item"] >= 0, on_pricing_row, on_blank_row)


def _recovered(tables: Tables, flows: Flows) -> Array:
    from_recycler = tables["sites"]["role"][flows.origin] == RECYCLER
    is_part = tables["items"]["kind"][flows.item] == PART
    return flows.by_row(np.where(from_recycler & is_part, flows.item, -1), tables["items"])


def _supplied_or_made(tables: Tables, throughput: Array) -> Array:
    operations = tables["operations"]
    is_source = np.isin(tables["sites"]["role"][operations["site"]], (SUPPLIER, MANUFACTURER))
    return sums(operations["item"][is_source], throughput[is_source], len(tables["items"]))


def _measured(
    network: Network, site_open: Array, throughput: Array, flows: Flows
) -> dict[str, Array]:
    """A measure = Σ over open sites + Σ rate × throughput + Σ rate × flow, without x_em."""
    tables = tables_of(network)
    if not len(tables["measures"]):
        return {}
    rates, count = measures_of(network), len(weights_of(tables))
    period = tables["sites"]["period"]
    terms = (
        (period, site_open, rates["sites"]),
        (tables["operations"]["period"], throughput, rates["operations"]),
        (period[flows.origin], flows.quantity, rates["lanes"][flows.lane]),
    )
    return {
        name: np.sum([sums(when, units * rate[:, at], count) for when, units, rate in terms], 0)
        for at, name in enumerate(dict.fromkeys(tables["measures"]["measure"]))
    }
