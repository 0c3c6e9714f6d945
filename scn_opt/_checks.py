"""Checks of single arguments."""

import math
from numbers import Integral, Real
from typing import Any

from scn_opt._errors import InputError


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """The value as a finite number within [low, high], or a clear error."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    if not low <= float(value) <= high:
        span = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be {span}, not {value!r}.")
    return float(value)


def whole_number(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """The value as an integer within [low, high], or a clear error."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < low:
        raise InputError(f"{name} must be a whole number of {low} or more, not {value!r}.")
    if int(value) > high:
        raise InputError(f"{name} must be at most {high:,}, not {int(value):,}.")
    return int(value)
