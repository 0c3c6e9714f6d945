"""What one of our own rules consists of, beyond what a user's rule has."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plugins import Column, Table

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution
    from scn_opt.plan import Plan, Row
    from scn_opt.rules._restrictions import Restriction


class Rows(enum.IntEnum):
    """What rows are for. By this the solvers and `stress` know what to do with any rule's.

    `Formulation.require` works it out. Only `GUIDE`, `NESTING` and `PROVIDER` are ever given.
    """

    RULE = enum.auto()
    MINIMUM = enum.auto()  # asks for enough flow, so it is waived when demand may fall
    IN_FULL = enum.auto()  # its lower side follows from the balances, unless a need goes short
    DESIGN = enum.auto()  # holds binaries only, so it can be tested without an LP
    GUIDE = enum.auto()  # the same, and follows from the other rows
    NESTING = enum.auto()  # a binary is on only if its parent is
    PROVIDER = enum.auto()  # a provider's own, which the Lagrangian bound keeps
    AUXILIARY = enum.auto()  # holds columns that a solution does not keep
    FLOOR = enum.auto()  # a minimum of the whole network, which no site's outage lifts


class Surplus(NamedTuple):
    """What a rule can make worth moving beyond what demand takes, which then ends in stock.

    Each field is one value, or one for each provider.

    Attributes:
        forced: The most that the rule can need a provider to handle, send or keep.
        unknown: Whether it can need or reward more than that.
        earning: Whether a provider's goods add to a measure of which more is better.
        max_throughput, max_stock: Limits that the rule itself sets.
    """

    forced: Any = 0.0
    unknown: Any = False
    earning: Any = False
    max_throughput: Any = np.inf
    max_stock: Any = np.inf


@dataclass(frozen=True)
class Draft:
    """A plan that is being written.

    Attributes:
        open_sites: Each open site's row, by the site's number.
        fields: Further fields of the `Plan`.
    """

    open_sites: dict[int, Row]
    fields: dict[str, Any]

    def limit_capacity(self, site: int, limit: float) -> None:
        """Lower the capacity that the plan states for a site."""
        stated = self.open_sites[site]["capacity"]
        self.open_sites[site]["capacity"] = float(limit if stated is None else min(stated, limit))


class BuiltInRule:
    """Like a user's rule, but it may read the graph, and tell the solvers what makes them faster.

    Only `add` is needed. Whatever else is left out, no claim becomes wrong.

    Attributes:
        columns, tables: What it adds to a network. A column gets only aliases that state the rule,
            since people keep columns such as "Distance" or "Region" for their own information.
        results: The columns that it adds to a plan's tables. One of `open_sites` is shown beside
            its site's name, and a report gives its description as a note.
        stored_since: The first format of plans that holds its results. From 4 on, all do.
        kept_by_decoder: Whether the compiled decoder keeps it. If not, `SCNProblem` decodes by LP.
        minds_openings: False if no plan needs an idle site for it, and none breaks it by opening
            one more. If that holds of all rules, a site without a fixed cost needs no binary.
    """

    columns: Sequence[Column] = ()
    tables: Sequence[Table] = ()
    results: Sequence[Column] = ()
    stored_since = 4
    kept_by_decoder = False
    minds_openings = True

    @property
    def name(self) -> str:
        """What messages call it."""
        return type(self).__name__

    def applies(self, graph: CostedStructure) -> Any:
        """Whether a network has any use for it. If not, nothing else here is called."""
        return True

    def add(self, model: Formulation) -> None:
        """Write its variables, requirements and costs."""

    def surplus(self, graph: CostedStructure) -> Surplus:
        """What it can force or reward. The bounds on all columns follow from this and demand."""
        return Surplus(unknown=True)

    def decided_operations(self, graph: Graph) -> Array:
        """The providers that need a binary of their own for it."""
        return np.zeros(graph.n_providers, bool)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterable[Restriction]:
        """How it is named and lifted as a cause of infeasibility.

        Args:
            short: A solution in which the least goes short, if there is one.
        """
        return ()

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Write into a plan what a solution has decided for it."""

    def recall(self, graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
        """Read from a plan those of its variables that belong to the design, by name."""
        return {}


class Limit(BuiltInRule):
    """A rule that a plan still keeps, at no higher cost, if its final stock is never made."""

    def surplus(self, graph: CostedStructure) -> Surplus:
        """Nothing."""
        return Surplus()
