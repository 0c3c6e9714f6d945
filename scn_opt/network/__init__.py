"""The schema, `Network`, and how its tables are read and checked."""

from scn_opt.network._files import BUILT_IN, read_network
from scn_opt.network._network import Network, require_network
from scn_opt.network._uncertainty import demand_deviations, planned_demand, protection, supply_pool
from scn_opt.network._views import (
    group_members,
    has_two_stages,
    lanes_of,
    mean_of,
    measures_of,
    modes_of,
    scenarios_of,
    schema_of,
    tables_of,
    under,
    with_cells,
    without_budgets,
    without_plugin,
    without_scenarios,
)
from scn_opt.network._what_if import Sites, as_decided, decided_in, decided_words, what_if
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings, is_routine, labelled
from scn_opt.network.cells._period_names import period_name
from scn_opt.network.cells._tables import parse
from scn_opt.network.generators._paper import paper_network
from scn_opt.network.generators._template import (
    full_template_network,
    template_network,
    with_blank_tables,
)
from scn_opt.network.statements._catalog import NetworkCatalog
from scn_opt.network.statements._quantities import plans_of
from scn_opt.network.statements._statement import Charge, Requirement, Statement, Variable
from scn_opt.network.statements._statements import (
    require_stages,
    rules_in,
    statement_of,
    statements_of,
)
from scn_opt.network.tables._as_typed import (
    PRODUCT_NAME,
    has_unnamed_product,
    item_names,
    kinds_of_sites,
    plural,
    role_words,
    table_name,
)
from scn_opt.network.tables._lanes import lane_keys, lengths
from scn_opt.network.tables._periods import (
    dated_names,
    first_period,
    in_period,
    period_weights,
    returns_due,
)
from scn_opt.network.tables._scenarios import is_designed
from scn_opt.network.tables._time import TimeAxis
from scn_opt.network.tables._yields import recoveries

__all__ = [
    "BUILT_IN",
    "PRODUCT_NAME",
    "Charge",
    "Columns",
    "Findings",
    "Network",
    "NetworkCatalog",
    "Requirement",
    "Sites",
    "Statement",
    "TimeAxis",
    "Variable",
    "as_decided",
    "dated_names",
    "decided_in",
    "decided_words",
    "demand_deviations",
    "first_period",
    "full_template_network",
    "group_members",
    "has_two_stages",
    "has_unnamed_product",
    "in_period",
    "is_designed",
    "is_routine",
    "item_names",
    "kinds_of_sites",
    "labelled",
    "lane_keys",
    "lanes_of",
    "lengths",
    "mean_of",
    "measures_of",
    "modes_of",
    "paper_network",
    "parse",
    "period_name",
    "period_weights",
    "planned_demand",
    "plans_of",
    "plural",
    "protection",
    "read_network",
    "recoveries",
    "require_network",
    "require_stages",
    "returns_due",
    "role_words",
    "rules_in",
    "scenarios_of",
    "schema_of",
    "statement_of",
    "statements_of",
    "supply_pool",
    "table_name",
    "tables_of",
    "template_network",
    "under",
    "what_if",
    "with_blank_tables",
    "with_cells",
    "without_budgets",
    "without_plugin",
    "without_scenarios",
]
