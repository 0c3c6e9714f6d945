"""A matrix, with names down its side and across its top, and its long form."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.io import RawTable, text

_NOTHING = {"", "-", "--", "‐", "‑", "–", "—", "−", "－", "n/a", "N/A"}


def is_filled(cell: Any) -> bool:
    """Whether a matrix has something there: neither a blank nor a dash."""
    return text(cell) not in _NOTHING


def filled_cells(raw: RawTable, across: Sequence[int]) -> Array:
    """By row and by these columns, whether each cell is filled."""
    cells = [[*map(is_filled, raw.columns[at])] for at in across]
    return np.array(cells, bool).reshape(len(across), len(raw.rows)).T


def under(grid: RawTable, index: int) -> RawTable:
    """The table that has this row of a grid as its header."""
    header = [column[index] for column in grid.columns]
    merged = [block for block in grid.merged if block.top > grid.rows[index]]
    return replace(grid.without(range(index + 1)), header=header, merged=merged)


def long_form(
    raw: RawTable,
    kept: Sequence[int],
    across: Sequence[int],
    cells: Array,
    top: tuple[str, Sequence[Any]],
    value: str,
) -> RawTable:
    """A row for each of these cells, with the `kept` columns of its row.

    Args:
        cells: By row and by the columns `across`, whether the cell is wanted.
        top: The header of a column for the names across the top, and those names.
        value: The header of a column for the cells.
    """
    rows, places = (index.tolist() for index in np.nonzero(cells))
    headers = [raw.label(at) for at in across]
    labels, width = [headers[place] for place in places], len(kept)
    long = raw.part(rows, kept).with_column(top[0], [top[1][place] for place in places])
    pairs = zip(rows, places, strict=True)
    long = long.with_column(value, [raw.columns[across[place]][row] for row, place in pairs])
    formats = {pattern for at in across for pattern in raw.formats.get(at, ())}
    zeros = sorted({row for at in across for row in raw.unsure_zeros.get(at, ())})
    return replace(
        long,
        errors=raw.errors,
        warnings=raw.warnings,
        alerts=raw.alerts,
        formats={**long.formats, width + 1: formats},
        unsure_zeros=long.unsure_zeros | {width + 1: zeros if rows else []},
        cell_labels={width: labels, width + 1: labels},
    )
