"""A quick guess at the LP's prices, so that it starts with the right arcs.

Needs spread over their providers by a soft minimum, and overloaded providers raise their capacity
duals, as in Sinkhorn's method for transport problems (Cuturi, 2013, arXiv:1306.0895). Fixed costs
are spread over capacity. All other rules are left to the LP.
"""

import numpy as np

from scn_opt._arrays import Array, best_of_each, sums
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.size import sampled_arcs
from scn_opt.model import OPERATING, Model


def likely_arcs(model: Model, clock: Clock) -> tuple[Array, Array]:
    """The arcs that probably carry flow, and dual values for the model's rows."""
    graph, weights = model.graph, model.goal.weights
    tuning = parameters().likely_arcs
    provider, need = graph.arc_provider, graph.arc_need
    capacity = np.maximum(graph.provider_upper, 1e-200)
    served = np.flatnonzero(np.diff(graph.arc_start))
    cost = graph.arc_costs @ weights
    unit_cost = graph.unit_costs @ weights + weights[OPERATING] * graph.fixed_per_unit()
    need_price, volume = np.zeros(graph.n_needs), graph.quantity
    capacity_dual, site_dual = np.zeros(graph.n_providers), np.zeros(graph.n_sites)
    sample = sampled_arcs(graph)

    def spread(values: Array) -> Array:
        """For each item, how far a typical arc lies above its need's best."""
        above, item = (values - least(values)[need])[sample], graph.need_item[need[sample]]
        middle = [
            np.median(part) if len(part := above[item == i]) else 0 for i in range(graph.n_items)
        ]
        return np.maximum(middle, 1e-3 * abs(np.median(values[sample])) + 1e-12)

    def least(values: Array) -> Array:
        result = np.zeros(graph.n_needs)
        result[served] = np.minimum.reduceat(values, graph.arc_start[served])
        return result

    widest = spread(cost + unit_cost[provider])
    narrowest = np.maximum(spread(cost), widest * tuning.least_lane_spread)
    first, last = widest * tuning.first_softness, narrowest * tuning.last_softness
    for softness in np.geomspace(first, last, tuning.rounds):
        price = (
            unit_cost
            + graph.uses.T @ need_price
            + capacity_dual
            + site_dual[graph.site] * ~graph.intake
        )
        margin = cost + price[provider]
        need_price = least(margin)
        margin = (margin - need_price[need]) / softness[graph.need_item][need]
        share = np.exp(-np.minimum(margin, 50))
        share /= sums(need, share, graph.n_needs)[need]
        load = sums(provider, share * volume[need], graph.n_providers)
        volume = graph.quantity + graph.uses @ load
        step = softness[graph.item]
        capacity_dual = np.maximum(
            0, capacity_dual + step * np.log(np.clip(load / capacity, *tuning.load_range))
        )
        load *= ~graph.intake
        site_load = sums(graph.site, load, graph.n_sites) + 1e-300
        over = np.log(
            np.clip(site_load / np.maximum(graph.site_capacity, 1e-200), *tuning.load_range)
        )
        site_dual = np.maximum(
            0, site_dual + over * sums(graph.site, step * load, graph.n_sites) / site_load
        )
        if clock.over():
            break
    arcs = [best_of_each(end, margin, tuning.arcs_each) for end in (need, provider)]
    duals = np.zeros(len(model.program.row_lower))
    if model.goal.p == 1:
        duals[model.need_rows] = (
            need_price * model.row_unit[model.need_rows] / model.objective_scale
        )
    return np.concatenate([*arcs, np.flatnonzero(share > tuning.least_share)]), duals
