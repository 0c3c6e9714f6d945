"""The exact methods. Each says which networks it supports, and the first that does is used."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.stages import _search
from scn_opt.engine.decomposition.stages._evaluation import evaluate
from scn_opt.engine.decomposition.stages._generation import Master
from scn_opt.engine.decomposition.stages._routing import Scenarios
from scn_opt.engine.highs._clock import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods._exact import solve_exactly
from scn_opt.engine.relaxation._lp import LP
from scn_opt.model import (
    Goal,
    Instance,
    Solution,
    TwoStageSolution,
    as_two_stage,
    build_model,
    design_in,
    read_design,
    read_solution,
)
from scn_opt.plan import Plan, check_rows


@dataclass(frozen=True)
class Run:
    """How an exact method is run.

    Attributes:
        tick: Called now and then, in the caller's thread.
        cores: With 1, the methods for scenarios and recourse take turns.
        exact: False if heuristics may use further cores, beside the proof.
    """

    tick: Callable[[], object] | None = None
    cores: int = 2
    seed: int = 1
    exact: bool = True


class ExactMethod(ABC):
    """A way to prove a plan optimal, and to find the best flows of one design.

    Attributes:
        name: What a plan calls the method.
    """

    name: str

    @abstractmethod
    def supports(self, instance: Instance) -> bool:
        """Whether the method can solve this network."""

    @abstractmethod
    def run(self, incumbent: Incumbent, run: Run) -> None:
        """Search until the incumbent is proven, or its clock is over."""

    @abstractmethod
    def reroute(
        self, instance: Instance, goal: Goal, solution: Solution, clock: Clock
    ) -> Solution | None:
        """A solution's design with its best flows for a goal."""

    @abstractmethod
    def read(self, instance: Instance, goal: Goal, plan: Plan, clock: Clock) -> Solution | None:
        """An earlier plan as a solution here, or None if its design cannot keep the rules."""


class BranchAndBound(ExactMethod):
    """The MILP of a network with one future."""

    name = "branch and bound"

    def supports(self, instance: Instance) -> bool:
        """Any network with one future."""
        return not instance.has_stages

    def run(self, incumbent: Incumbent, run: Run) -> None:
        """Solve the MILP."""

        def solve() -> None:
            solve_exactly(build_model(incumbent.instance.graph, incumbent.goal), incumbent)

        run_together([solve], incumbent.clock, run.tick)

    def reroute(
        self, instance: Instance, goal: Goal, solution: Solution, clock: Clock
    ) -> Solution | None:
        """Solve the design's LP."""
        model = build_model(instance.graph, goal)
        return LP(model, solution.arcs).route(model.design(solution), clock)

    def read(self, instance: Instance, goal: Goal, plan: Plan, clock: Clock) -> Solution | None:
        """The plan as it is if it still holds, and else its design with new flows."""

        def holds(solution: Solution) -> bool:
            return bool(check_rows(instance.network, instance.plan(solution, status="feasible")))

        graph = instance.graph
        if not graph.minds_openings:
            start = read_solution(graph, plan)
            if holds(start):
                return start
            goal = replace(goal, caps={})
        else:
            start = read_design(graph, plan)
        found = self.reroute(instance, goal, start, clock)
        return found if found and holds(found) else None


class TwoStageMethod(ExactMethod):
    """A method for scenarios or recourse. Where it makes no headway, the others join it."""

    def run(self, incumbent: Incumbent, run: Run) -> None:
        """Search the first stage."""
        _search.search_stages(incumbent, run.seed, run.tick, run.cores, run.exact)

    def reroute(
        self, instance: Instance, goal: Goal, solution: Solution, clock: Clock
    ) -> Solution | None:
        """Solve the design's LP in each future."""
        return routed_stages(instance, goal, as_two_stage(solution).design, clock)

    def read(self, instance: Instance, goal: Goal, plan: Plan, clock: Clock) -> Solution | None:
        """The plan's design with new flows."""
        return routed_stages(instance, goal, design_in(instance.stages, plan), clock)


class ExtensiveFormMethod(TwoStageMethod):
    """One MILP that holds every scenario."""

    name = "branch and bound"

    def supports(self, instance: Instance) -> bool:
        """A network whose scenarios are small together."""
        return _has_small_stages(instance) and not instance.stages.recourse


class ColumnAndConstraintGeneration(TwoStageMethod):
    """A MILP that gains each event that a design fails in or is dearest in."""

    name = "column-and-constraint generation"

    def supports(self, instance: Instance) -> bool:
        """A small network with recourse."""
        return _has_small_stages(instance) and bool(instance.stages.recourse)


class BranchAndCut(TwoStageMethod):
    """A tree over the design, with Benders cuts from each future."""

    name = "branch and cut"

    def supports(self, instance: Instance) -> bool:
        """Any network with scenarios or recourse."""
        return instance.has_stages


def _has_small_stages(instance: Instance) -> bool:
    return instance.has_stages and _search.is_small(instance.stages)


BRANCH_AND_BOUND = BranchAndBound()
EXACT_METHODS = (
    BRANCH_AND_BOUND,
    ExtensiveFormMethod(),
    ColumnAndConstraintGeneration(),
    BranchAndCut(),
)


def exact_method(instance: Instance) -> ExactMethod:
    """The first of the exact methods that supports a network's linear part."""
    return next(method for method in EXACT_METHODS if method.supports(instance.linear))


def prove_best(
    incumbent: Incumbent, tick: Callable[[], object] | None = None, cores: int = 2
) -> None:
    """`exact`: search until the incumbent is proven, or its clock is over. See `Run`.

    With users' functions it solves the linear part, which proves a plan only if that keeps them.
    """
    with incumbent.linear_part() as linear:
        exact_method(linear.instance).run(linear, Run(tick, cores))


def rerouted(instance: Instance, goal: Goal, solution: Solution, clock: Clock) -> Solution | None:
    """A solution's design with its best flows for a goal, as a solution of the linear part."""
    linear_goal = instance.linear_goal(goal)
    return exact_method(instance).reroute(instance.linear, linear_goal, solution, clock)


def routed_stages(
    instance: Instance, goal: Goal, binaries: Array, clock: Clock
) -> TwoStageSolution | None:
    """The best amounts, and the best flows in each future, for the first stage's binaries."""
    stages = instance.stages_for(goal)
    if stages.recourse:
        return evaluate(stages, goal, Master(stages, goal), binaries, clock)[0]
    return Scenarios(stages, goal).route(binaries, clock)
