"""Columns of the tables, and the labels that follow from them, for the entries of an expression."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._errors import InputError, did_you_mean
from scn_opt._text import series_of
from scn_opt.expressions._entries import PERIOD, Entries, LabelledTable

_ENDS = ("source", "target")


def column_for(entries: Entries, name: str, table: str | None = None) -> Array:
    """A column's cell for each entry, from the most specific table that has the column."""
    source, column, seen = _find(entries, name, table)
    cells, otherwise = source.read(column)
    rows = source.entries
    if entries is rows and name == column:
        return cells
    if further := [label for label in rows.labels if label not in seen.labels]:
        rows, place = rows.distinct(label for label in rows.labels if label not in further)
        merged = np.empty(len(rows), cells.dtype)
        merged[place] = cells
        differs = (merged[place] != cells) & ((cells == cells) | (merged == merged)[place])
        if np.isin(seen.places_in(rows), place[differs]).any():
            raise InputError(
                f"{name} in {source.name} differs by {' or '.join(further)}, which these entries "
                "do not have. Take the column before summing."
            )
        cells = merged
    return picked(cells, seen.places_in(rows), otherwise)


def own_label(entries: Entries, label: str) -> str | None:
    """The entries' label of this name. `site` stands for their one label that names a site."""
    if label in entries.labels:
        return label
    if label == "site" and len(entries.site_labels) == 1:
        return entries.site_labels[0]
    return None


def with_text_label(entries: Entries, label: str) -> Entries:
    """The entries with a column of text, such as `role`, as one more label."""
    cells = _text(entries, label)
    codes = {name: code for code, name in enumerate(entries.catalog.names(label).tolist())}
    return entries.with_label(label, np.array([codes.get(c, -1) for c in cells.tolist()], int))


def choose(entries: Entries, label: str, wanted: Any) -> Entries:
    """All that has one of the wanted names under a label, whether among the entries or not.

    The result has only the labels on which the choice depends, such as `site` for a role.
    """
    several = isinstance(wanted, list | tuple | set | frozenset | range | np.ndarray)
    names = list(wanted) if several else [wanted]
    catalog = entries.catalog
    if direct := own_label(entries, label):
        codes = np.flatnonzero(_among(entries, direct, catalog.names(direct), names))
        blank = [-1] if None in names else []
        return Entries(
            catalog, len(codes) + len(blank), {direct: np.append(codes, blank).astype(int)}
        )
    source, column, seen = _find(entries, label)
    if not set(source.entries.labels) - {PERIOD} <= set(seen.labels):
        raise InputError(f"{label} in {source.name} is lost in a sum. Choose before summing.")
    _text(entries.take(np.zeros(0, int)), label)
    known = catalog.names(column)
    allowed = set(known[_among(entries, column, known, names)].tolist())
    allowed |= {None} if None in names else set()
    cells = source.read(column)[0].tolist()
    others = catalog.other_names(source.name, column)
    pairs = zip(cells, cells if others is None else others.tolist(), strict=True)
    chosen = source.entries.take(np.flatnonzero([not allowed.isdisjoint(pair) for pair in pairs]))
    origins = _origins(entries, label, source)
    kept = {origins[name]: name for name in chosen.labels if name in origins}
    return chosen.relabelled(kept).distinct(kept)[0]


def _among(entries: Entries, label: str, known: Array, names: list[Any]) -> Array:
    """Which of the known names are wanted. One that is unknown is an error."""
    catalog = entries.catalog
    spelled = [None if name is None else catalog.spelled(label, name) for name in known.tolist()]
    wanted = {None if name is None else catalog.spelled(label, name): name for name in names}
    for key in wanted.keys() - set(spelled) - {None}:
        hint = did_you_mean(str(wanted[key]), filter(None, known.tolist()))
        raise InputError(f"The network has no {label} {wanted[key]!r}. {hint}".strip())
    return np.array([name in wanted for name in spelled], bool)


def _text(entries: Entries, label: str) -> Array:
    cells = column_for(entries, label)
    if cells.dtype != object:
        raise InputError(
            f"{label} holds numbers, so it is no label. To choose by it, write "
            f"x.where(x.column({label!r}) > 0)."
        )
    return cells


def _find(
    entries: Entries, name: str, table: str | None = None
) -> tuple[LabelledTable, str, Entries]:
    """The table that has a column, the column's name there, and the entries in its labels."""
    tables = [source for source in entries.catalog.tables() if table in (None, source.name)]
    if not tables:
        known = [source.name for source in entries.catalog.tables()]
        raise InputError(f"There is no table {table!r}. {did_you_mean(str(table), known)}")
    having = [(source, column) for source in tables for column in _spellings(name, source)]
    for is_whole in True, False:  # a table with further labels will do if the cells agree
        for source, column in having:
            origins = _origins(entries, name, source)
            wanted = set(source.entries.labels) - {PERIOD}
            if wanted <= origins.keys() if is_whole else wanted & origins.keys():
                return source, column, entries.relabelled(origins)
    present = [label for label in entries.labels if label != PERIOD]
    labels = f"the labels {series_of(present)}" if present else "no labels"
    if not having:
        known = [*entries.labels, *(column for source in tables for column in source.columns)]
        raise InputError(
            f"There is no label or column {name!r}; these entries have {labels}. "
            f"{did_you_mean(name, known)}".strip()
        )
    ends = set(_ENDS) <= set(present) and having[0][0].name == "sites"
    hint = f" Use source_{name} or target_{name}." if ends else ""
    raise InputError(
        f"{name} is a column of {having[0][0].name}, but these entries have {labels}.{hint}"
    )


def _spellings(name: str, table: LabelledTable) -> Iterator[str]:
    """The table's column of this name. `source_role` is the `role` of sites."""
    end, _, rest = name.partition("_")
    if name in table.columns:
        yield name
    elif end in _ENDS and table.name == "sites" and rest in table.columns:
        yield rest


def _origins(entries: Entries, name: str, table: LabelledTable) -> dict[str, str]:
    """For each of a table's labels that the entries have, the entries' name for it."""
    origins = {label: label for label in table.entries.labels if label in entries.labels}
    wanted, present = table.entries.site_labels, entries.site_labels
    end = name.partition("_")[0]
    if name not in table.columns:
        return origins | {"site": end} if end in present else {}
    if len(wanted) == len(present) == 1:
        return origins | {wanted[0]: present[0]}
    if wanted == ["customer"] and "target" in present:
        return origins | {"customer": "target"}
    return origins
