"""How a rule declares the columns and tables that it reads."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isnan
from typing import Any

from scn_opt._errors import InputError
from scn_opt.io import _table
from scn_opt.io._cells import keyword

_REFERS = {"site": "sites", "customer": "sites", "from": "sites", "to": "sites", "item": "items"}


class Column:
    """A column that a rule adds to a table. It may differ by period and by scenario, like ours.

    Args:
        table: One of our tables, such as `sites`, `items`, `operations`, `lanes` or `demand`, or a
            `Table` of the rule's own.
        name: Its header.
        default: What a blank cell means, and a table without the column. It also says what the
            column holds: a number, text (`""`) or yes and no (`False`). `math.inf` is unlimited.
        description: What it means, for the template and for messages.
        low, high: The least and the most that a number may be.
    """

    def __init__(
        self,
        table: str,
        name: str,
        default: float | str | bool = 0,
        description: str = "",
        *,
        low: float = 0,
        high: float = inf,
    ) -> None:
        if not (isinstance(table, str) and isinstance(name, str) and keyword(name)):
            raise InputError(f"A Column needs a table and a name, not {table!r} and {name!r}.")
        self.table = keyword(table)
        column = _table.Column(keyword(name), "name", description, default, opt_in=True)
        if isinstance(default, bool):
            words = "no", "yes"
            self.declared = replace(column, kind="flag", blank=words[default], choices=words)
        elif isinstance(default, str):
            self.declared = replace(column, blank=default or "none")
        elif isinstance(default, int | float):
            blank = "unlimited" if default == inf else "none" if isnan(default) else ""
            limits = {"low": max(low, -column.high), "high": min(high, column.high)}
            self.declared = replace(
                column, kind="number", default=float(default), blank=blank, **limits
            )
        else:
            raise InputError(
                f"The default of the Column {name} must be a number, text, True or False, not "
                f"{default!r}."
            )

    @classmethod
    def _of(cls, table: str, declared: _table.Column) -> "Column":
        """One of our own columns, which have aliases, units and more."""
        column = cls.__new__(cls)
        column.table, column.declared = table, declared
        return column

    @property
    def name(self) -> str:
        """Its header."""
        return self.declared.name

    def __repr__(self) -> str:
        return f"Column({self.table!r}, {self.name!r}, default={self.declared.default!r})"


class Table:
    """A table that a rule adds to the network. Its other columns are declared as `Column`s.

    Args:
        name: That of its file or sheet.
        keys: The columns that tell its rows apart. `site`, `customer`, `from`, `to` and `item` name
            the network's own. Any other holds names of your own, and becomes a label.
        description: What it holds, for the template and for messages.
    """

    def __init__(self, name: str, keys: Sequence[str], description: str = "") -> None:
        names = [keyword(key) for key in ([keys] if isinstance(keys, str) else keys)]
        if not (isinstance(name, str) and keyword(name) and names and all(names)):
            raise InputError(f"A Table needs a name and keys, not {name!r} and {keys!r}.")
        columns = tuple(
            _table.Column(key, "reference" if key in _REFERS else "name", key, refers=refers)
            for key, refers in ((key, _REFERS.get(key, "")) for key in names)
        )
        options: dict[str, Any] = {"optional": True, "typed": True, "opt_in": True}
        self.declared = _table.Table(keyword(name), description, len(names), columns, **options)

    @classmethod
    def _of(cls, declared: _table.Table) -> "Table":
        """One of our own tables."""
        table = cls.__new__(cls)
        table.declared = declared
        return table

    @property
    def name(self) -> str:
        """That of its file or sheet."""
        return self.declared.name

    def __repr__(self) -> str:
        keys = [column.name for column in self.declared.columns[: self.declared.key]]
        return f"Table({self.name!r}, {keys!r})"
