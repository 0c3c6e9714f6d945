"""The paper's network, drawn from the ranges of its Tables 10 and 11."""

from itertools import product
from typing import Any

import numpy as np

from scn_opt._checks import whole_number
from scn_opt._errors import InputError
from scn_opt.network._network import Network

# Table 11: suppliers, standard and personalizing manufacturers, the ordinary, advanced and
# standard customers, and recyclers.
_LETTERS = "EFGLMHR"
_SCALES = {1: (3, 5, 5, 1, 3, 3, 3), 2: (5, 7, 7, 1, 5, 5, 5), 3: (10, 14, 14, 1, 10, 10, 10)}
_ROLES = ("supplier", *["manufacturer"] * 2, *["customer"] * 3, "recycler")
# Each product's part, makers and customers.
_PRODUCTS = {
    "standard": ("standard-part", "F", "H"),
    "ordinary": ("personalized-part", "G", "L"),
    "advanced": ("personalized-part", "G", "M"),
}
# The paper gives no quantities. This demand brings the total cost near its size, and each supplier
# holds enough for a whole part even at the widest deviation that it studies, 20% on both sides.
_TOTAL_DEMAND = 1200
_SUPPLY_OVER_DEMAND = (1.6, 2.0)


def paper_network(scale: int = 1, seed: int = 1, *, one_site: bool = True) -> Network:
    """The network of Dong and Zhang (2025), with Γ = 10 and ω = 5%.

    Args:
        scale: 1, 2 or 3, as in the paper's Table 11.
        seed: The seed from which costs and quantities are drawn.
        one_site: Whether each item has one open operation only (eq. 18-21).
    """
    if scale not in _SCALES:
        raise InputError(f"scale must be 1, 2 or 3, not {scale!r}.")
    # RandomState, because its stream is frozen: a built-in network must never change.
    random = np.random.RandomState(whole_number("seed", seed, 0) % 2**32)

    def draw(low: float, high: float) -> float:
        return round(random.uniform(low, high), 4)

    group = {
        letter: [f"{letter}{i + 1}" for i in range(count)]
        for letter, count in zip(_LETTERS, _SCALES[scale], strict=True)
    }
    operations: list[dict[str, Any]] = []
    lanes: list[dict[str, Any]] = []

    def stage(item: str, senders: str, receivers: str, volume: float | None = None) -> None:
        for origin, end in product(group[senders], group[receivers]):
            costs = {"transport_cost": draw(1, 2), "carbon_cost": draw(0.15, 0.2)}
            lanes.append({"from": origin, "to": end, "item": item} | costs)
        for site in group[senders] if senders in "EFGR" else []:
            costs = {"processing_cost": draw(2, 3), "operating_cost": draw(1, 2)}
            capacity = volume and round(volume * draw(*_SUPPLY_OVER_DEMAND))
            operations.append({"site": site, "item": item, "capacity": capacity} | costs)

    demand: list[dict[str, Any]] = [
        {"customer": customer, "item": item, "quantity": draw(0.8, 1.2)}
        | {"return_item": f"used-{item}", "return_rate": draw(0.3, 0.45)}
        for item, (_, _, customers) in _PRODUCTS.items()
        for customer in group[customers]
    ]
    factor = _TOTAL_DEMAND / sum(row["quantity"] for row in demand)
    for row in demand:
        row["quantity"] = round(row["quantity"] * factor)
    kinds = {}
    for part, makers in {part: makers for part, makers, _ in _PRODUCTS.values()}.items():
        volume = sum(row["quantity"] for row in demand if _PRODUCTS[row["item"]][0] == part)
        stage(part, "E", makers, volume)
        kinds[part] = "part"
    for item, (_, makers, customers) in _PRODUCTS.items():
        stage(item, makers, customers)
        stage(f"used-{item}", customers, "R")
        stage(f"used-{item}", "R", "E")
        kinds |= {item: "product", f"used-{item}": "return"}
    return Network(
        sites=[
            {"site": site, "role": role}
            for sites, role in zip(group.values(), _ROLES, strict=True)
            for site in sites
        ],
        items=[
            {"item": item, "kind": kind, "personalized": "standard" not in item}
            | {"max_sites": 1 if one_site else None}
            for item, kind in kinds.items()
        ],
        operations=operations,
        bom=[{"product": item, "part": part} for item, (part, _, _) in _PRODUCTS.items()],
        lanes=lanes,
        demand=demand,
        settings={"gamma_supply": 10, "gamma_demand": 10, "omega": 0.05},
        name=f"paper-{scale}" if one_site else f"paper-{scale}-free",
    )
