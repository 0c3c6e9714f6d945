"""What a plan on disk consists of: a folder of summary.json and tables, or one workbook.

Formats 2 and 3 each add some tables, columns and entries of the summary. From format 4 the summary
lists the tables with their columns (see `_listing`), so that more of them need no new format. A
plan is stored in the earliest format that holds it.
"""

from collections.abc import Iterable
from dataclasses import replace

from scn_opt.io import Column, Table
from scn_opt.plan._tables import TABLES, OverFutures, fields_that_are, measure_column
from scn_opt.rules import RULES

PROVEN = 1e-6  # the relative gap up to which a plan is called optimal
FORMAT_VERSION = 4
LISTING_FORMAT = 4  # the first whose summary lists the tables
MARKER = "summary.json"
STATUSES = ("optimal", "feasible", "interrupted")
NOMINAL, WORST = "nominal", "worst"  # the two scenarios of a plan with recourse
# The fields of a plan that follow from the totals of all scenarios, and are no mean of theirs.
OF_TOTALS = ("tail",)
BY_SCENARIO = fields_that_are(OverFutures.BY_SCENARIO)
ANSWERS = {table.name: table.schema for table in TABLES if table.added is None}

# The format that added each column that format 1 lacks. It is stored only if the plan has it.
ADDED_COLUMNS = (
    {column.name: rule.stored_since for rule in RULES for column in rule.results}
    | dict.fromkeys(("load", "mode", "period"), 2)
    | {"scenario": 3}
)
# The same for the entries of the summary.
ADDED_ENTRIES = (
    dict.fromkeys(("measures", "units", "maximized", "revenue", "profit"), 2)
    | dict.fromkeys(("tail", "worst_found", "mean_design"), 3)
    | {"plugins": LISTING_FORMAT}
)

_SUMMARY = Column("name", "name", "An entry of summary.json"), Column("value", "name", "Its value")
SUMMARY_SHEET = {"summary": Table("summary", "The summary", 1, _SUMMARY)}


def tables_with(measures: Iterable[str], version: int = FORMAT_VERSION) -> dict[str, Table]:
    """The tables of a format, without the answers, and with these measures' columns.

    Beside an earlier format's, a later table or a column `period` or `scenario` is the user's. So
    is any column that only a listing can name.
    """
    amounts = [measure_column(name) for name in measures]
    unknown = {name for name in ("period", "scenario") if ADDED_COLUMNS[name] > version}
    if version < LISTING_FORMAT:
        unknown |= {name for name, added in ADDED_COLUMNS.items() if added >= LISTING_FORMAT}
    tables = {}
    for table in TABLES:
        if table.added is None or table.added > version:
            continue
        columns = [column for column in table.columns if column.name not in unknown]
        key = sum(column.name not in unknown for column in table.columns[: table.key])
        if table.has_measures:
            declared = {column.name for column in columns}
            columns += [column for column in amounts if column.name not in declared]
        tables[table.name] = replace(table.schema, key=key, columns=tuple(columns))
    return tables
