"""A network as arrays, the goal, and the program that its rules build from them."""

from scn_opt.model._captions import DEMAND
from scn_opt.model._complete import CompleteProgram, build_complete_program
from scn_opt.model._fixed_design import FixedDesign, fixed_design
from scn_opt.model._instance import Instance, SingleStage, as_two_stage, build_instance
from scn_opt.model._names import names_in
from scn_opt.model.graph._accounts import N_COSTS, OPERATING, Accounts, accounts_in, accounts_of
from scn_opt.model.graph._beyond import assumption_in
from scn_opt.model.graph._bounds import with_parts
from scn_opt.model.graph._goal import (
    LAST_DIGITS,
    Goal,
    Vector,
    checked_caps,
    checked_objectives,
    checked_p,
    checked_weights,
    known_name,
    make_goal,
)
from scn_opt.model.graph._graph import CostedStructure, Graph, build_graph
from scn_opt.model.graph._restrictions import described, without
from scn_opt.model.graph._structure import Structure
from scn_opt.model.program._formulation import Formulation
from scn_opt.model.program._model import Model, build_model
from scn_opt.model.program._program import Program
from scn_opt.model.program._solution import Solution, leanest
from scn_opt.model.results._plans import delivered, read_design, read_solution
from scn_opt.model.stages._budgets import Budgets, Event, UncertaintySet, members
from scn_opt.model.stages._extensive_form import ExtensiveForm, build_extensive_form
from scn_opt.model.stages._future import Future
from scn_opt.model.stages._plans import binaries_in, design_in
from scn_opt.model.stages._recourse import Recourse, stopped_by_sites
from scn_opt.model.stages._relaxations import covers, mean_future
from scn_opt.model.stages._stages import Stages, build_stages, tail_shares
from scn_opt.model.stages._two_stage_solution import (
    TwoStageSolution,
    two_stage_solution,
    without_idle,
)

__all__ = [
    "DEMAND",
    "LAST_DIGITS",
    "N_COSTS",
    "OPERATING",
    "Accounts",
    "Budgets",
    "CompleteProgram",
    "CostedStructure",
    "Event",
    "ExtensiveForm",
    "FixedDesign",
    "Formulation",
    "Future",
    "Goal",
    "Graph",
    "Instance",
    "Model",
    "Program",
    "Recourse",
    "SingleStage",
    "Solution",
    "Stages",
    "Structure",
    "TwoStageSolution",
    "UncertaintySet",
    "Vector",
    "accounts_in",
    "accounts_of",
    "as_two_stage",
    "assumption_in",
    "binaries_in",
    "build_complete_program",
    "build_extensive_form",
    "build_graph",
    "build_instance",
    "build_model",
    "build_stages",
    "checked_caps",
    "checked_objectives",
    "checked_p",
    "checked_weights",
    "covers",
    "delivered",
    "described",
    "design_in",
    "fixed_design",
    "known_name",
    "leanest",
    "make_goal",
    "mean_future",
    "members",
    "names_in",
    "read_design",
    "read_solution",
    "stopped_by_sites",
    "tail_shares",
    "two_stage_solution",
    "with_parts",
    "without",
    "without_idle",
]
