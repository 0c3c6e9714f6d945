"""What a run costs beside an empty pymoo loop of the same size. Run nothing else meanwhile."""

import argparse
import time
from itertools import product

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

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


def main() -> None:
    """Print each ratio. The runs take turns every ten generations, so all meet the same noise."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="runs of 500 generations")
    rounds = parser.parse_args().rounds
    network = SCNProblem(paper_network(3), "total")
    network.evaluate(network.xl)  # loads the compiled decoder
    pairs = {"empty loop": (F1(), EmptyLoop)}
    pairs |= {name: (F1(shift=True), getattr(algorithms, name)) for name in algorithms.__all__}
    pairs["IDOA on paper-3"] = network, algorithms.IDOA
    seconds = dict.fromkeys(pairs, 0.0)
    for seed in range(rounds):
        options = {"termination": ("n_gen", 500), "seed": seed}
        runs = {name: make().setup(problem, **options) for name, (problem, make) in pairs.items()}
        for _, name in product(range(50), runs):
            started = time.perf_counter()
            for _ in range(10):
                runs[name].next()
            seconds[name] += (time.perf_counter() - started) / rounds
    for name, value in seconds.items():
        print(f"{name:16} {value:5.2f} s  {value / seconds['empty loop']:.2f} × the empty loop")


if __name__ == "__main__":
    main()
