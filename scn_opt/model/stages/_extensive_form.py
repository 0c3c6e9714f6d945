"""The design and several futures as one program: the extensive form.

With scenarios, the costs are the design's plus Σ probability × a scenario's, and

tail = the design's cost + η + Σ probability × ξ / (1 - tail_level), with ξ >= a scenario's - η

(Rockafellar and Uryasev, 2000, doi:10.21314/JOR.2000.038). With recourse the futures are some of
the events, and the objective is the design's plus θ, with θ >= each event's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, power_of_two
from scn_opt.model._captions import Caption, Captions
from scn_opt.model.graph._accounts import N_COSTS
from scn_opt.model.graph._goal import Goal
from scn_opt.model.program._builder import Builder
from scn_opt.model.program._objective import add_goal
from scn_opt.model.program._program import ScaledProgram
from scn_opt.model.stages._future import Future
from scn_opt.model.stages._stages import Stages

_SMALL_ARC = 1e-3  # of its provider: without its link row, such an arc hardly needs it open


@dataclass(frozen=True, eq=False)
class ExtensiveForm(ScaledProgram):
    """The design's columns come first, in the first stage's scale.

    Attributes:
        columns, rows: Of each future.
        costs: By column and account. With recourse, it has only the design's.
        links: Each row flow <= upper × opening, above its flow's column.
        captions: Of the tail and the caps. The rest is called a rule.
    """

    columns: list[Array]
    rows: list[Array]
    costs: Array
    links: Array
    captions: Captions


def build_extensive_form(
    stages: Stages,
    goal: Goal,
    futures: Sequence[Future],
    probability: Array | None = None,
    guides: tuple[Any, Array] | None = None,
    linked: bool = False,
) -> ExtensiveForm:
    """The program of these futures.

    Args:
        probability: Of each future, if they are only some of the scenarios.
        guides: Further rows on the design, and their lower sides.
        linked: Whether every arc has the row flow <= upper × opening, or only the small ones.
    """
    draft = _Draft(stages, guides)
    blocks = [draft.add(future, linked) for future in futures]
    if stages.recourse:
        cost, constant, scale = draft.worst(goal, futures, [columns for columns, _ in blocks])
    else:
        shares = stages.probability if probability is None else probability
        draft.expect(goal, futures, [columns for columns, _ in blocks], shares)
        cost, constant, scale = add_goal(draft, goal)
    scaled, _ = draft.finished(np.arange(len(draft.upper)), cost, constant, scale)
    return ExtensiveForm(
        **vars(scaled),
        columns=[columns for columns, _ in blocks],
        rows=[rows for _, rows in blocks],
        costs=draft.costs() * draft.column_unit[:, None],
        links=np.hstack(draft.links),
        captions=draft.captions,
    )


class _Draft(Builder):
    def __init__(self, stages: Stages, guides: tuple[Any, Array] | None) -> None:
        super().__init__()
        self._stages, first = stages, stages.first
        program = first.program.with_rows(*guides, np.inf) if guides else first.program
        self._design = self.columns(program.upper * first.unit, first.unit)
        self._terms(
            self.rows(len(program.row_lower), program.row_lower, program.row_upper),
            1,
            program.matrix,
            self._design,
        )
        self._costs = [(self._design, self._with_tail(first.costs / first.unit[:, None]))]
        self._tail_offset = 0.0
        self._usual, self.links = [self._design[:0]], [np.zeros((2, 0), int)]

    def add(self, future: Future, linked: bool) -> tuple[Array, Array]:
        """Add a future's columns and rows, and return their numbers."""
        program, unit, model = future.program, future.row_unit, future.model
        columns = self.columns(program.upper * future.unit, future.unit)
        rows = self.rows(len(unit), program.row_lower * unit, program.row_upper * unit, unit)
        self._terms(rows, unit, program.matrix, columns)
        self._terms(rows, unit, future.by_design, self._design)

        flows = np.searchsorted(future.columns, model.flow)
        sender = model.program.upper[model.throughput][model.graph.arc_provider]
        arcs = flows[model.linkable & (linked | (model.arc_upper < _SMALL_ARC * sender))]
        lowered = (program.upper < model.program.upper[future.columns]) & (future.opening >= 0)
        arcs = np.union1d(arcs, np.setdiff1d(np.flatnonzero(lowered), flows))  # by an event
        links = self.rows(len(arcs), high=0, unit=future.unit[arcs])
        self.links.append(np.array([links, columns[arcs]]))
        self.put(links, columns[arcs], 1)
        self.put(links, future.opening[arcs], -self.upper[columns[arcs]])
        self._usual.append(np.delete(columns, flows[model.graph.prohibitive]))
        return columns, rows

    def expect(
        self, goal: Goal, futures: Sequence[Future], blocks: list[Array], shares: Array
    ) -> None:
        """Count each scenario's costs by its probability, and the tail if the goal needs it."""
        totals = [future.costs @ self._stages.total / future.unit for future in futures]
        for future, columns, share in zip(futures, blocks, shares, strict=True):
            self._costs.append(
                (columns, np.pad(share * future.costs / future.unit[:, None], ((0, 0), (0, 1))))
            )
        if not goal.weights[-1] and "tail" not in goal.caps:
            return
        lowest, highest, unit = self._span(totals, blocks)
        self._tail_offset = lowest  # the threshold's column counts from there
        level, account = self._stages.network.settings["tail_level"], np.eye(len(goal.weights))[-1]
        names = self._stages.names if len(futures) == len(self._stages.names) else None
        threshold = self.columns(
            np.array([highest - lowest]), unit, caption=Caption("tail_threshold")
        )
        caption = Caption("tail_excess", words=names)
        excess = self.columns(
            np.full(len(futures), (highest - lowest) * (level < 1)), unit, caption=caption
        )
        self._costs += [
            (threshold, account),
            (excess, np.outer(shares / (1 - level or 1), account)),
        ]
        rows = self._above(totals, blocks, lowest, unit, caption._replace(name="tail"))
        self.put(rows, threshold, -1)
        self.put(rows, excess, -1)

    def worst(
        self, goal: Goal, futures: Sequence[Future], blocks: list[Array]
    ) -> tuple[Array, float, float]:
        """The design's cost plus the dearest event's: each column's, a constant and a unit."""
        each = [future.costs @ goal.weights / future.unit for future in futures]
        lowest, highest, unit = self._span(each, blocks)
        dearest = self.columns(np.array([highest - lowest]), unit)  # θ - least
        self.put(self._above(each, blocks, lowest, unit, Caption("worst")), dearest, -1)
        cost, constant = self.weighted_costs(goal.weights)
        cost[dearest] = 1
        return cost, constant + lowest, unit

    def costs(self) -> Array:
        """By column and account."""
        costs = np.zeros((len(self.upper), len(self._stages.accounts)))
        for columns, amounts in self._costs:
            costs[columns] = amounts
        return costs

    def weighted_costs(self, weights: Array) -> tuple[Array, float]:
        constant = float(self._with_tail(self._stages.first.constant) @ weights)
        return self.costs() @ weights, constant + self._tail_offset * weights[-1]

    def cost_unit(self, cost: Array) -> float:
        usual = np.concatenate(self._usual)
        sizes = np.abs(cost[usual]) * self.column_unit[usual]
        sizes = (
            sizes[sizes > 0] if sizes.any() else (np.abs(cost) * self.column_unit)[cost != 0] / 8
        )
        return float(power_of_two(np.median(sizes) / 8)) if len(sizes) else 1.0

    def _with_tail(self, costs: Array) -> Array:
        """What the design pays counts in every scenario, and so in the tail."""
        tail = costs[..., :N_COSTS].sum(axis=-1, keepdims=True)
        return np.append(costs, tail, axis=-1) if self._stages.accounts.tail else costs

    def _span(self, each: list[Array], blocks: list[Array]) -> tuple[float, float, float]:
        """The least and the most that one of these futures can cost, and a unit for that."""
        cost = np.zeros(len(self.upper))
        cost[np.concatenate(blocks)] = np.concatenate(each)
        highest = max(np.maximum(cost[columns], 0) @ self.upper[columns] for columns in blocks)
        lowest = min(np.minimum(cost[columns], 0) @ self.upper[columns] for columns in blocks)
        return float(lowest), float(highest) * (1 + 1e-9), 64 * self.cost_unit(cost)

    def _above(
        self, each: list[Array], blocks: list[Array], high: float, unit: float, caption: Caption
    ) -> Array:
        """A row for each future: its cost + further terms <= high."""
        rows = self.rows(len(blocks), high=high, unit=unit, caption=caption)
        for row, cost, columns in zip(rows, each, blocks, strict=True):
            self.put(row, columns[cost != 0], cost[cost != 0])
        return rows

    def _terms(self, rows: Array, unit: Any, matrix: sparse.csc_array, columns: Array) -> None:
        """Add the terms of a scaled matrix."""
        entries, unit = matrix.tocoo(), np.broadcast_to(unit, len(rows))
        natural = entries.data * unit[entries.row] / self.column_unit[columns[entries.col]]
        self.put(rows[entries.row], columns[entries.col], natural)
