"""The runs and results that tests/data/pickles holds, as each release pickled them.

To add a release's samples, run this file with Python 3.11, that release and a new folder:

    python tests/stored_pickles.py tests/data/pickles/NAME
"""

import json
import lzma
import pickle
import sys
from pathlib import Path

import cloudpickle
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA, comp_by_cv_and_fitness
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.optimize import minimize

import scn_opt
from scn_opt import BestPlans, SCNProblem, SiteProblem, SiteSearch, read_network, solve
from scn_opt.algorithms import DOA, GWO, IDOA, SCA, WOA, AdaptiveDOA
from scn_opt.problems import F1

DATA = Path(__file__).parent / "data"
NETWORKS = {
    "plain": "networks/small",
    "rules": "format-2/network",
    "periods": "cases/loop-d",
    "scenarios": "cases/loop-scenarios",
    "recourse": "format-3/recourse",
}
GENERATIONS, STORED_AFTER = 4, 2
WRITTEN_BY_PYTHON = (3, 11)
TWO = ["total", "carbon"]


def network(name):
    return read_network(DATA / NETWORKS[name])


def keys(name, objective="total", **options):
    return SCNProblem(network(name), objective, **options)


def from_optimum(name):
    return BestPlans(solve(network(name), "exact", workers=1))


def binary_ga(name):
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    return GA(6, sampling=from_optimum(name), **operators)


RUNS = {
    "plain-idoa": lambda: (keys("plain"), IDOA(8)),
    "plain-lp-gwo": lambda: (keys("plain", "lp", p=2, caps={"carbon": 1e9}), GWO(8)),
    "plain-front-nsga2": lambda: (keys("plain", None), NSGA2(8)),
    "plain-front-adaptive": lambda: (keys("plain", TWO), AdaptiveDOA(8)),
    "plain-penalty-de": lambda: (ConstraintsAsPenalty(keys("plain"), penalty=1e9), DE(8)),
    "plain-best-plans-ga": lambda: (keys("plain"), GA(8, sampling=from_optimum("plain"))),
    "rules-doa": lambda: (keys("rules"), DOA(6)),
    "rules-front-nsga2": lambda: (keys("rules", ["total", "jobs"]), NSGA2(6)),
    "periods-woa": lambda: (keys("periods"), WOA(6)),
    "scenarios-sca": lambda: (keys("scenarios"), SCA(6)),
    "scenarios-front-idoa": lambda: (keys("scenarios", ["total", "tail"]), IDOA(6)),
    "recourse-ga": lambda: (keys("recourse"), GA(4)),
    "function-adaptive": lambda: (F1(shift=True), AdaptiveDOA(8)),
    "sites-plain-search": lambda: (SiteProblem(network("plain")), SiteSearch()),
    "sites-rules-search": lambda: (SiteProblem(network("rules"), "co2"), SiteSearch()),
    "sites-periods-ga": lambda: (SiteProblem(network("periods")), binary_ga("periods")),
}
STUDY_BUDGET = {"seeds": 2, "evaluations": 12, "workers": 1}


def study():
    """The algorithms and the problems of the study that was interrupted."""
    algorithms = {"idoa": IDOA(6), "ga": GA(6)}
    return algorithms, {name: network(name) for name in NETWORKS} | {"function": F1()}


def results():
    """Every kind of result, by name."""
    found = {f"network-{name}": network(name) for name in NETWORKS}
    found |= {f"plan-{name}": solve(network(name), "exact", workers=1) for name in NETWORKS}
    plain, plan = network("plain"), found["plan-plain"]
    front = scn_opt.pareto(plain, objectives=TWO, points=3, workers=1)
    return found | {
        "settings": plain.settings,
        "front": front,
        "check": scn_opt.check_plan(plain, plan),
        "stress": scn_opt.stress(plain, plan, scenarios=5),
        "sweep": scn_opt.sweep(plain, "exact", gamma=[0, 1], scenarios=3, workers=1),
        "study": scn_opt.compare(["idoa", "ga"], ["f1"], seeds=2, evaluations=200, workers=1),
        "diff": scn_opt.diff_plans(plain, plan, front.plans[-1]),
        "personalization": scn_opt.personalize(2, 10, 5, 3, 2),
        "error": scn_opt.InfeasibleError("No plan exists."),
        "function": solve,
    }


def load(path):
    thing = pickle.loads(lzma.decompress(path.read_bytes()))
    if isinstance(thing, GA) and sys.version_info[:2] != WRITTEN_BY_PYTHON:
        # cloudpickle stores this function of pymoo's as bytecode, which no other Python can run.
        thing.mating.selection.func_comp = comp_by_cv_and_fitness
    return thing


def _store(path, content):
    path.write_bytes(lzma.compress(content))


def _write_run(folder, name):
    """Store a run half-way, and give the F with which it then ends."""
    problem, algorithm = RUNS[name]()
    algorithm.setup(problem, termination=("n_gen", GENERATIONS), seed=1)
    for _ in range(STORED_AFTER):
        algorithm.next()
    _store(folder / f"run-{name}.pickle.xz", cloudpickle.dumps(algorithm))
    algorithm.run()
    return algorithm.pop.get("F").tolist()


def _write_study(folder):
    def interrupt(done, total):
        if done == total // 2:
            raise KeyboardInterrupt

    try:
        scn_opt.compare(*study(), **STUDY_BUDGET, out=folder, progress=interrupt)
    except KeyboardInterrupt:
        return


def write(folder):
    folder.mkdir(parents=True)
    unbroken = {name: _write_run(folder, name) for name in RUNS}
    (folder / "unbroken.json").write_text(json.dumps(unbroken))
    for name, result in results().items():
        _store(folder / f"{name}.pickle.xz", pickle.dumps(result))
    outcome = minimize(keys("plain"), IDOA(6), ("n_gen", 2), seed=1, save_history=True)
    _store(folder / "pymoo-result.pickle.xz", pickle.dumps(outcome))
    _write_study(folder / "unfinished-study")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
