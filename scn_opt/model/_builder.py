"""A program under construction: columns and rows in the tables' own units."""

import enum
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.model._labels import Label, Shift
from scn_opt.model._program import Program

ALWAYS, NEVER = -1, -2  # in place of a switch's column: the constants 1 and 0
_ANY = Label("rule")


class Rows(enum.IntEnum):
    """What rows are for. By this the solvers and `stress` know what to do with any rule's."""

    RULE = enum.auto()
    MINIMUM = enum.auto()  # asks for enough flow, so it is waived when demand may fall
    IN_FULL = enum.auto()  # its lower side follows from the balances, unless a need goes short
    DESIGN = enum.auto()  # holds switches only, so it can be tested without an LP
    GUIDE = enum.auto()  # the same, and follows from the other rows
    NESTING = enum.auto()  # a switch is on only if its parent is
    PROVIDER = enum.auto()  # a provider's own, which the Lagrangian bound keeps
    AUXILIARY = enum.auto()  # holds columns that a solution does not keep
    FLOOR = enum.auto()  # a minimum of the whole network, which no site's outage lifts


class Columns(enum.IntEnum):
    """The kinds of column, in the order in which the finished program has them."""

    THROUGHPUT = enum.auto()
    SWITCH = enum.auto()
    OTHER = enum.auto()
    FLOW = enum.auto()


class Builder(ABC):
    """Collects columns, rows and terms.

    Every column and row names its unit, so that a solver's absolute tolerances mean the same
    whether the tables count grams or kilotonnes.

    Attributes:
        column_labels, row_labels: Pairs of some columns or rows, and what they are called.
    """

    def __init__(self) -> None:
        self.upper, self.column_unit, self.column_kind = np.zeros(0), np.zeros(0), np.zeros(0, int)
        self.column_labels: list[tuple[Array, Label]] = []
        self.row_labels: list[tuple[Array, Label]] = []
        self.shifts: list[Shift] = []
        self._rows: list[Any] = []
        self._entries: list[Any] = []
        self._n_rows = 0

    @abstractmethod
    def cost(self, weights: Array) -> tuple[Array, float]:
        """The weighted cost of a unit of each column, and a constant."""

    @abstractmethod
    def cost_unit(self, cost: Array) -> float:
        """A unit of money that suits these costs."""

    def columns(
        self, upper: Array, unit: Any = 1.0, kind: Columns = Columns.OTHER, label: Label = _ANY
    ) -> Array:
        """Add a column from 0 to each `upper`, and return their numbers."""
        first, count = len(self.upper), len(upper)
        self.upper = np.append(self.upper, upper)
        self.column_unit = np.append(self.column_unit, np.broadcast_to(unit, count))
        self.column_kind = np.append(self.column_kind, np.full(count, kind))
        self.column_labels.append((numbers := first + np.arange(count), label))
        return numbers

    def rows(
        self,
        count: int,
        low: Any = -np.inf,
        high: Any = np.inf,
        unit: Any = 1.0,
        kind: Rows = Rows.RULE,
        label: Label = _ANY,
    ) -> Array:
        """Add rows low <= Σ terms <= high, as yet without terms, and return their numbers."""
        self._rows.append([np.broadcast_to(value, count) for value in (low, high, unit, kind)])
        self._n_rows += count
        self.row_labels.append((numbers := np.arange(self._n_rows - count, self._n_rows), label))
        return numbers

    def shift(
        self, label: Label, rows: Array, by: Any = 1, amount: Any = np.nan, gate: Any = ALWAYS
    ) -> None:
        """Say how these rows' sides move with a demand or a limit, for its marginal value."""
        self.shifts.append(Shift(label, *np.broadcast_arrays(rows, by, amount, gate)))

    def put(self, rows: Any, columns: Any, values: Any) -> None:
        """Add the term value × column to each row."""
        self._entries.append(np.broadcast_arrays(np.atleast_1d(rows), columns, values))

    def cost_row(
        self,
        weights: Array,
        high: float,
        unit: float = 0,
        kind: Rows = Rows.RULE,
        label: Label = _ANY,
    ) -> Array:
        """Add the row weights @ costs <= high. Every column with a cost must exist by then."""
        cost, constant = self.cost(weights)
        row = self.rows(
            1, high=high - constant, unit=unit or self.cost_unit(cost), kind=kind, label=label
        )
        self.put(row, np.flatnonzero(cost), cost[cost != 0])
        return row

    def program(self, place: Array) -> tuple[Program, Array, Array]:
        """The scaled program, as yet without costs, and each row's unit and kind.

        Args:
            place: Where each column goes.
        """
        low, high, unit, kind = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        constant = np.bincount(rows[columns == ALWAYS], values[columns == ALWAYS], self._n_rows)
        rows, columns, values = (part[columns >= 0] for part in (rows, columns, values))
        scaled = values * self.column_unit[columns] / unit[rows]
        matrix = sparse.csc_array((scaled, (rows, place[columns])), (self._n_rows, len(place)))
        matrix.eliminate_zeros()
        cost, lower, upper = np.zeros((3, len(place)))
        upper[place] = self.upper / self.column_unit
        sides = (low - constant) / unit, (high - constant) / unit
        return Program(cost, lower, upper, matrix, *sides), unit, kind
