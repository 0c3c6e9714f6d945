"""The exact methods, each with the networks that it supports."""

from scn_opt.engine.methods._exact import solve_exactly
from scn_opt.engine.methods._ideal import around_ideal
from scn_opt.engine.methods._methods import (
    BRANCH_AND_BOUND,
    EXACT_METHODS,
    ExactMethod,
    Run,
    exact_method,
    prove_best,
    rerouted,
    routed_stages,
)

__all__ = [
    "BRANCH_AND_BOUND",
    "EXACT_METHODS",
    "ExactMethod",
    "Run",
    "around_ideal",
    "exact_method",
    "prove_best",
    "rerouted",
    "routed_stages",
    "solve_exactly",
]
