"""A period pays any rise in a site's investment, and its `closing_cost` if the site closes.

investment = 0 if closed, else the site's opening_cost + its size's
opening = max(0, investment - investment before)
closing = closing_cost × max(0, open before - open)

Both count in `operating`. A site's possible investments form a ladder, and the program has a
column for climbing each step: climbed >= (at or above it) - (at or above it before). The steps'
heights add up to the rise, and the relaxation is tighter than with one row in money.
"""

from functools import partial

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.model._accounts import OPERATING
from scn_opt.model._builder import ALWAYS
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution
from scn_opt.network import _schema as schema

# A *state* is yes or no: one for each site, then one for each size, and last a constant yes.
Changes = tuple[Array, Array, sparse.coo_array]  # each one's site, price, and terms in the states


def add(model: Formulation) -> None:
    """Write the rule: change >= its terms, for each step and each closing."""
    graph = model.graph
    sizes = model.decisions["size"].columns if "size" in model.decisions else np.zeros(0, int)
    states = np.concatenate([model.site_open, sizes, [ALWAYS]])
    for name, (site, price, terms) in ("climbed", _steps(graph)), ("closed", _closings(graph)):
        changes = model.columns(np.ones(len(site)), label=Label(name, "sites", site))
        rows = model.rows(len(site), low=0, label=Label(f"is_{name}", "sites", site))
        model.put(rows, changes, 1)
        model.put(rows[terms.row], states[terms.col], -terms.data)
        costs = graph.costs_at(site, OPERATING, price)
        model.keep(name, changes, site, costs, least=partial(_happened, terms.tocsr()))


def _happened(terms: sparse.csr_array, graph: Graph, solution: Solution) -> Array:
    states = np.concatenate([solution.sites, solution.decisions.get("size", []), [1.0]])
    return np.maximum(terms @ states, 0)


def _existing(graph: Graph) -> Array:
    """The sites that are open before the first period."""
    sites = graph.table("sites")
    return np.flatnonzero(_opens(graph) & sites["existing"] & (sites["period"] == 0))


def _opens(graph: Graph) -> Array:
    return graph.table("sites")["role"] != schema.CUSTOMER


def _count_states(graph: Graph) -> int:
    return graph.n_sites + len(graph.table("sizes")) + 1


def _steps(graph: Graph) -> Changes:
    own, sizes = graph.table("sites")["opening_cost"], graph.table("sizes")
    plain, old = np.setdiff1d(np.flatnonzero(_opens(graph)), sizes["site"]), _existing(graph)
    site, state = (
        np.append(plain, sizes["site"]),
        np.append(plain, graph.n_sites + np.arange(len(sizes))),
    )
    level = np.append(own[plain], own[sizes["site"]] + sizes["opening_cost"])

    # Each investment counts for its own period, and against the next.
    sign = np.repeat([1, -1, -1], [len(site), len(site), len(old)])
    site = np.concatenate([site, site + graph.n_sites // graph.n_periods, old])
    state = np.concatenate([state, state, np.full(len(old), _count_states(graph) - 1)])
    level = np.concatenate([level, level, own[old]])
    real = (level > 0) & (site < graph.n_sites)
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


def _closings(graph: Graph) -> Changes:
    sites = graph.table("sites")
    was_there = (sites["period"] > 0) | sites["existing"]
    site = np.flatnonzero(_opens(graph) & was_there & (sites["closing_cost"] > 0))
    earlier = site - graph.n_sites // graph.n_periods
    states = np.append(np.where(earlier >= 0, earlier, _count_states(graph) - 1), site)
    entries = np.repeat([1, -1], len(site)), (np.tile(np.arange(len(site)), 2), states)
    terms = sparse.coo_array(entries, (len(site), _count_states(graph)))
    return site, sites["closing_cost"][site], terms


def applies(graph: Graph) -> bool:
    """Whether there is a before and an after."""
    sites = graph.table("sites")
    marked = sites["existing"] | (sites["opening_cost"] > 0) | (sites["closing_cost"] > 0)
    by_size = graph.table("sizes")["opening_cost"].any()
    return bool(len(graph.table("periods")) or (marked & _opens(graph)).any() or by_size)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """What opens, grows, shrinks and closes in each period."""
    sizes, each = graph.table("sizes"), graph.n_sites // graph.n_periods
    taken = {sizes["site"][row]: row for row in np.flatnonzero(solution.decisions.get("size", []))}
    was_open = np.append(np.isin(np.arange(each), _existing(graph)), solution.sites[:-each])
    plan.fields["timetable"] = []
    for site in np.flatnonzero(solution.sites | was_open).tolist():
        now, then = taken.get(site), taken.get(site - each)
        if solution.sites[site] != was_open[site]:
            change = "closes" if was_open[site] else "opens"
        elif now is not None and then is not None and sizes["size"][now] != sizes["size"][then]:
            change = "shrinks" if sizes["capacity"][now] < sizes["capacity"][then] else "grows"
        else:
            continue
        size = {"size": None if now is None else sizes["size"][now]} if len(sizes) else {}
        plan.fields["timetable"].append(graph.named(site) | {"change": change} | size)


RULE = Rule(add, applies, record=record)
