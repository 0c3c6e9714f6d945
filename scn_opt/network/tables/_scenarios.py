"""From tables with a `scenario` column to the unrolled tables of each scenario, and of their mean.

Each scenario has the same sites, items, operations and demand rows, so that one design fits them
all. An operation that is not in a scenario has no capacity there, and a demand row no quantity.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scn_opt._arrays import Array, members_of
from scn_opt._text import listing, plural_s
from scn_opt.io import Table
from scn_opt.network.cells._columns import AXES, BAD, Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.tables._periods import Tables, unrolled

# A row of any other table is left out of the scenarios that it is not in.
_IF_ABSENT: dict[str, dict[str, float]] = {
    "operations": {"capacity": 0, "deviation": np.nan, "min_throughput": 0, "stock": 0},
    "demand": {"quantity": 0, "deviation": 0},
}
_MINIMUMS = {"operations": "min_throughput", "lanes": "min_flow"}
_ROUNDED = 0.011  # by which typed probabilities may miss 1, as three times 0.33 do


@dataclass(frozen=True)
class ScenarioTables:
    """One scenario: its probability, its unrolled tables and their lane-items."""

    name: str
    probability: float
    tables: dict[str, Columns]
    lanes: dict[str, Array]


def read_scenarios(
    typed: Tables,
    schema: Mapping[str, Table],
    check: Callable[[dict[str, Columns], Findings], dict[str, Array]],
    findings: Findings,
) -> tuple[list[ScenarioTables], dict[str, Columns]]:
    """The scenarios, and the tables of their mean.

    Args:
        check: Notes what is wrong with one scenario's tables, and returns their lane-items.
    """
    names = typed["scenarios"]["scenario"]
    shares = _probabilities(typed["scenarios"], findings)
    findings_by_scenario = [Findings(like=findings) for _ in names]
    lasting = unrolled(typed, schema, findings, -1, [n for n in typed if not _varies(typed[n])])
    varying = [name for name in typed if name not in lasting]
    parts = _by_scenario(typed, schema, [] if findings.errors else varying)
    wide = [
        lasting | unrolled(part, schema, noted, at, varying)
        for at, (part, noted) in enumerate(zip(parts, findings_by_scenario, strict=True))
    ]
    if varying:
        for_all = unrolled(typed, schema, Findings(), -1, varying)
        _note_design_changes(typed, schema, [for_all, *wide], findings_by_scenario)
    for name in set(_MINIMUMS) & set(varying):
        designed = np.any([tables[name][_MINIMUMS[name]] > 0 for tables in wide], axis=0)
        for tables in wide:
            tables[name].data["designed"] = designed

    futures: list[ScenarioTables] = []
    for name, share, tables, noted in zip(names, shares, wide, findings_by_scenario, strict=True):
        lanes = check(tables := without_absent(tables), noted)
        if futures and _are_equal(lanes, futures[0].lanes):
            lanes = futures[0].lanes  # which saves the memory
        if "absent" in tables["demand"].data and tables["demand"]["absent"].all():
            noted.alert(
                tables["demand"].place + ": there is no demand. Add rows for it, or rows with a "
                "blank scenario."
            )
        futures.append(ScenarioTables(name, float(share), tables, lanes))
    findings.merge(
        findings_by_scenario, lambda some: f"In {scenario_words([names[at] for at in some])}: "
    )

    emptied = [
        tables | without_absent({name: tables[name] for name in _IF_ABSENT}) for tables in wide
    ]
    means = {name: _mean(name, [tables[name] for tables in emptied], shares) for name in varying}
    return futures, lasting | means


def scenario_words(names: Sequence[str]) -> str:
    """The words `the scenario boom` or `the scenarios boom, fire`."""
    return f"the scenario{plural_s(len(names))} {listing(names, 5)}"


def is_designed(table: Columns, minimum: str) -> Array:
    """The operations or lanes that have this minimum, here or in another scenario."""
    return table.data.get("designed", table[minimum] > 0)


def without_absent(tables: Tables) -> dict[str, Columns]:
    """The tables, with the rows that are not in their scenario emptied or left out."""
    result = dict(tables)
    for name, table in tables.items():
        if (absent := table.data.get("absent")) is None:
            continue
        if name not in _IF_ABSENT:
            result[name] = _with_rows(table, ~absent)
        else:
            emptied = {
                column: np.where(absent, value, table[column])
                for column, value in _IF_ABSENT[name].items()
                if column in table.data
            }
            result[name] = replace(table, data=table.data | emptied)
    return result


def _mean(name: str, tables: Sequence[Columns], shares: Array) -> Columns:
    """A table whose numbers are these tables' weighted means. One blank leaves the mean blank."""
    tables = [table for table, share in zip(tables, shares, strict=True) if share > 0]
    first, shares = tables[0], shares[shares > 0] / shares.sum()
    data = dict(first.data)
    for column in data:
        if data[column].dtype != float or (name, column) == ("demand", "return_lag"):
            continue
        cells = np.array([table[column] for table in tables])
        data[column] = np.where((cells == cells[0]).all(axis=0), cells[0], shares @ cells)
    if name == "demand":
        data["return_item"] = np.max([table["return_item"] for table in tables], axis=0)
    if name in _IF_ABSENT and "absent" in data:  # a deviation's blank and its 0 there say nothing
        given = np.array(
            [np.where(t.data.get("absent", False), np.nan, t["deviation"]) for t in tables]
        )
        data["deviation"] = np.where(
            np.isnan(given).all(axis=0), np.nan, shares @ np.nan_to_num(given)
        )
    return replace(first, data=data)


def _by_scenario(
    typed: Tables, schema: Mapping[str, Table], varying: Sequence[str]
) -> Iterator[Tables]:
    """For each scenario, the tables without most rows of the others, so that reading is linear.

    The first row for each thing and period stays, since it shows that the thing exists.
    `sites` stays whole, since the other tables refer to its rows by their numbers.
    """
    count = len(typed["scenarios"])
    shared, specific = {}, {}
    for name in (name for name in varying if name != "sites"):
        table = typed[name]
        thing = table.subjects(schema[name].columns[: schema[name].key])
        period = table.data.get("period", 0) + 1
        firsts = np.unique(thing * (len(typed["periods"]) + 2) + period, return_index=True)[1]
        shared[name] = np.union1d(firsts, np.flatnonzero(table["scenario"] < 0))
        specific[name] = dict(members_of(table["scenario"], table["scenario"] >= 0))
    for at in range(count):
        rows = {
            name: np.union1d(shared[name], specific[name].get(at, shared[name]))
            for name in specific
        }
        yield {**typed, **{name: _with_rows(typed[name], rows[name]) for name in rows}}


def _with_rows(table: Columns, rows: Array) -> Columns:
    """Some of a table's rows, with the record of which cells were blank."""
    part = table.take(rows)
    part.blank = {column: blank[rows] for column, blank in table.blank.items()}
    part.empty = {column: empty[rows] for column, empty in table.empty.items()}
    return part


def _varies(table: Columns) -> bool:
    return "scenario" in table.data and table["scenario"].dtype != object


def _are_equal(first: Mapping[str, Array], second: Mapping[str, Array]) -> bool:
    return first.keys() == second.keys() and all(
        np.array_equal(first[name], second[name], equal_nan=True) for name in first
    )


def _probabilities(table: Columns, findings: Findings) -> Array:
    """The scenarios' probabilities, adding up to 1. Blank ones share what the others leave."""
    given = table["probability"]
    blank, total = np.isnan(given), float(np.nansum(given))
    shares = np.where(blank, max(1 - total, 0) / max(blank.sum(), 1), given)
    place = table.column_place("probability")
    if abs(shares.sum() - 1) > _ROUNDED:
        if not findings.errors:  # or else a cell that could not be read may be the cause
            findings.add(
                place + f": the probabilities add up to {total:.6g}. Make them add up to 1."
            )
        return np.full(len(given), 1 / len(given))
    if abs(shares.sum() - 1) > 1e-6:
        findings.add(place + f": they add up to {total:.6g}, and are scaled to add up to 1.", True)
    if blank.any() and total > 1 - 1e-9:
        findings.alert(
            place + ": nothing is left for the blank ones, so those scenarios must be served but "
            "count for nothing in the costs. Give them a probability, or 0 if that is meant."
        )
    return shares / shares.sum()


def _note_design_changes(
    typed: Tables,
    schema: Mapping[str, Table],
    wide: Sequence[Tables],
    findings_by_scenario: Sequence[Findings],
) -> None:
    """Compare each scenario with the rows for all (the first of `wide`), or with the others."""
    for name in (name for name in typed if name not in AXES and _varies(typed[name])):
        usual, known = wide[0][name], typed[name]
        if BAD in known["scenario"]:
            continue
        for column in (c.name for c in schema[name].columns if c.design and c.name in usual.data):
            for tables, findings in zip(wide[1:], findings_by_scenario, strict=True):
                here = tables[name][column]
                for_all = usual[column]
                is_given = (here == here) | (for_all == for_all)  # NaN is a blank
                differs = (here != for_all) & is_given
                rows = defaultdict(int)
                for row in np.flatnonzero(differs).tolist():
                    rows[tables[name].where(row, column)] = usual.typed_rows(column)[row]
                closing = ""
                if column == "status":
                    closing = " To put a site out of action, give it a capacity of 0."
                findings.add_all(
                    [
                        place + f": {column} belongs to the design, which is the same in all "
                        f"scenarios, but row {row} has another. Give it in a row with a blank "
                        f"scenario only.{closing}"
                        for place, row in rows.items()
                    ]
                )
