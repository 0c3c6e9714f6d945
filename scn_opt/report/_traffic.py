"""What a map shows of a plan: the sites that are open, and what moves between them."""

from collections import defaultdict
from dataclasses import dataclass

from scn_opt.network._network import Network, tables_of
from scn_opt.network._schema import KINDS
from scn_opt.plan._flat import flat
from scn_opt.plan._plan import NO_MODE, Plan
from scn_opt.report._periods import period_names

Link = tuple[str, str, str, str]  # from, to, the kind of item, and the mode
Scale = tuple[str, bool]  # the kind, and whether it is a part that is made of parts


@dataclass(frozen=True)
class Traffic:
    """A plan by period. Without periods, all is under None.

    Attributes:
        opened: The names of the open sites.
        weights: Each link's quantity, as a share of the largest of its kind in any period. Parts
            that are made of parts have a scale of their own, as cells are not counted in tonnes.
        peaks: Each link's largest weight.
    """

    opened: dict[str | None, set[str]]
    weights: dict[str | None, dict[Link, float]]
    peaks: dict[Link, float]


def traffic_of(network: Network, plan: Plan | None) -> Traffic:
    """Without a plan, every site is open and nothing moves. Own use does not move either."""
    sites, items = tables_of(network)["sites"], tables_of(network)["items"]
    periods: list[str | None] = [*period_names(plan, network)] or [None]
    opened = {period: set() if plan else set(sites["site"]) for period in periods}
    for row in plan.open_sites if plan else []:
        opened[row.get("period")].add(row["site"])
    kind = dict(zip(items["item"], (KINDS[k] for k in items["kind"]), strict=True))
    made = set(items["item"][tables_of(network)["bom"]["product"]])
    moved: defaultdict[tuple[str | None, Link, Scale], float] = defaultdict(float)
    for flow in flat(plan).flows if plan else []:
        if flow["from"] != flow["to"] and flow["quantity"]:
            of = kind[flow["item"]]
            link = flow["from"], flow["to"], of, flow.get("mode") or NO_MODE
            scale = of, of == "part" and flow["item"] in made
            moved[flow.get("period"), link, scale] += flow["quantity"]
    largest = {scale: q for (*_, scale), q in sorted(moved.items(), key=lambda pair: pair[1])}
    traffic = Traffic(opened, {period: {} for period in periods}, {})
    for (period, link, scale), quantity in moved.items():
        for weights in traffic.weights[period], traffic.peaks:
            weights[link] = max(quantity / largest[scale], weights.get(link, 0))
    return traffic
