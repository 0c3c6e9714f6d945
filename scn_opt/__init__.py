"""Robust, closed-loop supply chain network design on pymoo.

The names here and in `scn_opt.algorithms`, `scn_opt.extend`, `scn_opt.problems` and
`scn_opt.report` are public. All other packages and modules are private, and change without notice.
"""

import logging
from importlib import import_module
from types import FunctionType
from typing import TYPE_CHECKING, Any

from scn_opt._checkpoints._earlier import install

if TYPE_CHECKING:
    from scn_opt._errors import InfeasibleError, InputError, NoPlanError
    from scn_opt.analysis.diff._diff import PlanDiff, diff_plans
    from scn_opt.analysis.front._front import Front
    from scn_opt.analysis.front._loading import load_front
    from scn_opt.analysis.front._pareto import pareto
    from scn_opt.analysis.stress._stress import StressResult, stress
    from scn_opt.analysis.study._compare import compare, load_study
    from scn_opt.analysis.study._study import Study
    from scn_opt.analysis.sweep._sweep import Sweep, sweep
    from scn_opt.network._files import read_network, write_network
    from scn_opt.network._network import Network
    from scn_opt.network.generators._benchmarks import read_benchmark
    from scn_opt.network.generators._paper import paper_network
    from scn_opt.network.generators._personalization import (
        Personalization,
        personalize,
        usage_degree,
    )
    from scn_opt.plan._checker import PlanCheck
    from scn_opt.plan._loading import load_plan
    from scn_opt.plan._plan import Plan
    from scn_opt.problems._problem import SCNProblem
    from scn_opt.problems._site_problem import SiteProblem
    from scn_opt.solvers._check import check_plan
    from scn_opt.solvers._export import export_model
    from scn_opt.solvers._sampling import BestPlans
    from scn_opt.solvers._solve import solve
    from scn_opt.solvers.search._site_search import SiteSearch

# Each name is imported when it is first used, so that `--help` and solver processes start at once.
_MODULES = {
    "scn_opt._errors": "InfeasibleError InputError NoPlanError",
    "scn_opt.analysis.study._compare": "compare load_study",
    "scn_opt.analysis.diff._diff": "PlanDiff diff_plans",
    "scn_opt.analysis.front._front": "Front",
    "scn_opt.analysis.front._loading": "load_front",
    "scn_opt.analysis.front._pareto": "pareto",
    "scn_opt.analysis.stress._stress": "StressResult stress",
    "scn_opt.analysis.study._study": "Study",
    "scn_opt.analysis.sweep._sweep": "Sweep sweep",
    "scn_opt.network.generators._benchmarks": "read_benchmark",
    "scn_opt.network._files": "read_network write_network",
    "scn_opt.plan._loading": "load_plan",
    "scn_opt.plan._checker": "PlanCheck",
    "scn_opt.solvers._check": "check_plan",
    "scn_opt.solvers._export": "export_model",
    "scn_opt.network._network": "Network",
    "scn_opt.network.generators._paper": "paper_network",
    "scn_opt.network.generators._personalization": "Personalization personalize usage_degree",
    "scn_opt.plan._plan": "Plan",
    "scn_opt.problems._problem": "SCNProblem",
    "scn_opt.problems._site_problem": "SiteProblem",
    "scn_opt.solvers._sampling": "BestPlans",
    "scn_opt.solvers.search._site_search": "SiteSearch",
    "scn_opt.solvers._solve": "solve",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "BestPlans", "Front", "InfeasibleError", "InputError", "Network", "NoPlanError",
    "Personalization", "Plan", "PlanCheck", "PlanDiff", "SCNProblem", "SiteProblem", "SiteSearch",
    "StressResult", "Study", "Sweep", "check_plan", "compare", "diff_plans", "export_model",
    "load_front", "load_plan", "load_study", "paper_network", "pareto", "personalize",
    "read_benchmark", "read_network", "solve", "stress", "sweep", "usage_degree", "write_network",
]  # fmt: skip

install()
logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scn_opt' has no attribute {name!r}")
    found = getattr(import_module(_HOMES[name]), name)
    if isinstance(found, FunctionType):
        found.__module__ = __name__  # by which it is pickled
    return found


def __dir__() -> list[str]:
    return [*globals(), *__all__]
