"""The network with its flows."""

from typing import Any

import numpy as np

from scn_opt.analysis.diff import PlanDiff, futures_words
from scn_opt.network import Network
from scn_opt.plan import Plan, viewpoint
from scn_opt.report._coastlines import land
from scn_opt.report._frame import HEIGHT, WIDTH, Frame
from scn_opt.report._periods import Period, chosen_period, period_names
from scn_opt.report._scene import Node, Point, Scene
from scn_opt.report._style import (
    LAND,
    ROLE_COLOURS,
    SEA,
    SHORE,
    Axes,
    axes,
    finished,
    paler,
    plain,
    short,
)
from scn_opt.report._traffic import traffic_between, traffic_of

_MARKERS = dict(zip(ROLE_COLOURS, "^sDov", strict=True))


def plot_network(
    network: Network, plan: Plan | None = None, ax: Axes | None = None, *, period: Period = None
) -> Axes:
    """Sites and flows: on a map with coastlines if every site has them, otherwise in layers.

    Closed sites are hollow, and unused ones pale. A line's width follows its quantity, within its
    kind. Its dashes tell its mode. What a manufacturer makes for its own use has no line.

    Args:
        period: The period to show. The default is the last. Widths compare across periods.
    """
    period = chosen_period(period, period_names(plan, network))
    title = f"{network.name} in {period}" if period else network.name
    title += "" if plan is None else viewpoint(plan)
    return _draw(Scene(network, traffic_of(network, plan), period), title, axes(ax))


def plot_diff(network: Network, diff: PlanDiff, ax: Axes) -> Axes:
    """Both plans on one map, in the last period."""
    period = chosen_period(None, period_names(diff.after, network))
    title = f"From {diff.labels[0]} to {diff.labels[1]}"
    if period:
        title += f" in {period}"
    scene = Scene(network, traffic_between(network, diff), period)
    return _draw(scene, title + futures_words(diff), ax)


def _draw(scene: Scene, title: str, ax: Axes) -> Axes:
    from matplotlib.collections import LineCollection

    def at(*places: Point) -> np.ndarray:
        points = np.array(places, float)
        return scene.frame.degrees(points) if scene.frame else points

    for series, colour in scene.colours.items():
        if edges := [edge for edge in scene.edges if edge.series == series]:
            pieces = [(edge, ends) for edge in edges for ends in scene.segments(edge)]
            widths = [0.3 + scene.radius * 0.6 * edge.weight for edge, _ in pieces]
            lines = [at(*ends) for _, ends in pieces]
            dashes = [_line_style(scene.dashes.get(edge.mode, ())) for edge, _ in pieces]
            ax.add_collection(
                LineCollection(
                    lines, linewidths=widths, linestyles=dashes, color=colour, alpha=0.45
                )
            )
            ax.plot([], [], color=colour, alpha=0.6, label=series)
    for role, colour in ROLE_COLOURS.items():
        for opened in False, True:
            if nodes := [n for n in scene.nodes if n.role == role and n.open == opened]:
                nodes.sort(key=lambda node: bool(node.unused))  # the legend shows the first
                x, y = at(*((node.x, node.y) for node in nodes)).T
                ax.scatter(
                    x,
                    y,
                    s=1.3 * scene.radius**2,
                    marker=_MARKERS[role],
                    facecolors=[_fill(node, colour) for node in nodes],
                    edgecolors=colour,
                    linewidths=0.6,
                    zorder=2 + opened,
                    label=", ".join(scene.words[role]) if opened else None,
                )
    for mode, pattern in scene.dashes.items():
        ax.plot([], [], color="#555555", linestyle=_line_style(pattern), label=plain(short(mode)))
    for node in scene.nodes:
        if node.side:
            ax.annotate(
                plain(node.label),
                tuple(at((node.x, node.y))[0]),
                (node.side * (scene.radius * 0.6 + 2), -0.65 * node.drop),
                textcoords="offset points",
                ha="left" if node.side > 0 else "right",
                va="center",
                fontsize=7.5,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.65, "pad": 0.5},
                zorder=2.5,
            )
    corners = np.array([(0.0, HEIGHT), (WIDTH, 0)])
    if not scene.frame:
        ax.set_axis_off()
        for heading, x in scene.headings:
            ax.text(x, 15, heading, ha="center", fontsize=9, color="#555555")
    else:
        corners = scene.frame.degrees(corners)
        _draw_land(scene.frame, ax)
        ax.set(xlabel="longitude", ylabel="latitude")
        if np.abs(corners[:, 0]).max() > 180:
            ax.xaxis.set_major_formatter(_longitude)
            ax.locator_params(axis="x", steps=[1, 2, 3, 6, 10])  # each divides 180
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], title=plain(title))
    if not scene.headings and np.abs(corners[:, 1]).max() > 90:  # the frame reaches past a pole
        south, north = max(corners[0, 1], -90), min(corners[1, 1], 90)
        ax.set_yticks([tick for tick in ax.get_yticks() if south <= tick <= north])
    ax.set_box_aspect(HEIGHT / WIDTH)
    below = 0.5, -0.01 if scene.headings else -0.1
    entries = len(ax.get_legend_handles_labels()[1])
    columns = 8 if entries <= 8 else 5
    ax.legend(loc="upper center", bbox_to_anchor=below, ncols=columns, fontsize=8, frameon=False)
    return finished(ax)


def _fill(node: Node, colour: str) -> str:
    if not node.open:
        return "white"
    return paler(colour) if node.unused else colour


def _draw_land(frame: Frame, ax: Axes) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = [frame.degrees(np.vstack([ring, ring[:1]])) for ring in land(frame, 0.5)]
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    ax.set_facecolor(SEA)
    ax.add_artist(PathPatch(outline, facecolor=LAND, edgecolor=SHORE, linewidth=0.5, zorder=0))


def _line_style(dashes: tuple[float, ...]) -> Any:
    return (0, dashes) if dashes else "solid"


def _longitude(degrees: float, _position: float) -> str:
    """A tick's label, which begins again at the date line."""
    return f"{round(180 - (180 - degrees) % 360, 6):.9g}".replace("-", "−")
