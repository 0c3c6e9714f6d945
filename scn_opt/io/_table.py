"""How a table and its columns are declared to the readers and writers."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Column:
    """The declaration of a table's column, or of a setting.

    Attributes:
        kind: `name` is free text; a `reference` names a row of another table.
        default: What a blank is stored as. None makes the column required.
        blank: What a blank means, in words, where the default does not say it.
        unit: What its numbers measure, where a header may say so too.
        aliases: Other headers that people give it.
        header: The header that the user named for it, with `--column`.
        synonyms: Other words for its choices, each with the choice that it means.
        refers: The table of a reference.
        opt_in: Whether it exists only where it is used. People may have notes under its name,
            so a column that cannot be it, or only resembles it, is no error.
        needs: The table without which it means nothing.
        wide: Whether it may come as several columns, each headed by a period.
        plugin: The name of the plug-in that has declared it, if one has. The user has then asked
            for it, so a cell that does not fit is an error even if it is opt-in.
        of_load, roles, constant, design, instead_of, example: As in `scn_opt.extend.Column`.
    """

    name: str
    kind: Literal["name", "reference", "choice", "flag", "number", "count"]
    description: str
    default: Any = None
    blank: str = ""
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 1e15  # beyond it, a float no longer holds whole units
    unit: str = ""
    aliases: tuple[str, ...] = ()
    header: str = ""
    refers: str = ""
    opt_in: bool = False
    needs: str = ""
    wide: bool = False
    synonyms: tuple[tuple[str, str], ...] = ()
    plugin: str = ""
    of_load: bool = False
    roles: tuple[str, ...] = ()
    constant: bool = False
    design: bool = False
    instead_of: str = ""
    example: tuple[str, Any] | None = None

    def __eq__(self, other: object) -> bool:
        """A copy is equal even if its default is NaN, which from Python 3.13 needs saying."""
        return isinstance(other, Column) and vars(self) == vars(other)

    @property
    def numeric(self) -> bool:
        """Whether the column holds numbers."""
        return self.kind in ("number", "count")

    @property
    def money(self) -> bool:
        """Whether the column holds costs."""
        return self.unit.startswith("money")

    @property
    def may_be_notes(self) -> bool:
        """Whether a column under its name may be the user's notes, if the cells do not fit."""
        return self.opt_in and not self.plugin

    @property
    def required(self) -> bool:
        """Whether every row needs a value."""
        return self.default is None

    @property
    def if_blank(self) -> str:
        """What a blank cell means, for people."""
        return "required" if self.required else self.blank or f"{self.default:g}"


@dataclass(frozen=True)
class Table:
    """A table. No two rows may agree in all of its first `key` columns.

    Attributes:
        typed: Whether people type it, so that aliases, units, total rows and the like are
            understood. A table that only the package writes is read to the letter.
        opt_in: Whether it exists only where it is used, as for a column.
        unit_words: The words that may follow a name in a header as its unit.
        implied: Whether the other tables may make it needless.
        crossed: Whether it may come as a matrix, whose header holds names and not columns.
        plugin: The name of the plug-in that has declared it, if one has.
    """

    name: str
    description: str
    key: int
    columns: tuple[Column, ...]
    optional: bool = False
    typed: bool = False
    opt_in: bool = False
    unit_words: frozenset[str] = frozenset()
    implied: bool = False
    crossed: bool = False
    plugin: str = ""
