"""All that the checker knows of one rule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine


@dataclass(frozen=True)
class CheckedRule:
    """A rule's violations, its costs, and its part of the LP in which a promise is tested.

    Attributes:
        violations: A sentence for each. It names the place, the period, and the rule by its column
            or table.
        cost_lines: What the plan pays under it.
        closed_lanes: With recourse, the lane-items that the design may not use, as a mask.
        reroute: With recourse, writes its rows and the rates of its costs into the LP. It has
            no default, since a promise would be confirmed without the rule. None says that it has
            no part there.
        of_design: Whether its violations are sought once, and not in each future.
    """

    violations: Callable[[Facts], Iterable[str]] = lambda facts: ()
    cost_lines: Callable[[Facts], Iterable[CostLine]] = lambda facts: ()
    closed_lanes: Callable[[Facts], Array] = lambda facts: np.zeros((), bool)
    reroute: Callable[[Facts, DraftLP], None] | None = field(kw_only=True)
    of_design: bool = False
