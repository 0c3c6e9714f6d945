"""The volume algorithm on a core of arcs, into which the others are priced now and then."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.lagrangian import _kernel as kernel
from scn_opt.engine.decomposition.lagrangian._decomposition import Decomposition
from scn_opt.engine.decomposition.lagrangian._kernel import (
    FAILURES,
    LONGEST_STEP,
    MEMORY,
    STEP,
    VALUE,
    State,
)
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import lagrangian


class Position(NamedTuple):
    """Where an ascent stands, without its core, so that many can be kept."""

    lower: Array
    upper: Array
    duals: Array
    mean_activity: Array
    mean_columns: Array

    @property
    def size(self) -> int:
        """The memory that it takes, in bytes."""
        return sum(part.nbytes for part in self)


class Ascent:
    """Multipliers on their way to the best bound, for the designs within bounds on the binaries.

    All values are in the model's scale. One thread uses an ascent; others take a `branch`.

    Attributes:
        lower, upper: The bounds on the binaries.
    """

    def __init__(self, parts: Decomposition, like: "Ascent | None" = None) -> None:
        """`like` is an ascent for another goal. What it has learned is taken over, if it fits."""
        self.parts, self.model = parts, parts.model
        self.lower, self.upper = np.zeros(self.model.n_binaries), np.ones(self.model.n_binaries)
        self._state = State(
            parts.first_duals.copy(),
            trial=np.zeros(len(parts.first_duals)),
            activity=np.zeros(len(parts.first_duals)),
            mean_activity=np.zeros(len(parts.first_duals)),
            mean_columns=np.zeros(self.model.first_arc),
            mean_flows=np.zeros(0),
            scalars=np.array([-np.inf, LONGEST_STEP, 1.0, 0]),
        )
        self._pace = 1
        if like and np.array_equal(like.parts.rows, parts.rows):
            self._pace = like._pace
            parts.frame.weight[:] *= self._pace
            learned = (like.duals - like.parts.first_duals) * parts.frame.weight
            self.duals[:] += learned / np.maximum(like.parts.frame.weight, 1e-300)
        self._take(parts.always, *np.zeros((2, len(parts.always))))
        self.price()
        self._steps(1, 1.0)

    @property
    def value(self) -> float:
        """The best bound on the core. Only `certified` gives one for the whole network."""
        return float(self._state.scalars[VALUE] + self.parts.program.offset)

    @property
    def duals(self) -> Array:
        """The multipliers that gave the best bound."""
        return self._state.duals

    @property
    def binaries(self) -> Array:
        """How far each binary is on, on average."""
        return np.clip(self._state.mean_columns[self.model.binary], self.lower, self.upper)

    def core(self) -> tuple[Array, Array]:
        """The model's arcs that are in the core, and their average flows."""
        arcs = self.parts.order[self._places]
        real = arcs < self.model.graph.n_arcs
        return arcs[real], self._state.mean_flows[real]

    def position(self) -> Position:
        """A copy of where the ascent stands."""
        parts = (
            self.lower,
            self.upper,
            self.duals,
            self._state.mean_activity,
            self._state.mean_columns,
        )
        return Position(*(part.copy() for part in parts))

    def branch(self, position: Position | None = None) -> Self:
        """A copy that goes its own way, from here or from a position within these bounds."""
        other, start = copy.copy(self), (position or self.position())._asdict()
        other.lower, other.upper = start.pop("lower").copy(), start.pop("upper").copy()
        other._state = State(*(part.copy() for part in self._state._replace(**start)))
        other._work = self.parts.work(len(self._places))
        return other

    def restart(self, step: float) -> None:
        """Take longer steps again, as after a change of the bounds."""
        self._state.scalars[[STEP, FAILURES]] = max(step, self._state.scalars[STEP]), 0

    def hasten(self) -> bool:
        """Double every step from now on, if they are at their longest. It affects all branches."""
        fastest = parameters().volume.fastest_pace
        if held_back := self._state.scalars[STEP] >= LONGEST_STEP and self._pace < fastest:
            self._pace *= 2
            self.parts.frame.weight[:] *= 2
        return bool(held_back)

    def run(self, steps: int, memory: float, cutoff: float = math.inf) -> None:
        """Renew the core, and take so many steps, or fewer if the value reaches the cutoff.

        Args:
            memory: The weight of each new solution in the averages.
        """
        self.price()
        self._steps(steps, memory, cutoff)

    def price(self) -> None:
        """Choose the core afresh. It has every arc that gains, so `value` then holds for all."""
        parts, model, tuning = self.parts, self.model, parameters().volume
        self._steps(1, 0.0)
        may_open, needed = model.may_open(self.upper > 0), model.needed(self.upper > 0)
        shape = len(needed) + len(may_open) + 1, tuning.rival_arcs
        rivals, margins = np.zeros(shape, np.uint32), np.full(shape, np.inf)
        marks = np.zeros(len(parts.order), bool)
        prices = parts.frame, parts.arcs, self._work, self.duals
        kernel.mark_core(
            *prices, parts.sender, parts.need, may_open, needed, rivals, margins, marks
        )
        stay, flows = tuning.stay_rounds * marks.astype(np.int8), np.zeros(len(marks), np.float32)
        stay[self._places] = np.maximum(stay[self._places], self._stay - 1)
        flows[self._places] = self._state.mean_flows
        marks[rivals[margins < np.inf]] = marks[parts.always] = True
        used = self._state.mean_flows > tuning.used_share * self._core.upper
        marks[self._places[used | (self._stay > 1)]] = True
        places = np.flatnonzero(marks)
        places = places[self._passable(places)]
        self._take(places, flows[places].astype(float), stay[places])

    def certified(self) -> tuple[float, Array]:
        """A bound for all arcs, safe from rounding, and what turning each binary on adds to it."""
        parts, first_arc = self.parts, self.model.first_arc
        proof, work = lagrangian(parts.program, self.duals), parts.work(len(parts.order))
        work.reduced[:] = proof.reduced[:first_arc]
        work.arc_reduced[:] = proof.reduced[first_arc:][parts.order]
        work.arc_reduced[~self._passable(slice(None))] = 1e100  # no plan within the bounds has them
        lowered = proof.duals - 1e-14 * np.abs(proof.duals)  # as the paths' part of a reduced cost
        least = kernel.relaxed(parts.frame, parts.arcs, work, lowered, *self._bounds())
        paid = np.abs(work.reduced * work.columns)[self.model.graph.n_providers :].sum()
        bound = proof.constant + least - 1e-12 * (abs(least) + paid)
        return (bound if math.isfinite(bound) else -math.inf), work.worth[:-1]

    def _passable(self, places: Array | slice) -> Array:
        may_open, needed = self.model.may_open(self.upper > 0), self.model.needed(self.upper > 0)
        return may_open[self.parts.sender[places]] & needed[self.parts.need[places]]

    def _take(self, places: Array, flows: Array, stay: Array) -> None:
        self._places, self._stay, self._core = places, stay, self.parts.core(places)
        self._work, self._state = (
            self.parts.work(len(places)),
            self._state._replace(mean_flows=flows),
        )

    def _steps(self, count: int, memory: float, cutoff: float = math.inf) -> None:
        self._state.scalars[MEMORY] = memory
        problem = self.parts.frame, self._core, self._work, self._state, *self._bounds()
        kernel.ascend(*problem, count, cutoff - self.parts.program.offset)

    def _bounds(self) -> tuple[Array, Array]:
        """The bounds of the binaries, and of the rules' other columns."""
        program, model = self.parts.program, self.model
        others = slice(model.graph.n_providers + model.n_binaries, model.first_arc)
        return np.append(self.lower, program.lower[others]), np.append(
            self.upper, program.upper[others]
        )
