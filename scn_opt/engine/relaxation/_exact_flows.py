"""From the values of a model's LP to a solution whose flows keep every row."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.proof._exact_lp import exact_values
from scn_opt.model import Model, Solution


def exact_solution(
    model: Model, design: Array, arcs: Array, values: Array, clock: Clock
) -> Solution | None:
    """The solution at these values of `model.columns(arcs)`, corrected where it must be."""
    flows = values[model.first_arc :]
    used = flows > 0
    used[used] = model.passable(design, arcs[used])
    values = np.append(values[: model.first_arc], flows[used])
    return _solution(model, design, arcs[used], values, clock) or refined_solution(
        model, design, arcs, clock
    )


def refined_solution(model: Model, design: Array, arcs: Array, clock: Clock) -> Solution | None:
    """The best flows for a design on these arcs, to the last digit."""
    return _solution(model, design, arcs[model.passable(design, arcs)], None, clock)


def _solution(
    model: Model, design: Array, arcs: Array, values: Array | None, clock: Clock
) -> Solution | None:
    columns = model.columns(arcs)
    program = model.program.only(columns)
    program.lower[model.binary] = program.upper[model.binary] = design
    units = model.unit[columns], model.row_unit, model.objective_scale
    values = exact_values(
        program, None if values is None else program.cleaned(values), clock, units
    )
    return None if values is None else model.solution(arcs, values)
