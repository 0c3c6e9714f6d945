"""Exact values and proven bounds for any program, beyond a solver's tolerances."""

from scn_opt.engine.proof._exact_lp import ExactLP
from scn_opt.engine.proof._proof import Standing, prove
from scn_opt.engine.proof._rates import rates

__all__ = ["ExactLP", "Standing", "prove", "rates"]
