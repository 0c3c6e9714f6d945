"""Manufacturers may make parts, from parts, and use them or send them on.

It has no rows of its own. The balances hold it, as a site's own use is a free lane to itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from scn_opt._vocabulary import MANUFACTURER, PART
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure


class MadeParts(Limit):
    """Parts that are made, which the compiled decoder does not know."""

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any manufacturer has an operation for a part."""
        made = graph.item[graph.role == MANUFACTURER]
        return bool((graph.table("items")["kind"][made] == PART).any())
