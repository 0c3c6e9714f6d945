import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from scn_opt import InputError, Network, paper_network, solve
from scn_opt.network._uncertainty import protection
from support import LOOP, TABLES, loop, loop_tables, rows


def test_rows_columns_and_data_frames_make_the_same_network():
    frames = {name: pd.DataFrame(loop().rows(name)) for name in TABLES}
    assert Network(**frames) == loop()
    assert Network(**{name: frame.to_dict("list") for name, frame in frames.items()}) == loop()


def test_with_settings_leaves_the_original_alone():
    network = loop()
    assert network.with_settings(omega=0.4).settings["omega"] == 0.4
    assert network.settings["omega"] == 0.2
    with pytest.raises(InputError, match="Did you mean 'omega'"):
        network.with_settings(omgea=0.1)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("operations", 0, "site", "S1x"), "operations, row 1, column site: 'S1x'.*mean 'S1'"),
        (("sites", 1, "site", "S1"), "sites, row 2, .*duplicate of row 1"),
        (("lanes", 2, "transport_cost", -1), "row 3, column transport_cost: '-1' is negative"),
        (("demand", 0, "return_rate", 35), "return_rate: '35' is over 1.*35%"),
        (("demand", 0, "quantity", math.inf), "column quantity"),
        (("demand", 0, "quantity", None), "is blank, and a value is required"),
        (("sites", 0, "role", "suplier"), "Did you mean 'supplier'"),
        (("items", 0, "max_sites", 1.5), "not a whole number"),
        (("lanes", 2, "to", "R"), "can receive nothing on this lane"),
        (("lanes", 2, "from", "S1"), "'C' cannot be reached"),
        (("sites", 0, "capcity", 5), "unknown column. Did you mean 'capacity'"),
        (("operations", 0, "deviation", 999), "more than the capacity"),
        (("sites", 0, "latitude", 30), "both coordinates or none"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(edit, message):
    with pytest.raises(InputError, match=message):
        loop(edit)


def test_all_problems_are_listed_at_once_and_long_lists_are_cut():
    tables = loop_tables(("demand", 0, "return_rate", 2), ("sites", 0, "fixed_cost", "lots"))
    tables["lanes"] += [{"from": f"X{k}", "to": "M"} for k in range(40)]
    with pytest.raises(InputError, match=r"(?s)42 problems.*lots.*35 more like it.*over 1"):
        Network(**tables)


def test_a_cycle_of_depots_is_refused():
    tables = loop_tables()
    tables["sites"] += rows("site role", ("D1", "depot"), ("D2", "depot"))
    tables["operations"] += rows("site item", ("D1", "pack"), ("D2", "pack"))
    tables["lanes"] += rows("from to", ("D1", "D2"), ("D2", "D1"))
    with pytest.raises(InputError, match="closes a cycle of depots"):
        Network(**tables)


def test_a_product_without_parts_is_warned_of():
    with pytest.warns(UserWarning):
        text = " ".join(Network(**LOOP | {"bom": None}).warnings)
    assert "product without parts" in text


def test_a_lane_row_with_an_item_overrides_the_blank_row():
    lanes = [*LOOP["lanes"], {"from": "M", "to": "C", "item": "pack", "transport_cost": 3}]
    assert solve(Network(**LOOP | {"lanes": lanes})).objectives["transport"] == pytest.approx(660)


def geographic(lanes=None):
    return Network(
        sites=rows(
            "site role latitude longitude",
            ("S", "supplier", 0, 0),
            ("D1", "depot", 50, 0),
            ("D2", "depot", 51, 0),
            ("C", "customer", 0, 1),
        ),
        items=[{"item": "p", "kind": "product", "transport_per_km": 2, "carbon_per_km": 0.5}],
        operations=rows("site item", ("S", "p"), ("D1", "p"), ("D2", "p")),
        demand=rows("customer item quantity", ("C", "p", 10)),
        lanes=lanes,
        settings={"detour_factor": 1.3},
    )


def test_lanes_come_from_great_circles_and_never_join_depots():
    km = 1.3 * 111.195  # one degree along the equator
    costs = solve(geographic()).objectives
    assert (costs["transport"], costs["carbon"]) == pytest.approx((20 * km, 5 * km), rel=1e-5)
    assert "; 5 lane-items" in repr(geographic())  # S-D1, S-D2, S-C, D1-C, D2-C


def test_a_lane_row_overrides_a_generated_lane():
    assert solve(geographic(rows("from to transport_cost", ("S", "C", 7)))).total == pytest.approx(
        70
    )


@given(st.lists(st.floats(0, 100), min_size=1, max_size=6), st.floats(0, 8))
def test_protection_equals_its_dual_lp(deviations, gamma):
    n = len(deviations)
    rules = [[-1] + [-(i == j) for j in range(n)] for i in range(n)]
    dual = linprog([gamma] + [1] * n, rules, [-d for d in deviations])
    assert protection(deviations, gamma) == pytest.approx(dual.fun, abs=1e-4)


@pytest.mark.parametrize(("scale", "sites"), [(1, 23), (2, 35), (3, 69)])
def test_the_paper_networks_have_the_sizes_of_table_11(scale, sites):
    network = paper_network(scale, seed=2)
    assert len(network.rows("sites")) == sites
    assert network == paper_network(scale, seed=2) != paper_network(scale, seed=3)
    assert all(1 <= lane["transport_cost"] <= 2 for lane in network.rows("lanes"))


def test_lifting_the_one_site_rule_lowers_the_cost():
    assert solve(paper_network(1, one_site=False)).total < solve(paper_network(1)).total
