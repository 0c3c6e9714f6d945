"""The rules and a goal as one mixed-integer linear program (eq. 11-31)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked, sums
from scn_opt._errors import InputError
from scn_opt.model._captions import Captions
from scn_opt.model.graph._accounts import OPERATING
from scn_opt.model.graph._beyond import beyond_bounds
from scn_opt.model.graph._goal import Goal
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._builder import Columns
from scn_opt.model.program._declared import Decision
from scn_opt.model.program._formulation import Formulation
from scn_opt.model.program._ledger import Ledger
from scn_opt.model.program._objective import add_goal
from scn_opt.model.program._program import Program, ScaledProgram
from scn_opt.model.program._solution import Solution, costed, leanest
from scn_opt.network import has_two_stages
from scn_opt.rules import BuiltInRule, Rows


@dataclass(frozen=True, eq=False)
class Model(ScaledProgram):
    """Columns are throughputs, binaries, the rules' others and, from `first_arc` on, flows.

    The binaries are those of sites, then of operations, then of the rules. A *design* is a yes or
    no for each. Where a binary's number is expected, -1 stands for "always on".

    The rows flow <= upper × opening make the relaxation tight but large, so they are kept apart:
    see `links`.

    Attributes:
        minds_openings: Whether any of its rules cares what is open beyond what goods pass through.
            If none does, opening a site breaks no rule, and flows alone make a solution.
        ledger: What its columns cost.
        throughput, binary, flow: The columns of each provider, binary and arc.
        stock, undelivered: The columns of each provider and demand row, or a negative number.
        site_binary: For each site, its binary.
        opening, arc_opening: For each provider and each arc, the binary that lets it send.
        parent: For each binary, its site's, if it is not that itself.
        binary_site, binary_label: Where each is, and what it opens.
        opens_site, by_rule: The binaries of sites, and those that the rules have added.
        follows_flow: The binaries that are on exactly if their arcs carry flow.
        binary_arcs: By binary and arc, whether the binary is on if the arc carries flow.
        decisions: The rules' variables whose values a solution keeps, by name.
        lifts: Pairs of a site and a row that has no lower side while that site is out.
        counts: The rows that count an echelon's open sites, with those sites' binaries.
        linkable: The arcs whose link row is tighter than their provider's own row.
    """

    graph: Graph
    goal: Goal
    minds_openings: bool
    ledger: Ledger
    throughput: Array
    binary: Array
    flow: Array
    stock: Array
    undelivered: Array
    first_arc: int
    site_binary: Array
    opening: Array
    arc_opening: Array
    parent: Array
    binary_site: Array
    binary_label: list[str | None]
    opens_site: Array
    by_rule: Array
    follows_flow: Array
    binary_arcs: sparse.csc_array
    decisions: dict[str, Decision]
    row_kind: Array
    need_rows: Array
    counts: dict[int, Array]
    linkable: Array
    lifts: Array
    captions: Captions

    @property
    def opening_is_harmless(self) -> bool:
        """Whether a design that has flows still has them with more binaries on."""
        return not self.minds_openings and not self.graph.limited.any()

    @cached_property
    def binary_costs(self) -> Array:
        """By binary and account, the cost of having it on."""
        return self.ledger.by_account(len(self.unit))[self.binary]

    @property
    def n_binaries(self) -> int:
        """How many binaries there are."""
        return len(self.binary)

    @property
    def arc_upper(self) -> Array:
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
        return self.ledger.weighted(weights, len(self.unit)) * self.unit

    def links(self, arcs: Array, columns: Array, width: int) -> sparse.csr_array:
        """The rows flow - upper × opening <= 0 for these arcs, whose flows are in `columns`."""
        indices = np.column_stack([self.binary[self.arc_opening[arcs]], columns]).ravel()
        values = np.column_stack([-self.arc_upper[arcs], np.ones(len(arcs))]).ravel()
        return sparse.csr_array((values, indices, 2 * np.arange(len(arcs) + 1)), (len(arcs), width))

    def restricted(self, arcs: Array, linked: Array | None = None) -> Program:
        """The program with the flows of these arcs only, and link rows where `linked` is true."""
        program = self.program.only(self.columns(arcs))
        at = np.flatnonzero(self.linkable[arcs] & (False if linked is None else linked[arcs]))
        links = self.links(arcs[at], self.first_arc + at, len(program.cost))
        return program.with_rows(links, -np.inf, 0)

    def unscaled(self, program: Program, arcs: Array) -> Program:
        """A program that `restricted` gave for these arcs, in the tables' own units."""
        row_unit = np.append(self.row_unit, np.ones(len(program.row_lower) - len(self.row_unit)))
        column_unit = self.unit[self.columns(arcs)]
        return program.scaled(1 / column_unit, 1 / row_unit, 1 / self.objective_scale)

    def may_open(self, design: Array) -> Array:
        """The providers that a design leaves open."""
        return picked(design.astype(bool), self.opening, True) & self.graph.usable

    def needed(self, design: Array) -> Array:
        """The needs that can arise under a design."""
        return self.graph.quantity + self.graph.uses @ self.may_open(design) > 0

    def passable(self, design: Array, arcs: Any = slice(None)) -> Array:
        """Which of these arcs have both ends open."""
        provider, need = self.graph.arc_provider[arcs], self.graph.arc_need[arcs]
        return self.may_open(design)[provider] & self.needed(design)[need]

    def design(self, solution: Solution) -> Array:
        """The binaries that a solution has on."""
        on = np.zeros(self.n_binaries + 1, bool)
        on[self.opening[solution.providers]] = on[self.site_binary[solution.sites]] = True
        if self.binary_arcs.nnz:
            on[self.binary_arcs[:, solution.arcs].indices] = True
        for name, values in solution.decisions.items():
            if np.isin(columns := self.decisions[name].columns, self.binary).all():
                on[columns - self.graph.n_providers] = values > 0.5
        return on[:-1]

    def solution(self, arcs: Array, values: Array) -> Solution:
        """From the scaled values of `columns(arcs)`. What is idle is closed, where it may be."""
        graph, design = self.graph, values[self.binary] > 0.5
        natural = values * self.unit[self.columns(arcs)]
        lean = self.lean(self.may_open(design), arcs, natural)
        if not self.minds_openings and not self.decisions:
            return lean
        needed = self.design(replace(lean, decisions={}))
        design = np.where(self.opens_site | (self.by_rule & ~self.follows_flow), design, needed)
        natural[self.binary] = design = self._without_idle_sites(design, needed, arcs, values)
        sites = graph.forced | picked(design, self.site_binary, False)
        solution = replace(lean, sites=sites, decisions=self.decided(natural))
        for decision in self.decisions.values():
            if decision.least:
                natural[decision.columns] = decision.least(graph, solution)
        solution = replace(solution, decisions=self.decided(natural))
        return costed(graph, solution, self.ledger.charges.paid(natural))

    def lean(self, may_open: Array, arcs: Array, natural: Array) -> Solution:
        """`leanest`, from the values of `columns(arcs)` in the tables' own units."""
        flows, stock, handled = natural[self.first_arc :][: len(arcs)], None, None
        if self.graph.stocked.any():
            stock = np.where(self.stock >= 0, natural[np.maximum(self.stock, 0)], 0)
            handled = natural[self.throughput]
        lean = leanest(self.graph, may_open, arcs, flows, stock, handled)
        return replace(lean, decisions=self.decided(natural))

    def decided(self, natural: Array) -> dict[str, Array]:
        """The rules' variables, from the columns' values in the tables' own units."""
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
            values[self.binary] = on
            activity = program.matrix @ values
            return np.maximum(
                np.maximum(program.row_lower - activity, activity - program.row_upper), 0
            )[rows]

        before = breach(design)
        for site in idle[np.argsort(-self.binary_costs[idle, OPERATING], kind="stable")]:
            closing = design & (self.parent == site)
            closing[site] = True
            saved = closing @ self.binary_costs
            harmless = (self.goal.weights * saved >= 0).all()
            if harmless and (breach(design & ~closing) <= before).all():
                design = design & ~closing
        return design


def build_model(graph: Graph, goal: Goal, without: BuiltInRule | None = None) -> Model:
    """Have each rule write itself, add the goal, and put the columns in order.

    `without` a rule it is a relaxation, whose solutions are no plans until they keep that rule too.
    """
    assert not has_two_stages(graph.network), "each future has a model of its own"
    refuse_endless_stock(graph, goal)
    rules = [rule for rule in graph.rules if rule is not without]
    minds_openings = any(rule.minds_openings for rule in rules)
    # If no rule minds it, opening matters only by its cost, and by `max_sites`.
    is_capped = goal.cap_rows()[0][:, OPERATING].any()
    priced = minds_openings or bool(goal.weights[OPERATING] or is_capped)
    has_operations = sums(graph.site, graph.usable, graph.n_sites) > 0
    sites = graph.candidate & (minds_openings or priced & has_operations & (graph.site_fixed > 0))
    operations = priced & graph.usable & (graph.fixed > 0)
    for rule in rules:
        operations |= rule.decided_operations(graph)
    draft = Formulation(graph, sites, operations)
    for rule in rules:
        rule.add(draft)
    objective = add_goal(draft, goal)

    place = np.empty(len(draft.upper), int)
    place[np.argsort(draft.column_kind, kind="stable")] = np.arange(len(place))
    scaled, row_kind = draft.finished(place, *objective)
    ledger = draft.ledger.renumbered(place)

    def placed(columns: Array) -> Array:
        """The columns' places in the program, with -1 for the constants."""
        return np.where(columns >= 0, place[np.maximum(columns, 0)], -1)

    def numbered(columns: Array) -> Array:
        """The binaries' numbers, with -1 for the constants."""
        return np.maximum(placed(columns) - graph.n_providers, -1)

    def joined(field: str) -> Array:
        return np.concatenate([getattr(block, field) for block in draft.all_binaries])

    binary, opening = place[joined("columns")], numbered(draft.opening)
    carrier, arc = np.concatenate([block.arcs for block in draft.all_binaries], axis=1)
    tighter = draft.flow_upper < 0.999 * graph.sent_upper[graph.arc_provider]
    return Model(
        **vars(scaled),
        graph=graph,
        goal=goal,
        minds_openings=minds_openings,
        ledger=ledger,
        throughput=ledger.throughput,
        binary=binary,
        flow=ledger.flow,
        stock=placed(draft.binaries_of(draft.stock)),
        undelivered=placed(draft.binaries_of(draft.undelivered)),
        first_arc=int(np.count_nonzero(draft.column_kind != Columns.FLOW)),
        site_binary=numbered(draft.site_open),
        opening=opening,
        arc_opening=opening[graph.arc_provider],
        parent=numbered(joined("parent")),
        binary_site=joined("site"),
        binary_label=[label for block in draft.all_binaries for label in block.labels],
        opens_site=np.arange(len(binary)) < sites.sum(),
        follows_flow=np.isin(np.arange(len(binary)), numbered(carrier)),
        by_rule=np.arange(len(binary)) >= sites.sum() + operations.sum(),
        binary_arcs=sparse.csc_array(
            (np.ones(len(arc), bool), (numbered(carrier), arc)), (len(binary), graph.n_arcs)
        ),
        decisions={
            name: replace(decision, columns=place[decision.columns])
            for name, decision in draft.decisions.items()
        },
        row_kind=row_kind,
        need_rows=draft.need_rows.rows,
        counts={row: numbered(columns) for row, columns in draft.counts.items()},
        linkable=(opening[graph.arc_provider] >= 0) & tighter & (draft.flow_upper > 0),
        lifts=np.concatenate([np.zeros((2, 0), int), *draft.lifts], axis=1),
        captions=draft.captions.renumbered(place),
    )


def refuse_endless_stock(graph: Graph, goal: Goal) -> None:
    """Where stock can earn a measure or a plug-in's reward without end, no bound holds."""
    if graph.final_stock.is_assumed.any():
        beyond_bounds(graph, goal)
    endless = graph.final_stock.endless
    if len(endless) and ((goal.weights < 0).any() or (goal.cap_rows()[0] < 0).any()):
        keeper = endless[0]
        place = graph.named(graph.site[keeper], graph.item[keeper])
        raise InputError(
            f"{graph.table('operations').where(keeper, 'holding_cost')}: {place['site']} could "
            f"pile up {place['item']} without end, and each unit would add to "
            f"{' or '.join(graph.accounts.maximized)}. Give the site a storage, or the operation "
            "a capacity."
        )
