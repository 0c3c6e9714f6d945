"""What a page's script draws from: Plotly itself, the land, each map, and a front."""

import base64
import gzip
from functools import cache
from importlib import resources
from itertools import pairwise
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.analysis.front import Front
from scn_opt.report._amounts import axis_title, front_axes, is_maximized
from scn_opt.report._coastlines import land
from scn_opt.report._frame import HEIGHT, WIDTH, Frame
from scn_opt.report._scene import Edge, Node, Scene
from scn_opt.report._style import LAND, ROLE_COLOURS, SHORE, paler, short


@cache
def library() -> tuple[str, str]:
    """Plotly's licence notice, and its code, packed to well under half its size."""
    code = resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    notice = " ".join(code.partition(b"*/")[0].decode().replace("*", "").lstrip("/").split())
    return notice, base64.b64encode(gzip.compress(code, 4, mtime=0)).decode()


def backdrop(frame: Frame) -> dict[str, str]:
    """The land: as a path for the script, and as a small picture for a map without it."""

    def path(rings: list[Array], digits: int) -> str:
        lines = (" ".join(f"{x:g},{y:g}" for x, y in ring.round(digits).tolist()) for ring in rings)
        return "".join(f"M{line}Z" for line in lines)

    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"><path '
        f'd="{path(land(frame, 2), 0)}" fill="{LAND}" stroke="{SHORE}" stroke-width=".7"/></svg>'
    )
    shore = path(land(frame, 0.4, beyond=True), 2)
    return {"shore": shore, "picture": base64.b64encode(picture.encode()).decode()}


def map_data(scene: Scene, crowded: bool) -> dict[str, Any]:
    """A scene in few characters. A crowded one lacks the sites that say nothing."""
    ends = {id(node) for edge in scene.edges for node in (edge.origin, edge.end)}
    nodes = [n for n in scene.nodes if not crowded or n.is_telling or id(n) in ends]
    number = {id(node): at for at, node in enumerate(nodes)}
    kinds = [(word, role) for role, words in scene.words.items() for word in words]
    kind = {pair: at for at, pair in enumerate(kinds)}
    items = {name: at for at, name in enumerate(sorted({i for e in scene.edges for i in e.goods}))}

    def site(node: Node) -> list[Any]:
        state = int(node.open), node.note, node.unused if node.open else ""
        place = np.round([node.x, node.y, *node.nudge], 2).tolist()
        return [node.name, kind[node.word, node.role], *state, *place]

    def link(edge: Edge) -> list[Any]:
        goods = [[items[name], *map(_rounded, each)] for name, each in edge.goods.items()]
        pieces, between = scene.segments(edge), list[Any]()
        for (_, leaves), (returns, _) in pairwise(pieces):
            between += [leaves] if leaves == returns else [leaves, None, returns]
        via = [point and [round(at, 1) for at in point] for point in between]
        look = edge.series, edge.mode if scene.dashes else "", round(edge.weight, 3)
        return [number[id(edge.origin)], number[id(edge.end)], *look, edge.aside, via, goods]

    return {
        "size": [WIDTH, HEIGHT],
        "bounds": np.round(scene.bounds(), 2).tolist(),
        "nodes": [*map(site, nodes)],
        "links": [*map(link, scene.edges)],
        "items": list(items),
        "columns": scene.columns,
        "headings": scene.headings,
        "radius": scene.radius,
        "dashes": scene.dashes,
        "colours": list(scene.colours.items()),
        "kinds": [
            (word, role, ROLE_COLOURS[role], paler(ROLE_COLOURS[role])) for word, role in kinds
        ],
    }


def front_data(front: Front, labels: dict[int, list[str]]) -> dict[str, Any]:
    """An axis for each objective, and then for each other amount that differs."""
    names, rows = front_axes(front)
    differing = [name for name in rows[0] if len({row[name] for row in rows}) > 1]

    def axis(name: str) -> dict[str, Any]:
        higher = is_maximized(front.plans[0], name)
        return {
            "title": axis_title(front, name),
            "values": [row[name] for row in rows],
            "higher": higher,
            "best": f"{'most' if higher else 'least'} {short(name, 14)}",
        }

    return {
        "axes": [axis(name) for name in dict.fromkeys([*names, *differing])],
        "second": len(front.objectives) - 1,
        "labels": [", ".join(labels.get(n, ())) for n in range(1, len(rows) + 1)],
    }


def _rounded(quantity: float) -> float:
    return round(quantity, 2) if quantity >= 10 else float(f"{quantity:.4g}")
