"""Columns of plug-ins that are sound, but may not be read as they are meant."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scn_opt.io import Column, Table, meaning
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._names import folded


def warn_of_plugin_cells(
    typed: Mapping[str, Columns], schema: Mapping[str, Table], findings: Findings
) -> None:
    """Note these in the tables as they were typed."""
    for name, table in typed.items():
        for column in schema[name].columns:
            if column.plugin and column.name in table.data:
                _taken_alias(table, schema[name], column, findings)
                if column.kind == "name":
                    _respelled_names(table, column, findings)


def _taken_alias(table: Columns, schema: Table, column: Column, findings: Findings) -> None:
    """A plug-in's column `rent` takes the header that would otherwise be the fixed_cost."""
    ours = replace(schema, columns=tuple(c for c in schema.columns if not c.plugin))
    found = meaning(ours, table.label(column.name))
    if not (found and found.column.numeric and column.numeric):
        return
    name = found.column.name
    is_filled = not table.blank.get(column.name, np.zeros(len(table), bool)).all()
    if is_filled and name not in table.found:
        findings.alert(
            table.column_place(column.name) + f": read by the plug-in {column.plugin}, and not as "
            f"{name}, as it would be without it. Add a column {name}, blank if there is none."
        )


def _respelled_names(table: Columns, column: Column, findings: Findings) -> None:
    names, first = table[column.name].tolist(), dict[str, str]()
    others = [name for name in dict.fromkeys(names) if first.setdefault(folded(name), name) != name]
    findings.add_each(
        others,
        lambda name: (
            table.where(names.index(name), column.name) + f": {name!r} differs from "
            f"{first[folded(name)]!r} only in case or spacing, but counts apart. Make them alike."
        ),
        warning=True,
    )
