"""What a model keeps of the variables and requirements that rules have declared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.expressions import Entries, Expression
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._solution import Solution

Serves = Literal["its labels", "later periods", "no one"]


@dataclass(frozen=True)
class Binaries:
    """Some yes-or-no columns.

    Attributes:
        site, labels: The site that each belongs to, and what it opens there. None is the site.
        parent: The column that must be on for each to be, or ALWAYS or NEVER.
        arcs: Pairs of a binary's column and an arc. Such a binary is on exactly if one of its
            arcs carries flow.
    """

    columns: Array
    site: Array
    labels: Sequence[str | None]
    parent: Array
    arcs: tuple[Array, Array]


@dataclass(frozen=True)
class Decision:
    """A rule's variable, whose values a solution keeps.

    Attributes:
        design: Whether it is chosen before the future is known. Every binary is.
        least: For a variable that only has to be large enough, the least that a solution needs.
            It is lowered to that, also where the objective does not care.
        is_capacity: Whether more of it never leaves a future without flows, and may be of use in
            futures that have not been looked at.
        is_goods: Whether it counts goods at an operation, and so is 0 while the site is out.
        serves: Whose cost to serve bears its costs: the demand or the site that its labels name,
            that site in this and all later periods, or no one.
    """

    columns: Array
    entries: Entries
    design: bool
    least: Callable[[Graph, Solution], Array] | None = None
    is_capacity: bool = False
    is_goods: bool = False
    serves: Serves = "its labels"


class Required(NamedTuple):
    """For each entry of a comparison, its row, or -1 if it has none."""

    rows: Array
    entries: Entries

    def at(self, places: Array, about: Expression | None = None) -> "Required":
        """The rows at these places, of which -1 is none, as those of other entries."""
        entries = self.entries.take(places) if about is None else about.entries
        return Required(picked(self.rows, places, -1), entries)

    def only(self, chosen: Array) -> "Required":
        """The same entries, with rows only under this mask."""
        return Required(np.where(chosen, self.rows, -1), self.entries)
