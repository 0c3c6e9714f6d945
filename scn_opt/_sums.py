"""Sums that do not depend on the version of Python."""

from collections.abc import Iterable


def sum_in_order(numbers: Iterable[float]) -> float:
    """Add from left to right, for a figure that is stored and later worked out again.

    The built-in `sum` does so up to Python 3.11. From 3.12 it corrects for rounding, which can
    change the last digit.
    """
    total = 0.0
    for number in numbers:
        total += number
    return total
