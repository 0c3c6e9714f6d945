"""What a program's columns and rows are about, in the user's names."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.expressions import Entries

SUBJECT = ("site", "to", "item", "mode", "name", "period")
DEMAND = "demand"  # the one shift that is not a limit's
ALWAYS, NEVER = -1, -2  # in place of a binary's column: the constants 1 and 0
_KEYS = {"customer": "site", "source": "site", "target": "to"}


class Caption(NamedTuple):
    """The name of some columns, rows or limits, and what each is about.

    Attributes:
        entries: One for each. Without them, they are only numbered.
        words: A further word or None for each, or one for all.
    """

    name: str
    entries: Entries | None = None
    words: Any = None

    def take(self, chosen: Array) -> "Caption":
        """The caption of those under a mask."""
        each = self.words is not None and not isinstance(self.words, str)
        return self._replace(
            entries=None if self.entries is None else self.entries.take(np.flatnonzero(chosen)),
            words=np.array(self.words, object)[chosen] if each else self.words,
        )

    def subjects(self, count: int) -> dict[str, Array]:
        """For each key of `SUBJECT`, the name that each of the `count` has there, or None."""
        found: dict[str, Any] = dict.fromkeys(SUBJECT) | {"name": self.words}
        for label in self.entries.labels if self.entries is not None else ():
            assert self.entries is not None
            key, names = _KEYS.get(label, label), self.entries.names(label)
            if key == "to" and len(self.entries.site_labels) == 1:
                key = "site"
            if key in SUBJECT and key != "name":
                found[key] = names
            else:
                pairs = zip(
                    np.broadcast_to(np.array(found["name"], object), count), names, strict=True
                )
                found["name"] = [" ".join(filter(None, pair)) or None for pair in pairs]
        return {
            key: np.broadcast_to(np.array(names, object), count) for key, names in found.items()
        }


@dataclass(frozen=True)
class Shift:
    """How the sides of rows move with one more unit of demand, or a limit that is eased by one.

    Attributes:
        caption: The demand or the limit, for each row. Shifts with one caption add up.
        amount: The limit's own size, or NaN.
        opening: The binary without which it does nothing, or `ALWAYS` or `NEVER`.
    """

    caption: Caption
    rows: Array
    by: Array
    amount: Array
    opening: Array


@dataclass(frozen=True)
class Captions:
    """Those of a whole program.

    Attributes:
        columns, rows: Pairs of some columns or rows, and their caption. Of two for one column,
            the later is the more telling.
    """

    columns: list[tuple[Array, Caption]] = field(default_factory=list)
    rows: list[tuple[Array, Caption]] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)

    def renumbered(self, columns: Array, rows: Array | None = None) -> "Captions":
        """The captions in a program where each column and row has this number, or -1."""

        def moved(numbers: Array) -> Array:
            return numbers if rows is None else picked(rows, numbers, -1)

        def opening(shift: Shift) -> Array:
            return np.where(
                shift.opening >= 0, columns[np.maximum(shift.opening, 0)], shift.opening
            )

        return Captions(
            [(columns[numbers], caption) for numbers, caption in self.columns],
            [(moved(numbers), caption) for numbers, caption in self.rows],
            [
                replace(shift, rows=moved(shift.rows), opening=opening(shift))
                for shift in self.shifts
            ],
        )
