"""Every table and column, declared once for the reader, its messages, the template and manual."""

import math
from dataclasses import dataclass
from typing import Any, Literal

ROLES = ("supplier", "manufacturer", "depot", "customer", "recycler")
SUPPLIER, MANUFACTURER, DEPOT, CUSTOMER, RECYCLER = range(5)
KINDS = ("part", "product", "return")
PART, PRODUCT, RETURN = range(3)
STATUSES = ("candidate", "open", "closed")
CANDIDATE, OPEN, CLOSED = range(3)
COSTS = ("transport", "processing", "operating", "carbon")


@dataclass(frozen=True)
class Column:
    """A column, or a setting.

    Attributes:
        kind: `name` is free text; `sites` and `items` refer to a row of that table.
        default: What a blank is stored as. None makes the column required.
        blank: What a blank means, in words, where the default does not say it.
    """

    name: str
    kind: Literal["name", "sites", "items", "choice", "flag", "number", "count"]
    description: str
    default: Any = None
    blank: str = ""
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 1e15  # beyond it, a float no longer holds whole units

    @property
    def required(self) -> bool:
        """Whether every row needs a value."""
        return self.default is None

    @property
    def if_blank(self) -> str:
        """What a blank cell means, for people."""
        return "required" if self.required else self.blank or f"{self.default:g}"


@dataclass(frozen=True)
class Table:
    """A table. No two rows may agree in all of its first `key` columns."""

    name: str
    description: str
    key: int
    columns: tuple[Column, ...]
    optional: bool = False


def _cost(name: str, description: str) -> Column:
    return Column(name, "number", description, 0.0)


def _capacity(description: str) -> Column:
    return Column("capacity", "number", description, math.inf, "unlimited")


def _optional(name: str, description: str, blank: str, **limits: Any) -> Column:
    return Column(name, "number", description, math.nan, blank, **limits)


SETTINGS = {
    setting.name: setting
    for setting in (
        Column("x_em", "number", "The personalization factor on processing and carbon", 1.0),
        Column("gamma_supply", "number", "How many suppliers of an item may fall short", 0.0),
        Column("gamma_demand", "number", "How many customers of an item may order more", 0.0),
        Column("omega", "number", "The share that stands in for a blank deviation", 0.0, high=1),
        Column("detour_factor", "number", "Road over great-circle distance", 1.0, low=1),
    )
}

_SITES = (
    Column("site", "name", "The site's name"),
    Column("role", "choice", "What the site does", choices=ROLES),
    _cost("fixed_cost", "Paid if the site is open"),
    _capacity("The most that all its operations together may send out"),
    Column("status", "choice", "Whether opening it is decided", CANDIDATE, "candidate", STATUSES),
    _optional("latitude", "Degrees north", "no position", low=-90, high=90),
    _optional("longitude", "Degrees east", "no position", low=-180, high=360),
)
_ITEMS = (
    Column("item", "name", "The item's name"),
    Column("kind", "choice", "What the item is", choices=KINDS),
    Column("personalized", "flag", "Whether x_em applies to it", False, "no", ("no", "yes")),
    Column("max_sites", "count", "The most open operations, depots aside", math.inf, "unlimited"),
    _optional("transport_per_km", "Transport cost a unit and km, on generated lanes", "no rate"),
    _optional("carbon_per_km", "Carbon cost a unit and km, on generated lanes", "no rate"),
)
_OPERATIONS = (
    Column("site", "sites", "A site that is not a customer"),
    Column("item", "items", "What it supplies, makes, passes on or recycles"),
    _cost("processing_cost", "For each unit sent out"),
    _cost("operating_cost", "For each unit sent out"),
    _cost("fixed_cost", "Paid if the operation is open"),
    _capacity("The most that it may send out"),
    _optional("deviation", "How far a supplier's capacity may fall", "omega × capacity"),
)
_BOM = (
    Column("product", "items", "A product"),
    Column("part", "items", "A part that goes into it"),
    Column("quantity", "number", "Units of the part in one product", 1.0),
)
_LANES = (
    Column("from", "sites", "The sending site"),
    Column("to", "sites", "The receiving site"),
    Column("item", "items", "What the row prices", -1, "all that the two ends handle"),
    _cost("transport_cost", "For each unit moved"),
    _cost("carbon_cost", "For each unit moved"),
)
_DEMAND = (
    Column("customer", "sites", "A customer"),
    Column("item", "items", "A product or part"),
    Column("quantity", "number", "The expected demand"),
    _optional("deviation", "How far demand may rise or fall", "omega × quantity"),
    Column("return_item", "items", "What comes back", -1, "nothing"),
    Column("return_rate", "number", "The share that comes back", 0.0, high=1),
    _optional("shortage_cost", "For each unit not delivered in a stress test", "no price"),
)
_SETTINGS = (
    Column("setting", "choice", "The setting's name", choices=tuple(SETTINGS)),
    Column("value", "number", "Its value"),
)

TABLES = {
    table.name: table
    for table in (
        Table("sites", "Every place in the network", 1, _SITES),
        Table("items", "Everything that moves", 1, _ITEMS),
        Table("operations", "What each site can do, and at what cost", 2, _OPERATIONS),
        Table("bom", "The parts in each product", 2, _BOM, optional=True),
        Table("lanes", "Where goods may move, and at what cost", 3, _LANES, optional=True),
        Table("demand", "What each customer takes and returns", 2, _DEMAND),
        Table("settings", "Personalization and uncertainty", 1, _SETTINGS, optional=True),
    )
}
