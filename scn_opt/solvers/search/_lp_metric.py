"""The LP-metric with p = 2 or inf on a large network, as a few weighted sums.

For weights λ >= 0 whose dual norm is 1, the norm of the deviations is at least λ @ deviations. So
each sum's bound holds for the metric. The weights then move toward the norm's gradient.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.heuristics import Guide
from scn_opt.engine.highs import run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import LP
from scn_opt.model import Goal, build_model


def by_tangents(
    incumbent: Incumbent,
    search: Callable[[Incumbent, "Guide | None"], "Guide | None"],
    share: float,
) -> None:
    """Fill the incumbent in this share of its time. `search` solves for one weighted sum."""
    tuning = parameters().hybrid
    goal, instance, guide = incumbent.goal, incumbent.instance, None
    clock = incumbent.clock.within(
        min(incumbent.clock.remaining() * share, tuning.metric_rounds * tuning.metric_round_seconds)
    )
    shares, model = _normalized(goal, 1.0 * (goal.weights != 0)), build_model(instance.graph, goal)

    def balance(found: Incumbent) -> None:
        """The design's best flows for the metric itself."""
        if (best := found.best) is not None:
            incumbent.offer(LP(model, best.arcs).route(model.design(best), incumbent.clock))

    for left in range(tuning.metric_rounds, 0, -1):
        linear = replace(goal, weights=shares * goal.weights, p=1)
        turn = Incumbent(
            instance, linear, clock.within(0.9 * clock.remaining() / left), witness=incumbent.offer
        )
        for solution in incumbent.solutions[-1:]:
            turn.offer(solution)
        guide = search(turn, guide)
        incumbent.prove(turn.bound)
        run_together([partial(balance, turn)], incumbent.clock)
        if turn.best is not None:
            deviations = np.maximum(goal.weights * (turn.best.costs - goal.origin), 0)
            deviations /= max(deviations.max(), 1e-300)
            toward = deviations if goal.p == 2 else shares * np.exp(deviations - 1) ** 3
            shares = _normalized(goal, shares + 2 * _normalized(goal, toward))


def _normalized(goal: Goal, shares: Array) -> Array:
    """The shares, scaled to a dual norm of 1 or just below."""
    return shares / max(np.linalg.norm(shares, 2 if goal.p == 2 else 1) * (1 + 1e-12), 1e-300)
