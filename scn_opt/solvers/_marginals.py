"""What one more unit of demand costs, and what one more unit of each limit saves."""

import logging
import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._errors import NoPlanError
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof import rates
from scn_opt.model import DEMAND, FixedDesign, Goal, fixed_design
from scn_opt.network import Network, modes_of, tables_of
from scn_opt.plan import Plan, Row
from scn_opt.problems.internal import functions_in, named
from scn_opt.solvers._preparing import Prepared
from scn_opt.solvers._rule_data import rules_that_read

_log = logging.getLogger(__name__)

_NO_ROOM = 1e-9  # a row's side that is 0 but for rounding, in the solver's scale

# The columns whose marginal values a user's rule is likely to depend on.
_MOVED = (
    ("demand", "quantity"),
    ("operations", "capacity"),
    ("sites", "capacity"),
    ("sites", "storage"),
)


def seconds_needed(prepared: Prepared, goal: Goal, limit: float | None) -> float:
    """What a large network's search leaves of its time limit for the marginal values."""
    tuning = parameters().finishing
    network, graphs = prepared.instance.network, prepared.instance.graphs
    if not limit or goal.name != "total" or network.settings["recourse"]:
        return 0.0
    scenarios = len(tables_of(network)["scenarios"])
    usual = (
        tuning.marginal_seconds_per_arc * sum(graph.n_arcs for graph in graphs)
        + tuning.marginal_seconds_per_scenario * scenarios
    )
    seconds = float(
        np.clip(usual - tuning.marginal_seconds[0] / 2, 0, limit * tuning.marginal_share)
    )
    return seconds if seconds + tuning.marginal_seconds[0] > prepared.building else 0.0


def with_marginals(
    prepared: Prepared, goal: Goal, plan: Plan, searched: Clock, reserved: float
) -> Plan:
    """The plan with its marginal costs and bottlenecks, or with a note on why it lacks them."""
    tuning = parameters().finishing
    network = prepared.instance.linear.network
    functions = functions_in(prepared.instance.network, goal)
    seconds = reserved + float(np.clip(searched.remaining(), *tuning.marginal_seconds))
    note = "There are no marginal values, since time ran out. Give the solve more time."
    if goal.name != "total":
        note = (
            f"Marginal values are of the total, and this plan was made for {goal.name}. To get "
            "them, solve for the total with caps."
        )
    elif functions and plan.status != "optimal":
        note = f"There are no marginal values, since they would leave out {named(functions)}."
    elif network.settings["recourse"]:
        note = "There are no marginal values with recourse, since the worst case may change."
    elif searched.stop.is_set():
        note = "There are no marginal values, since the search was interrupted."
    elif seconds > prepared.building:  # since they begin by building the models again
        _log.info("Working out the marginal values")
        goal = prepared.instance.linear_goal(goal)
        clock, found = Clock(seconds, searched.stop), list[Plan]()
        try:
            run_together([lambda: found.append(_valued(network, goal, plan, clock))], clock)
        except (NoPlanError, MemoryError) as error:  # which must not cost the plan
            note = f"There are no marginal values. {error}"
        if found:
            notes = [f"The marginal values leave out {named(functions)}."] if functions else []
            notes += [
                f"The marginal values leave out that the plug-in {name} changes with the demand or "
                "a limit."
                for name in rules_that_read(network, _MOVED)
            ]
            note = " ".join([*notes, found[0].marginal_note]).strip()
            return replace(found[0], marginal_note=note)
    return replace(plan, marginal_note=note)


def _valued(network: Network, goal: Goal, plan: Plan, clock: Clock) -> Plan:
    design = fixed_design(network, goal, plan)
    limits = np.flatnonzero([cause["limit"] != DEMAND for cause in design.causes])
    both_ways = sparse.hstack([design.directions, -design.directions[:, limits]], format="csc")
    found = _rounded(design.money * rates(design.program, both_ways, clock))
    more, less = np.split(found, [len(design.causes)])

    marginal = {
        (cause["site"], cause["item"], cause["period"]): rate
        for cause, rate in zip(design.causes, more.tolist(), strict=True)
        if cause["limit"] == DEMAND and math.isfinite(rate)
    }
    served = [
        row | {"marginal_cost": marginal.get((row["customer"], row["item"], row.get("period")))}
        for row in plan.cost_to_serve
    ]
    allows_nothing = _allows_nothing(design)
    is_unused = {"period": not plan.periods, "mode": len(modes_of(network)) == 1}
    bottlenecks = [
        {name: value for name, value in design.causes[at].items() if not is_unused.get(name)}
        | _values(0 - float(more[at]), loss)
        for at, loss in zip(limits, less.tolist(), strict=True)
        if (more[at] or loss) and not math.isnan(more[at] + loss)
        if more[at] or not allows_nothing[at]  # which cannot be less
    ]
    bottlenecks.sort(key=lambda row: (-row["saving"], -(row["loss"] or math.inf)))
    note = ""
    if unknown := int(np.isnan(found).sum()):
        cause = "time ran out" if clock.over() else "HiGHS could not work them out"
        note = f"{unknown:,} of {len(found):,} marginal values are missing, since {cause}."
    return replace(plan, cost_to_serve=served, bottlenecks=bottlenecks, marginal_note=note)


def _allows_nothing(design: FixedDesign) -> list[bool]:
    """For each cause, whether it is a limit of 0, as a big M is where its binary is off."""
    program = design.program
    can_rise, can_fall = ((sign * program.matrix > 0).sum(axis=1) > 0 for sign in (1, -1))
    is_shut = (program.row_lower >= -_NO_ROOM) & ~can_rise
    is_shut |= (program.row_upper <= _NO_ROOM) & ~can_fall
    has_shut_row = abs(design.directions).T @ is_shut.astype(float) > 0
    return [
        is_zero if cause["amount"] is None else cause["amount"] == 0
        for cause, is_zero in zip(design.causes, has_shut_row.tolist(), strict=True)
    ]


def _values(saving: float, loss: float) -> Row:
    one_sided = not math.isclose(saving, loss, rel_tol=1e-6)
    return {"saving": saving, "loss": loss if loss < math.inf else None, "one_sided": one_sided}


def _rounded(values: Array) -> Array:
    """The values without their last digits, which are the solver's rounding."""
    return np.array([float(f"{value:.11g}") for value in values.tolist()])
