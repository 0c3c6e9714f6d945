"""The rules and a goal as one mixed-integer linear program (eq. 11-31)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt._errors import InputError
from scn_opt.model._accounts import OPERATING
from scn_opt.model._builder import Columns, Rows
from scn_opt.model._formulation import Decision, Formulation
from scn_opt.model._goal import Goal
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label, Shift
from scn_opt.model._objective import add_goal
from scn_opt.model._program import Program
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution, costs_by_period, leanest
from scn_opt.model.rules import rules_of
from scn_opt.network._network import has_two_stages


@dataclass(frozen=True, eq=False)
class Model:
    """Columns are throughputs, switches, the rules' others and, from `first_arc` on, flows.

    The switches are those of sites, then of operations, then of the rules. A *design* is a yes or
    no for each. Where a switch's number is expected, -1 stands for "always on".

    The rows flow <= most × gate make the relaxation tight but large, so they are kept apart: see
    `links`.

    Attributes:
        program: It is scaled. `unit`, `row_unit` and `objective_scale` say by what.
        compiled: Whether the compiled decoder keeps all the rules.
        throughput, switch, flow: The columns of each provider, switch and arc.
        site_switch: For each site, its switch.
        gate, arc_gate: For each provider and each arc, the switch that lets it send.
        parent: For each switch, its site's, if it is not that itself.
        switch_site, switch_label, switch_costs: Where each is, what it opens, and its costs.
        opens_site, by_rule: The switches of sites, and those that the rules have added.
        follows_flow: The switches that are on exactly if their arcs carry flow.
        switch_arcs: By switch and arc, whether the switch is on if the arc carries flow.
        decisions: The columns whose values a solution keeps, by name.
        counts: The rows that count a stage's open sites, with those sites' switches.
        linkable: The arcs whose link row is tighter than their provider's own row.
        column_labels, row_labels, shifts: As the rules gave them, with this program's columns.
    """

    graph: Graph
    goal: Goal
    program: Program
    unit: Array
    row_unit: Array
    objective_scale: float
    compiled: bool
    throughput: Array
    switch: Array
    flow: Array
    first_arc: int
    site_switch: Array
    gate: Array
    arc_gate: Array
    parent: Array
    switch_site: Array
    switch_label: list[str | None]
    switch_costs: Array
    opens_site: Array
    by_rule: Array
    follows_flow: Array
    switch_arcs: sparse.csc_array
    decisions: dict[str, Decision]
    row_kind: Array
    need_rows: Array
    counts: dict[int, Array]
    linkable: Array
    column_labels: list[tuple[Array, Label]]
    row_labels: list[tuple[Array, Label]]
    shifts: list[Shift]

    @property
    def n_switches(self) -> int:
        """How many switches there are."""
        return len(self.switch)

    @property
    def arc_most(self) -> Array:
        """The most that each arc can carry, in the program's scale."""
        return self.program.upper[self.first_arc :]

    def rows(self, *kinds: Rows) -> Array:
        """The rows of these kinds."""
        return np.flatnonzero(np.isin(self.row_kind, kinds))

    def columns(self, arcs: Array) -> Array:
        """The columns of a program that has the flows of these arcs only."""
        return np.append(np.arange(self.first_arc), self.flow[arcs])

    def cost(self, weights: Array) -> Array:
        """What one scaled unit of each column adds to a weighted sum of the accounts."""
        cost = np.zeros(len(self.unit))
        cost[self.throughput] = self.graph.unit_costs @ weights
        cost[self.flow] = self.graph.arc_costs @ weights
        cost[self.switch] = self.switch_costs @ weights
        for decision in self.decisions.values():
            cost[decision.columns] += decision.costs @ weights
        return cost * self.unit

    def links(self, arcs: Array, columns: Array, width: int) -> sparse.csr_array:
        """The rows flow - most × gate <= 0 for these arcs, whose flows are in `columns`."""
        indices = np.column_stack([self.switch[self.arc_gate[arcs]], columns]).ravel()
        values = np.column_stack([-self.arc_most[arcs], np.ones(len(arcs))]).ravel()
        return sparse.csr_array((values, indices, 2 * np.arange(len(arcs) + 1)), (len(arcs), width))

    def restricted(self, arcs: Array, linked: Array | None = None) -> Program:
        """The program with the flows of these arcs only, and link rows where `linked` is true."""
        program = self.program.only(self.columns(arcs))
        at = np.flatnonzero(self.linkable[arcs] & (False if linked is None else linked[arcs]))
        links = self.links(arcs[at], self.first_arc + at, len(program.cost))
        return program.with_rows(links, -np.inf, 0)

    def unscaled(self, program: Program, arcs: Array) -> Program:
        """A program that `restricted` gave for these arcs, in the tables' own units."""
        row_unit = np.append(self.row_unit, np.ones(len(program.low) - len(self.row_unit)))
        column_unit = self.unit[self.columns(arcs)]
        return program.scaled(1 / column_unit, 1 / row_unit, 1 / self.objective_scale)

    def may_open(self, design: Array) -> Array:
        """The providers that a design leaves open."""
        return np.append(design, True)[self.gate] & self.graph.usable

    def needed(self, design: Array) -> Array:
        """The needs that can arise under a design."""
        return self.graph.quantity + self.graph.uses @ self.may_open(design) > 0

    def passable(self, design: Array, arcs: Any = slice(None)) -> Array:
        """Which of these arcs have both ends open."""
        provider, need = self.graph.arc_provider[arcs], self.graph.arc_need[arcs]
        return self.may_open(design)[provider] & self.needed(design)[need]

    def design(self, solution: Solution) -> Array:
        """The switches that a solution has on."""
        on = np.zeros(self.n_switches + 1, bool)
        on[self.gate[solution.providers]] = on[self.site_switch[solution.sites]] = True
        if self.switch_arcs.nnz:
            on[self.switch_arcs[:, solution.arcs].indices] = True
        for name, values in solution.decisions.items():
            if np.isin(columns := self.decisions[name].columns, self.switch).all():
                on[columns - self.graph.n_providers] = values > 0.5
        return on[:-1]

    def solution(self, arcs: Array, values: Array) -> Solution:
        """From the scaled values of `columns(arcs)`. What is idle is closed, where it may be."""
        graph, design = self.graph, values[self.switch] > 0.5
        natural = values * self.unit[self.columns(arcs)]
        lean = leanest(
            graph, self.may_open(design), arcs, natural[self.first_arc :], self.decided(natural)
        )
        if self.compiled:  # no rule or objective has a use for an idle site
            return lean
        needed = self.design(replace(lean, decisions={}))
        design = np.where(self.opens_site | (self.by_rule & ~self.follows_flow), design, needed)
        natural[self.switch] = design = self._without_idle_sites(design, needed, arcs, values)
        sites = graph.forced | np.append(design, False)[self.site_switch]
        decisions = self.decided(natural)
        solution = replace(lean, sites=sites, decisions=decisions)
        chosen = design & self.by_rule
        further = [(self.switch_site[chosen], self.switch_costs[chosen])]
        for name, kept in self.decisions.items():
            if kept.least:
                decisions[name] = kept.least(graph, solution)
            further.append((kept.site, decisions[name][:, None] * kept.costs))
        by_period = costs_by_period(graph, solution, further)
        return replace(solution, costs=by_period.sum(axis=0), by_period=by_period)

    def decided(self, natural: Array) -> dict[str, Array]:
        """The rules' decisions, from the columns' values in the tables' own units."""
        return {name: natural[kept.columns] for name, kept in self.decisions.items()}

    def _without_idle_sites(
        self, design: Array, needed: Array, arcs: Array, values: Array
    ) -> Array:
        """Close each idle site, the dearest first, unless a row or an objective needs it."""
        idle = np.flatnonzero(self.opens_site & design & ~needed)
        if not len(idle):
            return design
        program, values = self.program.only(self.columns(arcs)), values.copy()
        rows = self.rows(Rows.RULE, Rows.MINIMUM, Rows.FLOOR, Rows.IN_FULL, Rows.DESIGN)

        def breach(on: Array) -> Array:
            values[self.switch] = on
            activity = program.matrix @ values
            return np.maximum(np.maximum(program.low - activity, activity - program.high), 0)[rows]

        before = breach(design)
        for site in idle[np.argsort(-self.switch_costs[idle, OPERATING], kind="stable")]:
            closing = design & (self.switch_site == self.switch_site[site])
            harmless = (self.goal.weights * (closing @ self.switch_costs) >= 0).all()
            if harmless and (breach(design & ~closing) <= before).all():
                design = design & ~closing
        return design


def build_model(graph: Graph, goal: Goal, without: Rule | None = None) -> Model:
    """Have each rule write itself, add the goal, and put the columns in order.

    `without` a rule it is a relaxation, whose solutions are no plans until they keep that rule too.
    """
    assert not has_two_stages(graph.network), "each future has a model of its own"
    refuse_endless_stock(graph, goal)
    rules = [rule for rule in rules_of(graph) if rule is not without]
    compiled = all(rule.compiled for rule in rules)
    # Under the compiled rules, opening matters only by its cost, and by `max_sites`.
    priced = not compiled or bool(goal.weights[OPERATING] or goal.cap_rows()[0][:, OPERATING].any())
    has_operations = sums(graph.site, graph.usable, graph.n_sites) > 0
    sites = graph.candidate & (not compiled or priced & has_operations & (graph.site_fixed > 0))
    operations = priced & graph.usable & (graph.fixed > 0)
    for rule in rules:
        operations |= rule.decided_operations(graph)
    draft = Formulation(graph, sites, operations)
    for rule in rules:
        rule.add(draft)
    cost, constant, scale = add_goal(draft, goal)

    order = np.argsort(draft.column_kind, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    program, row_unit, row_kind = draft.program(place)
    unit = draft.column_unit[order]
    program.cost, program.offset = cost[order] * unit / scale, constant / scale

    def numbered(columns: Array) -> Array:
        """The switches' numbers, with -1 for the constants."""
        return np.where(columns >= 0, place[columns] - graph.n_providers, -1)

    def joined(field: str) -> Array:
        return np.concatenate([getattr(block, field) for block in draft.all_switches])

    switch, gate = place[joined("columns")], numbered(draft.gate)
    carrier, arc = np.concatenate([block.arcs for block in draft.all_switches], axis=1)
    tighter = draft.upper[draft.flow] < 0.999 * graph.sent_most[graph.arc_provider]
    return Model(
        graph=graph,
        goal=goal,
        program=program,
        unit=unit,
        row_unit=row_unit,
        objective_scale=scale,
        compiled=compiled,
        throughput=place[draft.throughput],
        switch=switch,
        flow=place[draft.flow],
        first_arc=int(np.count_nonzero(draft.column_kind != Columns.FLOW)),
        site_switch=numbered(draft.site_open),
        gate=gate,
        arc_gate=gate[graph.arc_provider],
        parent=numbered(joined("parent")),
        switch_site=joined("site"),
        switch_label=[label for block in draft.all_switches for label in block.labels],
        switch_costs=joined("costs"),
        opens_site=np.arange(len(switch)) < sites.sum(),
        follows_flow=np.isin(np.arange(len(switch)), numbered(carrier)),
        by_rule=np.arange(len(switch)) >= sites.sum() + operations.sum(),
        switch_arcs=sparse.csc_array(
            (np.ones(len(arc), bool), (numbered(carrier), arc)), (len(switch), graph.n_arcs)
        ),
        decisions={
            name: replace(decision, columns=place[decision.columns])
            for name, decision in draft.decisions.items()
        },
        row_kind=row_kind,
        need_rows=draft.need_rows,
        counts={row: numbered(columns) for row, columns in draft.counts.items()},
        linkable=(gate[graph.arc_provider] >= 0) & tighter & (draft.upper[draft.flow] > 0),
        column_labels=[(place[columns], label) for columns, label in draft.column_labels],
        row_labels=draft.row_labels,
        shifts=[
            replace(shift, gate=np.where(shift.gate >= 0, place[shift.gate], shift.gate))
            for shift in draft.shifts
        ],
    )


def refuse_endless_stock(graph: Graph, goal: Goal) -> None:
    """Where more of a measure is asked for, and stock can earn it without end, no bound holds."""
    if len(graph.endless) and ((goal.weights < 0).any() or (goal.cap_rows()[0] < 0).any()):
        own = graph.endless[0]
        place = graph.named(graph.site[own], graph.item[own])
        raise InputError(
            f"{graph.table('operations').where(own, 'holding_cost')}: {place['site']} could pile "
            f"up {place['item']} without end, and each unit would add to "
            f"{' or '.join(graph.accounts.maximized)}. Give the site a storage, or the operation "
            "a capacity."
        )
