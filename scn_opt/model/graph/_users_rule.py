"""A user's rule as one of ours. What ours say by hand is derived from its statement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, picked, power_of_two, sums
from scn_opt._text import listing
from scn_opt._vocabulary import CUSTOMER
from scn_opt.expressions import Comparison, Entries, Expression, Terms, data
from scn_opt.model._captions import ALWAYS, NEVER
from scn_opt.model.graph._big_m import tightened
from scn_opt.model.graph._variable_bounds import variable_bounds
from scn_opt.network import Charge, Statement, Variable
from scn_opt.plugins import Rule
from scn_opt.rules import BuiltInRule, Draft, Restriction, Surplus

if TYPE_CHECKING:
    from scn_opt.model.graph._graph import CostedStructure, Graph
    from scn_opt.model.program._formulation import Formulation
    from scn_opt.model.program._solution import Solution
    from scn_opt.plan import Plan


class UsersRule(BuiltInRule):
    """One rule's part of a statement. Its costs on sites and goods are in the graph already."""

    def __init__(self, plugin: Rule, statement: Statement) -> None:
        self._plugin = plugin
        self._statement = statement.of_rule(plugin.name)

    @property
    def name(self) -> str:
        """The plug-in's."""
        return self._plugin.name

    def surplus(self, graph: CostedStructure) -> Surplus:
        """What its rows can need of the goods that help to keep them, and what its charges reward.

        Without its final stock a plan has the same sites, deliveries and variables, and less of
        other goods. So it is enough to keep, for each row, as much as would make up for the rest.
        """
        statement = self._statement
        provider, upper = _provider_of(graph, statement), _without_surplus(graph, statement)
        matrix, constant, _ = statement.inequalities()
        terms = matrix.tocoo()
        row, column, coefficient = terms.row, terms.col, terms.data
        sizes = np.abs(coefficient) * upper[column]

        hurts, helps = coefficient < 0, (coefficient > 0) & (provider[column] >= 0)
        is_open_ended = sums(row, hurts & np.isinf(sizes), len(constant)) > 0
        lacking = (
            sums(row, np.where(hurts & np.isfinite(sizes), sizes, 0), len(constant)) - constant
        )
        # A row's need counts once for each item, at the column that gives least for a unit.
        helping = np.flatnonzero(helps)
        helping = helping[np.argsort(coefficient[helping], kind="stable")]
        pairs = row[helping] * np.int64(graph.n_items) + graph.item_axis.subject(
            graph.item[provider[column[helping]]]
        )
        weakest = helping[np.unique(pairs, return_index=True)[1]]
        needed = np.maximum(lacking[row[weakest]], 0) / coefficient[weakest]

        limit = np.full(statement.width, np.inf)
        room = constant + sums(row, np.where(hurts, 0, sizes), len(constant))
        np.minimum.at(limit, column[hurts], np.maximum(room[row[hurts]], 0) / -coefficient[hurts])

        def of_providers(chosen: Array) -> Array:
            return sums(provider[chosen & (provider >= 0)], None, graph.n_providers) > 0

        unknown, earning = statement.rewarded()
        unknown[column[helps & is_open_ended[row]]] = True
        return Surplus(
            forced=sums(provider[column[weakest]], needed, graph.n_providers),
            unknown=of_providers(unknown) | _alters_floor(graph, statement),
            earning=of_providers(earning),
            max_throughput=graph.of_operations(limit[statement.throughput], np.inf),
            max_stock=graph.of_operations(limit[statement.stock], np.inf),
        )

    def add(self, model: Formulation) -> None:
        """Insert its variables, rows and charges."""
        statement, columns = self._statement, _columns_in(model, self._statement)
        upper = self._bounds(model, columns)
        for variable in statement.variables:
            columns[variable.columns] = self._add_variable(model, variable, upper[variable.columns])

        is_binary, upper = model.is_binary, model.upper.copy()
        if model.graph.staged:  # other futures may need more of the design
            for variable in statement.variables:
                if variable.design and not variable.binary:
                    upper[columns[variable.columns]] = variable.upper
        for required in statement.requirements:
            terms = required.matrix.tocoo()
            slack = _in_model(required.entries, Terms(terms.row, terms.col, terms.data), columns)
            slack = slack + required.constant
            if not required.is_equation:
                slack = tightened(slack, upper, is_binary)
            rows = model.require(
                Comparison(slack, "==" if required.is_equation else ">="),
                required.name,
                minimum=required.is_minimum,
                unit=model.unit_by_terms(slack),
            )
            if not required.is_equation:
                is_plain = sums(slack.terms.entry, is_binary[slack.terms.column], len(slack)) == 0
                amount = np.where(is_plain & (slack.constant != 0), np.abs(slack.constant), np.nan)
                model.depends_on_limit(rows, required.name, amount, by=-1)

        charges = [(charge, charge.name) for charge in statement.costs]
        self._add_charges(model, charges + [(charge, "") for charge in statement.measures], columns)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The rule as a whole, if it requires anything."""
        if names := list(dict.fromkeys(required.name for required in self._statement.requirements)):
            text = f"the plug-in {self.name} ({listing(names, 5)})"
            yield Restriction(text=text, plugin=self._plugin)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """The entries of its variables that are not 0."""
        for variable in self._statement.variables:
            values = solution.decisions.get(self._key(variable.name), np.zeros(0))
            labels = variable.entries.take(chosen := np.flatnonzero(values)).rows()
            plan.fields.setdefault("variables", {})[variable.name] = [
                row | {"value": value}
                for row, value in zip(labels, values[chosen].tolist(), strict=True)
            ]

    def recall(self, graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
        """Its binaries and the other variables of the design. What a plan does not list is 0."""
        recalled = {}
        for variable in self._statement.variables:
            if variable.design or variable.binary:
                entries = variable.entries.rows()
                labels = list(entries[0]) if entries else []
                listed = {
                    tuple(row.get(label) for label in labels): row["value"]
                    for row in plan.variables.get(variable.name, ())
                }
                values = [listed.get(tuple(entry.values()), 0.0) for entry in entries]
                recalled[self._key(variable.name)] = np.array(values, float)
        return recalled

    def _key(self, name: str) -> str:
        """What a solution calls a variable, apart from those of our own rules."""
        return f"{name} of {self.name}"

    def _bounds(self, model: Formulation, columns: Array) -> Array:
        """An upper bound for each of the statement's columns."""
        statement = self._statement
        given = np.where(columns >= 0, model.upper[np.maximum(columns, 0)], columns == ALWAYS)
        if not statement.variables:
            return given
        for variable in statement.variables:
            given[variable.columns] = variable.upper
        rewarded = np.logical_or(*statement.rewarded())
        shares_design = model.graph.staged and not model.graph.has_loose_bounds
        upper = variable_bounds(statement, given, rewarded, shares_design)
        return np.minimum(given, 2 * upper + 1) if model.graph.has_loose_bounds else upper

    def _add_variable(self, model: Formulation, variable: Variable, upper: Array) -> Array:
        like, key = data(variable.entries, 1.0), self._key(variable.name)
        if not variable.binary:
            unit = power_of_two(np.where(upper > 0, upper, upper.max(initial=0)) / 1000)
            return model.variable(key, like, upper, variable.design, unit).terms.column
        graph = model.graph
        first_site = graph.site_axis.row(0, variable.entries.periods())
        sites = np.where(variable.sites >= 0, variable.sites, first_site)
        words = [f"{variable.name} {like.entries.describe(at)}".strip() for at in range(len(like))]
        is_on = model.choice(like, sites, words, name=key, needs_site=False)
        model.require(is_on <= 0, variable.name, only=upper < 1)
        return is_on.terms.column

    def _add_charges(
        self, model: Formulation, charges: list[tuple[Charge, str]], columns: Array
    ) -> None:
        """Those on stock and on its variables. A constant is charged on a variable that is 1."""
        statement, periods = self._statement, model.graph.catalog.periods()
        if any(charge.constant.any() for charge, _ in charges):
            always = model.variable(self._key("(constant)"), data(periods, 1.0), upper=1, unit=1)
            model.require(always >= 1, "constant")
        for charge, line in charges:
            at = charge.columns
            is_stock = (at >= statement.stock.start) & (at < statement.stock.stop)
            terms = Terms(statement.period[at], columns[at], charge.amounts)
            terms = terms.only((is_stock | (at >= statement.goods.stop)) & (columns[at] >= 0))
            if charge.constant.any():
                terms = terms.plus(always.terms.times(charge.constant))
            account = model.graph.accounts.stored.index(charge.account)
            model.charge(terms, periods.periods(), account, line)


def _columns_in(model: Formulation, statement: Statement) -> Array:
    """For each of a statement's columns the model's, or ALWAYS or NEVER for the constants."""
    graph, columns = model.graph, np.full(statement.width, NEVER)
    columns[statement.open] = model.binaries_of(model.open)
    columns[statement.throughput] = model.binaries_of(model.throughput)[: graph.n_operations]
    columns[statement.stock] = model.binaries_of(model.stock)[: graph.n_operations]
    columns[statement.flow.start + graph.arc_lane] = model.flow.terms.column
    return columns


def _in_model(entries: Entries, terms: Terms, columns: Array) -> Expression:
    """Terms in a statement's columns, as an expression in the model's."""
    terms = terms._replace(column=columns[terms.column])
    always = terms.only(terms.column == ALWAYS)
    constant = sums(always.entry, always.coefficient, len(entries))
    return Expression(entries, terms.only(terms.column >= 0), constant)


def _provider_of(graph: CostedStructure, statement: Statement) -> Array:
    """For each column that goods can pass on their way into final stock, its provider. Else -1."""
    provider, operations = np.full(statement.width, -1), np.arange(graph.n_operations)
    provider[statement.throughput] = operations
    provider[statement.stock] = np.where(graph.keeps[operations], operations, -1)
    goes_on = graph.table("sites")["role"][graph.need_site[graph.arc_need]] != CUSTOMER
    provider[statement.flow.start + graph.arc_lane[goes_on]] = graph.arc_provider[goes_on]
    return provider


def _without_surplus(graph: CostedStructure, statement: Statement) -> Array:
    """An upper bound for each column that holds whatever the final stock is."""
    upper, operations = np.zeros(statement.width), slice(graph.n_operations)
    upper[statement.open], upper[statement.throughput] = 1, graph.room[operations]
    storage = graph.table("sites")["storage"][graph.site]
    upper[statement.stock] = np.where(graph.keeps, storage, 0)[operations]
    is_customer = graph.table("sites")["role"][graph.need_site] == CUSTOMER
    sent = picked(np.where(graph.stocked, np.inf, graph.room), graph.arc_provider, 0)
    received = np.where(is_customer, graph.quantity, np.inf)[graph.arc_need]
    upper[statement.flow.start + graph.arc_lane] = np.minimum(sent, received)
    for variable in statement.variables:
        upper[variable.columns] = variable.upper
    return upper


def _alters_floor(graph: CostedStructure, statement: Statement) -> bool:
    """Whether a rule adds to a measure that has a floor, so that goods may have to make up more."""
    table = graph.table("measures")
    floors = set(table["measure"][~np.isnan(table["limit"])]) & set(graph.accounts.maximized)
    return any(charge.name in floors for charge in statement.measures)
