"""What a plug-in is made of. Users import these names from `scn_opt.extend`."""

from scn_opt.plugins._declarations import FACILITIES, Column, Table
from scn_opt.plugins._faults import PluginError, blamed, own_line
from scn_opt.plugins._functions import Constraint, Objective, measure_name, require_direction
from scn_opt.plugins._lines import COST_LINES, freight_line
from scn_opt.plugins._model import Plans, RuleModel
from scn_opt.plugins._rule import Rule
from scn_opt.plugins._usual_headers import CAPACITY, FIXED_COST, ITEM, SITE

Plugin = Rule | Objective | Constraint


__all__ = [
    "CAPACITY",
    "COST_LINES",
    "FACILITIES",
    "FIXED_COST",
    "ITEM",
    "SITE",
    "Column",
    "Constraint",
    "Objective",
    "Plans",
    "Plugin",
    "PluginError",
    "Rule",
    "RuleModel",
    "Table",
    "blamed",
    "freight_line",
    "measure_name",
    "own_line",
    "require_direction",
]
