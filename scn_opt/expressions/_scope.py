"""What an expression speaks of, beyond the entries that it has.

The flow by rail into each site has no entry for a site without a railway, and is 0 there. What the
plants make has no entry for a depot either, but says nothing of it. A comparison holds for the
first kind of entry, and not for the second. The scope tells them apart.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.expressions._entries import PERIOD, Entries


@dataclass(frozen=True)
class Scope:
    """An entry is within it if it is among all the sets of one of the alternatives."""

    alternatives: tuple[tuple[Entries, ...], ...] = ((),)

    def narrowed(self, allowed: Entries) -> "Scope":
        """The scope within one more set."""
        return Scope(tuple((*sets, allowed) for sets in self.alternatives))

    def either(self, other: "Scope") -> "Scope":
        """What is within this scope or the other."""
        return Scope(tuple(dict.fromkeys(self.alternatives + other.alternatives)))

    def both(self, other: "Scope") -> "Scope":
        """What is within this scope and the other."""
        pairs = ((*first, *second) for first in self.alternatives for second in other.alternatives)
        return Scope(tuple(dict.fromkeys(tuple(dict.fromkeys(sets)) for sets in pairs)))

    def keeping(self, labels: Collection[str]) -> "Scope":
        """The scope after a sum that keeps these labels."""

        def projected(sets: tuple[Entries, ...]) -> Iterator[Entries]:
            for allowed in sets:
                lost = [label for label in allowed.labels if label not in labels]
                if not lost:
                    yield allowed
                elif lost == [PERIOD] and len(allowed.labels) > 1:
                    yield allowed.distinct(set(allowed.labels) - {PERIOD})[0]

        kept = (tuple(projected(sets)) for sets in self.alternatives)
        return Scope(tuple(dict.fromkeys(kept)))

    def renamed(self, names: Mapping[str, str]) -> "Scope":
        """The scope with some labels under new names."""
        return Scope(
            tuple(
                tuple(
                    allowed.relabelled({names.get(old, old): old for old in allowed.labels})
                    for allowed in sets
                )
                for sets in self.alternatives
            )
        )

    def holds(self, entries: Entries) -> Array:
        """Which of these entries are within it."""
        within = np.zeros(len(entries), bool)
        for sets in self.alternatives:
            among = np.ones(len(entries), bool)
            for allowed in sets:
                among &= entries.places_in(allowed) >= 0
            within |= among
        return within
