"""Enough is open at each stage. These rows cut off no plan, but guide the search.

Σ most × open >= the least volume that must pass the stage
Σ open >= the fewest that could move it
"""

import numpy as np

from scn_opt._arrays import Array, members_of, power_of_two, sums
from scn_opt.model._builder import ALWAYS, Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._rule import Rule
from scn_opt.network import _schema as schema

_INTAKE = len(schema.ROLES)  # a stage beside the roles


def add(model: Formulation) -> None:
    """Cover each item by its operations, and each role's items together by its sites."""
    graph = model.graph
    stage = np.where(graph.intake, _INTAKE, graph.role)
    sources = np.zeros((_INTAKE + 1, graph.n_needs), bool)
    sources[stage[graph.arc_provider], graph.arc_need] = True
    only_by_depot = sources[schema.DEPOT] & (sources.sum(axis=0) == 1)
    through_depots = sums(
        graph.need_item, np.where(only_by_depot, graph.quantity_least, 0), graph.n_items
    )

    in_stock = sums(graph.item, graph.before_most, graph.n_items)
    stays = (
        (graph.role == schema.RECYCLER) & graph.counted & (graph.keeps | (graph.passed_need < 0))
    )
    passed_on = np.where(sums(graph.item, stays, graph.n_items) > 0, 0, graph.item_least)

    role_load, period = np.zeros((graph.n_periods, _INTAKE)), graph.table("items")["period"]
    for item, offered in members_of(graph.item, graph.usable & (graph.item_least[graph.item] > 0)):
        for chosen, volume in (
            (graph.counted[offered] | graph.recovery[offered], graph.item_least[item]),
            (graph.intake[offered], passed_on[item]),
            (graph.role[offered] == schema.DEPOT, max(through_depots[item] - in_stock[item], 0)),
        ):
            if len(members := offered[chosen]):
                _cover(model, model.gate[members], graph.provider_most[members], volume)
            if len(stages := np.unique(stage[members])) == 1 and stages[0] != _INTAKE:
                role_load[period[item], stages[0]] += volume * graph.capacity_use[members].min()
    sites, load_most = graph.table("sites"), graph.load_most()
    for when, role in zip(*np.nonzero(role_load), strict=True):
        room = np.where((sites["role"] == role) & (sites["period"] == when), load_most, 0)
        if (room > graph.site_capacity).any():
            room = np.minimum(room, graph.site_capacity)
            _cover(model, model.site_open[room > 0], room[room > 0], role_load[when, role])


def _cover(model: Formulation, switches: Array, most: Array, volume: float) -> None:
    rest = volume * (1 - 1e-9) - most[switches == ALWAYS].sum()
    if rest <= 0:
        return
    switches, most = switches[switches >= 0], np.minimum(most[switches >= 0], rest)
    model.put(
        model.rows(1, low=rest, unit=power_of_two(rest / 100), kind=Rows.GUIDE), switches, most
    )
    fewest = 1 + np.searchsorted(np.cumsum(np.sort(most)[::-1]), rest)
    (row,) = model.rows(1, low=fewest, kind=Rows.GUIDE)
    model.put(row, switches, 1)
    own = model.gate[model.site_open[model.graph.site] == ALWAYS]  # they have no parent either
    known = any(np.array_equal(switches, other) for other in model.counts.values())
    if np.isin(switches, np.append(model.site_open, own)).all() and not known:
        model.counts[row] = switches


RULE = Rule(add, compiled=True)
