"""Throughput needs an open operation, and all that a site has needs the site to be open.

throughput <= most × gate
switch <= its site's switch
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._text import listing
from scn_opt.model._builder import ALWAYS, Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution
from scn_opt.network import _schema as schema
from scn_opt.network._network import tables_of
from scn_opt.network._periods import dated_names


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, gated = model.graph, np.flatnonzero(model.gate != ALWAYS)
    label, unit = Label("if_open", "providers", gated), model.unit[graph.item[gated]]
    rows = model.rows(len(gated), high=0, unit=unit, kind=Rows.PROVIDER, label=label)
    model.put(rows, model.throughput[gated], 1)
    model.put(rows, model.gate[gated], -graph.provider_most[gated])

    for switches in model.all_switches:
        nested = switches.parent != ALWAYS
        label = Label("if_site_open", "sites", switches.site, switches.labels).take(nested)
        rows = model.rows(nested.sum(), high=0, kind=Rows.NESTING, label=label)
        model.put(rows, switches.columns[nested], 1)
        model.put(rows, switches.parent[nested], -1)


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The sites whose status is decided."""
    sites = graph.table("sites")
    closed = np.flatnonzero(~graph.forced & ~graph.candidate & (sites["role"] != schema.CUSTOMER))
    if len(closed):
        names = dated_names(tables_of(graph.network), "sites")
        text = f"the status closed of {listing([names[site] for site in closed], 5)} (table sites)"
        yield Restriction("sites", "status", schema.CANDIDATE, closed, text)
    yield from cells(graph, "sites", "status", schema.CANDIDATE, graph.forced)


RULE = Rule(add, restrictions=restrictions, compiled=True)
