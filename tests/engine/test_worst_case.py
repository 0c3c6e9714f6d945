"""The search for one design's worst event, on LPs that are written by hand."""

import numpy as np
import pytest
from scipy import sparse

from scn_opt.engine.decomposition.recourse._recourse_lp import RecourseLP
from scn_opt.engine.decomposition.recourse._worst_case import WorstCase
from scn_opt.engine.highs._clock import Clock
from scn_opt.model.program._program import Program
from scn_opt.model.stages._budgets import Budgets, UncertaintySet


def test_no_outage_is_worst_where_one_would_lift_a_minimum_that_compares_two_flows():
    """North costs 1 and South 5. They send 10, and South at least half unless it is out."""
    program = Program(
        cost=np.array([1.0, 5]),
        lower=np.zeros(2),
        upper=np.full(2, 10.0),
        matrix=sparse.csc_array([[1.0, 1], [-1, 1]]),
        row_lower=np.array([10.0, 0]),
        row_upper=np.array([10, np.inf]),
    )
    second = sparse.csr_array([[False, True]])  # South's flow, and its minimum
    uncertainty = UncertaintySet(
        Budgets(np.zeros(0, int), np.zeros(0)),
        sparse.csc_array((2, 0)),
        stops=second,
        lifts=second,
        fallible=np.array([0]),
        outages=1,
    )
    search = WorstCase(RecourseLP(program, uncertainty))
    search.narrow(Clock(None))
    assert (search.ceiling, search.worst.event.out) == (pytest.approx(5 + 25), ())
