"""What a plan costs and earns: the sum of the rules' cost lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from scn_opt._arrays import Array
from scn_opt._sums import sum_in_order
from scn_opt._vocabulary import COSTS
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker.rules import RULES


@dataclass(frozen=True)
class CheckedAccounts:
    """A plan's costs and revenue as the checker works them out, with the periods' weights.

    Attributes:
        lines: The cost lines. Several rules may each have a part of one.
        revenue: Σ price × delivered.
        full_revenue: Σ price × planned demand.
        measure_scales: For each measure, the scale at which it is rounded in each period.
        of_totals: The amounts that follow from the totals of all futures, by name.
    """

    lines: Sequence[CostLine]
    revenue: float
    full_revenue: float
    measure_scales: dict[str, Array]
    of_totals: dict[str, float] = field(default_factory=dict)

    @cached_property
    def by_period(self) -> dict[str, Array]:
        """The four costs in each period, by name."""
        return {
            cost: np.sum([line.amounts for line in self.lines if line.under == cost], axis=0)
            for cost in COSTS
        }

    @property
    def by_line(self) -> dict[tuple[str, str], float]:
        """Each line's amount, by its name and its cost."""
        amounts: dict[tuple[str, str], float] = {}
        for line in self.lines:
            key = line.name, line.under
            amounts[key] = amounts.get(key, 0.0) + float(line.amounts.sum())
        return amounts

    @property
    def costs(self) -> dict[str, float]:
        """The four costs, by name."""
        return {name: float(amounts.sum()) for name, amounts in self.by_period.items()}

    @property
    def total(self) -> float:
        """The sum of the four costs."""
        return sum_in_order(self.costs.values())

    @property
    def amounts(self) -> dict[str, float]:
        """The plan's sums of money that a cap or an objective can name."""
        return self.costs | {"total": self.total} | self.of_totals

    def scales(self, name: str) -> Array:
        """In each period, the scale at which a comparison of this amount allows for rounding."""
        if name in self.measure_scales:
            return self.measure_scales[name]
        has_all = name == "total" or name in self.of_totals
        scales = np.zeros(len(self.lines[0].amounts))
        for line in self.lines:
            if has_all or line.under == name:
                scales += line.scale
        return scales

    def scale(self, name: str) -> float:
        """The scale at which this amount, summed over all periods, allows for rounding."""
        return float(self.scales(name).sum())

    def line_scale(self, cost: str) -> float:
        """The scale at which the lines under a cost are compared: that of the whole cost."""
        return max(abs(self.costs[cost]), self.scale(cost))


def accounts_of(facts: Facts) -> CheckedAccounts:
    """Cost a plan."""
    price = facts.tables["demand"]["price"]
    return CheckedAccounts(
        [line for rule in RULES for line in rule.cost_lines(facts)],
        revenue=float(weighted(facts, "demand", price * facts.delivered).sum()),
        full_revenue=float(weighted(facts, "demand", price * facts.planned).sum()),
        measure_scales=facts.measure_scales,
    )
