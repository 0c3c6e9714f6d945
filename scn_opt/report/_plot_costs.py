"""A plan as bars: what it costs, and how full it is."""

from textwrap import wrap

from scn_opt._text import cell, listing
from scn_opt.plan import Plan, costs_paid, earnings, forgone_words, viewpoint, with_unit
from scn_opt.report._amounts import heading
from scn_opt.report._capacity import capacity_use
from scn_opt.report._periods import Period, chosen_period, each_period, horizon, period_names
from scn_opt.report._style import COLOURS, Axes, axes, finished, plain, short, thousands

_MOST_BARS = 25
_LINE = 80  # letters


def plot_costs(plan: Plan, ax: Axes | None = None, *, period: Period = None) -> Axes:
    """The four costs, with their shares of the sum. Any earnings and measures stand above.

    The whole plan's costs are those that it pays, without any sales forgone.

    Args:
        period: The one period to show. The default is the whole plan. Costs are weighted.
    """
    futures = viewpoint(plan)
    costs = costs_paid(plan)
    title = "Total cost"
    if period is not None:  # a plan does not say how much of its sales forgone is in each period
        whole = plan
        plan = each_period(whole)[chosen_period(period, period_names(whole))]
        costs = {heading(name, whole): cost for name, cost in plan.objectives.items()}
        title += forgone_words("total", [whole])
    ax = axes(ax)
    names = period_names(plan)
    total = sum(costs.values())
    bars = ax.barh(list(costs), list(costs.values()), color=COLOURS[0])
    labels = [f"{cell(cost)} ({cost / (total or 1):.0%})" for cost in costs.values()]
    if min(costs.values()) < 0:  # where costs cancel, shares of their sum say nothing
        labels = [cell(cost) for cost in costs.values()]
        ax.axvline(0, color="black", linewidth=0.8)
        ax.use_sticky_edges = False
    ax.bar_label(bars, labels, padding=4, fontsize=9)
    ax.invert_yaxis()
    ax.margins(x=0.3)
    measures = [f"{name} {with_unit(plan, name, value)}" for name, value in plan.measures.items()]
    remarks = wrap(earnings(plan), _LINE) + wrap(listing(measures, 6), _LINE)
    ax.set_xlabel("weighted cost" if names else "cost")
    during = plain(f" in {horizon(names)}") if names else ""
    if plan.profit is None:
        title += f" {cell(total)}"
    else:
        title = f"Profit {cell(plan.profit)}, after costs of {cell(total)}"
    ax.set_title(f"{title}{during}{futures}", pad=6 + 13 * len(remarks))
    if remarks:
        ax.text(
            0.5,
            1.02,
            plain("\n".join(remarks)),
            ha="center",
            va="bottom",
            fontsize=9,
            transform=ax.transAxes,
        )
    ax.locator_params(axis="x", nbins=5)
    thousands(ax.xaxis)
    return finished(ax)


def plot_capacity(plan: Plan, ax: Axes | None = None, *, period: Period = None) -> Axes:
    """The share of each capacity that is used. Of many, the fullest are shown.

    Args:
        period: The period to show. The default is the last.
    """
    period = chosen_period(period, period_names(plan))
    ax, use = axes(ax), capacity_use(each_period(plan)[period])
    shown = use[:_MOST_BARS]
    colours = [COLOURS[1 if share > 0.999 else 0] for _, share in shown]
    ax.barh(range(len(shown)), [100 * share for _, share in shown], color=colours)
    ax.set_yticks(range(len(shown)), [plain(short(name, 45)) for name, _ in shown], fontsize=8)
    ax.invert_yaxis()
    cut = f": the fullest {len(shown)} of {len(use):,}" if len(use) > len(shown) else ""
    during = plain(f" in {period}") if period else ""
    title = f"Capacity use{during}{viewpoint(plan)}{cut}"
    title = title if use else f"Nothing that is open{during} has a capacity"
    ax.set(xlim=(0, 100), xlabel="% used", title=title)
    return finished(ax)
