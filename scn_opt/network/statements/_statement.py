"""What users' rules say of a network with one future, as plain data.

Its columns are the network's own quantities and then the rules' variables, so it depends on no
formulation. The model inserts it into its program, and the checker evaluates it on a plan.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.expressions import Entries


@dataclass(frozen=True, eq=False)
class Variable:
    """A rule's own decisions, from 0 to `upper`, which is infinite where the rule gives none.

    Attributes:
        rule, line: The rule's name, and its line of code for the end of a message.
        columns: One for each entry.
        sites: For each entry, its row of the unrolled sites, or -1 if it names no site.
    """

    name: str
    rule: str
    line: str
    entries: Entries
    columns: Array
    sites: Array
    upper: Array
    binary: bool
    design: bool


@dataclass(frozen=True, eq=False)
class Requirement:
    """For each entry: matrix @ columns + constant >= 0, or == 0.

    Attributes:
        matrix: By entry and column. It is as wide as the statement.
        is_minimum: The entries that ask for goods to move, and so may fail if none do. A stress
            test waives them, and an outage lifts those at its site. No equation is one.
        sites: For each label that names a site, each entry's row of the unrolled sites.
    """

    name: str
    rule: str
    line: str
    entries: Entries
    matrix: sparse.csr_array
    constant: Array
    is_equation: bool
    is_minimum: Array
    sites: list[Array]


@dataclass(frozen=True, eq=False)
class Charge:
    """What a rule adds to a cost line, weighted by period, or to a measure, unweighted.

    Attributes:
        name: The line's or the measure's.
        account: The line's cost, or the measure's name again.
        columns, amounts: Distinct columns, and what one unit of each adds in the column's period.
        constant: What it adds in each period in any case.
    """

    name: str
    account: str
    rule: str
    line: str
    columns: Array
    amounts: Array
    constant: Array


@dataclass(frozen=True, eq=False)
class Statement:
    """All that the rules have written.

    Attributes:
        open, throughput, stock, flow: The columns for the rows of the unrolled sites, for those of
            operations (twice), and for the lane-items.
        period: Of each column. A variable without the label `period` is in the first.
        costs, measures: The charges. A measure that has a price is among the costs too.
        better: For each measure that a rule adds to, `lower` or `higher`.
    """

    open: slice
    throughput: slice
    stock: slice
    flow: slice
    period: Array
    variables: list[Variable] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    costs: list[Charge] = field(default_factory=list)
    measures: list[Charge] = field(default_factory=list)
    better: dict[str, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        """How many columns there are."""
        return len(self.period)

    @property
    def goods(self) -> slice:
        """The columns of throughput, stock and flow."""
        return slice(self.throughput.start, self.flow.stop)

    @property
    def is_binary(self) -> Array:
        """The columns that are 0 or 1."""
        chosen = np.zeros(self.width, bool)
        chosen[self.open] = True
        for variable in self.variables:
            chosen[variable.columns] = variable.binary
        return chosen

    @property
    def of_design(self) -> Array:
        """The columns that stay as they are when goods are re-routed."""
        chosen = np.zeros(self.width, bool)
        chosen[self.open] = True
        for variable in self.variables:
            chosen[variable.columns] = variable.design or variable.binary
        return chosen

    def of_rule(self, name: str) -> "Statement":
        """What one rule has written, over the same columns."""
        kinds = "variables", "requirements", "costs", "measures"
        parts: dict[str, Any] = {
            kind: [part for part in getattr(self, kind) if part.rule == name] for kind in kinds
        }
        return replace(self, **parts)

    def inequalities(self) -> tuple[sparse.csr_array, Array, Array]:
        """The rows as matrix @ columns + constant >= 0, and which are halves of equations."""
        halves = [
            (
                sign * required.matrix,
                sign * required.constant,
                np.full(len(required.constant), required.is_equation),
            )
            for required in self.requirements
            for sign in ((1, -1) if required.is_equation else (1,))
        ]
        halves.append((sparse.csr_array((0, self.width)), np.zeros(0), np.zeros(0, bool)))
        matrices, constants, in_equation = zip(*halves, strict=True)
        matrix = sparse.vstack(matrices, format="csr")
        return matrix, np.concatenate(constants), np.concatenate(in_equation)

    def rewarded(self) -> tuple[Array, Array]:
        """The columns that lower a cost or a measure, and those that raise a maximized one."""
        lowering, raising = np.zeros((2, self.width), bool)
        for charges, is_measure in (self.costs, False), (self.measures, True):
            for charge in charges:
                if is_measure and self.better[charge.name] == "higher":
                    raising[charge.columns[charge.amounts > 0]] = True
                else:
                    lowering[charge.columns[charge.amounts < 0]] = True
        return lowering, raising
