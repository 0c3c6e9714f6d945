"""Small random networks of each kind, as tables that a rule's author can add to."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator

Tables = dict[str, list[dict[str, Any]]]

_SUPPLIERS, _PLANTS, _DEPOTS = ["S1", "S2"], ["P1", "P2", "P3"], ["D1", "D2"]
_CUSTOMERS, _RECYCLERS = ["C1", "C2", "C3"], ["R1", "R2"]


def _between(random: Generator, low: float, high: float) -> float:
    return round(float(random.uniform(low, high)), 2)


def _sites(random: Generator, role: str, names: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "site": name,
            "role": role,
            "fixed_cost": _between(random, 50, 400),
            "capacity": _between(random, 90, 200) * (2 if role == "supplier" else 1),
        }
        for name in names
    ]


def _operations(random: Generator, sites: list[str], item: str) -> list[dict[str, Any]]:
    return [
        {"site": site, "item": item, "processing_cost": _between(random, 1, 5)} for site in sites
    ]


def _lanes(
    random: Generator, sources: list[str], targets: list[str], legs: int = 1
) -> list[dict[str, Any]]:
    return [
        {
            "from": source,
            "to": target,
            "transport_cost": _between(random, 1, 4) * legs,
            "carbon_cost": _between(random, 0, 2),
            "km": round(_between(random, 50, 900)),
        }
        for source, target in product(sources, targets)
    ]


def _plain(random: Generator) -> Tables:
    """Suppliers of a part, plants that make a product of two, depots and customers."""
    return {
        "sites": _sites(random, "supplier", _SUPPLIERS)
        + _sites(random, "manufacturer", _PLANTS)
        + _sites(random, "depot", _DEPOTS)
        + [{"site": name, "role": "customer"} for name in _CUSTOMERS],
        "items": [{"item": "part", "kind": "part"}, {"item": "product", "kind": "product"}],
        "bom": [{"product": "product", "part": "part", "quantity": 2}],
        "operations": _operations(random, _SUPPLIERS, "part")
        + _operations(random, _PLANTS + _DEPOTS, "product"),
        "lanes": _lanes(random, _SUPPLIERS, _PLANTS)
        + _lanes(random, _PLANTS, _CUSTOMERS, legs=3)  # dear, so that depots can pay
        + _lanes(random, _PLANTS, _DEPOTS)
        + _lanes(random, _DEPOTS, _CUSTOMERS),
        "demand": [
            {"customer": name, "item": "product", "quantity": _between(random, 20, 45)}
            for name in _CUSTOMERS
        ],
    }


def _closed_loop(random: Generator) -> Tables:
    tables = _plain(random)
    tables["sites"] += _sites(random, "recycler", _RECYCLERS)
    tables["items"].append({"item": "return", "kind": "return"})
    tables["operations"] += _operations(random, _RECYCLERS, "return")
    tables["lanes"] += _lanes(random, _CUSTOMERS, _RECYCLERS) + _lanes(
        random, _RECYCLERS, _SUPPLIERS
    )
    for row in tables["demand"]:
        row |= {"return_item": "return", "return_rate": _between(random, 0.1, 0.5)}
    return tables


def _varying(random: Generator, axis: str, names: list[str]) -> Tables:
    """A plain network whose demand differs by period or by scenario."""
    tables = _plain(random)
    tables[f"{axis}s"] = [{axis: name} for name in names]
    tables["demand"] = [
        row | {axis: name, "quantity": _between(random, 10, 55)}
        for name, row in product(names, tables["demand"])
    ]
    return tables


def _periods(random: Generator) -> Tables:
    tables = _varying(random, "period", ["1", "2"])
    for row, weight in zip(tables["periods"], (1, 0.9), strict=True):
        row["weight"] = weight
    for row in tables["operations"]:
        if row["item"] == "product":
            row["holding_cost"] = _between(random, 0.1, 1)
    return tables


def _scenarios(random: Generator) -> Tables:
    tables = _varying(random, "scenario", ["low", "high"])
    for row, probability in zip(tables["scenarios"], (0.7, 0.3), strict=True):
        row["probability"] = probability
    return tables


def _recourse(random: Generator) -> Tables:
    settings = {"recourse": "yes", "omega": 0.2, "gamma_demand": 1, "gamma_outage": 1}
    tables = _plain(random)
    tables["settings"] = [{"setting": name, "value": value} for name, value in settings.items()]
    for row in tables["sites"]:
        row["can_fail"] = "yes" if row["site"] in _DEPOTS else "no"
    return tables


KINDS: dict[str, Callable[[Generator], Tables]] = {
    "plain": _plain,
    "closed loop": _closed_loop,
    "periods": _periods,
    "scenarios": _scenarios,
    "recourse": _recourse,
}


def random_tables(kind: str, seed: int) -> tuple[Tables, Generator]:
    """A network's tables, and the generator that drew them, to draw more."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    return KINDS[kind](random), random
