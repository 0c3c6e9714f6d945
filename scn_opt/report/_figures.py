"""Whole figures made of plots, those of a plan, and their files."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from scn_opt.network import Network
from scn_opt.plan import Plan, flat
from scn_opt.report._loop import recyclable_parts
from scn_opt.report._periods import dated_measures
from scn_opt.report._plot_costs import plot_capacity, plot_costs
from scn_opt.report._plot_loop import LOOP_SIZE, plot_loop, plot_recycled
from scn_opt.report._plot_network import plot_network
from scn_opt.report._plot_periods import (
    plot_measure,
    plot_period_costs,
    plot_stock,
    plot_timetable,
    timetable_size,
)

Inches = tuple[float, float]
Plot = Callable[..., object]  # draws on the axes `ax`
SMALL = 4.6, 3.8
_MOST_PARTS = 12


class Panels(NamedTuple):
    """A figure's name, the size of its panels, and what draws each."""

    name: str
    size: Inches
    plots: Sequence[Plot]


def whole_figures(figures: Iterable[Panels]) -> Iterator[tuple[str, Any]]:
    """Each figure's name, and the figure with all its panels."""
    for name, size, plots in figures:
        yield name, figure_of(size, *plots)


def embedded(figures: Iterable[Panels]) -> list[tuple[str, str]]:
    """For a page, each panel as a small SVG of its own, which a phone can show. It is in base64."""
    return [
        (name, base64.b64encode(rendered(figure_of(SMALL, plot), "svg")).decode())
        for name, _, plots in figures
        for plot in plots
    ]


def plan_figures(whole: Plan, network: Network | None) -> Iterator[tuple[str, Any]]:
    """The name of each of a plan's figures, and the figure."""
    plan = flat(whole)
    if network is not None:
        yield "network", figure_of((10, 7.2), partial(plot_network, network, whole))
    yield "costs", figure_of((7, 3), partial(plot_costs, plan))
    yield "capacity", figure_of((7, 5.5), partial(plot_capacity, plan))
    if plan.periods:
        yield (
            "timetable",
            figure_of(timetable_size(plan), partial(plot_timetable, whole, network=network)),
        )
        costs = partial(plot_period_costs, whole, network)
        measures = [partial(plot_measure, plan, name, network) for name in dated_measures(plan)]
        stock = [partial(plot_stock, plan)] if plan.stock else []
        yield "periods", figure_of((5.4, 4), costs, *measures, *stock)
    if parts := recyclable_parts(plan)[:_MOST_PARTS]:
        yield "recycled", figure_of(SMALL, *(partial(plot_recycled, plan, p) for p in parts))
    if network is not None:
        for number, part in enumerate(parts, 1):
            plot = partial(plot_loop, network, plan, part)
            yield f"loop-{file_name(number, part)}", figure_of(LOOP_SIZE, plot)


def file_name(number: int, name: str) -> str:
    """A name for a figure's file that is safe, and distinct by its number."""
    return f"{number}-" + re.sub(r"[^\w-]+", "-", name)[:40]


def figure_of(size: Inches, *plots: Plot) -> Any:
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
