"""What rules have chosen for an open site, such as its size, in words."""

from collections.abc import Sequence
from typing import Any

from scn_opt._text import amount
from scn_opt.plan._tables import SITE_CHOICES

Row = dict[str, Any]


def choice_words(rows: Sequence[Row]) -> str:
    """A site's choices, from its row in each period. A number is followed by its column's name."""
    words = []
    for column in SITE_CHOICES:
        values = [row[column.name] for row in rows if row.get(column.name) not in (None, "")]
        if values:
            each = dict.fromkeys(map(amount if column.numeric else str, values))
            chosen = " or ".join(each)
            words.append(f"{chosen} {column.name}" if column.numeric else chosen)
    return ", ".join(words)


def site_label(row: Row, *later: Row) -> str:
    """An open site's name with its choices, from its row in each period."""
    words = choice_words([row, *later])
    return f"{row['site']} ({words})" if words else row["site"]


def chosen_amounts(open_sites: Sequence[Row]) -> dict[str, str]:
    """The description of each column in which an amount is chosen for any of these sites."""
    return {
        column.name: column.description
        for column in SITE_CHOICES
        if column.numeric and any(row.get(column.name) for row in open_sites)
    }
