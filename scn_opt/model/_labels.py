"""What a program's columns and rows are about, in the user's names."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._structure import Structure
from scn_opt.network._network import lanes_of, modes_of

SUBJECT = ("site", "to", "item", "mode", "name", "period")
DEMAND = "demand"  # the one shift that is not a limit's


class Label(NamedTuple):
    """The name of some columns, rows or limits, and what each is about.

    Attributes:
        of: `providers`, `needs`, `arcs` or a table. If it is empty, they are only numbered.
        at: The number of each one's subject there.
        words: A further word or None for each, or one for all.
    """

    name: str
    of: str = ""
    at: Any = ()
    words: Any = None

    def take(self, chosen: Any) -> "Label":
        """The label of some of them."""
        each = self.words is not None and not isinstance(self.words, str)
        return self._replace(
            at=np.asarray(self.at)[chosen] if self.of else (),
            words=np.array(self.words, object)[chosen] if each else self.words,
        )


@dataclass(frozen=True)
class Shift:
    """How the sides of rows move with one more unit of demand, or a limit that is eased by one.

    Attributes:
        label: The demand or the limit, for each row. Shifts with one label add up.
        amount: The limit's own size, or NaN.
        gate: The switch without which it does nothing, or the constant for always.
    """

    label: Label
    rows: Array
    by: Array
    amount: Array
    gate: Array


def subjects(graph: Structure, label: Label, count: int) -> dict[str, Array]:
    """For each key of `SUBJECT`, each one's name there, or None."""
    found: dict[str, Any] = dict.fromkeys(SUBJECT) | {"name": label.words}
    numbers = _numbers(graph, label.of, np.asarray(label.at, int)) if label.of else {}
    tables = {"site": "sites", "to": "sites", "item": "items", "group": "groups"}
    for key, table in tables.items():
        if key in numbers:
            names = np.append(graph.table(table)[table[:-1]], [None])
            found["name" if key == "group" else key] = names[numbers[key]]
            numbers.setdefault("period", graph.table(table)["period"][numbers[key]])
    if "mode" in numbers:
        found["mode"] = np.where(numbers["mode"] == "", None, numbers["mode"])
    if "period" in numbers and len(periods := graph.table("periods")):
        found["period"] = periods["period"][numbers["period"]]
    return {key: np.broadcast_to(np.array(names, object), count) for key, names in found.items()}


def _numbers(graph: Structure, of: str, at: Array) -> dict[str, Any]:
    match of:
        case "providers":
            return {"site": graph.site[at], "item": graph.item[at]}
        case "needs":
            return {"site": graph.need_site[at], "item": graph.need_item[at]}
        case "demand":
            return {"site": graph.table(of)["customer"][at], "item": graph.table(of)["item"][at]}
        case "arcs" | "lanes":
            lanes: Any = lanes_of(graph.network) if of == "arcs" else graph.table(of)
            rows = graph.arc_lane[at] if of == "arcs" else at
            mode = lanes["mode"][rows]
            return {"site": lanes["from"][rows], "to": lanes["to"][rows]} | {
                "item": lanes["item"][rows],
                "mode": np.array(modes_of(graph.network), object)[mode] if of == "arcs" else mode,
            }
    return {of[:-1]: at}
