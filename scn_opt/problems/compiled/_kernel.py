"""The decoder's compiled core: from keys to flows. See `_decoder`.

It uses plain loops throughout, since array expressions multiply numba's compile time.
"""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.compiling import cached, inner
from scn_opt.problems.compiled._layout import FEW, Keys, Record, Tables, Work

_ATTEMPTS = 12
_DUST = 1e-13  # the share of a need or a capacity that may be the rounding of a sum
_DEMOTION = 8.0  # more than the range of the scores
_PRIOR = 0.5  # the dearest operation's handicap in rank, and the key that its site needs
_VETO = -0.5  # an operation's key below this keeps it from being enabled with its site
_STEERING = 2.0  # a cost's weight runs from 10 ** -_STEERING to 10 ** _STEERING


@inner
def _read(keys: Keys, w: Work, x: Array) -> None:
    """From one vector to the costs' weights, and each provider's score, wish and markup."""
    for k in range(4):
        w.weights[k] = 10 ** (_STEERING * x[len(x) - 4 + k] ** 3)
    for p in range(len(w.score)):
        w.score[p] = 0
    for group in range(len(keys.group_start) - 1):
        low, high = np.inf, -np.inf
        for k in range(keys.group_start[group], keys.group_start[group + 1]):
            estimate = 0.0
            for cost in range(4):
                estimate += w.weights[cost] * keys.estimates[k, cost]
            w.price[k], low, high = estimate, min(low, estimate), max(high, estimate)
        slope = _PRIOR / (high - low) if high > low else 0.0
        for k in range(keys.group_start[group], keys.group_start[group + 1]):
            p = keys.provider[k]
            provider_key, site_key = x[keys.own_key[k]], x[keys.site_key[k]]
            handicap = slope * (w.price[k] - low)
            w.score[p] = site_key + provider_key - handicap - 6 * keys.unfit[k]
            w.wanted[p] = keys.free[k] | ((site_key > handicap) & (provider_key > _VETO))
            w.markup[p] = -0.25 * (high - low) * provider_key**3


@inner
def _choose(t: Tables, w: Work, ranked: Array) -> None:
    """Enable the wanted providers, and the best others until each item's volume is covered."""
    for i in range(len(w.slots)):
        w.slots[i], w.tally[i] = t.max_sites[i], t.item_lower[i]
    for p in range(len(ranked)):
        w.enabled[p] = False
    for topping_up in range(2):
        for p in ranked:
            i = t.item[p]
            if t.limited[p]:  # by rank alone, so that a demotion takes effect
                take = topping_up == 0 and w.slots[i] >= 1 and (w.wanted[p] or w.tally[i] > 0)
            else:
                take = (t.counted[p] and w.tally[i] > 0) if topping_up else w.wanted[p]
            if take and not w.enabled[p] and w.limit[p] > 0:
                w.enabled[p] = True
                w.slots[i] -= t.limited[p]
                w.tally[i] -= w.limit[p] * t.counted[p]


@inner
def _price(t: Tables, w: Work, weights: Array) -> None:
    """From the sources down: what a unit costs at each provider, and each need's regret."""
    for p in range(len(w.price)):
        w.price[p] = np.nan
    for k in range(len(t.by_level) - 1, -1, -1):
        n = t.by_level[k]
        best, second, standby = np.inf, np.inf, np.inf
        for a in range(t.arc_start[n], t.arc_start[n + 1]):
            p = t.arc_provider[a]
            if np.isnan(w.price[p]):
                price = weights[1] * t.unit_costs[p, 1] + weights[2] * t.unit_costs[p, 2]
                for u in range(t.use_start[p], t.use_start[p + 1]):
                    price += t.use_rate[u] * w.need_price[t.use_need[u]]
                w.price[p] = price + w.markup[p]
            cost = weights[0] * t.transport[a] + weights[3] * t.carbon[a] + w.price[p]
            if not w.enabled[p]:
                standby = min(standby, cost)
            elif cost < second:
                best, second = min(best, cost), max(best, cost)
        w.need_price[n] = best if best < np.inf else standby
        w.regret[n] = second - best if second < np.inf else 1e100


@inner
def _room(t: Tables, w: Work, p: int) -> float:
    """What a provider can still send. What rounding leaves of a full capacity is nothing."""
    provider_room = w.limit[p] - w.through[p]
    site_room = w.site_room[t.site[p]]
    full = provider_room < _DUST * w.limit[p] or site_room < _DUST * t.site_capacity[t.site[p]]
    return 0.0 if full else min(provider_room, site_room)


@inner
def _meet(t: Tables, w: Work, weights: Array, n: int) -> None:
    """Meet a need from the cheapest enabled providers, enabling the best-ranked if they run out."""
    left = w.due[n]
    dust = _DUST * left
    while left > dust:
        arc, least = -1, np.inf
        for a in range(t.arc_start[n], t.arc_start[n + 1]):
            p = t.arc_provider[a]
            if t.intake[p] or (w.enabled[p] and _room(t, w, p) > dust):
                cost = weights[0] * t.transport[a] + weights[3] * t.carbon[a] + w.price[p]
                if t.intake[p] and not w.site_open[t.site[p]]:
                    cost += weights[2] * t.site_fixed[t.site[p]] / left
                if cost < least:
                    arc, least = a, cost
        for a in range(t.arc_start[n], t.arc_start[n + 1] if arc < 0 else 0):
            p = t.arc_provider[a]
            barred = w.enabled[p] or (t.limited[p] and w.slots[t.item[p]] < 1)
            if not barred and -w.score[p] < least and _room(t, w, p) > dust:
                arc, least = a, -w.score[p]
        if arc < 0:
            w.short[n] = left
            return
        p = t.arc_provider[arc]
        s, amount = t.site[p], left
        if not t.intake[p]:
            amount = min(left, _room(t, w, p))
            w.site_room[s] -= amount
        if not w.enabled[p]:
            w.slots[t.item[p]] -= t.limited[p]
        w.enabled[p] = w.opened[p] = w.site_open[s] = True
        w.flow[arc] += amount
        w.carried[0] += amount * t.transport[arc]
        w.carried[1] += amount * t.carbon[arc]
        w.through[p] += amount
        for u in range(t.use_start[p], t.use_start[p + 1]):
            w.due[t.use_need[u]] += t.use_rate[u] * amount
        left -= amount


@inner
def _overdrawn(t: Tables, w: Work, item: int) -> float:
    """By how much an item's open suppliers send more than they can promise (eq. 27)."""
    excess, sent, budget = 0.0, 0.0, t.gamma
    for p in t.by_deviation:
        if t.item[p] == item and w.opened[p]:
            excess += w.through[p] - t.capacity[p] + min(max(budget, 0.0), 1.0) * t.deviation[p]
            sent, budget = sent + w.through[p], budget - 1
    return excess if excess > _DUST * sent else 0.0


@inner
def _reserve(t: Tables, w: Work, ranked: Array) -> None:
    """Open idle suppliers while the budget needs them. Leaves what is lacking in `tally`."""
    lacking = 0.0
    for i in range(len(w.tally)):
        w.tally[i], w.slots[i] = _overdrawn(t, w, i), t.max_sites[i]
        lacking += w.tally[i]
    if not lacking:
        return
    for p in ranked:
        w.slots[t.item[p]] -= t.limited[p] and w.opened[p]
    for anywhere in range(2):  # first at sites that are paid for
        for p in ranked:
            i = t.item[p]
            free = not w.opened[p] and (anywhere or w.site_open[t.site[p]])
            if t.pooled[p] and w.tally[i] > 0 and free and w.slots[i] >= 1:
                w.opened[p] = w.site_open[t.site[p]] = True
                w.slots[i] -= 1
                w.tally[i] = _overdrawn(t, w, i)


@inner
def _learn(t: Tables, w: Work, attempt: int) -> None:
    """Change priorities and limits so that the next attempt avoids this one's shortages."""
    for p in range(len(w.limit)):
        i, safe = t.item[p], t.capacity[p] - min(t.gamma, 1.0) * t.deviation[p]
        if t.pooled[p] and w.tally[i] > 0:
            w.limit[p] = min(w.limit[p], safe if attempt < 2 else t.capacity[p] - t.deviation[p])
        for u in range(t.use_start[p], t.use_start[p + 1]):
            n = t.use_need[u]
            if w.short[n] > 0 and w.through[p] > 0 and attempt % 3 != 0:
                w.limit[p] = min(w.limit[p], w.through[p] * (1 - w.short[n] / w.due[n]))
    for i in range(len(w.tally)):
        w.tally[i] = 0
    for n in range(len(w.short)):
        w.urgency[n] += w.short[n] > 0
        w.tally[t.need_item[n]] += w.short[n]
    for i in range(len(w.tally)):
        weakest = -1
        for p in range(len(w.limit) if w.tally[i] > 0 else 0):
            rival = t.item[p] == i and t.limited[p] and w.enabled[p]
            if rival and (weakest < 0 or w.through[p] < w.through[weakest]):
                weakest = p
        if weakest >= 0:
            w.score[weakest] -= _DEMOTION


@inner
def _order(keys: Array, members: Array, starts: Array, w: Work, order: Array) -> None:
    """Sort each group of members into `order`, by falling key and then by index."""
    for group in range(len(starts) - 1):
        start, end = starts[group], starts[group + 1]
        if end - start > FEW:
            _shell_sort(keys, order, start, end)
            continue
        for k in range(end - start):
            w.sorting[k] = keys[members[start + k]]
        for k in range(end - start):  # counting needs no branches, which makes it the quicker
            place, key = start, w.sorting[k]
            for other in range(end - start):
                place += (w.sorting[other] > key) | ((w.sorting[other] == key) & (other < k))
            order[place] = members[start + k]


@inner
def _shell_sort(keys: Array, order: Array, start: int, end: int) -> None:
    gap = (end - start) // 2
    while gap > 0:
        for k in range(start + gap, end):
            moving = order[k]
            while k - gap >= start and (keys[order[k - gap]], moving) < (
                keys[moving],
                order[k - gap],
            ):
                order[k] = order[k - gap]
                k -= gap
            order[k] = moving
        gap = 1 if gap == 2 else gap * 5 // 11


@inner
def _keep(w: Work, record: Record, row: int) -> None:
    """Copy the plan that was decoded last into the record."""
    for s in range(len(w.site_open)):
        record.sites[row, s] = w.site_open[s]
    for p in range(record.throughput.shape[1]):
        record.throughput[row, p] = w.through[p]
    end = record.starts[row]
    for a in range(len(w.flow)):
        if w.flow[a] != 0:
            if end < len(record.arcs):
                record.arcs[end], record.flows[end] = a, w.flow[a]
            end += 1
    record.starts[row + 1] = end


@cached
def decode_all(t: Tables, keys: Keys, w: Work, X: Array, out: Array, record: Record) -> None:
    """Fill each row of `out` with the four costs and the share of all volume that is unmet."""
    ranked, needs = w.ranked, w.needs
    for row in range(len(out)):
        _read(keys, w, X[row])
        for p in range(len(ranked)):
            w.limit[p] = t.provider_upper[p]
        for n in range(len(needs)):
            w.urgency[n] = 0
        unmet = 0.0
        for attempt in range(_ATTEMPTS):
            if attempt:
                _learn(t, w, attempt - 1)
            for a in range(len(w.flow)):
                w.flow[a] = 0
            w.carried[0] = w.carried[1] = 0
            for p in range(len(ranked)):
                w.through[p], w.opened[p] = 0, False
            for s in range(len(w.site_open)):
                w.site_open[s], w.site_room[s] = t.forced[s], t.site_capacity[s]
            _order(w.score, t.by_item, t.item_start, w, ranked)
            _choose(t, w, ranked)
            _price(t, w, w.weights)
            for n in range(len(needs)):
                w.due[n], w.short[n] = t.quantity[n], 0
                w.regret[n] += 1e101 * w.urgency[n]
            _order(w.regret, t.by_level, t.level_start, w, needs)
            for n in needs:
                if w.due[n] > 0:
                    _meet(t, w, w.weights, n)
            _reserve(t, w, ranked)
            unmet = 0.0
            for n in range(len(needs)):
                unmet += w.short[n] / t.item_upper[t.need_item[n]] if w.short[n] else 0.0
            for i in range(len(w.tally)):
                unmet += w.tally[i] / t.item_upper[i] if w.tally[i] else 0.0
            if unmet == 0:
                break
        processing = operating = 0.0
        for p in range(len(ranked)):
            processing += w.through[p] * t.unit_costs[p, 1]
            operating += w.through[p] * t.unit_costs[p, 2] + w.opened[p] * t.fixed[p]
        for s in range(len(w.site_open)):
            operating += w.site_open[s] * t.site_fixed[s]
        out[row, 0], out[row, 1], out[row, 2] = w.carried[0], processing, operating
        out[row, 3], out[row, 4] = w.carried[1], unmet
        if len(record.sites):
            _keep(w, record, row)
