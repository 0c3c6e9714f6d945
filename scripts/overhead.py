"""What a run costs beside an empty pymoo loop of the same size. Run nothing else meanwhile."""

import argparse
import time
from collections.abc import Callable

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from scn_opt import SCNProblem, algorithms, paper_network
from scn_opt.problems import F1


class EmptyLoop(Algorithm):
    """100 random points are made, evaluated and read back."""

    def _initialize_infill(self) -> Population:
        return self._infill()

    def _infill(self) -> Population:
        shape = 100, self.problem.n_var
        return Population.new(X=self.random_state.uniform(*self.problem.bounds(), shape))

    def _advance(self, infills: Population = None, **kwargs: object) -> None:
        infills.get("X", "F")
        self.pop = infills

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]


def seconds(problem: Problem, make: Callable[[], Algorithm]) -> float:
    """Of 500 generations."""
    started = time.perf_counter()
    minimize(problem, make(), ("n_gen", 500), seed=1)
    return time.perf_counter() - started


def main() -> None:
    """Print each ratio. The runs take turns, and the fastest of each counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = range(parser.parse_args().rounds)
    runs = {"empty loop": (F1(), EmptyLoop)}
    runs |= {name: (F1(shift=True), getattr(algorithms, name)) for name in algorithms.__all__}
    runs["IDOA on paper-3"] = SCNProblem(paper_network(3), "total"), algorithms.IDOA
    times = [{name: seconds(*run) for name, run in runs.items()} for _ in rounds]
    least = {name: min(round_[name] for round_ in times) for name in runs}
    for name, value in least.items():
        print(f"{name:16} {value:5.2f} s  {value / least['empty loop']:.2f} × the empty loop")


if __name__ == "__main__":
    main()
