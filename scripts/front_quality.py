"""The hypervolume of `pareto`, over that of 120 evenly spread exact weighted sums.

Objectives are scaled from the ideal to the nadir of the weighted sums' front, and the reference
point is 1.1. Run nothing else meanwhile.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from joblib import cpu_count
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import find_non_dominated
from pymoo.util.ref_dirs import get_reference_directions

from scn_opt import Network, SCNProblem, pareto, read_network, solve


def weighted_sums(network: Network) -> np.ndarray:
    """Their non-dominated points. Costs are weighted over their ranges among the four extremes."""

    def optimum(weights: np.ndarray) -> list[float]:
        plan = solve(network, "exact", objective="lp", weights=weights, ideal=np.ones(4))
        return list(plan.objectives.values())

    with ThreadPoolExecutor(cpu_count()) as pool:
        extremes = np.array(list(pool.map(optimum, np.eye(4) + 1e-6)))
        spans = np.maximum(np.ptp(extremes, axis=0), 1e-9)
        grid = get_reference_directions("das-dennis", 4, n_partitions=7)
        F = np.unique(list(pool.map(optimum, (grid + 1e-6) / spans)), axis=0)
    return F[find_non_dominated(F)]


def main() -> None:
    """Print each method's share."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    network, started = read_network(options.network), time.perf_counter()
    reference = weighted_sums(network)
    print(f"120 weighted sums: {len(reference)} points in {time.perf_counter() - started:.0f} s")
    plain = minimize(SCNProblem(network), NSGA2(pop_size=100), ("time", options.seconds), seed=1)
    fronts = {"plain NSGA-II": plain.F, "auto": pareto(network, time_limit=options.seconds).F}

    def volume(F: np.ndarray) -> float:
        spans = np.maximum(np.ptp(reference, axis=0), 1e-9)
        return HV(ref_point=np.full(4, 1.1))((F - reference.min(axis=0)) / spans)

    for name, F in fronts.items():
        print(f"{name}: {len(F)} points, {volume(F) / volume(reference):.3f} of their hypervolume")


if __name__ == "__main__":
    main()
