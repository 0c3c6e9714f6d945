"""From flows that split customers to plans in which each has a single source."""

from scn_opt.engine.heuristics.sourcing._kernel import Assignment, anneal, annealing
from scn_opt.engine.heuristics.sourcing._sourcing import Sourcing

__all__ = ["Assignment", "Sourcing", "anneal", "annealing"]
