"""Designs found by rounding the LP relaxation, a few switches at a time."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._lp import LP
from scn_opt.solvers._prices import Prices
from scn_opt.solvers._router import Router


def dive(router: Router, clock: Clock, random: np.random.Generator, noise: float) -> Array | None:
    """Round each stage's number of open switches, and then round up the fullest switches.

    Rounding up alone tends to open one site too many, which no small move can undo.

    Args:
        noise: From 0, for the likeliest choices, to 1.
    """
    model, size = router.model, router.model.n_switches
    lp = LP(model, router.relaxation.arcs)
    lower, upper, last = np.zeros(size), np.ones(size), np.zeros(0, int)
    if not _solve(lp, clock):
        return None
    if router.moves.admits(used := lp.switches > 1e-9):  # a poor plan, but at once
        router.board.offer(model.solution(used, lp.arcs, lp.flows))
    lp.count(
        {
            row: max(
                model.program.low[row],
                round(lp.switches[stage].sum() + random.uniform(-noise, noise)),
            )
            for row, stage in model.counts.items()
        }
    )
    while not clock.over():
        lp.fix(lower, upper)
        if not _solve(lp, clock):
            if len(last):
                lower[last[len(last) // 2 :]] = 0  # take back half, or turn a lone one off
                upper[last] = len(last) > 1
                last = last[: len(last) // 2]
            elif lp.counts:
                lp.count({})
            else:
                return None
            continue
        partly = np.flatnonzero((lp.switches > 1e-6) & (lp.switches < 1 - 1e-6))
        if not len(partly):
            return lp.switches > 0.5
        fullness = lp.switches[partly] * random.uniform(1 - noise, 1, len(partly))
        last = partly[np.argsort(-fullness)[: 1 + len(partly) // 4]]
        lower[last] = 1
    return None


def _solve(lp: LP, clock: Clock) -> bool:
    """Whether the LP can meet every need, with more arcs if it must."""
    while lp.run(clock):
        if not lp.short:
            return True
        if not lp.add(lp.wanted(Prices(lp.model, lp.duals))):
            break
    return False
