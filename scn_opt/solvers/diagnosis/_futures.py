"""Why no design serves every scenario, or every event within the budgets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount, listing
from scn_opt.engine.decomposition.stages import flows_for
from scn_opt.engine.highs import Clock
from scn_opt.model import (
    Event,
    Future,
    Stages,
    accounts_of,
    build_extensive_form,
    build_stages,
    described,
    make_goal,
    without,
)
from scn_opt.network import Network, item_names, tables_of
from scn_opt.plan import event_clause
from scn_opt.rules import Restriction, Rows
from scn_opt.solvers.diagnosis._shortage import least_values, shortage_weights, with_shortages

Case = TypeVar("Case")
Short = list[Array] | None  # by item, in each future. None if no shortage would help


class _OutOfTime(Exception):
    pass


def joint_causes(network: Network, events: Sequence[Event], clock: Clock) -> Iterator[str]:
    """The event that breaks every design, or else futures that no one design serves together."""
    stages = _stages_of(network)
    try:
        if stages.recourse:
            yield from _events(stages, events, clock)
        else:
            cases = list(range(len(stages.futures)))
            yield from _together(
                stages,
                cases,
                lambda stages, at: stages.futures[at],
                lambda at: f"in the scenario {stages.names[at]}",
                clock,
            )
    except _OutOfTime:
        return


def _stages_of(network: Network) -> Stages:
    return build_stages(network, make_goal(accounts_of(network), "total"), guided=False)


def _during(stages: Stages, event: Event) -> Future:
    assert stages.recourse is not None
    return stages.recourse.during(event)


def _plugin_causes(
    stages: Stages, cases: Sequence[Case], future: Callable[[Stages, Case], Future], clock: Clock
) -> Iterator[str]:
    """Each user's rule without which one design serves these cases, or else a least set of them."""
    network, graph = stages.network, stages.graph
    restrictions = (found for rule in graph.rules for found in rule.restrictions(graph, None))
    plugins = [restriction for restriction in restrictions if restriction.plugin]

    def is_served(lifted: Sequence[Restriction]) -> bool:
        if clock.over():
            raise _OutOfTime
        freer = _stages_of(without(network, lifted))
        return not _is_short(_shortages(freer, [future(freer, case) for case in cases], clock))

    helped = False
    for plugin in plugins:
        if is_served([plugin]):
            helped = True
            yield f"- Cause: {described(network, plugin)}. Without it, nothing is short there."
    if helped or len(plugins) < 2 or not is_served(plugins):
        return
    needed = plugins
    for plugin in plugins:
        if is_served(fewer := [other for other in needed if other is not plugin]):
            needed = fewer
    for plugin in needed:
        yield f"- Cause, with the others here: {described(network, plugin)}."


def _events(stages: Stages, events: Sequence[Event], clock: Clock) -> Iterator[str]:
    recourse = stages.recourse
    assert recourse is not None

    def words(event: Event) -> str:
        return event_clause(recourse.rows(event))

    def breaks(event: Event) -> bool:
        return _is_short(_shortages(stages, [recourse.during(event)], clock))

    everything = stages.first.program.upper
    distinct = list({event.key: event for event in events}.values())
    routed = [
        flows_for(recourse.during(event), everything, stages.total, clock) is not None
        for event in distinct
    ]
    for event in (distinct[at] for at in np.argsort(routed, kind="stable")):
        if breaks(event):
            event = _simplest(event, recourse.uncertainty.budgets.group, breaks)
            (lacks,) = _lacking(stages, _shortages(stages, [recourse.during(event)], clock), 1)
            yield f"No design can keep the promise: {words(event)}, {lacks}."
            yield from _plugin_causes(stages, [event], _during, clock)
            outages = ", or set can_fail to no" if event.out else ""
            yield f"Add capacity or lanes, lower a budget or a min_service{outages}."
            return
    group, uncertainty = recourse.uncertainty.budgets.group, recourse.uncertainty

    def simplest(cases: list[Event], at: int) -> Event:
        def still_breaks(simpler: Event) -> bool:
            changed = [*cases[:at], simpler, *cases[at + 1 :]]
            return _is_short(_shortages(stages, [*map(recourse.during, changed)], clock))

        return _simplest(cases[at], group, still_breaks)

    yield from _together(stages, [uncertainty.nominal, *distinct], _during, words, clock, simplest)
    if stages.graph.table("sites")["single_source"].any() and uncertainty.outages:
        yield "A customer with a single_source gets nothing while that source is out."


def _simplest(event: Event, group: Array, breaks: Callable[[Event], bool]) -> Event:
    """The event without the outages and the items' deviations that it can do without."""
    if event.shares.any() and breaks(calm := Event(0 * event.shares, event.out)):
        event = calm
    for site in event.out:
        fewer = Event(event.shares, tuple(other for other in event.out if other != site))
        event = fewer if breaks(fewer) else event
    for budget in np.unique(group[event.shares > 0]):
        fewer = Event(np.where(group == budget, 0, event.shares), event.out)
        event = fewer if breaks(fewer) else event
    return event


def _together(
    stages: Stages,
    cases: list[Case],
    future: Callable[[Stages, Case], Future],
    words: Callable[[Case], str],
    clock: Clock,
    simplest: Callable[[list[Case], int], Case] = lambda cases, at: cases[at],
) -> Iterator[str]:
    """Leave out ever smaller runs of the cases, while no design serves the rest."""

    def short(some: list[Case]) -> Short:
        return _shortages(stages, [future(stages, case) for case in some], clock)

    if not _is_short(short(cases)):
        return
    step = len(cases)
    while step > 1:
        step, start = (step + 1) // 2, 0
        while start < len(cases):
            if (fewer := cases[:start] + cases[start + step :]) and _is_short(short(fewer)):
                cases = fewer
            else:
                start += step
    for at in range(len(cases)):
        cases[at] = simplest(cases, at)
    yield "Each of these can be served, but no one design serves them all. At best:"
    for case, lacks in zip(cases, _lacking(stages, short(cases), len(cases)), strict=True):
        yield f"- {words(case)}, {lacks}."
    yield from _plugin_causes(stages, cases, future, clock)


def _is_short(short: Short) -> bool:
    return short is None or any(by_item.any() for by_item in short)


def _lacking(stages: Stages, short: Short, count: int) -> list[str]:
    if short is None:
        reason = "the minimums and limits cannot be kept, however much or little is delivered"
        return [reason for _ in range(count)]
    names = item_names(tables_of(stages.network), unnamed="delivery")
    each = [
        [f"{names[item]} is {amount(units[item])} short" for item in np.flatnonzero(units)]
        for units in short
    ]
    return [listing(parts, 5) or "nothing is short" for parts in each]


def _shortages(stages: Stages, futures: Sequence[Future], clock: Clock) -> Short:
    """The least that goes short in these futures, under one design."""
    free = make_goal(stages.accounts, "total").toward("nothing", np.zeros(len(stages.accounts)))
    form = build_extensive_form(stages, free, futures, np.ones(len(futures)))
    program, needs = replace(form.in_own_units, offset=0.0), []
    program.cost[:] = 0
    for future, rows in zip(futures, form.rows, strict=True):
        model = future.model
        program.row_lower[
            rows[np.flatnonzero(model.row_kind[future.rows] == Rows.IN_FULL)]
        ] = -np.inf
        needs.append(rows[np.searchsorted(future.rows, model.need_rows)])
    graphs = [future.model.graph for future in futures]
    weights = np.concatenate([shortage_weights(graph) for graph in graphs])
    upper = np.concatenate([2 * graph.need_upper for graph in graphs])
    values = least_values(
        with_shortages(program, np.concatenate(needs), weights, upper), stages.first.binary, clock
    )
    if values is None:
        raise _OutOfTime
    if not len(values):
        return None
    parts = np.split(
        values[len(program.cost) :], np.cumsum([graph.n_needs for graph in graphs])[:-1]
    )
    return [
        np.bincount(graph.need_item, by_need, graph.n_items)
        for graph, by_need in zip(graphs, parts, strict=True)
    ]
