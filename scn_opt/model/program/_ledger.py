"""What a program's columns cost. Objectives, caps and a solution's costs all come from here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model.graph._accounts import OPERATING
from scn_opt.model.graph._graph import Graph


class Charges(NamedTuple):
    """The costs and measures of the rules' own columns. A column may have several charges.

    Attributes:
        line: The cost line of each, or empty for a measure.
        amount: For one unit of the column, weighted by its period if it is money.
    """

    column: Array
    account: Array
    line: Array
    period: Array
    amount: Array

    @classmethod
    def joined(cls, parts: "list[Charges]") -> "Charges":
        """All of these together."""
        whole = np.zeros(0, int)
        nothing = cls(whole, whole, np.zeros(0, object), whole, np.zeros(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True))) if parts else nothing

    def only(self, chosen: Array) -> "Charges":
        """Some of them."""
        return Charges(*(part[chosen] for part in self))

    def paid(self, values: Array) -> "Charges":
        """What they come to at these values of the columns."""
        return self._replace(amount=self.amount * values[self.column])


@dataclass(frozen=True, eq=False)
class Ledger:
    """The graph's costs of goods, sites and operations, on their columns; and the rules' charges.

    Attributes:
        throughput, flow: The columns of each provider and of each arc.
        site_binary, operation_binary: For each site and each provider, its own binary's column, or
            a negative number.
    """

    graph: Graph
    throughput: Array
    flow: Array
    site_binary: Array
    operation_binary: Array
    charges: Charges

    def by_account(self, n_columns: int) -> Array:
        """By column and account, what one unit costs."""
        return self._assembled(lambda costs: costs, (n_columns, len(self.graph.accounts)))

    def weighted(self, weights: Array, n_columns: int) -> Array:
        """What one unit of each column adds to a weighted sum of the accounts."""
        return self._assembled(lambda costs: costs @ weights, (n_columns,))

    def _assembled(self, view: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
        """Each column's costs, as `view` makes them of rows of costs by account."""
        graph, charges = self.graph, self.charges
        costs, accounts = np.zeros(shape), np.eye(len(graph.accounts))
        np.add.at(costs, charges.column, view(accounts[charges.account] * charges.amount[:, None]))
        costs[self.throughput] = view(graph.unit_costs)
        costs[self.flow] = view(graph.arc_costs)
        for binary, amounts in (
            (self.site_binary, graph.site_costs),
            (self.operation_binary, np.outer(graph.fixed, accounts[OPERATING])),
        ):
            costs[binary[binary >= 0]] = view(amounts[binary >= 0])
        return costs

    @property
    def constant(self) -> Array:
        """By account, the costs of the sites that are open in any case."""
        return self.graph.forced @ self.graph.site_costs

    def renumbered(self, place: Array) -> "Ledger":
        """The ledger of a program in which each column has gone to this place."""

        def moved(columns: Array) -> Array:
            return np.where(columns >= 0, place[np.maximum(columns, 0)], columns)

        return replace(
            self,
            throughput=place[self.throughput],
            flow=place[self.flow],
            site_binary=moved(self.site_binary),
            operation_binary=moved(self.operation_binary),
            charges=self.charges._replace(column=place[self.charges.column]),
        )
