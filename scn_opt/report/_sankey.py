"""Where the bands and labels of a part's Sankey diagram go. Pages and figures both draw this.

Three hubs step down from left to right: making, customers and recyclers. What leaves the loop runs
to the right edge, and what is recovered runs back underneath, so that no two bands cross. Every
label has room of its own, however thin its band. (matplotlib.sankey gives neither.)
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from scn_opt.report._loop import Balance
from scn_opt.report._style import COLOURS, compact

WIDTH = 900
_THICKEST = 120  # the largest hub
_LEFT, _MAKING, _CUSTOMERS, _RECYCLERS, _RIGHT = 125, 285, 455, 615, 770
_BAR, _LINE, _GAP, _BEND = 8, 14, 8, 10  # a node's width, a line of text, a gap, an inner radius
_NEGLIGIBLE = 1e-7  # of the largest hub: a solver's rounding

_NEW, _KEPT, _GONE, _BACK = COLOURS[0], COLOURS[4], COLOURS[9], COLOURS[2]
# What people call each amount of a balance, and its colour.
BANDS = {
    "virgin": ("Virgin", _NEW),
    "purchased": ("In bought-in goods", COLOURS[5]),
    "stock_before": ("Stock at the start", _KEPT),
    "recovered": ("Recovered", _BACK),
    "stock_after": ("Stock at the end", _KEPT),
    "delivered": ("Delivered", COLOURS[1]),
    "from_earlier": ("From earlier deliveries", _KEPT),
    "not_returned": ("Never returned", _GONE),
    "in_use": ("Still in use", _KEPT),
    "returned": ("Returned", _BACK),
    "beyond_bom": ("Excess yield", COLOURS[3]),
    "passed_on": ("Not taken apart", _GONE),
    "lost": ("Lost in recycling", _GONE),
    "discarded": ("Discarded", _GONE),
}

Point = tuple[float, float]
Step = tuple[Point, ...]  # one point for a straight line, or three for a Bézier curve


@dataclass(frozen=True)
class Band:
    """One amount of a balance. Its outline starts at the first step, and closes by itself."""

    name: str
    text: str
    colour: str
    outline: list[Step]

    @property
    def path(self) -> str:
        """The outline for SVG."""
        steps = [
            "LC"[len(step) > 1] + " ".join(f"{x:.0f} {y:.1f}" for x, y in step)
            for step in self.outline
        ]
        return f"M{''.join(steps)[1:]}Z"


@dataclass(frozen=True)
class Label:
    """A line of text, with y at its middle. `anchor` is start, middle or end."""

    text: str
    x: float
    y: float
    anchor: str
    bold: bool = False


def _shown_amounts(balance: Balance) -> dict[str, float]:
    """The amounts that get a band, in the order of `BANDS`."""
    amounts = asdict(balance)
    least = _NEGLIGIBLE * _largest_hub(amounts)
    return {name: amounts[name] for name in BANDS if amounts[name] > least}


def _largest_hub(amounts: Mapping[str, float]) -> float:
    return max(
        amounts["delivered"] + max(amounts["stock_after"], amounts["from_earlier"]),
        amounts["returned"] + amounts["beyond_bom"],
    )


class Sankey:
    """A balance on a canvas that is `WIDTH` wide. It has no bands if nothing moves.

    Attributes:
        amounts: Those of the balance that are large enough to get a band.
        bars: The left, top, width and height of each node.
        top, bottom: The canvas's edges.
    """

    def __init__(self, balance: Balance) -> None:
        self.amounts = _shown_amounts(balance)
        scale = _THICKEST / (_largest_hub(asdict(balance)) or 1)
        self._thick = {name: scale * self.amounts.get(name, 0) for name in BANDS}
        self.bands: list[Band] = []
        self.labels: list[Label] = []
        self.bars: list[tuple[float, float, float, float]] = []
        self._lay_out(balance.inside_others)
        self.top = min(self._heights(), default=0) - _LINE
        self.bottom = max(self._heights(), default=0) + _LINE

    def _lay_out(self, inside_others: float) -> None:
        """Each hub stands below what has left the loop before it."""
        thick = self._thick
        sources = self._present("virgin", "purchased", "stock_before")
        made = self._hub("Making and delivery", _MAKING, 0, "stock_after", "delivered")
        self._sources(sources)
        below = self._ends(self._present("stock_after"), _MAKING, 0, 0)

        top = below + 2 * _LINE if below else 0
        served = self._hub("Customers", _CUSTOMERS, top, "delivered", "from_earlier")
        self._trunk("delivered", (_MAKING, thick["stock_after"]), (_CUSTOMERS, top))
        self._inlet("from_earlier", (_CUSTOMERS, top + thick["delivered"]), made)
        below = self._ends(self._present("not_returned", "in_use"), _CUSTOMERS, top, top)

        ends = self._present("passed_on", "lost", "discarded")
        leaving = sum(thick[name] for name in ends)
        rise = max(self._room(ends) - _GAP - leaving, 0)  # to stay clear of what is recovered
        top = below + max(rise, 2 * _LINE) if below > top else top + rise
        self._hub("Recyclers", _RECYCLERS, top, "returned", "beyond_bom")
        self._trunk("returned", (_CUSTOMERS, served - thick["returned"]), (_RECYCLERS, top))
        self._inlet("beyond_bom", (_RECYCLERS, top + thick["returned"]), served)
        self._ends(ends, _RECYCLERS, top, top - rise)
        if "recovered" in self.amounts:
            self._way_back(top + leaving, made - thick["recovered"], inside_others)

    def _present(self, *names: str) -> list[str]:
        return [name for name in names if name in self.amounts]

    def _room(self, names: Sequence[str]) -> float:
        """The height that these bands and their labels take at an edge."""
        return sum(max(self._thick[name], 2 * _LINE) + _GAP for name in names)

    def _heights(self) -> list[float]:
        corners = [step[-1][1] for band in self.bands for step in band.outline]
        return corners + [label.y for label in self.labels]

    def _hub(self, title: str, x: float, top: float, *through: str) -> float:
        """Draw a hub, and return the y of its bottom."""
        height = sum(self._thick[name] for name in through)
        if height:
            self.bars.append((x, top, _BAR, height))
            self.labels.append(Label(title, x + _BAR / 2, top - 0.7 * _LINE, "middle", bold=True))
        return top + height

    def _sources(self, names: Sequence[str]) -> None:
        """Draw the sources at the left edge, above the band that brings recovered parts in."""
        y, slot = 0.0, sum(self._thick[name] for name in names) - self._room(names) + _GAP
        for name in names:
            top = self._edge(name, _LEFT, slot, _LEFT - 5, "end")
            self._band(name, (_LEFT + _BAR, top), (_MAKING, y))
            y, slot = y + self._thick[name], slot + self._room([name])

    def _ends(self, names: Sequence[str], x: float, y: float, slot: float) -> float:
        """Draw bands from a hub to the right edge. Returns how far down that edge is then taken."""
        for name in names:
            top = self._edge(name, _RIGHT, slot, _RIGHT + _BAR + 5, "start")
            self._band(name, (x + _BAR, y), (_RIGHT, top))
            y, slot = y + self._thick[name], slot + self._room([name])
        return slot

    def _edge(self, name: str, x: float, slot: float, label_x: float, anchor: str) -> float:
        """A node and its label in the middle of their slot. Returns the node's top."""
        middle, thick = slot + (self._room([name]) - _GAP) / 2, self._thick[name]
        self.bars.append((x, middle - thick / 2, _BAR, thick))
        self._label(name, label_x, middle, anchor)
        return middle - thick / 2

    def _trunk(self, name: str, start: Point, end: Point) -> None:
        if name in self.amounts:
            self._band(name, (start[0] + _BAR, start[1]), end)
            middle = (start[1] + end[1] + self._thick[name]) / 2
            self._label(name, (start[0] + _BAR + end[0]) / 2, middle, "middle")

    def _inlet(self, name: str, end: Point, clear_of: float) -> None:
        """Draw a band that enters a hub from below the trunk."""
        if name in self.amounts:
            x, top, thick = end[0] - 90, max(end[1], clear_of) + 1.5 * _LINE, self._thick[name]
            self.bars.append((x, top, _BAR, thick))
            self._band(name, (x + _BAR, top), end)
            self._label(name, x + _BAR / 2, top + thick + 1.3 * _LINE, "middle")

    def _label(self, name: str, x: float, middle: float, anchor: str) -> None:
        self.labels.append(Label(BANDS[name][0], x, middle - _LINE / 2, anchor))
        self.labels.append(Label(compact(self.amounts[name]), x, middle + _LINE / 2, anchor))

    def _band(self, name: str, start: Point, end: Point) -> None:
        """Draw a band between two points, which are its upper corners."""
        (x0, y0), (x1, y1), thick = start, end, self._thick[name]
        x = (x0 + x1) / 2
        upper = (x, y0), (x, y1), end
        lower = (x, y1 + thick), (x, y0 + thick), (x0, y0 + thick)
        self._add(name, [(start,), upper, ((x1, y1 + thick),), lower])

    def _add(self, name: str, outline: list[Step]) -> None:
        title, colour = BANDS[name]
        self.bands.append(Band(name, f"{title}: {compact(self.amounts[name])}", colour, outline))

    def _way_back(self, leaves: float, arrives: float, inside_others: float) -> None:
        """Draw the lowest band, from recyclers to making. The heights are of its upper edge."""
        thick, right = self._thick["recovered"], _RECYCLERS + _BAR
        floor = max(self._heights()) + 2 * _BEND

        def side(out: float) -> list[Point]:
            """Ends and corners, at this distance from the inner side of the band."""
            east, west, south = right + _BEND + out, _MAKING - _BEND - out, floor + out
            start, end = leaves + thick - out, arrives + thick - out
            first, last = leaves + thick + _BEND, arrives + thick + _BEND
            return [
                *((right, start), (east, start), (east, first)),
                *((east, floor - _BEND), (east, south), (right, south)),
                *((_MAKING, south), (west, south), (west, floor - _BEND)),
                *((west, last), (west, end), (_MAKING, end)),
            ]

        points = side(thick) + side(0)[::-1]
        bends = zip(points[::3], points[1::3], points[2::3], strict=True)
        self._add("recovered", [step for bend in bends for step in _quarter_circle(*bend)])
        text = f"← Recovered {compact(self.amounts['recovered'])}"
        if inside_others > _NEGLIGIBLE * self.amounts["recovered"]:
            text += f", of which {compact(inside_others)} inside other parts"
        y = floor + thick / 2 if thick > 1.3 * _LINE else floor + thick + 0.7 * _LINE
        self.labels.append(Label(text, (_MAKING + right) / 2, y, "middle"))


def _quarter_circle(start: Point, corner: Point, end: Point) -> list[Step]:
    """A straight line to the start, and then round the corner."""
    pull = 0.5523  # with which a Bézier curve is nearest to a circle
    first, second = (
        (x + pull * (corner[0] - x), y + pull * (corner[1] - y)) for x, y in (start, end)
    )
    return [(start,), (first, second, end)]
