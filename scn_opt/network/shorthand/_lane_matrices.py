"""Lanes from matrices, with senders down the side and receivers across the top."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import Located, did_you_mean, place_in
from scn_opt._text import listing
from scn_opt.io import HEAD, Column, RawTable, Table, meaning, names_all, text
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._merged import fill_across, fill_down
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._numbers import is_number
from scn_opt.network.cells._stray_rows import says_total
from scn_opt.network.cells._tables import read_table
from scn_opt.network.cells._units import objection
from scn_opt.network.shorthand._captions import note_captions
from scn_opt.network.shorthand._further_matrices import PRICE, with_matrices
from scn_opt.network.shorthand._half_charts import warn_of_wrong_way
from scn_opt.network.shorthand._matrix import filled_cells, is_filled, long_form, under
from scn_opt.network.shorthand._namesakes import Namesakes
from scn_opt.network.tables._own_headers import without_headers
from scn_opt.network.tables._schema import TABLES

_ZERO = re.compile(r"\D*0[0.,]*\D*")
_QUALIFIERS = ("item", "mode", "period", "scenario")  # which may stand beside the senders


def read_lanes(table: Table, raw: RawTable, context: Context, sites: Namesakes) -> Columns:
    """The table `lanes`, as rows or as a matrix, with the matrices that are named after columns."""
    findings, names = context.findings, context.names.get("sites", Names(()))
    plain = without_headers(table)
    sources: list[str] = []

    def read(matrix: RawTable, side: int, name: str) -> tuple[Column, Columns]:
        column = _column(plain, name, matrix, side, findings)
        note_captions(column, name, raw.beside.get(name, raw), matrix, side, context)
        long = _lane_rows(plain, matrix, side, column, names, sites, findings)
        sources.append(matrix.source)
        return column, read_table(_in_a_matrix(plain), long, replace(context, guessed={}))

    has_named_headers = any(column.header for column in table.columns)
    found = None if has_named_headers else _matrix(raw, names)
    lanes = read(*found, "")[1] if found else read_table(table, raw, context)
    matrices = []
    for name, other in raw.beside.items():
        if not (found := _matrix(other, names)):
            cause = (
                other.place + " is not used, since it is no matrix with sites down its side and "
                "across its top. Put # before its name to make it a note."
            )
            findings.alert(other.errors[0] if other.errors and not other.grid else cause)
        elif not meaning(plain, name):
            findings.alert(
                other.place + " is not used. To count it, list it in the table measures."
            )
        else:
            matrices.append(read(*found, name))
    return replace(with_matrices(lanes, matrices, findings), matrices=sources)


def _in_a_matrix(table: Table) -> Table:
    """The table as messages describe it for a matrix, where a blank cost is not 0."""
    columns = [replace(c, blank="no lane") if c.name == PRICE else c for c in table.columns]
    return replace(table, columns=tuple(columns))


def _matrix(raw: RawTable, names: Names) -> tuple[RawTable, int] | None:
    """For a matrix, its rows under the names across its top, and the column of its side."""
    if names_all(TABLES["lanes"], raw.header) or (raw.errors and not raw.grid):
        return None
    grid = raw.as_grid()

    def are_sites(cells: Sequence[Any]) -> list[bool]:
        return [bool(names.matches(text(cell))) for cell in cells]

    head = np.array([are_sites(cells[: 2 * HEAD]) for cells in grid.columns], bool)
    if len(head) < 2 or not head[:, :HEAD].any():
        return None
    top = int(head.any(axis=0).argmax())
    across, below = head[:, top], head[:, top + 1 :]
    labels = [cells[top] for cells in grid.columns]
    if across[0] and not text(labels[-1]):  # the blank corner was lost, as it may be in pasting
        across, labels = np.append(False, across[:-1]), ["", *labels[:-1]]
    for at in np.flatnonzero(
        across
    ).tolist():  # under a name there are numbers, which may be names too
        pairs = zip(grid.columns[at][top + 1 :], below[at], strict=False)
        if any(is_site and not is_number(cell) for cell, is_site in pairs):
            return None
    senders = np.where(across, 0, below.sum(axis=1))
    matrix = replace(under(grid, top), header=labels)
    return (matrix, int(senders.argmax())) if senders.any() else None


def _column(table: Table, name: str, raw: RawTable, side: int, findings: Findings) -> Column:
    """The column that a matrix holds: by its name, else by its corner, else the transport cost."""
    for label in name, raw.label(side):
        if (found := meaning(table, label)) and found.column.numeric:
            if cause := objection(found.column, found.unit):
                findings.add(
                    raw.place + f": its unit is {found.unit!r}, but {cause}. Convert the numbers."
                )
            return found.column
    return next(column for column in table.columns if column.name == PRICE)


def _lane_rows(
    table: Table,
    raw: RawTable,
    side: int,
    column: Column,
    names: Names,
    sites: Namesakes,
    findings: Findings,
) -> RawTable:
    """The matrix as a row for each lane."""
    meanings = {at: meaning(table, raw.label(at)) for at in range(len(raw.header)) if at != side}
    beside = [
        at
        for at, found in meanings.items()
        if found and found.column.name in _QUALIFIERS and not names.matches(raw.label(at))
    ]
    across = [at for at in meanings if at not in beside and (at > side or raw.label(at))]
    if notes := [at for at in across if _is_note(raw, at, names)]:
        labels = listing([repr(raw.label(at)) for at in notes])
        findings.routine(raw.source, f"{labels} not used, having no site and no number")
        across = [at for at in across if at not in notes]
    raw = fill_across(fill_down(raw, findings), across, findings)
    cells = filled_cells(raw, across)
    top, down = [raw.label(at) for at in across], [text(cell) for cell in raw.columns[side]]
    places = [
        Located(f"{raw.source}, header, column {at + 1}", raw.source, column=raw.label(at))
        for at in across
    ]
    ends = _sites(top, cells.any(axis=0), places, names, findings)
    filled = [top[at] for at in np.flatnonzero(cells.any(axis=0))]
    filled += [down[at] for at in np.flatnonzero(cells.any(axis=1))]
    _note_margins(raw.source, filled, names, findings)
    places = [place_in(raw.source, row) for row in raw.rows]
    origins = _sites(down, cells.any(axis=1), places, names, findings)
    origins, ends = origins[:, None], ends[None, :]
    cells &= (origins >= 0) & (ends >= 0) & ~sites.is_one_site(origins, ends)

    forward, backward = sites.can_join(origins, ends), sites.can_join(ends, origins)
    square = np.isin(origins, ends) & np.isin(ends, origins)
    transposed = _is_transposed(forward[cells], backward[cells])
    if transposed:
        findings.routine(raw.source, "read as transposed, with the senders across the top")
    fits, fits_reversed = (backward, forward) if transposed else (forward, backward)
    if (useless := cells & square & ~fits).any():
        unused = f"{useless.sum():,} of its cells not used, as no goods move that way"
        findings.routine(raw.source, unused)
    if np.intersect1d(origins[origins >= 0], ends).size:
        down_at, top_at = np.nonzero(cells & ~_zeros(raw, across))
        pairs = origins[down_at, 0], ends[0, top_at]
        wrong_way = (fits_reversed & ~fits)[down_at, top_at]
        warn_of_wrong_way(
            raw.source, pairs[::-1] if transposed else pairs, wrong_way, sites, findings
        )
    down_name, top_name = ("to", "from") if transposed else ("from", "to")
    long = long_form(raw, [side, *beside], across, cells & ~useless, (top_name, top), column.name)
    return replace(long, header=[down_name, *long.header[1:]])


def _zeros(raw: RawTable, across: Sequence[int]) -> Array:
    """By row and by these columns, whether each cell is a 0, however it is written."""
    cells = [[bool(_ZERO.fullmatch(text(cell))) for cell in raw.columns[at]] for at in across]
    return np.array(cells, bool).reshape(len(across), len(raw.rows)).T


def _is_note(raw: RawTable, at: int, names: Names) -> bool:
    label, cells = raw.label(at), list(filter(is_filled, raw.columns[at]))
    return (
        bool(cells)
        and label[:1] != "#"
        and not (names.matches(label) or any(map(is_number, cells)))
    )


def _is_transposed(forward: Array, backward: Array) -> bool:
    """Plainly so: every lane fits only the other way round, or none fits this way."""
    return bool(backward.sum() > forward.sum() and (backward.all() or not forward.any()))


def _sites(
    labels: Sequence[str], filled: Any, places: Sequence[str], names: Names, findings: Findings
) -> Array:
    """The site that each label names, or -1. Totals, notes and a textbook's margins are none."""
    found = [names.matches(label) for label in labels]
    strays = [at for at, label in enumerate(labels) if not found[at] and label[:1] != "#"]
    strays = [at for at in strays if filled[at]]
    findings.add_each(
        [at for at in strays if not _is_margin(labels[at])],
        lambda at: (
            places[at]
            + f": {labels[at]!r} is neither in the sites table nor a customer in demand. "
            f"{did_you_mean(labels[at], names.rows) or 'Add it there, or correct the name.'}"
            if is_filled(labels[at])
            else places[at] + ": it has cells, but names no site. Name one, or remove them."
        ),
    )
    return np.array([names.rows[matches[0]] if matches else -1 for matches in found], int)


def _note_margins(source: str, labels: Sequence[str], names: Names, findings: Findings) -> None:
    """Say that totals are not used, nor the supplies and demands of a textbook's tableau."""
    margins = [label for label in labels if not names.matches(label) and label[:1] != "#"]
    margins = [label for label in dict.fromkeys(margins) if _is_margin(label)]
    if totals := [repr(label) for label in margins if says_total(label)]:
        findings.routine(source, f"{listing(totals)} left out as a total")
    if others := [repr(label) for label in margins if not says_total(label)]:
        findings.add(
            place_in(source)
            + f": the cells of {listing(others)} are not used, since a matrix holds only "
            "lanes. Give those numbers in sites or demand, if they are not there.",
            warning=True,
        )


def _is_margin(label: str) -> bool:
    meanings = (meaning(TABLES[name], label) for name in ("sites", "operations", "demand"))
    return says_total(label) or any(found and found.column.numeric for found in meanings)
