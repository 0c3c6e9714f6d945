"""Designs found by rounding the volume algorithm's averages, a few switches at a time."""

import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine._moves import Moves
from scn_opt.engine.lagrangian._ascent import Ascent

_STEP, _STEPS = 0.02, 60  # the first length and the number of steps after a change of the bounds
_THIN, _EMPTY, _FULL = 0.3, 0.01, 0.97


def settle(
    ascent: Ascent, rounds: int, clock: Clock, cutoff: float = math.inf, memory: float = 0.04
) -> bool:
    """Let the multipliers follow a change of the bounds. False if the value passes the cutoff."""
    ascent.restart(_STEP)
    for _ in range(rounds):
        if clock.over():
            return False
        ascent.run(_STEPS, memory, cutoff)
        if ascent.value >= cutoff:  # which may be for want of an arc
            ascent.run(1, 0)
            if ascent.value >= cutoff:
                return False
    return True


def decide(
    ascent: Ascent,
    moves: Moves,
    among: Array,
    leaning: Array | float,
    clock: Clock,
    cutoff: float = math.inf,
) -> bool:
    """Fix all of these switches, the clearest first. False if that fails to stay below the cutoff.

    Each round turns on a quarter of what is partly on, and turns off a quarter of the rest.

    Args:
        leaning: For each switch, a factor on its average: the noise, or the pull of a good design.
    """
    lower, upper = ascent.lower, ascent.upper
    while len(free := np.flatnonzero(among & (lower < upper))):
        values = ascent.switches
        order = free[np.argsort(-(values * leaning)[free], kind="stable")]
        partly = values[free][(values[free] > _THIN) & (values[free] < _FULL)]
        count = (values[free] >= _FULL).sum() + (len(partly) > 0) + int(partly.sum() / 4)
        rest = order[count:][::-1]
        empty = (values[rest] < _EMPTY).sum()
        closing = rest[: (len(rest) - empty) // 4 + (empty * 3 // 4 if count else empty + 1)]
        closing = closing[values[closing] <= _THIN]
        moves.fix(lower, upper, order[:count], True)
        moves.fix(lower, upper, closing[lower[closing] < upper[closing]], False)
        if not settle(ascent, 1, clock, cutoff):
            return False
    return True
