"""A period pays any rise in a site's investment, and its `closing_cost` if the site closes.

investment = 0 if closed, else the site's opening_cost + its size's
opening = max(0, investment - investment before)
closing = closing_cost × max(0, open before - open)

Both count in `operating`. A site's possible investments form a ladder, and the program has a
column for climbing each step: climbed >= (at or above it) - (at or above it before). The steps'
heights add up to the rise, and the relaxation is tighter than with one row in money.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked
from scn_opt._vocabulary import CUSTOMER
from scn_opt.expressions import Expression
from scn_opt.plugins import FACILITIES, Column
from scn_opt.rules._rule import Draft, Limit
from scn_opt.rules._sizes import sizes_taken

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure

# A *state* is yes or no: one for each site, then one for each size, and last a constant yes.
Changes = tuple[Array, Array, sparse.coo_array]  # each one's site, price, and terms in the states


class Investment(Limit):
    """The costs of opening, growing and closing."""

    columns = (
        Column(
            "sites",
            "existing",
            False,
            "Whether it is open before the first period",
            roles=FACILITIES,
            constant=True,
            example=("Central Depot", "yes"),
        ),
        Column(
            "sites",
            "opening_cost",
            0,
            "Paid in the period in which it opens",
            unit="money",
            roles=FACILITIES,
            design=True,
            instead_of="fixed_cost",
            example=("Coast Plant", 1500),
        ),
        Column(
            "sites",
            "closing_cost",
            0,
            "Paid in the period in which it closes",
            unit="money",
            roles=FACILITIES,
            design=True,
            example=("Central Depot", 200),
        ),
        Column(
            "sizes",
            "opening_cost",
            0,
            "Invested at this size, on top of the site's",
            unit="money",
            instead_of="fixed_cost",
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether there is a before and an after."""
        sites = graph.table("sites")
        marked = sites["existing"] | (sites["opening_cost"] > 0) | (sites["closing_cost"] > 0)
        by_size = graph.table("sizes")["opening_cost"].any()
        return bool(len(graph.table("periods")) or (marked & _is_facility(graph)).any() or by_size)

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph = model.graph
        for name, (sites, price, terms) in ("climbed", _steps(graph)), ("closed", _closings(graph)):
            change = _in_states(model, sites, terms.tocsc())
            happened = model.variable(
                name,
                like=change,
                upper=1,
                design=True,
                unit=1,
                least=partial(_happened, terms.tocsr()),
                serves="later periods" if name == "climbed" else "no one",
            )
            model.require(happened >= change, f"is_{name}")
            model.cost(happened * price, "one-off")

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """What opens, grows, shrinks and closes in each period."""
        sizes, sites = graph.table("sizes"), np.arange(graph.n_sites)
        taken = {sizes["site"][row]: row for row in np.flatnonzero(sizes_taken(solution))}
        earlier = graph.site_axis.later(sites, -1)
        was_open = picked(solution.sites, earlier, False) | np.isin(sites, _existing(graph))
        plan.fields["timetable"] = []
        for site in np.flatnonzero(solution.sites | was_open).tolist():
            now, then = taken.get(site), taken.get(earlier[site])
            if solution.sites[site] != was_open[site]:
                change = "closes" if was_open[site] else "opens"
            elif now is not None and then is not None and sizes["size"][now] != sizes["size"][then]:
                change = "shrinks" if sizes["capacity"][now] < sizes["capacity"][then] else "grows"
            else:
                continue
            size = {"size": None if now is None else sizes["size"][now]} if len(sizes) else {}
            plan.fields["timetable"].append(graph.named(site) | {"change": change} | size)


def _in_states(model: Formulation, sites: Array, terms: sparse.csc_array) -> Expression:
    """An entry at each of these sites, from its terms in the model's states."""
    entries, n_sites = model.graph.catalog.at_sites(sites), model.graph.n_sites
    change = model.open.combined(entries, terms[:, :n_sites]) + terms[:, [-1]].toarray().ravel()
    if len(model.graph.table("sizes")):
        change = change + model.variables["size"].combined(entries, terms[:, n_sites:-1])
    return change


def _happened(terms: sparse.csr_array, graph: Graph, solution: Solution) -> Array:
    states = np.concatenate([solution.sites, sizes_taken(solution), [1.0]])
    return np.maximum(terms @ states, 0)


def _existing(graph: Structure) -> Array:
    """The sites that are open before the first period."""
    sites = graph.table("sites")
    return np.flatnonzero(_is_facility(graph) & sites["existing"] & (sites["period"] == 0))


def _is_facility(graph: Structure) -> Array:
    return graph.table("sites")["role"] != CUSTOMER


def _count_states(graph: Structure) -> int:
    return graph.n_sites + len(graph.table("sizes")) + 1


def _steps(graph: Structure) -> Changes:
    """Each step of each site's ladder: whether it is reached now, less whether it was before."""
    opening_cost, sizes = graph.table("sites")["opening_cost"], graph.table("sizes")
    plain, old = np.setdiff1d(np.flatnonzero(_is_facility(graph)), sizes["site"]), _existing(graph)
    site = np.append(plain, sizes["site"])
    state = np.append(plain, graph.n_sites + np.arange(len(sizes)))
    level = np.append(opening_cost[plain], opening_cost[sizes["site"]] + sizes["opening_cost"])

    # Each investment counts for its own period, and against the next.
    sign = np.repeat([1, -1, -1], [len(site), len(site), len(old)])
    site = np.concatenate([site, graph.site_axis.later(site, 1), old])
    state = np.concatenate([state, state, np.full(len(old), _count_states(graph) - 1)])
    level = np.concatenate([level, level, opening_cost[old]])
    real = (level > 0) & (site >= 0)
    site, state, level, sign = site[real], state[real], level[real], sign[real]

    # It stands on its own step, and above all the lower ones of its site.
    steps, top = np.unique(np.column_stack([site, level]), axis=0, return_inverse=True)
    step_site, top = steps[:, 0].astype(int), top.ravel()
    count = top - np.searchsorted(step_site, site) + 1
    step = np.repeat(top + 1 - np.cumsum(count), count) + np.arange(count.sum())
    entries = np.repeat(sign, count), (step, np.repeat(state, count))
    below = np.where(np.diff(step_site, prepend=-1) == 0, np.roll(steps[:, 1], 1), 0)
    terms = sparse.coo_array(entries, (len(steps), _count_states(graph)))
    return step_site, steps[:, 1] - below, terms


def _closings(graph: Structure) -> Changes:
    """Each site with a closing_cost: whether it was open before, less whether it is now."""
    sites = graph.table("sites")
    was_there = (sites["period"] > 0) | sites["existing"]
    site = np.flatnonzero(_is_facility(graph) & was_there & (sites["closing_cost"] > 0))
    earlier = graph.site_axis.later(site, -1)
    states = np.append(np.where(earlier >= 0, earlier, _count_states(graph) - 1), site)
    entries = np.repeat([1, -1], len(site)), (np.tile(np.arange(len(site)), 2), states)
    terms = sparse.coo_array(entries, (len(site), _count_states(graph)))
    return site, sites["closing_cost"][site], terms
