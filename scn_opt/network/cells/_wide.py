"""A table with a column of quantities for each period, and its long form with a row for each."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import nan

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import did_you_mean
from scn_opt._text import listing
from scn_opt.io import Column, RawTable, Table, split_header, text
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings, place_of_rows
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._period_names import days_of, same_form
from scn_opt.network.cells._units import objection

_BRACKETS = re.compile(r"[(\[（【].*[)\]）】]")


def wide_column(table: Table) -> Column | None:
    """The column that may come once for each period."""
    return next((column for column in table.columns if column.wide), None)


def find_periods(
    column: Column,
    raw: RawTable,
    left: Sequence[int],
    taken: Collection[str],
    names: Mapping[str, Names],
    findings: Findings,
) -> dict[int, tuple[int | None, str]]:
    """Of the columns that are left, those headed by a period, each with that and its unit.

    The period is None where the header is at fault, which is noted.
    """
    periods = names.get("periods")
    said = {at: period_in(raw.label(at), column, periods) for at in left}
    named = {at: periods.matches(name) if periods else [] for at, (name, _) in said.items()}
    known = {at: found[0] for at, found in named.items() if len(found) == 1}
    if not periods or not known:
        dated = [] if column.name in taken else [at for at in left if days_of(said[at][0])]
        if dated:
            findings.add(
                raw.place + f", header: there is no {column.name}, and no periods table that "
                f"lists {listing([raw.label(at) for at in dated])}. To read a column for each "
                "period, list them there."
            )
        return dict.fromkeys(dated, (None, ""))

    def fault(at: int) -> str:
        name, unit = said[at][0], f"{said[at][1]} {raw.units.get(at, '')}".strip()
        if at not in known:
            hint = did_you_mean(name, periods.rows)
            return f"it is not in the periods table. {hint} Else add it there, or put # before it."
        if (first := next(other for other in known if known[other] == known[at])) != at:
            return f"it is the same period as {raw.label(first)!r}. Remove one."
        if "period" in taken:
            return "it is a period, but the rows name their periods too. Use one of the two forms."
        cause = objection(column, unit)
        return cause and f"its unit is {unit!r}, but {cause}. Convert the numbers."

    # Beside a column of quantities, one for an unknown period may be history.
    forms = [] if column.name in taken else list(periods.rows)
    meant = [at for at in left if at in known or same_form(said[at][0], forms)]
    faults = {at: cause for at in meant if (cause := fault(at))}
    findings.add_each(list(faults), lambda at: raw.header_place(at) + f": {faults[at]}")
    return {at: (None if at in faults else periods.rows[known[at]], said[at][1]) for at in meant}


def period_in(header: str, column: Column, periods: Names | None) -> tuple[str, str]:
    """What a header such as `2030` or `Demand 2030 (t)` has for a period, and its unit."""
    if periods and periods.matches(header):
        return header, ""
    words = "|".join(map(re.escape, sorted([column.name, *column.aliases], key=len, reverse=True)))
    bare = _BRACKETS.sub("", header).strip()
    name = re.sub(rf"(?i)^(?:{words})[\s_:-]+|[\s_:-]+(?:{words})$", "", bare)
    return name.removesuffix(" 00:00:00").removesuffix(".0"), _unit(header)


def _unit(header: str) -> str:
    return split_header(header)[1]


def with_second_header(raw: RawTable, periods: Names) -> RawTable:
    """Where a heading spans the periods' columns, their names are in the row under it."""
    below = {at: text(cell) for at, cell in raw.filled(0).items()} if len(raw.rows) > 1 else {}
    if len(below) < 2 or 0 in below or not all(map(periods.matches, below.values())):
        return raw
    header = list(raw.header)
    for at, name in below.items():
        header[at] = f"{name} ({unit})" if (unit := _unit(raw.label(at))) else name
    return replace(raw.without([0]), header=header)


def widened(table: Table, headers: Mapping[str, int]) -> Table:
    """The table with a column of quantities under each of these headers, and its own optional."""
    if not headers or not (quantity := wide_column(table)):
        return table
    blank = replace(quantity, default=nan, blank="none", aliases=())
    columns = [blank if column is quantity else column for column in table.columns]
    return replace(table, columns=(*columns, *(replace(blank, name=name) for name in headers)))


def long_form(
    table: Table, wide: Columns, headers: Mapping[str, int], periods: Names, findings: Findings
) -> Columns:
    """A row for each quantity. If a row has one of its own, the periods' only change that.

    Args:
        headers: The period for which each header stands.
    """
    quantity = next(column.name for column in table.columns if column.wide)
    names = [quantity, *sorted(headers, key=headers.__getitem__)]
    quantities = np.column_stack([wide[name] for name in names])
    row, place = np.nonzero(~np.isnan(quantities))
    changes = (place > 0) & ~np.isnan(wide[quantity])[row]
    _note_gaps(wide, quantity, row, [*headers.values()], periods, findings)

    result = replace(wide, rows=wide.rows[row], data={}, blank={}, empty={})
    result.extra = {label: [notes[i] for i in row.tolist()] for label, notes in wide.extra.items()}
    for at, column in enumerate(table.columns):
        if column.name not in wide.data or column.wide:
            continue
        cleared = changes & (at >= table.key and column.name != "scenario")
        result.data[column.name] = wide[column.name][row]
        if not column.required:
            result.data[column.name][cleared] = column.default
        result.empty[column.name] = wide.empty[column.name][row] | cleared
        if column.name in wide.blank:
            result.blank[column.name] = wide.blank[column.name][row] | cleared
    result.data[quantity], result.empty[quantity] = quantities[row, place], np.zeros(len(row), bool)
    if not place.any():  # the periods' columns are all blank
        return result if "scenario" in result.data else replace(result, empty={})
    result.data["period"] = np.array([-1, *sorted(headers.values())])[place]
    result.empty["period"] = place == 0
    result.column_periods = tuple(headers.values())
    result.cell_labels = {quantity: np.array([*map(wide.label, names)], object)[place]}
    return result


def _note_gaps(
    wide: Columns, quantity: str, kept: Array, given: list[int], periods: Names, findings: Findings
) -> None:
    if len(bare := np.delete(wide.rows, kept)):
        findings.alert(
            place_of_rows(wide.source, bare) + f": left out, having no {quantity} in any period."
        )
    absent = [name for name, period in periods.rows.items() if period not in given]
    if absent and np.isnan(wide[quantity]).any():
        findings.alert(
            wide.place + f", header: there is no column for {listing(absent)}, so a row without a "
            f"{quantity} of its own has none then. Add the column, if only a blank one."
        )
