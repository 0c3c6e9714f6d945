"""How much a lane may carry, and what it costs to open."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Mask, picked
from scn_opt.network import lanes_of
from scn_opt.plan._checker._comparing import over, under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, freight
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """A row of lanes that is used carries from its min_flow to its capacity."""
    lanes, used = facts.tables["lanes"], np.flatnonzero(facts.lane_used)
    for column, breaks, side in ("capacity", over, "over"), ("min_flow", under, "under"):
        for row in used[breaks(facts.carried[used], lanes[column][used])]:
            yield (
                f"{facts.lane_name(row)} carries {facts.carried[row]:.9g}, {side} its {column} "
                f"of {lanes[column][row]:.9g}."
            )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """The fixed_cost of each row of lanes that is open."""
    lanes, used = facts.tables["lanes"], facts.lane_used
    yield from freight(facts, lanes["from"][used], lanes["to"][used], lanes["fixed_cost"][used])
    if facts.absent_lanes:
        yield from freight(facts, *map(np.array, zip(*facts.absent_lanes, strict=True)))


def closed_lanes(facts: Facts) -> Mask:
    """The lane-items whose row of `lanes` has a min_flow or a fixed_cost, and is not open."""
    table, lanes = facts.tables["lanes"], lanes_of(facts.network)
    is_chosen = (table["min_flow"] > 0) | (table["fixed_cost"] > 0)
    is_closed = is_chosen & ~facts.lane_used
    return picked(is_closed, lanes["row"], False) | picked(is_closed, lanes["blank_row"], False)


def reroute(facts: Facts, lp: DraftLP) -> None:
    """A lane keeps its capacity, and its min_flow unless the site at either end is out."""
    table, lanes = facts.tables["lanes"], lanes_of(facts.network)
    is_limited = np.isfinite(table["capacity"]) | (table["min_flow"] > 0)
    for lane in lp.open_lanes.tolist():
        for row in {lanes["row"][lane], lanes["blank_row"][lane]}:
            if row >= 0 and is_limited[row]:
                lp.add(("lane", row), lp.flow[lane], 1)
    for row in np.flatnonzero(is_limited).tolist():
        lp.limit(("lane", row), high=table["capacity"][row])
        if facts.lane_used[row] and table["min_flow"][row] > 0:
            ends = table["from"][row], table["to"][row]
            lp.limit(("lane", row), low=table["min_flow"][row], unless_out=ends)


RULE = CheckedRule(violations, cost_lines, closed_lanes, reroute=reroute)
