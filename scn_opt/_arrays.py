"""Small array helpers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
Values = NDArray[np.floating[Any]]
_LEAP = 1e4  # costs beyond so large a step from the next lower one are prohibitive
_SORTED = 2000  # up to so many keys, sorting them all is the quickest way to the best


def sums(groups: Array, values: Any, size: int) -> Array:
    """The sum of the values in each of `size` numbered groups."""
    return np.bincount(groups, values, size).astype(float, copy=False)


def find(keys: Array, wanted: Array) -> Array:
    """Where each wanted value stands among the distinct keys, or -1."""
    if len(keys) == 0:
        return np.full(len(wanted), -1)
    order = np.argsort(keys, kind="stable")
    at = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[at] == wanted, at, -1)


def picked(values: Array, places: Any, otherwise: Any) -> Array:
    """The value at each place, and `otherwise` where the place is -1."""
    return np.append(values, np.array([otherwise], values.dtype))[places]


def starts(groups: Array, size: int) -> Array:
    """Where each numbered group begins once the members are sorted by group, and the end."""
    return np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=size))])


def members_of(groups: Array, chosen: Array) -> Iterator[tuple[int, Array]]:
    """Each numbered group that has chosen members, with their positions."""
    at = np.flatnonzero(chosen)
    at = at[np.argsort(groups[at], kind="stable")]
    numbers, first = np.unique(groups[at], return_index=True)
    return zip(numbers.tolist(), np.split(at, first)[1:], strict=True)


def best_of_each(groups: Array, keys: Array, count: int) -> Array:
    """The positions of the `count` lowest keys in each group."""
    order = _contenders(groups, keys, count) if len(keys) > _SORTED else np.arange(len(keys))
    order = order[np.lexsort((keys[order], groups[order]))]
    return order[np.arange(len(order)) - np.searchsorted(groups[order], groups[order]) < count]


def _contenders(groups: Array, keys: Array, count: int) -> Array:
    """The positions of each group's `count` lowest distinct keys, found without sorting."""
    rest = keys.astype(float)
    for _ in range(count):
        least = np.full(groups.max() + 1, np.inf)
        np.minimum.at(least, groups, rest)
        rest[(taken := ~(keys > least[groups]))] = np.inf
    return np.flatnonzero(taken)


def power_of_two(sizes: Any) -> Any:
    """The nearest powers of two, by which scaling loses no digit. It is 1 for 0."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))


def usual_size(costs: Array) -> float:
    """The median size of the costs that are not 0, without any prohibitive ones. Or else 1."""
    if not len(sizes := np.sort(np.abs(costs[costs != 0]))):
        return 1.0
    leaps = np.flatnonzero(sizes[1:] > _LEAP * sizes[:-1])
    return float(np.median(sizes[: leaps[-1] + 1] if len(leaps) else sizes))


def raised(values: Any, share: float) -> Any:
    """The values, each raised by this share of its size, whatever its sign."""
    return values * (1 + share * np.sign(values))
