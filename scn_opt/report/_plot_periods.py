"""A plan over its periods: the timetable, costs, measures and stock."""

from collections import defaultdict

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt._vocabulary import COSTS
from scn_opt.network import Network
from scn_opt.plan import Plan, viewpoint
from scn_opt.report._amounts import cost_headings, heading, period_limits, side_of
from scn_opt.report._period_tables import cost_rows, stock_grid, unweighted_costs
from scn_opt.report._periods import period_names, weights_of
from scn_opt.report._sales import sales_of
from scn_opt.report._style import (
    COLOURS,
    ROLE_COLOURS,
    Axes,
    axes,
    finished,
    period_ticks,
    plain,
    series,
    short,
    thousands,
)
from scn_opt.report._timetable import Line, Slot, timetable

_MOST_SITES = 60
_MOST_WORDED = 16  # periods, beyond which a slot has no room for words
_MOST_LINES = 10


def plot_timetable(plan: Plan, ax: Axes | None = None, *, network: Network | None = None) -> Axes:
    """Sites by periods: what opens, grows and closes when, at what size, and how full it is.

    A slot is filled as far as the site's fullest capacity is used. Of many sites, those that change
    most often are shown.

    Args:
        network: With it, the legend has the roles in the words of its tables.
    """
    if not (names := period_names(plan)):
        raise InputError("This plan has no periods, so it has no timetable to draw.")
    lines = timetable(plan, network)
    busiest = sorted(lines, key=lambda line: -sum(bool(slot.change) for slot in line.slots))
    kept = {line.site for line in busiest[:_MOST_SITES]}
    shown = [line for line in lines if line.site in kept]
    ax = axes(ax, timetable_size(plan))
    for role in dict.fromkeys(line.role for line in shown):
        _slots(ax, role, shown)
    for y, line in enumerate(shown if len(names) <= _MOST_WORDED else []):
        for x, slot in enumerate(line.slots):
            if words := _words(slot):
                weight = "bold" if slot.change else "normal"
                ax.text(x, y, plain(words), ha="center", va="center", fontsize=7, weight=weight)
    period_ticks(ax, names, 110)
    ax.set_yticks(range(len(shown)), [plain(short(line.site)) for line in shown], fontsize=8)
    cut = f": {len(shown)} of {len(lines):,} sites" if len(lines) > len(shown) else ""
    title = f"What is open when, and how full{viewpoint(plan)}{cut}"
    ax.set(title=title, ylim=(max(len(shown), 1) - 0.5, -0.5))
    if ax.get_legend_handles_labels()[1]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    return finished(ax)


def timetable_size(plan: Plan) -> tuple[float, float]:
    """The inches that a timetable needs."""
    sites = len({row["site"] for row in (*plan.open_sites, *plan.timetable)})
    return min(4.5 + 0.85 * len(plan.periods), 16), 1.3 + 0.34 * min(sites, _MOST_SITES)


def _slots(ax: Axes, role: str, lines: list[Line]) -> None:
    """The open slots of the sites of one role."""
    slots = [
        (x - 0.48, y, slot.full or 0)
        for y, line in enumerate(lines)
        for x, slot in enumerate(line.slots)
        if line.role == role and slot.open
    ]
    if slots:
        (left, y, full), colour = np.array(slots).T, ROLE_COLOURS.get(role, COLOURS[9])
        words = dict.fromkeys(line.word for line in lines if line.role == role)
        ax.barh(y, 0.96, 0.9, left, color=colour, alpha=0.15)
        ax.barh(y, 0.96 * full, 0.9, left, color=colour, alpha=0.4, label=", ".join(words))


def _words(slot: Slot) -> str:
    state = f"{short(slot.size or '', 8)} {slot.use}".strip()
    return "\n".join(filter(None, [slot.change, state]))


def plot_period_costs(plan: Plan, network: Network | None, ax: Axes | None = None) -> Axes:
    """Each period's four costs, one on another. With the network, they are without the weights."""
    ax = axes(ax)
    sales = sales_of(plan, network)
    headings = cost_headings(plan, sales)
    stacks = np.array([unweighted_costs(row) for row in cost_rows(plan, network, sales)])
    top, bottom = np.zeros((2, len(stacks)))  # costs below 0 are stacked downwards
    for name, costs, colour in zip(COSTS, stacks.T, COLOURS, strict=False):
        base = np.where(costs < 0, bottom, top)
        ax.bar(range(len(costs)), costs, bottom=base, color=colour, label=headings.get(name, name))
        top = top + np.maximum(costs, 0)
        bottom = bottom + np.minimum(costs, 0)
    title = "Costs, weighted" if network is None else "Costs"
    if weights_of(network):
        title = "Costs, divided by each period's weight"
    ax.set(title=title + viewpoint(plan), ylim=(1.05 * bottom.min(), 1.05 * top.max() or 1))
    return _over_periods(ax, plan)


def plot_measure(plan: Plan, name: str, network: Network | None, ax: Axes | None = None) -> Axes:
    """A measure in each period, against that period's limit."""
    ax, places = axes(ax), np.arange(len(plan.periods))
    ax.bar(places, [row[name] for row in plan.periods], color=COLOURS[5], label="amount")
    if limits := period_limits(network).get(name):
        ends = places - 0.48, places + 0.48
        ax.hlines(np.array(limits, float), *ends, color=COLOURS[6], label=side_of(plan, name))
    ax.set_title(plain(heading(name, plan)) + viewpoint(plan))
    return _over_periods(ax, plan)


def plot_stock(plan: Plan, ax: Axes | None = None) -> Axes:
    """Each item's stock at each period's end, at all sites together."""
    ax = axes(ax)
    stocks: defaultdict[str, Array] = defaultdict(lambda: np.zeros(len(plan.periods)))
    for (_, item), quantities in stock_grid(plan).items():
        stocks[item] += quantities
    largest = sorted(stocks, key=lambda item: -stocks[item].sum())[:_MOST_LINES]
    for number, item in enumerate(largest):
        ax.plot(stocks[item], marker="o", ms=3, label=plain(short(item, 16)), **series(number))
    cut = f": {len(largest)} of {len(stocks):,} items" if len(stocks) > len(largest) else ""
    ax.set(title=f"Stock at the end{viewpoint(plan)}{cut}", ylim=(0, None))
    return _over_periods(ax, plan)


def _over_periods(ax: Axes, plan: Plan) -> Axes:
    period_ticks(ax, period_names(plan))
    thousands(ax.yaxis)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=4, fontsize=8, frameon=False)
    return finished(ax)
