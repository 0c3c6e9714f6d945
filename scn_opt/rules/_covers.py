"""Enough is open at each echelon. These rows cut off no plan, but guide the search.

Σ room × open >= the least volume that must pass the echelon
Σ open >= the fewest that could move it
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scn_opt._arrays import Array, members_of, power_of_two, sums
from scn_opt._vocabulary import DEPOT, RECYCLER, ROLES
from scn_opt.expressions import Entries, Expression, Terms
from scn_opt.rules._rule import Limit, Rows

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph

_INTAKE = len(ROLES)  # an echelon beside the roles


class Covers(Limit):
    """Valid inequalities on what is open."""

    kept_by_decoder = True
    minds_openings = False

    def applies(self, graph: CostedStructure) -> bool:
        """Whether goods arrive in the period in which they are sent, as the volumes assume."""
        return not graph.has_late_arcs

    def add(self, model: Formulation) -> None:
        """Write the rule: two rows for each cover."""
        if not (covers := [cover for cover in _covers(model) if cover]):
            return
        binaries, room, volume = zip(*covers, strict=True)
        cover = np.repeat(np.arange(len(covers)), [len(members) for members in binaries])
        # An even row holds a cover's room, and the next its count.
        entries = Entries(model.graph.catalog, 2 * len(covers), {})
        row, factors = (
            np.append(2 * cover, 2 * cover + 1),
            np.concatenate([*room, np.ones(len(cover))]),
        )
        opened = Expression(
            entries, Terms(row, np.concatenate(binaries * 2), factors), np.zeros(len(entries))
        )
        fewest = [1 + np.searchsorted(np.cumsum(np.sort(r)[::-1]), v) for _, r, v in covers]
        least, unit = np.empty(len(entries)), np.ones(len(entries))
        least[::2], least[1::2], unit[::2] = volume, fewest, power_of_two(np.array(volume) / 100)
        required = model.require(opened >= least, "cover", kind=Rows.GUIDE, unit=unit)
        model.note_counts(required.rows[1::2], binaries)


class _Cover(NamedTuple):
    """Binaries, each with its room, and the volume that those which are on must take."""

    binaries: Array
    room: Array
    volume: float


def _covers(model: Formulation) -> Iterator[_Cover | None]:
    """Cover each item by its operations, and each role's items together by its sites."""
    graph = model.graph
    echelon = np.where(graph.intake, _INTAKE, graph.role)
    passed_on = _passed_on(graph)
    through_depots = _through_depots(graph, echelon)
    period = graph.table("items")["period"]
    of_operations = model.binaries_of(model.operation_open), model.operation_open.constant == 1
    of_sites = model.binaries_of(model.open), model.open.constant == 1

    role_load = np.zeros((graph.n_periods, _INTAKE))
    is_needed = graph.usable & (graph.item_lower[graph.item] > 0)
    for item, offered in members_of(graph.item, is_needed):
        for chosen, volume in (
            (graph.counted[offered] | graph.recovery[offered], graph.item_lower[item]),
            (graph.intake[offered], passed_on[item]),
            (graph.role[offered] == DEPOT, through_depots[item]),
        ):
            if not len(members := offered[chosen]):
                continue
            yield _cover(*of_operations, members, graph.provider_upper, volume)
            first = echelon[members[0]]
            if first != _INTAKE and (echelon[members] == first).all():
                role_load[period[item], first] += volume * graph.capacity_use[members].min()

    sites, load = graph.table("sites"), graph.load_upper()
    for when, role in zip(*np.nonzero(role_load), strict=True):
        room = np.where((sites["role"] == role) & (sites["period"] == when), load, 0)
        if (room > graph.site_capacity).any():
            room = np.minimum(room, graph.site_capacity)
            yield _cover(*of_sites, np.flatnonzero(room), room, role_load[when, role])


def _through_depots(graph: Graph, echelon: Array) -> Array:
    """For each item, the least that depots must receive."""
    sources = np.zeros((_INTAKE + 1, graph.n_needs), bool)
    sources[echelon[graph.arc_provider], graph.arc_need] = True
    only_by_depot = sources[DEPOT] & (sources.sum(axis=0) == 1)
    sent = sums(graph.need_item, np.where(only_by_depot, graph.min_quantity, 0), graph.n_items)
    return np.maximum(sent - sums(graph.item, graph.before_upper, graph.n_items), 0)


def _passed_on(graph: Graph) -> Array:
    """For each return, the least that suppliers must take in."""
    stays = (graph.role == RECYCLER) & graph.counted & (graph.keeps | (graph.passed_need < 0))
    return np.where(sums(graph.item, stays, graph.n_items) > 0, 0, graph.item_lower)


def _cover(
    binary: Array, is_always_open: Array, members: Array, room: Array, volume: float
) -> _Cover | None:
    """What is left of a volume for those of the members that have a binary, if anything."""
    rest = volume * (1 - 1e-9) - room[members[is_always_open[members]]].sum()
    members = members[binary[members] >= 0]
    return _Cover(binary[members], np.minimum(room[members], rest), rest) if rest > 0 else None
