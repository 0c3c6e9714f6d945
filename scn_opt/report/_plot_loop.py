"""The loop: where a part comes from and goes, and how much of it is recycled."""

from typing import Any

import numpy as np

from scn_opt._errors import InputError, did_you_mean
from scn_opt.network import Network
from scn_opt.plan import Plan, viewpoint
from scn_opt.report._loop import balances, recyclable_parts
from scn_opt.report._period_tables import recycled_grid
from scn_opt.report._periods import Period, chosen_period, horizon, period_names
from scn_opt.report._sankey import WIDTH, Band, Sankey
from scn_opt.report._style import COLOURS, Axes, axes, finished, period_ticks, plain, short

LOOP_SIZE = 10, 5  # inches
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def plot_loop(
    network: Network,
    plan: Plan,
    part: str | None = None,
    ax: Axes | None = None,
    *,
    period: Period = None,
) -> Axes:
    """A Sankey diagram of one part: from its sources to customers, and back through recyclers.

    A band's width is the amount of that part, also where it is inside other goods.

    Args:
        part: A part that has a yield or a `min_recycled`. The default is the first.
        period: The one period to show. The default is all of them together.
    """
    from matplotlib.patches import PathPatch, Rectangle

    parts, names = recyclable_parts(plan), period_names(plan, network)
    if not parts:
        raise InputError("This plan has no loop to draw: no part has a yield or a min_recycled.")
    part = parts[0] if part is None else part
    if part not in parts:
        raise InputError(f"{part!r} has no yield and no min_recycled. {did_you_mean(part, parts)}")
    name = None if period is None else chosen_period(period, names)
    sankey, ax = Sankey(balances(network, plan, part)[name]), axes(ax, LOOP_SIZE)
    for band in sankey.bands:
        ax.add_patch(PathPatch(_path(band), color=band.colour, alpha=0.5, linewidth=0.4))
    for left, top, width, height in sankey.bars:
        ax.add_patch(Rectangle((left, top), width, height, color=COLOURS[6], linewidth=0.4))
    for label in sankey.labels:
        side, weight = _ALIGNMENTS[label.anchor], "bold" if label.bold else "normal"
        ax.text(label.x, label.y, label.text, ha=side, va="center", fontsize=9, weight=weight)
    during = f", {name or horizon(names)}" if names else ""
    meaning = "Widths are amounts of it, also inside other goods" if sankey.bands else "None moves"
    ax.set_title(plain(f"{short(part, 40)}{during}{viewpoint(plan)}") + f"\n{meaning}", fontsize=11)
    ax.set(xlim=(0, WIDTH), ylim=(sankey.bottom, sankey.top), aspect="equal")
    ax.set_axis_off()
    return finished(ax)


def _path(band: Band) -> Any:
    from matplotlib.path import Path

    points = [point for step in band.outline for point in step]
    codes = [Path.CURVE4 if len(step) > 1 else Path.LINETO for step in band.outline for _ in step]
    return Path([*points, points[0]], [Path.MOVETO, *codes[1:], Path.CLOSEPOLY])


def plot_recycled(plan: Plan, part: str, ax: Axes | None = None) -> Axes:
    """A part's recycled share in each period, against its minimum."""
    ax, rows = axes(ax), [row or {} for row in recycled_grid(plan)[part]]
    places = np.arange(len(rows))
    ax.bar(places, [row.get("share") or 0 for row in rows], color=COLOURS[2], label="recycled")
    least = np.array([row.get("minimum") or 0 for row in rows])
    if (bound := least > 0).any():
        at = places[bound]
        ax.hlines(least[bound], at - 0.48, at + 0.48, color=COLOURS[6], lw=2, label="minimum")
    period_ticks(ax, period_names(plan))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")
    ax.set(
        title=plain(short(part)) + viewpoint(plan),
        ylabel="share of all that enters",
        ylim=(0, None),
    )
    ax.legend(loc="upper left", bbox_to_anchor=(0, -0.2), ncols=2, fontsize=8, frameon=False)
    return finished(ax)
