"""The entries of an expression, each known by its labels, and the catalog that names them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array, find, picked

PERIOD = "period"
SITE_LABELS = ("site", "customer", "source", "target")  # all of these name a site
_DENSE = 100_000  # up to so many possible keys beyond the entries, a table is quicker than sorting

Codes = Array | Callable[[], Array]


class LabelledTable(NamedTuple):
    """A table of data whose rows are entries.

    Attributes:
        read: Gives a column's cells, and the value for an entry that has no row.
    """

    name: str
    entries: "Entries"
    columns: Collection[str]
    read: Callable[[str], tuple[Array, Any]]


class Catalog(ABC):
    """The names for which the labels' codes stand, and the tables of data.

    Attributes:
        n_plans: If expressions hold the amounts of plans, and not decisions, how many plans.
    """

    n_plans: int | None = None

    @abstractmethod
    def names(self, label: str) -> Array:
        """The name for each code of a label. Without periods, the one period's name is None."""

    @abstractmethod
    def tables(self) -> Sequence[LabelledTable]:
        """All tables, those with more labels first."""

    def other_names(self, table: str, column: str) -> Array | None:
        """For a column of text, a second name by which each row may be chosen, if there is one."""
        return None

    def spelled(self, label: str, name: Any) -> str:
        """A name in the form in which it is compared with others."""
        return str(name)


class Entries:
    """So many entries, each with a code for each label. The code -1 is a blank.

    Codes may be given as functions, which are called when they are first needed.
    """

    def __init__(self, catalog: Catalog, count: int, codes: Mapping[str, Codes]) -> None:
        self.catalog, self._count, self._codes = catalog, count, dict(codes)

    def __len__(self) -> int:
        return self._count

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that the entries have."""
        return tuple(self._codes)

    @property
    def site_labels(self) -> list[str]:
        """Those of the labels that name a site."""
        return [label for label in self._codes if label in SITE_LABELS]

    def codes(self, label: str) -> Array:
        """Each entry's code for one of the labels."""
        if callable(codes := self._codes[label]):
            codes = self._codes[label] = codes()
        return codes

    def periods(self) -> Array:
        """Each entry's period. Without that label, it is the first."""
        return self.codes(PERIOD) if PERIOD in self._codes else np.zeros(len(self), int)

    def names(self, label: str) -> Array:
        """Each entry's name for one of the labels, or None for a blank."""
        return picked(self.catalog.names(label), self.codes(label), None)

    def rows(self) -> list[dict[str, Any]]:
        """The entries by name. A label is left out if the network has no use for it."""
        used = [
            label
            for label in self.labels
            if label not in (PERIOD, "mode") or any(self.catalog.names(label))
        ]
        if not used:
            return [{} for _ in range(len(self))]
        names = zip(*(self.names(label).tolist() for label in used), strict=True)
        return [dict(zip(used, row, strict=True)) for row in names]

    def describe(self, entry: int) -> str:
        """One entry for a message, as in "site Lyon, item pack". Empty if it has no label."""
        (row,) = self.take(np.array([entry])).rows()
        return ", ".join(f"{label} {name}" for label, name in row.items() if name is not None)

    def take(self, chosen: Array) -> "Entries":
        """The entries at these places."""
        codes = {label: partial(self._taken, label, chosen) for label in self._codes}
        return Entries(self.catalog, len(chosen), codes)

    def relabelled(self, origins: Mapping[str, str]) -> "Entries":
        """The same entries with these labels alone, each taken from the label named for it."""
        codes = {new: partial(self.codes, old) for new, old in origins.items()}
        return Entries(self.catalog, len(self), codes)

    def with_label(self, label: str, codes: Codes) -> "Entries":
        """The same entries with one more label, or with other codes for one."""
        kept = {name: partial(self.codes, name) for name in self._codes}
        return Entries(self.catalog, len(self), {**kept, label: codes})

    def joined(self, other: "Entries") -> "Entries":
        """These entries and then the others, which have the same labels."""
        codes = {name: np.append(self.codes(name), other.codes(name)) for name in self._codes}
        return Entries(self.catalog, len(self) + len(other), codes)

    def distinct(self, labels: Iterable[str]) -> tuple["Entries", Array]:
        """The combinations of these labels that occur, in order, and each entry's among them."""
        labels = sorted(labels, key=lambda label: label != PERIOD)
        keys, size = self._keys(labels)
        if size <= _DENSE + len(keys):
            example = np.full(size, -1)
            example[keys] = np.arange(len(keys))
            place = np.cumsum(example >= 0)[keys] - 1
            example = example[example >= 0]
        else:
            _, example, place = np.unique(keys, return_index=True, return_inverse=True)
        codes = {label: self.codes(label)[example] for label in labels}
        return Entries(self.catalog, len(example), codes), place

    def places_in(self, other: "Entries") -> Array:
        """For each entry, the other entry that agrees with it in all the other's labels, or -1."""
        if other is self:
            return np.arange(len(self))
        (wanted, size), (keys, _) = self._keys(other.labels), other._keys(other.labels)
        if size > _DENSE + len(keys) + len(wanted):
            return find(keys, wanted)
        place = np.full(size, -1)
        place[keys] = np.arange(len(keys))
        return place[wanted]

    def _taken(self, label: str, chosen: Array) -> Array:
        return self.codes(label)[chosen]

    def _keys(self, labels: Sequence[str]) -> tuple[Array, int]:
        """One number for each entry's codes, and how many such numbers are possible."""
        keys = np.zeros(len(self), np.int64)
        sizes = [len(self.catalog.names(label)) + 1 for label in labels]
        for label, size in zip(labels, sizes, strict=True):
            keys = keys * size + (self.codes(label) + 1)
        return keys, prod(sizes)
