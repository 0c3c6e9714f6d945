"""What a plan can deliver in a scenario: one LP, warm-started from each to the next."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt._errors import NoPlanError
from scn_opt.engine._certificates import misses
from scn_opt.engine._clock import Clock
from scn_opt.engine._highs import Highs, Outcome
from scn_opt.engine._refinement import refine
from scn_opt.model._builder import Rows
from scn_opt.model._goal import make_goal
from scn_opt.model._graph import Graph, build_graph
from scn_opt.model._model import Model, build_model
from scn_opt.model._numbering import listed
from scn_opt.model._plans import delivered, read_design
from scn_opt.model._program import Program
from scn_opt.network._network import Network, tables_of, with_cells
from scn_opt.network._periods import period_weights
from scn_opt.network._uncertainty import demand_deviations, supply_pool
from scn_opt.plan._plan import Plan

_TIE_BREAK = 1e-4  # the weight of the dearest lane, beside 1 for the cheapest shortage
_FORGONE = 1e-2  # that of a shortage that the plan has chosen


def draw_scenario(network: Network, random: np.random.Generator) -> tuple[Array, Array]:
    """Each demand and each operation's capacity, uniform on its interval and independent."""
    quantity = tables_of(network)["demand"]["quantity"]
    capacity = tables_of(network)["operations"]["capacity"]
    demand = quantity + demand_deviations(network) * random.uniform(-1, 1, len(quantity))
    supply = capacity + supply_pool(network)[1] * random.uniform(-1, 1, len(capacity))
    return np.maximum(demand, 0), supply


def shortage_prices(network: Network) -> Array:
    """For each demand row, weight × (shortage_cost + price). NaN if it has neither."""
    demand = tables_of(network)["demand"]
    given, price = demand["shortage_cost"], demand["price"]
    weight = period_weights(tables_of(network))[demand["period"]]
    return weight * np.where(price > 0, np.nan_to_num(given) + price, given)


def forgone(graph: Graph, plan: Plan) -> Array:
    """What a plan chooses not to deliver to each demand row."""
    demand = graph.table("demand")
    rows = listed(graph, plan.undelivered, "customer", demand["customer"], demand["item"])
    return np.array([*(row["quantity"] for row in plan.undelivered), 0.0])[rows]


def scenario_model(network: Network) -> Model:
    """The model with room for any scenario: all at its highest, and free to go short."""
    demand, operations = tables_of(network)["demand"], tables_of(network)["operations"]
    widest = network.with_settings(gamma_supply=0, gamma_demand=0)
    for table, column, values in (
        ("demand", "quantity", demand["quantity"] + demand_deviations(network)),
        ("demand", "min_service", 0),
        ("operations", "capacity", operations["capacity"] + supply_pool(network)[1]),
    ):
        widest = with_cells(widest, table, column, slice(None), values)
    graph = build_graph(widest)
    return build_model(graph, make_goal(graph.accounts, "total"))


class Rerouting:
    """The plan's design stays, and no item is delivered beyond its planned volume.

    Every rule holds but the minimums, since no design can keep those when demand falls. The
    dearest shortages are avoided first, and of equally dear ones those that are cheapest to serve.
    What the plan itself leaves undelivered is served last.
    Since re-routing is not priced, a lane with a prohibitive cost is used only if the plan uses it.
    """

    def __init__(self, model: Model, plan: Plan) -> None:
        graph, demand = model.graph, model.graph.table("demand")
        planned, allowed = read_design(graph, plan), ~graph.prohibitive
        allowed[planned.arcs] = True
        arcs = np.flatnonzero(allowed & planned.providers[graph.arc_provider])
        program, self._unit = model.restricted(arcs), model.unit[model.columns(arcs)]
        program.lower[model.switch] = program.upper[model.switch] = model.design(planned)
        for name, values in planned.decisions.items():
            fixed = model.decisions[name].columns
            program.lower[fixed] = program.upper[fixed] = values / model.unit[fixed]
        waived = model.rows(Rows.MINIMUM, Rows.FLOOR, Rows.GUIDE, Rows.DESIGN, Rows.NESTING)
        program.low[waived], program.high[waived] = -np.inf, np.inf

        # For each item: Σ (highest demand - undelivered) <= what the plan delivers.
        self._undelivered = undelivered = model.decisions["undelivered"].columns
        self._highest, item_unit = graph.planned, graph.item_units()
        unplanned = self._highest - delivered(graph, planned)
        beyond = sums(demand["item"], unplanned, graph.n_items)
        entries = np.ones(len(demand)), (demand["item"], undelivered)
        volumes = sparse.csc_array(entries, (graph.n_items, len(program.cost)))
        program = program.with_rows(volumes, beyond / item_unit, np.inf)
        self._row_unit = np.append(model.row_unit, item_unit)

        carrying = np.abs(program.cost[model.first_arc :])
        urgency = _urgency(shortage_prices(graph.network)) * self._unit[undelivered]
        program.cost[:], program.offset = 0, 0.0
        program.cost[undelivered] = np.minimum(1e4 * urgency / np.median(urgency), 1e12)
        least = program.cost[undelivered].min()
        program.cost[model.first_arc :] = (
            _TIE_BREAK * least * carrying / (carrying.max(initial=0) or 1)
        )
        if (chosen := forgone(graph, plan) > 0).any():
            program = self._served_last(program, undelivered[chosen], unplanned[chosen], least)
        self._operations = model.throughput[: graph.n_operations]
        self._most = graph.provider_most[: graph.n_operations]
        self._program, self._highs = program, Highs(program.arguments(), presolve="off")

    def _served_last(
        self, program: Program, undelivered: Array, unplanned: Array, least: float
    ) -> Program:
        """Only what falls below the plan's delivery is urgent: undelivered - below <= unplanned."""
        count, width, unit = len(undelivered), len(program.cost), self._unit[undelivered]
        cost = np.append(program.cost, program.cost[undelivered])
        cost[undelivered] = _FORGONE * least
        wider = replace(
            program,
            cost=cost,
            lower=np.append(program.lower, np.zeros(count)),
            upper=np.append(program.upper, program.upper[undelivered]),
            matrix=sparse.hstack([program.matrix, sparse.csc_array((len(program.low), count))]),
        )
        self._unit, self._row_unit = np.append(self._unit, unit), np.append(self._row_unit, unit)
        each = sparse.eye_array(width + count, format="csr")
        return wider.with_rows(each[undelivered] - each[width:], -np.inf, unplanned / unit)

    def shortages(self, demand: Array, capacity: Array) -> Array:
        """What each demand row lacks."""
        program, unit, undelivered = self._program, self._unit, self._undelivered
        unwanted = self._highest - demand
        program.lower[undelivered] = unwanted / unit[undelivered]
        program.upper[self._operations] = np.minimum(capacity, self._most) / unit[self._operations]
        changed = np.append(undelivered, self._operations)
        self._highs.bound_columns(changed, program.lower[changed], program.upper[changed])
        solution = self._highs.solve(lambda: False) is Outcome.OPTIMAL and self._highs.solution()
        values = program.cleaned(solution[0]) if solution else None
        if values is None or misses(program, values).any():
            exact = refine(program.scaled(1 / unit, 1 / self._row_unit, 1), Clock(None)).values
            if exact is None:
                raise NoPlanError(f"A scenario could not be routed ({self._highs.status}).")
            values = exact / unit
        short = (values * unit)[undelivered] - unwanted
        return np.where(short > 1e-7 * self._highest, np.minimum(short, demand), 0)


def _urgency(prices: Array) -> Array:
    """The order in which rows are served. One without a price comes last, but is still served."""
    priced = prices[prices > 0]
    return np.where(prices > 0, prices, priced.min() / 100 if len(priced) else 1.0)
