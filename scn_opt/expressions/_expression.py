"""A linear sum for each of some labelled entries, and its arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from scn_opt._arrays import Array, picked, sums
from scn_opt._errors import InputError
from scn_opt._text import series_of
from scn_opt.expressions._alignment import aligned, like_named, within
from scn_opt.expressions._entries import PERIOD, Entries
from scn_opt.expressions._lookup import choose, column_for, own_label, with_text_label
from scn_opt.expressions._scope import Scope
from scn_opt.expressions._terms import Terms, product

Sense = Literal["<=", ">=", "=="]
_NO_TERMS = Terms.none()
_OPERATORS: dict[Any, Callable[[Any, Any], Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.less_equal: operator.le,
    np.greater_equal: operator.ge,
    np.equal: operator.eq,
}


@dataclass(frozen=True, eq=False, repr=False)
class Expression:
    """A quantity with an entry for each combination of its labels, such as site and item.

    Each entry is a linear sum of decisions, or in a population of plans a number for each plan. A
    column of the tables is an expression too, without decisions: it is *data*.

    `+` and `-` align entries by their labels. An operand with fewer labels is repeated, and an
    entry that one of them lacks counts as 0. `*` and `/` take a number, data, or a list with a
    number for each entry. `<=`, `>=` and `==` give a comparison for `model.require`. It leaves out
    the entries that `where` has taken from either side.
    """

    entries: Entries
    terms: Terms
    constant: Array
    is_data: bool = False
    scope: Scope = Scope()  # noqa: RUF009 (it is frozen)
    elsewhere: float = 0.0  # its value at an entry within its scope that it does not have

    # What users call.

    @property
    def labels(self) -> list[dict[str, Any]]:
        """The entries, in order, each as a dict such as `{"site": "Lyon", "item": "pack"}`."""
        return self.entries.rows()

    @property
    def values(self) -> Array:
        """The numbers: of plans, a row for each plan and a column for each entry.

        After `.sum()` there is one number for each plan, or with periods one for each plan and
        period. Data has one value for each entry.
        """
        n_plans = self.entries.catalog.n_plans
        if self.is_data:
            return self.constant.copy()
        if n_plans is None:
            raise InputError(
                "A rule's decisions have no values until a plan is made. For what is not linear, "
                "use an Objective or a Constraint."
            )
        places = self.terms.column * len(self) + self.terms.entry
        totals = sums(places, self.terms.coefficient, n_plans * len(self))
        values = totals.reshape(n_plans, len(self)) + self.constant
        return values[:, 0] if len(self) == 1 and self.entries.labels in ((), (PERIOD,)) else values

    def where(self, condition: Any = None, /, **choices: Any) -> Expression:
        """The entries that have these names, as in `where(role="depot", item=["pack", "cell"])`.

        Args:
            condition: A comparison of data, such as `flow.column("km") > 500`, or a yes or no for
                each entry.
            choices: For a label, or for a column of text such as `role`, `group` or `kind`, one
                name or several. For flows, `source_role` is the role of the source, and so on.
        """
        keep, scope = np.ones(len(self), bool), self.scope
        for label, wanted in choices.items():
            allowed = choose(self.entries, label, wanted)
            keep &= self.entries.places_in(allowed) >= 0
            scope = scope.narrowed(allowed)
        if condition is not None:
            holds = like_named(self, self._operand(condition))
            if not holds.is_data or not set(holds.entries.labels) <= set(self.entries.labels):
                raise InputError("where takes a comparison of columns, or names such as site=...")
            keep &= holds.at(self.entries).constant != 0
            scope = scope.narrowed(holds.entries.take(np.flatnonzero(holds.constant)))
        return replace(self.take(np.flatnonzero(keep)), scope=scope)

    def sum(
        self, by: str | Iterable[str] | None = None, over: str | Iterable[str] | None = None
    ) -> Expression:
        """The sum of the entries, in each period.

        Args:
            by: The labels to keep, so that there is a sum for each site, say. A column of text
                such as `role` will do.
            over: The labels to sum across. Without `by`, all the others are kept. So
                `.sum().sum(over="period")` is the total of everything.
        """
        entries, across = self.entries, [self._label(label) for label in _listed(over)]
        if by is None and over is not None:
            kept = list(entries.labels)
        else:
            kept = [PERIOD] if PERIOD in entries.labels else []
            for label in _listed(by):
                if not (direct := own_label(entries, label)):
                    entries = with_text_label(entries, label)
                kept.append(direct or label)
        kept = [label for label in dict.fromkeys(kept) if label not in across]
        scope = self.scope.keeping(kept)
        if set(kept) <= {PERIOD}:  # such a sum exists even if it is empty
            count = len(entries.catalog.names(PERIOD)) if kept else 1
            groups = Entries(entries.catalog, count, {label: np.arange(count) for label in kept})
            groups = groups.take(np.flatnonzero(scope.holds(groups)))
            place = entries.places_in(groups)
        else:
            groups, place = entries.distinct(kept)
        return replace(self.sum_into(groups, place), scope=scope)

    def column(self, name: str, table: str | None = None) -> Expression:
        """A column of the tables, as data with the same entries.

        Args:
            name: One of our columns or of a plug-in's. For flows, `source_capacity` is the
                `capacity` of the source, and so on.
            table: Where it is, if several tables have it. By default, the most specific one.
        """
        return replace(data(self.entries, column_for(self.entries, name, table)), scope=self.scope)

    def before(self, first: Any = 0) -> Expression:
        """Each entry as it was one period earlier.

        Args:
            first: What stands in for it in the first period: a number or data.
        """
        periods = self.entries.codes(self._label(PERIOD))
        earlier = self.entries.with_label(PERIOD, periods - 1).places_in(self.entries)
        start = like_named(self, self._operand(first)).at(self.entries) * (periods == 0)
        return self._gathered(self.entries, earlier) + start

    def rename(self, **names: str) -> Expression:
        """The expression with labels under other names, as in `rename(site="source")`."""
        names = {self._label(old): new for old, new in names.items()}
        origins = {names.get(old, old): old for old in self.entries.labels}
        catalog = self.entries.catalog
        for old, new in names.items():
            if len(origins) < len(self.entries.labels) or catalog.names(old) is not catalog.names(
                new
            ):
                raise InputError(f"The label {old} cannot be renamed {new}.")
        entries = self.entries.relabelled(origins)
        return replace(self, entries=entries, scope=self.scope.renamed(names))

    # What the package's own rules call besides.

    def take(self, chosen: Array) -> Expression:
        """The entries at these distinct places, or under this mask. It speaks of no others."""
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        destination, entries = np.full(len(self), -1), self.entries.take(chosen)
        destination[chosen] = np.arange(len(chosen))
        terms, scope = self.terms.moved(destination), self.scope.narrowed(entries)
        return Expression(
            entries, terms, self.constant[chosen], self.is_data, scope, self.elsewhere
        )

    def alone(self) -> Expression:
        """The expression, speaking of no site, item or period that none of its entries has."""
        scope = self.scope
        for label in self.entries.labels:
            scope = scope.narrowed(self.entries.distinct([label])[0])
        return replace(self, scope=scope.narrowed(self.entries))

    def pick(self, places: Array) -> Expression:
        """The entries at these places, each as often as it is named."""
        return self._gathered(self.entries.take(places), places)

    def total(self) -> Expression:
        """The sum of all entries, across periods too."""
        return self.sum_into(Entries(self.entries.catalog, 1, {}), np.zeros(len(self), int))

    def combined(self, entries: Entries, matrix: Any) -> Expression:
        """Other entries, each a sum of these with the factors in its row of a sparse matrix."""
        factors = matrix.tocoo()
        parts = self.pick(factors.col) * factors.data
        return parts.sum_into(entries, factors.row)

    def sum_into(self, entries: Entries, place: Array) -> Expression:
        """Other entries, each the sum of those that have its place. The place -1 counts nowhere."""
        constant = np.zeros(len(entries))
        if self.constant.any():
            constant = sums(place[place >= 0], self.constant[place >= 0], len(entries))
        return Expression(entries, self.terms.moved(place), constant, self.is_data)

    def at(self, entries: Entries, place: Array | None = None) -> Expression:
        """Other entries, each a copy of the one with its labels, or else of that at its place."""
        if entries is self.entries and place is None:
            return self
        return self._gathered(entries, entries.places_in(self.entries) if place is None else place)

    # Arithmetic.

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        labels = ", ".join(label for label in self.entries.labels if label != PERIOD)
        return f"<{'data' if self.is_data else 'expression'} of {len(self):,} entries ({labels})>"

    def __bool__(self) -> bool:
        raise InputError(
            "An expression is neither true nor false. Choose entries with where, and add "
            "comparisons with model.require."
        )

    def __neg__(self) -> Expression:
        terms = Terms(self.terms.entry, self.terms.column, -self.terms.coefficient)
        return Expression(
            self.entries, terms, -self.constant, self.is_data, self.scope, -self.elsewhere
        )

    def __add__(self, other: Any) -> Expression:
        left, right, entries = aligned(self, self._operand(other), every=True)
        first, second = left.at(entries), right.at(entries)
        if left.scope is right.scope:
            scope = left.scope
        elif len(left.entries.labels) == len(right.entries.labels):
            scope = left.scope.either(right.scope)
        else:
            scope = (left if left.entries is entries else right).scope
        return Expression(
            entries,
            first.terms.plus(second.terms),
            first.constant + second.constant,
            left.is_data and right.is_data,
            scope,
            left.elsewhere + right.elsewhere,
        )

    def __sub__(self, other: Any) -> Expression:
        return self + -self._operand(other)

    def __rsub__(self, other: Any) -> Expression:
        return -self + other

    def __mul__(self, other: Any) -> Expression:
        left, right, entries = aligned(self, self._operand(other), every=False)
        if not (left.is_data or right.is_data):
            raise InputError(
                "Two quantities cannot be multiplied, as that is not linear. In an Objective or a "
                "Constraint, multiply their .values."
            )
        entries = within(entries, left, right)
        amounts, factors = (left, right) if right.is_data else (right, left)
        amounts, by = amounts.at(entries), factors.at(entries).constant.astype(float, copy=False)
        return Expression(
            entries,
            amounts.terms.times(by),
            product(amounts.constant, by),
            amounts.is_data,
            left.scope if left.scope is right.scope else left.scope.both(right.scope),
            left.elsewhere * right.elsewhere if left.elsewhere and right.elsewhere else 0.0,
        )

    def __truediv__(self, other: Any) -> Expression:
        return self * self._operand(other)._reciprocal()

    def __rtruediv__(self, other: Any) -> Expression:
        return self._reciprocal() * other

    def __pow__(self, other: Any) -> Any:
        return np.power(self, other)

    def __abs__(self) -> Any:
        return np.abs(self)

    __radd__ = __add__
    __rmul__ = __mul__

    def __le__(self, other: Any) -> Any:
        return self._compared(other, "<=", np.less_equal)

    def __ge__(self, other: Any) -> Any:
        return self._compared(other, ">=", np.greater_equal)

    def __eq__(self, other: object) -> Any:
        return self._compared(other, "==", np.equal)

    def __lt__(self, other: Any) -> Any:
        return self._compared(other, None, np.less)

    def __gt__(self, other: Any) -> Any:
        return self._compared(other, None, np.greater)

    def __ne__(self, other: object) -> Any:
        return self._compared(other, None, np.not_equal)

    def __and__(self, other: Any) -> Any:
        return np.logical_and(self, other)

    def __or__(self, other: Any) -> Any:
        return np.logical_or(self, other)

    def __invert__(self) -> Any:
        return np.logical_not(self)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self.values, dtype)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy's functions work on the values. What they make of data alone is data again."""
        is_flat = all(isinstance(operand, Expression) or np.ndim(operand) < 2 for operand in inputs)
        is_plain = method == "__call__" and not options and is_flat
        if is_plain and function in _OPERATORS:
            return _OPERATORS[function](*map(self._operand, inputs))
        if is_plain and all(
            operand.is_data for operand in inputs if isinstance(operand, Expression)
        ):
            cells = (
                like_named(self, self._operand(operand)).at(self.entries) for operand in inputs
            )
            return replace(
                self, constant=function(*(operand.constant for operand in cells)), elsewhere=0.0
            )
        values = (
            operand.values if isinstance(operand, Expression) else operand for operand in inputs
        )
        return getattr(function, method)(*values, **options)

    def _compared(self, other: Any, sense: Sense | None, test: Any) -> Any:
        """A comparison to require or, between data, a yes or no for each entry."""
        left, right, union = aligned(self, self._operand(other), every=True)
        entries = within(union, left, right)
        if len(left) and len(right) and not len(entries):
            raise InputError(
                "The two sides have no entry in common. To compare different sites or items, "
                "take .sum() of each side."
            )
        first, second = left.at(entries), right.at(entries)
        if left.is_data and right.is_data:
            holds = data(entries, test(first.constant, second.constant))
            return replace(holds, scope=left.scope.both(right.scope))
        if sense is None:
            raise InputError("Decisions can be compared only by <=, >= and ==.")
        terms, constant = first.terms.plus((-second).terms), first.constant - second.constant
        return Comparison(Expression(entries, terms, constant), sense)

    def _operand(self, other: Any) -> Expression:
        """The other side of an operation, as an expression."""
        if isinstance(other, Expression):
            if other.entries.catalog is not self.entries.catalog:
                raise InputError("An expression cannot be kept from one call to the next.")
            return other
        cells = np.asarray(other, object if isinstance(other, str) else None)
        if cells.dtype.kind not in "biuf" and not (self.is_data and isinstance(other, str)):
            raise InputError(f"Expected a number or an expression, not {other!r:.60}.")
        elsewhere = 0.0
        if cells.ndim == 0:
            elsewhere = 0.0 if isinstance(other, str) else float(cells)
            cells = np.full(len(self), cells)
        if cells.shape != (len(self),):
            raise InputError(
                f"Expected one number, or one for each of the {len(self):,} entries, but got the "
                f"shape {cells.shape}."
            )
        return Expression(self.entries, _NO_TERMS, _as_numbers(cells), True, self.scope, elsewhere)

    def _reciprocal(self) -> Expression:
        if not self.is_data:
            raise InputError("Dividing by a quantity is not linear. Multiply the other side by it.")
        with np.errstate(divide="ignore"):
            elsewhere = 1 / self.elsewhere if self.elsewhere else 0.0
            return replace(self, constant=1 / self.constant, elsewhere=elsewhere)

    def _label(self, label: str) -> str:
        if direct := own_label(self.entries, label):
            return direct
        known = series_of(self.entries.labels) or "none"
        raise InputError(f"These entries have no label {label!r}. Their labels are: {known}.")

    def _gathered(self, entries: Entries, place: Array) -> Expression:
        terms = self.terms.gathered(place, len(self))
        constant = picked(self.constant, place, self.elsewhere)
        return Expression(entries, terms, constant, self.is_data, self.scope, self.elsewhere)


@dataclass(frozen=True, eq=False)
class Comparison:
    """For each entry: `difference`, the left side less the right, is <=, >= or == 0."""

    difference: Expression
    sense: Sense

    def __bool__(self) -> bool:
        raise InputError(
            "A comparison of decisions is neither true nor false. Give it to model.require, and "
            "write a <= x <= b as two comparisons."
        )


def data(entries: Entries, cells: Any) -> Expression:
    """An expression without decisions: one value for all entries, or one for each."""
    return Expression(entries, _NO_TERMS, _as_numbers(np.full(len(entries), cells)), True)


def decisions(entries: Entries, columns: Array, otherwise: Any = 0.0) -> Expression:
    """An expression whose entries are these columns. Where one is negative, it is `otherwise`."""
    entry, constant = np.arange(len(entries)), np.zeros(len(entries))
    if columns.min(initial=0) < 0:
        entry, constant = entry[columns >= 0], np.where(columns >= 0, 0.0, otherwise)
        columns = columns[entry]
    return Expression(entries, Terms(entry, columns, np.ones(len(entry))), constant)


def _as_numbers(cells: Array) -> Array:
    """Whole numbers and truth values as floats. Text stays."""
    return cells.astype(float) if cells.dtype.kind in "biu" else cells


def _listed(labels: str | Iterable[str] | None) -> list[str]:
    return [labels] if isinstance(labels, str) else list(labels or ())
