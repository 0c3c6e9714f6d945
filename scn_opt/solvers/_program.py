"""A sparse linear program, put together from blocks of columns and rows."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from scn_opt._arrays import Array


@dataclass
class Program:
    """Minimize cost @ v + offset, with lower <= v <= upper and low <= matrix @ v <= high."""

    cost: Array
    lower: Array
    upper: Array
    matrix: sparse.csc_array
    low: Array
    high: Array
    offset: float = 0.0

    def arguments(self, integers: Any = ()) -> tuple[Any, ...]:
        """What `Highs.passModel` takes. They are plain arrays, which a worker loads quickly."""
        integrality = np.zeros(len(self.cost), np.int32)
        integrality[list(integers)] = 1
        matrix = self.matrix
        form = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        sizes = len(self.cost), len(self.low), matrix.nnz
        bounds = self.lower, self.upper, self.low, self.high
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        return *sizes, *form, self.offset, self.cost, *bounds, *entries, integrality


class Builder:
    """Collects a program in natural units, and gives it scaled.

    Every column and row names its unit, so that the solver's absolute tolerances mean the same
    whether the tables count grams or kilotonnes.
    """

    def __init__(self) -> None:
        self.n_columns = self.n_rows = 0
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._entries: list[Any] = []

    def columns(self, count: int, upper: Any, unit: Any = 1.0) -> Array:
        """Add columns from 0 to `upper`, and return their numbers."""
        self._columns.append([np.broadcast_to(value, count) for value in (upper, unit)])
        self.n_columns += count
        return np.arange(self.n_columns - count, self.n_columns)

    def rows(self, count: int, low: Any = -np.inf, high: Any = np.inf, unit: Any = 1.0) -> Array:
        """Add rows, and return their numbers."""
        self._rows.append([np.broadcast_to(value, count) for value in (low, high, unit)])
        self.n_rows += count
        return np.arange(self.n_rows - count, self.n_rows)

    def put(self, rows: Any, columns: Any, values: Any) -> None:
        """Add to the matrix."""
        self._entries.append(np.broadcast_arrays(np.atleast_1d(rows), columns, values))

    def build(self) -> tuple[Program, Array, Array]:
        """The scaled program, as yet without costs, and the units of its columns and rows."""
        upper, unit = (
            np.concatenate(part, dtype=float) for part in zip(*self._columns, strict=True)
        )
        low, high, row_unit = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        scaled = values * unit[columns] / row_unit[rows]
        matrix = sparse.csc_array((scaled, (rows, columns)), (self.n_rows, self.n_columns))
        matrix.eliminate_zeros()
        cost, lower = np.zeros((2, self.n_columns))
        program = Program(cost, lower, upper / unit, matrix, low / row_unit, high / row_unit)
        return program, unit, row_unit


def power_of_two(sizes: Any) -> Any:
    """The nearest powers of two, by which scaling loses no digit. It is 1 for 0."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))
