"""One run of one algorithm on one problem, and many of them on cores or a cluster."""

import pickle
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import delayed
from threadpoolctl import threadpool_limits

from scn_opt._errors import InputError
from scn_opt.algorithms.internal import Budget, Search
from scn_opt.analysis._processes import in_parallel, on_cluster

_CURVE_POINTS = 100
_FRONT_CURVE_POINTS = 10


@dataclass(frozen=True)
class Run:
    """What one run found within its budget.

    Attributes:
        algorithm: The algorithm's label.
        problem: The problem's label.
        seed: The run's seed.
        evaluations: How many evaluations it used.
        seconds: How long it took.
        X: The feasible optimum, a row a point: one for one objective, none if there is none.
        F: The objective values of those points.
        curve: Pairs of an evaluation count and the F of that moment.
    """

    algorithm: str
    problem: str
    seed: int
    evaluations: int
    seconds: float
    X: list[Any]
    F: list[list[float]]
    curve: list[Any]


@dataclass(frozen=True)
class Job:
    """A run to be made. The pair is pickled by the study itself, so every run has its own copy."""

    algorithm: str
    problem: str
    seed: int
    evaluations: int
    pickled_algorithm: bytes
    pickled_problem: bytes


def run_job(job: Job) -> Run:
    """Run to the budget, but for a last generation that would go beyond it."""
    algorithm, problem = pickle.loads(job.pickled_algorithm), pickle.loads(job.pickled_problem)
    search = Search(
        algorithm, problem, Budget(job.evaluations), job.seed, job.problem, job.algorithm
    )
    step = job.evaluations / (_CURVE_POINTS if problem.n_obj == 1 else _FRONT_CURVE_POINTS)
    started = time.perf_counter()
    curve: list[Any] = []
    with threadpool_limits(1):  # BLAS rounds differently on different numbers of threads
        for _ in search.run():
            used, best = search.evaluations, [member for member in search.optimum if member.feas]
            F = [member.F.tolist() for member in best]
            if not curve or used // step > curve[-1][0] // step:
                curve.append([used, F])
    if not curve:
        raise InputError(
            f"{job.evaluations} evaluations are too few for one generation of {job.algorithm}."
        )
    if curve[-1][0] != used:
        curve.append([used, F])
    seconds = time.perf_counter() - started
    X = _plain([member.X for member in best])
    return Run(job.algorithm, job.problem, job.seed, used, seconds, X, F, curve)


def run_jobs(jobs: Sequence[Job], workers: int | None, scheduler: str | None) -> Iterator[Run]:
    """Yield each run as soon as it ends."""
    if not jobs:
        return
    if scheduler is None:
        yield from in_parallel((delayed(run_job)(job) for job in jobs), workers)
        return
    yield from on_cluster(run_job, jobs, scheduler)


def _plain(X: list[Any]) -> list[Any]:
    """Variables as JSON can hold them; mixed-variable problems have a dict for each point."""
    return [
        {name: np.asarray(value).tolist() for name, value in x.items()}
        if isinstance(x, dict)
        else np.asarray(x).tolist()
        for x in X
    ]
