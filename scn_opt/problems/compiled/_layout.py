"""The arrays that the compiled kernel works on, and how they come from a graph."""

from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array, starts, sums
from scn_opt._vocabulary import DEPOT
from scn_opt.model import OPERATING, Graph

FEW = 64  # a group of up to so many is sorted by counting


class Tables(NamedTuple):
    """The graph as the kernel reads it. `*_start` index the lists beside them."""

    site: Array
    item: Array
    intake: Array
    counted: Array
    limited: Array
    pooled: Array
    capacity: Array
    deviation: Array
    provider_upper: Array
    fixed: Array
    unit_costs: Array
    use_start: Array
    use_need: Array
    use_rate: Array
    quantity: Array
    need_item: Array
    level_start: Array
    by_level: Array
    item_start: Array
    by_item: Array
    arc_start: Array
    arc_provider: Array
    transport: Array
    carbon: Array
    site_fixed: Array
    site_capacity: Array
    forced: Array
    max_sites: Array
    item_lower: Array
    item_upper: Array
    by_deviation: Array
    gamma: float


class Keys(NamedTuple):
    """Each operation that has a key, sorted into groups of rivals for a rank."""

    provider: Array
    own_key: Array
    site_key: Array
    group_start: Array
    estimates: Array
    free: Array
    unfit: Array


class Work(NamedTuple):
    """Scratch arrays, which hold the last decoded plan afterwards."""

    weights: Array
    score: Array
    wanted: Array
    markup: Array
    enabled: Array
    opened: Array
    limit: Array
    price: Array
    through: Array
    site_open: Array
    site_room: Array
    slots: Array
    tally: Array
    due: Array
    short: Array
    need_price: Array
    urgency: Array
    regret: Array
    flow: Array
    carried: Array  # the flows' transport and carbon costs
    sorting: Array
    ranked: Array
    needs: Array


class Record(NamedTuple):
    """Where the kernel keeps each plan of a population. With no rows, it keeps none.

    Attributes:
        starts: Where each plan's arcs and flows begin. It is filled even beyond their room.
    """

    sites: Array
    throughput: Array
    starts: Array
    arcs: Array
    flows: Array


def make_record(graph: Graph, count: int, room: int) -> Record:
    """A record for so many plans, which use at most `room` arcs between them."""
    return Record(
        sites=np.zeros((count, graph.n_sites)),
        throughput=np.zeros((count, graph.n_operations)),
        starts=np.zeros(count + 1, np.int64),
        arcs=np.zeros(room, np.int64),
        flows=np.zeros(room),
    )


def make_keys(graph: Graph, keyed: Array, sites: Array) -> Keys:
    """The layout of a vector: a key for each of `sites`, then for each provider in `keyed`."""
    _, group = np.unique((2 * graph.item + (graph.role == DEPOT))[keyed], return_inverse=True)
    order = np.argsort(group, kind="stable")
    provider = keyed[order]
    free = (
        (graph.forced | (graph.site_fixed == 0))[graph.site] & (graph.fixed == 0) & ~graph.limited
    )
    # Where one site must do, one that is too small for the item comes last.
    alone = graph.limited & (graph.max_sites[graph.item] == 1)
    lone_capacity = graph.capacity - graph.pooled * min(graph.gamma, 1) * graph.deviation
    unfit = alone & (
        np.minimum(lone_capacity, graph.site_capacity[graph.site])
        < graph.item_lower[graph.item] * (1 - 1e-9)
    )
    return Keys(
        provider=provider,
        own_key=len(sites) + order,
        site_key=np.searchsorted(sites, graph.site[provider]),
        group_start=starts(group, 0),
        estimates=np.ascontiguousarray(_estimates(graph)[provider]),
        free=free[provider],
        unfit=unfit[provider],
    )


def _estimates(graph: Graph) -> Array:
    """The four costs of a unit through each provider: inputs, own costs, and mean way out."""
    unit_costs = graph.unit_costs.copy()
    unit_costs[:, OPERATING] += graph.fixed_per_unit()
    price, served = unit_costs, np.flatnonzero(np.diff(graph.arc_start))
    arc_total = graph.arc_costs.sum(axis=1)
    for _ in range(graph.level.max() if len(served) else 0):
        total = arc_total + price.sum(axis=1)[graph.arc_provider]
        least = np.zeros(graph.n_needs)
        least[served] = np.minimum.reduceat(total, graph.arc_start[served])
        best = np.flatnonzero(total == least[graph.arc_need])
        need_price = np.zeros((graph.n_needs, 4))
        need_price[graph.arc_need[best]] = graph.arc_costs[best] + price[graph.arc_provider[best]]
        price = unit_costs + graph.uses.T @ need_price
    weight = np.where(graph.prohibitive, 0, graph.need_upper[graph.arc_need])
    reach = np.maximum(sums(graph.arc_provider, weight, graph.n_providers), 1e-300)
    way_out = [
        sums(graph.arc_provider, weight * cost, graph.n_providers) / reach
        for cost in graph.arc_costs.T
    ]
    return price + np.transpose(way_out)


def make_tables(graph: Graph) -> Tables:
    """The graph's arrays, and orders in which to visit them."""
    # Suppliers take in returns last, once it is known which of them are open anyway.
    last = sums(graph.arc_need, graph.intake[graph.arc_provider], graph.n_needs) > 0
    level = np.where(last, graph.level.max() + 1, graph.level)
    pool = np.flatnonzero(graph.pooled)
    same = {name for name in Tables._fields if hasattr(graph, name)}
    arrays = {name: getattr(graph, name) for name in same - {"gamma"}} | {
        "provider_upper": graph.provider_upper,
        "use_start": graph.uses.indptr.astype(np.int64),
        "use_need": graph.uses.indices.astype(np.int64),
        "use_rate": graph.uses.data,
        "level_start": starts(level, 0),
        "by_level": np.argsort(level, kind="stable"),
        "item_start": starts(graph.item, 0),
        "by_item": np.argsort(graph.item, kind="stable"),
        "transport": graph.arc_costs[:, 0],
        "carbon": graph.arc_costs[:, 3],
        "by_deviation": pool[np.argsort(-graph.deviation[pool], kind="stable")],
    }
    contiguous = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
    return Tables(gamma=float(graph.gamma), **contiguous)


def make_work(graph: Graph, tables: Tables) -> Work:
    """Fresh scratch arrays. Each call has its own, so that threads can decode at once."""
    layout = (
        (graph.n_providers, "score wanted markup enabled opened limit price through"),
        (FEW, "sorting"),
        (4, "weights carried"),
        (graph.n_sites, "site_open site_room"),
        (graph.n_items, "slots tally"),
        (graph.n_needs, "due short need_price urgency regret"),
        (graph.n_arcs, "flow"),
    )
    flags = "wanted", "enabled", "opened", "site_open"
    return Work(
        ranked=tables.by_item.copy(),
        needs=tables.by_level.copy(),
        **{
            name: np.zeros(size, bool if name in flags else float)
            for size, names in layout
            for name in names.split()
        },
    )
