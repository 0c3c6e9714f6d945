"""The columns and tables that each of our rules reads, declared as a plug-in declares its own."""

from math import inf, nan

from scn_opt.plugins import Column, Table
from scn_opt.plugins._declarations import FACILITIES
from scn_opt.plugins._usual_headers import CAPACITY, FIXED_COST, SITE

# These get only aliases that state their rule: people keep columns such as "Distance" or "Region"
# for their own information.
_MINIMUM = "Minimum throughput", "Min output", "Minimum output"

# fmt: off
CAPACITY_USE = [
    Column("operations", "capacity_use", 1, "The site's capacity that one unit takes",
        example=("Coast Plant", 1.25)),
]
MIN_THROUGHPUT = [
    Column("sites", "min_throughput", 0, "The least load, if the site is open",
        aliases=_MINIMUM, unit="goods", of_load=True, roles=FACILITIES,
        example=("Coast Plant", 50)),
    Column("operations", "min_throughput", 0, "The least throughput, if it is open",
        aliases=_MINIMUM, unit="goods", example=("South Cells", 100)),
]
BOUGHT_CAPACITY = [
    Column("sites", "capacity_cost", 0, "For each unit of capacity that the plan buys",
        aliases=["Unit capacity cost"], unit="money/capacity", of_load=True, roles=FACILITIES,
        constant=True, instead_of="fixed_cost", example=("Central Depot", 0.5)),
]
GROUPS = [
    Column("sites", "group", "", "Its group in groups", roles=FACILITIES, design=True,
        needs="groups"),
]
GROUPS_TABLE = Table(
    "groups",
    [Column("groups", "group", "", "A role, or a name in the group column of sites",
        aliases=["Group name"])],
    "How many sites of a kind may be open",
    columns=[
        Column("groups", "min_open", 0, "The fewest of its sites that are open", whole=True,
            aliases=["Min", "Minimum", "Minimum open"]),
        Column("groups", "max_open", inf, "The most of its sites that are open", whole=True,
            aliases=["Max", "Maximum", "Maximum open"]),
    ],
)
SINGLE_SOURCE = [
    Column("sites", "single_source", "no",
        "Whether a customer takes all its goods, or each item, from one site",
        choices=["no", "yes", "by item"], aliases=["Single sourcing", "Single sourced"],
        roles=["customer"], design=True, example=("East Market", "yes")),
]
MAX_KM = [
    Column("sites", "max_km", inf, "The longest lane on which goods may reach a customer",
        aliases=["Maximum km"], unit="km", roles=["customer"], example=("West Market", 250)),
]
INVESTMENT = [
    Column("sites", "existing", False, "Whether it is open before the first period",
        roles=FACILITIES, constant=True, example=("Central Depot", "yes")),
    Column("sites", "opening_cost", 0, "Paid in the period in which it opens", unit="money",
        roles=FACILITIES, design=True, instead_of="fixed_cost", example=("Coast Plant", 1500)),
    Column("sites", "closing_cost", 0, "Paid in the period in which it closes", unit="money",
        roles=FACILITIES, design=True, example=("Central Depot", 200)),
    Column("sizes", "opening_cost", 0, "Invested at this size, on top of the site's",
        unit="money", instead_of="fixed_cost"),
]
STOCK = [
    Column("sites", "storage", inf, "The most stock that all its operations together may keep",
        unit="goods", example=("Central Depot", 100)),
    Column("operations", "holding_cost", nan, "For each unit in stock at a period's end",
        blank="keeps no stock", unit="money/unit", example=("Central Depot", 2)),
    Column("operations", "stock", 0, "What it has in stock before the first period", unit="goods",
        example=("Central Depot", 20)),
]
RECYCLED = [
    Column("items", "min_recycled", 0, "The least share of a part that comes from recyclers",
        high=1, aliases=["Minimum recycled"]),
]
LANE_LIMITS = [
    Column("lanes", "capacity", inf, "The most that may move",
        aliases=["Lane capacity", "Max flow", "Maximum flow"], unit="goods"),
    Column("lanes", "min_flow", 0, "The least that moves, if the lane is used",
        aliases=["Minimum flow"], unit="goods"),
    Column("lanes", "fixed_cost", 0, "Paid if the lane is used", aliases=["Lane fixed cost"],
        unit="money", design=True),
]
SERVICE = [
    Column("demand", "min_service", 1, "The least share that is delivered", high=1,
        aliases=["Minimum service"], example=("West Market", 0.8)),
]
SIZES_TABLE = Table(
    "sizes",
    [
        Column("sizes", "site", "", "A site that is not a customer",
            aliases=["Plant", "Factory", "Depot", *SITE]),
        Column("sizes", "size", "", "The size's name",
            aliases=["Size name", "Option", "Level", "规模"]),
    ],
    "The sizes of which an open site takes one",
    columns=[
        Column("sizes", "capacity", None, "The most load at this size", aliases=CAPACITY,
            unit="goods", of_load=True),
        Column("sizes", "fixed_cost", 0, "Paid at this size, on top of the site's",
            aliases=["Cost", *FIXED_COST], unit="money"),
    ],
)

# The order is that of the template and the manual.
RULE_COLUMNS = [
    *CAPACITY_USE, *MIN_THROUGHPUT, *BOUGHT_CAPACITY, *GROUPS, *SINGLE_SOURCE, *MAX_KM, *INVESTMENT,
    *STOCK, *RECYCLED, *LANE_LIMITS, *SERVICE,
]
RULE_TABLES = [SIZES_TABLE, GROUPS_TABLE]
# fmt: on
