"""The ideal point of the LP-metric: each cost's own optimum (eq. 29)."""

import warnings

import numpy as np

from scn_opt.network._network import Network
from scn_opt.network._schema import COSTS
from scn_opt.problems._goal import Goal, make_goal
from scn_opt.problems._graph import Graph, Solution
from scn_opt.solvers._board import Board
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._effort import Effort
from scn_opt.solvers._hybrid import hybrid
from scn_opt.solvers._infeasible import no_plan

_SECONDS = 60  # for all four, where the caller sets no limit


def around_ideal(
    network: Network,
    graph: Graph,
    goal: Goal,
    clock: Clock | None = None,
    effort: Effort | None = None,
    found: list[Solution] | None = None,
) -> Goal:
    """The goal, with its ideal point if it lacks one. The plans met on the way join `found`."""
    if not goal.lacks_ideal:
        return goal
    clock, found = clock or Clock(_SECONDS), [] if found is None else found
    unproven = []
    for left, name in zip((4, 3, 2, 1), COSTS, strict=True):
        board = Board(graph, make_goal(name), clock.within(clock.remaining() / left))
        for solution in found:
            board.offer(solution)
        hybrid(network, board, effort or Effort())
        if board.bound == np.inf or (left == 1 and board.best is None):
            raise no_plan(network, board, clock)
        found += board.solutions[-1:]
        unproven += [name] * (not board.proven)
    if unproven:
        warnings.warn(
            f"The ideal point is the best found in time, unproven for {', '.join(unproven)}.",
            stacklevel=3,
        )
    return goal.around(np.min([solution.costs for solution in found], axis=0))
