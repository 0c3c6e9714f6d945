"""Reading a plan from a folder or workbook."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from scn_opt._errors import InputError
from scn_opt._vocabulary import COSTS
from scn_opt.io import (
    PathLike,
    RawTable,
    Table,
    check_version,
    is_workbook,
    keyword,
    read_folder,
    read_json,
    read_workbook,
)
from scn_opt.network import Columns, Findings, parse
from scn_opt.plan._format import (
    ADDED_COLUMNS,
    ANSWERS,
    FORMAT_VERSION,
    LISTING_FORMAT,
    MARKER,
    STATUSES,
    SUMMARY_SHEET,
    tables_with,
)
from scn_opt.plan._listing import VARIABLES_FOLDER, Listed, listing_in
from scn_opt.plan._plan import Plan, Row
from scn_opt.plan._summary_sheet import from_sheet
from scn_opt.plan._tables import TABLES

_DECLARED = {table.name: table for table in TABLES}
_TABLE_FIELDS = {"variables", *(table.field for table in TABLES)}
_ENTRIES = [field.name for field in fields(Plan) if field.name not in _TABLE_FIELDS]


class _Expected(NamedTuple):
    """A table that a summary leads one to expect.

    Attributes:
        headers: The headers that are not in the schema's spelling, by that spelling.
        variable: The name of the variable that it holds, if any.
    """

    schema: Table
    headers: dict[str, str]
    variable: str | None = None


def load_plan(source: PathLike) -> Plan:
    """Read a plan from a folder or workbook. To verify it, use `check_plan`.

    A plan opens without the plug-ins with which it was made. Their code is never loaded.
    """
    path, findings = Path(source), Findings()
    place, summary = _read_summary(path)
    expected = _expected_tables(summary, place)
    answers = {name: expected.pop(name) for name in ANSWERS if name in expected}
    raw = _read_tables(path, expected)
    tables = {
        name: parse(expected[name].schema, sheet, {}, ".", findings) for name, sheet in raw.items()
    }
    entries = {name: summary[name] for name in _ENTRIES if summary.get(name) is not None}
    for name in ("status", "objectives", *entries):
        if not _is_sound(name, entries.get(name)):
            findings.add(f"{place}: {name} cannot be {entries.get(name)!r:.80}. Restore it.")
    for sheet in raw.values():
        if not sheet.header:
            findings.add(f"{sheet.source} is empty, without even a header. Restore it.")
    findings.raise_errors(f"The plan {path}")
    for warning in findings.warnings:
        warnings.warn(warning, stacklevel=2)
    entries["objectives"] = {name: float(entries["objectives"][name]) for name in COSTS}
    variables = {}
    for name, table in tables.items():
        assert table is not None  # or there would have been an error
        rows = _rows(table, raw[name], expected[name].headers)
        if name in _DECLARED:
            entries[_DECLARED[name].field] = rows
        else:  # also a table that a later release has added
            variable = expected[name].variable
            variables[name if variable is None else variable] = rows
    plan = Plan(**entries, **_answers(path, answers), variables=variables)
    total = summary.get("total", plan.total)
    rounding = 1e-12 * sum(map(abs, plan.objectives.values()))  # costs of both signs may cancel
    if not _is_number(total) or not math.isclose(total, plan.total, rel_tol=1e-6, abs_tol=rounding):
        raise InputError(f"{place}: the total, {total!r}, is not the sum of the four objectives.")
    return plan


def _read_summary(path: Path) -> tuple[Path, dict[str, Any]]:
    """Where the summary is, and its entries."""
    if is_workbook(path) and not path.is_dir():
        summary = from_sheet(read_workbook(path, SUMMARY_SHEET)["summary"])
        check_version(summary, FORMAT_VERSION, path)
        return path, summary
    if (path / MARKER).is_file():
        return path / MARKER, read_json(path / MARKER, FORMAT_VERSION)
    front = (path / "front.csv").exists()
    hint = f"It is a front: name one plan, such as {path / 'plans' / '1'}." if front else ""
    raise InputError(f"{path} is not a plan: there is no {path / MARKER}. {hint}")


def _expected_tables(summary: dict[str, Any], place: Path) -> dict[str, _Expected]:
    """The tables that the summary lists, or else those of its format and its answers."""
    if summary["format_version"] >= LISTING_FORMAT:
        if (listing := listing_in(summary.get("tables"))) is None:
            raise InputError(
                f"{place}: tables cannot be {summary.get('tables')!r:.80}. Restore it."
            )
        return {table.name: _as_listed(table) for table in listing}
    given = summary.get("measures")
    measures = _by_keyword(given if isinstance(given, dict) else ())
    tables = {
        name: _Expected(table, measures if _DECLARED[name].has_measures else {})
        for name, table in tables_with(measures, summary["format_version"]).items()
    }
    listed = summary["answers"] if isinstance(summary.get("answers"), list) else []
    return tables | {name: _Expected(ANSWERS[name], {}) for name in ANSWERS if name in listed}


def _as_listed(table: Listed) -> _Expected:
    schema = replace(table.schema, optional=table.name in ANSWERS)
    return _Expected(schema, _by_keyword(table.columns), table.variable)


def _by_keyword(names: Iterable[str]) -> dict[str, str]:
    """Names, by the spelling under which their columns are found."""
    return {keyword(name): name for name in names}


def _read_tables(path: Path, expected: Mapping[str, _Expected]) -> dict[str, RawTable]:
    if not path.is_dir():
        return read_workbook(path, {name: table.schema for name, table in expected.items()})
    standard = {name: table.schema for name, table in expected.items() if table.variable is None}
    variables = {name: table.schema for name, table in expected.items() if name not in standard}
    tables = read_folder(path, standard)
    return tables | read_folder(path / VARIABLES_FOLDER, variables) if variables else tables


def _answers(path: Path, expected: Mapping[str, _Expected]) -> dict[str, Any]:
    """The tables that follow from the plan. One that someone has worked on may be left out."""
    answers = {}
    for name, answer in expected.items():
        try:
            if raw := _read_tables(path, {name: answer}).get(name):
                table = parse(answer.schema, raw, {}, ".", findings := Findings())
                findings.raise_errors("It")
                answers[_DECLARED[name].field] = _rows(table, raw, answer.headers) if table else []
        except InputError as error:
            warnings.warn(f"The plan {path} opens without its {name}. {error}", stacklevel=3)
    return answers


def _rows(table: Columns, raw: RawTable, headers: dict[str, str]) -> list[Row]:
    """A table's rows. They have a column of a later format only if the file has it."""
    given = {keyword(label) for label in raw.header} | set(table.labels)
    columns = {
        headers.get(name, name): map(_or_none, values.tolist())
        for name, values in table.data.items()
        if name in given or name not in ADDED_COLUMNS
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _or_none(value: Any) -> Any:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and -1e300 < value < 1e300


def _are_numbers(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_is_number, value.values()))


def _is_sound(name: str, value: Any) -> bool:
    match name:
        case "status":
            return value in STATUSES
        case "objectives":
            return _are_numbers(value) and set(value) == set(COSTS)
        case "settings" | "measures":
            return _are_numbers(value)
        case "options":
            return (
                isinstance(value, dict)
                and _are_numbers(value.get("caps", {}))
                and all(_is_sound("warnings", value.get(verb, [])) for verb in ("open", "close"))
                and isinstance(within := value.get("within", []), list)
                and all(map(_is_number, within))
            )
        case "units":
            return isinstance(value, dict) and all(isinstance(unit, str) for unit in value.values())
        case "mean_design":
            return (
                isinstance(value, dict)
                and _is_number(value.get("planned"))
                and isinstance(value.get("proven"), bool)
                and isinstance(fails := value.get("fails"), list)
                and all(isinstance(name, str) for name in fails)
                and bool(fails or _is_number(value.get("expected")))
            )
        case "versions":
            return isinstance(value, dict)
        case "warnings" | "maximized" | "plugins":
            return isinstance(value, list) and all(isinstance(line, str) for line in value)
        case "history":
            return isinstance(value, list)
        case "objective" | "algorithm" | "network" | "marginal_note":
            return isinstance(value, str)
    return _is_number(value)
