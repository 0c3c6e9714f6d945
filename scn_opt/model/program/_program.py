"""A sparse linear program."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array

_SPECK = 1e-9  # in a scaled program, a value below this is rounding


@dataclass
class Program:
    """Minimize cost @ v + offset, with v and matrix @ v within their lower and upper bounds."""

    cost: Array
    lower: Array
    upper: Array
    matrix: sparse.csc_array
    row_lower: Array
    row_upper: Array
    offset: float = 0.0

    @cached_property
    def magnitudes(self) -> sparse.csc_array:
        """The matrix without its signs."""
        matrix = self.matrix
        return sparse.csc_array((np.abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)

    def value(self, values: Array) -> float:
        """The objective at these values of the columns."""
        return float(self.cost @ values + self.offset)

    def cleaned(self, values: Array) -> Array:
        """A solver's values for a scaled program, within their bounds and without specks."""
        return np.clip(np.where(values > _SPECK, values, 0), self.lower, self.upper)

    def scaled(self, column_unit: Array, row_unit: Array, objective_unit: float) -> "Program":
        """The same program, counted in these units."""
        matrix = self.matrix.copy()
        matrix.data *= np.repeat(column_unit, np.diff(matrix.indptr)) / row_unit[matrix.indices]
        return Program(
            self.cost * column_unit / objective_unit,
            self.lower / column_unit,
            self.upper / column_unit,
            matrix,
            self.row_lower / row_unit,
            self.row_upper / row_unit,
            self.offset / objective_unit,
        )

    def with_rows(self, rows: Any, low: Any, high: Any) -> "Program":
        """The program with further rows."""
        matrix = sparse.vstack([self.matrix, rows], format="csc")
        matrix.eliminate_zeros()
        return replace(
            self,
            matrix=matrix,
            row_lower=np.append(self.row_lower, np.broadcast_to(low, rows.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(high, rows.shape[0])),
        )

    def only(self, columns: Array) -> "Program":
        """The program with these columns, the others being 0."""
        bounds = self.lower[columns], self.upper[columns]
        matrix = self.matrix[:, columns]
        return Program(
            self.cost[columns], *bounds, matrix, self.row_lower, self.row_upper, self.offset
        )

    def arguments(self, integers: Any = ()) -> tuple[Any, ...]:
        """What `Highs.passModel` takes. They are plain arrays, which a worker loads quickly."""
        integrality = np.zeros(len(self.cost), np.int32)
        integrality[list(integers)] = 1
        matrix = self.matrix
        form = 1, 1  # stored by column; minimize
        sizes = len(self.cost), len(self.row_lower), matrix.nnz
        bounds = self.lower, self.upper, self.row_lower, self.row_upper
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        return *sizes, *form, self.offset, self.cost, *bounds, *entries, integrality


@dataclass(frozen=True, eq=False)
class ScaledProgram:
    """A program in units that suit a solver, whatever the tables count in.

    Attributes:
        unit, row_unit: What one of each column and of each row stands for.
        objective_scale: What one of the objective stands for.
    """

    program: Program
    unit: Array
    row_unit: Array
    objective_scale: float

    @property
    def in_own_units(self) -> Program:
        """The program in the tables' own units."""
        return self.program.scaled(1 / self.unit, 1 / self.row_unit, 1 / self.objective_scale)
