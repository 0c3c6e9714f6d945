"""The value of given binaries under budgets with recourse, the same whenever it is asked for."""

import copy
import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.recourse._worst_case import EXACT
from scn_opt.engine.decomposition.stages._generation import Master
from scn_opt.engine.decomposition.stages._promises import candidate_for, promised
from scn_opt.engine.decomposition.stages._routing import settled
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import misses
from scn_opt.model import Goal, Stages, TwoStageSolution

_ANY_COST = 1e300  # which only an event without flows exceeds


def evaluate(
    stages: Stages, goal: Goal, master: Master, binaries: Array, clock: Clock
) -> tuple[TwoStageSolution | None, Master]:
    """The binaries with their best amounts and a proven promise, and the events met on the way."""
    first, master, tuning = stages.first, copy.copy(master), parameters().generation
    design, value = (
        1.0 * (np.asarray(binaries[: first.n_binaries], float) > 0.5),
        _ANY_COST,
    )
    for _ in range(tuning.evaluation_rounds):
        if len(first) > first.n_binaries:
            form = master.form()
            if (values := settled(form, design[first.binary], clock)) is None:
                break
            design, value = (
                values[: len(first)],
                form.program.value(values) * form.objective_scale,
            )
        elif misses(first.program, design).any():
            break
        candidate = candidate_for(stages, goal, design)
        search, limit = candidate.search, (value + 2 * EXACT * abs(value))
        search.estimate(clock)
        last = tuning.evaluation_nodes
        while (
            candidate.estimate <= limit
            and not search.exact
            and search.steps < last
            and not clock.over()
        ):
            search.step(clock)
            if search.ceiling < math.inf:
                last = min(last, search.steps + tuning.lowering_nodes)
        if candidate.estimate <= limit:
            return promised(stages, candidate, clock), master
        if not master.learn(candidate, value) or len(first) == first.n_binaries:
            break
    return None, master
