"""The terms of many linear sums, as a sparse matrix in coordinate form."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, starts, sums


class Terms(NamedTuple):
    """Each term adds coefficient × column to an entry. Terms of one entry and column add up.

    These are plain arrays and no SciPy matrix, whose making costs more than most operations on
    the small models of which a network with scenarios has thousands.
    """

    entry: Array
    column: Array
    coefficient: Array

    @classmethod
    def none(cls) -> "Terms":
        """No terms."""
        return cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0))

    def only(self, chosen: Array) -> "Terms":
        """Some of the terms."""
        return Terms(self.entry[chosen], self.column[chosen], self.coefficient[chosen])

    def plus(self, other: "Terms") -> "Terms":
        """These terms and the others."""
        if not len(other.entry) or not len(self.entry):
            return self if len(self.entry) else other
        return Terms(*map(np.concatenate, zip(self, other, strict=True)))

    def times(self, factors: Array) -> "Terms":
        """The terms multiplied by a number for each entry."""
        return Terms(self.entry, self.column, product(self.coefficient, factors[self.entry]))

    def moved(self, destination: Array) -> "Terms":
        """The terms of each entry, given to the entry named for it. -1 drops them."""
        moved = Terms(destination[self.entry], self.column, self.coefficient)
        return moved.only(moved.entry >= 0) if destination.min(initial=0) < 0 else moved

    def gathered(self, origin: Array, n_entries: int) -> "Terms":
        """For each new entry, the terms of one of the `n_entries` old ones. -1 gives none."""
        if not len(self.entry):
            return self
        order, first = np.argsort(self.entry, kind="stable"), starts(self.entry, n_entries)
        counts = np.where(origin >= 0, np.diff(first)[origin], 0)
        entry = np.repeat(np.arange(len(origin)), counts)
        offset = first[origin] - (np.cumsum(counts) - counts)
        chosen = order[offset[entry] + np.arange(len(entry))]
        return Terms(entry, self.column[chosen], self.coefficient[chosen])

    def totals(self, values: Array, n_entries: int) -> Array:
        """Each entry's sum, at these values of the columns."""
        return sums(self.entry, self.coefficient * values[self.column], n_entries)

    def matrix(self, n_entries: int, n_columns: int) -> sparse.csr_array:
        """The terms by entry and column, added up, and without zeros."""
        places = self.entry, self.column
        matrix = sparse.csr_array((self.coefficient, places), (n_entries, n_columns))
        matrix.eliminate_zeros()
        return matrix


def product(amounts: Array, factors: Array) -> Array:
    """Amounts × factors, where nothing times an unlimited or a blank number is still nothing."""
    counts = (amounts != 0) & (factors != 0)
    return np.multiply(amounts, factors, out=np.zeros(len(amounts)), where=counts)
