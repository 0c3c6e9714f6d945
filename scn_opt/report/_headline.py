"""What a page says of a plan at its top: the sites that work, and what the plan costs or earns."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scn_opt._text import cell, listing, percent
from scn_opt._wording import label_of
from scn_opt.network import Network, decided_words, plural, tables_of
from scn_opt.plan import (
    WORST,
    Plan,
    choice_words,
    costs_paid,
    forgone_words,
    has_recourse,
    never_working,
    quality,
    sales_forgone,
    shortfall,
    viewpoint,
    with_unit,
    working_periods,
)
from scn_opt.report._amounts import limited_measures
from scn_opt.report._futures import headlines
from scn_opt.report._periods import period_names, when
from scn_opt.report._sites import counted, site_words
from scn_opt.report._timetable import capacities_chosen

_MOST_NAMES = 40  # in one list


def decision_view(plan: Plan, network: Network | None) -> dict[str, Any]:
    """What the templates say of a plan at the top of a page."""
    words = site_words(plan, network)
    periods = working_periods(plan)
    working = [site for site in periods if periods[site]]
    idle, reserves = never_working(plan)
    labels = _site_labels(plan, periods)
    by_role = defaultdict(list)
    for site in (site for site in words if periods.get(site)):
        by_role[plural(words[site])].append(labels[site])

    def named(sites: Sequence[str]) -> dict[str, Any] | None:
        if not sites:
            return None
        names = listing([labels[site] for site in sites], _MOST_NAMES)
        return {"count": counted(sites, words), "many": len(sites) > 1, "names": names}

    return {
        "plan": plan,
        "opening": _opening(plan, counted(working, words), counted(reserves, words)),
        "outcome": _outcome(plan),
        "roles": {role: listing(names, _MOST_NAMES) for role, names in by_role.items()},
        "reserves": named(reserves),
        "idle": named(idle),
        "quality": " ".join(filter(None, [_aim(plan), quality(plan)])),
        "trade_off": _trade_off(plan),
        "capacities_chosen": capacities_chosen(plan),
        "headlines": headlines(plan),
        "recourse": has_recourse(plan),
        "viewpoint": viewpoint(plan),
        "bars": _bars(plan),
        "forgone": sales_forgone(plan),
        "unpriced": _unpriced(plan, network),
        "shortfall": shortfall(plan),
        "measures": limited_measures(plan, network),
    }


def _opening(plan: Plan, working: str, reserves: str) -> str:
    """The sites that the headline names after "Open". Idle sites are left out."""
    text = working or ("no site that works" if plan.open_sites else "nothing")
    if len(plan.periods) > 1:
        text += f" over {len(plan.periods):,} periods"
    return f"{text}, with {reserves} in reserve" if reserves else text


def _outcome(plan: Plan) -> str:
    """The headline's amount: the profit where there are prices, and otherwise the total."""
    if plan.profit is None:
        kind = "a worst-case" if has_recourse(plan) else "an expected"
        return f"{kind if plan.scenarios else 'a total'} cost of {cell(plan.total)}"
    result = f"{'loss' if plan.profit < 0 else 'profit'} of {cell(abs(plan.profit))}"
    if has_recourse(plan):
        return f"a {result} in the worst case"
    return f"an expected {result}" if plan.scenarios else f"a {result}"


def _unpriced(plan: Plan, network: Network | None) -> str:
    """A caution where the profit bears the costs of demand that has no price."""
    if plan.profit is None or network is None:
        return ""
    demand = tables_of(network)["demand"]
    prices = demand["price"][demand["quantity"] > 0]
    if prices.all():
        return ""
    return (
        f"Only {np.count_nonzero(prices):,} of {len(prices):,} demand rows have a price. The costs "
        "of the others count, and they bring no revenue."
    )


def _aim(plan: Plan) -> str:
    """What was optimised, unless that is the total."""
    if plan.objective == "total" or plan.value is None:
        return ""
    verb = "maximizes" if plan.objective in plan.maximized else "minimizes"
    name = label_of(plan.objective) + forgone_words(plan.objective, [plan])
    return f"It {verb} {name}, at {with_unit(plan, plan.objective, plan.value)}."


def _trade_off(plan: Plan) -> str:
    """What a plan on a front gives up at most. Empty if that is nothing, or is not known."""
    if plan.objective != "total" or plan.status == "optimal" or not plan.gap or plan.bound is None:
        return ""
    max_loss = cell(plan.total - plan.bound)
    decided = decided_words(plan.options)
    among = f"with {decided}" if decided else "of all"
    if plan.profit is not None and not has_recourse(plan):
        return (
            f"This trade-off earns at most {max_loss} less than the most profitable plan {among}."
        )
    return (
        f"This trade-off costs at most {max_loss} more in total than the cheapest plan {among}: "
        f"a gap of {percent(plan.gap)}."
    )


def _bars(plan: Plan) -> list[tuple[str, float, float]]:
    """Each cost, between any revenue and profit: its name, its amount and its bar's length."""
    amounts = costs_paid(plan)
    whole = sum(map(abs, amounts.values()))
    if plan.revenue is not None and plan.profit is not None:
        amounts = {"revenue": plan.revenue} | amounts | {"profit": plan.profit}
        whole = max(whole, plan.revenue, plan.profit)
    return [(name, value, abs(value) / (whole or 1)) for name, value in amounts.items()]


def _site_labels(plan: Plan, working: Mapping[str, list[str]]) -> dict[str, str]:
    """Each open site's name, with when it works unless that is always."""
    rows = defaultdict(list)
    for row in plan.open_sites:
        rows[row["site"]].append(row)
    names = period_names(plan)
    scenarios = _working_scenarios(plan)
    labels = {}
    for site, site_rows in rows.items():
        remarks = []
        if names:
            opened = [row["period"] for row in site_rows]
            remarks.append(_period_words(opened, working[site], names))
        else:  # over periods, the timetable shows its choices
            remarks.append(choice_words(site_rows))
        if 0 < len(scenarios[site]) < len(plan.scenarios):
            remarks.append(_scenario_words(plan, list(scenarios[site])))
        remark = "; ".join(filter(None, remarks))
        labels[site] = f"{site} ({remark})" if remark else site
    return labels


def _period_words(opened: list[str], working: list[str], names: list[str]) -> str:
    """When a site works. When it is open is said too, if that differs and is not always."""
    open_when = when(opened, names)
    if not working or set(working) == set(opened):
        return open_when
    works = f"works {when(working, names)}"
    return f"{works}; open {open_when}" if open_when else works


def _working_scenarios(plan: Plan) -> defaultdict[str, dict[str, None]]:
    """For each site, the scenarios in which it handles goods, in their order."""
    found: defaultdict[str, dict[str, None]] = defaultdict(dict)
    if plan.scenarios:
        for flow in plan.flows:
            found[flow["from"]][flow["scenario"]] = None
            found[flow["to"]][flow["scenario"]] = None
        for row in plan.stock:
            found[row["site"]][row["scenario"]] = None
    return found


def _scenario_words(plan: Plan, scenarios: list[str]) -> str:
    """The futures in which a site works, where they are not all."""
    if not has_recourse(plan):
        return f"only in {listing(scenarios, 3)}"
    return "a reserve that works in the worst case" if scenarios == [WORST] else ""
