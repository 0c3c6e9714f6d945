"""The methods of `auto`. Each says which networks it supports, and the first that does is used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from scn_opt.engine.heuristics import Guide
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import BRANCH_AND_BOUND, EXACT_METHODS, ExactMethod, Run
from scn_opt.model import Goal, Instance
from scn_opt.problems.internal import functions_in
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._function_search import FunctionSearch
from scn_opt.solvers.search._hybrid import has_few_arcs, hybrid


@dataclass(frozen=True)
class Method:
    """A way to search a network.

    Attributes:
        name: What a plan calls the method.
        run: Fills an incumbent. It may take the relaxation that it returned for another goal.
    """

    name: str
    supports: Callable[[Instance], bool]
    run: Callable[[Incumbent, SearchOptions, Guide | None], Guide | None]


def _with_heuristics(method: ExactMethod) -> Method:
    """An exact method whose own heuristics may use the cores that its proof leaves."""

    def run(incumbent: Incumbent, options: SearchOptions, like: Guide | None) -> None:
        method.run(incumbent, Run(options.tick, options.cores, options.seed, exact=False))

    return Method(method.name, method.supports, run)


def _search_functions(incumbent: Incumbent, options: SearchOptions, like: Guide | None) -> None:
    FunctionSearch(incumbent.instance, options, auto).run(incumbent)


FUNCTION_SEARCH = Method(
    "tangents and a genetic algorithm", lambda it: bool(functions_in(it.network)), _search_functions
)
METHODS = (
    FUNCTION_SEARCH,
    # On a small network the hybrid search gives branch and bound a head start, which mostly wins.
    Method(BRANCH_AND_BOUND.name, has_few_arcs, hybrid),
    Method("hybrid search", BRANCH_AND_BOUND.supports, hybrid),
    *(_with_heuristics(method) for method in EXACT_METHODS if method is not BRANCH_AND_BOUND),
)


def auto_method(instance: Instance, goal: Goal) -> Method:
    """The first method that supports a network, less any functions that the goal has no use for."""
    searched = instance if functions_in(instance.network, goal) else instance.linear
    return next(method for method in METHODS if method.supports(searched))


def auto(incumbent: Incumbent, options: SearchOptions, like: Guide | None = None) -> Guide | None:
    """Search until the incumbent's clock is over.

    Returns the relaxation, if the method has one. A search for another goal can take it as `like`.
    """
    method = auto_method(incumbent.instance, incumbent.goal)
    if method is FUNCTION_SEARCH:
        return method.run(incumbent, options, like)
    with incumbent.linear_part() as linear:
        return method.run(linear, options, like)
