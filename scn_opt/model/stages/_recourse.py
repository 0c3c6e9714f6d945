"""Budgets with recourse: one future, of which every event changes only sides and bounds.

demand = quantity + g × deviation, with g in [0, 1] and Σ g <= gamma_demand for each item
supplier's capacity = capacity - h × deviation, with h in [0, 1] and Σ h <= gamma_supply
a site that is out sends and receives nothing, and its minimums and those of its lanes are lifted
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, find
from scn_opt._vocabulary import CUSTOMER
from scn_opt.model.graph._graph import Graph, build_graph
from scn_opt.model.program._model import Model
from scn_opt.model.stages._budgets import Budgets, Event, UncertaintySet
from scn_opt.model.stages._future import Future
from scn_opt.network import (
    Network,
    demand_deviations,
    supply_pool,
    tables_of,
    with_cells,
    without_budgets,
)
from scn_opt.plan import Row, event_rows
from scn_opt.rules import Rows


@dataclass(frozen=True, eq=False)
class Recourse:
    """The shares are those of some demand rows, and then those of some operations.

    Attributes:
        rise: By demand row and share, how much more is ordered.
        fall: By operation and share, how much capacity is lost.
        most, growth: In an event, no column is above most + growth @ shares. That follows from the
            rows, but tightens the column's link to its opening.
    """

    network: Network
    future: Future
    uncertainty: UncertaintySet
    rise: sparse.csc_array
    fall: sparse.csc_array
    upper: Array
    growth: sparse.csr_array

    def demand(self, event: Event) -> Array:
        """What each row orders."""
        return tables_of(self.network)["demand"]["quantity"] + self.rise @ event.shares

    def rows(self, event: Event) -> list[Row]:
        """What happens in an event, as a plan lists it."""
        changes = self.rise @ event.shares, self.fall @ event.shares
        return event_rows(tables_of(self.network), event.out, *changes)

    def during(self, event: Event) -> Future:
        """The future in which an event happens."""
        program = self.uncertainty.during(self.future.program, event)
        program.upper = np.minimum(program.upper, self.upper + self.growth @ event.shares)
        return replace(self.future, program=program)


def widest_graph(network: Network) -> Graph:
    """The graph whose bounds leave room for every event."""
    highest = tables_of(network)["demand"]["quantity"] + _rises(network)
    return build_graph(
        with_cells(without_budgets(network), "demand", "quantity", ..., highest), True
    )


def build_recourse(network: Network, widest: Future) -> Recourse:
    """From the future of `widest_graph` to the nominal one, and how events change that."""
    model, graph, settings = widest.model, widest.model.graph, network.settings
    demand, rises = tables_of(network)["demand"], _rises(network)
    capacity = graph.capacity[: graph.n_operations]
    falls = supply_pool(network)[1] * (settings["gamma_supply"] > 0)
    rising, falling = np.flatnonzero(rises), np.flatnonzero(falls * graph.usable[: len(falls)])
    each = sparse.eye_array(len(rising) + len(falling), format="csr")
    rise = sparse.diags_array(rises, format="csc")[:, rising] @ each[: len(rising)]
    fall = sparse.diags_array(falls, format="csc")[:, falling] @ each[len(rising) :]
    groups = np.append(demand["item"][rising], graph.n_items + graph.item[falling])
    gammas = np.repeat([settings["gamma_demand"], settings["gamma_supply"]], graph.n_items)

    # Each need's balance: Σ flow in + undelivered = its demand, or return_rate × demand.
    returning, rows = np.flatnonzero(graph.return_need >= 0), np.arange(len(demand))
    needs = np.append(graph.demand_need, graph.return_need[returning])
    rates = np.append(np.ones(len(demand)), demand["return_rate"][returning])
    balances = np.searchsorted(widest.rows, model.need_rows)[needs]
    entries = rates / widest.row_unit[balances], (balances, np.append(rows, returning))
    asks = sparse.csr_array(entries, (len(widest.rows), len(demand)))
    low, high = widest.program.row_lower.copy(), widest.program.row_upper.copy()
    low[balances] = high[balances] = (asks @ demand["quantity"])[balances]
    low[model.row_kind[widest.rows] == Rows.IN_FULL] = -np.inf

    # undelivered <= (1 - min_service) × demand, and throughput <= capacity - h × deviation.
    flexible = np.flatnonzero(demand["min_service"] < 1)
    spared = 1 - demand["min_service"][flexible]
    short = model.undelivered[flexible]
    limited = np.searchsorted(widest.columns, np.append(short, model.throughput[falling]))
    unit = widest.unit[limited]
    limit = np.append(spared * demand["quantity"][flexible], capacity[falling]) / unit
    moves = sparse.vstack([sparse.diags_array(spared) @ rise[flexible], -fall[falling]])
    limits = sparse.eye_array(len(widest.columns), format="csr")[limited]

    nothing = sparse.csc_array((len(limited), widest.by_design.shape[1]))
    future = replace(
        widest,
        program=replace(widest.program, row_lower=low, row_upper=high).with_rows(
            limits, -np.inf, limit
        ),
        row_unit=np.append(widest.row_unit, unit),
        by_design=sparse.vstack([widest.by_design, nothing], format="csc"),
    )
    shift = sparse.vstack([asks @ rise, sparse.diags_array(1 / unit) @ moves], format="csc")
    shift.eliminate_zeros()
    sites = graph.table("sites")
    uncertainty = UncertaintySet(
        Budgets(groups, gammas),
        shift,
        *_outage_effects(future),
        fallible=np.flatnonzero(sites["can_fail"] & (sites["role"] != CUSTOMER)),
        outages=int(settings["gamma_outage"]),
    )
    changes = sparse.csc_array(rise), sparse.csc_array(fall)
    return Recourse(network, future, uncertainty, *changes, *_tightest(future, shift, limited))


def _tightest(
    future: Future, shift: sparse.csc_array, limited: Array
) -> tuple[Array, sparse.csr_array]:
    """An arc to a customer is within its need's side, and a limited column within its own row's."""
    model, high = future.model, future.program.row_upper
    serving = model.graph.quantity[model.graph.arc_need] > 0
    needs = np.searchsorted(future.rows, model.need_rows)[model.graph.arc_need[serving]]
    columns = np.append(np.searchsorted(future.columns, model.flow[serving]), limited)
    rows = np.append(needs, len(future.rows) + np.arange(len(limited)))
    upper = np.full(len(future.columns), np.inf)
    upper[columns] = high[rows] + 1e-12 * (np.abs(high) + abs(shift).sum(axis=1))[rows]
    chosen = sparse.csr_array((np.ones(len(rows)), (columns, rows)), (len(upper), len(high)))
    return upper, sparse.csr_array(chosen @ shift)


def stopped_by_sites(model: Model) -> sparse.csr_array:
    """By site and column, whether it is 0 while the site is out: throughput, flows and stock."""
    graph, kept = (
        model.graph,
        [decision for decision in model.decisions.values() if decision.is_goods],
    )
    pairs = [
        (graph.site, model.throughput),
        (graph.site[graph.arc_provider], model.flow),
        (graph.need_site[graph.arc_need], model.flow),
        *(
            (graph.catalog.site_rows(decision.entries, "site"), decision.columns)
            for decision in kept
        ),
    ]
    sites, columns = np.concatenate(pairs, axis=1)
    return sparse.csr_array(
        (np.ones(len(sites), bool), (sites, columns)), (graph.n_sites, len(model.unit))
    )


def _outage_effects(future: Future) -> tuple[sparse.csr_array, sparse.csr_array]:
    """By site: the columns that stop while it is out, and the minimums that are lifted then."""
    model = future.model
    stops = stopped_by_sites(model)[:, future.columns]
    sites, rows = model.lifts[0], find(future.rows, model.lifts[1])
    entries = np.ones(np.count_nonzero(rows >= 0), bool), (sites[rows >= 0], rows[rows >= 0])
    return stops, sparse.csr_array(entries, (model.graph.n_sites, len(future.program.row_lower)))


def _rises(network: Network) -> Array:
    return demand_deviations(network) * (network.settings["gamma_demand"] > 0)
