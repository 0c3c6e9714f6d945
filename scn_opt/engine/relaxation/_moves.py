"""Open, close and swap moves, priced from dual values so that few need an LP."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, best_of_each
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.model import Model
from scn_opt.rules import Rows


def duals_everywhere(model: Model, binaries: Array, duals: Array) -> Array:
    """The LP's duals, with goods at closed sites priced at what open providers would ask."""
    return _completed(model, binaries, duals)[0]


def local_prices(model: Model, binaries: Array, duals: Array) -> tuple[Prices, Array]:
    """Prices at a routed design, and the arcs that a small change to it would fall back on."""
    duals, reduced, reachable = _completed(model, binaries, duals)
    arcs = np.flatnonzero(reachable)
    spare = arcs[
        best_of_each(
            model.graph.arc_need[arcs], reduced[arcs], parameters().local_search.spare_arcs
        )
    ]
    return Prices(model, duals, model.needed(binaries)), spare


def _completed(model: Model, binaries: Array, duals: Array) -> tuple[Array, Array, Array]:
    """`duals_everywhere`; and for each arc its reduced cost, and whether its provider is open."""
    graph, program, duals = model.graph, model.program, duals.copy()
    duals[model.rows(Rows.DESIGN, Rows.GUIDE, Rows.NESTING)] = 0
    reachable = model.may_open(binaries)[graph.arc_provider]
    fed = np.flatnonzero(np.diff(graph.arc_start))
    reduced = (program.cost - program.matrix.T @ duals)[model.first_arc :]
    least = np.minimum.reduceat(np.where(reachable, reduced, np.inf), graph.arc_start[fed])
    least = np.where(least < np.inf, least, np.minimum.reduceat(reduced, graph.arc_start[fed]))
    duals[model.need_rows[fed]] += least * ~model.needed(binaries)[fed]
    return duals, reduced, reachable


class Moves:
    """Finds the most promising neighbours of a design that keep enough capacity open."""

    def __init__(self, model: Model) -> None:
        self._model, program = model, model.program
        by_binary = program.matrix[:, model.binary].tocsr()
        # A row that also holds a continuous variable says nothing about the binaries by itself.
        terms = np.bincount(program.matrix.indices, minlength=len(program.row_lower))
        rows = model.rows(Rows.DESIGN, Rows.GUIDE)
        rows = rows[(terms == np.diff(by_binary.indptr))[rows]]
        self._rows = by_binary[rows]
        self._low, self._high = program.row_lower[rows], program.row_upper[rows]
        self._sizes = abs(self._rows)

    def allowed(self, activity: Array) -> Any:
        """Whether each row of activities keeps the rows on designs alone."""
        return ((activity >= self._low - 1e-9) & (activity <= self._high + 1e-9)).all(axis=-1)

    def admits(self, binaries: Array) -> bool:
        """False for a design that is plainly infeasible."""
        return bool(self.allowed(self._rows @ binaries))

    def breach(self, binaries: Array) -> float:
        """By what shares a design misses the rows on designs alone, summed."""
        activity = self._rows @ binaries
        missed = np.maximum(self._low - activity, 0) + np.maximum(activity - self._high, 0)
        return float((missed / np.maximum(np.minimum(np.abs(self._low), self._high), 1)).sum())

    def try_fix(self, lower: Array, upper: Array, binaries: Array, on: bool) -> bool:
        """Fix these binaries in the bounds, unless some row on designs could then not be kept."""
        low, high = lower.copy(), upper.copy()
        self._fix(low, high, binaries, on)
        middle, half = self._rows @ (low + high) / 2, self._sizes @ (high - low) / 2
        if (low > high).any() or not self.allowed(np.clip(self._low, middle - half, middle + half)):
            return False
        lower[:], upper[:] = low, high
        return True

    def fix(self, lower: Array, upper: Array, binaries: Array, on: bool) -> None:
        """Fix these free binaries in turn. Where the rows on designs forbid, the other way."""
        if not len(binaries) or self.try_fix(lower, upper, binaries, on):
            return
        if len(binaries) == 1:
            return self._fix(lower, upper, binaries, not on)
        for half in np.array_split(binaries, 2):
            self.fix(lower, upper, half[lower[half] < upper[half]], on)

    def _fix(self, lower: Array, upper: Array, binaries: Array, on: bool) -> None:
        """An operation that is open needs its site, and a closed site has no open operation."""
        parent, nested = self._model.parent, self._model.parent >= 0
        if on:
            lower[binaries] = 1
            lower[parent[nested & (lower > 0)]] = 1
        else:
            upper[binaries] = 0
            upper[nested] *= upper[parent[nested]]

    def best(self, binaries: Array, prices: Array) -> Iterator[Array]:
        """Neighbours, those with the largest estimated saving first."""
        tuning = parameters().local_search
        every = self._steps(binaries, prices)
        cost = every @ prices
        sides = [
            side[np.argsort(cost[side])[: tuning.shortlist]]
            for side in (np.flatnonzero(binaries), np.flatnonzero(~binaries))
        ]
        listed = np.sort(np.concatenate(sides))
        steps = np.vstack([np.zeros(len(binaries)), every[listed].toarray()])  # 0 changes nothing
        cost, effect = np.append(0, cost[listed]), (self._rows @ steps.T).T
        sides = [np.append(1 + np.searchsorted(listed, side), 0) for side in sides]
        single = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)[:-1]
        cheapest = single[np.argsort(cost[single].sum(axis=1))[: tuning.paired_moves]]
        first, second = np.triu_indices(len(cheapest), 1)
        moves = np.vstack(
            [np.pad(single, ((0, 0), (0, 2))), np.hstack([cheapest[first], cheapest[second]])]
        )
        moves = np.sort(moves, axis=1)
        moves = moves[((np.diff(moves) > 0) | (moves[:, 1:] == 0)).all(axis=1)]
        moves = moves[self.allowed(self._rows @ binaries + sum(effect[part] for part in moves.T))]
        # Estimates are optimistic, and more so the more that changes.
        estimate = cost[moves].sum(axis=1)
        estimate = np.where(estimate < 0, estimate / np.count_nonzero(moves, axis=1) ** 2, estimate)
        for move in moves[np.argsort(estimate, kind="stable")[: tuning.offered_moves]]:
            yield binaries + steps[move].sum(axis=0) > 0

    def _steps(self, binaries: Array, prices: Array) -> sparse.csr_array:
        """A row of -1, 0 and 1 for each binary: it is flipped, with those that must follow."""
        parent, numbers = self._model.parent, np.arange(len(binaries))
        inner = parent >= 0
        with_site = numbers[inner & np.where(binaries[parent], binaries, prices < 0)]
        needs_site = numbers[inner & ~binaries & ~binaries[parent]]
        rows = np.concatenate([numbers, parent[with_site], needs_site])
        columns = np.concatenate([numbers, with_site, parent[needs_site]])
        return sparse.csr_array(
            (np.where(binaries[rows], -1, 1), (rows, columns)), (len(numbers),) * 2
        )
