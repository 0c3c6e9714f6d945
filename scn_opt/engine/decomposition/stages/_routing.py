"""The best flows of each scenario, for one design."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, usual_size
from scn_opt.engine.decomposition.recourse._recourse_lp import live_columns
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import DEVEX, LPStatus
from scn_opt.engine.proof._certificates import misses
from scn_opt.engine.proof._exact_lp import ExactLP
from scn_opt.model import (
    ExtensiveForm,
    Future,
    Goal,
    Program,
    Stages,
    TwoStageSolution,
    build_extensive_form,
    two_stage_solution,
    without_idle,
)


class WarmStart:
    """The basis of the last LP, from which the next one starts if it has the same shape.

    Scenarios differ only in some numbers, so one's basis is nearly optimal for the next.
    """

    def __init__(self) -> None:
        self._shape: tuple[bytes, int] | None = None
        self._basis: object = None

    def solve(self, lp: ExactLP, program: Program, columns: Array, clock: Clock) -> Array | None:
        """Solve an LP that has these columns of a future, and keep its basis."""
        shape = columns.tobytes(), len(program.row_lower)
        if shape == self._shape:
            lp.highs.start_at(self._basis)
        values = lp.solve(program, clock)
        if lp.status is LPStatus.OPTIMAL:
            self._shape, self._basis = shape, lp.highs.basis
        return values


def best_values(
    program: Program, unit: Array, row_unit: Array, clock: Clock, warm: WarmStart | None = None
) -> Array | None:
    """The best solution of a scaled LP, which keeps every row to the last digits."""
    live = live_columns(program, sparse.csc_array((len(program.row_lower), 0)))
    part, values = program.only(live), np.zeros(len(program.cost))
    lp = ExactLP(part, (unit[live], row_unit, 1.0), options=DEVEX)
    if (found := (warm or WarmStart()).solve(lp, part, live, clock)) is None:
        return None
    values[live] = found
    return values


def settled(form: ExtensiveForm, binaries: Array, clock: Clock) -> Array | None:
    """The best values of an extensive form's columns, for these binaries."""
    program = replace(
        form.program, lower=form.program.lower.copy(), upper=form.program.upper.copy()
    )
    count = len(binaries)
    on = 1.0 * (np.asarray(binaries, float) > 0.5)
    moved = program.matrix[:, :count] @ on
    program.upper[:count], program.row_lower, program.row_upper = (
        0,
        program.row_lower - moved,
        program.row_upper - moved,
    )
    # A row of binaries alone has no terms left that could tell its size.
    alone = program.magnitudes @ (program.upper > 0) == 0
    rounding = 1e-13 * (program.magnitudes[:, :count] @ on) * alone
    program.row_lower, program.row_upper = (
        program.row_lower - rounding,
        program.row_upper + rounding,
    )
    if (values := best_values(program, form.unit, form.row_unit, clock)) is not None:
        values[:count] = on
    return values


def flows_for(
    future: Future, design: Array, weights: Array, clock: Clock, warm: WarmStart | None = None
) -> Array | None:
    """The values of one future's own columns that cost the least by these weights."""
    program = future.under(design, weights)
    program.cost *= 8 / usual_size(program.cost)
    return best_values(program, future.unit, future.row_unit, clock, warm)


def routing_weights(stages: Stages, goal: Goal) -> Array | None:
    """The weights by which each future can be routed on its own. None if the goal joins them."""
    if stages.recourse:
        return goal.weights
    if goal.p != 1 or not set(goal.caps) <= {"total", "tail"}:
        return None
    weights = goal.weights[:-1]
    if (weights == weights[0] * stages.total).all():
        return stages.total
    return None if goal.weights[-1] or goal.caps else weights


class Scenarios:
    """Finds a design's best flows in every scenario, for one goal."""

    def __init__(self, stages: Stages, goal: Goal) -> None:
        self.stages, self.goal, self.weights = stages, goal, routing_weights(stages, goal)
        self._form: ExtensiveForm | None = None

    @property
    def form(self) -> ExtensiveForm:
        """The extensive form over all scenarios, built on first use."""
        self._form = self._form or build_extensive_form(self.stages, self.goal, self.stages.futures)
        return self._form

    def route(self, binaries: Array, clock: Clock) -> TwoStageSolution | None:
        """The best amounts and flows for these binaries. What is idle is closed, if it may be."""
        first, joint = self.stages.first, None
        design = 1.0 * (np.asarray(binaries[: first.n_binaries], float) > 0.5)
        if self.weights is None or len(first) > first.n_binaries:
            if (joint := settled(self.form, design, clock)) is None:
                return None
            design = joint[: len(first)]
        return self.with_amounts(design, clock, joint)

    def with_amounts(
        self, design: Array, clock: Clock, joint: Array | None = None
    ) -> TwoStageSolution | None:
        """The best flows for a design. `joint`, the extensive form's values, are the fallback."""
        stages, values = self.stages, list[Array]()
        warm = WarmStart()
        if misses(stages.first.program, design, 1e-9).any():
            return None
        for number, future in enumerate(stages.futures):
            # A scenario that cannot happen has no say in a joint goal, but is still routed well.
            weights = (
                stages.total
                if self.weights is None and not stages.probability[number]
                else self.weights
            )
            flows = flows_for(future, design, weights, clock, warm) if weights is not None else None
            if flows is not None:
                values.append(flows)
            elif joint is not None:
                values.append(joint[self.form.columns[number]])
            else:
                return None
        design = without_idle(stages, design, values, self.goal)
        outcome = two_stage_solution(stages, design, values)
        return outcome if self.goal.allows(outcome.costs) else None
