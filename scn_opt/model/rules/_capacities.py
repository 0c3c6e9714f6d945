"""An operation's capacity bounds its throughput, and a site's its load.

throughput <= capacity, which is part of the column's bound unless the graph is roomy
Σ capacity_use × throughput <= capacity × open
"""

from collections.abc import Iterator

import numpy as np

from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, capacities
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution
from scn_opt.network._as_typed import has_unnamed_product, kinds_of_sites
from scn_opt.network._network import tables_of


def add(model: Formulation) -> None:
    """Write the rule, for the sites at which it can bind."""
    graph = model.graph
    sites = np.flatnonzero(graph.load_most() > graph.site_capacity)
    rows, most = model.load_rows("capacity", sites, high=0), graph.site_capacity[sites]
    model.put(rows, model.site_open[sites], -most)
    model.shift(Label("capacity", "sites", sites), rows, 1, most, model.site_open[sites])

    own = np.flatnonzero(graph.provider_most > graph.capacity)
    label, most = Label("capacity", "providers", own), graph.capacity[own]
    rows = model.rows(len(own), high=most, unit=model.unit[graph.item[own]], label=label)
    model.put(rows, model.throughput[own], 1)
    model.shift(label, rows, 1, most, model.gate[own])


def restrictions(graph: Graph, short: Solution | None) -> Iterator[Restriction]:
    """Those of each item at each role, and those of each role's sites, in all periods."""
    operations, sites = graph.table("operations"), graph.table("sites")
    role = sites["role"]
    site, may_open = operations["site"], graph.forced | graph.candidate
    item = operations["item"] % (graph.n_items // graph.n_periods)
    finite = np.isfinite(operations["capacity"]) & may_open[site]
    sent, load = (short.throughput(graph), short.load(graph)) if short else (None, None)
    for one_item, one_role in sorted({*zip(item[finite], role[site[finite]], strict=True)}):
        rows = np.flatnonzero(finite & (item == one_item) & (role[site] == one_role))
        kinds = kinds_of_sites(sites, site[rows])
        if has_unnamed_product(tables_of(graph.network)):
            subject = f"of the {kinds}"
        else:
            subject = f"for {graph.table('items')['item'][one_item]} at the {kinds}"
        yield capacities(graph, "operations", rows, sent, subject, bool(graph.pooled[rows].any()))
    finite = np.isfinite(graph.site_capacity) & may_open
    for one_role in np.unique(role[finite]):
        rows = np.flatnonzero(finite & (role == one_role))
        subject = f"of the {kinds_of_sites(sites, rows)}"
        if (operations["capacity_use"][np.isin(site, rows)] != 1).any():
            subject += ", as capacity_use fills it"
        yield capacities(graph, "sites", rows, load, subject)


RULE = Rule(add, restrictions=restrictions, compiled=True)
