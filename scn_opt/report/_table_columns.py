"""Which columns a page shows of a table."""

from collections.abc import Sequence

from scn_opt._text import is_numeric
from scn_opt.plan import Row


def filled_columns(rows: Sequence[Row]) -> list[tuple[str, bool]]:
    """The name of each column that is not empty, and whether it holds numbers."""
    firsts = {
        name: next((row[name] for row in rows if row.get(name) is not None), None)
        for name in dict.fromkeys(name for row in rows for name in row)
    }
    return [(name, is_numeric(first)) for name, first in firsts.items() if first is not None]
