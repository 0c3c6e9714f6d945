"""Public facility location benchmarks as networks."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import PathLike, decode, read_unpacked, unpacked_name
from scn_opt.network._network import Network

FORMATS = ("orlib", "sscflp", "tscflp")
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", re.ASCII)


def read_benchmark(path: PathLike, format: str, *, capacity: float | None = None) -> Network:
    """Read a benchmark file. Warehouses and plants become suppliers.

    Args:
        path: A text file, which is compressed if its name ends in `.xz`.
        format: `orlib` for the OR-Library's capacitated warehouse location files, `sscflp` for
            single-source capacitated facility location, or `tscflp` for two-stage capacitated
            facility location, with one product or several.
        capacity: The number that stands for the word `capacity` in the largest `orlib` files.
    """
    if format not in FORMATS:
        raise InputError(f"Unknown format {format!r}. {did_you_mean(format, FORMATS)}")
    file = Path(path)
    numbers = _numbers(file, capacity)
    tables = {"orlib": _orlib, "sscflp": _sscflp, "tscflp": _tscflp}[format](numbers, file)
    return Network(**tables, name=unpacked_name(file).stem)


def _numbers(path: Path, capacity: float | None) -> Array:
    content, _ = decode(read_unpacked(path), str(path), None)
    numbers = []
    for row, line in enumerate(content.rstrip("\x1a").splitlines(), 1):
        for word in line.split():
            if _NUMBER.fullmatch(word):
                numbers.append(float(word))
            elif word.lower() != "capacity":
                raise InputError(f"{path}, line {row}: {word[:30]!r} is not a number of 0 or more.")
            elif capacity is None:
                raise InputError(f"{path}, line {row}: the capacity is open. Give --capacity.")
            else:
                numbers.append(number("capacity", capacity, 0))
    return np.array(numbers)


def _sizes(numbers: Array, count: int) -> list[int]:
    """The leading counts, or zeros if they are none."""
    head = numbers[:count]
    sound = len(head) == count and (head >= 1).all() and (head % 1 == 0).all()
    return [int(size) for size in head] if sound else [0] * count


def _orlib(numbers: Array, path: Path) -> dict[str, Any]:
    m, n = _one_stage_sizes(numbers, f"{path} is not an orlib file")
    warehouses = numbers[2 : 2 + 2 * m].reshape(m, 2)
    customers = numbers[2 + 2 * m :].reshape(n, m + 1)
    return _one_stage(warehouses, customers[:, :1], customers[:, 1:])


def _sscflp(numbers: Array, path: Path) -> dict[str, Any]:
    m, n = _one_stage_sizes(numbers, f"{path} is not an sscflp file")
    warehouses, demand, costs = np.split(numbers[2:], [2 * m, 2 * m + n])
    tables = _one_stage(warehouses.reshape(2, m).T, demand[:, None], costs.reshape(n, m))
    for site in tables["sites"][m:]:
        site["single_source"] = "yes"
    return tables


def _one_stage_sizes(numbers: Array, refusal: str) -> tuple[int, int]:
    """How many warehouses and customers there are."""
    m, n = _sizes(numbers, 2)
    if not m or len(numbers) != (expected := 2 + 2 * m + n * (m + 1)):
        detail = f"{m} warehouses and {n} customers need {expected:,}" if m else "no counts lead"
        raise InputError(f"{refusal}: it has {len(numbers):,} numbers; {detail}.")
    return m, n


def _one_stage(warehouses: Array, demand: Array, costs: Array) -> dict[str, Any]:
    """Each cost is for a customer's whole demand."""
    unit_costs = costs / np.where(demand > 0, demand, 1)
    return _tables([("warehouse", "supplier", warehouses, unit_costs.T[None])], demand)


def _tscflp(numbers: Array, path: Path) -> dict[str, Any]:
    needed = []
    for head in 3, 4:
        i, j, k, products = [*_sizes(numbers, head), 1][:4]
        shapes = [(k, products), (i, products + 1), (products, i, j)]
        shapes += [(j, products + 1), (products, j, k)]
        ends = np.cumsum([head, *(np.prod(shape, dtype=float) for shape in shapes)])
        if i and ends[-1] == len(numbers):
            parts = np.split(numbers, ends[:-1].astype(int))[1:]
            demand, plants, first, depots, second = map(np.reshape, parts, shapes)
            stages = [("plant", "supplier", plants, first), ("depot", "depot", depots, second)]
            return _tables(stages, demand)
        needed.append(f"{ends[-1]:,.0f}")
    raise InputError(
        f"{path} is not a tscflp file: it has {len(numbers):,} numbers, and its leading counts "
        f"need {needed[0]} for one product or {needed[1]} for several."
    )


def _tables(stages: list[Any], demand: Array) -> dict[str, Any]:
    """A stage is a name, a role, rows of capacities and fixed cost, and costs to the next."""
    count = demand.shape[1]
    items = ["product"] if count == 1 else [f"product-{i + 1}" for i in range(count)]
    layers = [[f"{name}-{i + 1}" for i in range(len(rows))] for name, _, rows, _ in stages]
    customers = [f"customer-{i + 1}" for i in range(len(demand))]
    sites, operations = [], []
    lanes: dict[str, Any] = {"from": [], "to": [], "item": []}
    for (_, role, rows, _), origins, ends in zip(
        stages, layers, [*layers[1:], customers], strict=True
    ):
        for site, (*capacities, fixed_cost) in zip(origins, rows.tolist(), strict=True):
            sites.append({"site": site, "role": role, "fixed_cost": fixed_cost})
            for item, capacity in zip(items, capacities, strict=True):
                operations.append({"site": site, "item": item, "capacity": capacity})
        for item in items:
            lanes["from"] += [origin for origin in origins for _ in ends]
            lanes["to"] += ends * len(origins)
            lanes["item"] += [item] * (len(origins) * len(ends))
    return {
        "sites": sites + [{"site": name, "role": "customer"} for name in customers],
        "items": [{"item": item, "kind": "product"} for item in items],
        "operations": operations,
        "lanes": lanes | {"transport_cost": np.concatenate([s[3].ravel() for s in stages])},
        "demand": [
            {"customer": name, "item": item, "quantity": quantity}
            for name, row in zip(customers, demand.tolist(), strict=True)
            for item, quantity in zip(items, row, strict=True)
        ],
    }
