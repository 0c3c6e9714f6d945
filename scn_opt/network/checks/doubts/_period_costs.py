"""Weights and opening costs that work out otherwise over periods than a planner may expect."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount, listing
from scn_opt._vocabulary import CLOSED, CUSTOMER
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._messages import place
from scn_opt.network.tables._periods import Tables, in_period, time_axis


def warn_of_period_costs(tables: Tables, findings: Findings) -> None:
    """Note these in a sound network with periods."""
    _heavy_weights(tables, findings)
    _zero_weights(tables["periods"], findings)
    _undiscounted_periods(tables["periods"], findings)
    _rising_opening_costs(tables, findings)
    _blank_opening_costs(tables, findings)


def _may_open(sites: Columns) -> Array:
    return (sites["status"] != CLOSED) & (sites["role"] != CUSTOMER)


def _heavy_weights(tables: Tables, findings: Findings) -> None:
    """A weight of 5 for five years also counts five times what is paid only once."""
    periods, sites, sizes = tables["periods"], tables["sites"], tables["sizes"]
    weight = periods["weight"][sites["period"]]
    largest_size = np.zeros(len(sites))
    np.maximum.at(largest_size, sizes["site"], sizes["opening_cost"])
    is_there = sites["existing"] & (sites["period"] == 0)
    opening = (np.where(is_there, 0, sites["opening_cost"]) + largest_size) * _may_open(sites)
    closing = sites["closing_cost"] * (sites["role"] != CUSTOMER)
    for verb, cost in ("open", opening), ("close", closing):
        if len(rows := np.flatnonzero((cost > 0) & (weight > 1))):
            row = rows[np.argmin(sites["existing"][rows])]  # a new site is the better example
            period = sites["period"][row]
            findings.alert(
                periods.where(period, "weight") + ": a weight over 1 multiplies the opening cost "
                f"and the closing cost too, although they are paid once. To {verb} "
                f"{sites['site'][row]!r}{in_period(tables, period)} counts as "
                f"{amount(weight[row] * cost[row])}, not {amount(cost[row])}. If the weight is "
                "the period's length, divide each opening_cost and closing_cost by that length."
            )
            return


def _zero_weights(periods: Columns, findings: Findings) -> None:
    if len(rows := np.flatnonzero(periods["weight"] == 0)):
        names = listing([repr(name) for name in periods["period"][rows]])
        findings.alert(
            periods.where(rows[0], "weight") + ": with a weight of 0, nothing costs anything in "
            f"{names}. Demand must still be met then, but by any route, and sites open and close "
            "for free. Give it a weight above 0, or remove the period."
        )


def _undiscounted_periods(periods: Columns, findings: Findings) -> None:
    """A blank weight is 1, which stands out after discounted periods."""
    weight = periods["weight"]
    is_discounted = np.logical_or.accumulate((weight > 0) & (weight < 1))
    if len(rows := np.flatnonzero(is_discounted & (weight == 1))) and weight.max() == 1:
        names = listing([repr(name) for name in periods["period"][rows]])
        findings.alert(
            periods.where(rows[0], "weight") + f": the weight is blank or 1 in {names}, so costs "
            "count in full then, although earlier ones are discounted. Fill in the weight."
        )


def _rising_opening_costs(tables: Tables, findings: Findings) -> None:
    sites, periods = tables["sites"], tables["periods"]
    before = time_axis(tables, "sites").later(np.arange(len(sites)), -1)
    cost, may_open = sites["opening_cost"], _may_open(sites)
    rises = (before >= 0) & (cost > cost[before]) & may_open & may_open[before]
    if not rises.any():
        return
    row = int(rises.argmax())
    name, *others = (repr(name) for name in dict.fromkeys(sites["site"][rises]))
    likewise = f" So it is with {listing(others, 5)}." if others else ""
    findings.alert(
        place(tables, "sites", "opening_cost", rises, row) + f": {cost[row]:.12g} is more than in "
        f"the period before, and a site pays any rise: if {name} is open already, it pays "
        f"{amount(cost[row] - cost[before[row]])}{in_period(tables, sites['period'][row])} to stay "
        f"open.{likewise} Keep it level, unless that is meant. To bar building in later periods, "
        "set existing to yes, give the site a prohibitive opening_cost in all periods, and add "
        f"the true cost of building to its fixed_cost in {periods['period'][0]}. (The status "
        "closed would also shut a site that has been built.)"
    )


def _is_blank(sites: Columns) -> Array:
    return sites.blank.get("opening_cost", np.ones(len(sites), bool))


def _blank_opening_costs(tables: Tables, findings: Findings) -> None:
    """An opening cost that is typed for one period does not hold in the later ones."""
    sites = tables["sites"]
    costs = time_axis(tables, "sites").by_period(sites["opening_cost"])
    had_cost = np.maximum.accumulate(costs > 0).ravel()
    free = had_cost & _is_blank(sites) & _may_open(sites)
    if free.any():
        names = listing([repr(name) for name in dict.fromkeys(sites["site"][free])], 5)
        findings.alert(
            place(tables, "sites", "opening_cost", free, int(free.argmax())) + ": the cell is "
            f"blank, so {names} can open for free then, although not earlier. Give the "
            "opening_cost in the row with a blank period, or type 0 if that is meant."
        )
