"""What our own rules write into: variables, requirements and costs, as labelled expressions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array, power_of_two, sums
from scn_opt._vocabulary import COSTS
from scn_opt.expressions import PERIOD, Comparison, Entries, Expression, Terms, data, decisions
from scn_opt.model._captions import ALWAYS, DEMAND, NEVER, Caption
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._builder import Builder, Columns
from scn_opt.model.program._declared import Binaries, Decision, Required
from scn_opt.model.program._ledger import Charges, Ledger
from scn_opt.rules import Rows


class Formulation(Builder):
    """One network's program under construction.

    It takes what a user's rule writes, and some hints besides. Its quantities have the graph's
    entries, so that any of the graph's arrays can stand in a formula.

    Attributes:
        open: For each site. It is a constant where that is no decision.
        operation_open: For each provider, its own binary, or else its site's.
        throughput, stock: For each provider.
        flow: For each arc.
        undelivered: For each demand row.
        providers, needs: Their entries.
        variables: The rules' variables, by name.
        unit: Of each item.
        need_rows, sent_rows: Each need's and each provider's balance. A rule may add terms.
        counts: The rows that count an echelon's open sites, with those sites' binaries.
        lifts: Pairs of sites and of the minimums that are lifted while they are out.
    """

    need_rows: Required
    sent_rows: Required

    def __init__(self, graph: Graph, decided_sites: Array, decided_operations: Array) -> None:
        """A site or operation that is not among those decided is open at will."""
        super().__init__()
        self.graph, catalog = graph, graph.catalog
        self.unit = graph.item_units()
        self.all_binaries: list[Binaries] = []
        self.decisions: dict[str, Decision] = {}
        self.variables: dict[str, Expression] = {}
        self.counts: dict[int, Array] = {}
        self.lifts: list[tuple[Array, Array]] = []
        self._charges: list[Charges] = []

        self.providers = catalog.at_sites(graph.site, graph.item)
        self.needs = catalog.at_sites(graph.need_site, graph.need_item)
        unit, caption = self.unit[graph.item], Caption("throughput", self.providers)
        columns = self.columns(graph.provider_upper, unit, Columns.THROUGHPUT, caption)
        self.throughput = decisions(self.providers, columns)
        arcs = catalog.lane_items().take(graph.arc_lane)
        upper = np.minimum(graph.need_upper[graph.arc_need], graph.sent_upper[graph.arc_provider])
        columns = self.columns(upper, unit[graph.arc_provider], Columns.FLOW, Caption("flow", arcs))
        self.flow = decisions(arcs, columns)
        self.stock = decisions(self.providers, np.full(graph.n_providers, NEVER))
        self.undelivered = decisions(catalog.rows("demand"), np.full(len(graph.planned), NEVER))

        sites, operations = np.flatnonzero(decided_sites), np.flatnonzero(decided_operations)
        self.site_open = np.where(graph.forced | graph.candidate, ALWAYS, NEVER)
        self.site_open[sites] = self._binaries(sites, [None] * len(sites), self.site_open[sites])
        self.open = decisions(catalog.rows("sites"), self.site_open, self.site_open == ALWAYS)
        self._own_binary = np.full(graph.n_providers, NEVER)
        items, sites = graph.table("items")["item"][graph.item[operations]], graph.site[operations]
        self._own_binary[operations] = self._binaries(sites, items, self.site_open[sites])
        self.opening = np.where(graph.usable, self.site_open[graph.site], ALWAYS)
        self.opening[operations] = self._own_binary[operations]
        self.operation_open = decisions(self.providers, self.opening, self.opening == ALWAYS)

    # What every rule can do.

    def table(self, name: str) -> Expression:
        """Data with the entry 1 for each row of an unrolled table."""
        return data(self.graph.catalog.rows(name), 1.0)

    def variable(
        self,
        name: str,
        like: Expression,
        upper: Any,
        design: bool = False,
        unit: Any = None,
        **hints: Any,
    ) -> Expression:
        """A new continuous decision from 0 to `upper` for each entry of `like`.

        Args:
            unit: By default that of each entry's item, or else one that suits `upper`.
            hints: See `Decision`.
        """
        columns = self._continuous(name, like.entries, upper, unit)
        return self._kept(name, like, Decision(columns, like.entries, design, **hints))

    def require(
        self,
        comparison: Comparison,
        name: str,
        *,
        only: Array | None = None,
        minimum: Any = False,
        equal_if_met: Array | None = None,
        kind: Any = None,
        unit: Any = None,
        words: Any = None,
    ) -> Required:
        """Add a row for each entry of a comparison.

        Args:
            only: The entries that need a row.
            minimum: Whether it asks for goods to move. A stress test then waives it, and an outage
                lifts it at that site.
            equal_if_met: The entries at which the balances make it an equation, as long as no need
                goes short.
            kind: For the rows that the searches treat apart. See `Rows`.
            unit: By default that of each entry's item, or else one that suits its terms.
            words: A further word for its caption.
        """
        difference, caption = comparison.difference, Caption(name, None, words)
        entries, terms, side = difference.entries, difference.terms, -difference.constant
        if only is not None and not only.any():
            return Required(np.full(len(entries), -1), entries)
        if kind is None:
            kind = Rows.IN_FULL if equal_if_met is not None else self._kind(difference, minimum)
        low = np.full(len(side), -np.inf) if comparison.sense == "<=" else side
        high = np.inf if comparison.sense == ">=" else side
        if equal_if_met is not None:
            low = np.where(equal_if_met, side, low)
        details: tuple[Any, Any, Any, Any] = (
            low,
            high,
            self._row_unit(difference) if unit is None else unit,
            kind,
        )
        if only is None:
            rows = self.rows(len(entries), *details, caption._replace(entries=entries))
        else:
            rows, caption = np.full(len(entries), -1), caption._replace(entries=entries).take(only)
            low, high, unit, kind = (part[only] if np.ndim(part) else part for part in details)
            rows[only] = self.rows(int(only.sum()), low, high, unit, kind, caption)
        self.put(*terms.moved(rows))
        if minimum is not False and len(lifted := np.flatnonzero(minimum & (rows >= 0))):
            for label in entries.site_labels:
                self.lifts.append(
                    (self.graph.catalog.site_rows(entries, label)[lifted], rows[lifted])
                )
        return Required(rows, entries)

    def cost(self, expression: Expression, line: str, under: str = "operating") -> None:
        """Add an expression of the rule's own variables to a cost line, weighted by period."""
        entries, terms = expression.entries, expression.terms
        assert not expression.constant.any(), "a constant needs a variable"
        periods = entries.periods()
        weights = (
            self.graph.period_weights[periods]
            if PERIOD in entries.labels
            else np.ones(len(entries))
        )
        self.charge(terms.times(weights), periods, COSTS.index(under), line)

    # What our own rules can do besides.

    def choice(
        self,
        like: Expression,
        sites: Array,
        words: Sequence[str],
        arcs: tuple[Array, Array] | None = None,
        name: str = "",
        needs_site: bool = True,
    ) -> Expression:
        """A new binary decision of the design for each entry of `like`.

        Args:
            sites, words: Where each is, and what it is called there. Together they are its key.
            arcs: Pairs of an entry, or -1, and an arc. It is then on exactly if one of its arcs
                carries flow, and a solution need not keep it.
            name: Otherwise, the name under which a solution keeps it.
            needs_site: Whether it is on only if its site is open.
        """
        parent = self.site_open[sites] if needs_site else np.full(len(sites), ALWAYS)
        columns = self._binaries(sites, words, parent, arcs)
        if arcs is None:
            return self._kept(name, like, Decision(columns, like.entries, design=True))
        return decisions(like.entries, columns)

    def auxiliary(self, name: str, entries: Entries, upper: Any) -> Expression:
        """A continuous variable without a cost, whose values no solution keeps."""
        columns = self._continuous(name, entries, upper, None, Columns.AUXILIARY)
        return decisions(entries, columns)

    def add_terms(self, required: Required, expression: Expression) -> None:
        """Add each entry of an expression to the left side of a row."""
        self.put(*expression.terms.moved(required.rows))

    def forbid(self, expression: Expression) -> None:
        """Hold all the decisions in an expression at 0."""
        self.upper[expression.terms.column] = 0

    def charge(self, terms: Terms, periods: Array, account: int, line: str = "") -> None:
        """Add terms in the rules' own variables to an account, each in its entry's period."""
        terms = terms.only(terms.coefficient != 0)
        kinds = self.column_kind[terms.column]
        is_own = (kinds == Columns.OTHER) | (kinds == Columns.BINARY)
        assert is_own.all(), "the costs of goods belong to the graph"
        accounts, lines = np.full(len(kinds), account), np.full(len(kinds), line, object)
        charges = Charges(terms.column, accounts, lines, periods[terms.entry], terms.coefficient)
        self._charges.append(charges)

    def depends_on_limit(
        self,
        required: Required,
        name: str,
        amount: Any = np.nan,
        by: Any = 1,
        if_on: Expression | None = None,
        words: str | None = None,
    ) -> None:
        """Say that these rows' sides move `by` so much if a limit is eased, for its marginal value.

        Args:
            amount: The limit's own size.
            if_on: The binaries without which easing it does nothing.
        """
        if (required.rows >= 0).any():
            opening = ALWAYS if if_on is None else self.binaries_of(if_on)
            self.shift(Caption(name, required.entries, words), required.rows, by, amount, opening)

    def depends_on_demand(
        self, required: Required, demand: Expression, by: Any = 1, if_on: Expression | None = None
    ) -> None:
        """Say that these rows' sides move `by` so much with a unit of these demand rows."""
        self.depends_on_limit(required._replace(entries=demand.entries), DEMAND, by=by, if_on=if_on)

    def note_counts(self, rows: Array, counted: Sequence[Array]) -> None:
        """Offer the searches the rows that count these binaries, where those need no other."""
        is_parentless = np.zeros(len(self.upper), bool)
        for block in self.all_binaries:
            is_parentless[block.columns] = block.parent == ALWAYS
        distinct: dict[bytes, tuple[int, Array]] = {}
        for row, binaries in zip(rows.tolist(), counted, strict=True):
            if is_parentless[binaries].all():
                distinct.setdefault(binaries.tobytes(), (row, binaries))
        self.counts |= distinct.values()

    def binaries_of(self, expression: Expression) -> Array:
        """For each entry that is one column or a constant: that column, or ALWAYS or NEVER."""
        columns = np.where(expression.constant > 0, ALWAYS, NEVER)
        columns[expression.terms.entry] = expression.terms.column
        return columns

    def nested_binaries(self) -> Iterator[tuple[Expression, Expression, list[str | None]]]:
        """The binaries that need a site, each with whether that is open, and with their words."""
        for block in self.all_binaries:
            if len(nested := np.flatnonzero(block.parent != ALWAYS)):
                entries = self.graph.catalog.at_sites(block.site[nested])
                is_on = decisions(entries, block.columns[nested])
                site_is_open = decisions(entries, block.parent[nested])
                yield is_on, site_is_open, [block.labels[at] for at in nested.tolist()]

    @cached_property
    def load(self) -> Expression:
        """For each site, Σ capacity_use × throughput."""
        return (self.throughput * self.graph.capacity_use).sum_into(
            self.open.entries, self.graph.site
        )

    @cached_property
    def load_unit(self) -> Array:
        """For each site, a unit that suits its load."""
        return power_of_two(np.minimum(self.graph.load_upper(), self.graph.site_capacity) / 100)

    @property
    def is_binary(self) -> Array:
        """For each column so far, whether it is a binary."""
        return self.column_kind == Columns.BINARY

    @property
    def flow_upper(self) -> Array:
        """The most that each arc can carry."""
        return self.upper[self.flow.terms.column]

    def amount_of(self, measure: str) -> Expression:
        """A measure's amount in each period. Every rule that adds to it must have done so."""
        graph, periods = self.graph, self.graph.catalog.periods()
        account, charges = graph.accounts.stored.index(measure), self.ledger.charges
        charges = charges.only(charges.account == account)
        of_variables = Terms(charges.period, charges.column, charges.amount)
        amount = Expression(periods, of_variables, np.zeros(len(periods)))
        for quantity, rates in (
            (self.throughput, graph.unit_costs),
            (self.flow, graph.arc_costs),
            (self.open, graph.site_costs),
        ):
            amount += (quantity * rates[:, account]).sum_into(periods, quantity.entries.periods())
        return amount

    def unit_of(self, account: str) -> float:
        """A unit that suits a cost or a measure."""
        return self.cost_unit(self.weighted_costs(self.graph.accounts.weights([account])[0])[0])

    def unit_by_terms(self, expression: Expression) -> Array:
        """For each entry, a unit near its largest continuous term, or else its largest of all."""
        terms, count = expression.terms, len(expression)
        sizes = np.abs(terms.coefficient) * self.column_unit[terms.column]
        is_binary = self.column_kind[terms.column] == Columns.BINARY
        of_binaries, of_others = np.zeros((2, count))
        np.maximum.at(of_binaries, terms.entry[is_binary], sizes[is_binary])
        np.maximum.at(of_others, terms.entry[~is_binary], sizes[~is_binary])
        return power_of_two(np.where(of_others > 0, of_others, of_binaries))

    # What the builder needs.

    @property
    def ledger(self) -> Ledger:
        """All costs so far."""
        goods = self.throughput.terms.column, self.flow.terms.column
        charges = Charges.joined(self._charges)
        return Ledger(self.graph, *goods, self.site_open, self._own_binary, charges)

    def weighted_costs(self, weights: Array) -> tuple[Array, float]:
        """The weighted cost of a unit of each column, and of the sites that are open anyway."""
        ledger = self.ledger
        return ledger.weighted(weights, len(self.upper)), float(ledger.constant @ weights)

    def cost_unit(self, cost: Array) -> float:
        """A unit of money in which the usual costs of throughput and flow are about 8."""
        flows = self.flow.terms.column[~self.graph.prohibitive]
        usual = np.append(self.throughput.terms.column, flows)
        sizes = np.abs(cost[usual]) * self.column_unit[usual]
        sizes = sizes[sizes > 0] if sizes.any() else np.abs(cost[cost != 0]) / 1000
        return float(power_of_two(np.median(sizes) / 8)) if len(sizes) else 1.0

    def _binaries(
        self, sites: Array, words: Any, parent: Array, arcs: tuple[Array, Array] | None = None
    ) -> Array:
        caption = Caption("open", self.graph.catalog.at_sites(sites), words)
        columns = self.columns(np.ones(len(sites)), kind=Columns.BINARY, caption=caption)
        places, carried = arcs or (np.zeros(0, int), np.zeros(0, int))
        pairs = columns[places[places >= 0]], carried[places >= 0]
        self.all_binaries.append(Binaries(columns, sites, list(words), parent, pairs))
        return columns

    def _continuous(
        self, name: str, entries: Entries, upper: Any, unit: Any, kind: Columns = Columns.OTHER
    ) -> Array:
        upper = np.full(len(entries), upper, float)
        assert np.isfinite(upper).all(), "every proof needs a finite bound on each column"
        if unit is None:
            has_item = "item" in entries.labels
            unit = self._item_unit(entries) if has_item else power_of_two(upper / 1000)
        return self.columns(upper, unit, kind, Caption(name, entries))

    def _kept(self, name: str, like: Expression, decision: Decision) -> Expression:
        assert name not in self.decisions, "two variables have one name"
        self.decisions[name] = decision
        self.variables[name] = replace(decisions(like.entries, decision.columns), scope=like.scope)
        return self.variables[name]

    def _item_unit(self, entries: Entries) -> Array:
        return self.unit[self.graph.item_axis.row(entries.codes("item"), entries.periods())]

    def _has_continuous(self, expression: Expression) -> Array:
        terms = expression.terms
        is_continuous = self.column_kind[terms.column] != Columns.BINARY
        return sums(terms.entry, is_continuous, len(expression)) > 0

    def _row_unit(self, difference: Expression) -> Array:
        if "item" not in difference.entries.labels:
            return self.unit_by_terms(difference)
        return np.where(self._has_continuous(difference), self._item_unit(difference.entries), 1)

    def _kind(self, difference: Expression, minimum: Any) -> Array:
        """What each row is for, by its terms."""
        terms = difference.terms
        kind = np.where(
            minimum, Rows.MINIMUM if difference.entries.site_labels else Rows.FLOOR, Rows.RULE
        )
        kind = np.where(self._has_continuous(difference), kind, Rows.DESIGN)
        kind[terms.entry[self.column_kind[terms.column] == Columns.AUXILIARY]] = Rows.AUXILIARY
        return kind
