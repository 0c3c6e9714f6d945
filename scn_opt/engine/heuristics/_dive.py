"""Designs found by rounding the LP relaxation."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.heuristics._router import Router
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.engine.size import is_large


def dive(router: Router, clock: Clock, random: np.random.Generator, noise: float) -> Array | None:
    """Round each echelon's number of open sites, and then the binaries, a few at a time.

    Rounding up alone tends to open one site too many, which no small move can undo.

    Args:
        noise: From 0, for the likeliest choices, to 1.
    """
    model, size = router.model, router.model.n_binaries
    if (lp := _relaxed(router, clock)) is None:
        return None
    lp.count(
        {
            row: max(
                model.program.row_lower[row],
                round(lp.binaries[echelon].sum() + random.uniform(-noise, noise)),
            )
            for row, echelon in model.counts.items()
        }
    )
    found = _round(lp, np.zeros(size), np.ones(size), clock, random, noise)
    if found is None and model.counts:  # under a rule, those numbers may have led it astray
        lp.count({})
        found = _round(lp, np.zeros(size), np.ones(size), clock, random, noise)
    return found


def completed(
    lp: LP, lower: Array, upper: Array, clock: Clock, random: np.random.Generator
) -> Array | None:
    """A feasible design within these bounds, with little more on than there must be."""
    model = lp.model
    lp.deter(np.flatnonzero((lower < upper) & ~model.follows_flow))
    if model.opening_is_harmless:
        lp.fix(lower, upper)
        return lp.binaries > 1e-9 if _solve(lp, clock) else None
    return _round(lp, 1.0 * lower, 1.0 * upper, clock, random, 0)


def _round(
    lp: LP, lower: Array, upper: Array, clock: Clock, random: np.random.Generator, noise: float
) -> Array | None:
    model, last = lp.model, np.zeros(0, int)
    large, tuning = is_large(model.graph), parameters().rounding
    side = 1  # to which the last binaries were rounded
    while not clock.over():
        lp.fix(lower, upper)
        hasty = large and len(last)  # to undo the last step is quicker than to price arcs in
        if not (lp.run(clock) and not lp.short if hasty else _solve(lp, clock)):
            if len(last):  # take back half, or turn a lone one the other way
                last, undone = np.split(last, [len(last) // 2])
                lower[undone], upper[undone] = (0, 1) if len(last) else (1 - side, 1 - side)
            elif lp.counts:
                lp.count({})
            else:
                return None
            continue
        partly = np.flatnonzero((lp.binaries > 1e-6) & (lp.binaries < 1 - 1e-6))
        if not len(partly):
            return lp.binaries > 0.5
        # Sites are decided before their operations.
        sites = partly[(model.parent[partly] < 0) & ~model.by_rule[partly]]
        side = int(not len(sites) or lp.binaries[sites].max() > tuning.closing_level)
        partly = sites if len(sites) else partly
        order = np.argsort(lp.binaries[partly] * random.uniform(1 - noise, 1, len(partly)))
        count = len(partly) // tuning.one_in
        if side and len(sites):
            count = int(lp.binaries[sites].sum() * tuning.opened_share)
        if large and model.follows_flow[partly].all():
            count = len(partly)
        last = partly[order[::-1] if side else order][: 1 + count]
        lower[last] = upper[last] = side
    return None


def rounded(
    router: Router, clock: Clock, random: np.random.Generator, noise: float
) -> Array | None:
    """A design rounded at one stroke: the sites more than half open, and more until enough."""
    model, moves, graph = router.model, router.moves, router.model.graph
    if model.minds_openings:  # to open more may then break a rule
        return dive(router, clock, random, noise)
    values = router.relaxation.binaries
    if not router.relaxation.solved:
        if (lp := _relaxed(router, clock)) is None:
            return None
        values = lp.binaries
    deviation = parameters().rounding.noise_deviation
    values = values + noise * random.normal(0, deviation, len(values)) * np.sqrt(np.abs(values))
    numbers, order = np.arange(len(values)), np.argsort(-values, kind="stable")
    site = np.where(model.parent >= 0, model.parent, numbers)
    pools = {
        item: model.opening[graph.limited & (graph.item == item)]
        for item in np.unique(graph.item[graph.limited])
    }

    def with_operations(on: Array) -> Array:
        """Every operation of the open sites, or under `max_sites` the fullest of them."""
        more = on[site]
        for item, pool in pools.items():
            rivals = pool[more[pool]]
            rivals = rivals[np.lexsort((-values[rivals], ~on[rivals]))]
            more[rivals[int(graph.max_sites[item]) :]] = False
        return more

    on = with_operations((values > 0.5) & (site == numbers))
    breach = moves.breach(on)
    for binary in order:
        if breach <= 0:
            break
        if not on[binary]:
            more = with_operations(on | (numbers == binary) | (numbers == site[binary]))
            if (less := moves.breach(more)) < breach:
                on, breach = more, less
    return on if moves.admits(on) else None


def _relaxed(router: Router, clock: Clock) -> LP | None:
    """The solved LP without link rows. Opening all that it uses gives a poor but quick plan."""
    lp = LP(router.model, router.relaxation.arcs)
    if not _solve(lp, clock):
        return None
    if not router.model.minds_openings and router.moves.admits(used := lp.binaries > 1e-9):
        router.incumbent.offer(lp.solution(used, clock))
    return lp


def _solve(lp: LP, clock: Clock) -> bool:
    """Whether the LP can meet every need, with more arcs if it must."""
    while lp.run(clock):
        if not lp.short:
            return True
        if not (lp.add(lp.wanted(Prices(lp.model, lp.duals))) or lp.forbid_shortage()):
            break
    return False
