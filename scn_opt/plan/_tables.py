"""A plan's tables, each declared once. All that handles several of them goes by `TABLES`."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from scn_opt._vocabulary import COSTS
from scn_opt.io import Column, Table
from scn_opt.rules import RULES

IS_OUT, ORDERS_MORE, SUPPLIES_LESS = "is out", "orders more", "supplies less"


class OverFutures(Enum):
    """How the rows of a plan's futures become one table."""

    BY_SCENARIO = auto()  # each future keeps its rows, which name it in the column `scenario`
    AVERAGED = auto()  # all futures have the same rows, which stand once with mean amounts
    OF_WHOLE = auto()  # the table is made for the plan as a whole


@dataclass(frozen=True)
class PlanTable:
    """One of a plan's tables.

    Attributes:
        name: Its name in `Plan.tables`, and that of its file or sheet.
        key: How many of its first columns tell its rows apart.
        added: The format that added it. None for an answer: a table that follows from the plan.
            An answer needs no format of its own, and is read only if the summary lists it, since
            beside other plans such a file is the user's.
        attribute: The field of `Plan` that holds it, if that has another name.
        has_measures: Whether it has a further column for each measure.
    """

    name: str
    description: str
    key: int
    columns: tuple[Column, ...]
    added: int | None
    over_futures: OverFutures = OverFutures.OF_WHOLE
    attribute: str = ""
    has_measures: bool = False

    @property
    def field(self) -> str:
        """The field of `Plan` that holds this table."""
        return self.attribute or self.name

    @property
    def is_dated(self) -> bool:
        """Whether each row belongs to one period, where the network has periods."""
        return any(column.name == "period" for column in self.columns)

    @property
    def schema(self) -> Table:
        """The table as the readers and writers take it. Every plan has those of format 1."""
        return Table(self.name, self.description, self.key, self.columns, optional=self.added != 1)


def _name(name: str, description: str) -> Column:
    return Column(name, "name", description)


def _amount(name: str, description: str, blank: str = "not given") -> Column:
    return Column(name, "number", description, math.nan, blank, high=1e300)


def _quantity(description: str) -> Column:
    return Column("quantity", "number", description, high=1e300)


def _signed(name: str, description: str, blank: str = "not given") -> Column:
    return replace(_amount(name, description, blank), low=-1e300)


def _if_any(name: str, description: str) -> Column:
    return Column(name, "name", description, "", "none")


_SITE, _ITEM = _name("site", "The site"), _name("item", "The item")
_PERIOD = Column("period", "name", "The period", "", "the network has no periods")
_SCENARIO = Column("scenario", "name", "The scenario", "", "there is only one")
_MODE = Column("mode", "name", "How it moves", "", "the lane that has no mode")
_ENDS = _name("from", "The sending site"), _name("to", "The receiving site")
_CUSTOMER, _ANY_ITEM = _name("customer", "The customer"), replace(_ITEM, default="", blank="all")
# The columns in which rules report what they choose for an open site.
SITE_CHOICES = tuple(
    replace(column.declared, opt_in=False, high=1e300)
    for rule in RULES
    for column in rule.results
    if column.table == "open_sites"
)
_USE = (
    _amount("throughput", "What it supplies, makes or receives"),
    Column("capacity", "number", "The most that it could", math.inf, "unlimited"),
)
_OPEN_SITES = (
    _SITE,
    _PERIOD,
    Column("role", "name", "What the site does", "", "not given"),
    *_USE,
    *SITE_CHOICES,
    _amount("load", "Its throughput, weighted by capacity_use"),
)
_FLOWS = *_ENDS, _ITEM, _MODE, _PERIOD, _SCENARIO, _quantity("How much moves")
_UNDELIVERED = _CUSTOMER, _ITEM, _PERIOD, _SCENARIO, _quantity("How much it goes short")
_STOCK = _SITE, _ITEM, _PERIOD, _SCENARIO, _quantity("How much is in stock at the period's end")
_TIMETABLE = (
    _PERIOD,
    _SITE,
    _name("change", "Whether it opens, closes, grows or shrinks"),
    _if_any("size", "Its size after the change"),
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
    _signed("amount", "The limit", "a share, or it differs by scenario"),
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
_COST_LINES = (
    _name("line", "What is paid for"),
    _name("under", "The one of the four costs that it is part of"),
    Column("amount", "number", "How much", low=-1e300, high=1e300),
)
_EACH, _MEAN = OverFutures.BY_SCENARIO, OverFutures.AVERAGED
_OPEN_OPERATIONS = _SITE, _ITEM, _PERIOD, *_USE
_OPEN_LANES = *_ENDS, _ANY_ITEM, _MODE, _PERIOD

TABLES = (
    PlanTable("open_sites", "The open sites", 2, _OPEN_SITES, added=1, over_futures=_MEAN),
    PlanTable(
        "open_operations", "The open operations", 3, _OPEN_OPERATIONS, added=1, over_futures=_MEAN
    ),
    PlanTable("flows", "The flows above zero", 6, _FLOWS, added=1, over_futures=_EACH),
    PlanTable(
        "undelivered",
        "Planned demand that is not met",
        4,
        _UNDELIVERED,
        added=2,
        over_futures=_EACH,
    ),
    PlanTable("stock", "The stock above zero", 4, _STOCK, added=2, over_futures=_EACH),
    PlanTable("timetable", "What opens, closes or changes its size", 2, _TIMETABLE, added=2),
    PlanTable(
        "recycled", "The recycled share of each part", 3, _RECYCLED, added=2, over_futures=_EACH
    ),
    PlanTable(
        "by_period",  # a file periods.csv would pass for a network's
        "The costs and measures of each period",
        1,
        _BY_PERIOD,
        added=2,
        over_futures=_MEAN,
        attribute="periods",
        has_measures=True,
    ),
    PlanTable(
        "by_scenario",
        "The costs and measures of each scenario",
        1,
        _BY_SCENARIO,
        added=3,
        attribute="scenarios",
        has_measures=True,
    ),
    PlanTable("worst_case", "What happens in the worst case", 3, _WORST_CASE, added=3),
    PlanTable(
        "open_lanes",
        "The open lanes, of those with a fixed_cost or a min_flow",
        5,
        _OPEN_LANES,
        added=3,
    ),
    PlanTable(
        "sources", "The source of each customer that has a single_source", 3, _SOURCES, added=3
    ),
    PlanTable("cost_lines", "What the four costs consist of", 1, _COST_LINES, added=None),
    PlanTable("cost_to_serve", "Each cost, traced to the demand", 3, _COST_TO_SERVE, added=None),
    PlanTable("bottlenecks", "What the binding limits cost", 7, _BOTTLENECKS, added=None),
    PlanTable(
        "delivery_km", "How far deliveries come", 3, _DISTANCES, added=None, attribute="distances"
    ),
)


def measure_column(name: str) -> Column:
    """The column of a measure, in a table that has one for each."""
    return _amount(name, "The amount of the measure, unweighted")


def fields_that_are(over_futures: OverFutures) -> tuple[str, ...]:
    """The fields of `Plan` whose tables combine the futures' rows in the given way."""
    return tuple(table.field for table in TABLES if table.over_futures is over_futures)
