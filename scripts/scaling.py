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
    plan = solve(network, time_limit=seconds)
    solved = {"first plan s": plan.history[0][0], "gap %": 100 * plan.gap}
    return figures | solved | {"solving MB": peak() - base}


def write(sites: int, folder: Path) -> None:
    """A generated network as CSV files."""
    write_network(closed_loop(sites), folder)


def main() -> None:
    """Print the figures at both sizes, and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="for each solve")
    seconds, results = parser.parse_args().seconds, []
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as scratch:
        for sites in 380, 1202:
            pool.apply(write, (sites, folder := Path(scratch, str(sites))))
            results.append(pool.apply(measure, (folder, seconds)))
    small, large = results
    for name in small:
        print(f"{name:12} {small[name]:8.2f} {large[name]:8.2f}  × {large[name] / small[name]:.1f}")


if __name__ == "__main__":
    main()
