"""A plan: what to open, what flows where, and how good that is."""

import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from scn_opt import _notebook
from scn_opt._checks import number
from scn_opt._errors import InputError
from scn_opt._sums import sum_in_order
from scn_opt._text import amount, cell, legible, listing, percent, table
from scn_opt.network._as_typed import plural
from scn_opt.network._schema import ROLES
from scn_opt.network._what_if import decided_words
from scn_opt.plan import _answers
from scn_opt.plan._activity import working_periods
from scn_opt.plan._files import save_plan
from scn_opt.plan._flat import flat
from scn_opt.plan._futures import (
    futures_text,
    has_recourse,
    promise,
    scenario_rows,
    tail_words,
    viewpoint,
)
from scn_opt.plan._over_time import periods_text, recycled_text, stock_text, timetable_text

Row = dict[str, Any]
PROVEN = 1e-6  # the relative gap up to which a plan is called optimal
NO_MODE = "(no mode)"  # what people are shown for a blank mode


@dataclass(frozen=True)
class Plan:
    """A design and its flows. Printing it gives a summary.

    The tables are lists of dicts, so `pandas.DataFrame(plan.flows)` works. A key in
    brackets below is there only if the network uses it, and then in every row. Where the network
    has periods, every row of every table has the key `period`.

    With scenarios or recourse, the rows of `flows`, `undelivered`, `stock` and `recycled` have the
    key `scenario`. The open sites and operations stand once, as they are the same in all. Their
    throughputs, the costs and the measures are expected values, or with recourse the worst case's.

    Attributes:
        status: `optimal`, `feasible` or `interrupted`. `SCNProblem.decode` gives `infeasible`
            for a vector that breaks a constraint; such a plan cannot be saved.
        objectives: The four costs, by name.
        open_sites: Rows with site, role, throughput and capacity [size, bought, load]. The
            capacity is the least of the site's own, its size's and what is bought.
        open_operations: Rows with site, item, throughput and capacity.
        flows: Rows with from, to, item and quantity [mode].
        objective: The name of what was minimized, or maximized if it is in `maximized`.
        value: Its value, never negated. `bound`, `gap`, `before_polish` and `history` refer to it.
        bound: No plan has a better value. None where unknown.
        gap: How much better the bound is than the value, as a share of the value. Where the
            total is minimized and demand has prices, it is a share of the profit instead.
        before_polish: A metaheuristic's own result, before its flows were re-optimised.
        algorithm: The method that found the plan.
        seed: Its seed.
        seconds: How long it took.
        network: The network's name.
        settings: The network's settings, as used.
        options: The options of the solve: caps, weights, limits, the sites that it was to `open`
            and to `close`, and so on.
        versions: The versions of the packages used.
        history: Pairs of seconds and the best value by then.
        warnings: What a reader of the plan should know of its tables and of the search. Those
            that can change the answer come first.
        measures: The amount of each of the network's measures, by name.
        units: The units of the measures that have one.
        maximized: The measures of which more is better.
        undelivered: Rows with customer, item and quantity: planned demand that is not met.
        revenue: Σ price × delivered. None where the network has no prices.
        profit: Σ price × planned demand − total. None where the network has no prices.
        stock: Rows with site, item and quantity: what is in stock at a period's end.
        periods: For each period, its four costs, their total and each measure. The costs are
            weighted, so the rows add up to the plan's. Empty where the network has no periods.
        timetable: Rows with site and change [size]. A change is `opens`, `closes`, `grows` or
            `shrinks`. Empty where the network has no periods, and no site is `existing` or has
            a cost of opening or closing.
        recycled: Rows with part, entered, recovered, share and minimum, for each part that
            recyclers can recover or that has a `min_recycled`. The share is None if none enters.
        scenarios: For each scenario, its probability, its four costs, their total, the units
            undelivered and each measure. With recourse there are two, `nominal` and `worst`, whose
            probability is None.
        tail: The mean total over the worst 1 − tail_level of the probability. None without
            scenarios.
        mean_design: How the best design for the scenarios' mean fares: its `planned` total, whether
            that is `proven` optimal, the scenarios in which it `fails`, and else its `expected`
            total. It is there if the total was minimized over scenarios, and time allowed.
        worst_case: Rows with site, item, change and quantity. A change is `is out`, `orders more`
            or `supplies less`.
        worst_found: None if the worst case is proven to be the worst. Otherwise the best value
            in the worst event that was found; `value` is then a ceiling that is proven.
        open_lanes: With scenarios or recourse, rows with from, to and item [mode] for the open
            lanes of those that have a fixed cost or a minimum.
        sources: Likewise, rows with customer, item and site for each single source.
        cost_to_serve: Rows with customer, item, quantity, cost, cost_per_unit and marginal_cost.
            The costs add up to the total. Those that serve no one have the customer `(no one)`.
            The marginal cost is None where no more can be delivered, or as `marginal_note` says.
        bottlenecks: Rows with limit, site, to, item, name, amount, saving, loss and one_sided
            [mode], the largest saving first. With the design fixed, easing the limit gains `saving`
            for each unit, and tightening it costs `loss`, which is None where that leaves no plan.
        marginal_note: Why marginal costs or bottlenecks are missing, if `solve` left any out.
        distances: Rows with customer, site, km and quantity: each delivery over all items and
            periods. What is not delivered has no site. Empty if no delivery has a known length.
    """

    status: str
    objectives: dict[str, float]
    open_sites: list[Row] = field(repr=False)
    open_operations: list[Row] = field(repr=False)
    flows: list[Row] = field(repr=False)
    objective: str = "total"
    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    before_polish: float | None = None
    algorithm: str | None = None
    seed: int | None = None
    seconds: float | None = None
    network: str = ""
    settings: dict[str, float] = field(default_factory=dict, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    history: list[list[float]] = field(default_factory=list, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    measures: dict[str, float] = field(default_factory=dict, repr=False)
    units: dict[str, str] = field(default_factory=dict, repr=False)
    maximized: list[str] = field(default_factory=list, repr=False)
    undelivered: list[Row] = field(default_factory=list, repr=False)
    revenue: float | None = field(default=None, repr=False)
    profit: float | None = field(default=None, repr=False)
    stock: list[Row] = field(default_factory=list, repr=False)
    periods: list[Row] = field(default_factory=list, repr=False)
    timetable: list[Row] = field(default_factory=list, repr=False)
    recycled: list[Row] = field(default_factory=list, repr=False)
    scenarios: list[Row] = field(default_factory=list, repr=False)
    tail: float | None = field(default=None, repr=False)
    mean_design: dict[str, Any] = field(default_factory=dict, repr=False)
    worst_case: list[Row] = field(default_factory=list, repr=False)
    worst_found: float | None = field(default=None, repr=False)
    open_lanes: list[Row] = field(default_factory=list, repr=False)
    sources: list[Row] = field(default_factory=list, repr=False)
    cost_to_serve: list[Row] = field(default_factory=list, repr=False)
    bottlenecks: list[Row] = field(default_factory=list, repr=False)
    marginal_note: str = field(default="", repr=False)
    distances: list[Row] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A plan that an earlier release pickled lacks the later fields."""
        self.__dict__.update(vars(Plan("", {}, [], [], [])) | state)

    @property
    def total(self) -> float:
        """The sum of the four costs (eq. 11)."""
        return sum_in_order(self.objectives.values())

    @property
    def average_km(self) -> float | None:
        """The mean length of the last lane to the customer, by quantity. None where unknown."""
        return _answers.average_km(self.distances)

    def share_within(self, km: float) -> float | None:
        """The share of demand whose last lane is no longer than this. None where unknown."""
        return _answers.share_within(self.distances, number("km", km, 0))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan to a folder, or to a workbook if the path ends in .xlsx."""
        save_plan(self, path)

    def _title(self) -> str:
        took = "" if self.seconds is None else f" in {self.seconds:.1f} s"
        by = f", by {self.algorithm}" if self.algorithm else ""
        return f"Plan for {self.network or 'the network'}: {self.status}{by}{took}"

    def _cost_rows(self) -> list[Row]:
        costs = self.objectives | {"total": self.total}
        return [{"cost": name, "amount": value} for name, value in costs.items()]

    def _repr_html_(self) -> str:
        remarks = quality(self), earnings(self), shortfall(self), _answers.distance_words(self)
        opened = open_by_role(self).items()
        return _notebook.summary(
            self._title(),
            _aim(self),
            promise(self) if has_recourse(self) else tail_words(self) if self.scenarios else "",
            " ".join(filter(None, remarks)),
            self._cost_rows(),
            measure_rows(self),
            [{"open": f"{role}s", "sites": listing(names, 20)} for role, names in opened],
            idle_words(self),
            self.periods,
            scenario_rows(self),
            _answers.bottleneck_rows(self),
            *(f"Warning: {line}" for line in self.warnings[:3]),
        )

    def __str__(self) -> str:
        return self._text({})

    def _text(self, role_words: Mapping[str, str]) -> str:
        """The summary. `role_words` are the user's own, such as `plant`, by a site's name."""
        lines = [self._title(), "", table(self._cost_rows()), ""]
        if self.measures:
            lines += [table(measure_rows(self)), ""]
        distances = _answers.distance_words(self)
        if remarks := [text for text in (earnings(self), shortfall(self), distances) if text]:
            lines += [*remarks, ""]
        lines += filter(None, [_aim(self)])
        if self.before_polish is not None:
            lines.append(
                f"Before re-optimising the flows: {cell(self.before_polish)}. "
                f"After: {cell(self.value)}."
            )
        lines += [quality(self), "", "Open in some period" if self.periods else "Open"]
        for role, names in open_by_role(self, role_words).items():
            lines.append(f"  {plural(role)} ({len(names)}): {listing(names, 20)}")
        lines += filter(None, [idle_words(self)])
        one = flat(self)
        sections = (
            "\n".join(lines),
            futures_text(self),
            timetable_text(self.timetable, self.open_sites, self.periods),
            periods_text(self.periods),
            stock_text(one.stock, self.periods),
            recycled_text(one.recycled, self.periods),
            table(modes) if (modes := mode_rows(one)) else "",
            _answers.bottlenecks_text(self),
        )
        return legible("\n\n".join(filter(None, sections)))


def _aim(plan: Plan) -> str:
    """What was optimised, unless that is the total."""
    if plan.objective == "total" or plan.value is None:
        return ""
    verb = "Maximized" if plan.objective in plan.maximized else "Minimized"
    return f"{verb} {plan.objective}: {with_unit(plan, plan.objective, plan.value)}"


def quality(plan: Plan) -> str:
    """How far from optimal the plan can be, and among which plans."""
    decided = decided_words(plan.options)
    return f"{_gap_words(plan)} That is with {decided}." if decided else _gap_words(plan)


def _gap_words(plan: Plan) -> str:
    if plan.bound is None or plan.gap is None:
        return "Gap unknown: no bound was computed for this plan."
    kind = "upper bound" if plan.objective in plan.maximized else "bound"
    bound = f"{kind} {with_unit(plan, plan.objective, plan.bound)}"
    gap, base = plan.gap, ""
    if gap and plan.profit is not None and plan.objective == "total":
        # From the bound, since plans of earlier releases state their gap as a share of the total.
        attainable = max(plan.total - plan.bound, 0)
        gap = attainable / abs(plan.profit) if plan.profit else 1.0
        base = " of the profit" if plan.profit >= 0 else " of the loss"
        if not has_recourse(plan):  # where another design has another worst case, and other sales
            bound = f"a profit of {cell(plan.profit + attainable)} at most"
    elif plan.profit is not None and plan.objective == "total" and not has_recourse(plan):
        bound = "no plan has a higher profit"
    if gap <= PROVEN and plan.status != "feasible":
        return f"Gap {percent(gap)}: proven optimal ({bound})."
    shown = percent(gap) if gap >= 1e-4 else "under 0.01%"
    return f"Gap {shown}{base}: no plan can be better by more than that ({bound})."


def amounts(plan: Plan) -> dict[str, float]:
    """A plan's four costs, their total, its measures and any tail, by name."""
    tail = {} if plan.tail is None else {"tail": plan.tail}
    return plan.objectives | {"total": plan.total} | plan.measures | tail


def with_unit(plan: Plan, name: str, value: float) -> str:
    """An amount of a cost or measure, and its unit if it has one."""
    return f"{cell(value)} {plan.units.get(name, '')}".rstrip()


def earnings(plan: Plan) -> str:
    """Revenue and profit in a sentence. It is empty where there are no prices."""
    known = (("revenue", plan.revenue), ("profit", plan.profit))
    text = ", ".join(f"{name} {cell(value)}" for name, value in known if value is not None)
    return text and f"{text.capitalize()}."


def shortfall(plan: Plan) -> str:
    """Undelivered demand in a sentence, with the largest first. It is empty if there is none."""
    places = defaultdict(list)
    for row in flat(plan).undelivered:
        places[row["item"], row["customer"]].append(row)
    short = []
    for (item, customer), rows in places.items():
        when = f"{len(rows)} periods" if len(rows) > 1 else rows[0].get("period")
        place = f"{item} at {customer}" + (f" in {when}" if when else "")
        short.append((sum(row["quantity"] for row in rows), place))
    parts = [f"{amount(units)} {place}" for units, place in sorted(short, key=lambda s: -s[0])]
    return f"Not delivered{viewpoint(plan)}: {listing(parts, 3)}." if parts else ""


def site_label(row: Row, *later: Row) -> str:
    """An open site's name, with its sizes and the capacity bought, from its row in each period."""
    sizes = dict.fromkeys(str(one["size"]) for one in (row, *later) if one.get("size"))
    chosen = [" or ".join(sizes)] if sizes else []
    if row.get("bought") is not None:
        chosen.append(f"{amount(row['bought'])} bought")
    return f"{row['site']} ({', '.join(chosen)})" if chosen else row["site"]


def open_by_role(plan: Plan, role_words: Mapping[str, str] | None = None) -> dict[str, list[str]]:
    """The labels of the sites that are open in some period, for each role that has any.

    Args:
        role_words: By a site's name, the user's own word for its role, to be used instead.
    """
    sites = defaultdict(list)
    for row in plan.open_sites:
        sites[row["site"]].append(row)
    labels = defaultdict(list)
    for role in ROLES:
        for site, rows in sites.items():
            if rows[0].get("role") == role:
                labels[(role_words or {}).get(site, role)].append(site_label(*rows))
    return dict(labels)


def idle_words(plan: Plan) -> str:
    """The open sites that never handle goods, in a sentence. It is empty if there are none."""
    idle = [site for site, periods in working_periods(plan).items() if not periods]
    if not idle:
        return ""
    if has_recourse(plan):
        return f"Idle in the nominal and the worst case, or in reserve: {listing(idle, 20)}."
    return f"Open but idle, with no goods to handle: {listing(idle, 20)}."


def measure_rows(plan: Plan, limits: Mapping[str, float] | None = None) -> list[Row]:
    """Each measure with its unit, the network's limit if that is given, and the plan's cap."""

    def bound(name: str, bounds: Mapping[str, float], span: str = "") -> str | None:
        side = "at least" if name in plan.maximized else "at most"
        return f"{side} {amount(bounds[name])}{span}" if name in bounds else None

    return [
        {
            "measure": name,
            "amount": value,
            "unit": plan.units.get(name),
            "better": "higher" if name in plan.maximized else "lower",
            "limit": bound(name, limits or {}, " in each period" if plan.periods else ""),
            "cap": bound(name, plan.options.get("caps", {})),
        }
        for name, value in plan.measures.items()
    ]


def mode_rows(plan: Plan) -> list[Row]:
    """How much moves by each mode over all periods, the most first. No modes, no rows.

    A flow counts once however many periods it runs in. What a site makes for itself does not move.
    """
    if not any("mode" in flow for flow in plan.flows):
        return []
    moved: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))
    for flow in plan.flows:
        if flow["from"] != flow["to"]:
            route = flow["from"], flow["to"], flow["item"]
            moved[flow.get("mode") or NO_MODE][route] += float(flow["quantity"])
    rows: list[Row] = [
        {"mode": mode, "flows": len(routes), "quantity": sum(routes.values())}
        for mode, routes in moved.items()
    ]
    return sorted(rows, key=lambda row: -row["quantity"])


def require_plan(plan: Any) -> Plan:
    """The argument, if it is a plan."""
    if not isinstance(plan, Plan):
        raise InputError(f"Expected a Plan, not {plan!r:.60}. Use load_plan(...) first.")
    return plan
