"""The value of given switches under budgets with recourse, the same whenever it is asked for."""

import copy
import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._certificates import misses
from scn_opt.engine._clock import Clock
from scn_opt.engine.recourse._worst_case import EXACT
from scn_opt.engine.stages._generation import Master
from scn_opt.engine.stages._promises import candidate_for, promised
from scn_opt.engine.stages._routing import settled
from scn_opt.model._goal import Goal
from scn_opt.model.stages._outcome import Outcome
from scn_opt.model.stages._stages import Stages

_ANY_COST = 1e300  # which only an event without flows exceeds
_ROUNDS = 40  # in which the capacity to buy is chosen again
_MOST_STEPS, _LAST_STEPS = 1000, 40  # nodes until there is a ceiling, and to lower it after that


def evaluate(
    stages: Stages, goal: Goal, master: Master, switches: Array, clock: Clock
) -> tuple[Outcome | None, Master]:
    """The switches with their best amounts and a proven promise, and the events met on the way."""
    first, master = stages.first, copy.copy(master)
    design, value = (
        1.0 * (np.asarray(switches[: first.n_switches], float) > 0.5),
        _ANY_COST,
    )
    for _ in range(_ROUNDS):
        if len(first) > first.n_switches:
            stack = master.stack()
            if (values := settled(stack, design[first.switch], clock)) is None:
                break
            design, value = (
                values[: len(first)],
                stack.program.value(values) * stack.objective_scale,
            )
        elif misses(first.program, design).any():
            break
        candidate = candidate_for(stages, goal, design)
        search, limit = candidate.search, (value + 2 * EXACT * abs(value))
        search.estimate(clock)
        last = _MOST_STEPS
        while (
            candidate.estimate <= limit
            and not search.exact
            and search.steps < last
            and not clock.over()
        ):
            search.step(clock)
            last = min(last, search.steps + _LAST_STEPS) if search.ceiling < math.inf else last
        if candidate.estimate <= limit:
            return promised(stages, candidate, clock), master
        if not master.learn(candidate, value) or len(first) == first.n_switches:
            break
    return None, master
