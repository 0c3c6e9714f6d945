"""Pareto fronts."""

from scn_opt.analysis.front._archive import normalized
from scn_opt.analysis.front._files import FILES, write_front_files, write_numbered_plans
from scn_opt.analysis.front._front import Front, shown_marks
from scn_opt.analysis.front._pareto import DEFAULT_SECONDS, pareto

__all__ = [
    "DEFAULT_SECONDS",
    "FILES",
    "Front",
    "normalized",
    "pareto",
    "shown_marks",
    "write_front_files",
    "write_numbered_plans",
]
