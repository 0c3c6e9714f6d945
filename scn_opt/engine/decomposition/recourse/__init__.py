"""The worst that can happen to one design within the budgets, found and proven."""

from scn_opt.engine.decomposition.recourse._recourse_lp import RecourseLP
from scn_opt.engine.decomposition.recourse._worst_case import WorstCase

__all__ = ["RecourseLP", "WorstCase"]
