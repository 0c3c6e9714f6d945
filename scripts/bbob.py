"""Rank the algorithms on the 24 BBOB functions of the `ioh` package."""

import argparse
import sys
from pathlib import Path
from typing import Any

import ioh
import numpy as np
from pymoo.core.problem import Problem

from scn_opt import compare

ALGORITHMS = ["adaptivedoa", "cmaes", "de", "ga", "pso", "idoa", "doa", "woa", "gwo", "sca"]
PRECISION = 1e-8  # BBOB's final target: errors below it count as equal


class BBOB(Problem):
    """The error of one BBOB instance above its optimum."""

    def __init__(self, function: int, instance: int, n_var: int) -> None:
        super().__init__(n_var=n_var, n_obj=1, xl=-5.0, xu=5.0)
        self.function, self.instance = function, instance
        self.loaded: Any = None  # ioh's objects cannot be pickled, so each worker makes its own

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if self.loaded is None:
            self.loaded = ioh.get_problem(self.function, self.instance, self.n_var)
        out["F"] = np.maximum(np.array(self.loaded(x)) - self.loaded.optimum.y, PRECISION)


def main() -> None:
    """Run or resume the study, and print the Friedman ranks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the study's folder")
    parser.add_argument("--evaluations", type=int, default=50_000)
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--dimensions", type=int, default=10)
    options = parser.parse_args()
    problems = {
        f"f{function}-i{instance}": BBOB(function, instance, options.dimensions)
        for instance in range(1, options.instances + 1)
        for function in range(1, 25)
    }
    study = compare(
        ALGORITHMS,
        problems,
        seeds=1,
        evaluations=options.evaluations,
        out=options.out,
        progress=lambda done, total: print(f"\r{done}/{total} runs", end="", file=sys.stderr),
    )
    ranks, p_value = study.friedman()
    print(f"\n| Algorithm | Friedman rank | Solved, of {len(problems)} |\n|---|---|---|")
    for name in sorted(ranks, key=ranks.__getitem__):
        solved = sum(study.values(name, problem)[0] <= PRECISION for problem in problems)
        print(f"| {name} | {ranks[name]:.2f} | {solved} |")
    print(f"\nFriedman p = {p_value:.1e}")


if __name__ == "__main__":
    main()
