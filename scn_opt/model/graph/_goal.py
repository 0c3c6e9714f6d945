"""What is minimized: a cost, their total, a measure or the LP-metric, under caps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt._errors import InputError, did_you_mean
from scn_opt._vocabulary import COSTS
from scn_opt.io import keyword
from scn_opt.model.graph._accounts import Accounts

Vector = Sequence[float] | Mapping[str, float]
MOST_OBJECTIVES = 6
LAST_DIGITS = 1e-12  # two values that differ by no more than this share count as equal


@dataclass(frozen=True, eq=False)
class Goal:
    """The p-norm of weights × (costs - origin). With p = 1 it is their plain, signed sum.

    Less is always better here: a measure of which more is better has a negative weight. Caps are
    as the user gave them, so one on such a measure is a floor.
    """

    name: str
    weights: Array
    origin: Array
    p: float = 1
    caps: Mapping[str, float] = field(default_factory=dict)
    given: Array | None = None  # an LP-metric's weights as the user gave them
    accounts: Accounts = Accounts()  # noqa: RUF009 (it is frozen)

    def value(self, costs: Array) -> Any:
        """The goal's value for the accounts' costs, or for rows of them."""
        terms = self.weights * (costs - self.origin)
        if self.p == 1:
            return terms.sum(axis=-1)
        return np.linalg.norm(np.maximum(terms, 0), self.p, axis=-1)

    def natural(self, value: float) -> float:
        """A value in the sign in which people read it."""
        return self.accounts.sign(self.name) * float(value) + 0.0

    @property
    def least(self) -> float:
        """A value below which nothing lies: that of costing nothing, unless less can be had."""
        if (self.weights < 0).any() or self.accounts.may_be_negative(self.weights):
            return -math.inf if self.p == 1 else 0.0
        return float(self.value(np.zeros_like(self.weights)))

    def cap_rows(self) -> tuple[Array, Array]:
        """The caps as weights @ costs <= limits."""
        limits = [self.accounts.sign(name) * cap for name, cap in self.caps.items()]
        return self.accounts.weights(list(self.caps)), np.array(limits, float)

    def excess(self, costs: Array) -> Array:
        """By what share each cap is exceeded (eq. 31); 0 or less where it holds."""
        if not self.caps:
            return np.zeros((*costs.shape[:-1], 0))
        weights, limits = self.cap_rows()
        return (costs @ weights.T - limits) / np.where(limits != 0, np.abs(limits), 1)

    def allows(self, costs: Array) -> Any:
        """Whether the costs, or each row of them, keep the caps but for rounding."""
        rounding = [1e-8 if cap else 0 for cap in self.caps.values()]
        return (self.excess(costs) <= rounding).all(axis=-1)

    def under(self, caps: Mapping[str, float]) -> "Goal":
        """The goal with these caps as well as its own."""
        both = dict(self.caps)
        for name, cap in caps.items():
            tighter = min if self.accounts.sign(name) > 0 else max
            both[name] = tighter(cap, both.get(name, cap))
        return replace(self, caps=both)

    def toward(self, name: str, weights: Array | None = None) -> "Goal":
        """A goal with the same caps, for one objective or for a weighted sum of the accounts."""
        weights = self.accounts.weights([name])[0] if weights is None else weights
        return Goal(name, weights, np.zeros(len(weights)), caps=self.caps, accounts=self.accounts)

    def gap(self, value: float, bound: float, base: float | None = None) -> float:
        """(value - bound) / base, or 1 for a base of 0. Mere rounding is no gap.

        Args:
            base: What the gap is a share of, if not of the value.
        """
        if value == math.inf or bound == -math.inf:
            return math.inf
        base = abs(value if base is None else base)
        rounding = self.rounding + max(1e-9 * min(base, abs(value)), LAST_DIGITS * abs(value))
        difference = value - bound
        return 0.0 if difference <= rounding else difference / (base or difference)

    @property
    def counts_sales_forgone(self) -> bool:
        """Whether its value includes the price of what is not delivered."""
        return self.name in ("total", "operating", "tail")

    @property
    def rounding(self) -> float:
        """The difference in value that means nothing. It is 0 but for the LP-metric."""
        return 1e-9 * float(np.abs(self.weights * self.origin).sum())

    def around(self, ideal: Array) -> "Goal":
        """The LP-metric with this goal's weights and p (eq. 29, 30).

        A cost whose ideal is 0 has no relative deviation. It is measured against the sum of the
        ideals instead, or against 1 if that is 0 too.
        """
        ideal = np.pad(ideal, (0, len(self.weights) - len(ideal)))
        scale = np.where(ideal != 0, np.abs(ideal), np.abs(ideal).sum() or 1)
        return replace(self, weights=self.weights / scale, origin=ideal, given=self.weights)

    @property
    def lacks_ideal(self) -> bool:
        """Whether it is an LP-metric that still needs `around`."""
        return self.name == "lp" and self.given is None

    def options(self) -> dict[str, Any]:
        """What a plan records of the goal, besides its name."""
        options: dict[str, Any] = {"caps": dict(self.caps)}
        if self.given is not None:
            options["weights"] = dict(zip(COSTS, self.given.tolist(), strict=False))
            options["ideal"] = dict(zip(COSTS, self.origin.tolist(), strict=False))
            options["p"] = self.p if self.p < math.inf else "inf"
        return options

    def _identity(self) -> dict[str, Any]:
        """What a stored study knows it by. The accounts come with the network."""
        return {name: value for name, value in vars(self).items() if name != "accounts"}


def make_goal(
    accounts: Accounts,
    objective: str,
    weights: Vector | None = None,
    p: float | None = None,
    ideal: Vector | None = None,
    caps: Mapping[str, float] | None = None,
) -> Goal:
    """Check the user's choices. Without `ideal`, an `lp` goal still needs `around`."""
    name = known_name("objective", objective, [*accounts.names, "lp"])
    nothing = np.zeros(len(accounts))
    goal = Goal(name, nothing, nothing, caps=checked_caps(accounts, caps), accounts=accounts)
    if name != "lp":
        if weights is not None or p is not None or ideal is not None:
            raise InputError(f"weights, p and ideal belong to the objective lp, not to {name}.")
        return goal.toward(name)
    shares = np.pad(checked_weights(weights, COSTS), (0, len(accounts) - len(COSTS)))
    goal = replace(goal, weights=shares, p=checked_p(p))
    if ideal is None:
        return goal
    return goal.around(checked_vector("ideal", ideal, COSTS, accounts.least("total")))


def checked_p(p: float | None) -> float:
    """The LP-metric's norm."""
    if p not in (None, 1, 2, math.inf):
        raise InputError(f"p must be 1, 2 or inf, not {p!r}.")
    return float(p or 1)


def known_name(kind: str, typed: Any, known: Sequence[str]) -> str:
    """The known name that was typed, or a clear error."""
    if (name := keyword(typed)) not in known:
        lacking = "tail needs a scenarios table. " if name == "tail" and kind != "rule" else ""
        raise InputError(f"Unknown {kind} {typed!r}. {lacking}{did_you_mean(name, known)}")
    return name


def checked_caps(accounts: Accounts, caps: Mapping[str, float] | None) -> dict[str, float]:
    """Caps by the name of a cost, the total or a measure."""
    if caps is not None and not isinstance(caps, Mapping):
        raise InputError(f"caps must be a dict such as {{'carbon': 500}}, not {caps!r}.")
    checked = {}
    for typed, cap in (caps or {}).items():
        name = known_name("cap", typed, accounts.names)
        checked[name] = number(f"The cap on {typed}", cap, accounts.least(name))
    return checked


def checked_objectives(accounts: Accounts, names: Sequence[str] | str | None) -> tuple[str, ...]:
    """The objectives of a front; by default the four costs."""
    typed = names.split(",") if isinstance(names, str) else COSTS if names is None else names
    chosen = tuple(known_name("objective", name, accounts.names) for name in typed)
    limit, word = (MOST_OBJECTIVES, "six") if len(accounts) > len(COSTS) else (len(COSTS), "four")
    if not 2 <= len(set(chosen)) == len(chosen) <= limit:
        raise InputError(
            f"A front needs two to {word} different objectives of {', '.join(accounts.names)}."
        )
    return chosen


def checked_vector(kind: str, values: Vector, names: Sequence[str], least: float = 0) -> Array:
    """A number for each name, from a list or a dict (where one left out is 0)."""
    if isinstance(values, Mapping):
        given = {known_name("objective", name, names): value for name, value in values.items()}
        values = [given.get(name, 0) for name in names]
    if np.ndim(values) != 1 or len(values) != len(names):
        raise InputError(f"{kind} needs {len(names)} numbers, for {', '.join(names)}.")
    return np.array([number(f"Each of {kind}", value, least) for value in values])


def checked_weights(weights: Vector | None, names: Sequence[str]) -> Array:
    """Weights, equal and summing to 1 by default."""
    if weights is None:
        return np.full(len(names), 1 / len(names))
    checked = checked_vector("weights", weights, names)
    if not checked.any():
        raise InputError("At least one of the weights must be above 0.")
    return checked
