"""`solve`, and a folder for each of its jobs."""

from scn_opt.solvers._check import check_plan
from scn_opt.solvers._export import export_model
from scn_opt.solvers._finish import bounded_plan, from_plans
from scn_opt.solvers._options import Progress, SearchOptions, checked_limit
from scn_opt.solvers._preparing import prepare
from scn_opt.solvers._rule_data import rules_that_read
from scn_opt.solvers._solve import DEFAULT_SECONDS, built_in_method, solve
from scn_opt.solvers.diagnosis._explanation import no_plan
from scn_opt.solvers.diagnosis._rejection import all_rejected, plugins_at_fault
from scn_opt.solvers.search._auto import auto
from scn_opt.solvers.search._evolve import evolve
from scn_opt.solvers.search._function_search import FunctionSearch
from scn_opt.solvers.search._hybrid import Hybrid, has_few_arcs
from scn_opt.solvers.search._metaheuristic import with_bound

__all__ = [
    "DEFAULT_SECONDS",
    "FunctionSearch",
    "Hybrid",
    "Progress",
    "SearchOptions",
    "all_rejected",
    "auto",
    "bounded_plan",
    "built_in_method",
    "check_plan",
    "checked_limit",
    "evolve",
    "export_model",
    "from_plans",
    "has_few_arcs",
    "no_plan",
    "plugins_at_fault",
    "prepare",
    "rules_that_read",
    "solve",
    "with_bound",
]
