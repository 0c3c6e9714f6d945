"""Time and memory from 100,000 lane-items to a million. Run nothing else meanwhile."""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

from bench.generated import closed_loop
from scn_opt import SCNProblem, paper_network, read_network, solve, write_network


def measure(folder: Path, seconds: float) -> dict[str, float]:
    """In a fresh process, so that the peak of memory is this network's."""

    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3

    (warm := SCNProblem(paper_network())).evaluate(np.zeros((1, warm.n_var)))
    base, times = peak(), [time.perf_counter()]
    network = read_network(folder)
    times.append(time.perf_counter())
    problem = SCNProblem(network, "total")
    times.append(time.perf_counter())
    problem.evaluate(np.random.default_rng(1).uniform(-1, 1, (20, problem.n_var)))
    times.append(time.perf_counter())
    print(repr(network), flush=True)
    figures = dict(zip(("read s", "build s", "decode 20 s"), np.diff(times), strict=True))
    figures["added MB"] = peak() - base
    if seconds:
        plan = solve(network, time_limit=seconds)
        print(
            f"First plan after {plan.history[0][0]:.1f} s. After {plan.seconds:.1f} s the gap is "
            f"{plan.gap:.1%}. This process peaked at {peak():.0f} MB.",
            flush=True,
        )
    return figures


def write(sites: int, folder: Path) -> None:
    """A generated network as CSV files."""
    write_network(closed_loop(sites), folder)


def main() -> None:
    """Print the figures at both sizes, and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for the large solve")
    large_seconds, results = parser.parse_args().seconds, []
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as scratch:
        for sites, seconds in (380, 0), (1202, large_seconds):
            pool.apply(write, (sites, folder := Path(scratch, str(sites))))
            results.append(pool.apply(measure, (folder, seconds)))
    small, large = results
    for name in small:
        print(f"{name:12} {small[name]:8.2f} {large[name]:8.2f}  × {large[name] / small[name]:.1f}")


if __name__ == "__main__":
    main()
