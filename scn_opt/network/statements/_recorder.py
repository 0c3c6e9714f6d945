"""The model that users' rules are given. It checks what they write, and keeps it as a statement."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt._errors import InputError, did_you_mean
from scn_opt._vocabulary import COSTS, DIRECTIONS
from scn_opt.expressions import PERIOD, Comparison, Entries, Expression, data, decisions
from scn_opt.network._views import lanes_of, ruled_tables_of
from scn_opt.network.statements._catalog import NetworkCatalog
from scn_opt.network.statements._quantities import quantities_of
from scn_opt.network.statements._statement import Charge, Requirement, Statement, Variable
from scn_opt.network.tables._measures import taken_by
from scn_opt.network.tables._periods import period_weights
from scn_opt.plugins import COST_LINES, RuleModel, measure_name, own_line, require_direction

if TYPE_CHECKING:
    from scn_opt.network._network import Network

_ROUNDING = 1e-13  # terms that cancel to this share of their sizes cancel altogether


class Recorder(RuleModel):
    """One network's model, for all its rules in turn.

    Attributes:
        rule: The name of the rule that is writing.
    """

    def __init__(self, network: Network) -> None:
        self._tables = tables = ruled_tables_of(network)
        self._catalog, self.rule = NetworkCatalog(network, tables), ""
        sites, operations = tables["sites"]["period"], tables["operations"]["period"]
        periods = {"open": sites, "throughput": operations, "stock": operations}
        periods["flow"] = sites[lanes_of(network)["from"]]
        ends = np.cumsum([0, *map(len, periods.values())]).tolist()
        spans = dict(zip(periods, map(slice, ends, ends[1:]), strict=True))
        self._statement = Statement(
            spans["open"],
            spans["throughput"],
            spans["stock"],
            spans["flow"],
            np.concatenate(list(periods.values())),
        )
        self._comparisons: list[tuple[str, str, str, Expression, bool]] = []

        def made(name: str, entries: Entries) -> Expression:
            return decisions(entries, spans[name].start + np.arange(len(entries)))

        vars(self).update(quantities_of(network, self._catalog, made))

    def table(self, name: str) -> Expression:
        """Data with the entry 1 for each row of a table."""
        tables = {table.name: table.entries for table in self._catalog.tables()}
        if name not in tables:
            raise InputError(f"There is no table {name!r}. {did_you_mean(str(name), tables)}")
        return data(tables[name], 1).alone()

    def variable(
        self,
        name: str,
        like: Expression | None = None,
        binary: bool = False,
        upper: Any = inf,
        design: bool = False,
    ) -> Expression:
        """A new decision for each entry of `like`."""
        statement = self._statement
        _require_text("A variable's name", name)
        for earlier in statement.variables:
            if earlier.name.casefold() == name.casefold():
                raise InputError(f"{earlier.rule} already has a variable {name!r}. Rename one.")
        like = data(self._catalog.periods(), 1) if like is None else self._own("like", like)
        entries, columns = like.entries, statement.width + np.arange(len(like))
        given = data(entries, 0) + (inf if upper is None else upper)
        if not given.is_data or set(given.entries.labels) != set(entries.labels):
            raise InputError("upper must be a number, or data with no labels beyond those of like.")
        bound = np.minimum(given.at(entries).constant, 1 if binary else inf)
        _refuse(entries, ~(bound >= 0), "upper is not a number of 0 or more")
        labels = entries.site_labels
        sites = self._catalog.site_rows(entries, labels[0]) if labels else np.full(len(like), -1)
        statement.variables.append(
            Variable(
                name=name,
                rule=self.rule,
                line=own_line(),
                entries=entries,
                columns=columns,
                sites=sites,
                upper=np.floor(bound) if binary else bound,
                binary=bool(binary),
                design=bool(design),
            )
        )
        self._statement = replace(statement, period=np.append(statement.period, entries.periods()))
        return decisions(entries, columns).alone()

    def require(self, comparison: Comparison, name: str) -> None:
        """Have every plan keep a comparison. One with an unlimited side holds by itself."""
        _require_text("A requirement's name", name)
        if not isinstance(comparison, Comparison):
            raise InputError(
                f"require takes a comparison of decisions by <=, >= or ==, not {comparison!r:.60}."
            )
        slack = self._own("require", comparison.difference) * (
            -1 if comparison.sense == "<=" else 1
        )
        is_equation = comparison.sense == "=="
        _refuse(slack.entries, _having(slack, np.isnan), f"{name} has a blank or NaN")
        unlimited = _having(slack, np.isposinf) & (not is_equation)
        impossible = _having(slack, np.isinf) & ~unlimited
        _refuse(slack.entries, impossible, f"{name} asks for an unlimited amount")
        slack = slack.take(~unlimited) if unlimited.any() else slack
        self._comparisons.append((name, self.rule, own_line(), slack, is_equation))

    def cost(self, expression: Expression, line: str, under: str = "operating") -> None:
        """Add an expression's entries to a cost line."""
        _require_text("A cost line's name", line)
        if under not in COSTS:
            raise InputError(f"under must be one of {', '.join(COSTS)}, not {under!r}.")
        known = COST_LINES | {charge.name: charge.account for charge in self._statement.costs}
        if known.get(line, under) != under:
            raise InputError(f"The cost line {line!r} is under {known[line]}, and not {under}.")
        expression = self._own("cost", expression)
        if PERIOD in expression.entries.labels:  # else it is paid once
            expression = expression * period_weights(self._tables)[expression.entries.periods()]
        self._statement.costs.append(self._charge(line, under, expression))

    def measure(self, name: str, expression: Expression, better: Any = "lower") -> None:
        """Add an expression's entries to a measure, which may be one of the table `measures`."""
        name, table = measure_name(name), self._tables["measures"]
        require_direction(better)
        rows = np.flatnonzero(table["measure"] == name)
        if not len(rows) and (owner := taken_by(name)):
            raise InputError(f"{name!r} is the name of {owner}. Rename the measure.")
        direction = DIRECTIONS[table["better"][rows[0]]] if len(rows) else better
        if self._statement.better.setdefault(name, direction) != better:
            raise InputError(f"For {name}, {self._statement.better[name]} is better, not {better}.")
        charge = self._charge(name, name, self._own("measure", expression))
        self._statement.measures.append(charge)
        if table["price"][rows].any():
            price = table["price"][rows] * period_weights(self._tables)
            amounts = charge.amounts * price[self._statement.period[charge.columns]]
            priced = replace(charge, amounts=amounts, constant=charge.constant * price)
            self._statement.costs.append(replace(priced, name="carbon", account="carbon"))

    def finished(self) -> Statement:
        """All that has been written."""
        statement = self._statement
        requirements = [
            required for parts in self._comparisons for required in self._requirements(*parts)
        ]
        return replace(statement, requirements=requirements)

    def _own(self, what: str, expression: Any) -> Expression:
        """The argument, if it is an expression of this model. A number holds in each period."""
        if isinstance(expression, int | float) and what in ("cost", "measure"):
            return data(self._catalog.periods(), expression)
        if not isinstance(expression, Expression):
            raise InputError(f"{what} takes an expression, not {expression!r:.60}.")
        if expression.entries.catalog is not self._catalog:
            raise InputError("An expression cannot be kept from one call of add to the next.")
        return expression

    def _charge(self, name: str, account: str, expression: Expression) -> Charge:
        entries = expression.entries
        is_unusable = _having(expression, lambda values: ~np.isfinite(values))
        _refuse(entries, is_unusable, f"{name} has a blank, NaN or unlimited amount")
        amounts = _merged(expression.total(), self._statement.width)
        count = self._catalog.site_axis.n_periods
        constant = sums(entries.periods(), expression.constant, count)
        return Charge(name, account, self.rule, own_line(), amounts.indices, amounts.data, constant)

    def _requirements(
        self, name: str, rule: str, line: str, slack: Expression, is_equation: bool
    ) -> list[Requirement]:
        """One requirement. An equation that holds a minimum becomes two inequalities."""
        matrix, constant, entries = (
            _merged(slack, self._statement.width),
            slack.constant,
            slack.entries,
        )
        sites = [self._catalog.site_rows(entries, label) for label in entries.site_labels]
        sides = [
            Requirement(
                name=name,
                rule=rule,
                line=line,
                entries=entries,
                matrix=sign * matrix,
                constant=sign * constant,
                is_equation=False,
                is_minimum=self._asks_for_goods(sign * matrix, sign * constant),
                sites=sites,
            )
            for sign in ((1, -1) if is_equation else (1,))
        ]
        if is_equation and not any(side.is_minimum.any() for side in sides):
            return [replace(sides[0], is_equation=True)]
        return sides

    def _asks_for_goods(self, matrix: sparse.csr_array, constant: Array) -> Array:
        """The rows that goods help to keep, and that some design breaks when no goods move.

        A row with a variable that is chosen with the flows is none. Lifting it would set that
        variable free, and with it whatever the variable earns.
        """
        statement, terms = self._statement, matrix.tocoo()
        upper, is_goods = np.ones(statement.width), np.zeros(statement.width, bool)
        is_goods[statement.goods] = True
        for variable in statement.variables:
            upper[variable.columns] = variable.upper
        of_goods, of_design = is_goods[terms.col], statement.of_design[terms.col]

        def row_sums(amounts: Array) -> Array:
            return sums(terms.row, amounts, len(constant))

        harm = row_sums(np.where(of_design & (terms.data < 0), -terms.data * upper[terms.col], 0))
        is_helped = row_sums(of_goods & (terms.data > 0)) > 0
        return is_helped & (harm > constant) & (row_sums(~of_goods & ~of_design) == 0)


def _merged(expression: Expression, width: int) -> sparse.csr_array:
    """The terms by entry and column, without what is left of those that cancel."""
    terms = expression.terms
    matrix = terms.matrix(len(expression), width)
    sizes = terms._replace(coefficient=np.abs(terms.coefficient)).matrix(len(expression), width)
    return sparse.csr_array(matrix.multiply(abs(matrix) > _ROUNDING * sizes))


def _having(expression: Expression, test: Any) -> Array:
    """The entries of which the constant or a coefficient passes a test."""
    terms = expression.terms
    in_terms = sums(terms.entry, test(terms.coefficient), len(expression)) > 0
    return in_terms | test(expression.constant)


def _refuse(entries: Entries, faulty: Array, fault: str) -> None:
    if faulty.any():
        place = entries.describe(int(np.argmax(faulty)))
        raise InputError(f"{fault} at {place}." if place else f"{fault}.")


def _require_text(what: str, name: Any) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"{what} must be text, not {name!r:.60}.")
