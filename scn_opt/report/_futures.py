"""What a page shows of a plan's scenarios, or of its promise and its worst case."""

from collections import defaultdict
from typing import Any

from scn_opt._text import amount, listing
from scn_opt.analysis.stress._outages import one_site_out
from scn_opt.network._network import Network
from scn_opt.plan import _futures as words
from scn_opt.plan._flat import flat
from scn_opt.plan._format import NOMINAL, WORST
from scn_opt.plan._plan import Plan, Row
from scn_opt.report._scene import Scene
from scn_opt.report._traffic import traffic_of


def headlines(plan: Plan) -> list[str]:
    """The sentences under the page's title."""
    if words.has_recourse(plan):
        return [words.promise(plan)]
    return (
        [line for line in (words.tail_words(plan), words.saving(plan)) if line]
        if plan.scenarios
        else []
    )


def futures_view(plan: Plan, network: Network | None, alone: bool) -> dict[str, Any] | None:
    """None for a plan of one stage. One among many on a page has no map or ranking of its own."""
    if not plan.scenarios:
        return None
    view: dict[str, Any] = {"rows": words.scenario_rows(plan), "recourse": words.has_recourse(plan)}
    view["largest"] = max(row.get("total") or 0 for row in plan.scenarios)
    if not view["recourse"]:
        return view
    shown = network if alone else None
    return view | {
        "event": words.worst_case(plan.worst_case, 3),
        "changes": plan.worst_case if len(plan.worst_case) > 1 else [],
        "moves": _moves(plan),
        "nominal": shown and Scene(shown, traffic_of(shown, flat(plan, NOMINAL)), None),
        "outages": one_site_out(shown, plan) if shown else [],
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
    for (site, item), own in senders.items():
        usual, worst = own[NOMINAL], own[WORST]
        if usual.keys() != worst.keys() and site not in out:
            size = sum(abs(usual.get(name, 0) - worst.get(name, 0)) for name in {*usual, *worst})
            row = {
                "to": site,
                "item": item,
                "usually from": described(usual),
                "in the worst case from": described(worst),
            }
            moved.append((not out & usual.keys(), -size, row))
    return [row for *_, row in sorted(moved, key=lambda one: one[:2])]
