"""What the package's other parts use of `scn_opt.problems`. None of it is public."""

from scn_opt.problems._decoders import COMPILED
from scn_opt.problems._nonlinear import (
    Nonlinear,
    all_accounts,
    constraints_in,
    counted_in,
    functions_in,
    instance_for,
    linear_goal,
    named,
    without_functions,
)
from scn_opt.problems._population import Quantities, quantities_by_future
from scn_opt.problems._problem import SCNProblem, instance_of, parts_of, problem_for
from scn_opt.problems._rounding import RoundingDecoder
from scn_opt.problems._site_problem import SiteProblem, designs_of, instance_and_goal_of, problem_on

__all__ = [
    "COMPILED",
    "Nonlinear",
    "Quantities",
    "RoundingDecoder",
    "SCNProblem",
    "SiteProblem",
    "all_accounts",
    "constraints_in",
    "counted_in",
    "designs_of",
    "functions_in",
    "instance_and_goal_of",
    "instance_for",
    "instance_of",
    "linear_goal",
    "named",
    "parts_of",
    "problem_for",
    "problem_on",
    "quantities_by_future",
    "without_functions",
]
