"""Simulated annealing for a generalized assignment problem: shifts, swaps and ejection chains.

Limits may be broken at a price, which rises where they stay broken, so that the search can cross
from one tight packing to another (Yagiura, Ibaraki and Glover, 2004, doi:10.1287/ijoc.1030.0036).
"""

import math
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.engine.compiling._compiling import cached, inner

_LONGEST_CHAIN = 3
_LOOKS = 6  # at a site's options, for one that is taken and can be ejected
_ROUNDING = 1e-9
_EXTRA_LOSS = 4  # temperatures by which a chain's losses may exceed the change that is accepted
_ALL_RISE, _ALL_FALL = 1.002, 0.95  # factors on all fines: while a limit is broken, and else
_BROKEN_RISE = 1.015  # a further factor on the fine of each broken limit


class Assignment(NamedTuple):
    """Each choice takes one of its options, which costs money and adds to some rows.

    Attributes:
        choice_start: Where each choice's options begin, with its best at the LP's prices.
        choice, site, cost: Of each option.
        loss: What each option costs more than its choice's best, at the LP's prices.
        starts, rows, values: Each option's entries in the rows.
        low, high, price: The rows' limits, and what the LP would pay for a unit more.
        fixed: What it costs that a row is above 0.
        site_start, at_site: The options by site.
    """

    choice_start: Array
    choice: Array
    site: Array
    cost: Array
    loss: Array
    starts: Array
    rows: Array
    values: Array
    row_lower: Array
    row_upper: Array
    price: Array
    fixed: Array
    site_start: Array
    at_site: Array


class Annealing(NamedTuple):
    """The present options and the best, the rows' activities, and the fines for breaking them."""

    chosen: Array
    best: Array
    best_cost: Array
    activity: Array
    fine: Array
    seed: Array
    undo: Array


def annealing(problem: Assignment, fine: float, random: np.random.Generator) -> Annealing:
    """The start: each choice takes its first option. A usual option's excess costs this fine."""
    chosen, n_rows = problem.choice_start[:-1].copy(), len(problem.row_lower)
    taken = np.repeat(np.isin(np.arange(len(problem.cost)), chosen), np.diff(problem.starts))
    usual = sums(problem.rows, np.abs(problem.values), n_rows) / sums(problem.rows, None, n_rows)
    return Annealing(
        chosen,
        best=chosen.copy(),
        best_cost=np.array([np.inf]),
        activity=sums(problem.rows, problem.values * taken, n_rows),
        fine=fine / usual,
        seed=random.integers(2**63, size=1, dtype=np.uint64),
        undo=np.zeros(_LONGEST_CHAIN, int),
    )


@inner
def _below(seed: Array, count: int) -> int:
    """A random whole number, by a linear congruence with Knuth's constants."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int((seed[0] >> np.uint64(33)) * np.uint64(count) >> np.uint64(31))


@inner
def _breach(problem: Assignment, row: int, activity: float) -> float:
    return max(
        activity - problem.row_upper[row] - _ROUNDING,
        problem.row_lower[row] - activity - _ROUNDING,
        0,
    )


@inner
def _add(problem: Assignment, state: Annealing, option: int, sign: float) -> float:
    """Add an option to the rows or take it away. Returns the change in cost, with the fines."""
    change = sign * problem.cost[option]
    for entry in range(problem.starts[option], problem.starts[option + 1]):
        row = problem.rows[entry]
        before = state.activity[row]
        after = state.activity[row] = before + sign * problem.values[entry]
        breach = _breach(problem, row, after) - _breach(problem, row, before)
        change += (problem.price[row] + state.fine[row]) * breach
        change += problem.fixed[row] * (int(after > _ROUNDING) - int(before > _ROUNDING))
    return change


@inner
def _take(problem: Assignment, state: Annealing, option: int) -> float:
    before = state.chosen[problem.choice[option]]
    state.chosen[problem.choice[option]] = option
    return _add(problem, state, before, -1.0) + _add(problem, state, option, 1.0)


@inner
def _ejection(problem: Assignment, state: Annealing, arrival: int, home: int, leeway: float) -> int:
    """A new option for another choice at the arrival's site, or -1: a swap home, or else any."""
    site, seed = problem.site[arrival], state.seed
    begin, end = problem.site_start[site], problem.site_start[site + 1]
    for _ in range(_LOOKS):
        other = problem.at_site[begin + _below(seed, end - begin)]
        choice = problem.choice[other]
        if other != arrival and state.chosen[choice] == other:
            first, last = problem.choice_start[choice], problem.choice_start[choice + 1]
            for option in range(first, last):
                if (
                    problem.site[option] == home
                    and problem.loss[option] - problem.loss[other] < leeway
                ):
                    return option
            option = first + _below(seed, last - first)
            return option if option != other else -1
    return -1


@inner
def _try_chain(problem: Assignment, state: Annealing, option: int, temperature: float) -> None:
    """Shift a choice to an option, and eject others until Metropolis's rule accepts the change."""
    allowed = -temperature * math.log((_below(state.seed, 2**30) + 1) / 2**30)
    leeway, change, length = allowed + _EXTRA_LOSS * temperature, 0.0, 0
    home = problem.site[state.chosen[problem.choice[option]]]
    while option >= 0 and length < _LONGEST_CHAIN:
        before = state.undo[length] = state.chosen[problem.choice[option]]
        leeway -= problem.loss[option] - problem.loss[before]
        change, length = change + _take(problem, state, option), length + 1
        if change < allowed:
            return
        option = _ejection(problem, state, option, home, leeway) if leeway >= 0 else -1
    for step in range(length - 1, -1, -1):
        _take(problem, state, state.undo[step])


@cached
def anneal(problem: Assignment, state: Annealing, temperature: float, sweeps: int) -> None:
    """Try each option so many times, and keep the cheapest assignment within the limits."""
    for _ in range(sweeps):
        for option in range(len(problem.choice)):
            if option != state.chosen[problem.choice[option]]:
                _try_chain(problem, state, option, temperature)
        cost, broken = 0.0, False
        for row in range(len(problem.row_lower)):
            cost += problem.fixed[row] * (state.activity[row] > _ROUNDING)
            broken |= _breach(problem, row, state.activity[row]) > 0
        # While a limit is broken all fines rise, so that the excess wanders on until it finds room.
        for row in range(len(problem.row_lower)):
            factor = _ALL_RISE if broken else _ALL_FALL
            factor *= _BROKEN_RISE if _breach(problem, row, state.activity[row]) > 0 else 1.0
            state.fine[row] = min(max(state.fine[row] * factor, 1e-30), 1e30)
        for option in state.chosen:
            cost += problem.cost[option]
        if not broken and cost < state.best_cost[0]:
            state.best_cost[0] = cost
            for choice in range(len(state.chosen)):
                state.best[choice] = state.chosen[choice]
