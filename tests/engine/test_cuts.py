"""The master LP of branch and cut."""

import numpy as np
import pytest
from scipy import sparse

from scn_opt.engine.decomposition.stages._cuts import MasterLP, Pool
from scn_opt.engine.highs._clock import Clock
from scn_opt.model.program._program import Program


def test_a_cut_joins_though_an_earlier_one_has_the_same_side():
    nothing = np.zeros(0)
    program = Program(
        np.ones(3), np.zeros(3), np.ones(3), sparse.csc_array((0, 3)), nothing, nothing
    )
    pool = Pool(3)
    master = MasterLP(program, sparse.csr_array((0, 2)), pool)
    bounds = []
    for terms in [1.0, 0, 0], [0, 1.0, 0]:  # x >= 0.5, and then y >= 0.5
        pool.add(np.array(terms), 0.5)
        bounds.append(master.solve(np.zeros(2), np.ones(2), Clock(None)).bound)
    assert bounds == pytest.approx([0.5, 1])
