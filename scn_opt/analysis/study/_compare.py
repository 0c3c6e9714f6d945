"""Algorithms × problems × seeds, at an equal number of evaluations."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import cloudpickle

from scn_opt._checks import whole_number
from scn_opt._errors import InputError
from scn_opt._text import listing
from scn_opt.algorithms.internal import (
    AlgorithmSpec,
    Budget,
    Search,
    algorithm_label,
    make_algorithm,
)
from scn_opt.analysis.study import _store as store
from scn_opt.analysis.study._fingerprint import fingerprint
from scn_opt.analysis.study._problems import ProblemSpec, make_problem, problem_label, reference
from scn_opt.analysis.study._runs import Job, Run, run_jobs
from scn_opt.analysis.study._study import Study
from scn_opt.io import PathLike

_MOST_SEEDS = 1_000_000


def compare(
    algorithms: Sequence[AlgorithmSpec] | Mapping[str, AlgorithmSpec],
    problems: Sequence[ProblemSpec] | Mapping[str, ProblemSpec],
    *,
    seeds: int | Sequence[int] = 10,
    evaluations: int = 10_000,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Run every algorithm on every problem with every seed. No result is polished.

    An algorithm that stops early is restarted until its budget is spent, and its best is kept.

    Args:
        algorithms: Names, preset files, `module:Class` or pymoo algorithms. A dict labels them.
        problems: pymoo problems, networks (their total cost is minimized), or names: `f1` to
            `f4`, `f1-shifted`, a network's path, a name that pymoo's `get_problem` knows, or
            `module:Class`. A dict labels them.
        seeds: The seeds, or a count n for 1 to n.
        evaluations: The budget of each run.
        out: A folder in which each run is stored as it ends. The same call resumes the study.
        workers: The number of processes. The default is one a core.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        progress: Called with the number of finished runs and of all runs.
    """
    whole_number("evaluations", evaluations, 1)
    if workers is not None:
        whole_number("workers", workers, 1)
    if isinstance(seeds, int):
        seeds = range(1, whole_number("seeds", seeds, 1, _MOST_SEEDS) + 1)
    seeds = [whole_number("a seed", seed, 0) for seed in seeds]
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("Give one or more seeds, each once.")
    specs = _labelled("algorithm", algorithms, algorithm_label)
    built = {
        label: make_problem(spec)
        for label, spec in _labelled("problem", problems, problem_label).items()
    }
    sizes = sorted({problem.n_obj for problem in built.values()})
    made = {(label, n): make_algorithm(spec, n) for label, spec in specs.items() for n in sizes}
    settings: dict[str, Any] = {
        "algorithms": {label: fingerprint([made[label, n] for n in sizes]) for label in specs},
        "problems": {label: fingerprint(problem) for label, problem in built.items()},
        "seeds": seeds,
        "evaluations": evaluations,
    }
    pickled_algorithms = {key: cloudpickle.dumps(algorithm) for key, algorithm in made.items()}
    pickled_problems = {label: cloudpickle.dumps(problem) for label, problem in built.items()}
    for name, problem in built.items():
        for label in specs:
            Search(made[label, problem.n_obj], problem, Budget(evaluations), 1, name, label).check()

    folder = None if out is None else Path(out)
    header = store.stored_header(folder, settings) if folder else None
    if header is None:
        header = settings | {"references": {label: reference(p) for label, p in built.items()}}
        if folder:
            store.write_header(folder, header)
    runs = store.read_runs(folder) if folder else []
    if folder:
        _warn_of_short_runs(runs, evaluations, folder)
    done = {(run.algorithm, run.problem, run.seed) for run in runs}
    jobs = [
        Job(a, p, seed, evaluations, pickled_algorithms[a, built[p].n_obj], pickled_problems[p])
        for seed in seeds
        for p in built
        for a in specs
        if (a, p, seed) not in done
    ]
    for run in run_jobs(jobs, workers, scheduler):
        if folder:
            store.write_run(folder, run)
        runs.append(run)
        if progress:
            progress(len(runs), len(done) + len(jobs))
    return Study(tuple(specs), tuple(built), evaluations, tuple(runs), header["references"])


def load_study(folder: PathLike) -> Study:
    """Open a study that `compare` stored, finished or not."""
    header = store.read_header(Path(folder))
    return Study(
        tuple(header["algorithms"]),
        tuple(header["problems"]),
        header["evaluations"],
        tuple(store.read_runs(Path(folder))),
        header["references"],
    )


def _labelled(kind: str, specs: Any, label: Callable[[Any], str]) -> dict[str, Any]:
    if not isinstance(specs, Mapping):
        specs = list(specs) if isinstance(specs, list | tuple) else [specs]
        labels = [label(spec) for spec in specs]
        if twice := [name for name in labels if labels.count(name) > 1]:
            raise InputError(f"Two {kind}s are called {twice[0]!r}. Label them with a dict.")
        specs = dict(zip(labels, specs, strict=True))
    if not specs:
        raise InputError(f"Give at least one {kind}.")
    return dict(specs)


def _warn_of_short_runs(runs: Sequence[Run], evaluations: int, folder: Path) -> None:
    """Release 0.1.0 did not restart. Whole generations alone always use over half the budget."""
    if short := [run for run in runs if 2 * run.evaluations < evaluations]:
        files = listing([store.run_path(folder, run).name for run in short])
        warnings.warn(
            f"Stored runs of {listing(sorted({run.algorithm for run in short}))} used less than "
            f"half of their budget. To run them again with restarts, delete these from "
            f"{folder / 'runs'}: {files}.",
            stacklevel=3,
        )
