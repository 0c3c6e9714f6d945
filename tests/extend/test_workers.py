"""Plug-ins reach worker processes and a Dask cluster, wherever they are defined."""

import json
import os
import subprocess
import sys

import pytest
from distributed import LocalCluster

from scn_opt import load_plan, load_study
from support import ROOT

pytestmark = pytest.mark.slow

NETWORK = ROOT / "problems/three-tables"
# With at most 500 from any site, Lyon and Ghent are best:
# 9,200 + 250 × 3 + 200 × 4 + 300 × 5 + 250 × 7. Without that rule the optimum is 13,250.
LIMITED = 14_000
RULE = """
from scn_opt.extend import Objective, Rule

class Limit(Rule):
    def add(self, model):
        model.require(model.flow.sum(by="source") <= most(), "most sent")

PLUGINS = [Limit(), Objective("sites", lambda plans: plans.open.sum().values)]
"""
MOST = "def most():\n    return 500\n"
WORK = """
import json, multiprocessing, sys
from pymoo.algorithms.soo.nonconvex.ga import GA
from scn_opt import compare, read_network, sweep

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    network = read_network(sys.argv[1], plugins=PLUGINS)
    where = {"workers": 2, "scheduler": sys.argv[2] or None}
    swept = sweep(network, GA(10), gamma=[0, 1], generations=1, **where)
    study = compare([GA(10)], [network], seeds=2, evaluations=20, **where)
    print(json.dumps([plan.total for plan in swept.plans] + [run.F[0][0] for run in study.runs]))
"""


@pytest.fixture(scope="module", params=["processes", "dask"])
def scheduler(request):
    if request.param == "processes":
        yield ""
        return
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address


def python(*words, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("place", ["script", "notebook"])
def test_from_python(place, scheduler, tmp_path):
    code = MOST + RULE + WORK
    (tmp_path / "script.py").write_text(code)
    # As in a notebook, code that is given with -c belongs to a __main__ that has no file.
    program = ["script.py"] if place == "script" else ["-c", code]
    totals = json.loads(python(*program, NETWORK, scheduler, folder=tmp_path))
    assert totals == pytest.approx([LIMITED] * 4)


def test_from_a_file_that_imports_its_neighbour(scheduler, tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/amounts.py").write_text(MOST)
    (tmp_path / "rules/limit.py").write_text("from amounts import most\n" + RULE)
    (tmp_path / "ga.toml").write_text('algorithm = "ga"\npop_size = 10')
    shared = ["--plugin", "rules/limit.py", "--algorithm", "ga.toml", "--workers", 2]
    shared += ["--scheduler", scheduler] if scheduler else []
    sweep = "sweep", NETWORK, "--gamma", "0,1", "--generations", 1, "--out", "sweep"
    compare = "compare", NETWORK, "--seeds", 2, "--evaluations", 20, "--out", "study"
    for command in sweep, compare:
        python("-m", "scn_opt", *command, *shared, folder=tmp_path)
    totals = [load_plan(folder).total for folder in (tmp_path / "sweep/plans").iterdir()]
    totals += [run.F[0][0] for run in load_study(tmp_path / "study").runs]
    assert totals == pytest.approx([LIMITED] * 4)
