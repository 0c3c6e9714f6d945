"""The program taken apart: rows that get multipliers, and providers that then stand alone."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, members_of, starts, sums
from scn_opt.engine.decomposition.lagrangian._kernel import Arcs, Frame, Work
from scn_opt.engine.decomposition.lagrangian._origins import Origins, origins_of
from scn_opt.engine.parameters import parameters
from scn_opt.engine.size import sampled_arcs
from scn_opt.model import OPERATING, Model, Program
from scn_opt.rules import Rows


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Every row is relaxed but each provider's own, and those that nest a binary in its site's.

    So it needs to know no rule: whatever rows a rule has written get multipliers.

    Attributes:
        program: The relaxed rows, then those of the traces, then an empty one. Its arcs are the
            model's and then the traced flows.
        rows: The model's rows that it has.
        order: The arcs by *owner*, the provider in whose knapsack they lie. Two more owners follow:
            of the direct arcs whose traced flow lies there instead, and of those into inlets.
        arcs, need, sender: For the kernel, in that order: all arcs, and the two ends of each.
        always: The places of the arcs that have to do with traces. Every core has them.
        further: Their entries besides the one in `arcs.row`.
        first_duals: Multipliers to start from.
    """

    model: Model
    program: Program
    rows: Array
    order: Array
    need: Array
    sender: Array
    frame: Frame
    arcs: Arcs
    always: Array
    further: sparse.csc_array
    first_duals: Array

    def core(self, places: Array) -> Arcs:
        """The arcs at these sorted places in `order`."""
        arcs, further = self.arcs, self.further[:, places]
        return Arcs(
            _unsigned(np.searchsorted(places, arcs.owner_start)),
            arcs.cost[places],
            arcs.upper[places],
            arcs.row[places],
            arcs.link[places],
            *_entries(further),
        )

    def work(self, n_arcs: int) -> Work:
        """Room for the kernel to solve the relaxed problem on so many arcs."""
        n_owners, n_inlets = len(self.frame.capacity), self.frame.width.sum()
        return Work(
            reduced=np.zeros(self.model.first_arc),
            arc_reduced=np.empty(n_arcs),
            inlet_cost=np.zeros(n_inlets),
            inlet_arc=np.zeros(n_inlets, np.uint32),
            capacity_dual=np.zeros(n_owners),
            worth=np.zeros(self.model.n_binaries + 1),
            level=np.zeros(n_owners),
            tied_share=np.zeros(n_owners),
            marginal=np.full(n_owners, -1),
            taken=np.empty(n_arcs + 1, np.uint32),
            columns=np.zeros(self.model.first_arc),
        )


def decompose(model: Model) -> Decomposition:
    """The decomposition of a model."""
    graph, origins, first_arc = model.graph, origins_of(model), model.first_arc
    is_relaxed = ~np.isin(model.row_kind, (Rows.PROVIDER, Rows.NESTING))
    is_relaxed[model.need_rows[graph.passed_need[origins.width > 0]]] = False
    rows = np.flatnonzero(is_relaxed)
    program, traces = _with_traces(model, origins, rows), len(rows) + np.arange(len(origins.need))

    need_row = np.where(is_relaxed, np.cumsum(is_relaxed) - 1, len(program.row_lower) - 1)
    row = np.append(need_row[model.need_rows][graph.arc_need], traces)
    owner = np.select(
        [origins.arc_inlet >= 0, origins.arc_trace >= 0],
        [graph.n_providers + 1, graph.n_providers],
        graph.arc_provider,
    )
    link = np.where(
        origins.arc_inlet >= 0, origins.arc_inlet, len(rows) + origins.first_trace[graph.arc_need]
    )
    owner, link = np.append(owner, origins.provider), np.append(link, traces)
    order = np.argsort(owner, kind="stable")
    columns, row = first_arc + order, row[order]
    ones = 1.0 * (row < len(program.row_lower) - 1), row, np.arange(len(row) + 1)
    further = program.matrix[:, columns] - sparse.csc_array(
        ones, (len(program.row_lower), len(row))
    )
    further.eliminate_zeros()
    arcs = Arcs(
        _unsigned(starts(owner, graph.n_providers + 2)),
        program.cost[columns],
        program.upper[columns],
        _unsigned(row),
        _unsigned(link[order]),
        *_entries(further),
    )

    need_price, price, spread = _first_prices(model)
    duals = np.zeros(len(model.program.row_lower))
    duals[model.need_rows] = need_price
    buffered = np.where(graph.buffered, program.upper[model.throughput], -1)
    frame = Frame(
        program.row_lower,
        program.row_upper,
        _row_weights(model, origins, program, spread),
        program.cost[:first_arc],
        *_entries(program.matrix[:, :first_arc]),
        capacity=np.append(graph.sent_upper / model.unit[model.throughput], np.inf),
        buffered=np.append(buffered, -1),
        opening=np.append(model.opening, -1) % (model.n_binaries + 1),
        parent=model.parent,
        first_inlet=_unsigned(np.append(origins.first_inlet, 0)),
        width=_unsigned(np.append(origins.width, 0)),
    )
    duals = np.concatenate([duals[rows], price[origins.provider], [0]])
    need = _unsigned(np.concatenate([graph.arc_need, origins.need])[order])
    sender = _unsigned(np.concatenate([graph.arc_provider, origins.provider])[order])
    always = np.flatnonzero((order >= graph.n_arcs) | (owner[order] > graph.n_providers))
    return Decomposition(
        model, program, rows, order, need, sender, frame, arcs, always, further, duals
    )


def _with_traces(model: Model, origins: Origins, rows: Array) -> Program:
    """The given rows, and for each trace: traced flow - direct flow = 0. Paths add terms later."""
    whole, graph, n_traces = model.program, model.graph, len(origins.need)
    direct, traces = np.flatnonzero(origins.arc_trace >= 0), np.arange(n_traces)
    entries = (
        np.append(np.ones(n_traces), -np.ones(len(direct))),
        (
            np.append(traces, origins.arc_trace[direct]),
            model.first_arc + np.append(graph.n_arcs + traces, direct),
        ),
    )
    width = len(whole.cost) + n_traces
    matrix = whole.matrix[rows]
    matrix.resize(len(rows), width)
    largest = np.minimum(graph.need_upper[origins.need], graph.sent_upper[origins.provider])
    program = replace(
        whole,
        cost=np.append(whole.cost, np.zeros(n_traces)),
        lower=np.append(whole.lower, np.zeros(n_traces)),
        upper=np.append(whole.upper, largest / model.unit[model.throughput[origins.provider]]),
        matrix=matrix,
        row_lower=whole.row_lower[rows],
        row_upper=whole.row_upper[rows],
    )
    return program.with_rows(sparse.csc_array(entries, (n_traces + 1, width)), 0, 0)


def _first_prices(model: Model) -> tuple[Array, Array, Array]:
    """What a unit costs at each need and each provider, if fixed costs are spread over capacity.

    The third array is, for each provider, the difference in price that matters for its item.
    """
    graph, weights, tuning = model.graph, model.goal.weights, parameters().volume
    cost, fed = graph.arc_costs @ weights, np.flatnonzero(np.diff(graph.arc_start))
    fixed = weights[OPERATING] * graph.fixed_per_unit()
    need_price = np.zeros(graph.n_needs)
    for _ in range(graph.level.max() + 1):
        price = graph.unit_costs @ weights + fixed + graph.uses.T @ need_price
        offer = cost + price[graph.arc_provider]
        need_price[fed] = np.minimum.reduceat(offer, graph.arc_start[fed])
    sample = sampled_arcs(graph)
    above, spread = offer[sample] - need_price[graph.arc_need[sample]], np.zeros(graph.n_items)
    for item, members in members_of(graph.item[graph.arc_provider[sample]], above > 0):
        spread[item] = np.quantile(above[members], tuning.spread_quantile)
    spread[spread == 0] = np.median(spread[spread > 0]) if spread.any() else 1.0
    scale = model.unit[model.throughput] / model.objective_scale
    need_scale = model.row_unit[model.need_rows] / model.objective_scale
    return need_price * need_scale, price * scale, spread[graph.item] * scale


def _row_weights(model: Model, origins: Origins, program: Program, spread: Array) -> Array:
    """How far each multiplier moves for a unit of violation: a price over the row's swing.

    The price is the money that is at stake in the row's columns, over what they can add to it. So
    a step means the same in a row of tonnes, of sites or of money.
    """
    graph, upper, first_arc = model.graph, program.upper, model.first_arc
    stake = np.zeros(len(upper))
    stake[model.throughput] = spread * upper[model.throughput]
    stake[first_arc:] = spread[np.append(graph.arc_provider, origins.provider)] * upper[first_arc:]
    behind = sums(model.opening + 1, stake[model.throughput], model.n_binaries + 1)[1:]
    stake[model.binary] = np.maximum(np.abs(program.cost[model.binary]), behind)
    terms = (program.magnitudes @ sparse.diags_array(upper)).tocsr()
    known = stake > 0
    size = terms @ (1.0 * known)
    price = np.divide((terms > 0) @ stake, size, out=np.zeros(len(size)), where=size > 0)
    price[size == 0] = np.median(spread)
    power = parameters().volume.largest_term_power
    swing = terms.max(axis=1).toarray().ravel() ** power * terms.sum(axis=1) ** (1 - power)
    # Rows on binaries alone often say nearly the same, once for each item. They share one step.
    has_binary = terms[:, model.binary] > 0
    alone = has_binary.sum(axis=1) == np.diff(terms.indptr)
    sharing = has_binary @ (1.0 * alone @ has_binary) / np.maximum(has_binary.sum(axis=1), 1)
    swing *= np.where(alone, np.maximum(sharing, 1), 1)
    return np.divide(price, swing, out=np.zeros(len(size)), where=swing > 0)


def _entries(matrix: sparse.csc_array) -> tuple[Array, Array, Array]:
    return _unsigned(matrix.indptr), _unsigned(matrix.indices), matrix.data


def _unsigned(indices: Array) -> Array:
    """Compiled code then need not test each index for its sign."""
    return indices.astype(np.uint32)
