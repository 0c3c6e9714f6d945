"""A front: plans that trade one cost against another."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from scn_opt import _notebook
from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt._text import cell, table
from scn_opt._vocabulary import COSTS
from scn_opt.analysis.front._choices import MEANINGS, RULES, choose, marked
from scn_opt.analysis.front._files import save_front
from scn_opt.io import PathLike
from scn_opt.model import (
    Accounts,
    Vector,
    accounts_in,
    checked_p,
    checked_weights,
    known_name,
    make_goal,
)
from scn_opt.network import decided_words
from scn_opt.plan import Plan, amounts, has_recourse

_MEANINGS = {
    "complete": "No other plan belongs on it.",
    "partial": "It is a sample: plans between these, or slightly better, may exist.",
    "interrupted": "The search was interrupted, so better plans may exist.",
}


@dataclass(frozen=True)
class Front:
    """Checked plans of which none dominates another. Printing it gives a summary.

    A plan's `bound` and `gap` refer to the total, so they say what its trade-off costs at most.

    Attributes:
        objectives: The names of what was optimised.
        plans: The plans, by rising total. Files and reports number them from 1.
        status: `complete` if it is proven that no plan is missing (up to 1e-5 of each
            objective's range), `interrupted`, or else `partial`.
        algorithm: The method that found it.
        seed: Its seed.
        seconds: How long it took.
        options: The options of the search.
    """

    objectives: tuple[str, ...]
    plans: list[Plan] = field(repr=False)
    status: str = "partial"
    algorithm: str | None = None
    seed: int | None = None
    seconds: float | None = None
    options: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def F(self) -> Array:
        """The objectives, a row a plan, as pymoo takes them: negated where more is better."""
        return self._costs @ self._accounts.weights(self.objectives).T

    @property
    def _accounts(self) -> Accounts:
        return accounts_in(self.plans[0])

    @property
    def _costs(self) -> Array:
        names = self._accounts.stored
        return np.array(
            [[by_name[name] for name in names] for by_name in map(amounts, self.plans)], float
        )

    @property
    def marks(self) -> dict[str, int]:
        """The numbers of the plans that the report points out, by label."""
        weights, under = self.options.get("weights"), self.options.get("cheapest_under", {})
        shares, p = weights and np.array(weights), float(self.options.get("p", 1))
        total = make_goal(self._accounts, "total", caps=under)
        return {k: row + 1 for k, row in marked(self.F, self._costs, shares, p, total).items()}

    def rows(self) -> list[dict[str, Any]]:
        """Each plan's number, four costs, total, measures and any tail."""
        return [
            {"plan": number} | dict.fromkeys(COSTS) | amounts(plan)
            for number, plan in enumerate(self.plans, 1)
        ]

    def choose(
        self,
        rule: str = "knee",
        *,
        weights: Vector | None = None,
        p: float | None = None,
        caps: Mapping[str, float] | None = None,
    ) -> Plan:
        """Pick a plan. Objectives are scaled from their best to their worst on the front.

        Args:
            rule: `knee` has the least sum of scaled objectives. `compromise` has the least worst
                weighted one. `pseudo_weights` gives up on each objective in the proportions
                nearest to the weights. `cheapest` has the least total. `lp` has the least
                LP-metric, with the front's own best values as the ideal.
            weights: How much each objective matters. Equal by default.
            p: The norm for `lp`: 1 (the default), 2 or `math.inf`.
            caps: Limits that the plan must keep, such as `{"carbon": 500}`.
        """
        shares = checked_weights(weights, self.objectives)
        total = make_goal(self._accounts, "total", caps=caps)
        rule = known_name("rule", rule, RULES)
        row = choose(rule, self.F, self._costs, shares, checked_p(p), total)
        if row is None:
            nearest = (self._costs @ total.cap_rows()[0].T).min(axis=0).tolist()
            each = ", ".join(
                f"{name} {cell(total.accounts.sign(name) * x + 0)}"
                for name, x in zip(total.caps, nearest, strict=True)
            )
            word = "best" if set(total.caps) & set(self._accounts.maximized) else "least"
            raise InputError(f"No plan on the front keeps the caps. Its {word}: {each}.")
        return self.plans[row]

    def save(self, folder: PathLike) -> None:
        """Write front.csv, front.json and each plan's folder."""
        save_front(self, folder)

    def _verdict(self) -> str:
        """What the status means, and a wish that no plan meets."""
        decided = decided_words(self.options)
        text = _MEANINGS[self.status]
        if decided:
            text = f"All plans have {decided}. {text}"
        if self.options.get("cheapest_under") and "cheapest with" not in next(iter(self.marks)):
            text += " No plan on it is within the limits given for the cheapest plan."
        return text

    def __str__(self) -> str:
        title, verdict, rows = self._summary()
        return f"{title}\n{verdict}\n\n{table(rows)}"

    def _repr_html_(self) -> str:
        return _notebook.summary(*self._summary())

    def _summary(self) -> tuple[str, str, list[dict[str, Any]]]:
        rows, count = self.rows(), len(self.plans)
        rows = [row | _profit(plan) for row, plan in zip(rows, self.plans, strict=True)]
        noun = "plans" if count > 1 else "plan"
        took = "" if self.seconds is None else f" in {self.seconds:.1f} s"
        return (
            f"Front for {self.plans[0].network}: {count} {noun}, {self.status}, "
            f"by {self.algorithm}{took}",
            self._verdict(),
            [{"choice": mark.label} | rows[mark.number - 1] for mark in shown_marks(self)],
        )


def _profit(plan: Plan) -> dict[str, float]:
    return {} if plan.profit is None else {"profit": plan.profit}


class Mark(NamedTuple):
    """A plan that is pointed out to readers, and why."""

    label: str
    number: int
    meaning: str


def shown_marks(front: Front) -> list[Mark]:
    """The front's `marks`, and then each objective's best plan. A report leads with the first."""
    first = front.plans[0]
    by_profit = first.profit is not None and not has_recourse(first)
    marks = []
    for label, number in front.marks.items():
        rule, _, caps = label.partition(" with ")
        meaning = MEANINGS[rule]
        if rule == "cheapest" and by_profit:
            label = label.replace(rule, "most profitable", 1)
            meaning = "The highest profit."
        if caps:
            meaning = meaning.removesuffix(".") + " among the plans that keep to this."
        marks.append(Mark(label, number, meaning))
    for name, row in zip(front.objectives, front.F.argmin(axis=0).tolist(), strict=True):
        if name != "total":  # which the cheapest plan has
            word = "most" if name in first.maximized else "least"
            marks.append(Mark(f"{word} {name}", row + 1, f"The best plan here for {name} alone."))
    return marks
