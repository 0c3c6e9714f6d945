"""The time axis of the unrolled tables, in which a site or an item has a row for each period."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scn_opt._arrays import Array


@dataclass(frozen=True)
class TimeAxis:
    """Row numbers of one unrolled table: all its subjects in the first period, then in the next.

    A *subject* is what the rows are about, such as a site. Its number is its first period's row.

    Attributes:
        n_periods: How many periods there are. A network without periods has one.
        n_rows: How many rows the table has, over all periods.
    """

    n_periods: int
    n_rows: int

    @property
    def n_subjects(self) -> int:
        """How many rows each period has."""
        return self.n_rows // self.n_periods

    def period(self, rows: Any) -> Any:
        """The period of each row."""
        return rows // max(self.n_subjects, 1)

    def subject(self, rows: Any) -> Any:
        """The subject of each row. The row -1, which stands for none, stays -1."""
        if self.n_periods == 1:
            return rows
        return np.where(rows >= 0, rows % max(self.n_subjects, 1), rows)

    def row(self, subjects: Any, periods: Any) -> Any:
        """The row of each subject in each period."""
        return subjects + periods * self.n_subjects

    def later(self, rows: Any, periods: Any) -> Any:
        """The same subjects so many periods later, or -1 beyond either end of the axis."""
        moved = rows + periods * self.n_subjects
        return np.where((moved >= 0) & (moved < self.n_rows), moved, -1)

    def by_period(self, values: Array) -> Array:
        """A value for each row, as a matrix with a line for each period."""
        return values.reshape(self.n_periods, self.n_subjects)

    def in_every_period(self, values: Array) -> Array:
        """A value for each subject, as a value for each row."""
        return np.tile(values, self.n_periods)
