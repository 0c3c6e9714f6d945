"""Merged cells, whose value a workbook stores in the first cell only."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection
from dataclasses import replace

from scn_opt._text import listing
from scn_opt.io import Merged, RawTable, text
from scn_opt.network.cells._findings import Findings


def fill_down(raw: RawTable, findings: Findings) -> RawTable:
    """Give a merged cell's value to each of its rows. Rows with nothing else stay out."""
    if not raw.merged:
        return raw
    columns, filled = [list(column) for column in raw.columns], []
    for block in raw.merged:
        if len(rows := _rows(raw, block)) > 1:
            column = columns[block.left]
            column[rows.start : rows.stop] = [column[rows.start]] * len(rows)
            filled.append(_name(block))
    if filled:
        clause = f"merged cells {listing(filled)}: the value counts in each of the rows"
        findings.routine(raw.source, clause)
    return replace(raw, columns=columns)


def fill_across(raw: RawTable, numeric: Collection[int], findings: Findings) -> RawTable:
    """Give a merged number to each column of numbers that it covers. Text only takes up room."""
    if not raw.merged:
        return raw
    columns, filled = [list(column) for column in raw.columns], []
    for block in raw.merged:
        covered = [at for at in numeric if block.left < at <= block.right]
        if covered and block.left in numeric and (rows := _rows(raw, block)):
            for at in covered:
                columns[at][rows.start : rows.stop] = columns[block.left][rows.start : rows.stop]
            filled.append(_name(block))
    if filled:
        findings.alert(
            raw.place + f", merged cells {listing(filled)}: the value counts in each of the "
            "columns. If it is meant once, unmerge the cells."
        )
    return replace(raw, columns=columns)


def _rows(raw: RawTable, block: Merged) -> range:
    """The indices of the rows that a merged cell covers; none if it is blank."""
    rows = range(bisect_left(raw.rows, block.top), bisect_right(raw.rows, block.bottom))
    present = rows and raw.rows[rows.start] == block.top and block.left < len(raw.columns)
    return rows if present and text(raw.columns[block.left][rows.start]) else range(0)


def _name(block: Merged) -> str:
    def letters(index: int) -> str:
        return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)

    return f"{letters(block.left)}{block.top}:{letters(block.right)}{block.bottom}"
