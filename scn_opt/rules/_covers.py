"""Enough is open at each echelon. These rows cut off no plan, but guide the search.

Σ room × open >= the least volume that must pass the echelon
Σ open >= the fewest that could move it
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, members_of, power_of_two, sums
from scn_opt._vocabulary import DEPOT, RECYCLER, ROLES
from scn_opt.expressions import Expression
from scn_opt.rules._rule import Limit, Rows

if TYPE_CHECKING:
    from scn_opt.model._formulation import Formulation
    from scn_opt.model._graph import CostedStructure, Graph

_INTAKE = len(ROLES)  # an echelon beside the roles


class Covers(Limit):
    """Valid inequalities on what is open."""

    kept_by_decoder = True
    minds_openings = False

    def applies(self, graph: CostedStructure) -> bool:
        """Whether goods arrive in the period in which they are sent, as the volumes assume."""
        return not graph.has_late_arcs

    def add(self, model: Formulation) -> None:
        """Cover each item by its operations, and each role's items together by its sites."""
        graph = model.graph
        echelon = np.where(graph.intake, _INTAKE, graph.role)
        passed_on = _passed_on(graph)
        through_depots = _through_depots(graph, echelon)
        period = graph.table("items")["period"]

        role_load = np.zeros((graph.n_periods, _INTAKE))
        is_needed = graph.usable & (graph.item_least[graph.item] > 0)
        for item, offered in members_of(graph.item, is_needed):
            for chosen, volume in (
                (graph.counted[offered] | graph.recovery[offered], graph.item_least[item]),
                (graph.intake[offered], passed_on[item]),
                (graph.role[offered] == DEPOT, through_depots[item]),
            ):
                if len(members := offered[chosen]):
                    _cover(model, model.operation_open, members, graph.provider_most, volume)
                if len(echelons := np.unique(echelon[members])) == 1 and echelons[0] != _INTAKE:
                    role_load[period[item], echelons[0]] += (
                        volume * graph.capacity_use[members].min()
                    )

        sites = graph.table("sites")
        for when, role in zip(*np.nonzero(role_load), strict=True):
            room = np.where(
                (sites["role"] == role) & (sites["period"] == when), graph.load_most(), 0
            )
            if (room > graph.site_capacity).any():
                room = np.minimum(room, graph.site_capacity)
                _cover(model, model.open, np.flatnonzero(room), room, role_load[when, role])


def _through_depots(graph: Graph, echelon: Array) -> Array:
    """For each item, the least that depots must receive."""
    sources = np.zeros((_INTAKE + 1, graph.n_needs), bool)
    sources[echelon[graph.arc_provider], graph.arc_need] = True
    only_by_depot = sources[DEPOT] & (sources.sum(axis=0) == 1)
    sent = sums(graph.need_item, np.where(only_by_depot, graph.quantity_least, 0), graph.n_items)
    return np.maximum(sent - sums(graph.item, graph.before_most, graph.n_items), 0)


def _passed_on(graph: Graph) -> Array:
    """For each return, the least that suppliers must take in."""
    stays = (graph.role == RECYCLER) & graph.counted & (graph.keeps | (graph.passed_need < 0))
    return np.where(sums(graph.item, stays, graph.n_items) > 0, 0, graph.item_least)


def _cover(
    model: Formulation, is_open: Expression, members: Array, room: Array, volume: float
) -> None:
    """Enough of these entries of `is_open` are open for their room to take the volume."""
    rest = volume * (1 - 1e-9) - room[members[is_open.constant[members] == 1]].sum()
    if rest <= 0:
        return
    members = members[model.switches_of(is_open)[members] >= 0]
    is_open, room = is_open.take(members), np.minimum(room[members], rest)
    unit = power_of_two(rest / 100)
    model.require((is_open * room).total() >= rest, "cover", kind=Rows.GUIDE, unit=unit)
    fewest = 1 + int(np.searchsorted(np.cumsum(np.sort(room)[::-1]), rest))
    model.note_count(model.require(is_open.total() >= fewest, "fewest", kind=Rows.GUIDE), is_open)
