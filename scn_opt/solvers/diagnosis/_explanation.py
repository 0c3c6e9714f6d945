"""Why there is no plan, in the planner's words."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from scn_opt._errors import InfeasibleError, NoPlanError
from scn_opt._text import amount, listing
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import prove_best
from scn_opt.engine.parameters import parameters
from scn_opt.model import described, make_goal, without
from scn_opt.network import (
    Network,
    decided_in,
    decided_words,
    item_names,
    scenarios_of,
    tables_of,
    without_budgets,
)
from scn_opt.plugins import Constraint, Objective
from scn_opt.problems.internal import Nonlinear, functions_in, named
from scn_opt.rules import Restriction
from scn_opt.solvers.diagnosis._futures import joint_causes
from scn_opt.solvers.diagnosis._shortage import Shortage, least_shortage

_log = logging.getLogger(__name__)


def no_plan(
    incumbent: Incumbent, clock: Clock, functions: Sequence[Objective | Constraint] = ()
) -> BaseException:
    """The error for an incumbent without a solution.

    Args:
        functions: Those that bear on the search, if more do than on the incumbent's goal.
    """
    tuning = parameters().finishing
    if clock.stop.is_set():
        return KeyboardInterrupt()
    if clock.failures and incumbent.bound < math.inf:
        return NoPlanError(" ".join(["No plan was found, though one may exist.", *clock.failures]))
    if incumbent.doubt:
        return NoPlanError(f"No plan was found, though one may exist: {incumbent.doubt}.")
    functions = list(functions or functions_in(incumbent.instance.network, incumbent.goal))
    if incumbent.bound < math.inf and functions:
        return NoPlanError(" ".join(_unkept(incumbent, functions)))
    if incumbent.bound < math.inf:
        return NoPlanError(
            "The search ended without a plan. That does not show that none exists. Give it more "
            "time, or use the algorithm exact, which finds a plan or explains why there is none."
        )
    clock = Clock(float(np.clip(clock.remaining(), *tuning.explanation_seconds)), clock.stop)
    network, lines = incumbent.instance.linear.network, list[str]()

    def explain() -> None:
        _log.info("The model has no solution. Looking for the cause")
        for line in _explanation(network, incumbent, clock):
            lines.append(line)  # one by one, as time may run out

    run_together([explain], clock)
    if clock.over():
        lines = [*lines, "Time ran out before the cause was known in full. Give it more time."]
    decided = decided_words(decided_in(network))
    head = f"{network.name} has no feasible plan"
    if not incumbent.is_infeasible:
        head = f"No plan was found for {network.name}"
    if decided:
        head += f" with {decided}"
    head += f", even without {named(functions)}." if functions else "."
    if incumbent.is_infeasible:
        return InfeasibleError("\n".join([head, *lines]))
    head += f" {incumbent.instance.assumption} Among the plans that were searched:"
    return NoPlanError("\n".join([head, *lines]))


def _unkept(incumbent: Incumbent, functions: Sequence[Objective | Constraint]) -> Iterator[str]:
    """Sentences on a search with functions that found no plan, and on how near it came."""
    instance = incumbent.instance
    assert isinstance(instance, Nonlinear)
    limits = [f for f in functions if isinstance(f, Constraint) or f.name in incumbent.goal.caps]
    if not limits:
        yield (
            "The search ended without a plan. That does not show that none exists. Give it more "
            f"time, or solve without {named(functions)} to find a plan or learn why there is none."
        )
        return
    yield f"The search ended without a plan that keeps to {named(limits)}."
    for constraint, least in zip(instance.constraints, instance.least_violations, strict=True):
        if 0 < least < math.inf:
            yield (
                f"The least value of {constraint.name} in any plan found is {amount(least)}, and "
                "it must be 0 or less."
            )
    yield (
        "That does not show that none exists. Loosen it, give the search more time, or write the "
        "function as a Rule, for which a plan is found or proven not to exist."
    )


def _explanation(network: Network, incumbent: Incumbent, clock: Clock) -> Iterator[str]:
    alone = {
        f"In the scenario {name}:": future for name, (_, future) in scenarios_of(network).items()
    }
    if network.settings["recourse"]:
        alone = {"Even if nothing deviates and no site is out:": without_budgets(network)}
    for heading, future in (alone or {"": network}).items():
        if (shortage := least_shortage(future, clock)) is None:
            return
        if shortage.size:
            if heading:
                yield heading
            yield from _shortages(future, shortage, clock)
            return
    explained = False
    for line in joint_causes(network, incumbent.events, clock) if alone else ():
        explained = True
        yield line
    if not explained and not clock.over():
        yield from _caps(incumbent, clock)


def _shortages(network: Network, shortage: Shortage, clock: Clock) -> Iterator[str]:
    names = item_names(tables_of(network), unnamed="Delivery")
    needed = shortage.graph.item_volume
    if shortage.solution is None:
        yield "The rules cannot all be kept, however much or little is delivered."
    for i in np.flatnonzero(shortage.short):
        of = f" of the {amount(needed[i])} that must move" if needed[i] else ""
        yield f"{names[i]} is short by {amount(shortage.short[i])}{of}."
    yield from _causes(network, shortage, clock)


def _causes(network: Network, shortage: Shortage, clock: Clock) -> Iterator[str]:
    """Each restriction whose lifting helps, or else a least set that must be lifted together."""
    graph = shortage.graph
    names = item_names(tables_of(network), unnamed="the demand")
    helped = False
    every = [found for rule in graph.rules for found in rule.restrictions(graph, shortage.solution)]
    for restriction in every:
        after = (
            least_shortage(without(network, [restriction]), clock) if restriction.reached else None
        )
        if after and after.size < shortage.size * (1 - 1e-3):
            rest = [f"{amount(after.short[i])} of {names[i]}" for i in np.flatnonzero(after.short)]
            outcome = f"the shortage is {listing(rest, 3)}" if rest else "nothing is short"
            cause = described(network, _narrowed(network, restriction, [], after.size, clock))
            yield f"- Cause: {cause}. Without it, {outcome}."
            helped = True
    if helped:
        return
    lifted = every
    for restriction in every:
        fewer = [other for other in lifted if other is not restriction]
        if (after := least_shortage(without(network, fewer), clock)) is None:
            return
        lifted = lifted if after.size else fewer
    for place, restriction in enumerate(lifted):
        lifted[place] = _narrowed(
            network, restriction, lifted[:place] + lifted[place + 1 :], 0, clock
        )
        yield f"- Cause, with the others here: {described(network, lifted[place])}."


def _narrowed(
    network: Network,
    restriction: Restriction,
    others: Sequence[Restriction],
    size: float,
    clock: Clock,
) -> Restriction:
    """The fewest of its cells whose lifting, with the others, leaves a shortage of this size.

    It leaves out ever smaller runs of them, for as long as a part of the time lasts.
    """
    if restriction.text:
        return restriction
    clock, rows = clock.within(clock.remaining() / 4), restriction.rows
    step = len(rows)
    while step > 1:
        step, start = (step + 1) // 2, 0
        while start < len(rows) and len(rows) > 1 and not clock.over():
            fewer = np.delete(rows, slice(start, start + step))
            after = least_shortage(
                without(network, [*others, replace(restriction, rows=fewer)]), clock
            )
            if after and after.size <= size * (1 + 1e-3):
                rows = fewer
            else:
                start += step
    return replace(restriction, rows=rows)


def _caps(incumbent: Incumbent, clock: Clock) -> Iterator[str]:
    """Each cap that cannot hold alone, or else what each can be while the others hold."""
    instance, blamed = incumbent.instance.linear, False
    caps = incumbent.instance.linear_goal(incumbent.goal).caps
    if not caps:
        yield "The limits are missed by no more than rounding. Raise a full capacity a little."
    for together in False, True:
        for number, (name, cap) in enumerate(caps.items()):
            others = {other: caps[other] for other in caps if together and other != name}
            share = clock.within(clock.remaining() / (len(caps) - number + 1))
            best = Incumbent(instance, make_goal(instance.accounts, name, caps=others), share)
            prove_best(best)
            if best.goal.natural(cap) < best.bound < math.inf or (len(caps) == 1 and best.best):
                blamed = True
                reach = _reach(best, cap, " that keeps the other caps" if together else "")
                yield f"- Cause: the cap {name} = {amount(cap)}. For {name}, {reach}."
        if blamed:
            return
    if caps:
        yield f"- Cause: the caps on {', '.join(caps)}. Without them there is a plan."


def _reach(best: Incumbent, cap: float, which: str) -> str:
    """How near to a cap a plan can come."""
    natural = best.goal.natural
    extreme, beyond, by = (
        ("least", "below", "more") if natural(1) > 0 else ("most", "above", "less")
    )
    floor = best.value if best.proven else max(natural(cap), best.proven_floor)
    missed = f", which is {amount(floor - natural(cap))} {by}" if floor > natural(cap) else ""
    if best.proven:
        return f"the {extreme} of any plan{which} is {amount(natural(floor))}{missed}"
    return f"no plan{which} gets {beyond} {amount(natural(floor))}{missed}"
