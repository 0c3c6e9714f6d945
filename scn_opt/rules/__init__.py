"""The model's table of contents: one rule a file, with its columns and its formula on top.

A network takes its schema from these, so they stand below it. They are handed the model and the
graph, and import them only as types.
"""

from scn_opt.rules._balances import Balances
from scn_opt.rules._bought_capacity import BoughtCapacity
from scn_opt.rules._capacities import Capacities
from scn_opt.rules._capacity_use import CapacityUse
from scn_opt.rules._covers import Covers
from scn_opt.rules._groups import Groups
from scn_opt.rules._investment import Investment
from scn_opt.rules._lanes import LaneLimits, decided_lanes
from scn_opt.rules._made_parts import MadeParts
from scn_opt.rules._max_km import MaxKm
from scn_opt.rules._max_sites import MaxSites
from scn_opt.rules._measures import Measures
from scn_opt.rules._min_throughput import MinThroughput
from scn_opt.rules._opening import Opening
from scn_opt.rules._periods import Periods
from scn_opt.rules._recycled import Recycled
from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import BuiltInRule, Draft, Rows, Surplus
from scn_opt.rules._service import Service
from scn_opt.rules._single_source import SingleSource, Sources, decided_sources, sources_of
from scn_opt.rules._sizes import Sizes
from scn_opt.rules._stock import Stock
from scn_opt.rules._supply_budget import SupplyBudget
from scn_opt.rules._two_stages import TwoStages
from scn_opt.rules._yields import Yields

SINGLE_SOURCE = SingleSource()  # which the search keeps by moves of its own
RULES: tuple[BuiltInRule, ...] = (
    Balances(),
    Capacities(),
    CapacityUse(),
    MinThroughput(),
    Sizes(),
    BoughtCapacity(),
    MaxSites(),
    Groups(),
    LaneLimits(),
    SINGLE_SOURCE,
    MaxKm(),
    Service(),
    SupplyBudget(),
    MadeParts(),
    Yields(),
    Recycled(),
    Periods(),
    Stock(),
    Investment(),
    TwoStages(),
)
# These come after users' rules too, since they read all binaries and all costs.
LAST_RULES: tuple[BuiltInRule, ...] = (Opening(), Covers(), Measures())

__all__ = [
    "LAST_RULES",
    "RULES",
    "SINGLE_SOURCE",
    "BuiltInRule",
    "Draft",
    "Restriction",
    "Rows",
    "Sources",
    "Surplus",
    "decided_lanes",
    "decided_sources",
    "sources_of",
]
