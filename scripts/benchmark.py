"""auto against two plain HiGHS formulations and pymoo's GA, with the same cores and time.

Each cell is the percentage above the best known value, or above the best of this run where none is
known. Run nothing else meanwhile.
"""

import argparse
import csv
import math
import os
import re
import time
import warnings
from collections.abc import Iterator
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.termination import NoTermination

from bench.generated import closed_loop
from bench.national import SIZES, national
from bench.textbook import History, plain_highs
from scn_opt import Network, SCNProblem, pareto, read_benchmark, solve

NEAR = 1.01
LAYOUTS = {"cap": "orlib", "holmberg": "sscflp", "yang": "sscflp"}  # by the start of a name
RIVALS = {"aggregate": "HiGHS, aggregate", "linked": "HiGHS, linked", "ga": "GA"}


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
        rows = [
            row
            for path in tables
            for row in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
        ]
        known = {Path(row["file"]).name: float(row["best_known"]) for row in rows}
        for path in sorted(folder.rglob(options.match)):
            layout = LAYOUTS.get(re.split(r"[-\d]", path.name)[0], "tscflp")
            yield read_benchmark(path, layout), known.get(path.name)
    for size in options.national:
        yield national(size, options.seed), None
    for seed in range(1, options.loops + 1):
        yield closed_loop(options.sites, seed), None


def by(history: History, seconds: float) -> float:
    """The best value at that time."""
    return min((value for at, value in history if at <= seconds), default=math.inf)


def first(history: History, target: float) -> float:
    """When the target was first reached."""
    return min((at for at, value in history if value <= target), default=math.inf)


def run_rivals(
    network: Network, names: list[str], seconds: float, target: float, patience: float
) -> dict[str, History]:
    """Each in turn. HiGHS goes on to reach the target, until its other run has been quicker."""
    histories = {}
    for name in names:
        if name == "ga":
            histories[name] = plain_ga(network, seconds)
        else:
            run = network, name == "linked", os.cpu_count() or 1, seconds, target, patience
            histories[name] = plain_highs(*run)
            patience = min(patience, first(histories[name], target))
    return histories


def above(value: float, best: float) -> str:
    """As a percentage."""
    return f"{100 * (value / best - 1):z.2f}" if value < math.inf else "no plan"


def read_options() -> argparse.Namespace:
    """From the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of orlib, sscflp and tscflp files")
    parser.add_argument("--match", default="*.txt", help="which of the files")
    parser.add_argument("--national", nargs="+", choices=SIZES, default=[], help="generated ones")
    parser.add_argument("--seed", type=int, default=1, help="of the national networks")
    parser.add_argument("--loops", type=int, default=0, help="generated closed loops")
    parser.add_argument("--sites", type=int, default=200, help="in each of them")
    parser.add_argument("--seconds", type=float, nargs="+", default=[30.0])
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=list(RIVALS))
    parser.add_argument("--patience", type=float, default=0, help="for HiGHS to get within 1%%")
    parser.add_argument("--front", action="store_true", help="also that of total and carbon")
    return parser.parse_args()


def main() -> None:
    """Print a row for each instance and time limit."""
    options, ratios = read_options(), []
    longest = max(options.seconds)
    warnings.simplefilter("ignore", UserWarning)  # about generated lanes that carry nothing
    SCNProblem(warm := closed_loop(10), "total").evaluate(np.zeros((1, SCNProblem(warm).n_var)))
    header = ["Instance", "s", "auto's total", "auto", "its gap"]
    header += [*map(RIVALS.get, options.rivals), "s to 1%: auto", "s to 1%: HiGHS"]
    print(f"| {' | '.join(header)} |\n" + "|---" * len(header) + "|")
    for network, known in instances(options):
        plans = [solve(network, time_limit=seconds) for seconds in options.seconds]
        target = NEAR * (known or min(plan.total for plan in plans))
        patience = options.patience if known else 0
        rivals = run_rivals(network, options.rivals, longest, target, patience)
        totals = [plan.total for plan in plans] + [by(run, longest) for run in rivals.values()]
        best, stopped = known or min(totals), max(longest, patience)
        theirs = min(first(rivals.get(name, []), target) for name in ("aggregate", "linked"))
        for seconds, plan in zip(options.seconds, plans, strict=True):
            ours = first(plan.history, target)
            cells = [f"{seconds:g}", f"{plan.total:,.0f}", above(plan.total, best)]
            cells += ["unknown" if plan.gap is None else f"{100 * plan.gap:.2f}"]
            cells += [above(by(run, seconds), best) for run in rivals.values()]
            cells += [f"{ours:.1f}", f"{theirs:.1f}" if theirs < math.inf else f"over {stopped:g}"]
            print(f"| {network.name} | {' | '.join(cells)} |", flush=True)
        ratios.append(ours / min(theirs, stopped))
        if options.front:
            front = pareto(network, objectives=["total", "carbon"], time_limit=longest)
            cheapest = min(plan.total for plan in front.plans)
            name = f"Its front, {len(front.plans)} plans: the cheapest"
            print(f"| {name} | {longest:g} | {cheapest:,.0f} | {above(cheapest, best)} |")
    if ratios:
        print(f"\nTime to 1%, auto over HiGHS, geometric mean: {np.exp(np.log(ratios).mean()):.3f}")


if __name__ == "__main__":
    main()
