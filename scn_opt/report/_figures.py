"""The figures that go with each kind of result, and their files."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import Any

from scn_opt.analysis.diff._diff import PlanDiff
from scn_opt.analysis.front._front import Front
from scn_opt.analysis.stress._stress import StressResult
from scn_opt.analysis.study._study import Study
from scn_opt.analysis.sweep._sweep import Sweep
from scn_opt.network._network import Network
from scn_opt.plan._flat import flat
from scn_opt.plan._plan import Plan
from scn_opt.report._amounts import front_axes, swept_measures, swept_rows
from scn_opt.report._loop import recyclable_parts
from scn_opt.report._plot_costs import plot_capacity, plot_costs
from scn_opt.report._plot_front import plot_front, plot_parallel
from scn_opt.report._plot_loop import LOOP_SIZE, plot_loop, plot_recycled
from scn_opt.report._plot_network import plot_diff, plot_network
from scn_opt.report._plot_periods import (
    plot_measure,
    plot_period_costs,
    plot_stock,
    plot_timetable,
    timetable_size,
)
from scn_opt.report._plot_risk import plot_robustness, plot_stress
from scn_opt.report._plot_runs import plot_boxes, plot_convergence

Result = Plan | Front | StressResult | Sweep | Study | PlanDiff
Inches = tuple[float, float]
Plot = Callable[..., object]  # draws on the axes `ax`
_SMALL = 4.6, 3.8
_MOST_PROBLEMS = 24
_MOST_PARTS = 12


def figures_of(result: Result, network: Network | None) -> Iterator[tuple[str, Any]]:
    """Each figure's name, and the figure."""
    if isinstance(result, Plan):
        yield from _plan_figures(result, network)
        yield "convergence", _figure((7, 4), partial(plot_convergence, result))
    elif isinstance(result, Front):
        names, _ = front_axes(result)
        pairs = [partial(plot_front, result, *pair) for pair in combinations(names, 2)]
        figure = _figure((4.4, 3.6) if len(pairs) > 1 else (7, 5), *pairs)
        if len(pairs) > 1:  # one legend under all, where it hides no plan
            fonts = figure.axes[0].get_legend().get_texts()[0].get_fontproperties()
            entries = figure.axes[0].get_legend_handles_labels()
            figure.legend(*entries, loc="outside lower center", ncols=4, prop=fonts, frameon=False)
            for ax in figure.axes:
                ax.get_legend().remove()
        yield "front", figure
        yield "parallel", _figure((8, 5), partial(plot_parallel, result))
        yield from _plan_figures(result.plans[next(iter(result.marks.values())) - 1], network)
    elif isinstance(result, PlanDiff):
        if network is not None:
            yield "diff", _figure((10, 7.2), partial(plot_diff, network, result))
    else:
        for name, size, plots in _panels(result):
            yield name, _figure(size, *plots)


def single_panels(result: StressResult | Sweep | Study) -> Iterator[tuple[str, Any]]:
    """Each panel of a result's figures as a small figure of its own, which a phone can show."""
    for name, _, plots in _panels(result):
        for plot in plots:
            yield name, _figure(_SMALL, plot)


def _panels(result: StressResult | Sweep | Study) -> Iterator[tuple[str, Inches, list[Plot]]]:
    """Each figure's name, the size of its panels, and what draws each."""
    if isinstance(result, StressResult):
        yield "stress", (7, 4), [partial(plot_stress, result)]
    elif isinstance(result, Sweep):
        row = swept_rows(result)[0]
        money = "profit" if "profit" in row else "total"
        columns = [name for name in (money, "fill_rate", "cost_mean") if name in row]
        columns += list(swept_measures(result))
        size = _SMALL if len(columns) > 1 else (7, 4.5)
        yield "robustness", size, [partial(plot_robustness, result, y) for y in columns]
    else:
        for number, problem in enumerate(result.problems[:_MOST_PROBLEMS], 1):
            plots: list[Plot] = [
                partial(plot, result, problem) for plot in (plot_convergence, plot_boxes)
            ]
            yield _file_name(number, problem), (6, 4.2), plots


def _plan_figures(whole: Plan, network: Network | None) -> Iterator[tuple[str, Any]]:
    plan = flat(whole)
    if network is not None:
        yield "network", _figure((10, 7.2), partial(plot_network, network, whole))
    yield "costs", _figure((7, 3), partial(plot_costs, plan))
    yield "capacity", _figure((7, 5.5), partial(plot_capacity, plan))
    if plan.periods:
        yield (
            "timetable",
            _figure(timetable_size(plan), partial(plot_timetable, whole, network=network)),
        )
        costs = partial(plot_period_costs, whole, network)
        measures = [partial(plot_measure, plan, name, network) for name in plan.measures]
        stock = [partial(plot_stock, plan)] if plan.stock else []
        yield "periods", _figure((5.4, 4), costs, *measures, *stock)
    if parts := recyclable_parts(plan)[:_MOST_PARTS]:
        yield "recycled", _figure(_SMALL, *(partial(plot_recycled, plan, p) for p in parts))
    if network is not None:
        for number, part in enumerate(parts, 1):
            plot = partial(plot_loop, network, plan, part)
            yield f"loop-{_file_name(number, part)}", _figure(LOOP_SIZE, plot)


def _file_name(number: int, name: str) -> str:
    return f"{number}-" + re.sub(r"[^\w-]+", "-", name)[:40]


def _figure(size: Inches, *plots: Plot) -> Any:
    """Panels of this size, three to a row."""
    from matplotlib.figure import Figure

    columns, rows = min(len(plots), 3), (len(plots) + 2) // 3
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    for number, plot in enumerate(plots, 1):
        plot(ax=figure.add_subplot(rows, columns, number))
    return figure


def rendered(figure: Any, suffix: str) -> bytes:
    """A PNG or SVG file. An SVG keeps text as text, so the viewer's fonts show any script."""
    from matplotlib import rc_context

    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught, rc_context({"svg.fonttype": "none"}):
        warnings.simplefilter("always")
        figure.savefig(content, format=suffix, dpi=130)
    if suffix == "png" and any("Glyph" in str(warning.message) for warning in caught):
        advice = "Install one, such as Noto Sans CJK, or ask for SVG figures."
        warnings.warn(f"No font here has all the characters in the names. {advice}", stacklevel=2)
    return content.getvalue()
