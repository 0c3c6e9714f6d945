"""The user's own files and sheets that have the name of an opt-in table, and some of its words."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from scn_opt._vocabulary import ROLES
from scn_opt.io import (
    Column,
    RawTable,
    Table,
    column_of,
    keyword,
    readings,
    set_aside,
    split_header,
    text,
)
from scn_opt.network.cells._names import Periods
from scn_opt.network.cells._numbers import is_number
from scn_opt.network.cells._period_names import period_name
from scn_opt.network.cells._wide import period_in, wide_column, with_second_header
from scn_opt.network.tables._measures import MEASURED, rate_of, with_measures
from scn_opt.network.tables._schema import ROLE_WORDS

# No sheet about something else has these headers.
_TELLING = {"min_open"}, {"max_open"}, {"better"}, {"return_item", "part", "quantity"}
_SAMPLE = 20  # names that are tried as slips
_UNRELATED = {
    "sizes": "none of its sites is in the table sites",
    "groups": "none of its groups is a role or in the group column of sites",
    "measures": "no column feeds any of its measures",
    "yields": "none of its returns, or none of its parts, is in the table items",
    "periods": "no other table names any of its periods",
    "scenarios": "no other table names any of its scenarios",
}


def without_notes(
    schema: Mapping[str, Table], raws: Mapping[str, RawTable], named: Collection[str]
) -> dict[str, RawTable]:
    """The tables that were found, with those set aside that are about something else.

    Examples are `sizes` with size, length and width, and `groups` with group and members.

    Args:
        named: The columns for which the user names a header, each as `table.column`.
    """
    result = dict(raws)
    for name, raw in raws.items():
        if schema[name].opt_in and raw.header and (cause := _doubt(name, schema, raws, named)):
            result[name] = set_aside(schema[name], raw.source, cause)
        elif name == "periods" and len(raw.rows) > 1 and not _tells_apart(schema, raws):
            alert = (
                raw.place + f": {_UNRELATED[name]}, so the same network is planned, and paid for, "
                "in each of them. Put # before its name if it is a note."
            )
            result[name] = replace(raw, alerts=[alert])
    return result


def _doubt(
    name: str, schema: Mapping[str, Table], raws: Mapping[str, RawTable], named: Collection[str]
) -> str:
    """Why it is not the table. If it is, its faults are errors."""
    table, raw = schema[name], raws[name]
    labels, key = _labels(raw), table.columns[0]
    declared = {c.name for c in table.columns}
    keys = set(map(keyword, labels))
    is_asked_for = any(c.header or (c.plugin and c.name in keys) for c in table.columns)
    if is_asked_for or any(keys >= t for t in _TELLING if t <= declared):
        return ""
    meant = [_column(table, label) for label in labels]
    lacking = [c.name for c in table.columns if c.required and c not in meant]
    if lacking and (None in meant or key not in meant or "part" in lacking):
        return f"it lacks {', '.join(lacking)}"
    if not (names := _names(table, raw, key.name)):
        return ""
    if name == "periods":
        return "" if _is_plain(table, raw) or _periods_are_named(schema, raws) else _UNRELATED[name]
    if name == "scenarios":
        cited = [_names(schema[t], raws[t], "scenario") for t in raws if t != name]
        if "demand" in raws and not _names(schema["demand"], raws["demand"], "quantity"):
            cited.append([label for label in map(keyword, raws["demand"].header) if label in names])
        if _any_is_among([cell for cells in cited for cell in cells], names) or (
            keys <= declared and keys >= {"probability"} and not raw.errors and _add_up(raw)
        ):
            return ""
        return _UNRELATED[name]
    if name == "yields":
        items = _names(schema["items"], raws["items"], "item") if "items" in raws else []
        both = _any_is_among(names, items) and _any_is_among(_names(table, raw, "part"), items)
        return "" if both else _UNRELATED[name]
    if name == "measures":
        return "" if _any_is_fed(names, schema, raws, named) else _UNRELATED[name]
    if not any(column and column.numeric for column in meant):
        return "it sets nothing"
    known = _names(schema["sites"], raws["sites"], key.name) if "sites" in raws else []
    roles = [*ROLES, *(keyword(word) for word, _ in ROLE_WORDS)]
    related = [*known, *roles] if name == "groups" else list(known)
    return "" if _any_is_among(names, related) else _UNRELATED[name]


def _labels(raw: RawTable) -> list[str]:
    return [label for label in map(text, raw.header) if label and not label.startswith("#")]


def _column(table: Table, label: str) -> Column | None:
    """The column that a header names, or is a slip for."""
    if found := column_of(table, label):
        return found
    by_name = {column.name: column for column in table.columns}
    near = get_close_matches(keyword(label), by_name, 1, 0.8)
    return by_name[near[0]] if near else None


def _names(table: Table, raw: RawTable, column: str) -> list[str]:
    """The distinct cells under the headers that may be this column's."""
    distinct = dict.fromkeys(map(text, _cells(table, raw, column)))
    return list(dict.fromkeys(filter(None, map(keyword, distinct))))


def _cells(table: Table, raw: RawTable, column: str) -> Iterator[Any]:
    for label, cells in zip(raw.header, raw.columns, strict=True):
        if (found := _column(table, text(label))) and found.name == column:
            yield from cells


def _any_is_among(names: list[str], known: Collection[str]) -> bool:
    """Whether one of the names is known, or is a slip for one that is."""
    if not set(names).isdisjoint(known):
        return True
    return any(get_close_matches(name, known, 1, 0.75) for name in names[:_SAMPLE])


def _is_plain(table: Table, periods: RawTable) -> bool:
    """Whether it has distinct periods under their own header, and weights or nothing else."""
    columns = dict(zip(map(keyword, periods.header), periods.columns, strict=True))
    names = [text(cell) for cell in columns.get("period", ())]
    if periods.errors or not names or len(set(names) - {""}) < len(names):
        return False
    weights = [cell for cell in columns.get("weight", ()) if text(cell)]
    if weights:
        return any(number >= 0 for cell in weights for number in readings(cell).values())
    return {column.name for column in table.columns}.issuperset(map(keyword, _labels(periods)))


def _add_up(scenarios: RawTable) -> bool:
    """Whether its probabilities are blank, or add up to 1."""
    columns = dict(zip(map(keyword, scenarios.header), scenarios.columns, strict=True))
    given = [cell for cell in columns["probability"] if text(cell)]
    return not given or abs(sum(min(readings(c).values(), default=2) for c in given) - 1) < 0.011


def _tells_apart(schema: Mapping[str, Table], raws: Mapping[str, RawTable]) -> bool:
    """Whether the periods have weights or a plug-in's cells, or other tables name them."""
    weights = _names(schema["periods"], raws["periods"], "weight")
    plugin_columns = (column.name for column in schema["periods"].columns if column.plugin)
    has_plugin_cells = any(
        _names(schema["periods"], raws["periods"], name) for name in plugin_columns
    )
    return bool(weights) or has_plugin_cells or _periods_are_named(schema, raws)


def _periods_are_named(schema: Mapping[str, Table], raws: Mapping[str, RawTable]) -> bool:
    """Whether another table names one in a cell or a header, or counts them in a return_lag."""
    periods = Periods(map(_period_or_blank, _cells(schema["periods"], raws["periods"], "period")))
    for name in raws.keys() - {"periods"}:
        table, raw = schema[name], raws[name]
        for label, cells in zip(map(text, raw.header), raw.columns, strict=True):
            column = _column(table, label)
            if column and column.needs == "periods":
                typed = set(filter(None, map(text, cells)))
                fit = [bool(periods.matches(t)) if column.refers else is_number(t) for t in typed]
                if column.header or (any(fit) and (keyword(label) == column.name or all(fit))):
                    return True
        if wide := wide_column(table):
            labels = _labels(with_second_header(raw, periods))
            if any(periods.matches(period_in(label, wide, periods)[0]) for label in labels):
                return True
    return False


def _period_or_blank(cell: Any) -> str:
    try:
        return period_name(cell)
    except ValueError:
        return ""


def _any_is_fed(
    names: Iterable[str],
    schema: Mapping[str, Table],
    raws: Mapping[str, RawTable],
    named: Collection[str],
) -> bool:
    """Whether another table has a column for one of these measures.

    A glossary that gives the units of `capacity` and `fixed_cost` has none.
    """
    usual = {c.name for table in MEASURED for c in schema[table].columns if not c.opt_in}
    measures = {"_".join(split_header(name)[0]) for name in names} - usual - {""}
    columns, tables = {*measures, *map(rate_of, measures)}, with_measures(schema, measures)
    labels = [
        (table, label) for table in MEASURED if table in raws for label in _labels(raws[table])
    ]
    labels += [("lanes", name) for name in raws["lanes"].beside] if "lanes" in raws else []
    labels += [text(column).partition(".")[::2] for column in named]
    meant = (_column(tables[keyword(t)], label) for t, label in labels)
    return any(column and column.name in columns for column in meant)
