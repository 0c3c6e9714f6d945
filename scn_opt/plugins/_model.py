"""What a plug-in is given: the model that a rule adds to, or a population of plans."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from scn_opt.expressions import Comparison, Expression


class RuleModel(ABC):
    """What a rule's `add` writes into. A rule is written for one period and one future.

    Attributes:
        open: 1 or 0 for each site but the customers. Its label is site.
        throughput: What each operation supplies, makes or receives. Its labels are site and item.
        stock: What each operation has in stock at the period's end, with the same labels.
        flow: What moves on each lane. Its labels are source, target, item and mode.
        delivered: What each demand row receives. Its labels are customer and item.
    """

    open: Expression
    throughput: Expression
    stock: Expression
    flow: Expression
    delivered: Expression

    @abstractmethod
    def table(self, name: str) -> Expression:
        """Data with the entry 1 for each row of a table, for `like` and for `.column`."""

    @abstractmethod
    def variable(
        self,
        name: str,
        like: Expression | None = None,
        binary: bool = False,
        upper: Any = inf,
        design: bool = False,
    ) -> Expression:
        """A new decision, at least 0, for each entry of `like`. Plans store it under its name.

        Args:
            like: Whose entries it has. Without it, there is one in each period.
            binary: Whether it is 0 or 1. With scenarios or recourse it must then be of the design.
            upper: The most that it can be: a number, or data. Without it, a bound is derived from
                the rule, and the rule is refused if none follows.
            design: Whether it is chosen before the future is known, and so is the same in all.
        """

    @abstractmethod
    def require(self, comparison: Comparison, name: str) -> object:
        """Have every plan keep a comparison, for each of its entries. Messages use the name."""

    @abstractmethod
    def cost(self, expression: Expression, line: str, under: str = "operating") -> None:
        """Add an expression's entries to a cost line, each weighted by its period.

        Args:
            line: One of our cost lines, or a new one.
            under: The line's cost: `transport`, `processing`, `operating` or `carbon`.
        """

    @abstractmethod
    def measure(
        self, name: str, expression: Expression, better: Literal["lower", "higher"] = "lower"
    ) -> None:
        """Add an expression's entries to a measure, which can then be an objective or a cap."""


@dataclass(frozen=True, eq=False)
class Plans:
    """A population of plans in one future. Each quantity's `.values` has a row for each plan.

    Attributes:
        open, throughput, stock, flow, delivered: As in a rule's `RuleModel`.
    """

    open: Expression
    throughput: Expression
    stock: Expression
    flow: Expression
    delivered: Expression

    def __len__(self) -> int:
        return self.open.entries.catalog.n_plans or 0
