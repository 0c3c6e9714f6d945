"""Linear expressions whose entries have labels, so that a rule's code can read as its formula.

It knows sites, items and periods only as labels. A `Catalog` tells it their names and their data.
"""

from scn_opt.expressions._entries import PERIOD, SITE_LABELS, Catalog, Entries, LabelledTable
from scn_opt.expressions._expression import Comparison, Expression, data, decisions
from scn_opt.expressions._terms import Terms

__all__ = [
    "PERIOD",
    "SITE_LABELS",
    "Catalog",
    "Comparison",
    "Entries",
    "Expression",
    "LabelledTable",
    "Terms",
    "data",
    "decisions",
]
