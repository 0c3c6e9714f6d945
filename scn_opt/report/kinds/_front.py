"""The report of a front."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import Any

from scn_opt.analysis.front import FILES, Front, shown_marks, write_front_files
from scn_opt.network import Network
from scn_opt.report import _charts
from scn_opt.report._amounts import (
    best_to_worst,
    front_axes,
    heading,
    is_maximized,
    labels_by_plan,
    outcome_rows,
)
from scn_opt.report._figures import figure_of, plan_figures
from scn_opt.report._plan_view import plan_view
from scn_opt.report._plot_front import plot_front, plot_parallel
from scn_opt.report.kinds._kind import Kind, merged_warnings, numbered


def _content(front: Front, network: Network | None) -> dict[str, Any]:
    labels = labels_by_plan(front)
    first = front.plans[0]
    from_best, best_and_worst = best_to_worst(front)
    return {
        "front": front,
        "views": [plan_view(plan, network, len(front.plans)) for plan in front.plans],
        "marks": shown_marks(front),
        "labels": labels,
        "lead": next(iter(labels)),
        "names": [heading(name, *front.plans) for name in front.objectives],
        "higher": [name for name in front_axes(front)[0] if is_maximized(first, name)],
        "headings": {name: heading(name, *front.plans) for name in ("operating", "total")},
        "rows": [
            ({} if plan.profit is None else {"profit": plan.profit})
            | plan.objectives
            | {"total": plan.total}
            | outcomes
            for plan, outcomes in zip(front.plans, outcome_rows(front.plans), strict=True)
        ],
        "library": _charts.library(),
        "chart": _charts.front_data(front, labels),
        "from_best": from_best.tolist(),
        "best_and_worst": best_and_worst,
    }


def _figures(front: Front, network: Network | None) -> Iterator[tuple[str, Any]]:
    names, _ = front_axes(front)
    pairs = [partial(plot_front, front, *pair) for pair in combinations(names, 2)]
    figure = figure_of((4.4, 3.6) if len(pairs) > 1 else (7, 5), *pairs)
    if len(pairs) > 1:  # one legend under all, where it hides no plan
        fonts = figure.axes[0].get_legend().get_texts()[0].get_fontproperties()
        entries = figure.axes[0].get_legend_handles_labels()
        figure.legend(*entries, loc="outside lower center", ncols=4, prop=fonts, frameon=False)
        for ax in figure.axes:
            ax.get_legend().remove()
    yield "front", figure
    yield "parallel", figure_of((8, 5), partial(plot_parallel, front))
    yield from plan_figures(front.plans[next(iter(front.marks.values())) - 1], network)


KIND = Kind[Front](
    files=FILES,
    write_data=write_front_files,
    template="front.html",
    content=_content,
    figures=_figures,
    warnings=lambda front, _: merged_warnings(numbered(front.plans)),
    has_maps=True,
)
