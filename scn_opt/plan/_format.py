"""What a plan on disk consists of: a folder of summary.json and tables, or one workbook.

Formats 2 and 3 each add what `ADDED` names. A plan is stored in the earliest format that holds it.

The `ANSWERS` follow from a plan and are no part of it, so they need no format of their own. They
are read only if the summary lists them, since beside other plans such files are the user's.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from scn_opt.io._table import Column, Table
from scn_opt.network._schema import COSTS

PROVEN = 1e-6  # the relative gap up to which a plan is called optimal
FORMAT_VERSION = 3
MARKER = "summary.json"
STATUSES = ("optimal", "feasible", "interrupted")
NOMINAL, WORST = "nominal", "worst"  # the two scenarios of a plan with recourse
IS_OUT, ORDERS_MORE, SUPPLIES_LESS = "is out", "orders more", "supplies less"
BY_SCENARIO = ("flows", "undelivered", "stock", "recycled")  # the tables that name one in each row


def _name(name: str, description: str) -> Column:
    return Column(name, "name", description)


def _amount(name: str, description: str, blank: str = "not given") -> Column:
    return Column(name, "number", description, math.nan, blank, high=1e300)


def _quantity(description: str) -> Column:
    return Column("quantity", "number", description, high=1e300)


def _optional(name: str, description: str, key: int, *columns: Column) -> Table:
    return Table(name, description, key, columns, optional=True)


_SITE, _ITEM = _name("site", "The site"), _name("item", "The item")
_PERIOD = Column("period", "name", "The period", "", "the network has no periods")
_SCENARIO = Column("scenario", "name", "The scenario", "", "there is only one")
_MODE = Column("mode", "name", "How it moves", "", "the lane that has no mode")
_ENDS = _name("from", "The sending site"), _name("to", "The receiving site")
_CUSTOMER, _ANY_ITEM = _name("customer", "The customer"), replace(_ITEM, default="", blank="all")
_SIZE = Column("size", "name", "Which of its sizes it takes", "", "it has no sizes")
_USE = (
    _amount("throughput", "What it supplies, makes or receives"),
    Column("capacity", "number", "The most that it could", math.inf, "unlimited"),
)
_OPEN_SITES = (
    _SITE,
    _PERIOD,
    Column("role", "name", "What the site does", "", "not given"),
    *_USE,
    _SIZE,
    _amount("bought", "The capacity bought", "its highest load, if it has a capacity_cost"),
    _amount("load", "Its throughput, weighted by capacity_use"),
)
_FLOWS = *_ENDS, _ITEM, _MODE, _PERIOD, _SCENARIO, _quantity("How much moves")
_UNDELIVERED = _CUSTOMER, _ITEM, _PERIOD, _SCENARIO, _quantity("How much it goes short")
_STOCK = _SITE, _ITEM, _PERIOD, _SCENARIO, _quantity("How much is in stock at the period's end")
_TIMETABLE = (
    _PERIOD,
    _SITE,
    _name("change", "Whether it opens, closes, grows or shrinks"),
    replace(_SIZE, description="Its size after the change", blank="none"),
)
_RECYCLED = (
    _name("part", "The part"),
    _PERIOD,
    _SCENARIO,
    _amount("entered", "How much is supplied, made or recovered"),
    _amount("recovered", "How much of that recyclers send"),
    _amount("share", "Recovered over entered", "none enters"),
    _amount("minimum", "Its min_recycled"),
)
_BY_PERIOD = (
    _name("period", "The period"),
    *(_amount(cost, "The period's cost, weighted") for cost in (*COSTS, "total")),
)
_BY_SCENARIO = (
    _name("scenario", "The scenario, or with recourse nominal or worst"),
    _amount("probability", "How likely it is", "it is a case of recourse"),
    *(_amount(cost, "Its cost, with all that the design pays") for cost in (*COSTS, "total")),
    _amount("undelivered", "The units of planned demand that it does not meet"),
)
_WORST_CASE = (
    _SITE,
    replace(_ANY_ITEM, blank="the site is out"),
    _name("change", f"Whether it {IS_OUT}, {ORDERS_MORE} or {SUPPLIES_LESS}"),
    _amount("quantity", "By how much", "the site is out"),
)
_SOURCES = _CUSTOMER, _ANY_ITEM, _PERIOD, _name("site", "The site that serves it")
TABLES = {
    table.name: table
    for table in (
        Table("open_sites", "The open sites", 2, _OPEN_SITES),
        Table("open_operations", "The open operations", 3, (_SITE, _ITEM, _PERIOD, *_USE)),
        Table("flows", "The flows above zero", 6, _FLOWS),
        _optional("undelivered", "Planned demand that is not met", 4, *_UNDELIVERED),
        _optional("stock", "The stock above zero", 4, *_STOCK),
        _optional("timetable", "What opens, closes or changes its size", 2, *_TIMETABLE),
        _optional("recycled", "The recycled share of each part", 3, *_RECYCLED),
        _optional("by_period", "The costs and measures of each period", 1, *_BY_PERIOD),
        _optional("by_scenario", "The costs and measures of each scenario", 1, *_BY_SCENARIO),
        _optional("worst_case", "What happens in the worst case", 3, *_WORST_CASE),
        _optional(
            "open_lanes",
            "The open lanes, of those with a fixed_cost or a min_flow",
            5,
            *_ENDS,
            _ANY_ITEM,
            _MODE,
            _PERIOD,
        ),
        _optional("sources", "The source of each customer that has a single_source", 3, *_SOURCES),
    )
}


def _signed(name: str, description: str, blank: str = "not given") -> Column:
    return replace(_amount(name, description, blank), low=-1e300)


def _if_any(name: str, description: str) -> Column:
    return Column(name, "name", description, "", "none")


_COST_TO_SERVE = (
    replace(_CUSTOMER, description="The customer, or (no one)"),
    _if_any("item", "The item"),
    _PERIOD,
    _quantity("How much is delivered"),
    _signed("cost", "Its part of the total"),
    _signed("cost_per_unit", "Cost over quantity", "nothing is delivered"),
    _signed("marginal_cost", "Of one more unit, with the design fixed", "impossible, or not known"),
)
_BOTTLENECKS = (
    _name("limit", "The limit's column, or cap"),
    _if_any("site", "Its site, or where its lane starts"),
    _if_any("to", "Where its lane ends"),
    _if_any("item", "Its item"),
    _MODE,
    _if_any("name", "Its size, measure or capped cost"),
    _PERIOD,
    _amount("amount", "The limit", "a share, or it differs by scenario"),
    _signed("saving", "For each unit by which it is eased"),
    _signed("loss", "For each unit by which it is tightened", "that leaves no plan"),
    Column("one_sided", "flag", "Whether the two differ", False, "no", ("no", "yes")),
)
_DISTANCES = (
    _CUSTOMER,
    Column("site", "name", "The site that delivers", "", "it is not delivered"),
    _amount("km", "The lane's length", "not known"),
    _quantity("How much, of all items in all periods"),
)
ANSWERS = {
    table.name: table
    for table in (
        _optional("cost_to_serve", "Each cost, traced to the demand", 3, *_COST_TO_SERVE),
        _optional("bottlenecks", "What the binding limits cost", 7, *_BOTTLENECKS),
        _optional("delivery_km", "How far deliveries come", 3, *_DISTANCES),
    )
}
# The field of a plan that each table holds. A file periods.csv would pass for a network's.
FIELDS = {name: name for name in TABLES | ANSWERS} | {"by_period": "periods"}
FIELDS |= {"by_scenario": "scenarios", "delivery_km": "distances"}


class Added(NamedTuple):
    """What a format has that the one before has not. The entries are those of the summary."""

    tables: tuple[str, ...]
    columns: tuple[str, ...]
    entries: tuple[str, ...]


ADDED = {
    2: Added(
        ("undelivered", "stock", "timetable", "recycled", "by_period"),
        ("size", "bought", "load", "mode", "period"),
        ("measures", "units", "maximized", "revenue", "profit"),
    ),
    3: Added(
        ("by_scenario", "worst_case", "open_lanes", "sources"),
        ("scenario",),
        ("tail", "worst_found", "mean_design"),
    ),
}
ADDED_TABLES, ADDED_COLUMNS, ADDED_ENTRIES = (
    sum(part, ()) for part in zip(*ADDED.values(), strict=True)
)

_SUMMARY = (_name("name", "An entry of summary.json"), _name("value", "Its value"))
SUMMARY_SHEET = {"summary": Table("summary", "The summary", 1, _SUMMARY)}


def tables_with(measures: Iterable[str], version: int = FORMAT_VERSION) -> dict[str, Table]:
    """The tables of a format, with these measures' columns in `by_period` and `by_scenario`.

    Beside an earlier format's, a later table or a column `period` or `scenario` is the user's.
    """
    amounts = [_amount(name, "The amount of the measure, unweighted") for name in measures]
    later = [added for number, added in ADDED.items() if number > version]
    unknown = [c for c in (_PERIOD, _SCENARIO) if any(c.name in added.columns for added in later)]
    tables = {}
    for name, table in TABLES.items():
        if not any(name in added.tables for added in later):
            columns = [column for column in table.columns if column not in unknown]
            key = table.key - (len(table.columns) - len(columns))
            own = {column.name for column in columns}
            columns += [c for c in amounts if c.name not in own] if name.startswith("by_") else []
            tables[name] = replace(table, key=key, columns=tuple(columns))
    return tables
