"""What the rules write into: columns, rows and costs, in the tables' own units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scn_opt._arrays import Array, power_of_two
from scn_opt.model._accounts import OPERATING
from scn_opt.model._builder import ALWAYS, NEVER, Builder, Columns, Rows
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._solution import Solution


@dataclass(frozen=True)
class Switches:
    """Some yes-or-no columns.

    Attributes:
        site, labels: The site that each belongs to, and what it opens there. None is the site.
        parent: The column that must be on for each to be, or ALWAYS.
        costs: By account, of having each on.
        arcs: Pairs of a switch's column and an arc. Such a switch is on exactly if one of its
            arcs carries flow.
    """

    columns: Array
    site: Array
    labels: Sequence[str | None]
    parent: Array
    costs: Array
    arcs: tuple[Array, Array]


@dataclass(frozen=True)
class Decision:
    """Columns of a rule's own, whose values a solution keeps.

    Attributes:
        site: The site, and so the period, in which each one's costs fall.
        costs: By account, of one unit of each. A switch's are with its `Switches`.
        least: For columns that only have to be large enough, the least that a solution needs.
            They are lowered to that, also where the objective does not care. Such columns belong
            to the design.
    """

    columns: Array
    site: Array
    costs: Array
    least: Callable[[Graph, Solution], Array] | None = None


class Formulation(Builder):
    """One network's program under construction.

    Attributes:
        unit: Of each item.
        throughput, flow: The columns of each provider and of each arc.
        site_open: For each site, its switch, or ALWAYS or NEVER.
        gate: For each provider, its own switch, or else its site's.
        need_rows, sent_rows: Each need's and each provider's balance. A rule may add terms.
        counts: The rows that count a stage's open sites, with those sites' switches.
    """

    def __init__(self, graph: Graph, decided_sites: Array, decided_operations: Array) -> None:
        """A site or operation that is not among those decided is open at will."""
        super().__init__()
        self.graph, self.unit = graph, graph.item_units()
        self.all_switches: list[Switches] = []
        self.decisions: dict[str, Decision] = {}
        self.counts: dict[int, Array] = {}

        unit = self.unit[graph.item]
        arc_most = np.minimum(graph.need_most[graph.arc_need], graph.sent_most[graph.arc_provider])
        label = Label("throughput", "providers", np.arange(graph.n_providers))
        self.throughput = self.columns(graph.provider_most, unit, Columns.THROUGHPUT, label)
        flows = Label("flow", "arcs", range(graph.n_arcs))
        self.flow = self.columns(arc_most, unit[graph.arc_provider], Columns.FLOW, flows)
        needs = Label("need", "needs", np.arange(graph.n_needs))
        self.need_rows = self.rows(
            graph.n_needs, graph.quantity, graph.quantity, self.unit[graph.need_item], label=needs
        )
        kind: Any = np.where(graph.buffered, Rows.RULE, Rows.PROVIDER)
        self.sent_rows = self.rows(
            graph.n_providers, 0, 0, unit, kind, label._replace(name="balance")
        )

        sites, own = np.flatnonzero(decided_sites), np.flatnonzero(decided_operations)
        self.site_open = np.where(graph.forced | graph.candidate, ALWAYS, NEVER)
        self.site_open[sites] = self.switches(sites, [None] * len(sites), graph.site_costs[sites])
        self.gate = np.where(graph.usable, self.site_open[graph.site], ALWAYS)
        items = graph.table("items")["item"][graph.item[own]]
        costs = graph.accounts.only(OPERATING, graph.fixed[own])
        self.gate[own] = self.switches(graph.site[own], items, costs)

    def switches(
        self,
        site: Array,
        labels: Any,
        costs: Array | None = None,
        arcs: tuple[Array, Array] | None = None,
    ) -> Array:
        """Add yes-or-no columns at these sites, each on only if its site is open.

        Args:
            arcs: Pairs of a place among these switches, and an arc. See `Switches`.
        """
        label = Label("open", "sites", site, labels)
        columns = self.columns(np.ones(len(site)), kind=Columns.SWITCH, label=label)
        costs = np.zeros((len(site), len(self.graph.accounts))) if costs is None else costs
        places, carried = arcs or (np.zeros(0, int), np.zeros(0, int))
        self.all_switches.append(
            Switches(
                columns, site, list(labels), self.site_open[site], costs, (columns[places], carried)
            )
        )
        return columns

    def keep(
        self, name: str, columns: Array, site: Array, costs: Any = 0, least: Any = None
    ) -> None:
        """Have solutions keep these columns' values, and count their costs. See `Decision`."""
        shape = len(columns), len(self.graph.accounts)
        self.decisions[name] = Decision(columns, site, np.broadcast_to(costs, shape), least)

    def load_rows(self, name: str, sites: Array, **bounds: Any) -> Array:
        """Add a row for each of these sites that holds its load, Σ capacity_use × throughput."""
        graph, row = self.graph, np.full(self.graph.n_sites, -1)
        label = Label(name, "sites", sites)
        row[sites] = self.rows(len(sites), unit=self.load_unit(sites), label=label, **bounds)
        members = np.flatnonzero(row[graph.site] >= 0)
        self.put(row[graph.site[members]], self.throughput[members], graph.capacity_use[members])
        return row[sites]

    def load_unit(self, sites: Array) -> Array:
        """A unit that suits these sites' loads."""
        return power_of_two(
            np.minimum(self.graph.load_most(), self.graph.site_capacity)[sites] / 100
        )

    def cost(self, weights: Array) -> tuple[Array, float]:
        """The weighted cost of a unit of each column, and of the sites that are open anyway."""
        graph, cost = self.graph, np.zeros(len(self.upper))
        cost[self.throughput], cost[self.flow] = (
            graph.unit_costs @ weights,
            graph.arc_costs @ weights,
        )
        for switches in self.all_switches:
            cost[switches.columns] = switches.costs @ weights
        for decision in self.decisions.values():
            cost[decision.columns] += decision.costs @ weights
        return cost, float(graph.forced @ graph.site_costs @ weights)

    def cost_unit(self, cost: Array) -> float:
        """A unit of money in which the usual costs of throughput and flow are about 8."""
        usual = np.append(self.throughput, self.flow[~self.graph.prohibitive])
        sizes = np.abs(cost[usual]) * self.column_unit[usual]
        sizes = sizes[sizes > 0] if sizes.any() else np.abs(cost[cost != 0]) / 1000
        return float(power_of_two(np.median(sizes) / 8)) if len(sizes) else 1.0
