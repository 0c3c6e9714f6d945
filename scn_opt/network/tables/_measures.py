"""Measures: their names, and the columns that each adds to the other tables."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import nan

import numpy as np

from scn_opt._vocabulary import COSTS
from scn_opt.io import Column, Table, keyword
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.tables._schema import SETTINGS, TABLES
from scn_opt.plugins import FACILITIES

MEASURED = ("sites", "items", "operations", "lanes")
_NAME = re.compile(r"[\w.]+")  # what --objectives a,b and --cap a=1 can hold
# A measure's name stands beside all of these: as a header, as an objective, and in results.
_RISKS = [
    f"{kind}_{of}" for kind in ("shortage", "cost", "rerouted") for of in ("mean", "p95", "cvar")
]
_STRESS_FIGURES = ["planned_cost"] + [  # which stand beside the measures in a sweep's rows
    figure + end
    for figure in ("fill_rate", "shortage_chance", *_RISKS)
    for end in ("", "_low", "_high")
]
_TAKEN = {
    **dict.fromkeys(SETTINGS, "a setting"),
    **dict.fromkeys(("plan", "value", "bound", "gap", "revenue", "profit"), "a figure in results"),
    **dict.fromkeys(_STRESS_FIGURES, "a figure in results"),
    **{c.name: f"a column of {name}" for name in MEASURED for c in TABLES[name].columns},
    **dict.fromkeys((*COSTS, "total", "lp", "tail"), "an objective"),
}


def taken_by(name: str) -> str:
    """What already has a name that a measure cannot share, as in "a setting". Else empty."""
    return _TAKEN.get(name, "")


def rate_of(measure: str) -> str:
    """The column of `items` that gives a measure for each unit and km."""
    return f"{measure}_per_km"


def measure_columns(measure: str) -> dict[str, Column]:
    """The column that a measure adds to each table."""
    amount = partial(Column, kind="number", default=nan, blank="0", opt_in=True)
    return {
        "sites": amount(
            measure,
            description="Counted if the site is open",
            unit="measure",
            roles=FACILITIES,
            design=True,
        ),
        "items": amount(
            rate_of(measure),
            description="For each unit and km, where a lane has no amount of its own",
            blank="no rate",
            unit="measure/unit/km",
        ),
        "operations": amount(
            measure, description="For each unit of throughput", unit="measure/unit"
        ),
        "lanes": amount(measure, description="For each unit moved", unit="measure/unit"),
    }


def with_measures(tables: Mapping[str, Table], measures: Iterable[str]) -> dict[str, Table]:
    """The tables, with the columns of these measures."""
    result = dict(tables)
    for measure in dict.fromkeys(filter(None, measures)):
        for name, column in measure_columns(measure).items():
            result[name] = replace(result[name], columns=(*result[name].columns, column))
    return result


def settle_names(measures: Columns, schema: Mapping[str, Table], findings: Findings) -> None:
    """Spell each name as a keyword. One that cannot be used is noted, and left blank."""
    names: list[str] = []
    typed, period = measures["measure"].tolist(), measures["period"].tolist()
    exactly = list(zip(typed, period, strict=True))  # such duplicates are noted already
    for row, name in enumerate(map(keyword, typed)):
        cause, key, keys = "", (name, period[row]), list(zip(names, period, strict=False))
        if name and not _NAME.fullmatch(name):
            cause = "may have only letters, digits and spaces. Rename it; a unit goes under unit."
        elif name in _TAKEN:
            cause = f"is the name of {_TAKEN[name]}. Rename the measure and its columns."
        elif clash := _clash(schema, name):
            cause = f"{clash}. Rename one of them."
        elif name and key in keys and (typed[row], period[row]) not in exactly[:row]:
            cause = f"is a duplicate of row {measures.rows[keys.index(key)]}. Remove one of them."
        if cause:
            findings.add(measures.where(row, "measure") + f": {typed[row]!r} {cause}")
        names.append("" if cause or key in keys else name)
    measures.data["measure"] = np.array(names, object)


def _clash(schema: Mapping[str, Table], measure: str) -> str:
    """The cause for a message, if a plug-in declares a column that the measure needs."""
    for table, needed in measure_columns(measure).items():
        for column in schema[table].columns:
            if column.plugin and column.name == needed.name:
                return f"needs {table}.{needed.name}, which the plug-in {column.plugin} declares"
    if measure in schema and schema[measure].plugin:
        return f"is the name of a table that the plug-in {schema[measure].plugin} declares"
    return ""
