"""The headers that the user names for columns, with `--column` or `columns=`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import Table, keyword, text
from scn_opt.network.tables._measures import MEASURED


def with_headers(
    tables: Mapping[str, Table], columns: Any, measures_known: bool = True
) -> dict[str, Table]:
    """The tables, with the header that the user names for each `table.column`.

    Args:
        measures_known: If not, a column that may yet prove to be a measure's is passed over.
    """
    example = "as in lanes.transport_cost"
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns must be a dict from a column, {example}, to your header.")
    result = dict(tables)
    for typed, value in (columns or {}).items():
        name, dot, column = map(keyword, text(typed).partition("."))
        place, header = f"The column {typed!r}", text(value)
        if not dot:
            raise InputError(f"{place} needs its table, {example}.")
        if name not in tables:
            raise InputError(f"{place}: there is no table {name!r}. {did_you_mean(name, tables)}")
        known = {c.name: c for c in result[name].columns}
        if column not in known and name in MEASURED and not measures_known:
            continue
        if column not in known:
            raise InputError(f"{place}: {name} has no {column!r}. {did_you_mean(column, known)}")
        if not header or known[column].header:
            raise InputError(f"{place} needs one header, which is not blank.")
        if other := next((c.name for c in known.values() if c.header == header), None):
            raise InputError(f"{place}: the header {header!r} is already named for {other}.")
        known[column] = replace(known[column], header=header)
        result[name] = replace(result[name], columns=tuple(known.values()))
    return result


def without_headers(table: Table) -> Table:
    """The table under the schema's own headers, for rows that we have put together."""
    return replace(table, columns=tuple(replace(column, header="") for column in table.columns))
