"""All the tables of a network, read and checked together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.io import RawTable, Table
from scn_opt.network.cells._columns import AXES, Columns
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._stated_units import Statement
from scn_opt.network.cells._tables import read_table
from scn_opt.network.checks._consistency import check_tables
from scn_opt.network.checks._omissions import note_omissions
from scn_opt.network.checks._period_checks import warn_of_periods
from scn_opt.network.checks._unit_checks import check_units
from scn_opt.network.checks.doubts._geography import warn_of_geography
from scn_opt.network.checks.doubts._plugin_cells import warn_of_plugin_cells
from scn_opt.network.reading._key_columns import names_outside, other_keys
from scn_opt.network.reading._source import Schema, Source
from scn_opt.network.shorthand._expanding import read_in_full
from scn_opt.network.tables._lanes import RATES, lane_items
from scn_opt.network.tables._measures import settle_names, with_measures
from scn_opt.network.tables._own_headers import with_headers
from scn_opt.network.tables._periods import unrolled
from scn_opt.network.tables._scenarios import ScenarioTables, read_scenarios
from scn_opt.network.tables._settings import read_settings, with_flags_as_numbers


@dataclass(frozen=True)
class Reading:
    """A network's contents, which are sound if `findings` has no errors.

    Attributes:
        typed, tables: With the rows as they were typed, and unrolled to a row for each period.
            Where there are scenarios, `tables` and `lanes` are those of their mean.
        suspects: The guesses that may be the cause of errors: each a table and an optional column
            that was found by an alias. Where a cell is at fault, only opt-in columns count.
        units: Those that the tables state.
    """

    typed: dict[str, Columns]
    tables: dict[str, Columns]
    settings: dict[str, float]
    lanes: dict[str, Array]
    futures: list[ScenarioTables]
    findings: Findings
    suspects: list[tuple[str, str]]
    units: list[Statement]


def read_tables(source: Source, schema: Schema) -> Reading:
    """Read and check the tables.

    Args:
        schema: The network's, without the columns of its measures.
    """
    given, decimal, headers = source.tables(schema), source.decimal, source.headers
    raws = {name: given.get(name) or _absent(table) for name, table in schema.items()}
    raws["settings"] = with_flags_as_numbers(raws["settings"])
    reading = _read_sparing_aliases(raws, schema, decimal, headers)
    if reading.findings.errors and (keys := other_keys(raws, schema, headers or {})):
        by_other_keys = _read_sparing_aliases(raws, schema, decimal, {**(headers or {}), **keys})
        if by_other_keys.findings.count < reading.findings.count:
            reading = by_other_keys
            for column, header in keys.items():
                table, _, key = column.partition(".")
                clause = f"read {header!r} as {key}, since the other tables go by it"
                reading.findings.routine(raws[table].source, clause)
    # This comes last, since a unit that disagrees is no reason to give up an alias.
    check_units(reading.units, reading.typed, reading.findings)
    return reading


def _absent(table: Table) -> RawTable:
    """What stands in for a table that is not there."""
    alerts = []
    if table.plugin:
        alerts.append(
            f"The plug-in {table.plugin} reads the table {table.name}, which is not there, so it "
            "has no rows. Add it, if only its header, and use read_network(..., plugins=[...]), or "
            "give it with tables=."
        )
    return RawTable(table.name, [], [], [], alerts=alerts)


def _read_sparing_aliases(
    raws: Mapping[str, RawTable], schema: Schema, decimal: str | None, headers: Any
) -> Reading:
    """An alias that spoils a sound network is given up: `Lng` in a table without latitudes."""
    first = _read(raws, schema, decimal, headers, {})
    if not first.suspects:
        return first
    reason = f"that would be an error ({first.findings.errors[0].removesuffix('.')})"

    def without(guesses: list[tuple[str, str]]) -> Reading:
        declined = {name: {c: reason for table, c in guesses if table == name} for name in schema}
        return _read(raws, schema, decimal, headers, declined)

    given_up, best = first.suspects, without(first.suspects)
    if best.findings.errors:
        return first
    # Take back what does no harm. Some columns only work together, as coordinates do.
    by_table = [[guess for guess in given_up if guess[0] == name] for name in schema]
    for group in *by_table, *([guess] for guess in given_up):
        rest = [guess for guess in given_up if guess not in group]
        if 0 < len(rest) < len(given_up) and not (trial := without(rest)).findings.errors:
            given_up, best = rest, trial
    return best


def _read(
    raws: Mapping[str, RawTable],
    declared: Schema,
    decimal: str | None,
    headers: Any,
    declined: Mapping[str, Mapping[str, str]],
) -> Reading:
    findings = Findings()
    for name, raw in raws.items():
        for part in raw, *raw.beside.values():
            findings.name_table(part.source, name)
    declined = {
        name: {**declined.get(name, {}), **_meaningless(table, raws)}
        for name, table in declared.items()
    }
    context = Context(
        decimal, findings, declined=declined, cited=cache(partial(names_outside, raws))
    )
    # These come first: the others refer to periods and scenarios, and measures add to the schema.
    schema = with_headers(declared, headers, measures_known=False)
    typed = {name: _read_axis(schema[name], raws[name], context) for name in AXES}
    typed["measures"] = _read_measures(schema, raws["measures"], context)
    schema = with_headers(with_measures(declared, typed["measures"]["measure"]), headers)
    typed |= read_in_full(schema, raws, [name for name in schema if name not in typed], context)
    for name, table in schema.items():
        raw, read = raws[name], typed[name]
        set_aside = table.opt_in and raw.warnings
        if read.complete and not (raw.header or len(read) or set_aside) and read.source != name:
            findings.alert(read.place + " is empty, without even a header, so it is not used.")
    settings = read_settings(typed.pop("settings"), typed, findings)

    def check(tables: dict[str, Columns], findings: Findings) -> dict[str, Array]:
        keep_blank_costs(tables["lanes"])
        lanes = check_tables(tables, schema, settings["detour_factor"], findings)
        if not findings.errors:
            warn_of_periods(typed, tables, findings)
        note_omissions(tables, schema, {} if findings.errors else lanes, findings)
        return lanes

    futures: list[ScenarioTables] = []
    tables = {} if len(typed["scenarios"]) else unrolled(typed, schema, findings)
    context.units.report(findings)
    cells_are_sound = not findings.errors
    if tables:
        lanes = check(tables, findings)
    else:
        futures, tables = read_scenarios(typed, schema, check, findings)
        keep_blank_costs(tables["lanes"])
        lanes = {} if findings.errors else lane_items(tables, settings["detour_factor"])
    warn_of_plugin_cells(typed, schema, findings)
    warn_of_geography(tables, lanes, findings)
    keep_blank_costs(typed["lanes"])
    suspects = [
        (name, column.name)
        for name, columns in context.guessed.items()
        for column in columns
        if not column.plugin
        if column.opt_in or (cells_are_sound and not column.required and not column.money)
    ]
    suspects = suspects if findings.errors else []
    return Reading(
        typed, tables, dict(settings), lanes, futures, findings, suspects, context.units.statements
    )


def _meaningless(table: Table, raws: Mapping[str, RawTable]) -> dict[str, str]:
    """A table's columns that need a table which is not there, each with that reason."""
    return {
        column.name: f"there is no {column.needs} table with rows"
        for column in table.columns
        if column.needs and not len(raws[column.needs].rows) and not raws[column.needs].errors
    }


def _read_axis(table: Table, raw: RawTable, context: Context) -> Columns:
    """Read the table of periods or the table of scenarios."""
    axis = read_table(table, raw, context)
    # No row can name one that is blank or repeated, so all would seem to be missing there.
    axis.complete &= len(set(axis[table.columns[0].name]) - {""}) == len(axis)
    return axis


def _read_measures(schema: Schema, raw: RawTable, context: Context) -> Columns:
    measures = read_table(schema["measures"], raw, context)
    settle_names(measures, schema, context.findings)
    for row, (name, unit) in enumerate(zip(measures["measure"], measures["unit"], strict=True)):
        context.units.note_measure(name, unit, measures.where(row, "unit"))
    return measures


def keep_blank_costs(lanes: Columns) -> None:
    """Beside a km, a blank cost is not 0 but km × the item's rate, so it is stored as NaN."""
    for cost in RATES if "km" in lanes.data else ():
        by_rate = lanes.blank.get(cost, True) & ~np.isnan(lanes["km"])
        lanes.data[cost] = np.where(by_rate, np.nan, lanes[cost])
