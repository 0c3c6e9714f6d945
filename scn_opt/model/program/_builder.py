"""A program under construction: columns and rows in the tables' own units."""

import enum
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.model._captions import ALWAYS, Caption, Captions, Shift
from scn_opt.model.program._program import Program, ScaledProgram
from scn_opt.rules import Rows as Rows

_ANY = Caption("rule")


class Columns(enum.IntEnum):
    """The kinds of column, in the order in which the finished program has them."""

    THROUGHPUT = enum.auto()
    BINARY = enum.auto()
    OTHER = enum.auto()
    AUXILIARY = enum.auto()
    FLOW = enum.auto()


class Builder(ABC):
    """Collects columns, rows and terms.

    Every column and row has a unit, so that a solver's absolute tolerances mean the same whether
    the tables count grams or kilotonnes.
    """

    def __init__(self) -> None:
        self.upper = np.zeros(0)
        self.column_unit = np.zeros(0)
        self.column_kind = np.zeros(0, np.int8)
        self.captions = Captions()
        self._rows: list[Array] = []
        self._entries: list[Any] = []
        self._n_rows = 0

    @abstractmethod
    def weighted_costs(self, weights: Array) -> tuple[Array, float]:
        """What a unit of each column adds to a weighted sum of the accounts, and a constant."""

    @abstractmethod
    def cost_unit(self, cost: Array) -> float:
        """A unit of money that suits these costs."""

    def columns(
        self, upper: Array, unit: Any = 1.0, kind: Columns = Columns.OTHER, caption: Caption = _ANY
    ) -> Array:
        """Add a column from 0 to each `upper`, and return their numbers."""
        numbers = np.arange(len(self.upper), len(self.upper) + len(upper))
        if len(upper):
            self.upper = np.concatenate([self.upper, upper])
            self.column_unit = np.concatenate([self.column_unit, np.full(len(upper), unit)])
            self.column_kind = np.concatenate(
                [self.column_kind, np.full(len(upper), kind, np.int8)]
            )
            self.captions.columns.append((numbers, caption))
        return numbers

    def rows(
        self,
        count: int,
        low: Any = -np.inf,
        high: Any = np.inf,
        unit: Any = 1.0,
        kind: Any = Rows.RULE,
        caption: Caption = _ANY,
    ) -> Array:
        """Add rows low <= Σ terms <= high, as yet without terms, and return their numbers."""
        block = np.empty((4, count))
        block[0], block[1], block[2], block[3] = low, high, unit, kind
        self._rows.append(block)
        self._n_rows += count
        numbers = np.arange(self._n_rows - count, self._n_rows)
        self.captions.rows.append((numbers, caption))
        return numbers

    def shift(
        self,
        caption: Caption,
        rows: Array,
        by: Any = 1,
        amount: Any = np.nan,
        opening: Any = ALWAYS,
    ) -> None:
        """Say how these rows' sides move with a demand or a limit, for its marginal value."""
        by, amount, opening = (np.full(len(rows), value) for value in (by, amount, opening))
        self.captions.shifts.append(Shift(caption, rows, by, amount, opening))

    def put(self, rows: Any, columns: Any, values: Any) -> None:
        """Add the term value × column to each row."""
        terms: Any = rows, columns, values
        if not np.ndim(rows) or not np.shape(rows) == np.shape(columns) == np.shape(values):
            terms = np.broadcast_arrays(np.atleast_1d(rows), columns, values)
        self._entries.append(terms)

    def cost_row(
        self,
        weights: Array,
        high: float,
        unit: float = 0,
        kind: Rows = Rows.RULE,
        caption: Caption = _ANY,
    ) -> Array:
        """Add the row weights @ costs <= high. Every column with a cost must exist by then."""
        cost, constant = self.weighted_costs(weights)
        row = self.rows(1, -np.inf, high - constant, unit or self.cost_unit(cost), kind, caption)
        self.put(row, np.flatnonzero(cost), cost[cost != 0])
        return row

    def finished(
        self, place: Array, cost: Array, constant: float, scale: float
    ) -> tuple[ScaledProgram, Array]:
        """The scaled program, and each row's kind. The builder gives up its terms for it.

        Args:
            place: Where each column goes.
            cost, constant, scale: The objective, and its unit.
        """
        low, high, row_unit, kind = np.concatenate(self._rows, axis=1)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        self._entries.clear()
        values = values * self.column_unit[columns] / row_unit[rows]
        matrix = sparse.csc_array((values, (rows, place[columns])), (self._n_rows, len(place)))
        matrix.eliminate_zeros()
        scaled_cost, lower, upper, unit = np.zeros((4, len(place)))
        unit[place], upper[place] = self.column_unit, self.upper / self.column_unit
        scaled_cost[place] = cost * self.column_unit / scale
        sides = low / row_unit + 0, high / row_unit + 0
        program = Program(scaled_cost, lower, upper, matrix, *sides, constant / scale)
        return ScaledProgram(program, unit, row_unit, scale), kind.astype(int)
