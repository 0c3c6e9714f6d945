"""Comparing the solvers with the reference, on a few seeds in the suite and many in a long run."""

import pytest
from reference import Reference
from rule_networks import amounts, network_of

from scn_opt import InfeasibleError, check_plan, solve


def seeds(in_ci, long):
    """Seeds up to `long`. CI runs the first `in_ci`, and the default tests a third of those."""

    def marks(seed):
        if seed >= in_ci:
            return pytest.mark.long
        return pytest.mark.slow if seed >= max(in_ci // 3, 2) else ()

    return pytest.mark.parametrize("seed", [pytest.param(s, marks=marks(s)) for s in range(long)])


def assert_agreement(tables, seed, objective="total", caps=None):
    """Even seeds are solved by exact, and odd ones by auto."""
    network, reference = network_of(tables), Reference(tables)
    best = reference.best(objective, caps)
    algorithm, options = ("exact", "auto")[seed % 2], {"objective": objective, "caps": caps}
    if best is None:
        with pytest.raises(InfeasibleError, match="Cause"):
            solve(network, algorithm, **options)
        return
    plan = solve(network, algorithm, **options)
    assert check_plan(network, plan).violations == ()
    assert plan.status == "optimal"
    # Beside a big M in the millions, HiGHS's presolve can lose the reference's optimum. A smaller M
    # only rules plans out, so whatever the reference finds with one is a plan too.
    for share in 1e-2, 1e-4:
        if reference.surplus and reference.sign(objective) * (best - plan.value) > 2e-6 * abs(best):
            best = Reference(tables, share).best(objective, caps)
    found = [plan.value, plan.bound, amounts(plan)[objective]]
    assert found == pytest.approx([best] * 3, rel=2e-6, abs=1e-6)
