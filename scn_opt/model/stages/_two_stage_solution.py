"""A design with the flows of each future, in the graph's numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.model.graph._accounts import N_COSTS
from scn_opt.model.graph._goal import Goal
from scn_opt.model.program._ledger import Charges
from scn_opt.model.program._solution import Solution, costed
from scn_opt.model.stages._budgets import Event
from scn_opt.model.stages._future import Future
from scn_opt.model.stages._stages import Stages


@dataclass(frozen=True)
class TwoStageSolution(Solution):
    """Its `costs` are expectations and the tail, or with recourse those of the worst case.

    Attributes:
        design: In the first stage's scale.
        parts: A solution for each scenario, or for the nominal and the worst case.
        event: With recourse, what happens in the worst case.
        found: With recourse, the least value of the dearest event found, if that is not proven to
            be the worst. The worst case's flows then cost the ceiling that is proven.
    """

    design: Array = field(kw_only=True)
    parts: Sequence[Solution] = field(kw_only=True)
    event: Event | None = None
    found: float | None = None


def two_stage_solution(
    stages: Stages, design: Array, values: Sequence[Array], event: Event | None = None
) -> TwoStageSolution:
    """From the scaled values of each future's own columns. With recourse, two stand for its one."""
    futures = stages.futures * (2 if stages.recourse else 1)
    pairs = list(zip(futures, values, strict=True))
    parts = [_flows(future, design, flows) for future, flows in pairs]
    design, graph = design.copy(), stages.graph
    for name, kept in futures[0].model.decisions.items():
        if kept.least and not (stages.recourse and kept.is_capacity):  # other events need that
            least = [kept.least(f.model.graph, p) for f, p in zip(futures, parts, strict=True)]
            at = [stages.first.place[name, number] for number in range(len(kept.columns))]
            design[at] = np.max(least, axis=0) / stages.first.unit[at]

    # An operation without a binary is open at will: where it is of use, or may be in some event.
    wanted = np.any(
        [p.providers | f.model.graph.pooled for f, p in zip(futures, parts, strict=True)], axis=0
    )
    model, on = futures[0].model, _binaries(futures[0], design)
    own_binary = (model.opening >= 0) & ~picked(model.opens_site, model.opening, False)
    is_open = (model.may_open(on) & (wanted | own_binary | bool(stages.recourse)))[
        : graph.n_operations
    ]
    parts = [_costed(stages, future, design, flows, is_open) for future, flows in pairs]
    costs = np.array([part.costs for part in parts])
    return TwoStageSolution(
        **vars(replace(parts[-1], costs=costs[-1] if stages.recourse else stages.expected(costs))),
        design=design,
        parts=parts,
        event=event,
    )


def without_idle(stages: Stages, design: Array, values: Sequence[Array], goal: Goal) -> Array:
    """The design with each binary off that no flows, no row, no objective and no cap needs."""
    first, design = stages.first, design.copy()
    weights = np.vstack([goal.weights, goal.accounts.weights(list(goal.caps))])
    if stages.accounts.tail:  # in which all that the design pays counts
        weights[:, :N_COSTS] += weights[:, -1:]
    blocks = [(first.program, first.program.matrix, 0.0)]
    for future, flows in zip(stages.futures, values, strict=True):
        blocks.append((future.program, future.by_design, future.program.matrix @ flows))
    used = np.zeros(first.n_binaries + 1, bool)
    for future, flows in zip(stages.futures, values, strict=True):
        used[future.opening[flows > 0]] = True

    def breach(trial: Array) -> Array:
        sides = [(program, flows + matrix @ trial) for program, matrix, flows in blocks]
        return np.concatenate(
            [np.maximum(np.maximum(p.row_lower - at, at - p.row_upper), 0) for p, at in sides]
        )

    used[first.parent[used[:-1]]], before = True, breach(design)
    idle = np.flatnonzero((design[first.binary] > 0) & ~used[:-1])
    for binary in idle[
        np.lexsort((-first.costs[idle, :N_COSTS].sum(axis=1), first.parent[idle] >= 0))
    ]:
        closing = np.append(binary, np.flatnonzero(first.parent == binary))
        trial = design.copy()
        trial[closing] = 0
        gains = ((design - trial) @ first.costs * weights[:, : first.costs.shape[1]] >= 0).all()
        if design[binary] and gains and (breach(trial) <= before).all():
            design = trial
    return design


def _binaries(future: Future, design: Array) -> Array:
    return (future.embedding @ design)[future.model.binary] > 0.5


def _flows(future: Future, design: Array, values: Array) -> Solution:
    """The flows with the design's sites. Only the providers that handle anything are open."""
    model, natural, on = future.model, future.natural(design, values), _binaries(future, design)
    graph, arcs = model.graph, np.arange(model.graph.n_arcs)
    nothing = np.zeros(graph.n_providers, bool)
    lean = model.lean(nothing, arcs, natural)
    return replace(lean, sites=graph.forced | picked(on, model.site_binary, False))


def _costed(
    stages: Stages, future: Future, design: Array, values: Array, is_open: Array
) -> Solution:
    """One future's solution, with all that the design pays."""
    graph, first, solution = future.model.graph, stages.first, _flows(future, design, values)
    providers = np.append(is_open, solution.providers[graph.n_operations :])
    solution = replace(solution, providers=providers)
    model, charges = future.model, future.model.ledger.charges
    charges = charges.only(charges.column >= graph.n_providers + model.n_binaries)
    paid = [first.charges.paid(design), charges.paid(future.natural(design, values))]
    return costed(graph, solution, Charges.joined(paid))
