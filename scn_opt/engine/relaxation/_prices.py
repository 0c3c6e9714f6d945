"""What a set of dual values says about the whole network, its left-out arcs included."""

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.engine.proof._certificates import lagrangian
from scn_opt.model import Model
from scn_opt.rules import Rows


class Prices:
    """The Lagrangian relaxation of all rows but each provider's own, in the model's scale.

    Each provider then fills a continuous knapsack with the arcs on which it gains. Any dual values
    give a valid bound this way, so it needs neither every arc nor a finished LP.

    Attributes:
        gain: What each arc earns for a unit, after its provider's costs.
        taken: The arcs in the knapsacks.
        capacity_dual: For each provider, what one more unit of capacity would earn.
        reduced: What turning each binary on adds to the bound.
        bound: No plan has a lower objective.
    """

    def __init__(self, model: Model, duals: Array, served: Array | None = None) -> None:
        """Price the arcs, or only those to the `served` needs. Then `bound` is not valid."""
        program, graph = model.program, model.graph
        duals = duals.copy()
        duals[model.rows(Rows.PROVIDER)] = 0
        relaxed = lagrangian(program, duals)
        reduced = relaxed.reduced
        # With stock between them, a provider's throughput and its arcs are chosen apart.
        unit_cost, buffered = reduced[model.throughput], graph.buffered
        capacity = graph.sent_upper / model.unit[model.throughput]
        self.gain = (
            -reduced[model.first_arc :] - np.where(buffered, 0, unit_cost)[graph.arc_provider]
        )

        gaining = np.flatnonzero(self.gain > 0)
        gaining = gaining if served is None else gaining[served[graph.arc_need[gaining]]]
        arcs = gaining[self.gain[gaining] > 1e-7]
        arcs = arcs[np.lexsort((-self.gain[arcs], graph.arc_provider[arcs]))]
        provider, size = graph.arc_provider[arcs], model.arc_upper[arcs]
        before = np.cumsum(size) - size
        room = capacity[provider] - before + before[np.searchsorted(provider, provider)]
        amounts = np.clip(room, 0, size)
        self.taken = arcs[amounts > 0]
        self.capacity_dual = np.zeros(graph.n_providers)
        np.maximum.at(self.capacity_dual, provider[amounts < size], self.gain[arcs[amounts < size]])

        # The knapsack's dual, u × capacity + Σ (gain - u)⁺ × size, holds for any capacity dual u.
        provider = graph.arc_provider[gaining]
        surplus = (
            np.maximum(self.gain[gaining] - self.capacity_dual[provider], 0)
            * model.arc_upper[gaining]
        )
        earnings = self.capacity_dual * capacity + sums(provider, surplus, graph.n_providers)
        earnings -= (
            np.where(buffered, np.minimum(unit_cost, 0), 0) * program.upper[model.throughput]
        )
        earned = (1 + 1e-12) * sums(model.opening + 1, earnings, model.n_binaries + 1)
        self.reduced = reduced[model.binary] - earned[1:]
        helpers = slice(graph.n_providers + model.n_binaries, model.first_arc)
        base = (
            relaxed.constant + np.minimum(reduced[helpers], 0) @ program.upper[helpers] - earned[0]
        )
        self.bound = float(base + np.minimum(self.reduced, 0).sum())
