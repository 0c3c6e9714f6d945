"""Time may run out between any two steps of a search."""

import math

import numpy as np
import pytest

from bench.generated import closed_loop
from scn_opt import check_plan
from scn_opt.engine.heuristics._dive import dive
from scn_opt.engine.heuristics._router import Router
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.model._instance import SingleStage
from scn_opt.model.graph._accounts import accounts_of
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.model.program._model import build_model
from scn_opt.solvers._finish import bounded_plan
from support import textbook_optimum


class Countdown(Clock):
    """Runs out once it has been looked at so many times."""

    def __init__(self, looks):
        super().__init__(None)
        self.looks = looks

    def remaining(self):
        self.looks -= 1
        return math.inf if self.looks >= 0 else 0.0


def search(model, clock):
    """Route from too few arcs, tighten the bound, dive and improve. Gives every solution met."""
    met, random = [], np.random.default_rng(1)
    incumbent = Incumbent(SingleStage(model.graph), model.goal, Clock(None), witness=met.append)
    all_open = np.ones(model.n_binaries, bool)
    incumbent.offer(LP(model).route(all_open, clock))
    router = Router(Relaxation(model, incumbent), incumbent)
    router.relaxation.tighten(clock)
    binaries = dive(router, clock, random, 0.3)
    if design := router.route(all_open if binaries is None else binaries, clock):
        router.improve(design, clock)
    return incumbent, met


@pytest.mark.parametrize("seed", [200, 201])
@pytest.mark.slow
def test_plans_and_bounds_hold_whenever_time_runs_out(as_if_large, seed):
    network = closed_loop(16, seed)
    goal = make_goal(accounts_of(network), "total", None, None, None, None)
    model, least = build_model(build_graph(network), goal), textbook_optimum(network)
    for looks in range(1000):
        incumbent, met = search(model, clock := Countdown(looks))
        assert incumbent.bound <= least * (1 + 1e-9)
        for solution in met[-1:]:
            assert check_plan(network, bounded_plan(incumbent, solution, algorithm="test"))
        if clock.looks >= 0:
            break
    assert met and clock.looks >= 0, "the last search had all the time that it needed"
