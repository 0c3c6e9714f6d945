"""From real keys in [-1, 1] to a plan. The encoding grows out of the paper's matrix (§3.1).

A vector holds a key for each site, a key for each operation, and four steering keys.

- The keys of an operation and its site rank it. Where `max_sites` binds, the best-ranked win.
- An operation is enabled when its site's key is positive enough and its own is not very negative.
  Others are enabled, in order of rank, only when goods could not be moved without them.
- Needs take from the cheapest enabled provider with room, those with most to lose first. An
  operation's key shifts its price a little, which decides who gets scarce capacity.
- The steering keys weigh the four costs in every price, so transport trades against carbon.

Zero means "no opinion": ranks and thresholds then follow an estimate of each operation's cost, and
the plan is a greedy one for the total. Algorithms that are drawn to the origin lose nothing by it.
"""

import numpy as np

from scn_opt._arrays import Array, starts, sums
from scn_opt.network._schema import DEPOT
from scn_opt.problems._graph import OPERATING, Graph, Solution
from scn_opt.problems._kernel import Tables, Work, decode_all

_PRIOR = 0.5  # the dearest operation's handicap in rank, and the key that its site needs
_VETO = -0.5  # an operation's key below this keeps it from being enabled with its site
_STEERING = 2.0  # a cost's weight runs from 10 ** -_STEERING to 10 ** _STEERING


class Decoder:
    """Decodes whole populations at once."""

    def __init__(self, graph: Graph) -> None:
        self.graph = g = graph
        self._keyed = np.flatnonzero(g.usable & ~g.intake)
        self._sites, self._site_key = np.unique(g.site[self._keyed], return_inverse=True)
        self.n_keys = len(self._sites) + len(self._keyed) + 4
        free = (g.forced | (g.site_fixed == 0))[g.site] & (g.fixed == 0) & ~g.limited
        self._free = free[self._keyed]
        group = (2 * g.item + (g.role == DEPOT))[self._keyed]  # the rivals for a rank
        _, self._group = np.unique(group, return_inverse=True)
        self._by_group = np.argsort(self._group, kind="stable")
        self._group_start = starts(self._group, 0)[:-1]
        self._estimates = _estimates(g)[self._keyed]
        # Where one site must do, one that is too small for the item comes last.
        alone = g.limited & (g.max_sites[g.item] == 1)
        lone_most = g.capacity - g.pooled * min(g.gamma, 1) * g.deviation
        room = np.minimum(lone_most, g.site_capacity[g.site])
        self._unfit = (alone & (room < g.item_least[g.item] * (1 - 1e-9)))[self._keyed]
        self._tables = _tables(g)

    def costs(self, X: Array) -> tuple[Array, Array]:
        """The four costs of each row, and the share of its volume that could not be placed."""
        out, _ = self._run(X)
        return out[:, :4], out[:, 4]

    def solution(self, x: Array) -> tuple[Solution, float]:
        """The plan behind `costs` for one vector, and its unplaced share."""
        out, work = self._run(x[None])
        arcs = np.flatnonzero(work.flow)
        return Solution(work.site_open, work.opened, arcs, work.flow[arcs], out[0, :4]), out[0, 4]

    def encode(self, solution: Solution) -> Array:
        """Keys that enable what a solution has open."""
        opened = np.append(solution.sites[self._sites], solution.providers[self._keyed])
        return np.append(np.where(opened, 0.6, -0.6), np.zeros(4))

    def _run(self, X: Array) -> tuple[Array, Work]:
        g, X = self.graph, np.clip(np.nan_to_num(np.asarray(X, dtype=float)), -1, 1)
        site_key, key = X[:, self._site_key], X[:, len(self._sites) : -4]
        weights = np.ascontiguousarray(10 ** (_STEERING * X[:, -4:] * X[:, -4:] * X[:, -4:]))
        scores, markups = np.zeros((2, len(X), g.n_providers))
        wanted = np.zeros(scores.shape, bool)
        if len(self._keyed):
            # Summed by hand, as a matrix product rounds differently for different numbers of rows.
            estimate = sum(weights[:, [k]] * self._estimates[:, k] for k in range(4))
            grouped = np.take(estimate, self._by_group, axis=1)
            low = np.minimum.reduceat(grouped, self._group_start, axis=1)[:, self._group]
            spread = np.maximum.reduceat(grouped, self._group_start, axis=1)[:, self._group] - low
            handicap = _PRIOR * (estimate - low) / np.where(spread > 0, spread, 1)
            scores[:, self._keyed] = site_key + key - handicap - 6 * self._unfit
            wanted[:, self._keyed] = self._free | ((site_key > handicap) & (key > _VETO))
            markups[:, self._keyed] = -0.25 * spread * key * key * key
        work, out = _work(g, self._tables), np.empty((len(X), 5))
        decode_all(self._tables, work, scores, wanted, markups, weights, out)
        return out, work


def _estimates(g: Graph) -> Array:
    """The four costs of a unit through each provider: inputs, own costs, and mean way out."""
    own = g.unit_costs.copy()
    own[:, OPERATING] += g.fixed_per_unit()
    price, served = own, np.flatnonzero(np.diff(g.arc_start))
    arc_total = g.arc_costs.sum(axis=1)
    for _ in range(g.level.max() if len(served) else 0):
        total = arc_total + price.sum(axis=1)[g.arc_provider]
        least = np.zeros(g.n_needs)
        least[served] = np.minimum.reduceat(total, g.arc_start[served])
        best = np.flatnonzero(total == least[g.arc_need])
        need_price = np.zeros((g.n_needs, 4))
        need_price[g.arc_need[best]] = g.arc_costs[best] + price[g.arc_provider[best]]
        price = own + g.uses.T @ need_price
    weight = g.need_most[g.arc_need]
    reach = np.maximum(sums(g.arc_provider, weight, g.n_providers), 1e-300)
    way_out = [sums(g.arc_provider, weight * cost, g.n_providers) / reach for cost in g.arc_costs.T]
    return price + np.transpose(way_out)


def _tables(g: Graph) -> Tables:
    # Suppliers take in returns last, once it is known which of them are open anyway.
    last = sums(g.arc_need, g.intake[g.arc_provider], g.n_needs) > 0
    level = np.where(last, g.level.max() + 1, g.level)
    pool = np.flatnonzero(g.pooled)
    same = set(Tables._fields) & set(vars(g))
    arrays = {name: getattr(g, name) for name in same - {"gamma"}} | {
        "most": g.provider_most,
        "use_start": g.uses.indptr.astype(np.int64),
        "use_need": g.uses.indices.astype(np.int64),
        "use_rate": g.uses.data,
        "level_start": starts(level, 0),
        "by_level": np.argsort(level, kind="stable"),
        "transport": g.arc_costs[:, 0],
        "carbon": g.arc_costs[:, 3],
        "by_deviation": pool[np.argsort(-g.deviation[pool], kind="stable")],
    }
    contiguous = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
    return Tables(gamma=float(g.gamma), **contiguous)


def _work(g: Graph, tables: Tables) -> Work:
    layout = (
        (g.n_providers, "score enabled opened limit price through"),
        (g.n_sites, "site_open site_room"),
        (g.n_items, "slots tally"),
        (g.n_needs, "due short need_price urgency regret"),
        (g.n_arcs, "flow"),
    )
    flags = "enabled", "opened", "site_open"
    return Work(
        ranked=np.arange(g.n_providers),
        needs=tables.by_level.copy(),
        **{
            name: np.zeros(size, bool if name in flags else float)
            for size, names in layout
            for name in names.split()
        },
    )
