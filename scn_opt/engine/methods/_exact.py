"""`exact`: branch and bound on the whole network."""

import math

import numpy as np

from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._proof import Standing, prove
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.engine.size import is_small
from scn_opt.model import Model


def solve_exactly(
    model: Model,
    incumbent: Incumbent,
    relaxation: Relaxation | None = None,
    seconds: float | None = None,
) -> None:
    """Fill the incumbent, starting from its best solution, for at most so many seconds."""
    graph, goal, clock = model.graph, model.goal, incumbent.clock.within(seconds)
    tuning = parameters().proof
    if not graph.n_arcs and graph.min_quantity.any():
        return incumbent.prove(math.inf)
    if relaxation is None and not is_small(graph):
        relaxation = Relaxation(model, incumbent)
        relaxation.tighten(
            clock.within(
                min(clock.remaining() * tuning.relaxation_share, tuning.relaxation_seconds)
            )
        )
    arcs = np.arange(graph.n_arcs)
    # Without its link row, an arc that is small beside its provider hardly needs that open.
    share = tuning.linked_share_small if is_small(graph) else tuning.linked_share_large
    linked = model.arc_upper < share * model.program.upper[model.throughput][graph.arc_provider]
    program = model.restricted(arcs, linked | relaxation.linked if relaxation else linked)
    program, ceiling = model.unscaled(program, arcs), math.inf
    if relaxation and (best := incumbent.best) is not None:
        # Leave out what cannot beat the best. Bounds then hold up to its value.
        ceiling, prices, start = (
            float(goal.value(best.costs)),
            relaxation.prices,
            model.design(best),
        )
        decided = np.abs(prices.reduced) > ceiling / model.objective_scale - prices.bound
        decided &= start == (prices.reduced < 0)
        program.lower[model.binary], program.upper[model.binary] = decided & start, ~decided | start

    def standing() -> Standing:
        design = model.design(incumbent.best) if incumbent.best else None
        return Standing(incumbent.value, design, incumbent.enough, incumbent.gap_base)

    lp, gap = LP(model), incumbent.gap * tuning.gap_share
    constant = 0 if goal.p == 1 else float(np.abs(goal.weights * goal.origin).sum())
    for kind, content in prove(program, model.binary, standing, clock, gap, constant):
        if kind == "design":
            lp.add(np.flatnonzero(content[model.first_arc :] > 0))
            incumbent.offer(lp.route(content[model.binary] > 0.5, clock))
        elif kind == "solution":
            incumbent.offer(model.solution(arcs, content / model.unit))
        elif kind == "bound":
            incumbent.prove(min(content, ceiling))
        else:
            incumbent.doubt = content
