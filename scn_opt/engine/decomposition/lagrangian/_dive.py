"""Designs found by rounding the volume algorithm's averages, a few binaries at a time."""

import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.lagrangian._ascent import Ascent
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._moves import Moves


def settle(
    ascent: Ascent, rounds: int, clock: Clock, cutoff: float = math.inf, memory: float | None = None
) -> bool:
    """Let the multipliers follow a change of the bounds. False if the value passes the cutoff."""
    tuning = parameters().volume_dives
    ascent.restart(tuning.first_step)
    for _ in range(rounds):
        if clock.over():
            return False
        ascent.run(tuning.steps, memory or tuning.memory, cutoff)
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
    """Fix all of these binaries, the clearest first. False if that fails to stay below the cutoff.

    Each round turns on a share of what is partly on, and turns off the same share of the rest.

    Args:
        leaning: For each binary, a factor on its average: the noise, or the pull of a good design.
    """
    lower, upper = ascent.lower, ascent.upper
    tuning = parameters().volume_dives
    closable, full, one_in = tuning.closing_level, tuning.full_level, tuning.one_in
    while len(free := np.flatnonzero(among & (lower < upper))):
        values = ascent.binaries
        order = free[np.argsort(-(values * leaning)[free], kind="stable")]
        partly = values[free][(values[free] > closable) & (values[free] < full)]
        count = (values[free] >= full).sum() + (len(partly) > 0) + int(partly.sum() / one_in)
        rest = order[count:][::-1]
        empty = (values[rest] < tuning.empty_level).sum()
        closed_empty = empty * (one_in - 1) // one_in if count else empty + 1
        closing = rest[: (len(rest) - empty) // one_in + closed_empty]
        closing = closing[values[closing] <= closable]
        moves.fix(lower, upper, order[:count], True)
        moves.fix(lower, upper, closing[lower[closing] < upper[closing]], False)
        if not settle(ascent, 1, clock, cutoff):
            return False
    return True
