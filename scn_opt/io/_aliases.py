"""Which column a header names, judged by its words alone."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from scn_opt.io._cells import keyword, text
from scn_opt.io._table import Column, Table

_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_WORD = re.compile(r"(?:us|ca?|au?|nz|hk|s|r)\$|[万千亿]|[^\W_万千亿]+|[$€£¥₹₩₽₺₪₫₱฿%/]")
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Meaning:
    """The column that a header may name.

    Attributes:
        by_alias: False where it has the column's own name, as in `Fixed Costs ($)`.
    """

    column: Column
    by_alias: bool
    unit: str


def words(text: str) -> list[str]:
    """The words and signs of a header or a unit."""
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold())


def _key(parts: Iterable[str]) -> str:
    return "".join("per" if part == "/" else part for part in parts).removesuffix("s")


@cache
def _index(table: Table) -> dict[str, tuple[Column, bool]]:
    index = {_key(words(alias)): (c, True) for c in table.columns for alias in c.aliases}
    return index | {_key(words(c.name)): (c, False) for c in table.columns}


def split_header(header: str) -> tuple[list[str], str]:
    """A header's words outside brackets, and the text inside them."""
    plain = unicodedata.normalize("NFKC", header)
    return words(_BRACKETS.sub(" ", plain)), " ".join(_BRACKETS.findall(plain))


def meaning(table: Table, header: str) -> Meaning | None:
    """What a header that is not a column's exact name may stand for."""
    if not table.typed or header.startswith("#") or len(header) > _LONGEST_HEADER:
        return None
    index, (name, unit) = _index(table), split_header(header)
    whole = len(name)
    while name:
        per_km = index.get(_key([*name, "per", "km"])) if "km" in words(unit) else None
        if found := per_km or index.get(_key(name)):
            # Only numbers have units: "Item unit" does not name the item.
            return Meaning(*found, unit.strip()) if found[0].numeric or len(name) == whole else None
        if name[-1] not in table.unit_words:
            break
        unit = f"{name.pop()} {unit}"
    return None


def column_of(table: Table, header: str) -> Column | None:
    """The column for which the user has named a header, or else the one that it may mean."""
    for column in table.columns:
        if column.header and keyword(column.header) == keyword(header):
            return column
    return found.column if (found := meaning(table, header)) else None


def header_score(table: Table, row: Sequence[Any]) -> tuple[int, ...]:
    """How much a row looks like the table's header. The score is empty if it is none."""
    keys = set(map(keyword, row[:200]))
    usual = [c for c in table.columns if c.header or not c.opt_in]  # a title may say "Price"
    exact = {c.name for c in usual if keys & {c.name, keyword(c.header or c.name)}}
    meanings = [m for cell in row[:200] if (m := meaning(table, text(cell)))]
    named = exact | {m.column.name for m in meanings if not m.column.opt_in}
    if not exact and len(named) < 2:  # one alias may well be a cell of data, such as "product"
        suffices = named == {c.name for c in table.columns if c.required}
        # It may be all that the header has. Then a title "Periods" gives way to a header "Year".
        return (0, 1, any(m.by_alias for m in meanings)) if suffices else ()
    # Exact names come first: a row of descriptions above them may hold more aliases.
    complete = all(c.name in exact for c in table.columns if c.required)
    return len(exact) if complete else 0, len(named)


def names_all(table: Table, row: Sequence[Any]) -> bool:
    """Whether a row is plainly a header: it has no gap, and names every required column."""
    labels = [text(cell) for cell in row[:200]]
    named = {found.column.name for label in labels if (found := meaning(table, label))}
    named.update(c.name for c in table.columns if c.header in filter(None, labels))
    required = [column.name for column in table.columns if column.required]
    return all(labels[: len(required) + 1]) and named.issuperset(required)


def lookalike(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is probably meant to be."""
    known = list(known)
    parts = set(re.findall(r"[a-z]+", word))
    related = [
        name
        for name in known
        if parts >= set(name.split("_")) or (len(word) >= 3 and name.startswith(word))
    ]
    return next(iter(difflib.get_close_matches(word, known, 1, 0.75) + related), None)
