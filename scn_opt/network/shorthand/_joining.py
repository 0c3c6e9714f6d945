"""Two tables of one kind as one."""

from dataclasses import replace

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network.cells._columns import Columns


def joined(first: Columns, second: Columns) -> Columns:
    """The rows of both. Where one lacks a column of the other, its cells are blank."""
    if not len(first):
        return replace(second, complete=first.complete and second.complete)
    both = first, second

    def names(part: str) -> list[str]:
        return list(dict.fromkeys(name for table in both for name in getattr(table, part)))

    def labels(table: Columns, name: str) -> Array:
        return table.cell_labels.get(name, np.full(len(table), table.label(name), object))

    def sources(table: Columns) -> Array:
        return np.full(len(table), table.source, object) if table.sources is None else table.sources

    return replace(
        first,
        rows=np.append(first.rows, second.rows),
        data={name: np.append(first[name], second[name]) for name in names("data")},
        blank={name: np.append(*(blanks(t, name) for t in both)) for name in names("blank")},
        empty={name: np.append(*(_empty(t, name) for t in both)) for name in names("data")}
        if first.empty or second.empty
        else {},
        extra={
            label: [cell for table in both for cell in table.extra.get(label, [""] * len(table))]
            for label in names("extra")
        },
        cell_labels={
            name: np.append(*(labels(table, name) for table in both))
            for name in dict.fromkeys([*names("cell_labels"), *names("labels")])
        },
        sources=np.append(*map(sources, both)),
        complete=first.complete and second.complete,
    )


def blanks(table: Columns, name: str) -> Array:
    """Which cells of a cost or an opt-in column are blank."""
    return table.blank.get(name, np.ones(len(table), bool))


def _empty(table: Columns, name: str) -> Array:
    """Which cells of any column are blank. Without periods, a default is as good as a blank."""
    if name in table.empty or name in table.blank:
        return table.empty.get(name, blanks(table, name))
    values = table[name]
    if values.dtype == float:
        return ~np.isfinite(values) | (values == 0) & name.endswith("cost")
    return (values == -1) | (name not in table.data)
