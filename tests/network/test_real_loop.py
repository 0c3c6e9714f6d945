"""Yields, parts of parts, stock and lags: which lanes there are, and what can be reached."""

import numpy as np
import pytest
from reference import optimum
from rule_networks import network_of, random_loop_tables
from typed_tables import said

from scn_opt import InputError, Network
from scn_opt.network._views import lanes_of, measures_of, modes_of, tables_of
from support import loop_tables, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SUPPLY, CELLS, PACKS, RECYCLING = range(4)  # rows of operations
PAIRS = ("S", "M"), ("M", "C"), ("C", "R"), ("R", "M")


def closed_loop(*edits, pairs=PAIRS, **replaced):
    """M makes cells of metal, and packs of cells. R recovers metal."""
    roles = {"S": "supplier", "M": "manufacturer", "C": "customer", "R": "recycler"}
    kinds = {"metal": "part", "cell": "part", "pack": "product", "used": "return"}
    tables = {
        "sites": rows("site role", *roles.items()),
        "items": rows("item kind", *kinds.items()),
        "operations": rows(
            "site item", ("S", "metal"), ("M", "cell"), ("M", "pack"), ("R", "used")
        ),
        "bom": rows("product part", ("pack", "cell"), ("cell", "metal")),
        "lanes": rows("from to", *pairs),
        "demand": rows(
            "customer item quantity return_item return_rate", ("C", "pack", 9, "used", 1)
        ),
        "yields": rows("return_item part quantity", ("used", "metal", 1)),
    }
    for table, row, cells in edits:
        tables[table][row : row + 1] = [[*tables[table], {}][row] | cells]
    return Network(**tables | replaced)


def carried(network):
    lanes, tables = lanes_of(network), tables_of(network)
    sites, items = tables["sites"]["site"], tables["items"]["item"]
    ends = zip(lanes["from"], lanes["to"], lanes["item"], strict=True)
    return [f"{sites[start]} {sites[end]} {items[item]}" for start, end, item in ends]


def test_made_and_recovered_parts_have_their_lanes():
    network = closed_loop()
    assert carried(network) == ["S M metal", "M M cell", "M C pack", "C R used", "R M metal"]
    assert network.warnings == ()


def test_generated_lanes_carry_made_and_recovered_parts():
    edits = [("sites", 4, {"site": "N", "role": "manufacturer"})]
    edits += [("operations", 4, {"site": "N", "item": "cell"})]
    edits += [("sites", row, {"latitude": 0, "longitude": row}) for row in range(5)]
    edits += [("items", row, {"transport_per_km": 1}) for row in range(4)]
    network = closed_loop(*edits, pairs=())
    costs = dict(zip(carried(network), lanes_of(network)["transport_cost"] / 111.195, strict=True))
    degrees = {"S M metal": 1, "S N metal": 4, "M M cell": 0, "N M cell": 3, "M C pack": 1}
    degrees |= {"C R used": 1, "R M metal": 2, "R N metal": 1}
    assert costs == pytest.approx(degrees, rel=1e-5)


def test_own_use_is_free_of_rates_measures_modes_and_rows():
    rates = {"transport_per_km": 2, "carbon_per_km": 3, "co2_per_km": 5}
    edits = [("items", row, rates) for row in range(4)]
    edits += [("lanes", row, {"km": 10, "mode": "rail", "fixed_cost": 1}) for row in range(4)]
    network = closed_loop(*edits, measures=[{"measure": "co2"}])
    own, lanes = carried(network).index("M M cell"), lanes_of(network)
    assert [lanes[name][own] for name in ("transport_cost", "carbon_cost", "km")] == [0, 0, 0]
    assert (lanes["row"][own], lanes["blank_row"][own]) == (-1, -1)
    assert (modes_of(network)[lanes["mode"][own]], network.warnings) == ("", ())
    assert measures_of(network)["lanes"][:, 0].tolist() == [50, 0, 50, 50, 50]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("bom", 2, {"product": "metal", "part": "cell"}), "cycle of parts, cell → metal → cell"),
        (("bom", 2, {"product": "cell", "part": "cell"}), "row 3, .* of parts, cell → cell, so"),
        (("yields", 0, {"return_item": "pack"}), "column return_item: 'pack' is not a return"),
        (("yields", 0, {"part": "pack"}), "column part: 'pack' is not a part"),
        (("yields", 0, {"site": "M"}), "column site: 'M' is not a recycler"),
        (("yields", 0, {"part": "metl"}), "Did you mean 'metal'"),
        (("items", 2, {"min_recycled": 0.1}), "min_recycled: 0.1 is for 'pack', but only a part"),
        (("operations", RECYCLING, {"stock": 5}), "stock.*: 5 .* with yields for them keeps none"),
        (("lanes", 4, {"from": "M", "to": "M"}), "row 5, column to: 'M' is also where the lane"),
    ],
)
@pytest.mark.parametrize("periods", [None, [1, 2, 3]])
def test_what_has_no_meaning_is_one_error(edit, message, periods):
    with pytest.raises(InputError, match=f"1 problem:\n.*{message}"):
        closed_loop(edit, periods=periods)


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("M", "M", "a manufacturer sends only to a depot or customer, unless parts are made. Swap"),
        ("R", "M", "a recycler sends only to a supplier, unless there are yields. Swap"),
        ("R", "C", "a recycler sends only to a supplier"),
    ],
)
def test_a_lane_for_parts_is_an_error_where_none_are_made_or_recovered(start, end, message):
    with pytest.raises(InputError, match=message):
        Network(**loop_tables(("lanes", 1, "from", start), ("lanes", 1, "to", end)))


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([("operations", RECYCLING, {"holding_cost": 1})], "holding_cost: 1 is not used"),
        (
            [("yields", 1, {"return_item": "used", "part": "metal", "quantity": 2, "site": "R"})],
            "yields, row 1, column return_item: 'used' is taken apart nowhere",
        ),
        (
            [
                ("items", 4, {"item": "foil", "kind": "part"}),
                ("yields", 1, {"return_item": "used", "part": "foil", "quantity": 2}),
            ],
            "yields, row 2, column part: 'foil' is all discarded",
        ),
        ([("items", 1, {"min_recycled": 0.1})], "min_recycled: no recycler can send 'cell'"),
        (
            [("items", 0, {"min_recycled": 0.1}), ("demand", 0, {"return_lag": 3})],
            "row 1, column min_recycled, in periods 1 to 3: no recycler can send 'metal'",
        ),
        (
            [("items", 0, {"min_recycled": 0.1}), ("yields", 0, {"quantity": 0})],
            "min_recycled: no recycler can send 'metal'",
        ),
    ],
)
def test_what_has_no_effect_or_cannot_be_fed_is_one_warning(edits, message):
    (warning,) = closed_loop(*edits, periods=[1, 2, 3, 4]).warnings
    assert message in warning


def in_period(operation, period, **cells):
    return "operations", operation, {"period": period, **cells}


KEEPS = {"holding_cost": 1}
NO_SUPPLY, NO_RECOVERY = {"pairs": PAIRS[1:]}, {"pairs": PAIRS[:3]}
NO_METAL = {"pairs": PAIRS[1:3]}
PASSED_ON = {"yields": None, "pairs": PAIRS[:3]}
LAG = "demand", 0, {"return_lag": 1}
WAY_BACK = "lanes", 3, {"from": "R", "to": "S"}


@pytest.mark.parametrize(
    ("edits", "tables", "refusal"),
    [
        ([], NO_SUPPLY, None),  # all comes back at once, and is all that it takes
        ([LAG], NO_SUPPLY, "customer, in period 1: 'C' cannot be reached"),
        ([LAG, ("operations", PACKS, {"stock": 9})], NO_SUPPLY, None),
        ([LAG, ("operations", CELLS, {"stock": 9})], NO_SUPPLY, None),
        ([], NO_METAL, "customer: 'C' cannot be reached"),
        ([("operations", PACKS, {"stock": 27})], NO_METAL, "customer, in periods 2, 3: 'C' cannot"),
        ([("operations", PACKS, {"stock": 27} | KEEPS)], NO_METAL, None),
        ([in_period(SUPPLY, 1, **KEEPS)], NO_RECOVERY, "customer, in periods 2, 3: 'C' cannot"),
        ([in_period(SUPPLY, 1), ("operations", CELLS, KEEPS)], NO_RECOVERY, None),
        (
            [in_period(SUPPLY, 2), ("operations", CELLS, KEEPS)],
            NO_RECOVERY,
            "customer, in period 1: 'C'",
        ),
        ([], PASSED_ON, "return_item: 'used' has no way back"),
        ([("operations", RECYCLING, KEEPS)], PASSED_ON, None),
        (
            [WAY_BACK, ("lanes", 3, {"period": 2})],
            PASSED_ON,
            "return_item, in periods 1, 3: 'used' has",
        ),
        (
            [
                WAY_BACK,
                ("lanes", 3, {"period": 2}),
                in_period(4, 1, site="R", item="used", **KEEPS),
            ],
            PASSED_ON,
            "return_item, in period 3: 'used' has no way back",
        ),
        (
            [LAG, in_period(RECYCLING, 2)],
            {},
            "return_item, in period 2: 'used' has no way back when",
        ),
        ([("demand", 0, {"return_lag": 2}), in_period(RECYCLING, 3)], {}, None),
    ],
)
def test_demand_is_refused_only_if_no_stock_or_return_can_serve_it(edits, tables, refusal):
    if refusal:
        with pytest.raises(InputError, match=f"1 problem:\n- demand, row 1, column {refusal}"):
            closed_loop(*edits, **tables, periods=[1, 2, 3])
    else:
        assert "gets nothing" not in said(closed_loop(*edits, **tables, periods=[1, 2, 3]))


@pytest.mark.long
def test_a_network_that_is_refused_as_out_of_reach_has_no_plan():
    refused = 0
    for seed in range(300):
        tables, random = random_loop_tables(seed), np.random.default_rng(seed)
        periods = [None, *(row["period"] for row in tables.get("periods", ()))]
        tables["lanes"] = [
            row | {"period": periods[random.integers(len(periods))]}
            for row in tables["lanes"]
            if row.get("period") is None and random.random() < 0.8
        ]
        try:
            network_of(tables)
        except InputError as error:
            refused += 1
            assert "cannot be reached" in str(error) or "no way back" in str(error), seed
            assert optimum(tables) is None, seed
    assert 30 < refused < 270
