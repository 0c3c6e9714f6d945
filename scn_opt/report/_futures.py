"""What a page shows of a plan's scenarios, or of its promise and its worst case."""

from collections import defaultdict
from typing import Any

from scn_opt._text import amount, listing
from scn_opt._vocabulary import COSTS
from scn_opt.analysis.stress import one_site_out
from scn_opt.network import Network
from scn_opt.plan import (
    NOMINAL,
    WORST,
    Plan,
    Row,
    has_recourse,
    promise,
    saving,
    scenario_rows,
    tail_words,
    worst_case,
)
from scn_opt.report._sales import Sales
from scn_opt.report._sites import site_words, with_role_words


def headlines(plan: Plan) -> list[str]:
    """The sentences under the page's title."""
    if has_recourse(plan):
        return [promise(plan)]
    return [line for line in (tail_words(plan), saving(plan)) if line] if plan.scenarios else []


def futures_view(
    plan: Plan, network: Network | None, sales: Sales | None, alone: bool
) -> dict[str, Any] | None:
    """What a page shows of a plan's futures, if it has any. Only a lone plan's sites are ranked."""
    if not plan.scenarios:
        return None
    rows = scenario_rows(plan)
    if sales:
        rows = sales.accounts(rows, "scenario")
    stacks = [[row.get(name) or 0 for name in COSTS] for row in rows]
    view: dict[str, Any] = {"rows": rows, "stacks": stacks}
    if not has_recourse(plan):
        return view
    outages = one_site_out(network, plan) if network and alone else []
    return view | {
        "event": worst_case(plan.worst_case, 3),
        "changes": plan.worst_case if len(plan.worst_case) > 1 else [],
        "moves": _moves(plan),
        "outages": with_role_words(outages, site_words(plan, network)),
    }


def _moves(plan: Plan) -> list[Row]:
    """Who gets an item from other senders than usual: first from those that are out."""
    senders: dict[tuple[str, str], dict[str, dict[str, float]]] = defaultdict(
        lambda: {NOMINAL: defaultdict(float), WORST: defaultdict(float)}
    )
    for flow in plan.flows:
        senders[flow["to"], flow["item"]][flow["scenario"]][flow["from"]] += flow["quantity"]
    out = {row["site"] for row in plan.worst_case if row["item"] is None}

    def described(amounts: dict[str, float]) -> str:
        each = [
            f"{name} {amount(amounts[name])}" for name in sorted(amounts, key=lambda n: -amounts[n])
        ]
        return listing(each, 3) or "none"

    moved = []
    for (site, item), by_case in senders.items():
        usual = by_case[NOMINAL]
        worst = by_case[WORST]
        if usual.keys() != worst.keys() and site not in out:
            size = sum(abs(usual.get(name, 0) - worst.get(name, 0)) for name in {*usual, *worst})
            row = {
                "to": site,
                "item": item,
                "usually from": described(usual),
                "in the worst case from": described(worst),
            }
            moved.append((not out & usual.keys(), -size, row))
    return [row for *_, row in sorted(moved, key=lambda move: move[:2])]
