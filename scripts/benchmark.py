"""auto against two plain HiGHS formulations and pymoo's GA, with the same cores and time.

Each cell is the percentage above the best known value, or above the best of this run where none is
known. Run nothing else meanwhile.
"""

import argparse
import csv
import math
import os
import time
from collections.abc import Iterator
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.termination import NoTermination

from bench.generated import closed_loop
from bench.textbook import History, plain_highs
from scn_opt import Network, SCNProblem, read_benchmark, solve

NEAR = 1.01


class ThreadedProblem(SCNProblem):
    """Evaluates on all cores, which the compiled decoder allows."""

    pool = ThreadPool(os.cpu_count())

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        parts = [(rows, {}) for rows in np.array_split(x, os.cpu_count()) if len(rows)]
        self.pool.starmap(super()._evaluate, parts)
        out.update({key: np.vstack([part[key] for _, part in parts]) for key in "FG"})


def plain_ga(network: Network, seconds: float) -> History:
    """The GA's own results, without an LP."""
    algorithm = GA(pop_size=100)
    algorithm.setup(ThreadedProblem(network, "total"), termination=NoTermination(), seed=1)
    started, history = time.perf_counter(), []
    while time.perf_counter() - started < seconds:
        algorithm.next()
        if algorithm.opt[0].feas:
            history.append((time.perf_counter() - started, algorithm.opt[0].F[0]))
    return history


def instances(options: argparse.Namespace) -> Iterator[tuple[Network, float | None]]:
    """Each network, and its best known value if a best-known.csv in or above the folder has it."""
    if folder := options.folder:
        tables = [
            p for p in (folder / "best-known.csv", folder.parent / "best-known.csv") if p.exists()
        ]
        rows = [row for path in tables for row in csv.DictReader(path.read_text().splitlines())]
        known = {Path(row["file"]).name: float(row["best_known"]) for row in rows}
        for path in sorted(folder.rglob(options.match)):
            layout = "orlib" if path.name.startswith("cap") else "tscflp"
            yield read_benchmark(path, layout), known.get(path.name)
    for seed in range(1, options.loops + 1):
        yield closed_loop(options.sites, seed), None


def by(history: History, seconds: float) -> float:
    """The best value at that time."""
    return min((value for at, value in history if at <= seconds), default=math.inf)


def first(history: History, target: float) -> float:
    """When the target was first reached."""
    return min((at for at, value in history if value <= target), default=math.inf)


def main() -> None:
    """Print a row for each instance and time limit."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="orlib (cap*) and tscflp files")
    parser.add_argument("--match", default="*.txt", help="which of the files")
    parser.add_argument("--loops", type=int, default=1, help="generated closed loops")
    parser.add_argument("--sites", type=int, default=200, help="in each of them")
    parser.add_argument("--seconds", type=float, nargs="+", default=[30.0])
    parser.add_argument("--patience", type=float, default=300, help="for HiGHS to get within 1%%")
    options = parser.parse_args()
    cores, longest, ratios = os.cpu_count() or 1, max(options.seconds), []
    SCNProblem(warm := closed_loop(10), "total").evaluate(np.zeros((1, SCNProblem(warm).n_var)))
    print("| Instance | s | auto | its gap | HiGHS, aggregate | HiGHS, linked | GA ", end="")
    print("| s to 1%: auto | s to 1%: HiGHS |\n" + "|---" * 9 + "|")
    for network, known in instances(options):
        plans = [solve(network, time_limit=seconds) for seconds in options.seconds]
        target = NEAR * (known or min(plan.total for plan in plans))
        patience = options.patience if known else 0
        aggregate = plain_highs(network, False, cores, longest, target, patience)
        patience = min(patience, first(aggregate, target))  # only the better run counts
        linked = plain_highs(network, True, cores, longest, target, patience)
        rivals = aggregate, linked, plain_ga(network, longest)
        best = known or min(*(plan.total for plan in plans), *(by(r, longest) for r in rivals))
        theirs = min(first(aggregate, target), first(linked, target))
        stopped = max(longest, options.patience if known else 0)
        for seconds, plan in zip(options.seconds, plans, strict=True):
            values = plan.total, *(by(history, seconds) for history in rivals)
            cells = [f"{100 * (v / best - 1):z.2f}" if v < math.inf else "no plan" for v in values]
            cells.insert(1, "unknown" if plan.gap is None else f"{100 * plan.gap:.2f}")
            ours = first(plan.history, target)
            cells += [f"{ours:.1f}", f"{theirs:.1f}" if theirs < math.inf else f"over {stopped:g}"]
            print(f"| {network.name} | {seconds:g} | {' | '.join(cells)} |", flush=True)
        ratios.append(ours / min(theirs, stopped))
    if ratios:
        print(f"\nTime to 1%, auto over HiGHS, geometric mean: {np.exp(np.log(ratios).mean()):.3f}")


if __name__ == "__main__":
    main()
