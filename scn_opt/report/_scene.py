"""Where a network's sites, flows and labels go on a canvas. Pages and figures both draw this."""

import math
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import cycle, pairwise, product

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import ROLES
from scn_opt.network import Network, lanes_of, modes_of, plural, role_words, tables_of
from scn_opt.plan import NO_MODE
from scn_opt.report._frame import HEIGHT, MARGIN, WIDTH, frame_of
from scn_opt.report._periods import period_names
from scn_opt.report._style import MODE_DASHES, short
from scn_opt.report._traffic import Goods, Link, Traffic

_MOST_LABELS = 70
_LETTER = 6.6, 13  # a Latin letter's width and height

Point = tuple[float, float]


@dataclass
class Node:
    """A site. `side` is where its label stands: 1 right, -1 left, 0 for none.

    `drop` is how far below the site the label stands. `nudge` is how far the site has been moved
    to be seen beside others. `word` is its role as the user typed it. `unused` is `idle` or
    `reserve` if it is open and handles no goods.
    """

    name: str
    role: str
    word: str
    open: bool
    x: float
    y: float
    side: int = 0
    drop: int = 0
    note: str = ""
    unused: str = ""
    nudge: Point = 0, 0

    @property
    def label(self) -> str:
        """The site's name, cut to fit, and its state."""
        return f"{short(self.name)} ({self.state})" if self.state else short(self.name)

    @property
    def state(self) -> str:
        """Any note on the site, and whether it is open but unused."""
        return ", ".join(filter(None, [self.note, self.unused if self.open else ""]))

    @property
    def is_telling(self) -> bool:
        """Whether even a crowded map shows this site."""
        return (self.open and self.role != "customer") or bool(self.note)


@dataclass
class Edge:
    """All that moves of one series and by one mode between two sites.

    Attributes:
        weight: From 0 to 1 within its kind of item.
        aside: How far it is drawn from the straight line, to be seen beside others.
    """

    origin: Node
    end: Node
    series: str
    weight: float
    mode: str
    goods: Goods
    aside: float = 0


class Scene:
    """The sites and flows of one period: on coordinates if every site has them, else in layers.

    The frame and the layers go by all periods, so that they stay put from one to the next.

    Attributes:
        headings: The layers' names and positions. A map has none.
        radius: The size of a site's mark.
        left_out: How many of the smallest flows are not among the edges.
        dashes: The dashes of each mode that is drawn. It is empty if the network has no modes.
        frame: That of a map. Layers have none.
        words: For each role, the user's words for it.
    """

    def __init__(
        self, network: Network, traffic: Traffic, period: str | None, max_edges: int = 2000
    ) -> None:
        sites, opened = tables_of(network)["sites"], traffic.opened[period]
        now = sites["period"] == (period_names(None, network).index(period) if period else 0)
        words = role_words(sites)
        self.nodes = [
            Node(name, ROLES[role], words[name], name in opened or ROLES[role] == "customer", 0, 0)
            for name, role in zip(sites["site"][now], sites["role"][now], strict=True)
        ]
        for node in self.nodes:
            node.note = traffic.notes.get(period, {}).get(node.name, "")
            node.unused = traffic.unused.get(period, {}).get(node.name, "")
        self.words = {
            role: list(dict.fromkeys(node.word for node in self.nodes if node.role == role))
            for role in ROLES
        }
        self.colours, self.columns, self._goods = (
            traffic.colours,
            traffic.columns,
            traffic.goods[period],
        )
        self.edges = self._heaviest(traffic.weights[period], max_edges)
        self.left_out = len(traffic.weights[period]) - len(self.edges)
        self.radius = float(np.clip(55 / math.sqrt(len(self.nodes)), 1.8, 6))
        self.dashes = _dashes(network, {edge.mode for edge in self.edges})
        self._set_edges_apart()
        self.headings: list[tuple[str, float]] = []
        self.frame = frame_of(network)
        self.is_world = bool(self.frame and self.frame.is_world)
        if self.frame:
            self._map(self.frame.points(self.frame.places[now]))
        else:
            self._layers(self._heaviest(traffic.peaks, max_edges))
        # Over periods, the names tell what opens: they may also stand above or below their sites.
        self._label((0, -_LETTER[1], _LETTER[1]) if period else (0,))

    def _heaviest(self, weights: dict[Link, float], max_edges: int) -> list[Edge]:
        named = {node.name: node for node in self.nodes}
        links = sorted(weights.items(), key=lambda pair: -pair[1])[:max_edges]
        return [
            Edge(
                named[a], named[b], series, weight, mode, self._goods.get((a, b, series, mode), {})
            )
            for (a, b, series, mode), weight in links
        ]

    def _set_edges_apart(self) -> None:
        between = defaultdict(list)
        for edge in self.edges:
            between[edge.origin.name, edge.end.name].append(edge)
        for edges in between.values():
            for place, edge in enumerate(edges):
                edge.aside = (place - (len(edges) - 1) / 2) * (self.radius + 2)

    def _map(self, points: Array) -> None:
        seen: Counter[tuple[int, int]] = Counter()
        for node, (x, y) in zip(self.nodes, points.tolist(), strict=True):
            earlier = seen[spot := (round(x / self.radius), round(y / self.radius))]
            seen[spot] += 1
            away = 2.1 * self.radius * math.sqrt(earlier)  # sites in one city spiral outward
            node.nudge = away * math.sin(2.4 * earlier), away * math.cos(2.4 * earlier)
            node.x, node.y = x + node.nudge[0], y + node.nudge[1]

    def segments(self, edge: Edge) -> list[tuple[Point, Point]]:
        """An edge's line, the short way round: in two pieces if that leads over the map's side."""
        across, down = edge.end.x - edge.origin.x, edge.end.y - edge.origin.y
        shift = edge.aside / (math.hypot(across, down) or 1)
        start, end = ((n.x - shift * down, n.y + shift * across) for n in (edge.origin, edge.end))
        (x0, y0), (x1, y1) = start, end
        if self.headings and edge.origin.role == edge.end.role == "manufacturer":
            return _bow(start, end)
        if not self.is_world or abs(x1 - x0) <= WIDTH / 2:
            return [(start, end)]
        leaves, returns = (WIDTH, 0) if x0 > x1 else (0, WIDTH)
        before, after = abs(leaves - x0), abs(x1 - returns)
        y = y0 + (y1 - y0) * before / (before + after or 1)
        return [(start, (leaves, y)), ((returns, y), end)]

    @property
    def wraps(self) -> bool:
        """Whether any edge leads over the map's side."""
        return self.is_world and any(len(self.segments(edge)) > 1 for edge in self.edges)

    def bounds(self) -> list[float]:
        """The left, top, right and bottom of what a narrow screen must show, in all periods."""
        if self.frame is None:
            return [self.headings[0][1], 0, self.headings[-1][1], HEIGHT]
        points = self.frame.points(self.frame.places)
        left, top = points.min(axis=0).tolist()
        right, bottom = points.max(axis=0).tolist()
        return [0, top, WIDTH, bottom] if self.is_world else [left, top, right, bottom]

    def strokes(self) -> dict[tuple[str, str, float], str]:
        """The edges as few SVG paths, by series, mode and width."""
        paths: defaultdict[tuple[str, str, float], str] = defaultdict(str)
        for edge in self.edges:
            width = round(1 + 2 * self.radius * edge.weight) / 2
            for (x0, y0), (x1, y1) in self.segments(edge):
                paths[edge.series, edge.mode, width] += f"M{x0:.0f} {y0:.0f}L{x1:.0f} {y1:.0f}"
        return paths

    def _layers(self, ever: list[Edge]) -> None:
        layers = [
            (", ".join(map(plural, words)), [node for node in self.nodes if node.role == role])
            for role, words in self.words.items()
            if words
        ]
        back: dict[str, Node] = {}  # where recyclers send to stands twice, so no flow runs backward
        for edge in *ever, *self.edges:
            if edge.origin.role == "recycler":
                edge.end = back.setdefault(edge.end.name, replace(edge.end))
        self.nodes += back.values()
        if back:
            layers.append(("sent back to", list(back.values())))
        columns = np.linspace(MARGIN[0] + 20, WIDTH - MARGIN[0] - 20, len(layers)).tolist()
        self.headings = [(name, x) for (name, _), x in zip(layers, columns, strict=True)]
        source = {id(edge.end): edge.origin for edge in reversed(ever)}  # the largest
        for x, (_, nodes) in zip(columns, layers, strict=True):
            if len(nodes) > 25:  # beside its main source, with the closed ones spread between
                for place, node in enumerate(nodes):
                    node.y = HEIGHT * (place + 0.5) / len(nodes)
                nodes.sort(key=lambda node: source.get(id(node), node).y)
            for place, node in enumerate(nodes):
                node.x, node.y = x, MARGIN[1] + (HEIGHT - 45) * (place + 0.5) / len(nodes)

    def _label(self, drops: tuple[int, ...]) -> None:
        """Name the open facilities, then the customers, wherever there is room."""
        shown = [node for node in self.nodes if node.open or node.note]
        shown.sort(key=lambda node: not node.note)
        if len(shown) > _MOST_LABELS:
            shown = [node for node in shown if node.is_telling][:_MOST_LABELS]
        r = self.radius
        taken = [(node.x - r, node.x + r, node.y) for node in shown]
        for node in sorted(shown, key=lambda node: node.role == "customer"):
            wide = sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in node.label)
            sides = (-1, 1) if self.headings and node.x < WIDTH / 5 else (1, -1)
            for drop, side in product(drops, sides):
                near, at = node.x + side * (r + 3), node.y + drop
                start = node.x - side * r if drop else near  # or it seems another site's name
                left, right = sorted((start, near + side * wide * _LETTER[0]))
                clear = all(
                    abs(y - at) >= _LETTER[1] - 1e-9 or b < left or a > right for a, b, y in taken
                )
                if clear and left >= 0 and right <= WIDTH:
                    node.side, node.drop = side, drop
                    taken.append((left, right, at))
                    break


def _bow(start: Point, end: Point) -> list[tuple[Point, Point]]:
    """A curve between two sites of one layer, which passes by those between them."""
    along = np.linspace(0, 1, 11)[:, None]
    out = min(20 + abs(end[1] - start[1]) / 8, 60)
    points = (1 - along) * start + along * end - 4 * along * (1 - along) * [out, 0]
    return list(pairwise((x, y) for x, y in points.tolist()))


def _dashes(network: Network, drawn: set[str]) -> dict[str, tuple[float, ...]]:
    """Dashes go by the network's modes, so that a mode looks the same in every plan."""
    modes = modes_of(network)
    if len(modes) == 1:
        return {}
    has_blank = (lanes_of(network)["mode"] == 0).any()
    names = (NO_MODE, *modes[1:]) if has_blank else modes[1:]
    return {name: dashes for name, dashes in zip(names, cycle(MODE_DASHES)) if name in drawn}
