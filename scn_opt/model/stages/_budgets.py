"""What may happen under budgets with recourse, as a linear program sees it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked, sums
from scn_opt.model.program._program import Program


@dataclass(frozen=True, eq=False)
class Event:
    """The share of each deviation that comes true, and the sites that are out."""

    shares: Array
    out: tuple[int, ...] = ()

    @property
    def key(self) -> tuple[bytes, tuple[int, ...]]:
        """The same for equal events."""
        return self.shares.tobytes(), self.out


@dataclass(frozen=True, eq=False)
class Budgets:
    """Shares in [0, 1], whose sum in each group is at most its gamma. The group -1 is held at 0."""

    group: Array
    gamma: Array

    def __len__(self) -> int:
        return len(self.group)

    @property
    def free(self) -> Array:
        """The shares that can be above 0."""
        return np.flatnonzero(picked(self.gamma, self.group, 0) > 0)

    def best(self, gains: Array) -> Array:
        """The shares with the highest gains @ shares."""
        return self._spent(np.zeros(len(self), int), np.arange(len(self)), gains)

    def spread(self) -> Array:
        """Each budget in equal parts."""
        counts = np.bincount(self.group[self.group >= 0], minlength=len(self.gamma))
        return picked(np.minimum(self.gamma / np.maximum(counts, 1), 1), self.group, 0)

    def highest(self, gains: Any) -> Array:
        """For each row of a sparse matrix, the highest row @ shares."""
        entries = gains.tocoo()
        shares = self._spent(entries.row, entries.col, entries.data)
        return sums(entries.row, shares * entries.data, gains.shape[0])

    def branches(self, share: int) -> list[tuple[float, "Budgets"]]:
        """The values that a share takes at the corners, each with what is then left."""
        budget, group = self.group[share], self.group.copy()
        gamma, group[share] = self.gamma[budget], -1
        fraction = gamma % 1 * (gamma < np.count_nonzero(self.group == budget))
        values = [0.0]
        if fraction:
            values.append(fraction)
        if gamma >= 1:
            values.append(1.0)
        spent = np.arange(len(self.gamma)) == budget
        return [(value, Budgets(group, self.gamma - value * spent)) for value in values]

    def _spent(self, rows: Array, shares: Array, gains: Array) -> Array:
        """In each row and group, the largest gains take the budget."""
        group = self.group[shares]
        pool = rows.astype(np.int64) * (len(self.gamma) + 1) + group
        order = np.lexsort((-gains, pool))
        rank = np.empty(len(order))
        rank[order] = np.arange(len(order)) - np.searchsorted(pool[order], pool[order])
        return np.where(gains > 0, np.clip(picked(self.gamma, group, 0) - rank, 0, 1), 0)


@dataclass(frozen=True, eq=False)
class UncertaintySet:
    """How events change a program.

    Attributes:
        shift: By row and share, what is added to both sides.
        stops: By site and column, whether the column is 0 while the site is out.
        lifts: By site and row, whether the row has no lower side then.
        fallible: The sites that can be out.
        outages: How many of them at once.
    """

    budgets: Budgets
    shift: sparse.csc_array
    stops: sparse.csr_array
    lifts: sparse.csr_array
    fallible: Array
    outages: int

    @property
    def nominal(self) -> Event:
        """Nothing happens."""
        return Event(np.zeros(len(self.budgets)))

    def during(self, program: Program, event: Event) -> Program:
        """The program in an event."""
        moved = self.shift @ event.shares
        low, upper = program.row_lower + moved, program.upper.copy()
        upper[members(self.stops, event.out)], low[members(self.lifts, event.out)] = 0, -np.inf
        return replace(program, upper=upper, row_lower=low, row_upper=program.row_upper + moved)


def members(matrix: sparse.csr_array, rows: Any) -> Array:
    """The columns that have an entry in any of these rows."""
    parts = [matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]] for row in rows]
    return np.unique(np.concatenate([matrix.indices[:0], *parts]))
