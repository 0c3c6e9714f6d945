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

from scn_opt._arrays import Array
from scn_opt.model import Instance, Solution
from scn_opt.problems._population import Quantities, flow_matrix
from scn_opt.problems.compiled._kernel import decode_all
from scn_opt.problems.compiled._layout import (
    Record,
    Work,
    make_keys,
    make_record,
    make_tables,
    make_work,
)


class Decoder:
    """Decodes whole populations at once."""

    rounding = 0.0  # it aims at no cap, so it never misses one by rounding alone

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        graph = instance.graph
        self._keyed = np.flatnonzero(graph.usable & ~graph.intake)
        self._sites = np.unique(graph.site[self._keyed])
        self.n_keys = len(self._sites) + len(self._keyed) + 4
        self._tables, self._keys = make_tables(graph), make_keys(graph, self._keyed, self._sites)
        self._no_record = make_record(graph, 0, 0)

    def costs(self, X: Array) -> tuple[Array, Array]:
        """The four costs of each row, and the share of its volume that could not be placed."""
        out, _ = self._run(X)
        return out[:, :4], out[:, 4]

    def population(self, X: Array) -> tuple[Array, Array, list[Quantities]]:
        """What `costs` gives, and the plans behind them."""
        graph = self.instance.graph
        # Nearly every arc in use fills a need, a provider or a site.
        room = len(X) * min(graph.n_arcs, graph.n_needs + graph.n_providers + graph.n_sites)
        out, _ = self._run(X, record := make_record(graph, len(X), room))
        if (used := int(record.starts[-1])) > room:
            out, _ = self._run(X, record := make_record(graph, len(X), used))
        flow = flow_matrix(graph, record.starts, record.arcs[:used], record.flows[:used])
        stock = np.zeros_like(record.throughput)
        return out[:, :4], out[:, 4], [Quantities(record.sites, record.throughput, stock, flow)]

    def solution(self, x: Array) -> tuple[Solution, float]:
        """The plan behind `costs` for one vector, and its unplaced share."""
        out, work = self._run(x[None])
        arcs = np.flatnonzero(work.flow)
        return Solution(work.site_open, work.opened, arcs, work.flow[arcs], out[0, :4]), out[0, 4]

    def encode(self, solution: Solution) -> Array:
        """Keys that enable what a solution has open."""
        opened = np.append(solution.sites[self._sites], solution.providers[self._keyed])
        return np.append(np.where(opened, 0.6, -0.6), np.zeros(4))

    def _run(self, X: Array, record: Record | None = None) -> tuple[Array, Work]:
        X = np.fmax(np.fmin(X, 1.0, order="C", dtype=float), -1.0)  # a NaN becomes 1
        work, out = make_work(self.instance.graph, self._tables), np.empty((len(X), 5))
        decode_all(self._tables, self._keys, work, X, out, record or self._no_record)
        return out, work
