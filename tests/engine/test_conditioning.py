import numpy as np
from scipy import sparse

from scn_opt.engine.proof._conditioning import conditioned
from scn_opt.model.program._program import Program


def test_a_row_of_binaries_keeps_whole_coefficients_and_has_its_margin_on_the_side():
    capacities, ones = np.array([500.0, 547.0, 508.0]), np.ones(3)
    cover = sparse.csc_array(capacities[None])
    program = Program(ones, 0 * ones, ones, cover, np.array([1047.0]), np.array([np.inf]))

    relaxed = conditioned(program, ones > 0, ones, 3.0).program

    unit = 2.0 ** np.round(np.log2(500 / relaxed.matrix.data[0]))
    assert (relaxed.matrix.data * unit).tolist() == [500, 547, 508]
    assert 1046.999 < relaxed.row_lower[0] * unit < 1047 - 1e-5
