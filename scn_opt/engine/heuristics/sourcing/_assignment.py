"""Which site serves whom, with the rest of a design as it is, as an assignment problem.

An option brings a choice all that it gets in a split solution, from one site. Rows that hold only
flows, throughputs and binaries are limits, with all other flows as they are. The others, such as
the balances upstream, are priced by their dual values. So no rule is named here, and the LP that
follows has the last word on each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, best_of_each, picked, starts, sums
from scn_opt.engine.heuristics.sourcing._kernel import Assignment, anneal, annealing
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._moves import duals_everywhere
from scn_opt.model import Model, Solution
from scn_opt.rules import Rows, Sources


@dataclass(frozen=True)
class Assigner:
    """An assignment problem, and the source that each of its options stands for."""

    problem: Assignment
    source: Array

    def solve(self, sweeps: int, random: np.random.Generator, clock: Clock) -> Array | None:
        """The cheapest sources found that keep the limits."""
        problem, tuning = self.problem, parameters().single_sources
        cooling = np.geomspace(*tuning.temperatures)
        # The heat is a loss of the size that it takes to make the LP's split choices whole.
        count = tuning.losses_per_site * len(np.unique(problem.site))
        losses = np.sort(problem.loss[problem.loss > 1e-9])[:count]
        heat = float(losses.mean()) if len(losses) else 1.0
        state, each = annealing(problem, heat, random), max(sweeps // len(cooling), 1)
        at_once = 1 + tuning.moves_per_look // (len(problem.cost) + 1)
        for temperature in heat * cooling:
            for done in range(0, each, at_once):
                if not clock.over():
                    anneal(problem, state, temperature, min(at_once, each - done))
        return self.source[state.best] if state.best_cost[0] < np.inf else None


def assigner(model: Model, sources: Sources, split: Solution, duals: Array) -> Assigner | None:
    """The problem around a solution and its LP's duals. None if a choice has no open source."""
    graph, program, design = model.graph, model.program, model.design(split)
    duals = np.where(model.row_kind == Rows.PROVIDER, 0, duals_everywhere(model, design, duals))
    reduced, values = program.cost - program.matrix.T @ duals, _columns(model, split, design)
    changes, possible = _changes(model, sources, design, values, reduced)

    # Each provider's capacity is one more limit. Its price is what the arcs in use gain there.
    is_limit, sender = _limits(model), graph.arc_provider[split.arcs]
    throughputs = sparse.eye_array(graph.n_providers, len(program.cost))
    rows = sparse.vstack([program.matrix[np.flatnonzero(is_limit)], throughputs], format="csr")
    low = np.append(program.row_lower[is_limit], np.zeros(graph.n_providers))
    high = np.append(program.row_upper[is_limit], program.upper[model.throughput])
    capacity_dual = np.zeros(graph.n_providers)
    np.maximum.at(
        capacity_dual, sender, -reduced[model.flow[split.arcs]] - reduced[model.throughput[sender]]
    )
    row_duals = np.append(duals[is_limit], -capacity_dual)
    cost = changes.T @ (program.cost - program.matrix.T @ np.where(is_limit, 0, duals))
    loss = cost - changes.T @ (rows.T @ row_duals)

    count = parameters().single_sources.options
    options = possible[best_of_each(sources.choice[possible], loss[possible], count)]
    choice, site = sources.choice[options], sources.site[options]
    if len(np.unique(choice)) < sources.n_choices:
        return None

    # What is left of the solution without the flows that are decided here.
    decided = np.intersect1d(split.arcs, sources.arcs)
    sent = sums(graph.arc_provider[decided], values[model.flow[decided]], graph.n_providers)
    values[model.throughput] -= sent
    values[model.flow[decided]] = 0
    others = rows @ values
    may_close = (model.opening >= 0) & (values[model.throughput] < 1e-9)
    may_close &= ~picked(model.opens_site, model.opening, True)
    fixed = np.where(may_close, picked(program.cost[model.binary], model.opening, 0), 0)

    matrix = sparse.csr_array(rows @ changes[:, options])
    matrix.eliminate_zeros()
    used = np.flatnonzero(np.diff(matrix.indptr))
    matrix, choice_start = matrix[used].tocsc(), starts(choice, sources.n_choices)
    problem = Assignment(
        choice_start,
        choice,
        site,
        cost[options],
        loss[options] - loss[options][choice_start[choice]],
        matrix.indptr.astype(int),
        matrix.indices.astype(int),
        matrix.data,
        row_lower=(low - others)[used],
        row_upper=(high - others)[used],
        price=np.abs(row_duals[used]),
        fixed=np.concatenate([np.zeros(is_limit.sum()), fixed])[used],
        site_start=starts(site, graph.n_sites),
        at_site=np.argsort(site, kind="stable"),
    )
    return Assigner(problem, options)


def _columns(model: Model, solution: Solution, design: Array) -> Array:
    """The solution's flows, throughputs and binaries, as the program's columns."""
    values = np.zeros(len(model.unit))
    values[model.flow[solution.arcs]], values[model.binary] = solution.flows, design
    values[model.throughput] = solution.throughput(model.graph)
    return values / model.unit


def _changes(
    model: Model, sources: Sources, design: Array, values: Array, reduced: Array
) -> tuple[sparse.csc_array, Array]:
    """By column and source, the flows and throughputs that it takes; and the sources that can."""
    graph, n_sources = model.graph, len(sources.choice)
    usable = np.flatnonzero(_may_send(model, design)[graph.arc_provider[sources.arcs]])
    by_mode = reduced[model.flow[sources.arcs[usable]]]
    usable = usable[best_of_each(sources.delivery[usable], by_mode, 1)]
    arcs, source = sources.arcs[usable], sources.source[usable]
    delivered = sums(graph.arc_need, values[model.flow], graph.n_needs)
    amount = delivered[graph.arc_need[arcs]]
    columns = np.append(model.flow[arcs], model.throughput[graph.arc_provider[arcs]])
    entries = np.tile(amount, 2), (columns, np.tile(source, 2))

    needs, first = np.unique(graph.arc_need[sources.arcs], return_index=True)
    wanted = sums(sources.choice[sources.source[first]], delivered[needs] > 0, sources.n_choices)
    complete = sums(source, amount > 0, n_sources) == wanted[sources.choice]
    return sparse.csc_array(entries, (len(values), n_sources)), np.flatnonzero(complete)


def _limits(model: Model) -> Array:
    """For each row, whether an assignment must keep it as it stands."""
    others = model.program.matrix[:, model.graph.n_providers + model.n_binaries : model.first_arc]
    is_limit = np.isin(model.row_kind, (Rows.RULE, Rows.MINIMUM))
    is_limit[others.indices] = is_limit[model.need_rows] = False
    return is_limit


def _may_send(model: Model, design: Array) -> Array:
    """The open providers, and the operations at open sites that no rule keeps from opening."""
    ruled = ~np.isin(model.row_kind, (Rows.PROVIDER, Rows.NESTING, Rows.GUIDE))
    is_free = (ruled @ model.program.magnitudes[:, model.binary] == 0) & ~model.opens_site
    return model.may_open(design | (is_free & picked(design, model.parent, True)))
