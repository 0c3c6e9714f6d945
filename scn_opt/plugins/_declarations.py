"""How a rule declares the columns and tables that it reads."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isnan
from numbers import Real
from typing import Any

from scn_opt import io
from scn_opt._errors import InputError
from scn_opt.io import keyword

FACILITIES = ("supplier", "manufacturer", "depot", "recycler")  # all roles but the customer
_REFERS = {"site": "sites", "customer": "sites", "from": "sites", "to": "sites", "item": "items"}
_LONGEST_SHEET_NAME = 31
_UNITS = ("", "goods", "km", "money", "money/unit", "money/capacity")


class Column:
    """A column that a rule adds to a table. It may differ by period and by scenario, like ours.

    Args:
        table: One of our tables, such as `sites`, `items`, `operations`, `lanes` or `demand`, or a
            `Table` of the rule's own, or its name.
        name: Its header.
        default: What a blank cell means, and a table without the column. It also says what the
            column holds: a number, text (`""`) or yes and no (`False`). `math.inf` is unlimited.
            Among the `columns` of a `Table`, None is a number that every row must have.
        description: What it means, for the template and for messages.
        low, high: The least and the most that a number may be.
        whole: Whether its numbers are whole.
        choices: The only words that it takes, of which `default` is one. A word is stored as its
            position among these.
        blank: What a blank cell means in words, where the default does not say it.
        aliases: Other headers that people give it.
        unit: `goods`, `km`, `money`, `money/unit` or `money/capacity`. The units that its header
            states are then compared with those of the other columns.
        of_load: Whether its goods are counted as a site's capacity is, by `capacity_use`.
        roles: The roles of the sites for which it is meant. A cell at another gets a warning.
        constant: Whether it must be the same in all periods and scenarios.
        design: Whether it must be the same in all scenarios.
        needs: A table without which it means nothing, and is left as a note.
        instead_of: A cost column, whose blank cell needs no warning where this one is over 0.
        example: For the full template, the name in a row's first cell, and that row's value.

    Attributes:
        table: The name of its table.
        declared: The column as the reader takes it.
    """

    table: str
    declared: io.Column

    def __init__(
        self,
        table: "str | Table",
        name: str,
        default: float | str | bool | None = 0,
        description: str = "",
        *,
        low: float = 0,
        high: float = inf,
        whole: bool = False,
        choices: Sequence[str] = (),
        blank: str = "",
        aliases: Sequence[str] = (),
        unit: str = "",
        of_load: bool = False,
        roles: Sequence[str] = (),
        constant: bool = False,
        design: bool = False,
        needs: str = "",
        instead_of: str = "",
        example: tuple[str, Any] | None = None,
    ) -> None:
        table = table.name if isinstance(table, Table) else table
        if not (isinstance(table, str) and _is_name(name)):
            raise InputError(f"A Column needs a table and a name, not {table!r} and {name!r}.")
        if unit not in _UNITS:
            raise InputError(f"The unit of the Column {name} must be one of {_UNITS[1:]}.")
        if not set(_words(roles)) <= {*FACILITIES, "customer"}:
            known = ", ".join((*FACILITIES, "customer"))
            raise InputError(f"The roles of the Column {name} must be among {known}.")
        if not (isinstance(low, Real) and isinstance(high, Real) and low <= high):
            raise InputError(f"The Column {name} needs low <= high, not {low!r} and {high!r}.")
        column = io.Column(
            keyword(name),
            "count" if whole else "number",
            description,
            low=max(low, -io.Column.high),
            high=min(high, io.Column.high),
            unit=unit,
            aliases=_words(aliases),
            opt_in=True,
            needs=needs,
            of_load=of_load,
            roles=_words(roles),
            constant=constant,
            design=design,
            instead_of=instead_of,
            example=example,
        )
        column = _with_default(column, default, _words(choices))
        self.table = keyword(table)
        self.declared = replace(column, blank=blank or column.blank)

    @property
    def name(self) -> str:
        """Its header."""
        return self.declared.name

    def __repr__(self) -> str:
        return f"Column({self.table!r}, {self.name!r}, default={self.declared.default!r})"


class Table:
    """A table that a rule adds to the network. Its rows may name a period and a scenario.

    Args:
        name: That of its file or sheet.
        keys: The columns that tell its rows apart, by name or as `Column`s. `site`, `customer`,
            `from`, `to` and `item` name the network's own. Any other holds names of your own, and
            becomes a label.
        description: What it holds, for the template and for messages.
        columns: Its other columns. Those that have a default may stand among the rule's instead.

    Attributes:
        declared: The table as the reader takes it.
    """

    declared: io.Table

    def __init__(
        self,
        name: str,
        keys: Sequence[str | Column],
        description: str = "",
        *,
        columns: Sequence[Column] = (),
    ) -> None:
        listed = [keys] if isinstance(keys, str) else keys
        are_keys = isinstance(listed, Sequence) and all(
            isinstance(key, Column) or _is_name(key) for key in listed
        )
        if not (_is_name(name) and are_keys and listed):
            raise InputError(f"A Table needs a name and keys, not {name!r} and {keys!r}.")
        if len(keyword(name)) > _LONGEST_SHEET_NAME:
            raise InputError(
                f"The name of the Table {name} has over {_LONGEST_SHEET_NAME} characters, which no "
                "sheet's can. Shorten it."
            )
        if not (isinstance(columns, Sequence) and all(isinstance(c, Column) for c in columns)):
            raise InputError(f"The columns of the Table {name} must be a list of Columns.")
        # The reader adds these two to every table, where they may be blank.
        named = [key for key in map(_key, listed) if key.name not in ("period", "scenario")]
        if not named:
            raise InputError(
                f"The Table {name} needs a key besides period and scenario. For a number in each "
                "period, add a Column to the table periods."
            )
        others = [replace(column.declared, opt_in=False) for column in columns]
        self.declared = io.Table(
            keyword(name), description, len(named), (*named, *others), optional=True, typed=True
        )

    @property
    def name(self) -> str:
        """That of its file or sheet."""
        return self.declared.name

    def __repr__(self) -> str:
        keys = [column.name for column in self.declared.columns[: self.declared.key]]
        return f"Table({self.name!r}, {keys!r})"


def _is_name(name: Any) -> bool:
    """Whether it can head a column or name a file. A `#` would make that a note."""
    return isinstance(name, str) and keyword(name).replace("_", "").replace(".", "").isalnum()


def _words(words: Sequence[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def _with_default(column: io.Column, default: Any, choices: tuple[str, ...]) -> io.Column:
    """The column with this default, and of the kind that it shows."""
    if choices:
        if default not in choices:
            raise InputError(f"The default of the Column {column.name} must be one of its choices.")
        code = choices.index(default)
        return replace(column, kind="choice", default=code, blank=default, choices=choices)
    if isinstance(default, bool):
        words = "no", "yes"
        return replace(column, kind="flag", default=default, blank=words[default], choices=words)
    if isinstance(default, str):
        return replace(column, kind="name", default=default, blank=default or "none")
    if isinstance(default, Real):
        blank = "unlimited" if default == inf else "none" if isnan(default) else ""
        return replace(column, default=float(default), blank=blank)
    if default is not None:
        raise InputError(
            f"The default of the Column {column.name} must be a number, text, True or False, not "
            f"{default!r}."
        )
    return column


def _key(key: str | Column) -> io.Column:
    column = key.declared if isinstance(key, Column) else io.Column(keyword(key), "name", key)
    refers = _REFERS.get(column.name, "")
    kind: Any = "reference" if refers else "name"
    return replace(column, kind=kind, refers=refers, default=None, blank="", opt_in=False)
