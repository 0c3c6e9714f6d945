"""One plan from a metaheuristic: its search, a bound beside it, and an LP for the flows."""

import math
from collections.abc import Callable

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from scn_opt.network._network import Network
from scn_opt.problems._goal import Goal
from scn_opt.problems._graph import Graph, Solution
from scn_opt.problems._problem import SCNProblem
from scn_opt.solvers._board import Board
from scn_opt.solvers._clock import Clock, run_together
from scn_opt.solvers._effort import Effort
from scn_opt.solvers._evolve import evolve
from scn_opt.solvers._lp import LP
from scn_opt.solvers._milp import solve_exactly
from scn_opt.solvers._model import Model

_BOUND_SECONDS = 3.0  # that the bound may take after a short search


def with_bound(
    search: Callable[[], object], graph: Graph, goal: Goal, clock: Clock, effort: Effort
) -> float:
    """Run a search, and return the bound of a branch and bound beside it, whose plans go unused."""
    yardstick = Board(graph, goal, clock)

    def main() -> None:
        search()
        yardstick.clock.wait(_BOUND_SECONDS - clock.elapsed())
        clock.end()

    def bound() -> None:
        solve_exactly(Model(graph, goal), yardstick)
        if yardstick.bound == math.inf:
            clock.end()

    run_together([main, bound], clock, effort.tick)
    return yardstick.bound


class Metaheuristic:
    """One run of a pymoo algorithm for one goal.

    Attributes:
        done: The share of the search that is done.
        before_polish: The search's own best value, if it found a feasible point.
    """

    def __init__(self, network: Network, board: Board, algorithm: Algorithm) -> None:
        self._network, self._board, self._algorithm = network, board, algorithm
        self._best: Solution | None = None
        self._score = math.inf, math.inf
        self.done = 0.0
        self.before_polish: float | None = None

    def run(self, effort: Effort) -> None:
        """Fill the board."""
        board, clock = self._board, self._board.clock
        left = clock.remaining()
        searching = clock.within(left - min(left / 10, 5))

        def search() -> None:
            self._problem = SCNProblem._of(self._network, board.graph, board.goal)
            evolve(self._problem, self._algorithm, searching, effort, board.solutions, self._note)

        def polish() -> None:
            if (best := self._best) is not None:
                model = Model(board.graph, board.goal)
                board.offer(LP(model, best.arcs).route(model.switches(best), polishing))

        bound = with_bound(search, board.graph, board.goal, searching, effort)
        polishing = Clock(0.5) if clock.over() else clock
        run_together([polish], polishing)
        board.prove(bound)

    def _note(self, optimum: Population, done: float) -> None:
        self.done = done
        best = min(optimum, key=lambda member: (member.CV[0], member.F[0]))
        if (score := (best.CV[0], best.F[0])) < self._score:
            self._score, self._best = score, self._problem._decoder.solution(best.X)[0]
            if best.feas:
                self.before_polish = float(best.F[0])
                self._board.offer(self._best)
