"""What protection costs, and what it buys."""

from collections import defaultdict
from textwrap import fill

import numpy as np

from scn_opt._errors import InputError, did_you_mean
from scn_opt._wording import label_of
from scn_opt.analysis.stress import StressResult
from scn_opt.analysis.sweep import AXES, Sweep
from scn_opt.plan import FORGONE
from scn_opt.report._amounts import swept_headings, swept_measures, swept_rows
from scn_opt.report._style import Axes, axes, finished, plain, series, short, thousands

_AXIS_LETTERS = 36  # in a line of an upright label
_LEGEND_LETTERS = 40  # that fit side by side under one panel


def plot_robustness(sweep: Sweep, y: str = "total", ax: Axes | None = None) -> Axes:
    """The price of robustness: a column of the sweep against Γ, or against whatever else varies.

    Args:
        y: A column of `sweep.rows`, such as `total`, `fill_rate` or a measure. With prices it may
            be `profit`.
    """
    rows = swept_rows(sweep)
    if y not in rows[0]:
        raise InputError(f"The sweep has no column {y!r}. {did_you_mean(y, rows[0])}")
    ax = axes(ax)
    measures = swept_measures(sweep)
    varying = [name for name in AXES if len({row.get(name) for row in rows}) > 1] or [AXES[0]]
    together = all(row[AXES[0]] == row[AXES[1]] for row in rows)
    x, *others = [name for name in varying if not (together and name == AXES[1])]
    lines = defaultdict(list)
    for row in sorted(rows, key=lambda row: row[x]):
        lines[", ".join(f"{label_of(name)} {row[name]:g}" for name in others)].append(row)
    for number, (label, line) in enumerate(lines.items()):
        xs, style = [row[x] for row in line], series(number)
        ys = np.array([row[y] for row in line], float)
        ax.plot(xs, ys, marker="o", markersize=3, label=label, **style)
        if f"{y}_low" in rows[0] and y not in measures:
            ends = np.array([(row[f"{y}_low"], row[f"{y}_high"]) for row in line], float)
            ax.fill_between(xs, *ends.T, color=style["color"], alpha=0.15, linewidth=0)
    ax.set_xlabel("Γ, both budgets" if together and x == AXES[0] else label_of(x))
    ax.set_ylabel(plain(fill(swept_headings(sweep).get(y, label_of(y)), _AXIS_LETTERS)))
    thousands(ax.yaxis)
    if y in ("fill_rate", "shortage_chance"):
        ax.yaxis.set_major_formatter("{x:.2%}")
    if others:
        across = max(min(_LEGEND_LETTERS // max(map(len, lines)), 3), 1)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=across, fontsize=8, frameon=False
        )
    return finished(ax)


def plot_stress(result: StressResult, ax: Axes | None = None) -> Axes:
    """The share of scenarios in which each plan's realised cost, or shortage, is no higher."""
    ax = axes(ax)
    samples = result.cost or result.shortage
    for number, (label, sample) in enumerate(samples.items()):
        ax.ecdf(sample, label=plain(short(label, 40)), linewidth=2, **series(number))
    cost = "realised cost"
    if any(plan.revenue is not None for plan in result.plans.values()):
        cost += f" with {FORGONE}"
    ax.set(xlabel=cost if result.cost else "units short", ylabel="scenarios at or below")
    ax.locator_params(axis="x", nbins=5)
    thousands(ax.xaxis)
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.legend(fontsize=8, loc="lower right")
    return finished(ax)
