"""Networks for a planner to type over: a small one, and one with every table and column."""

from collections.abc import Sequence
from typing import Any

from scn_opt.network._network import Network
from scn_opt.network._views import sheets_of
from scn_opt.network.tables._additions import additions_of, listed_plugins, schema_with
from scn_opt.network.tables._schema import TABLES
from scn_opt.plugins import Plugin


def _rows(header: str, *rows: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [dict(zip(header.split(), row, strict=False)) for row in rows]


def template_network() -> Network:
    """Two of most things, so that there is something to decide."""
    return Network(
        sites=_rows(
            "site role fixed_cost capacity",
            ("North Cells", "supplier", 900),
            ("South Cells", "supplier", 600),
            ("City Plant", "manufacturer", 2500, 400),
            ("Coast Plant", "manufacturer", 1800, 250),
            ("Central Depot", "depot", 300, 500),
            ("East Market", "customer"),
            ("West Market", "customer"),
            ("Recycling Yard", "recycler", 400),
        ),
        items=_rows("item kind", ("cell", "part"), ("pack", "product"), ("used pack", "return")),
        operations=_rows(
            "site item processing_cost operating_cost fixed_cost capacity",
            ("North Cells", "cell", 4, 1, 0, 1500),
            ("South Cells", "cell", 5, 1, 0, 1000),
            ("City Plant", "pack", 20, 8),
            ("Coast Plant", "pack", 18, 9),
            ("Central Depot", "pack", 0, 1),
            ("Recycling Yard", "used pack", 6, 2),
        ),
        bom=_rows("product part quantity", ("pack", "cell", 4)),
        lanes=_rows(
            "from to transport_cost carbon_cost",
            ("North Cells", "City Plant", 0.5, 0.2),
            ("North Cells", "Coast Plant", 1.2, 0.1),
            ("South Cells", "City Plant", 1, 0.3),
            ("South Cells", "Coast Plant", 0.4, 0.1),
            ("City Plant", "Central Depot", 1, 0.2),
            ("Coast Plant", "Central Depot", 2, 0.2),
            ("City Plant", "East Market", 3, 1.5),
            ("Coast Plant", "West Market", 3, 1.5),
            ("Central Depot", "East Market", 2, 0.4),
            ("Central Depot", "West Market", 2.5, 0.5),
            ("East Market", "Recycling Yard", 2, 0.5),
            ("West Market", "Recycling Yard", 3, 0.7),
            ("Recycling Yard", "North Cells", 1, 0.2),
            ("Recycling Yard", "South Cells", 1.5, 0.3),
        ),
        demand=_rows(
            "customer item quantity return_item return_rate shortage_cost",
            ("East Market", "pack", 180, "used pack", 0.3, 200),
            ("West Market", "pack", 120, "used pack", 0.35, 200),
        ),
        settings={"gamma_supply": 1, "gamma_demand": 1, "omega": 0.1},
        name="template",
    )


def with_blank_tables(network: Network, plugins: Sequence[Plugin]) -> Network:
    """A template with these plug-ins, whose columns and tables are there to be filled in."""
    schema = schema_with(additions_of(listed_plugins(plugins)))
    tables: dict[str, Any] = {name: [] for name, table in schema.items() if table.plugin}
    return network.with_plugins(plugins, tables=tables)


def full_template_network() -> Network:
    """The template's chain over two years and two scenarios, using every table and column."""
    small = template_network()
    tables: dict[str, Any] = {name: small.rows(name) for name in sheets_of(small)}
    for name, cells in _EXAMPLES.items():
        for row, changes in zip(tables[name], cells, strict=True):
            row |= changes
    for name, rows in tables.items():
        key = TABLES[name].columns[0].name
        for column in TABLES[name].columns:
            if column.example:
                subject, value = column.example
                next(row for row in rows if row[key] == subject)[column.name] = value
    tables["lanes"] = _LANES
    for name, added in _SECOND_YEAR.items():
        tables[name] = [*tables[name], *({"period": 2031} | row for row in added)]
    for name, added in _STRIKE.items():
        tables[name] += [{"scenario": "strike"} | row for row in added]
    return Network(
        **tables,
        sizes=_rows(
            "site size capacity fixed_cost opening_cost",
            ("City Plant", "one line", 200, 0, 0),
            ("City Plant", "two lines", 400, 700, 900),
        ),
        groups=_rows("group min_open max_open", ("manufacturer", 1, 2), ("coast", 1)),
        measures=_rows(
            "measure unit price better limit period",
            ("co2", "kg", 0.08, "lower", 20000),
            ("jobs", "people", 0, "higher", 50),
            ("co2", None, 0.1, None, None, 2031),
        ),
        yields=_rows("return_item part quantity site", ("used pack", "cell", 2, "Recycling Yard")),
        periods=_rows("period weight", (2030, 1), (2031, 0.95)),
        scenarios=_rows("scenario probability", ("usual", 0.9), ("strike", 0.1)),
        name="template",
    )


# What the full template adds to each row of the small one, besides the columns' own examples.
_EXAMPLES: dict[str, list[dict[str, Any]]] = {
    "sites": [
        {"co2": 300, "jobs": 20},
        {"group": "coast", "co2": 200, "jobs": 15},
        {"latitude": 52.48, "longitude": -1.9, "status": "open", "co2": 900, "jobs": 60}
        | {"can_fail": "no"},
        {"group": "coast", "co2": 700, "jobs": 45},
        {"latitude": 52.41, "longitude": -1.51, "co2": 100, "jobs": 8},
        {},
        {},
        {"co2": 150, "jobs": 12},
    ],
    "items": [
        {"max_sites": 2, "transport_per_km": 0.004, "carbon_per_km": 0.001, "co2_per_km": 0.002},
        {"transport_per_km": 0.015, "carbon_per_km": 0.003, "co2_per_km": 0.01},
        {"transport_per_km": 0.015, "carbon_per_km": 0.003, "co2_per_km": 0.01},
    ],
    "operations": [
        {"deviation": 200, "co2": 3},
        {"co2": 4},
        {"co2": 12},
        {"co2": 9},
        {"co2": 0.2},
        {"co2": 2},
    ],
    "demand": [
        {"deviation": 30, "price": 150, "return_lag": 1},
        {"price": 140},
    ],
}
# A row that names a period changes only the cells that it fills.
_SECOND_YEAR = {
    "sites": _rows("site capacity", ("Coast Plant", 300)),
    "items": _rows("item min_recycled", ("cell", 0.05)),
    "operations": _rows("site item processing_cost", ("North Cells", "cell", 4.5)),
    "lanes": _rows("from to transport_cost", ("City Plant", "East Market", 3.5)),
    "demand": _rows("customer item quantity", ("East Market", "pack", 220)),
}
# So does a row that names a scenario.
_STRIKE = {
    "sites": _rows("site capacity", ("Coast Plant", 150)),
    "operations": _rows("site item processing_cost", ("South Cells", "cell", 6)),
    "lanes": _rows("from to transport_cost", ("Coast Plant", "West Market", 4)),
    "demand": _rows("customer item quantity", ("West Market", "pack", 100)),
}
# The lane from City Plant to Central Depot comes from their coordinates.
_LANES = _rows(
    "from to km item mode transport_cost carbon_cost co2 capacity min_flow fixed_cost",
    ("North Cells", "City Plant", 140),
    ("North Cells", "City Plant", 150, "cell", "rail", 0.2, 0.05, 0.1, 1000, 400, 120),
    ("North Cells", "Coast Plant", 330),
    ("South Cells", "City Plant", 210),
    ("South Cells", "Coast Plant", 60),
    ("Coast Plant", "Central Depot", 170),
    ("City Plant", "East Market", 220),
    ("Coast Plant", "West Market", 190),
    ("Central Depot", "East Market", 180),
    ("Central Depot", "West Market", 160),
    ("East Market", "Recycling Yard", 130),
    ("West Market", "Recycling Yard", 200),
    ("Recycling Yard", "City Plant", 70),
    ("Recycling Yard", "Coast Plant", 110),
)
