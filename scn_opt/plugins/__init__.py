"""What a plug-in is made of. Users import these names from `scn_opt.extend`."""

from scn_opt.plugins._declarations import Column, Table
from scn_opt.plugins._faults import PluginError, blamed, own_line
from scn_opt.plugins._functions import Constraint, Objective, measure_name, require_direction
from scn_opt.plugins._lines import COST_LINES, freight_line
from scn_opt.plugins._model import Model, Plans
from scn_opt.plugins._rule import Rule

Plugin = Rule | Objective | Constraint

__all__ = [
    "COST_LINES",
    "Column",
    "Constraint",
    "Model",
    "Objective",
    "Plans",
    "Plugin",
    "PluginError",
    "Rule",
    "Table",
    "blamed",
    "freight_line",
    "measure_name",
    "own_line",
    "require_direction",
]
