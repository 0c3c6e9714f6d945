"""Small MILPs that decide afresh a few of a design's binaries."""

import logging

import numpy as np

from scn_opt._arrays import Array, best_of_each, picked
from scn_opt._errors import SolverFailure
from scn_opt.engine.heuristics import Design, Guide
from scn_opt.engine.highs import Clock, LPStatus, in_worker, run_milp
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import Relaxation, local_prices, places_of
from scn_opt.model import Model, Program

_log = logging.getLogger(__name__)

# These MILPs are small and start from a good design, so plain branching serves them best.
_OPTIONS: dict[str, float] = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
}


def adapted(size: float, ended: bool) -> float:
    """How many binaries to free next. It grows while the MILPs come to their end."""
    tuning = parameters().recombination
    return float(np.clip(size * (tuning.growth if ended else tuning.shrinkage), *tuning.size_range))


def choose_free(
    relaxation: Guide,
    design: Design,
    mate: Array,
    size: int,
    random: np.random.Generator,
    among: Array | None = None,
) -> Array:
    """About `size` binaries: where the mate or the relaxation differ, and others in doubt."""
    model, on, tuning = relaxation.model, design.binaries, parameters().recombination
    local = local_prices(model, on, design.duals)[0].reduced
    share = random.random()
    loss = np.where(on, -1, 1) * (share * local + (1 - share) * relaxation.reduced)
    place = np.zeros(len(on))
    place[model.follows_flow] = np.inf  # `recombine` frees these with their arcs
    for side in on & ~model.follows_flow, ~on & ~model.follows_flow:
        place[np.flatnonzero(side)[np.argsort(loss[side])]] = 1 + np.arange(side.sum())
    doubt = 1 + tuning.mate_weight * (mate != on)
    doubt = doubt + tuning.relaxation_weight * np.abs(relaxation.binaries - on)
    rank = place + size * tuning.rank_offset
    order = np.argsort(rank * np.sqrt(random.exponential(size=len(on))) / doubt)
    order = order if among is None else order[among[order]]
    if model.graph.n_periods > 1 and random.random() < tuning.whole_sites_chance:
        # Opening and closing costs undo a change in one period, so free a few sites in all.
        site = places_of(model, model.binary_site)
        count = max(2, size // tuning.variables_per_site)
        return np.isin(site, list(dict.fromkeys(site[order].tolist()))[:count])
    free = np.zeros(len(on) + 1, bool)
    free[order[:size]] = True
    free[model.parent[free[:-1] & ~on & ~on[model.parent]]] = True  # an operation needs its site
    free[:-1] |= (
        free[model.parent] & (model.parent >= 0) & (on | (local < 0) | mate | model.by_rule)
    )
    return free[:-1]


def recombine(
    relaxation: Relaxation, design: Design, free: Array, same_counts: bool, clock: Clock
) -> tuple[Array | None, bool]:
    """The best binaries found, and whether the MILP came to its end.

    Args:
        same_counts: Whether each echelon keeps its number of open binaries, which tightens the LP.
    """
    model, prices, on = relaxation.model, relaxation.prices, design.binaries
    tuning = parameters().recombination
    free = free | model.follows_flow
    graph, lower, upper = model.graph, on & ~free, on | free
    margin = prices.capacity_dual[graph.arc_provider] - prices.gain
    possible = np.flatnonzero(model.passable(upper))
    certain = possible[model.may_open(lower)[graph.arc_provider[possible]]]
    chosen = [
        design.solution.arcs,
        np.intersect1d(prices.taken, possible),
        possible[best_of_each(graph.arc_need[possible], margin[possible], tuning.arcs_each)],
        possible[best_of_each(graph.arc_provider[possible], margin[possible], tuning.arcs_each)],
        certain[best_of_each(graph.arc_need[certain], margin[certain], tuning.certain_arcs)],
    ]
    linked = relaxation.linked & picked(free, model.arc_opening, False)
    program = model.restricted(arcs := np.unique(np.concatenate(chosen)), linked)
    for row, echelon in model.counts.items() if same_counts else ():
        program.row_lower[row] = program.row_upper[row] = on[echelon].sum()
    return _best(model, program, arcs, on, free, clock)


def resolve(model: Model, design: Design, free: Array, clock: Clock) -> tuple[Array | None, bool]:
    """`recombine` for a large network. Needs that no free binary concerns keep most arcs."""
    graph, on, used = model.graph, design.binaries, design.solution.arcs
    tuning = parameters().recombination
    prices = local_prices(model, on, design.duals)[0]
    possible = np.flatnonzero(model.passable(on | free))
    provider, need = graph.arc_provider[possible], graph.arc_need[possible]
    margin, in_use = prices.capacity_dual[provider] - prices.gain[possible], np.isin(possible, used)
    undecided = picked(free, model.opening, False)
    concerned = graph.uses @ undecided > 0
    concerned[need[undecided[provider] & (in_use | (margin <= 0))]] = True

    def best(among: Array, count: int) -> Array:
        return possible[among][best_of_each(need[among], margin[among], count)]

    certain = ~undecided[provider]
    others = np.flatnonzero(certain & ~concerned[need] & ~in_use)
    loss = margin[others] / model.unit[model.throughput[provider[others]]]
    spare = possible[others[np.argsort(loss)[: tuning.spare_arcs]]]
    chosen = (
        used,
        spare,
        best(concerned[need], tuning.arcs_each),
        best(concerned[need] & certain, tuning.certain_arcs),
    )
    arcs = np.unique(np.concatenate(chosen))
    program = model.restricted(arcs, undecided[graph.arc_provider])
    theirs = model.binary_arcs[:, arcs[concerned[graph.arc_need[arcs]]]].sum(axis=1) > 0
    return _best(model, program, arcs, on, free | theirs, clock)


def _best(
    model: Model, program: Program, arcs: Array, on: Array, free: Array, clock: Clock
) -> tuple[Array | None, bool]:
    of_use = ~model.follows_flow | (model.binary_arcs[:, arcs].sum(axis=1) > 0)
    program.lower[model.binary], program.upper[model.binary] = on & ~free, (on | free) & of_use
    start = (model.binary, on) if len(on) else None
    found, ended = None, False
    arguments = program.arguments(model.binary)
    tuning = parameters().recombination
    options = _OPTIONS | {"mip_rel_gap": tuning.gap, "mip_max_nodes": tuning.nodes}
    try:
        for kind, content in in_worker(clock, run_milp, arguments, start, options):
            if kind == "solution":
                found = content[model.binary] > 0.5
            ended |= kind == "outcome" and content[0] is LPStatus.OPTIMAL
    except SolverFailure as failure:  # the other moves need no process
        clock.note_failure(failure)
    _log.debug("MILP on %d free binaries and %d arcs, ended: %s", free.sum(), len(arcs), ended)
    return found, ended
