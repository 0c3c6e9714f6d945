"""Any function of plans as an objective or a constraint."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.expressions import Expression
from scn_opt.io import keyword
from scn_opt.plugins._faults import blamed
from scn_opt.plugins._model import Plans


@dataclass(frozen=True)
class Objective:
    """Any function of plans, as an objective. Its name works wherever a measure's does.

    It is searched by metaheuristics, so there is no bound. With scenarios it is an expectation.

    Args:
        name: What objectives, caps and results call it.
        function: Takes a population of plans, and returns one number for each plan.
        better: `lower` or `higher`.
    """

    name: str
    function: Callable[[Plans], Any]
    better: Literal["lower", "higher"] = "lower"

    def __post_init__(self) -> None:
        _require_function("an Objective", self.name, self.function)
        object.__setattr__(self, "name", measure_name(self.name))
        require_direction(self.better)

    def __call__(self, plans: Plans) -> Array:
        """Its value for each plan."""
        with blamed(self, self.function):
            values = _numbers(self.function(plans), plans)
            if values.shape[1] != 1:
                raise InputError(
                    f"It must return one number for each plan, but returned {values.shape[1]}. "
                    "With periods, .sum() has one for each period: add .sum(over='period')."
                )
            return values[:, 0]


@dataclass(frozen=True)
class Constraint:
    """Any function of plans, as a constraint. A plan keeps it where the function is 0 or less.

    With scenarios it holds in each.

    Args:
        name: What messages call it.
        function: Takes a population of plans, and returns one number for each plan, or a row of
            numbers that must all be 0 or less.
    """

    name: str
    function: Callable[[Plans], Any]

    def __post_init__(self) -> None:
        _require_function("a Constraint", self.name, self.function)

    def __call__(self, plans: Plans) -> Array:
        """For each plan, the highest of its numbers."""
        with blamed(self, self.function):
            values = _numbers(self.function(plans), plans)
            return values.max(axis=1) if values.shape[1] else np.zeros(len(plans))


def measure_name(name: Any) -> str:
    """The name of a measure or an objective, as options such as `--cap a=1` can hold it."""
    if not isinstance(name, str) or not re.fullmatch(r"[\w.]+", keyword(name)):
        raise InputError(f"The name {name!r} may have only letters, digits and spaces.")
    return keyword(name)


def require_direction(better: Any) -> None:
    """Refuse all but `lower` and `higher`."""
    if better not in ("lower", "higher"):
        raise InputError(f"better must be 'lower' or 'higher', not {better!r}.")


def _require_function(kind: str, name: Any, function: Any) -> None:
    if not (isinstance(name, str) and name.strip() and callable(function)):
        raise InputError(f"Give {kind} a name and then a function, not {name!r} and {function!r}.")


def _numbers(result: Any, plans: Plans) -> Array:
    """What a function has returned, with a row for each plan."""
    if result is None:
        raise InputError("It has returned nothing.")
    values = np.asarray(result.values if isinstance(result, Expression) else result)
    if values.dtype.kind not in "iuf":
        raise InputError(f"It must return numbers, but returned values of type {values.dtype}.")
    if values.ndim not in (1, 2) or len(values) != len(plans):
        raise InputError(
            f"It must return a number for each plan, the shape ({len(plans)},), but returned the "
            f"shape {values.shape}. It is given a whole population: reduce along axis=1."
        )
    if not np.isfinite(values).all():
        raise InputError(f"It has returned {'NaN' if np.isnan(values).any() else 'infinity'}.")
    return values.astype(float).reshape(len(plans), -1 if values.size else 0)
