"""Which methods search a network of two stages, side by side."""

import logging
import math
from collections.abc import Callable
from functools import partial

from scn_opt.engine.decomposition.stages._cuts import Pool
from scn_opt.engine.decomposition.stages._generation import Master, generate, solve_whole
from scn_opt.engine.decomposition.stages._nodes import NodeSolver
from scn_opt.engine.decomposition.stages._oracles import EventOracle, Oracle, ScenarioOracle
from scn_opt.engine.decomposition.stages._promises import Promises
from scn_opt.engine.decomposition.stages._routing import Scenarios
from scn_opt.engine.decomposition.stages._tree import Tree
from scn_opt.engine.highs._clock import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Stages

_log = logging.getLogger(__name__)


_POLL = 0.05  # seconds between two looks at whether the tree has its root

Task = Callable[[], object]


def search_stages(
    incumbent: Incumbent,
    seed: int = 1,
    tick: Task | None = None,
    cores: int = 2,
    exact: bool = False,
) -> None:
    """Fill the incumbent, for a network with scenarios or recourse.

    Args:
        exact: Whether a small network has the MILP alone, which repeats, and others one tree.
    """
    stages = incumbent.instance.stages_for(incumbent.goal)
    clock, started = incumbent.clock, Clock(None)
    if clock.over():
        return
    _log.info(
        "Searching a design of %d columns, for futures of %d", len(stages.first), _columns(stages)
    )
    pool = Pool(len(stages.first) + 1)
    if not stages.recourse:
        scenarios = Scenarios(stages, incumbent.goal)
        tasks: list[Task] = [milp := partial(solve_whole, scenarios, incumbent)]
        if scenarios.weights is not None and incumbent.goal.weights.any():
            oracle = partial(ScenarioOracle, scenarios, incumbent, pool)
            tasks = _Together(stages, incumbent, milp, oracle, seed).tasks(cores, exact)
        return run_together(tasks, clock, tick)

    master, promises = Master(stages, incumbent.goal), Promises(stages, incumbent)
    milp = partial(generate, master, promises, incumbent)
    events = partial(EventOracle, master, promises, incumbent, pool)
    together = _Together(stages, incumbent, milp, events, seed, promises)
    run_together(together.tasks(cores, exact), clock, tick)
    tuning = parameters().two_stages
    seconds = max(tuning.polish_seconds, started.elapsed() * tuning.polish_share)
    rest = incumbent.outer_clock.within(seconds)
    run_together([lambda: promises.polish(rest)], rest, tick)
    incumbent.events = [*master.events.values(), *promises.events.values(), *master.outages]


class _Together:
    """Shares the cores between a MILP and the tree of branch and cut.

    The MILP is best on small networks, and at lanes and single sources. Else the tree is.
    """

    def __init__(
        self,
        stages: Stages,
        incumbent: Incumbent,
        milp: Task,
        oracle: Callable[[], Oracle],
        seed: int,
        promises: Promises | None = None,
    ) -> None:
        """`promises` are given with recourse, where the tree's designs have yet to be proven."""
        self._incumbent, self._clock = incumbent, incumbent.clock
        self._milp, self._oracle, self._seed, self._promises = milp, oracle, seed, promises
        tuning = parameters().two_stages
        self._head_start = tuning.head_start_seconds if is_small(stages) else 0.0
        few_columns = _columns(stages) <= parameters().size.few_scenario_columns
        many_choices = stages.first.follows_flow.any() and few_columns
        self._milp_first = is_small(stages) or many_choices
        self._tree: Tree | None = None
        self._tree_clock = incumbent.clock.within()
        self._patience = min(
            tuning.patience_seconds, self._clock.remaining() * tuning.patience_share
        )

    def tasks(self, cores: int, exact: bool) -> list[Task]:
        """The work of each thread."""
        if exact and self._head_start:
            return [self._milp]
        if cores == 1:
            return [self._milp_unless_lost if self._milp_first else self._in_turn]
        tasks: list[Task] = [self._solve_milp, self._branch]
        if not exact:
            threads = min(cores, parameters().two_stages.most_threads)
            tasks += [partial(self._help, n) for n in range(1, threads - self._milp_first)]
        if self._promises:
            tasks.append(partial(self._promises.work, self._clock, self._head_start))
        return tasks

    def _has_design(self) -> bool:
        return (
            self._promises.best_estimate if self._promises else self._incumbent.value
        ) < math.inf

    def _milp_unless_lost(self) -> None:
        """On one core: the MILP, and if its process is lost, the tree, which needs none."""
        self._milp()
        if self._clock.failures:
            self._head_start = 0.0
            self._patience += self._tree_clock.elapsed()
            self._in_turn()

    def _in_turn(self) -> None:
        """On one core: the tree, and then the MILP if the tree finds no design or gives up."""

        def between_steps() -> None:
            if self._promises:
                self._promises.catch_up()
            if self._tree_clock.elapsed() > self._patience and not self._has_design():
                self._tree_clock.end()

        self._branch(between_steps)
        if not self._clock.over():
            self._milp()

    def _solve_milp(self) -> None:
        """Run the MILP: at once, or if the tree finds no design, or once the tree has given up."""
        if not self._milp_first:
            self._tree_clock.wait(self._patience)
            if self._has_design():
                self._tree_clock.wait(math.inf)
        if not self._clock.over():
            self._milp()
        if self._clock.failures:  # the tree needs no solver process
            self._tree_clock.wait(math.inf)
        self._clock.end()

    def _branch(self, between_steps: Task | None = None) -> None:
        if self._clock.wait(self._head_start):
            solver = NodeSolver(self._oracle(), self._seed)
            tree = Tree(solver, between_steps)
            if tree.plant(solver, self._tree_clock):
                self._tree = tree
                tree.search(solver, self._tree_clock, parameters().tree_dives.time_share)
            _log.info(
                "Branch and cut ended with the best value %.10g and the bound %.10g",
                self._incumbent.value,
                self._incumbent.bound,
            )
        self._tree_clock.end()

    def _help(self, number: int) -> None:
        while self._tree is None and self._tree_clock.wait(_POLL):
            pass
        if self._tree and self._tree.core is not None:
            solver = NodeSolver(self._oracle(), self._seed + number)
            solver.core = self._tree.core
            self._tree.search(solver, self._clock, parameters().tree_dives.helper_time_share)


def _columns(stages: Stages) -> int:
    return sum(len(future.columns) for future in stages.futures)


def is_small(stages: Stages) -> bool:
    """Whether a MILP is likely to beat branch and cut."""
    size = parameters().size
    few = size.few_recourse_columns if stages.recourse else size.few_scenario_columns
    return _columns(stages) <= few
