"""Cells, settings and plug-ins that can leave a network without a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from scn_opt.model import Structure


@dataclass(frozen=True)
class Restriction:
    """Cells of one column, a setting or a plug-in, and the value that would lift them.

    Attributes:
        table: Empty for a setting or a plug-in.
        text: What messages call it. Without one, they name the fewest cells that are at fault.
        reached: False if it is known to have room left when the least goes short.
        plugin: The plug-in, if it is one. It is lifted by leaving it out.
    """

    table: str = ""
    column: str = ""
    lifted: float = 0
    rows: Any = None
    text: str = ""
    reached: bool = True
    plugin: Any = None


def cells(
    graph: Structure, table: str, column: str, lifted: float, where: Any = True
) -> Iterator[Restriction]:
    """The cells of a column that differ from the value that lifts them, if there are any."""
    values = graph.table(table)[column]
    restricting = ~np.isnan(values) if np.isnan(lifted) else values != lifted
    if len(rows := np.flatnonzero(restricting & where)):
        yield Restriction(table, column, lifted, rows)
