"""Matrices that are named after a column of `lanes`, such as `km`, taken into that table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import said_of
from scn_opt._text import listing
from scn_opt.io import Column
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.shorthand._joining import blanks, joined

PRICE = "transport_cost"


@dataclass(frozen=True)
class _Filling:
    """The rows of `lanes` whose cell in one column comes from a matrix, and those of the matrix."""

    column: str
    lanes: Array
    matrix: Columns
    cells: Array


def with_matrices(
    lanes: Columns, matrices: Sequence[tuple[Column, Columns]], findings: Findings
) -> Columns:
    """The lanes with these matrices, each given as its column and a row for each of its cells.

    A matrix fills the blanks of the lanes that there are. It adds lanes only if it has the
    transport costs, or is about other sites altogether. So a table of all distances brings back no
    lane that a dash has ruled out.
    """
    fillings = []
    for column, matrix in sorted(matrices, key=lambda pair: _rank(pair[0])):
        if column.name not in matrix.data:
            continue
        lane, cell = _shared_lanes(lanes, column, matrix)
        if len(lane):
            fillings.append(_fill(lanes, column.name, lane, matrix, cell, findings))
        new = np.ones(len(matrix), bool)
        new[cell] = False
        if new.any() and (column.name == PRICE or not len(lane)):
            added = matrix.take(new)
            added.blank = {name: blank[new] for name, blank in matrix.blank.items()}
            added.empty = {name: empty[new] for name, empty in matrix.empty.items()}
            lanes = joined(lanes, added)
        elif new.any():
            unused = f"{new.sum():,} of its cells not used, as there is no such lane"
            findings.routine(matrix.source, unused)
    for filling in fillings:
        _keep_places(lanes, filling)
    return lanes


def _rank(column: Column) -> tuple[bool, bool, bool]:
    """Which matrix says first where the lanes are."""
    return column.name != PRICE, column.name != "km", not _is_for_each_unit(column)


def _is_for_each_unit(column: Column) -> bool:
    """Whether a matrix of it also holds for the rows of single items. Without a unit it does."""
    return not column.unit or column.unit.endswith(("/unit", "km"))


def _shared_lanes(lanes: Columns, column: Column, matrix: Columns) -> tuple[Array, Array]:
    """Pairs of a row of `lanes` and a row of the matrix that are for the same lane."""
    keys = ["from", "to", "period", "scenario"]
    if column.name == PRICE or (matrix["item"] >= 0).any() or not _is_for_each_unit(column):
        keys.append("item")
    if column.name == PRICE or "mode" in matrix.data:
        keys.append("mode")
    rows = defaultdict(list)
    for row, key in enumerate(zip(*(lanes[key].tolist() for key in keys), strict=True)):
        rows[key].append(row)
    hits = [rows.get(key, ()) for key in zip(*(matrix[key].tolist() for key in keys), strict=True)]
    lane = np.array([row for matches in hits for row in matches], int)
    return lane, np.repeat(np.arange(len(matrix)), [len(matches) for matches in hits])


def _fill(
    lanes: Columns, name: str, lane: Array, matrix: Columns, cell: Array, findings: Findings
) -> _Filling:
    """Give these rows of `lanes` those cells of the matrix, unless they have their own."""
    values = np.array(lanes[name])
    blank = blanks(lanes, name).copy()
    if len(differ := cell[~blank[lane] & (values[lane] != matrix[name][cell])]):
        places = [matrix.where(at, name) for at in differ]
        findings.alert(
            said_of(places[0], listing(places, 2)) + ": not used, since "
            f"{lanes.source} has another {name} there. Remove one of the two."
        )
    taken = blank[lane]
    values[lane[taken]] = matrix[name][cell[taken]]
    blank[lane[taken]] = False
    lanes.data[name] = values
    lanes.blank[name] = blank
    if lanes.empty:
        lanes.empty[name] = blank
    return _Filling(name, lane[taken], matrix, cell[taken])


def _keep_places(lanes: Columns, filling: _Filling) -> None:
    """Record where the cells were typed, so that messages name them in their matrix."""
    name, matrix = filling.column, filling.matrix

    def changed(usual: Array, of_matrix: Array) -> Array:
        places = np.array(usual)
        places[filling.lanes] = of_matrix[filling.cells]
        return places

    lanes.cell_sources[name] = changed(lanes.typed_sources(name), matrix.typed_sources(name))
    lanes.origins[name] = changed(lanes.typed_rows(name), matrix.typed_rows(name))
    lanes.cell_labels[name] = changed(lanes.typed_labels(name), matrix.typed_labels(name))
