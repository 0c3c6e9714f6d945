"""What follows from a plan, in words: distances, the cost to serve, and bottlenecks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from scn_opt._text import amount, cell, percent, table
from scn_opt._wording import label_of
from scn_opt.plan._futures import viewpoint

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan

Row = dict[str, Any]
NO_ONE = "(no one)"  # the customer of the costs that serve none
_PRINTED = 5  # bottlenecks


def average_km(distances: Sequence[Row]) -> float | None:
    """The mean length of the deliveries whose length is known, by quantity."""
    known = [row for row in distances if row["km"] is not None]
    units = math.fsum(row["quantity"] for row in known)
    return math.fsum(row["km"] * row["quantity"] for row in known) / units if units else None


def share_within(distances: Sequence[Row], km: float) -> float | None:
    """The share of all demand that is delivered from at most `km` away."""
    near = (row for row in distances if row["km"] is not None and row["km"] <= km * (1 + 1e-12))
    units = math.fsum(row["quantity"] for row in distances)
    return math.fsum(row["quantity"] for row in near) / units if units else None


def shares_within(plan: Plan) -> dict[float, float]:
    """By distance, the share of demand delivered within it: for those asked, or round ones."""
    if not (average := average_km(plan.distances)) and not plan.options.get("within"):
        return {}
    power = 10 ** math.floor(math.log10(average or 1))
    steps = [power * step for step in (0.2, 0.5, 1, 2, 5, 10, 20, 50)]
    above = next(at for at, step in enumerate(steps) if step > (average or 1))
    asked = plan.options.get("within") or steps[above - 2 : above + 2]
    shares = {float(km): share_within(plan.distances, km) for km in asked}
    return {km: share for km, share in shares.items() if share is not None}


def distance_words(plan: Plan) -> str:
    """The average delivery distance and the shares within distances, if any length is known."""
    each = [f"{percent(share)} within {amount(km)} km" for km, share in shares_within(plan).items()]
    shares = f" Of all demand, {', '.join(each)}." if each else ""
    return average_words(plan) + shares


def average_words(plan: Plan) -> str:
    """The average distance, and what it leaves out."""
    if (average := average_km(plan.distances)) is None:
        return ""
    text = f"Deliveries travel {amount(average)} km on average{viewpoint(plan)}."
    if unknown := sum(
        row["quantity"] for row in plan.distances if row["site"] and row["km"] is None
    ):
        text += f" The lanes of {amount(unknown)} units have no length, and are within no distance."
    return text


def limit_words(row: Row) -> str:
    """A bottleneck's name, as in `capacity of Lyon → Turin for pack in 2030`."""
    limit, name = str(row["limit"]), row.get("name")
    head = {"cap": f"cap on {name}", "limit": f"limit on {name}"}.get(limit, label_of(limit))
    parts = [
        ("of", " → ".join(filter(None, (row.get("site"), row.get("to"))))),
        ("at size", name if limit == "capacity" else None),
        ("by", row.get("mode")),
        ("for", row.get("item")),
        ("in", row.get("period")),
    ]
    return " ".join([head, *(f"{word} {value}" for word, value in parts if value)])


def bottleneck_rows(plan: Plan) -> list[Row]:
    """The bottlenecks for reading."""

    def tighter(row: Row) -> Any:
        return "no plan" if row["loss"] is None else cell(row["loss"])

    return [
        {"limit": limit_words(row), "amount": row["amount"], "a unit looser saves": row["saving"]}
        | {"a unit tighter costs": tighter(row) if row["one_sided"] else "the same"}
        for row in plan.bottlenecks
    ]


def bottlenecks_text(plan: Plan) -> str:
    """The part of a printed plan about its bottlenecks."""
    return table(bottleneck_rows(plan), _PRINTED) if plan.bottlenecks else ""
