"""The model, or a part of it, handed to HiGHS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network._plan import PROVEN
from scn_opt.solvers._board import Board
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._lp import FEW_ARCS, LP
from scn_opt.solvers._model import Model
from scn_opt.solvers._relaxation import Relaxation
from scn_opt.solvers._worker import run_milp
from scn_opt.solvers._workers import in_worker


@dataclass
class Part:
    """Some arcs, their link rows, bounds on the switches, and fixed `Model.counts`."""

    arcs: Array
    linked: Array
    lower: Any = 0
    upper: Any = 1
    counts: dict[int, float] = field(default_factory=dict)


def milp(
    model: Model, part: Part, start: Array | None, clock: Clock, **options: Any
) -> Iterator[tuple[str, Any]]:
    """Yield each `solution` (switches and flows) and `bound`, and at last the `status`."""
    program = model.restricted(part.arcs, part.linked)
    program.lower[model.y], program.upper[model.y] = part.lower, part.upper
    for row, count in part.counts.items():
        program.low[row] = program.high[row] = count
    given = None if start is None or not len(start) else (model.y, start.astype(float))
    for kind, content in in_worker(clock, run_milp, program.arguments(model.y), given, options):
        if kind == "solution":
            content = content[model.y] > 0.5, content[model.first_arc :]
        yield kind, content


def solve_exactly(model: Model, board: Board, relaxation: Relaxation | None = None) -> None:
    """Branch and bound on the whole network, from the board's best solution."""
    g, clock = model.graph, board.clock
    if not g.n_arcs and g.quantity.any():
        return board.prove(math.inf)
    if relaxation is None and g.n_arcs > FEW_ARCS:
        relaxation = Relaxation(model, board)
        relaxation.tighten(clock.within(min(clock.remaining() / 4, 30)))
    part = Part(np.arange(g.n_arcs), relaxation.linked if relaxation else np.zeros(g.n_arcs, bool))
    start, ceiling = None, math.inf
    if (best := board.best) is not None:
        start = model.switches(best)
        if relaxation:  # leave out what cannot beat the best; bounds then hold up to its value
            ceiling, prices = float(model.goal.value(best.costs)), relaxation.prices
            decided = np.abs(prices.reduced) > ceiling / model.money - prices.bound
            decided &= start == (prices.reduced < 0)
            part.lower, part.upper = decided & start, ~decided | start
    lp = LP(model)
    gaps = {"mip_rel_gap": max(board.gap * 0.9, PROVEN / 10), "mip_abs_gap": 0.0}
    for kind, content in milp(model, part, start, clock, **gaps):
        if kind == "solution":
            switches, flows = content
            # The MILP's own flows may leak through a switch that is off only within tolerance.
            lp.add(np.flatnonzero(flows > 0))
            routed = lp.route(switches, clock)
            if not routed and flows[~model.may_open(switches)[g.arc_provider]].sum() < 1e-7:
                routed = model.solution(switches, part.arcs, flows)
            board.offer(routed)
        elif kind == "bound":
            board.prove(min(content * model.money, ceiling))
        elif content in ("kInfeasible", "kUnboundedOrInfeasible") and board.best is None:
            board.prove(math.inf)
