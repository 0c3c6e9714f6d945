"""Algorithms in which every point always moves, guided by the best found so far."""

from typing import Any

from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.termination.robust import RobustTermination

from scn_opt.algorithms._base import PopulationSearch


class Followers(PopulationSearch):
    """Keeps the leaders apart from the population, and a schedule that runs from 1 to 0."""

    _leader_count = 1

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._leaders = Population.empty()
        self._advance(infills)

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._judge(infills)
        self.pop = infills
        self._leaders = self._best(Population.merge(self._leaders, infills), self._leader_count)

    def _set_optimum(self) -> None:
        self.opt = self._leaders[:1]

    def _remaining(self) -> float:
        """The share of the run that is still to come."""
        return 1.0 - min(_progress(self.termination), 1.0)


def _progress(termination: Termination) -> float:
    """How near a termination is to stopping the run.

    For a tolerance that must hold over a window (pymoo's default), pymoo's own figure depends on
    the objective's scale and can be 0.99 from the start. We take the share of the window for
    which the tolerance has held, so a stalling search tightens before it is stopped.
    """
    if isinstance(termination, RobustTermination):
        window = termination.history
        held = next((n for n, done in enumerate(reversed(window)) if done < 1), len(window))
        return float(held / window.size)
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", None)
    if parts:
        combine = min if isinstance(termination, TerminateIfAll) else max
        return combine(_progress(part) for part in parts)
    return float(termination.perc)
