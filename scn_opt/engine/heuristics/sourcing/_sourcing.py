"""The designs that are good when customers may be split, each tried with single sources."""

import logging
import math
import threading
from dataclasses import dataclass

import numpy as np

from scn_opt.engine.heuristics.sourcing._assignment import Assigner, assigner
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._lp import LP
from scn_opt.model import Model, Solution
from scn_opt.rules import sources_of

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Candidate:
    """A design, what it costs with split customers, and the effort that it has had."""

    split: Solution
    floor: float
    sweeps: int = 0
    assigner: Assigner | None = None


class Sourcing:
    """The designs that wait for single sources, shared by all threads of a search.

    Attributes:
        model: The model in which customers may be split.
    """

    def __init__(self, model: Model, incumbent: Incumbent) -> None:
        self.model, self._incumbent, self._sources = model, incumbent, sources_of(model.graph)
        self._candidates: list[_Candidate] = []
        self._seen: set[bytes] = set()
        self._lock = threading.Lock()

    def offer(self, split: Solution) -> None:
        """Note a solution of the split model."""
        key, floor = (
            np.packbits(self.model.design(split)).tobytes(),
            self.model.goal.value(split.costs),
        )
        with self._lock:
            if key not in self._seen and floor < self._incumbent.value:
                self._seen.add(key)
                candidates = [*self._candidates, _Candidate(split, float(floor))]
                candidates.sort(key=lambda candidate: candidate.floor)
                self._candidates = candidates[: parameters().single_sources.kept_designs]

    def try_one(self, random: np.random.Generator, clock: Clock) -> bool:
        """Give the most promising design twice the effort that it had. False if none is left."""
        tuning = parameters().single_sources
        with self._lock:
            best = self._incumbent.value
            self._candidates = [other for other in self._candidates if other.floor < best]
            if not self._candidates:
                return False
            first = self._candidates[0].floor
            reach = min(best, self._candidates[-1].floor + tuning.reach * abs(first) + 1e-9)
            candidate = min(  # the effort goes with the square of what it may gain
                self._candidates,
                key=lambda other: (
                    math.sqrt(other.sweeps + tuning.first_sweeps) / (reach - other.floor)
                ),
            )
            sweeps = min(candidate.sweeps + tuning.first_sweeps, tuning.most_sweeps)
            candidate.sweeps += sweeps
        _log.debug("Single sources for a design of %.10g: %d sweeps", candidate.floor, sweeps)
        self._incumbent.offer(self._assigned(candidate, sweeps, random, clock))
        return True

    def _assigned(
        self, candidate: _Candidate, sweeps: int, random: np.random.Generator, clock: Clock
    ) -> Solution | None:
        model, sources, graph = self.model, self._sources, self.model.graph
        design = model.design(candidate.split)
        if candidate.assigner is None:
            lp = LP(model, candidate.split.arcs)
            if (split := lp.route(design, clock)) is not None:
                candidate.assigner = assigner(model, sources, split, lp.duals)
        chosen = candidate.assigner.solve(sweeps, random, clock) if candidate.assigner else None
        if chosen is None:
            return None
        allowed, taken = np.ones(graph.n_arcs, bool), np.isin(sources.source, chosen)
        allowed[sources.arcs[~taken]] = False
        openings = model.arc_opening[sources.arcs[taken]]
        design[openings[openings >= 0]] = True
        arcs = np.append(candidate.split.arcs, sources.arcs[taken])
        return LP(model, arcs, allowed).route(design, clock)
