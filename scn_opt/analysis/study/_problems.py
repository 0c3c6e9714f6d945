"""From what the user typed to a pymoo problem, and what is known of its optimum."""

import os
import re
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from scn_opt import problems
from scn_opt._errors import InputError
from scn_opt.algorithms.internal import load_object
from scn_opt.engine.highs import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.network import BUILT_IN, Network, read_network
from scn_opt.problems.internal import SCNProblem, instance_of, parts_of
from scn_opt.solvers import SearchOptions, auto

ProblemSpec: TypeAlias = str | os.PathLike[str] | Problem | Network
_PROOF_SECONDS = 60  # spent on proving a network's optimum


def make_problem(spec: ProblemSpec) -> Problem:
    """The problem that a name, a path or a network stands for."""
    if isinstance(spec, Problem):
        return spec
    if isinstance(spec, Network):
        return SCNProblem(spec, "total")
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"A problem is a name, a network or a pymoo Problem, not {spec!r}.")
    name = os.fspath(spec)
    if os.path.exists(name) or name.lower() in BUILT_IN:
        return SCNProblem(read_network(name), "total")
    if match := re.fullmatch(r"(F[1-4])(-SHIFTED)?", name.upper()):
        return getattr(problems, match[1])(shift=bool(match[2]))
    maker = load_object(name) if ":" in name else None
    try:
        made = get_problem(name) if maker is None else maker() if callable(maker) else maker
    except Exception as error:  # pymoo raises a bare Exception, and the user's class anything
        raise InputError(
            f"Cannot make the problem {name!r} ({error}). Give f1 to f4, f1-shifted, a network, "
            "a name that pymoo's get_problem knows, or package.module:Class."
        ) from error
    if not isinstance(made, Problem):
        raise InputError(f"{name} is not a pymoo Problem.")
    return made


def problem_label(spec: ProblemSpec) -> str:
    """A short name for tables."""
    if isinstance(spec, str | os.PathLike):
        return Path(spec).name.rpartition(":")[2]
    network = spec.network if isinstance(spec, SCNProblem) else spec
    return network.name if isinstance(network, Network) else type(spec).__name__


def reference(problem: Problem) -> dict[str, Any]:
    """The number of objectives, the optimum or front if known, and whether F is negated."""
    front = None
    if type(problem) is SCNProblem:  # a subclass may have changed the problem
        front = _optimum(problem) if problem.n_obj == 1 else None
    else:
        try:
            front = problem.pareto_front()
        except Exception:  # some of pymoo's fronts need a download or arguments
            front = None
    known = front is not None and np.size(front) and np.isfinite(front).all()
    points = np.reshape(front, (-1, problem.n_obj)).tolist() if known else None  # type: ignore[arg-type]
    single = isinstance(problem, SCNProblem) and problem.n_obj == 1
    maximized = single and parts_of(problem)[1].natural(1) < 0
    return {"n_obj": problem.n_obj, "front": points} | ({"maximized": True} if maximized else {})


def _optimum(problem: SCNProblem) -> float | None:
    incumbent = Incumbent(instance_of(problem), parts_of(problem)[1], Clock(_PROOF_SECONDS))
    auto(incumbent, SearchOptions())
    if incumbent.clock.stop.is_set():
        raise KeyboardInterrupt
    return incumbent.value if incumbent.proven else None
