"""A front: two objectives at a time, or all as parallel coordinates."""

from itertools import cycle
from textwrap import fill

from scn_opt._text import cell
from scn_opt.analysis.front import Front
from scn_opt.model import known_name
from scn_opt.plan import viewpoint
from scn_opt.report._amounts import axis_title, best_to_worst, front_axes, heading, labels_by_plan
from scn_opt.report._style import COLOURS, Axes, axes, finished, plain, thousands

_LEGEND_LETTERS = 34  # in a line


def plot_front(
    front: Front, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """One cost or measure against another, with the marked plans.

    By default they are the first and the last objective, with any profit in place of the total.
    """
    ax = axes(ax)
    names, rows = front_axes(front)
    x = known_name("objective", x or names[0], list(rows[0]))
    y = known_name("objective", y or names[-1], list(rows[0]))
    ax.scatter([row[x] for row in rows], [row[y] for row in rows], s=12, color="#9db4c4")
    styles = zip(cycle(COLOURS), cycle("osD^vP"))
    for (number, label), (colour, marker) in zip(_legend(front).items(), styles, strict=False):
        point = rows[number - 1][x], rows[number - 1][y]
        ax.plot(*point, marker, color=colour, fillstyle="none", ms=9, mew=1.8, label=label)
    ax.set(xlabel=plain(axis_title(front, x)), ylabel=plain(axis_title(front, y)))
    ax.locator_params(nbins=4)
    thousands(ax.xaxis, ax.yaxis)
    ax.legend(fontsize=8)
    return finished(ax)


def _legend(front: Front) -> dict[int, str]:
    """The legend's entry for each marked plan, by its number."""
    return {
        number: plain(fill(f"plan {number}: {', '.join(labels)}", _LEGEND_LETTERS))
        for number, labels in labels_by_plan(front).items()
    }


def plot_parallel(front: Front, ax: Axes | None = None) -> Axes:
    """A line for each plan, across axes that run from each objective's best to its worst."""
    ax, (scaled, ends) = axes(ax), best_to_worst(front)
    ax.plot(scaled.T, color="#9db4c4", alpha=0.4, linewidth=0.7)
    for (number, label), colour in zip(_legend(front).items(), cycle(COLOURS)):
        ax.plot(scaled[number - 1], color=colour, linewidth=2.2, label=label)
    for place, (best, worst) in enumerate(ends):
        ax.vlines(place, 0, 1, color="#555555", linewidth=0.8)
        for height, value in (-0.05, best), (1.05, worst):
            ax.text(place, height, cell(value), ha="center", va="center", fontsize=8)
    room = 90 // len(ends)  # letters
    names = [plain(fill(heading(name, *front.plans), room)) for name in front.objectives]
    ax.set_xticks(range(len(ends)), names)
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set_title(f"Each plan's objectives{viewpoint(front.plans[0])}")
    ax.set(xlim=(-0.25, len(ends) - 0.75), ylim=(-0.1, 1.1))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=3, fontsize=8, frameon=False)
    return finished(ax)
