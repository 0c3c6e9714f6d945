"""Comparisons of numbers or arrays. Each allows 1e-6 of its own numbers, and nan fails them all.

Nothing else in the network widens a comparison, so a small customer is seen beside a large one.
A difference, such as planned − delivered, can be no more exact than what it is taken from. That
is then given as `scale`.
"""

from typing import Any

import numpy as np

from scn_opt._arrays import Array, sums

RELATIVE = 1e-6


def over(amount: Any, limit: Any, scale: Any = 0.0) -> Any:
    """Whether the amount is above the limit."""
    return np.logical_not(amount <= limit + RELATIVE * np.maximum(np.abs(limit), scale))


def under(amount: Any, limit: Any, scale: Any = 0.0) -> Any:
    """Whether the amount is below the limit."""
    return over(limit, amount, scale)


def differ(first: Any, second: Any, scale: Any = 0.0) -> Any:
    """Whether two amounts differ by more than rounding."""
    return over(first, second, scale) | over(second, first, scale)


def side_by_side(*lists: tuple[Array, Array]) -> tuple[Array, ...]:
    """From lists of keys and amounts: the distinct keys, and then each list's sum for each key."""
    distinct = np.unique(np.concatenate([keys for keys, _ in lists]))
    totals = (sums(np.searchsorted(distinct, k), amounts, len(distinct)) for k, amounts in lists)
    return distinct, *totals


def misstated(what: str, given: float, actual: float) -> str:
    """The violation where a plan's own figure differs from the checker's."""
    return f"{what} is given as {given:.9g}, but is {actual:.9g}."
