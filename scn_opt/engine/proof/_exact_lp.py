"""An LP's values, which keep the rows within HiGHS's tolerances, made to keep them exactly.

The tolerances hide a small need beside a large one, and a capacity that is missed by a little. So
each row is tested against its own size, and where one fails the LP is solved again by `refine`.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import Highs, LPStatus
from scn_opt.engine.proof._certificates import ACCURACY, may_be_cheaper, misses
from scn_opt.engine.proof._refinement import refine
from scn_opt.model import Program

Units = tuple[Array, Array, float]  # what one of each column, each row and the objective stands for


def exact_values(
    program: Program,
    values: Array | None,
    clock: Clock,
    units: Units | None = None,
    duals: Array | None = None,
    accuracy: float = ACCURACY,
) -> Array | None:
    """Values that keep every row of a scaled LP. None if there are none, or time ran out.

    Args:
        values: A solver's, if it found any. They are returned if they pass the tests.
        units: With these the LP is refined in the tables' own units, where that does best.
        duals: With these the values are also tested for being the cheapest.
        accuracy: The share of its own terms by which a row may be missed.
    """
    if values is not None and misses(program, values, accuracy).any():
        values = None
    if values is not None and (duals is None or not may_be_cheaper(program, values, duals)):
        return values
    if not len(program.cost):
        return values
    if units is not None:
        program = program.scaled(1 / units[0], 1 / units[1], 1 / units[2])
    if (refined := refine(program, clock).values) is None:
        return None if clock.over() else values
    return refined if units is None else refined / units[0]


class ExactLP:
    """An LP that is warm-started from each solve to the next, and gives `exact_values`.

    Attributes:
        status, duals: What HiGHS found in the last solve. The duals are 0 if it found no optimum.
    """

    def __init__(
        self,
        program: Program,
        units: Units | None = None,
        *,
        accuracy: float = ACCURACY,
        tests_cost: bool = True,
        options: Mapping[str, Any] = {},
    ) -> None:
        """Set up the LP. `units` and `accuracy` are those of `exact_values`.

        Args:
            tests_cost: Whether the values are also tested for being the cheapest.
            options: Those of HiGHS.
        """
        self._program, self._units, self._options = program, units, options
        self._accuracy, self._tests_cost = accuracy, tests_cost
        self.status, self.duals = LPStatus.OUT_OF_TIME, np.zeros(len(program.row_lower))

    @cached_property
    def highs(self) -> Highs:
        """The solver, in which the caller changes bounds, and may add columns that it fixes."""
        return Highs(self._program.arguments(), presolve="off", **self._options)

    def solve(
        self, program: Program, clock: Clock, trusts_infeasible: bool = False
    ) -> Array | None:
        """The columns' best values. None if there are none, or time ran out.

        Args:
            program: The LP as `highs` now has it, with any added columns moved into its sides.
            trusts_infeasible: Whether HiGHS's word will do, since nothing is proven by it.
        """
        values: Array | None = np.zeros(0)
        self.duals = np.zeros(len(program.row_lower))
        if width := len(program.cost):
            self.status, values = self.highs.solve(clock.over), None
            if self.status is LPStatus.OPTIMAL and (solution := self.highs.solution()):
                values, self.duals = program.cleaned(solution[0][:width]), solution[1]
            if self.status is LPStatus.INFEASIBLE and trusts_infeasible:
                return None
        duals = self.duals if self._tests_cost else None
        return exact_values(program, values, clock, self._units, duals, self._accuracy)
