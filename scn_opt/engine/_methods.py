"""What every search needs, for a network of one stage or of two."""

from collections.abc import Callable

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock, run_together
from scn_opt.engine._exact import solve_exactly
from scn_opt.engine._incumbent import Incumbent
from scn_opt.engine._lp import LP
from scn_opt.engine.stages._evaluation import evaluate
from scn_opt.engine.stages._generation import Master
from scn_opt.engine.stages._routing import Scenarios
from scn_opt.engine.stages._search import search_stages
from scn_opt.model._goal import Goal
from scn_opt.model._graph import Graph
from scn_opt.model._model import build_model
from scn_opt.model._solution import Solution
from scn_opt.model.stages._outcome import Outcome
from scn_opt.model.stages._stages import StagedGraph


def prove_best(
    incumbent: Incumbent, tick: Callable[[], object] | None = None, cores: int = 2
) -> None:
    """`exact`: search until the incumbent is proven, or its clock is over.

    Args:
        cores: With 1, the methods for scenarios and recourse take turns. More than 2 are not used.
    """
    graph, goal = incumbent.graph, incumbent.goal
    if isinstance(graph, StagedGraph):
        search_stages(incumbent, tick=tick, cores=cores, exact=True)
    else:
        run_together(
            [lambda: solve_exactly(build_model(graph, goal), incumbent)], incumbent.clock, tick
        )


def rerouted(graph: Graph, goal: Goal, solution: Solution, clock: Clock) -> Solution | None:
    """A solution's design with its best flows for a goal."""
    if isinstance(graph, StagedGraph) and isinstance(solution, Outcome):
        return routed_stages(graph, goal, solution.design, clock)
    model = build_model(graph, goal)
    return LP(model, solution.arcs).route(model.design(solution), clock)


def routed_stages(graph: StagedGraph, goal: Goal, switches: Array, clock: Clock) -> Outcome | None:
    """The best amounts, and the best flows in each future, for the first stage's switches."""
    stages = graph.under(goal)
    if stages.recourse:
        return evaluate(stages, goal, Master(stages, goal), switches, clock)[0]
    return Scenarios(stages, goal).route(switches, clock)
