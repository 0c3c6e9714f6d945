"""What a set of dual values says about the whole network, its left-out arcs included."""

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.solvers._model import Model


class Prices:
    """The Lagrangian relaxation of all rows but each provider's own, in the model's scale.

    Each provider then fills a continuous knapsack with the arcs on which it gains. Any dual values
    give a valid bound this way, so it needs neither every arc nor a finished LP.

    Attributes:
        gain: What each arc earns for a unit, after its provider's costs.
        taken: The arcs in the knapsacks, and `amounts` their flows.
        rent: For each provider, what one more unit of capacity would earn.
        earnings: For each provider, what its knapsack earns.
        reduced: What turning each switch on adds to the bound.
        bound: No plan has a lower objective.
    """

    def __init__(self, model: Model, duals: Array, served: Array | None = None) -> None:
        """With `served`, only arcs to those needs count, and `bound` is no longer one."""
        p, g = model.program, model.graph
        duals = np.where(np.isfinite(np.where(duals > 0, p.low, p.high)), duals, 0)
        duals[model.provider_rows] = 0
        reduced = p.cost - p.matrix.T @ duals
        self.gain = -reduced[model.first_arc :] - reduced[model.x][g.arc_provider]

        arcs = np.flatnonzero(self.gain > 1e-7)
        arcs = arcs if served is None else arcs[served[g.arc_need[arcs]]]
        arcs = arcs[np.lexsort((-self.gain[arcs], g.arc_provider[arcs]))]
        provider, size = g.arc_provider[arcs], model.arc_most[arcs]
        before = np.cumsum(size) - size
        room = p.upper[model.x][provider] - before + before[np.searchsorted(provider, provider)]
        amounts = np.clip(room, 0, size)
        self.taken, self.amounts = arcs[amounts > 0], amounts[amounts > 0]
        self.earnings = sums(provider, amounts * self.gain[arcs], g.n_providers)
        self.rent = np.zeros(g.n_providers)
        np.maximum.at(self.rent, provider[amounts < size], self.gain[arcs[amounts < size]])

        earned = sums(model.gate + 1, self.earnings, model.n_switches + 1)
        self.reduced = reduced[model.y] - earned[1:]
        helpers = slice(g.n_providers + model.n_switches, model.first_arc)
        self.helpers = np.where(reduced[helpers] < -1e-7, p.upper[helpers], 0)
        sides = np.where(duals > 0, p.low, np.where(duals < 0, p.high, 0))
        base = p.offset + duals @ sides + reduced[helpers] @ self.helpers - earned[0]
        self.bound = float(base + np.minimum(self.reduced, 0).sum())
