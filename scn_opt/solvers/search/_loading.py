"""Compiled code, loaded before the clock starts. The first run ever takes seconds to compile it."""

from collections.abc import Callable

import numpy as np

from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.size import assigns_sources, is_large
from scn_opt.model import Instance, build_graph, build_model, make_goal
from scn_opt.network import paper_network
from scn_opt.problems.internal import COMPILED, SCNProblem, functions_in
from scn_opt.solvers._options import Progress


def load_compiled(instance: Instance, method: str, clock: Clock, progress: Progress | None) -> None:
    """Load what this network needs for a method. A metaheuristic is the empty one."""
    decodes = not method or (method == "auto" and bool(functions_in(instance.network)))
    instance = instance.linear
    wanted: list[Callable[[], None]] = []
    if method == "auto" and not instance.has_stages:
        if is_large(instance.graph):
            wanted.append(_relaxation)
        if assigns_sources(instance.graph):
            wanted.append(_annealing)
    if decodes and COMPILED.supports(instance):
        wanted.append(_decoder)
    if wanted:
        if progress:
            progress(None, "loading the search" if method else "loading the decoder")
        with clock.paused():
            run_together(wanted, Clock(None, clock.stop))


def _decoder() -> None:
    problem = SCNProblem(paper_network(), "total")
    problem.evaluate(np.zeros((1, problem.n_var)))


def _relaxation() -> None:
    from scn_opt.engine.decomposition.lagrangian import Ascent, decompose

    graph = build_graph(paper_network())
    Ascent(decompose(build_model(graph, make_goal(graph.accounts, "total")))).certified()


def _annealing() -> None:
    from scn_opt.engine.heuristics.sourcing import Assignment, anneal, annealing

    whole, real, start = np.zeros(0, int), np.zeros(0), np.zeros(1, int)
    options, rows = (start, whole, whole, real, real, start, whole, real), (real, real, real, real)
    nothing = Assignment(*options, *rows, start, whole)
    anneal(nothing, annealing(nothing, 1.0, np.random.default_rng(0)), 1.0, 0)
