"""Our tables and columns, declared once for the reader, its messages, the template and manual.

The rules add theirs here. A network's own schema also has those of its plug-ins and measures.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import inf, nan
from typing import Any

from scn_opt._vocabulary import DIRECTIONS, KINDS, ROLES, STATUSES
from scn_opt.io import Column, Table
from scn_opt.network.cells._units import UNIT_WORDS
from scn_opt.plugins import CAPACITY, FIXED_COST, ITEM, SITE
from scn_opt.rules import RULES

_OTHER_WORDS = {
    "supplier": "vendor, source, 供应商",
    "manufacturer": "factory, plant, mill, producer, assembler, 工厂, 制造商",
    "depot": "warehouse, DC, distribution center, distribution centre, distributor, hub, "
    "cross-dock, 仓库, 配送中心",
    "customer": "market, client, retailer, store, shop, dealer, demand point, 客户, 市场",
    "recycler": "recycling center, recycling centre, recycling plant, collection center, "
    "collection centre, 回收商, 回收中心",
}
ROLE_WORDS = tuple((word, role) for role in ROLES for word in _OTHER_WORDS[role].split(", "))


def _name(name: str, description: str, aliases: str = "", **details: Any) -> Column:
    return Column(name, "name", description, aliases=_split(aliases), **details)


def _site(name: str, description: str, aliases: str) -> Column:
    return Column(name, "reference", description, aliases=_split(aliases), refers="sites")


def _item(name: str, description: str, aliases: str, blank: str = "") -> Column:
    column = replace(_site(name, description, aliases), refers="items")
    return replace(column, default=-1, blank=blank) if blank else column


def _choice(
    name: str,
    description: str,
    choices: tuple[str, ...],
    aliases: str = "",
    required: bool = False,
    **details: Any,
) -> Column:
    """Unless it is required, a blank means the first of the choices."""
    kind: Any = "flag" if choices == ("no", "yes") else "choice"
    default, blank = (None, "") if required else (0, choices[0])
    return Column(
        name, kind, description, default, blank, choices, aliases=_split(aliases), **details
    )


def _number(
    name: str, description: str, default: float | None, aliases: str = "", **details: Any
) -> Column:
    details = {"kind": "number", "blank": "unlimited" if default == inf else ""} | details
    return Column(
        name, description=description, default=default, aliases=_split(aliases), **details
    )


def _split(aliases: str) -> tuple[str, ...]:
    return tuple(aliases.split(", ")) if aliases else ()


def _opt_in(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, opt_in=True) for column in columns)


_goods = partial(_number, unit="goods")
_count = partial(_number, kind="count")
_share = partial(_number, high=1)
_fixed_cost = partial(_number, unit="money")
_unit_cost = partial(_number, unit="money/unit")
_rate = partial(_number, unit="money/unit/km", blank="no rate")
_distance = partial(_number, unit="km")

SETTINGS = {
    setting.name: setting
    for setting in (
        _number("x_em", "The personalization factor on processing and carbon", 1.0),
        _number("gamma_supply", "How many suppliers of an item may fall short", 0.0),
        _number("gamma_demand", "How many customers of an item may order more", 0.0),
        _share("omega", "The share that stands in for a blank deviation", 0.0),
        _number("detour_factor", "Road over great-circle distance", 1.0, low=1),
        *_opt_in(
            _share("tail_level", "The share of the probability that tail leaves out", 0.95),
            _choice("recourse", "Whether the budgets hold for each customer", ("no", "yes")),
            _count("gamma_outage", "How many sites may be out at once, with recourse", 0.0),
        ),
    )
}

# A column's last text lists its aliases. Letter case, spaces, a plural's s and a unit after the
# name need no entry of their own. An opt-in column gets only aliases that state its rule: people
# keep columns such as "Distance" or "Region" for their own information.
_ITEM, _SITE = ", ".join(ITEM), ", ".join(SITE)
_FIXED, _CAPACITY = ", ".join(FIXED_COST), ", ".join(CAPACITY)
_DEVIATION = "Dev, Max deviation, 偏差"
_SPAN = "Year, Quarter, Month, Week"
PERIOD = Column(
    "period",
    "reference",
    "The period in which the cells that this row fills hold",
    default=-1,
    blank="all periods",
    aliases=_split(_SPAN),
    refers="periods",
    opt_in=True,
    needs="periods",
)
SCENARIO = Column(
    "scenario",
    "reference",
    "The scenario in which the cells that this row fills hold",
    default=-1,
    blank="all scenarios",
    refers="scenarios",
    opt_in=True,
    needs="scenarios",
)

# fmt: off
_SITES = (
    _name("site", "The site's name", f"Name, ID, Code, Place, 名称, {_SITE}"),
    replace(_choice("role", "What the site does", ROLES,
        "Type, Kind, Category, Site type, Facility type, Location type, Node type, Echelon, 类型, "
        "角色", required=True, constant=True), synonyms=ROLE_WORDS),
    _fixed_cost("fixed_cost", "Paid if the site is open", 0.0,
        f"Cost, Site cost, Facility cost, Rent, {_FIXED}", design=True),
    _goods("capacity", "The most throughput of all its operations together", inf,
        f"Site capacity, {_CAPACITY}", of_load=True),
    _choice("status", "Whether opening it is decided", STATUSES, "Site status, Open/closed, 状态",
        design=True),
    _number("latitude", "Degrees north", nan, "Lat, 纬度", blank="no position", low=-90, high=90,
        design=True),
    _number("longitude", "Degrees east", nan, "Lon, Lng, Long, 经度",
        blank="no position", low=-180, high=360, design=True),
    *_opt_in(
        Column("can_fail", "flag", "Whether gamma_outage may put it out", True, "yes",
            ("no", "yes"), design=True),
    ),
    PERIOD,
    SCENARIO,
)
_ITEMS = (
    _name("item", "The item's name", f"Name, ID, Code, 名称, {_ITEM}"),
    _choice("kind", "What the item is", KINDS,
        "Type, Category, Class, Item type, Product type, 类型", required=True, constant=True),
    _choice("personalized", "Whether x_em applies to it", ("no", "yes"),
        "Personalised, Customized, Customised, Custom, 个性化"),
    _count("max_sites", "The most open operations, depots aside", inf,
        "Maximum sites, Site limit, Max facilities, Max locations"),
    _rate("transport_per_km", "Transport cost a unit and km, where a lane has none of its own", nan,
        "Cost per km, Rate per km, Freight per km, Transport cost per km"),
    _rate("carbon_per_km", "Carbon cost a unit and km, where a lane has none of its own", nan,
        "Carbon cost per km, CO2 cost per km, Emission cost per km"),
    PERIOD,
)
_OPERATIONS = (
    _site("site", "A site that is not a customer", f"Plant, Factory, Supplier, {_SITE}"),
    _item("item", "What it supplies, makes, passes on or recycles", _ITEM),
    _unit_cost("processing_cost", "For each unit of throughput", 0.0,
        "Cost, Unit cost, Variable cost, Production cost, Manufacturing cost, Purchase cost, "
        "Purchase price, Unit processing cost, Unit production cost, 加工成本, 生产成本"),
    _unit_cost("operating_cost", "For each unit of throughput", 0.0,
        "Handling cost, Operation cost, Operational cost, Running cost, Opex, "
        "Unit operating cost, 运营成本"),
    _fixed_cost("fixed_cost", "Paid if the operation is open", 0.0, _FIXED, design=True),
    _goods("capacity", "The most that it may supply, make or receive", inf,
        f"Production capacity, {_CAPACITY}"),
    _goods("deviation", "How far a supplier's capacity may fall", nan,
        f"Supply deviation, Capacity deviation, {_DEVIATION}", blank="omega × capacity"),
    PERIOD,
    SCENARIO,
)
_BOM = (
    _item("product", "A product, or a part that is made of parts",
        "Parent, Parent item, Assembly, Finished good, Finished product, 产品"),
    _item("part", "A part that goes into it",
        "Component, Child, Child item, Material, Ingredient, Input, 零件, 部件"),
    _number("quantity", "Units of the part in one product", 1.0,
        "Qty, Qty per, Quantity per, Qty per product, Amount, Usage, Count, 数量, 用量"),
)
_LANES = (
    _site("from", "The sending site",
        "Origin, Source, Orig, Src, Start, Sender, Ship from, From site, From location, "
        "Origin site, Source site, Plant, Supplier, 起点, 始发地"),
    _site("to", "The receiving site",
        "Destination, Dest, Dst, Target, End, Receiver, Ship to, To site, To location, "
        "Destination site, Customer, 终点, 目的地"),
    _item("item", "What the row prices", _ITEM, blank="all that the two ends handle"),
    *_opt_in(_name("mode", "Tells apart lanes between the same sites", default="", blank="none")),
    _unit_cost("transport_cost", "For each unit moved", 0.0,
        "Cost, Unit cost, Rate, Unit rate, Freight, Freight cost, Freight rate, Freight charge, "
        "Transport, Transport rate, Transportation, Transportation cost, Unit transport cost, "
        "Shipping, Shipping cost, Shipping rate, Delivery cost, Haulage, Haulage cost, Lane cost, "
        "Lane rate, Variable cost, Tariff, 运费, 运价, 运输成本"),
    _unit_cost("carbon_cost", "For each unit moved", 0.0,
        "CO2 cost, Emission cost, Emissions cost, Carbon charge, Carbon tax, Unit carbon cost, "
        "碳成本, 碳排放成本"),
    *_opt_in(
        _distance("km", "Its length", nan, blank="the distance by coordinates × detour_factor"),
    ),
    PERIOD,
    SCENARIO,
)
_DEMAND = (
    _site("customer", "A customer",
        "Client, Market, Store, Site, Name, Destination, Ship to, Customer name, Customer ID, "
        f"Customer code, 客户, {_SITE}"),
    _item("item", "A product or part", _ITEM),
    _goods("quantity", "The expected demand", None,
        "Demand, Qty, Volume, Amount, Units, Forecast, Requirement, Annual demand, Annual volume, "
        "Demand qty, Demand quantity, Order qty, Order quantity, 需求, 需求量, 数量", wide=True),
    _goods("deviation", "How far demand may rise or fall", nan, f"Demand deviation, {_DEVIATION}",
        blank="omega × quantity"),
    _item("return_item", "What comes back",
        "Returned item, Return product, Returned product, Return SKU, 回收物", blank="nothing"),
    _share("return_rate", "The share that comes back", 0.0,
        "Returns rate, Return share, Return ratio, Recovery rate, Collection rate, 回收率"),
    _unit_cost("shortage_cost", "For each unit not delivered, in a plan or a stress test", nan,
        "Penalty, Penalty cost, Shortage penalty, Stockout cost, Lost sales cost, 缺货成本",
        blank="no price"),
    *_opt_in(
        _unit_cost("price", "Earned for each unit delivered", 0.0),
        _count("return_lag", "How many periods after delivery returns come back", 0.0,
            needs="periods"),
    ),
    PERIOD,
    SCENARIO,
)
_SETTINGS = (
    _choice("setting", "The setting's name", tuple(SETTINGS), "Name, Parameter, Key, Option, 参数",
        required=True),
    _number("value", "Its value", None, "Val, Amount, 值, 数值"),
)
_MEASURES = (
    _name("measure", "Its name, which also heads its columns", "Measure name"),
    _name("unit", "Shown beside its amounts", "Unit of measure, 单位", default="", blank="none",
        constant=True),
    _number("price", "For each unit of it, counted in carbon", 0.0, unit="money/measure"),
    _choice("better", "Which way is better", DIRECTIONS, constant=True),
    _number("limit", "A ceiling, or a floor where higher is better", nan, blank="none"),
    PERIOD,
)
_YIELDS = (
    _item("return_item", "A return that recyclers take apart", "Return, Returned item"),
    _item("part", "A part that they recover from it", "Material, Component, Output"),
    replace(_site("site", "The recycler that the row is for", f"Recycler, {_SITE}"),
        default=-1, blank="every recycler"),
    _number("quantity", "The most units of the part from one return", None, "Yield, Qty, Amount"),
)
_PERIODS = (
    _name("period", "The period's name. The rows are in the order of time", _SPAN),
    _number("weight", "The factor on its costs, such as a discount factor", 1.0,
        "Discount factor"),
)
_SCENARIOS = (
    _name("scenario", "The scenario's name", "Scenario name, 情景"),
    _share("probability", "How likely it is", nan, "Prob, Likelihood, Chance, 概率",
        blank="an equal share of the rest"),
)
# fmt: on

_table = partial(Table, typed=True, unit_words=UNIT_WORDS)
_opt_in_table = partial(_table, optional=True, opt_in=True)
_CORE = {
    table.name: table
    for table in (
        _table("sites", "Every place in the network", 1, _SITES),
        _table("items", "Everything that moves", 1, _ITEMS, implied=True),
        _table(
            "operations", "What each site can do, and at what cost", 2, _OPERATIONS, implied=True
        ),
        _table("bom", "The parts in each product, and in each part", 2, _BOM, optional=True),
        _table(
            "lanes",
            "Where goods may move, and at what cost",
            4,
            _LANES,
            optional=True,
            crossed=True,
        ),
        _table("demand", "What each customer takes and returns", 2, _DEMAND, crossed=True),
        _table("settings", "Personalization and uncertainty", 1, _SETTINGS, optional=True),
        _opt_in_table("measures", "What is counted besides money", 1, _MEASURES),
        _opt_in_table("yields", "The parts that recyclers recover from returns", 3, _YIELDS),
        _opt_in_table("periods", "The periods that are planned together", 1, _PERIODS),
        _opt_in_table("scenarios", "The futures that one design must serve", 1, _SCENARIOS),
    )
}


def extended(
    schema: Mapping[str, Table], tables: Iterable[Table], columns: Iterable[tuple[str, Column]]
) -> dict[str, Table]:
    """A schema with further tables and columns. Both go ahead of the opt-in ones that it has.

    Args:
        columns: Each with the name of its table.
    """
    usual = [table for table in schema.values() if not table.opt_in]
    new = [replace(table, unit_words=UNIT_WORDS) for table in tables]
    opt_in = [table for table in schema.values() if table.opt_in]
    result = {table.name: table for table in (*usual, *new, *opt_in)}
    added: dict[str, list[Column]] = {}
    for name, column in columns:
        added.setdefault(name, []).append(column)
    for name, more in added.items():
        old = result[name].columns
        at = next((at for at in range(result[name].key, len(old)) if old[at].opt_in), len(old))
        result[name] = replace(result[name], columns=(*old[:at], *more, *old[at:]))
    return result


TABLES = extended(
    _CORE,
    [replace(table.declared, opt_in=True) for rule in RULES for table in rule.tables],
    [(column.table, column.declared) for rule in RULES for column in rule.columns],
)
