"""The compiled loops: the relaxed problem's solution, and the volume algorithm around it."""

from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.compiling._compiling import cached


class Frame(NamedTuple):
    """What does not change with the core. See `Decomposition`."""

    row_lower: Array
    row_upper: Array
    weight: Array
    cost: Array
    starts: Array
    rows: Array
    values: Array
    capacity: Array
    buffered: Array
    opening: Array
    parent: Array
    first_inlet: Array
    width: Array


class Arcs(NamedTuple):
    """Some arcs, sorted by owner. Each has a 1 in `row`, and its further entries by column."""

    owner_start: Array
    cost: Array
    upper: Array
    row: Array
    link: Array
    starts: Array
    rows: Array
    values: Array


class Work(NamedTuple):
    """The relaxed problem's reduced costs and solution, and room to find it."""

    reduced: Array
    arc_reduced: Array
    inlet_cost: Array
    inlet_arc: Array
    capacity_dual: Array
    worth: Array
    level: Array
    tied_share: Array
    marginal: Array
    taken: Array
    columns: Array


class State(NamedTuple):
    """Where the volume algorithm stands: its best multipliers, and averages of the solutions."""

    duals: Array
    trial: Array
    activity: Array
    mean_activity: Array
    mean_columns: Array
    mean_flows: Array
    scalars: Array


VALUE, STEP, MEMORY, FAILURES = range(4)  # the scalars
LONGEST_STEP, _SHORTEST_STEP = 0.1, 1e-4
_PATIENCE = 20  # steps without a better bound, after which they are shortened
_LONGER, _SHORTER = 1.1, 0.66  # factors on the step, after a success and after so many failures
_LEVELS = 200  # the most levels that are tried for one knapsack
_NEXT_LEVELS = 3  # neighbouring levels that are tried before bisection
_NO_ARC: Any = np.uint32(2**32 - 1)


@cached
def relaxed(
    frame: Frame, arcs: Arcs, work: Work, duals: Array, lower: Array, upper: Array
) -> float:
    """The least sum of reduced costs if only open providers send, and only at open sites.

    Each provider fills a continuous knapsack with the arcs on which it gains. A binary is then on
    if what lies behind it earns more than it costs. Afterwards `arc_reduced` includes the cheapest
    path to each arc, and `worth` is what turning each binary on adds.
    """
    n_providers, n_binaries = len(frame.capacity) - 1, len(frame.parent)
    reduced, arc_reduced, worth = work.reduced, work.arc_reduced, work.worth
    inlet_cost = work.inlet_cost
    for inlet in range(len(inlet_cost)):
        inlet_cost[inlet] = np.inf
    for arc in range(arcs.owner_start[n_providers + 1], arcs.owner_start[n_providers + 2]):
        inlet = arcs.link[arc]
        if arc_reduced[arc] < inlet_cost[inlet]:
            inlet_cost[inlet], work.inlet_arc[inlet] = arc_reduced[arc], arc
    for binary in range(n_binaries):
        worth[binary] = reduced[n_providers + binary]
    worth[n_binaries] = 0.0  # the last entry is for what is always open

    for provider in range(n_providers + 1):  # the last holds the arcs of no knapsack
        first, last = arcs.owner_start[provider], arcs.owner_start[provider + 1]
        unit_cost, earned = reduced[provider] if provider < n_providers else 0.0, 0.0
        if frame.buffered[provider] >= 0:
            unit_cost, earned = 0.0, -min(unit_cost, 0.0) * frame.buffered[provider]
        width, inlets = frame.width[provider], frame.first_inlet[provider]
        for arc in range(first, last if width else first):
            trace, cheapest = arcs.link[arc], np.inf
            for origin in range(width):
                price = inlet_cost[inlets + origin] + duals[trace + origin]
                cheapest = price if price < cheapest else cheapest
            arc_reduced[arc] += cheapest

        # Arcs below a level of reduced cost are taken. It is seldom far from the last marginal arc.
        room, marginal = frame.capacity[provider], work.marginal[provider]
        level = min(arc_reduced[marginal], -unit_cost) if first <= marginal < last else -unit_cost
        floor, ceiling, below, tied, surplus = -np.inf, -unit_cost, 0.0, 0.0, 0.0
        for turn in range(_LEVELS):
            below, tied, surplus, under, over = 0.0, 0.0, 0.0, -np.inf, -unit_cost
            for arc in range(first, last):
                cost, size = arc_reduced[arc], arcs.upper[arc]
                taken = size if cost < level else 0.0
                below, surplus = below + taken, surplus + max(level - cost, 0.0) * size
                tied += size if cost == level else 0.0
                lesser, greater = cost if cost < level else -np.inf, cost if cost > level else over
                under, over = lesser if lesser > under else under, min(greater, over)
            if below > room:
                ceiling = next_level = under
            elif below + tied < room and level < -unit_cost:
                floor = next_level = over
            else:
                break
            if turn >= _NEXT_LEVELS and floor < ceiling:
                for arc in range(first, last if floor == -np.inf else first):
                    floor = arc_reduced[arc] if arc == first else min(floor, arc_reduced[arc])
                next_level = min(max((floor + ceiling) / 2, floor), ceiling)
            if turn < _LEVELS - 1:
                level = next_level
        dual = -unit_cost - level
        if dual > 0:
            earned += dual * room
            for arc in range(first, last):
                marginal = np.int64(arc) if arc_reduced[arc] == level else marginal
        work.level[provider], work.marginal[provider] = level, marginal
        work.capacity_dual[provider] = dual
        work.tied_share[provider] = max(room - below, 0.0) / tied if tied * dual > 0 else 0.0
        # The knapsack's dual, u × room + Σ (gain - u)⁺ × upper, holds for any capacity dual u.
        worth[frame.opening[provider]] -= (earned + surplus) * (
            1 + 1e-10
        )  # more than rounding loses

    on, parent, total = work.columns[n_providers:], frame.parent, worth[n_binaries]
    for binary in range(n_binaries - 1, -1, -1):  # sites come first, and so are decided last
        on[binary] = upper[binary] if worth[binary] < 0 else lower[binary]
        if parent[binary] >= 0:
            worth[parent[binary]] += on[binary] * worth[binary]
        else:
            total += on[binary] * worth[binary]
    for binary in range(n_binaries):
        if parent[binary] >= 0:
            on[binary] *= on[parent[binary]]
    for column in range(n_binaries, len(on)):
        cost = reduced[n_providers + column]
        on[column] = upper[column] if cost < 0 else lower[column]
        total += on[column] * cost
    return total


@cached
def ascend(
    frame: Frame,
    arcs: Arcs,
    work: Work,
    state: State,
    lower: Array,
    upper: Array,
    steps: int,
    cutoff: float,
) -> None:
    """Steps of the volume algorithm (Barahona and Anbil, 2000, doi:10.1007/s101070050002).

    The multipliers move along the rows' violation by the *average* of the relaxed solutions, and
    that average tends to a solution of the LP. The first step only evaluates them as they are.
    """
    n_providers, n_rows = len(frame.capacity) - 1, len(frame.row_lower)
    low, high, weight, scalars = frame.row_lower, frame.row_upper, frame.weight, state.scalars
    duals, trial, activity, mean = state.duals, state.trial, state.activity, state.mean_activity
    columns, arc_reduced, flows = work.columns, work.arc_reduced, state.mean_flows
    inflation = 1.0  # of `flows`, so that a step need not touch the arcs that it leaves empty
    for step in range(steps):
        value, length = 0.0, scalars[STEP] if step else 0.0
        for row in range(np.uint64(n_rows)):
            pace = length * weight[row]
            up = duals[row] + pace * (max(low[row], -1e30) - mean[row])
            down = duals[row] + pace * (min(high[row], 1e30) - mean[row])
            trial[row] = max(up, 0.0) + min(down, 0.0)
            value += max(up, 0.0) * max(low[row], -1e30) + min(down, 0.0) * min(high[row], 1e30)
            activity[row] = 0
        for column in range(len(columns)):
            cost = frame.cost[column]
            for entry in range(frame.starts[column], frame.starts[column + 1]):
                cost -= frame.values[entry] * trial[frame.rows[entry]]
            work.reduced[column] = cost
        for arc in range(np.uint64(len(arc_reduced))):
            arc_reduced[arc] = arcs.cost[arc] - trial[arcs.row[arc]]
        for arc in range(len(arc_reduced) if len(arcs.rows) else 0):
            for entry in range(arcs.starts[arc], arcs.starts[arc + 1]):
                arc_reduced[arc] -= arcs.values[entry] * trial[arcs.rows[entry]]
        value += relaxed(frame, arcs, work, trial, lower, upper)

        share = max(scalars[MEMORY], 1e-9)
        inflation /= max(1 - share, 1e-9)
        for provider in range(n_providers + 1):
            opening, sent = frame.opening[provider], 0.0
            is_open = opening == len(frame.parent) or columns[n_providers + opening] > 0
            first, level, count = arcs.owner_start[provider], work.level[provider], np.uint32(0)
            for candidate in range(first, arcs.owner_start[provider + 1] if is_open else first):
                work.taken[count] = candidate
                count = np.uint32(count + (arc_reduced[candidate] <= level))
            for at in range(count):
                arc, inbound = work.taken[at], _NO_ARC
                amount = arcs.upper[arc] * (
                    1 if arc_reduced[arc] < level else work.tied_share[provider]
                )
                sent, cheapest, traced = sent + amount, np.inf, np.uint64(0)
                for origin in range(frame.width[provider]):
                    inlet, trace = frame.first_inlet[provider] + origin, arcs.link[arc] + origin
                    if work.inlet_cost[inlet] + trial[trace] < cheapest:
                        cheapest = work.inlet_cost[inlet] + trial[trace]
                        inbound, traced = work.inlet_arc[inlet], trace
                if inbound != _NO_ARC:
                    activity[traced] -= amount
                while arc != _NO_ARC:
                    activity[arcs.row[arc]] += amount
                    flows[arc] += share * inflation * amount
                    for entry in range(arcs.starts[arc], arcs.starts[arc + 1]):
                        activity[arcs.rows[entry]] += arcs.values[entry] * amount
                    arc, inbound = inbound, _NO_ARC
            if provider < n_providers:
                if frame.buffered[provider] >= 0:
                    sent = frame.buffered[provider] * (is_open and work.reduced[provider] < 0)
                columns[provider] = sent
        for column in range(len(columns)):
            state.mean_columns[column] += share * (columns[column] - state.mean_columns[column])
            if columns[column] != 0:
                for entry in range(frame.starts[column], frame.starts[column + 1]):
                    activity[frame.rows[entry]] += frame.values[entry] * columns[column]

        slope = 0.0  # of the bound at the trial point, along the step that led there
        for row in range(np.uint64(n_rows)):
            side = low[row] if trial[row] > 0 else high[row] if trial[row] < 0 else activity[row]
            slope += (trial[row] - duals[row]) * (side - activity[row])
            mean[row] += share * (activity[row] - mean[row])
        if step == 0 or value > scalars[VALUE]:
            scalars[VALUE], scalars[FAILURES] = value, 0
            if step and slope >= 0:
                scalars[STEP] = min(_LONGER * scalars[STEP], LONGEST_STEP)
            for row in range(np.uint64(n_rows)):
                duals[row] = trial[row]
        else:
            scalars[FAILURES] += 1
            if scalars[FAILURES] >= _PATIENCE:
                scalars[STEP], scalars[FAILURES] = max(scalars[STEP] * _SHORTER, _SHORTEST_STEP), 0
        if scalars[VALUE] >= cutoff:
            break
    for arc in range(len(flows)):
        flows[arc] /= inflation


@cached
def mark_core(
    frame: Frame,
    arcs: Arcs,
    work: Work,
    duals: Array,
    sender: Array,
    need: Array,
    may_open: Array,
    needed: Array,
    rivals: Array,
    margins: Array,
    marks: Array,
) -> None:
    """Mark the arcs that gain at these prices, and the next best of each need and each owner.

    Args:
        work: As `relaxed` left it for these duals, on any core.
        sender, need: Of each arc.
        may_open, needed: The providers that may send, and the needs that may arise.
        rivals, margins: For each need and then each owner, room for its best arcs and for what
            they lose on a unit. The margins must be infinite at first.
    """
    n_providers, last = len(frame.capacity) - 1, rivals.shape[1] - 1
    for owner in range(n_providers + 1):
        first, unit_cost, width = arcs.owner_start[owner], 0.0, np.uint32(0)
        if owner < n_providers:
            unit_cost = work.capacity_dual[owner] + (
                work.reduced[owner] if frame.buffered[owner] < 0 else 0.0
            )
            width = frame.width[owner]
            if not may_open[owner]:
                continue
        for arc in range(first, arcs.owner_start[owner + 1]):
            if not (needed[need[arc]] and may_open[sender[arc]]):
                continue
            margin = unit_cost + arcs.cost[arc] - duals[arcs.row[arc]]
            for entry in range(arcs.starts[arc], arcs.starts[arc + 1]):
                margin -= arcs.values[entry] * duals[arcs.rows[entry]]
            cheapest = np.inf if width else 0.0
            for origin in range(width):
                inlet = frame.first_inlet[owner] + origin
                cheapest = min(cheapest, work.inlet_cost[inlet] + duals[arcs.link[arc] + origin])
            margin += cheapest
            marks[arc] |= margin <= 0
            for group in (np.int64(need[arc]), len(needed) + owner):
                if margin < margins[group, last]:
                    place = last
                    while place > 0 and margins[group, place - 1] > margin:
                        margins[group, place] = margins[group, place - 1]
                        rivals[group, place] = rivals[group, place - 1]
                        place -= 1
                    margins[group, place], rivals[group, place] = margin, arc
