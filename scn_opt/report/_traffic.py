"""What a map shows of a plan, or of two: the sites that are open, and what moves between them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from scn_opt._vocabulary import KINDS
from scn_opt.analysis.diff import PlanDiff
from scn_opt.network import Network, tables_of
from scn_opt.plan import IS_OUT, NO_MODE, NOMINAL, Plan, Row, flat, unused_sites
from scn_opt.report._periods import period_names
from scn_opt.report._style import CHANGE_COLOURS, KIND_COLOURS

Link = tuple[str, str, str, str]  # from, to, the series, and the mode
Scale = tuple[str, bool]  # the kind, and whether it is a part that is made of parts
Goods = dict[str, tuple[float, ...]]  # by item, its quantity in each plan


@dataclass(frozen=True)
class Traffic:
    """A plan's flows and open sites by period. Without periods, all is under None.

    Attributes:
        opened: The names of the open sites.
        weights: Each link's quantity, as a share of the largest of its kind in any period. Parts
            that are made of parts have a scale of their own, as cells are not counted in tonnes.
        goods: What moves on each link. `columns` says what its quantities are.
        peaks: Each link's largest weight.
        colours: Of each series: a kind of item, or a kind of change.
        notes: What happens to some of the sites.
        unused: The open sites that handle no goods, each `idle` or a `reserve`.
    """

    opened: dict[str | None, set[str]]
    weights: dict[str | None, dict[Link, float]]
    goods: dict[str | None, dict[Link, Goods]]
    peaks: dict[Link, float]
    colours: dict[str, str] = field(default_factory=KIND_COLOURS.copy)
    columns: tuple[str, ...] = ("quantity",)
    notes: dict[str | None, dict[str, str]] = field(default_factory=dict)
    unused: dict[str | None, dict[str, str]] = field(default_factory=dict)


def traffic_of(network: Network, plan: Plan | None, scenario: str | None = None) -> Traffic:
    """One scenario's flows, or else the expected or the worst case's, with its sites that are out.

    Without a plan, every site is open and nothing moves. Own use does not move either.
    """
    flows = flat(plan, scenario).flows if plan else []
    traffic = _traffic(network, plan, ((flow, None, (flow["quantity"],)) for flow in flows))
    return _with_outages(traffic, plan) if plan and scenario != NOMINAL else traffic


def _with_outages(traffic: Traffic, plan: Plan) -> Traffic:
    """The traffic with the sites marked that are out in the plan's worst case."""
    out = {row["site"]: "out" for row in plan.worst_case if row["change"] == IS_OUT}
    opened = {period: names - out.keys() for period, names in traffic.opened.items()}
    return replace(traffic, opened=opened, notes={None: out})


def traffic_between(network: Network, diff: PlanDiff) -> Traffic:
    """Both plans' flows, by how each changes. A site is open as it is in the second."""

    def key(flow: Row) -> tuple[str | None, ...]:
        return tuple(map(flow.get, ("period", "from", "to", "item", "mode")))

    def change(old: float, new: float) -> str:
        return "new" if not old else "dropped" if not new else "more" if new > old else "less"

    changed = {key(flow): (flow, flow["before"], flow["after"]) for flow in diff.flows}
    same = [flow for flow in flat(diff.after).flows if key(flow) not in changed]
    flows = [(flow, "unchanged", (flow["quantity"],) * 2) for flow in same]
    flows += [(flow, change(old, new), (old, new)) for flow, old, new in changed.values()]
    notes: dict[str | None, dict[str, str]] = defaultdict(dict)
    for row in diff.sites:
        notes[row.get("period")][row["site"]] = row["change"]
    traffic = _traffic(network, diff.after, flows)
    return replace(traffic, colours=CHANGE_COLOURS, columns=("before", "after"), notes=notes)


def _traffic(
    network: Network, plan: Plan | None, flows: Iterable[tuple[Row, str | None, tuple[float, ...]]]
) -> Traffic:
    """The traffic of flows, each with its quantities and its series (else its item's kind)."""
    sites, items = tables_of(network)["sites"], tables_of(network)["items"]
    periods: list[str | None] = [*period_names(plan, network)] or [None]
    opened = {period: set() if plan else set(sites["site"]) for period in periods}
    for row in plan.open_sites if plan else []:
        opened[row.get("period")].add(row["site"])
    kind = dict(zip(items["item"], (KINDS[k] for k in items["kind"]), strict=True))
    made = set(items["item"][tables_of(network)["bom"]["product"]])
    traffic = Traffic(opened, {p: {} for p in periods}, {p: defaultdict(dict) for p in periods}, {})
    moved: defaultdict[tuple[str | None, Link, Scale], float] = defaultdict(float)
    for flow, series, quantities in flows:
        if flow["from"] != flow["to"] and any(quantities):
            of = kind[flow["item"]]
            link = flow["from"], flow["to"], series or f"{of}s", flow.get("mode") or NO_MODE
            scale = of, of == "part" and flow["item"] in made
            moved[flow.get("period"), link, scale] += max(quantities)
            traffic.goods[flow.get("period")][link][flow["item"]] = quantities
    largest = {scale: q for (*_, scale), q in sorted(moved.items(), key=lambda pair: pair[1])}
    for (period, link, scale), quantity in moved.items():
        for weights in traffic.weights[period], traffic.peaks:
            weights[link] = max(quantity / largest[scale], weights.get(link, 0))
    return replace(traffic, unused=unused_sites(plan)) if plan else traffic
