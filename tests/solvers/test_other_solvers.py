"""CBC, GLPK and HiGHS solve our exports to the known optima."""

import shutil
import subprocess
from math import inf

import pytest
from rule_networks import CASES, network_of, shop
from scipy import sparse

from scn_opt import export_model, read_network
from scn_opt.solvers._export import _one_sided
from scn_opt.solvers._model_files import NamedProgram, Variable, lp_lines, mps_lines
from support import exported_optimum, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(program, package, *words):
    if not shutil.which(program):
        pytest.skip(f"{program} is not on the path. Debian has it in {package}")
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


def cbc(path):
    solution = path.with_name("solution.txt")
    printed = run("cbc", "coinor-cbc", path, "solve", "solution", solution)
    assert "###" not in printed  # how it complains of an LP file
    status, *_, value = solution.read_text().splitlines()[0].split()
    assert status in ("Optimal", "Infeasible")
    return float(value) if status == "Optimal" else None


def glpk(path):
    solution = path.with_name("solution.txt")
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    printed = run("glpsol", "glpk-utils", form, path, "--write", solution)
    if "NO PRIMAL FEASIBLE SOLUTION" in printed:
        return None
    assert "OPTIMAL" in printed
    (summary,) = (line for line in solution.read_text().splitlines() if line.startswith("s "))
    return float(summary.split()[-1])


@pytest.fixture(params=[cbc, glpk, exported_optimum], ids=["cbc", "glpk", "highs"])
def optimum_of(request):
    return request.param


@pytest.fixture(params=["model.lp", "model.mps"])
def path(request, tmp_path):
    return tmp_path / request.param


@pytest.mark.parametrize(
    ("case", "objective", "best"),
    [
        ("loop-ab", "total", 10524.4178),
        ("loop-ab", "jobs", 311),
        ("loop-c", "total", 8666.837),
        ("loop-scenarios", "tail", 15515.4631),
    ],
)
@pytest.mark.slow
def test_stored_cases_have_the_optima_of_a_separate_milp(optimum_of, path, case, objective, best):
    export_model(read_network(CASES / case), path, objective=objective)
    sign = -1 if (objective, path.suffix) == ("jobs", ".mps") else 1
    assert optimum_of(path) == pytest.approx(sign * best, rel=1e-7)


@pytest.mark.parametrize(
    ("options", "best"),
    [
        ({}, 280),  # both open for 140, and ship 60 and 40. The relaxation opens 2/3 of South
        ({"open": ["South"]}, 280),
        ({"objective": "carbon"}, 0),
        ({"close": ["North", "South"]}, None),
    ],
)
def test_sites_open_whole_or_not_at_all(optimum_of, path, options, best):
    sites = {0: {"fixed_cost": 50, "capacity": 60}, 1: {"fixed_cost": 90, "capacity": 60}}
    export_model(network_of(shop(sites=sites)), path, **options)
    assert optimum_of(path) == pytest.approx(best)


def test_the_longest_names_are_read(optimum_of, path):
    north, south, town, tea, road, wet, dry = (f"{'long ' * 20}{number}" for number in range(7))
    tables = {
        "sites": rows("site role", (north, "supplier"), (south, "supplier"), (town, "customer")),
        "items": rows("item kind", (tea, "product")),
        "operations": rows("site item capacity", (north, tea, 60), (south, tea, 60)),
        "lanes": rows(
            "from to mode transport_cost", (north, town, road, 1), (south, town, road, 2)
        ),
        "demand": rows("customer item quantity", (town, tea, 100)),
        "scenarios": [wet, dry],
    }
    export_model(network_of(tables), path)
    assert optimum_of(path) == pytest.approx(60 + 2 * 40)


def test_every_kind_of_bound_is_read(optimum_of, path):
    """Each variable has a row of its own, and ends at the value in the comment."""
    columns = [
        (Variable("loose", 1, -inf, inf, False), -3, 8),  # -3
        (Variable("negative", 10, -inf, -1, False), -5, inf),  # -5
        (Variable("least", 100, 2, inf, False), -inf, 9),  # 2
        (Variable("count", -1000, 0, inf, True), 1, 4.5),  # 4
        (Variable("some", 10_000, 2, 7, True), 0.5, inf),  # 2
        (Variable("decided", 100_000, 1, 1, True), 0, inf),  # 1
    ]
    constraints, matrix = [], []
    for number, (_, low, high) in enumerate(columns):
        for constraint in _one_sided(f"row{number}", low, high):
            constraints.append(constraint)
            matrix.append([float(number == other) for other in range(len(columns))])
    program = NamedProgram([one for one, *_ in columns], constraints, sparse.csc_array(matrix))
    lines = lp_lines(program, maximize=False) if path.suffix == ".lp" else mps_lines(program)
    path.write_text("\n".join(lines) + "\n")
    assert optimum_of(path) == pytest.approx(-3 - 50 + 200 - 4000 + 20_000 + 100_000)
