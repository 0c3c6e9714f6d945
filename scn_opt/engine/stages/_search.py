"""Which methods search a network of two stages, side by side."""

from collections.abc import Callable

from scn_opt.engine._clock import Clock, run_together
from scn_opt.engine._incumbent import Incumbent
from scn_opt.engine.stages._cuts import Pool
from scn_opt.engine.stages._generation import Master, generate, solve_whole
from scn_opt.engine.stages._oracles import EventOracle, ScenarioOracle
from scn_opt.engine.stages._promises import Promises
from scn_opt.engine.stages._routing import Scenarios
from scn_opt.engine.stages._tree import Tree
from scn_opt.model.stages._stages import StagedGraph, Stages

_TINY, _FEW = 300, 20_000  # columns: of a future with recourse, and of all scenarios together
_HEAD_START = 2.0  # seconds that the MILP has to itself on such a network
_WITHOUT_PLAN = 20.0  # seconds, or a third of the time, after which it joins on any network
_POLISH = 3.0  # seconds for the exact worst case of a design that is good enough, at least


def search_stages(
    incumbent: Incumbent, seed: int = 1, tick: Callable[[], object] | None = None
) -> None:
    """Fill the incumbent."""
    assert isinstance(incumbent.graph, StagedGraph)
    stages, clock = incumbent.graph.under(incumbent.goal), incumbent.clock
    pool, small = Pool(len(stages.first) + 1), _is_small(stages)
    head_start = _HEAD_START * small

    def after_head_start(task: Callable[[], object]) -> Callable[[], object]:
        return lambda: clock.wait(head_start) and task()

    def if_needed(task: Callable[[], object]) -> Callable[[], object]:
        """The MILP is slow on a large network, but finds designs where rounding does not."""
        patience = 0 if small else min(_WITHOUT_PLAN, clock.remaining() / 3)
        return lambda: clock.wait(patience) and (small or not in_sight()) and task()

    if not stages.recourse:
        scenarios = Scenarios(stages, incumbent.goal)

        def in_sight() -> bool:
            return incumbent.best is not None

        def tree(number: int) -> Tree:
            return Tree(ScenarioOracle(scenarios, incumbent, pool), seed + number)

        tasks: list[Callable[[], object]] = [lambda: solve_whole(scenarios, incumbent)]
        if scenarios.weights is not None and incumbent.goal.weights.any():
            tasks = [if_needed(tasks[0]), after_head_start(lambda: tree(0).search(clock))]
            tasks += [] if small else [lambda: _roam(tree(1), incumbent)]
        return run_together(tasks, clock, tick)

    master, promises, started = (
        Master(stages, incumbent.goal),
        Promises(stages, incumbent),
        Clock(None),
    )

    def in_sight() -> bool:
        return promises.hoped < float("inf")

    def branch() -> None:
        Tree(EventOracle(master, promises, incumbent, pool), seed).search(clock)

    run_together(
        [
            if_needed(lambda: generate(master, promises, incumbent)),
            after_head_start(branch),
            after_head_start(lambda: promises.work(clock)),
        ],
        clock,
        tick,
    )
    rest = incumbent.outer_clock.within(max(_POLISH, started.elapsed() / 5))
    run_together([lambda: promises.polish(rest)], rest, tick)
    incumbent.events = [*master.events.values(), *promises.events.values(), *master.outages]


def _roam(tree: Tree, incumbent: Incumbent) -> None:
    tree.roam(incumbent.clock)


def method_name(stages: Stages) -> str:
    """What a plan calls the method."""
    if not _is_small(stages):
        return "branch and cut"
    return "column-and-constraint generation" if stages.recourse else "branch and bound"


def _is_small(stages: Stages) -> bool:
    columns = sum(len(future.columns) for future in stages.futures)
    return columns <= (_TINY if stages.recourse else _FEW)
