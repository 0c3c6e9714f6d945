"""From tables with a `period` column to tables with a row for each period.

In these *unrolled* tables, a site in one period and the same site in the next are two rows with one
name, and so are items. The first period's rows come first, and every row refers to the sites and
items of its own period. So whatever holds for one period needs no second form for several.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._errors import InputError, did_you_mean
from scn_opt._text import listing, plural_s
from scn_opt.io import MAX_ROWS, Column, Table
from scn_opt.network.cells._cells import stand_in
from scn_opt.network.cells._columns import AXES, BAD, Columns, looked_up, stored_type
from scn_opt.network.cells._findings import Findings
from scn_opt.network.tables._time import TimeAxis

Tables = Mapping[str, Columns]
_LASTING = ("sites", "items", "measures")  # their rows exist in every period


def unrolled(
    typed: Tables,
    schema: Mapping[str, Table],
    findings: Findings,
    scenario: int = -1,
    names: Iterable[str] | None = None,
) -> dict[str, Columns]:
    """The tables, each with the column `period`: a row of `periods`, or 0 if there are none.

    Args:
        scenario: The row of `scenarios` whose cells hold, or -1 for none. A row that only other
            scenarios have is there too, marked in the column `absent`.
        names: The tables that are wanted, if not all.
    """
    if not any(len(typed[axis]) for axis in AXES):
        only = {"period": np.array(0)}
        return {name: replace(t, defaults=t.defaults | only) for name, t in typed.items()}
    numbers = {name: _subjects(schema[name], typed[name]) for name in ("sites", "items")}
    return {
        name: typed[name]
        if name in AXES
        else _unroll(schema[name], typed, numbers, scenario, findings)
        for name in (typed if names is None else names)
    }


def count_periods(tables: Tables) -> int:
    """How many periods there are. Without the table there is one."""
    return max(len(tables["periods"]), 1)


def time_axis(tables: Tables, name: str) -> TimeAxis:
    """The time axis of an unrolled table that has every row in every period, as `sites` does."""
    return TimeAxis(count_periods(tables), len(tables[name]))


def period_weights(tables: Tables) -> Array:
    """The factor on each period's costs."""
    return tables["periods"]["weight"] if len(tables["periods"]) else np.ones(1)


def in_period(tables: Tables, period: int | np.integer) -> str:
    """The words " in 2031" for a message, or none for a network without periods."""
    return f" in {tables['periods']['period'][period]}" if len(tables["periods"]) else ""


def in_periods(tables: Tables, periods: Any) -> str:
    """The words " in 2030, 2032" or " in 2030 to 2034", or none if these are all periods."""
    periods = np.unique(periods)
    if not len(tables["periods"]) or len(periods) == len(tables["periods"]):
        return ""
    names = tables["periods"]["period"][periods].tolist()
    numbered = names[0].isdecimal() and len(names[0]) < 4  # "in 3" would not read as a time
    start = f" in period{plural_s(len(names))} " if numbered else " in "
    if len(names) > 2 and np.ptp(periods) < len(names):
        return f"{start}{names[0]} to {names[-1]}"
    return start + listing(names)


def dated_names(tables: Tables, table: str) -> list[str]:
    """What messages call each row of `sites`, `items`, `groups` or `measures`."""
    pairs = zip(tables[table][table.removesuffix("s")], tables[table]["period"], strict=True)
    return [name + in_period(tables, period) for name, period in pairs]


def first_period(table: Columns) -> Columns:
    """Of the unrolled `sites`, `items`, `groups` or `measures`, each one's first row."""
    return table.take(table["period"] == 0) if "period" in table.data else table


def returns_due(tables: Tables) -> tuple[Array, Array, Array]:
    """The demand rows whose returns come back in time, and the customer and the item by then."""
    demand, count = tables["demand"], count_periods(tables)
    in_time = demand["period"] + demand["return_lag"] < count
    rows = np.flatnonzero((demand["return_item"] >= 0) & in_time)
    lag = demand["return_lag"][rows].astype(int)
    customer = time_axis(tables, "sites").later(demand["customer"][rows], lag)
    return rows, customer, time_axis(tables, "items").later(demand["return_item"][rows], lag)


def _subjects(schema: Table, table: Columns) -> Array:
    """A number for each row, in the table's order. Rows that differ only in period share one."""
    return np.unique(table.subjects(schema.columns[: schema.key]), return_inverse=True)[1]


def _unroll(
    schema: Table, typed: Tables, numbers: Mapping[str, Array], scenario: int, findings: Findings
) -> Columns:
    """Each cell is that of the most special row that fills it. A scenario wins over a period."""
    table, count = typed[schema.name], count_periods(typed)
    subject, rows = _subjects(schema, table), np.arange(len(table))
    if count * (subject.max(initial=-1) + 1) > MAX_ROWS:
        raise InputError(
            table.place + f" comes to more than {MAX_ROWS:,} rows over {count:,} periods, which "
            "is the limit. Keep fewer rows, or take longer periods."
        )
    named = table.data.get("period", np.full(len(table), -1))
    case = table.data.get("scenario", np.full(len(table), -1))

    def grid(chosen: Array) -> Array:
        """The first of these rows for each period and subject. The last period is the blank."""
        first_rows = np.full((count + 1, subject.max(initial=-1) + 1), -1)
        at = rows[chosen & sound][::-1]
        first_rows[named[at], subject[at]] = at
        return first_rows

    sound = (named != BAD) & (case != BAD)
    every = grid(sound)
    period, which = np.nonzero((every[:-1] >= 0) | (every[-1] >= 0) | (schema.name in _LASTING))
    grids = [grid(case == wanted) for wanted in dict.fromkeys((scenario, -1))]
    # The rows that may apply, the most specific first.
    layers = [by_period[when, which] for by_period in grids for when in (period, -1)]
    absent = (np.max(layers, axis=0) < 0) & (schema.name not in _LASTING)
    layers += [np.where(absent, every[when, which], -1) for when in (period, -1) if absent.any()]
    main = _first_of([*layers[::-1], np.unique(subject, return_index=True)[1][which]])

    result = replace(table, rows=table.rows[main], data={}, extra={}, blank={}, empty={})
    result.origins, result.cell_labels, result.cell_sources = {}, {}, {}
    result.sources = None if table.sources is None else table.sources[main]
    result.complete = table.complete and all(typed[a].complete for a in AXES) and bool(sound.all())
    for place, column in enumerate(schema.columns):
        if column.name not in table.data or column.refers in AXES:
            continue
        filled = ~table.empty.get(column.name, np.zeros(len(table), bool))
        source = _first_of([np.where(picked(filled, layer, False), layer, -1) for layer in layers])
        if place < schema.key:
            source = main
        elif column.constant and table.empty:
            source = _constant(column, table, subject, findings)[which]
        if column.required and result.complete and (lacks := (source < 0) & ~absent).any():
            _note_missing(schema, column, typed, main[lacks], period[lacks], findings)
        values = _cells(column, table, source)
        if column.refers:
            number = looked_up(numbers[column.refers], values, bad=BAD, blank=-1)
            axis = TimeAxis(count, count * (numbers[column.refers].max(initial=-1) + 1))
            values = np.where(values >= 0, axis.row(number, period), values)
        result.data[column.name] = values
        if column.name in table.blank:
            result.blank[column.name] = picked(table.blank[column.name], source, True)
        typed_in = np.where(source >= 0, source, main)
        if table.empty or column.name in table.origins:
            result.origins[column.name] = table.typed_rows(column.name)[typed_in]
        if column.name in table.cell_labels:
            result.cell_labels[column.name] = table.cell_labels[column.name][typed_in]
        if table.sources is not None or column.name in table.cell_sources:
            result.cell_sources[column.name] = table.typed_sources(column.name)[typed_in]
    result.data["period"] = period
    if absent.any():
        result.data["absent"] = absent
    if schema.name == "operations" and "stock" in result.data:
        _note_later_stock(table, named, findings)
        result.data["stock"] = np.where(period == 0, result["stock"], 0)
    return result


def _first_of(layers: list[Array]) -> Array:
    """In each place, the first of these row numbers that is not -1."""
    return np.select([layer >= 0 for layer in layers], layers, -1)


def _cells(column: Column, table: Columns, source: Array) -> Array:
    """The column's cells in these rows, of which -1 stands for a blank."""
    blank = stand_in(column) if column.required else column.default
    return np.append(table[column.name], np.array([blank], stored_type(column)))[source]


def _constant(column: Column, table: Columns, subject: Array, findings: Findings) -> Array:
    """For each subject, the first row that fills the column. Later ones may only repeat it."""
    rows, values = np.flatnonzero(~table.empty[column.name]), table[column.name]
    first = np.full(subject.max(initial=-1) + 1, -1)
    first[subject[rows[::-1]]] = rows[::-1]
    current = values[rows]
    earlier = values[first[subject[rows]]]
    were_read = column.numeric or (current != BAD) & (earlier != BAD)
    axes = "period or scenario" if "scenario" in table.data else "period"
    findings.add_each(
        rows[(current != earlier) & were_read],
        lambda row: (
            table.where(row, column.name) + ": it differs from row "
            f"{table.rows[first[subject[row]]]}, but {column.name} cannot differ by {axes}. "
            "Clear one of them."
        ),
    )
    return first


def _note_missing(
    schema: Table, column: Column, typed: Tables, rows: Array, periods: Array, findings: Findings
) -> None:
    """Note the typed rows that leave a required cell blank, each given once for each period."""
    table, key = typed[schema.name], schema.columns[0]
    general = (table["period"] < 0) & (table.data.get("scenario", -1) < 0)
    span = " and ".join(axis for axis in AXES if axis.removesuffix("s") in table.data)

    def describe(row: int) -> str:
        start = table.where(row, column.name) + ": the cell is blank, and a value is required"
        if general[row]:
            return start + f"{in_periods(typed, periods[rows == row])}. Fill it in."
        names = table[key.name]
        hint = did_you_mean(names[row], names[general]) if key.kind == "name" else ""
        return start + f", as there is no row for all {span} to take it from. Fill it in. {hint}"

    rows_read = np.unique(rows)
    for other in (c for c in schema.columns[: schema.key] if c.refers):
        rows_read = rows_read[table[other.name][rows_read] != BAD]
    findings.add_each(rows_read, describe)


def _note_later_stock(operations: Columns, named: Array, findings: Findings) -> None:
    findings.add_each(
        np.flatnonzero((named > 0) & (operations["stock"] > 0)),
        lambda row: (
            operations.where(row, "stock") + ": stock is what the first period starts with, but "
            "this row is for a later one. Clear it."
        ),
    )
