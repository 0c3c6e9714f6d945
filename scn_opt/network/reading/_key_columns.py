"""A table with an id beside a name: the other tables show which of the two they go by."""

from collections.abc import Mapping
from typing import Any

from scn_opt.io import RawTable, Table, keyword, meaning, text
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._topics import are_cited, shared_words, topic_of_header
from scn_opt.network.tables._schema import TABLES

_KEYS = {"sites": "site", "items": "item", "demand": "customer"}


def names_outside(raws: Mapping[str, RawTable], table: str) -> Names:
    """The cells of the other tables that may be names."""
    found: set[str] = set()
    others = [raw for name, raw in raws.items() if name != table]
    for raw in *others, *(matrix for other in others for matrix in other.beside.values()):
        for label, cells in zip(raw.header, raw.columns, strict=True):
            if topic_of_header(text(label)) in ("", "code", "fact") or _has_words(cells):
                found.update(map(text, cells))
        if raw.grid:  # a matrix has names across its top
            found.update(text(cell) for cells in raw.grid.columns for cell in cells[:3])
    return Names(sorted(found))


def _has_words(cells: Any) -> bool:
    return any(text(cell)[:1].isalpha() for cell in cells[:10])


def other_keys(
    raws: Mapping[str, RawTable], schema: Mapping[str, Table], named: Mapping[str, str]
) -> dict[str, str]:
    """Each header that may be a table's key in place of the one found, as `columns=` takes it.

    Args:
        named: The headers that the user names, which are left alone.
    """
    settled = {keyword(text(column).replace(" ", "")) for column in named}
    result = {}
    for table, key in _KEYS.items():
        raw = raws[table]
        labels = {at: raw.label(at) for at in range(len(raw.header))}
        meanings = {at: meaning(schema[table], label) for at, label in labels.items()}
        found = [at for at, meant in meanings.items() if meant and meant.column.name == key]
        rivals = [at for at in labels if not meanings[at] and _may_be_a_key(table, at, raws)]
        if f"{table}.{key}" in settled or not found or len(found) + len(rivals) == 1:
            continue
        names = names_outside(raws, table)
        cited = [at for at in (*found, *rivals) if are_cited(raw.columns[at], names)]
        is_read_already = len(found) == 1 and found[0] in cited
        if len(cited) == 1 and not is_read_already:
            result[f"{table}.{key}"] = labels[cited[0]]
    return result


def _may_be_a_key(table: str, at: int, raws: Mapping[str, RawTable]) -> bool:
    """Whether a column may name the table's rows. In demand, `depot_id` names who serves them."""
    label, cells = raws[table].label(at), raws[table].columns[at]
    if label[:1] in ("", "#") or topic_of_header(label) not in ("", "code", "fact"):
        return False
    if table != "demand" or shared_words(TABLES["demand"].columns[0], label) > 0:
        return True
    in_sites = Names(text(cell) for column in raws["sites"].columns for cell in column)
    is_id = topic_of_header(label) == "code" and not shared_words(TABLES["sites"].columns[0], label)
    return is_id or not are_cited(cells, in_sites)
