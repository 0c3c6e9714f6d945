import numpy as np
import pytest

from scn_opt import InputError, Network, solve, stress, sweep
from scn_opt.analysis.stress import _estimates
from scn_opt.report import write_report
from support import loop, rows


def market(price=10, capacity=200):
    """Demand is uniform on [80, 120], and a unit costs 1."""
    return Network(
        sites=rows("site role", ("S", "supplier"), ("C", "customer")),
        items=rows("item kind", ("p", "product")),
        operations=rows("site item capacity", ("S", "p", capacity)),
        lanes=rows("from to transport_cost", ("S", "C", 1)),
        demand=rows("customer item quantity shortage_cost", ("C", "p", 100, price)),
        settings={"omega": 0.2},
    )


def boxed(network):
    return solve(network.with_settings(gamma_supply=99, gamma_demand=99))


@pytest.mark.slow
def test_the_full_box_is_never_short_and_the_deterministic_plan_is():
    network = market()
    result = stress(network, {"box": boxed(network), "plain": solve(network)}, scenarios=4000)
    box, plain = result.summary()
    assert (box["shortage_chance"], box["fill_rate"], box["cost_cvar"]) == (0, 1, 120)
    assert result.shortage["plain"] == pytest.approx(np.maximum(result.demand - 100, 0), abs=1e-4)
    # Half of the scenarios lack 0 to 20 units, evenly. The worst 5% of all lack 18 to 20.
    by_hand = {"shortage_chance": 0.5, "shortage_mean": 5, "shortage_p95": 18, "shortage_cvar": 19}
    by_hand |= {"cost_mean": 150, "cost_p95": 280, "cost_cvar": 290, "cost_over_first": 30}
    for name, value in by_hand.items():
        assert plain[name] == pytest.approx(value, rel=0.08)
        assert plain[f"{name}_low"] < plain[name] < plain[f"{name}_high"]
    assert [(row["plan"], row["customer"]) for row in result.customers] == [("plain", "C")]


def test_a_closed_loop_under_the_full_box_is_never_short():
    assert not stress(loop(), boxed(loop()), scenarios=300).shortage["plan 1"].any()


@pytest.mark.slow
def test_supply_falls_short_too():
    network = market(capacity=100)  # short unless demand is below both 100 and a supply like it
    (row,) = stress(network, solve(network), scenarios=3000).summary()
    assert row["shortage_chance"] == pytest.approx(1 - 3 / 8, abs=0.03)


def test_the_dearer_shortage_is_avoided_first():
    network = Network(
        sites=rows("site role", ("S", "supplier"), ("far", "customer"), ("near", "customer")),
        items=rows("item kind", ("p", "product")),
        operations=rows("site item", ("S", "p")),
        lanes=rows("from to transport_cost", ("S", "far", 50), ("S", "near", 1)),
        demand=rows(
            "customer item quantity shortage_cost", ("far", "p", 10, 9), ("near", "p", 10, 8)
        ),
        settings={"omega": 0.2},
    )
    assert [r["customer"] for r in stress(network, solve(network), scenarios=50).customers] == [
        "near"
    ]


def test_without_a_shortage_cost_no_price_is_invented():
    result = stress(market(None), solve(market(None)), scenarios=50)
    assert result.shortage["plan 1"].any()
    assert not any(name.startswith("cost") for name in result.summary()[0])
    assert "units only" in str(result)


def test_the_seed_decides_the_scenarios():
    plan = solve(market())
    first, again, other = (
        stress(market(), plan, scenarios=9, seed=s).demand.tolist() for s in (1, 1, 2)
    )
    assert first == again != other


def test_a_plan_of_another_network_is_refused():
    with pytest.raises(InputError, match="does not belong"):
        stress(market(), solve(loop()))


def test_the_estimates_match_textbook_values():
    assert _estimates.mean(np.array([1.0, 3])) == pytest.approx(
        (2, 2 - 12.706, 2 + 12.706), abs=1e-3
    )
    assert _estimates.chance(np.zeros(100, bool)) == pytest.approx((0, 0, 1 - 0.025**0.01))
    assert _estimates.cvar(np.arange(1.0, 101))[0] == pytest.approx(98)


@pytest.mark.slow
def test_a_sweep_names_the_cheapest_budget_for_a_fill_rate():
    # With 100 + 20 Γ planned, the mean shortage is (20 - 20 Γ)² / 80: 5, 2.8, 1.25, 0.3 and 0.
    result = sweep(market(), gamma=[0, 0.25, 0.5, 0.75, 1], scenarios=1000)
    assert [row["total"] for row in result.rows] == pytest.approx([100, 105, 110, 115, 120])
    assert [row["gamma_demand"] for row in result.cheapest(0.995)] == [0.75]


def test_a_sweep_goes_on_past_an_infeasible_point():
    result = sweep(market(capacity=130), gamma=[1], omega=[0.1, 0.2], x_em=[1, 2])
    assert [row["status"] for row in result.rows] == ["optimal"] * 2 + ["infeasible"] * 2


@pytest.mark.slow
def test_a_sweep_does_not_depend_on_its_workers():
    one, two = (sweep(loop(), "idoa", x_em=[1, 2], generations=2, workers=n) for n in (1, 2))
    assert (
        [r["total"] for r in one.rows]
        == [r["total"] for r in two.rows]
        == pytest.approx([3833, 5043])
    )


def test_the_warnings_of_a_stress_test_head_its_report(tmp_path):
    network = loop().with_settings(omega=0)
    with pytest.warns(UserWarning, match="Nothing is uncertain"):
        result = stress(network, solve(network), scenarios=2)
    page = write_report(result, tmp_path / "out", network)
    assert "Nothing is uncertain" in (tmp_path / "out" / "report.html").read_text("utf-8"), page
