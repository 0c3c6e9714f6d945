"""What the package's other parts use of `scn_opt.algorithms`. None of it is public."""

from scn_opt.algorithms._base import refuse_unknown_options, scores
from scn_opt.algorithms._budget import Budget
from scn_opt.algorithms._registry import AlgorithmSpec, algorithm_label, load_object, make_algorithm
from scn_opt.algorithms._search import Search

__all__ = [
    "AlgorithmSpec",
    "Budget",
    "Search",
    "algorithm_label",
    "load_object",
    "make_algorithm",
    "refuse_unknown_options",
    "scores",
]
