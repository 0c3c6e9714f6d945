"""Which methods search a network of two stages, side by side."""

import math
from collections.abc import Callable
from functools import partial

from scn_opt.engine._clock import Clock, run_together
from scn_opt.engine._incumbent import Incumbent
from scn_opt.engine.stages._cuts import Pool
from scn_opt.engine.stages._generation import Master, generate, solve_whole
from scn_opt.engine.stages._nodes import NodeSolver
from scn_opt.engine.stages._oracles import EventOracle, Oracle, ScenarioOracle
from scn_opt.engine.stages._promises import Promises
from scn_opt.engine.stages._routing import Scenarios
from scn_opt.engine.stages._tree import Tree
from scn_opt.model.stages._stages import StagedGraph, Stages

_TINY, _FEW = 300, 20_000  # columns: of a future with recourse, and of all scenarios together
_HEAD_START = 2.0  # seconds that the MILP has to itself on such a network
_WITHOUT_PLAN = 20.0  # seconds, or a third of the time, after which it joins on any network
_POLISH = 3.0  # seconds for the exact worst case of a design that is good enough, at least

Task = Callable[[], object]


def search_stages(
    incumbent: Incumbent, seed: int = 1, tick: Task | None = None, cores: int = 0
) -> None:
    """Fill the incumbent. Without `cores`, a small network has the MILP alone, which repeats."""
    assert isinstance(incumbent.graph, StagedGraph)
    stages, clock, started = incumbent.graph.under(incumbent.goal), incumbent.clock, Clock(None)
    pool = Pool(len(stages.first) + 1)
    if not stages.recourse:
        scenarios = Scenarios(stages, incumbent.goal)
        tasks: list[Task] = [milp := partial(solve_whole, scenarios, incumbent)]
        if scenarios.weights is not None and incumbent.goal.weights.any():
            oracle = partial(ScenarioOracle, scenarios, incumbent, pool)
            tasks = _Together(stages, incumbent, milp, oracle, seed).tasks(
                cores, lambda: incumbent.value
            )
        return run_together(tasks, clock, tick)

    master, promises = Master(stages, incumbent.goal), Promises(stages, incumbent)
    milp, events = (
        partial(generate, master, promises, incumbent),
        partial(EventOracle, master, promises, incumbent, pool),
    )
    together = _Together(stages, incumbent, milp, events, seed)
    tasks = together.tasks(cores, lambda: promises.hoped)
    proving = [partial(promises.work, clock, together.head_start)] * (len(tasks) > 1)
    run_together([*tasks, *proving], clock, tick)
    rest = incumbent.outer_clock.within(max(_POLISH, started.elapsed() / 5))
    run_together([lambda: promises.polish(rest)], rest, tick)
    incumbent.events = [*master.events.values(), *promises.events.values(), *master.outages]


class _Together:
    """The MILP is best on small networks, and at lanes and single sources. Else the tree is."""

    def __init__(
        self,
        stages: Stages,
        incumbent: Incumbent,
        milp: Task,
        oracle: Callable[[], Oracle],
        seed: int,
    ) -> None:
        self._clock, self._milp, self._oracle, self._seed = incumbent.clock, milp, oracle, seed
        self.head_start = _HEAD_START * _is_small(stages)
        many_choices = stages.first.follows_flow.any() and _columns(stages) <= _FEW
        self._milp_first = _is_small(stages) or many_choices
        self._tree: Tree | None = None
        self._tree_clock = incumbent.clock.within()

    def tasks(self, cores: int, hoped: Callable[[], float]) -> list[Task]:
        if self.head_start and not cores:
            return [partial(self._solve_milp, hoped)]
        helpers = [
            partial(self._help, number) for number in range(1, min(cores, 4) - self._milp_first)
        ]
        return [partial(self._solve_milp, hoped), self._branch, *helpers]

    def _solve_milp(self, hoped: Callable[[], float]) -> None:
        """At once, or if the tree finds no design, or once the tree has given up."""
        if not self._milp_first:
            self._tree_clock.wait(min(_WITHOUT_PLAN, self._clock.remaining() / 3))
            if hoped() < math.inf:
                self._tree_clock.wait(math.inf)
        if not self._clock.over():
            self._milp()
        self._clock.end()

    def _branch(self) -> None:
        if self._clock.wait(self.head_start):
            tree = Tree(solver := NodeSolver(self._oracle(), self._seed))
            if tree.plant(solver, self._clock):
                self._tree = tree
                tree.search(solver, self._clock)
        self._tree_clock.end()

    def _help(self, number: int) -> None:
        while self._tree is None and self._tree_clock.wait(0.05):
            pass
        if self._tree and self._tree.core is not None:
            solver = NodeSolver(self._oracle(), self._seed + number)
            solver.core = self._tree.core
            self._tree.search(solver, self._clock, 0.5)


def method_name(stages: Stages) -> str:
    """What a plan calls the method."""
    if not _is_small(stages):
        return "branch and cut"
    return "column-and-constraint generation" if stages.recourse else "branch and bound"


def _columns(stages: Stages) -> int:
    return sum(len(future.columns) for future in stages.futures)


def _is_small(stages: Stages) -> bool:
    return _columns(stages) <= (_TINY if stages.recourse else _FEW)
