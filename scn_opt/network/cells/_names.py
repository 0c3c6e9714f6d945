"""Columns of words: names, references to sites and items, and keywords."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from scn_opt import io
from scn_opt._arrays import Array
from scn_opt._errors import did_you_mean
from scn_opt._text import listing
from scn_opt.io import Column
from scn_opt.network.cells._cells import read_cells
from scn_opt.network.cells._columns import BAD, Columns, stored_type
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._period_names import other_spellings, period_name

# What a word processor or a web page puts in a name unasked.
_PLAIN = str.maketrans("‘’‐‑–—", "''----", "\u00ad\u200b\u200e\u200f\u2060\ufeff")


def _evened(name: str) -> str:
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", name).translate(_PLAIN)).strip()


def folded(name: str) -> str:
    """What is left of a name without its letter case, spacing and typography."""
    return _evened(name).casefold()


class Names:
    """The names of a table's rows, found also where they are typed a little differently."""

    def __init__(self, names: Iterable[str]) -> None:
        self.rows: dict[str, int] = {}
        for row, name in enumerate(names):
            if name:
                self.rows.setdefault(name, row)

    @cached_property
    def _spellings(self) -> dict[Callable[[str], str], dict[str, list[str]]]:
        spellings: dict[Callable[[str], str], dict[str, list[str]]] = {_evened: {}, folded: {}}
        for spell, index in spellings.items():
            for name in self.rows:
                index.setdefault(spell(name), []).append(name)
        return spellings

    def matches(self, typed: str) -> Sequence[str]:
        """The names that fit best: exactly, else but for spaces, else but for letter case too."""
        if typed in self.rows:
            return [typed]
        for spell, index in self._spellings.items():
            if found := index.get(spell(typed)):
                return found
        return []


class Periods(Names):
    """The names of periods, found also as `2030-Q1` for `Q1 2030`, and by their dates."""

    def matches(self, typed: str) -> Sequence[str]:
        """The periods that fit best."""
        try:
            name = period_name(typed)
        except ValueError:
            return []
        return super().matches(name) or other_spellings(name, list(self.rows))


@cache
def codes_of(column: Column) -> dict[str, int]:
    """The code of each word that a column of choices takes, in the schema's spelling."""
    codes = {io.keyword(choice): code for code, choice in enumerate(column.choices)}
    if column.choices[:2] == ("no", "yes"):
        return codes | io.FLAGS
    if column.synonyms:
        codes |= {io.keyword(word): codes[choice] for word, choice in column.synonyms}
        codes |= {re.sub("y$", "ie", word) + "s": code for word, code in codes.items()}
    return codes


class _Unknown(ValueError):
    """Looks for a near name only when shown, as that is slow among many names."""

    def __str__(self) -> str:
        cause, word, known = self.args
        return f"{cause} {did_you_mean(word, known) or 'Add it there, or correct the name.'}"


class WordReader:
    """Reads the cells of one column.

    Args:
        names: Those of the sites and items. References to a table that is not among them, since
            it could not be read, are passed over.
    """

    def __init__(self, column: Column, names: Mapping[str, Names]) -> None:
        self._column, self._names = column, names.get(column.refers)
        self._respelled: dict[str, str] = {}

    def cell(self, value: Any) -> Any:
        """The name, row or code that a cell means. Raises ValueError if there is none."""
        column = self._column
        if column.choices:
            known = codes_of(column)
            if (word := io.keyword(value)) not in known:
                raise _Unknown("is not a known word.", word, column.choices)
            return known[word]
        name = period_name(value) if column.name == "period" else io.name(value)
        if column.kind == "name":
            return name
        if self._names is None:
            return BAD
        found = self._names.matches(name)
        if not found:
            raise _Unknown(f"is not in the {column.refers} table.", name, self._names.rows)
        if len(found) > 1:
            raise ValueError(f"may mean {' or '.join(map(repr, found))}. Type it exactly.")
        if found[0] != name:
            self._respelled[name] = found[0]
        return self._names.rows[found[0]]

    def column(self, values: Sequence[Any], table: Columns, findings: Findings) -> Array:
        """The whole column; cells that cannot be read are noted."""
        read = read_cells(self._column, values, self.cell, table, findings, self._column.default)
        if self._respelled:
            pairs = [f"{typed!r} is read as {name!r}" for typed, name in self._respelled.items()]
            findings.routine(table.source, listing(pairs))
        return np.array(read, stored_type(self._column))
