"""The most and the least that can move anywhere. Some best plan keeps within all of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked, starts, sums
from scn_opt._vocabulary import RETURN, SUPPLIER
from scn_opt.model.graph._surplus import FinalStock, final_stock, surplus_of

if TYPE_CHECKING:
    from scn_opt.model.graph._graph import CostedStructure
    from scn_opt.model.graph._structure import Structure


@dataclass(frozen=True, eq=False)
class Bounds:
    """Arrays over items, providers and needs.

    Attributes:
        item_volume: What the period's own demand takes of each item, also as a part.
        item_lower, item_upper: The range of an item's volume, depots and intakes not counted.
        need_upper: The most that can arrive at each need.
        provider_upper, sent_upper: The most throughput of each provider, and the most that it can
            send. They differ only by stock.
        stock_upper, before_upper: The most that it can have in stock at its period's end and start.
        final_stock: The bounds on the stock at the end, from which those on all stock follow.
    """

    item_volume: Array
    item_lower: Array
    item_upper: Array
    need_upper: Array
    provider_upper: Array
    sent_upper: Array
    stock_upper: Array
    before_upper: Array
    final_stock: FinalStock


def bounds_of(structure: CostedStructure) -> Bounds:
    """The bounds that follow from demand, from capacities, and from what the rules can ask for."""
    item, n_items, axis = structure.item, structure.n_items, structure.item_axis
    quantity, room = structure.quantity, structure.room
    wanted, required = (
        sums(structure.need_item, q, n_items) for q in (quantity, structure.min_quantity)
    )
    is_return = structure.table("items")["kind"] == RETURN
    volume = with_parts(structure.recipe, wanted)
    if structure.has_late_arcs:  # then any period may serve any other
        wanted, required = in_any_period(structure, wanted), np.zeros(n_items)

    item_upper, stock_upper = with_parts(structure.recipe, wanted), np.zeros(structure.n_providers)
    nothing = np.zeros(axis.n_subjects)
    final = FinalStock(nothing, nothing, np.zeros(0, int), room, stock_upper)
    if structure.stocked.any():
        storage, surplus = (
            structure.table("sites")["storage"][structure.site],
            surplus_of(structure),
        )
        piled = _piled_up(structure, room, storage)
        allowed = np.minimum(room, surplus.max_throughput)
        at_most = _piled_up(structure, allowed, np.minimum(storage, surplus.max_stock))
        final = final_stock(
            structure, surplus, allowed, at_most, axis.by_period(volume).sum(axis=0)
        )
        ahead = with_parts(structure.recipe, _later(structure, wanted, final.upper))
        kept = np.minimum(sums(item, piled, n_items), np.where(is_return, np.inf, ahead))
        goods = np.minimum(with_parts(structure.recipe, wanted + kept), item_upper + ahead)
        returns = wanted + sums(item, _before(structure, piled), n_items)
        item_upper = np.where(is_return, returns, goods)
        if structure.has_late_arcs:
            item_upper = in_any_period(structure, item_upper)
        room = np.minimum(room, item_upper[item])
        stock_upper = _piled_up(structure, room, np.minimum(storage, kept[item]))
    before_upper = _before(structure, stock_upper)

    # Level by level: a provider moves at most what it can reach or keep, and needs what that uses.
    ceiling, need_upper = np.minimum(room, item_upper[item]), quantity
    buffered, passes_on = structure.buffered, structure.stocked & ~structure.buffered
    held = sums(structure.passed_need[passes_on], before_upper[passes_on], structure.n_needs)
    for _ in range(structure.level.max() + 1):
        reach = sums(structure.arc_provider, need_upper[structure.arc_need], structure.n_providers)
        provider_upper = np.minimum(ceiling, reach + np.where(buffered, stock_upper, 0))
        derived = quantity + held + structure.uses @ provider_upper
        need_upper = np.minimum(derived, item_upper[structure.need_item])
    in_stock = np.where(is_return, 0, sums(item, before_upper, n_items))
    return Bounds(
        item_volume=volume,
        item_lower=_least(structure, required, in_stock),
        item_upper=item_upper,
        need_upper=need_upper,
        provider_upper=provider_upper,
        sent_upper=np.where(buffered, np.minimum(reach, ceiling + before_upper), provider_upper),
        stock_upper=stock_upper,
        before_upper=before_upper,
        final_stock=final,
    )


def in_any_period(structure: Structure, volumes: Array) -> Array:
    """For each item, the sum of its volumes in all periods."""
    axis = structure.item_axis
    return axis.in_every_period(axis.by_period(volumes).sum(axis=0))


def with_parts(recipe: sparse.csr_array, volumes: Array) -> Array:
    """These volumes of the items, and what they take of their parts, and of those parts' parts."""
    total = step = volumes
    while (step := recipe.T @ step).any():
        total = total + step
    return total


def _least(structure: Structure, wanted: Array, in_stock: Array) -> Array:
    """What can be supplied or recovered needs no parts, and what may be in stock need not come."""
    without_parts = (structure.role == SUPPLIER) | structure.recovery
    needs_no_parts = sums(structure.item, without_parts, structure.n_items) > 0
    least = np.zeros(len(wanted))
    while True:
        before = least
        least = np.maximum(
            wanted + structure.recipe.T @ np.where(needs_no_parts, 0, least) - in_stock, 0
        )
        if (least == before).all():
            return least


def _later(structure: Structure, volumes: Array, final: Array) -> Array:
    """For each item, the sum of its volumes in all later periods, and its final stock."""
    by_period = np.vstack([structure.item_axis.by_period(volumes)[1:], final])
    return np.cumsum(by_period[::-1], axis=0)[::-1].ravel()


def _before(structure: Structure, stock: Array) -> Array:
    """What each provider starts its period with, if each ends with this stock."""
    return structure.starting_stock + picked(stock, structure.earlier, 0)


def _piled_up(structure: Structure, inflow: Array, limit: Array) -> Array:
    """Each provider's stock, if it kept all of this inflow up to this limit."""
    stock = np.zeros(structure.n_providers + 1)  # the last entry answers for -1
    ends = starts(structure.table("operations")["period"], structure.n_periods)
    for now in np.split(np.arange(structure.n_operations), ends[1:-1]):
        there = structure.starting_stock[now] + stock[structure.earlier[now]] + inflow[now]
        stock[now] = np.where(structure.keeps[now], np.minimum(there, limit[now]), 0)
    return stock[:-1]
