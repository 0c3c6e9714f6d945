"""Colours and text, the same in figures and pages. matplotlib loads only when one is drawn."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from scn_opt._text import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any

# Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"),
    *("#7f3c8d", "#8c6d31", "#999999"),
)
ROLE_COLOURS = {
    "supplier": COLOURS[0],
    "manufacturer": COLOURS[1],
    "depot": COLOURS[4],
    "customer": COLOURS[6],
    "recycler": COLOURS[2],
}
KIND_COLOURS = {"parts": COLOURS[5], "products": COLOURS[1], "returns": COLOURS[2]}
CHANGE_COLOURS = {"unchanged": "#a3adb5", "less": COLOURS[4], "more": COLOURS[5]}
CHANGE_COLOURS |= {"dropped": COLOURS[1], "new": COLOURS[0]}
LAND, SEA, SHORE = "#fbfaf6", "#e4eef5", "#a9bccb"
# Lengths of dashes and gaps, in widths of the line. The first is solid.
MODE_DASHES = ((), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 3), (5, 1.5, 1, 1.5, 1, 1.5))
_CHINESE = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans SC", "Source Han Sans SC"),
    *("Microsoft YaHei", "SimHei", "PingFang SC", "Hiragino Sans GB", "Arial Unicode MS"),
    *("WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
)


def axes(ax: Axes | None, inches: tuple[float, float] | None = None) -> Axes:
    """The user's axes, or new ones."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=inches, layout="constrained")[1]
    return ax


def plain(name: str) -> str:
    """A name that matplotlib shows as it is, never as mathematics or as a hidden label."""
    escaped = legible(name).replace("$", r"\$")
    return f" {escaped}" if name.startswith("_") else escaped


def short(name: str, max_length: int = 28) -> str:
    """A name cut to fit."""
    return name if len(name) <= max_length else name[: max_length - 1] + "…"


def compact(value: float) -> str:
    """An amount in few characters, for the end of an axis."""
    if abs(value) >= 1e7:
        return f"{value / 1e6:,.2f}M"
    return f"{value:,.5g}" if abs(value) < 1e4 else f"{value:,.0f}"


def series(number: int) -> dict[str, Any]:
    """The colour and dashes of one line among many."""
    dashes = "-", "--", "-.", ":"
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dashes[number % len(dashes)]}


def paler(colour: str) -> str:
    """A colour such as #0072b2, mixed with twice as much white."""
    return "#" + bytes((level + 2 * 255) // 3 for level in bytes.fromhex(colour[1:])).hex()


def dash_array(dashes: tuple[float, ...], width: float) -> str:
    """Dashes for an SVG line of this width. Those of a thin line stay long enough to see."""
    return " ".join(f"{length * max(width, 2):g}" for length in dashes)


def thousands(*of: Any) -> None:
    """Label these x or y axes with separators, and without an offset."""
    for axis in of:
        axis.set_major_formatter("{x:,.12g}")


def period_ticks(ax: Axes, names: Sequence[str], room: int = 45) -> None:
    """Name the periods at 0, 1, 2, … along an x axis that has room for so many letters."""
    labels = [short(name, 14) for name in names]
    step = math.ceil(len(labels) / (room // 3)) or 1
    slanted = sum(len(label) + 1 for label in labels[::step]) > room
    style: dict[str, Any] = {"rotation": 40, "ha": "right"} if slanted else {}
    ax.set_xticks(range(0, len(labels), step), map(plain, labels[::step]), fontsize=8, **style)
    ax.set_xlim(-0.6, max(len(labels), 1) - 0.4)


def finished(ax: Axes) -> Axes:
    """The axes, with fonts that fall back on a Chinese one."""
    from matplotlib import rcParams
    from matplotlib.text import Text

    fonts = [*rcParams["font.family"], *_chinese_font()]
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelfontfamily=fonts)
    for text in ax.findobj(Text):
        text.set_fontfamily(fonts)
    return ax


@cache
def _chinese_font() -> list[str]:
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in findSystemFonts():  # matplotlib's own list may be older than the font
        if "NotoSansCJK-Regular" in path:
            fontManager.addfont(path)
    installed = set(fontManager.get_font_names())
    return [name for name in _CHINESE if name in installed][:1]
