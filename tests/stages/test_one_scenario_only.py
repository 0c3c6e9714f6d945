"""A column that only one scenario fills, whether that is the first or the last."""

import pytest
from rule_networks import network_of
from two_stages import optimum

from scn_opt import check_plan, load_plan, solve, stress
from scn_opt.report import write_report
from support import loop_tables, rows

CELLS = [
    ("sites", {"site": "M"}, {"capacity": 500}),
    ("sites", {"site": "M"}, {"min_throughput": 20}),
    ("sites", {"site": "M"}, {"storage": 5}),
    ("sites", {"site": "C"}, {"max_km": 50}),
    ("operations", {"site": "M", "item": "pack"}, {"capacity_use": 2}),
    ("operations", {"site": "S2", "item": "cell"}, {"min_throughput": 20}),
    ("operations", {"site": "M", "item": "pack"}, {"holding_cost": 1}),
    ("operations", {"site": "M", "item": "pack"}, {"stock": 30}),
    ("operations", {"site": "M", "item": "pack"}, {"holding_cost": 1, "stock": 300}),
    ("operations", {"site": "M", "item": "pack"}, {"co2": 2}),
    ("lanes", {"from": "S1", "to": "M"}, {"capacity": 150}),
    ("lanes", {"from": "S2", "to": "M"}, {"min_flow": 30}),
    ("lanes", {"from": "M", "to": "C"}, {"km": 30}),
    ("lanes", {"from": "M", "to": "C"}, {"mode": "rail", "transport_cost": 1}),
    ("demand", {"customer": "C", "item": "pack"}, {"min_service": 0.5, "shortage_cost": 3}),
    ("demand", {"customer": "C", "item": "pack"}, {"price": 90}),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("scenario", ["first", pytest.param("last", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("table", "key", "cells"), CELLS, ids=[" ".join(c[2]) for c in CELLS])
def test_it_is_solved_stored_and_shown(tmp_path, table, key, cells, scenario):
    tables = loop_tables() | {"scenarios": rows("scenario", ("first",), ("last",))}
    tables |= {"measures": rows("measure price", ("co2", 1)), "settings": {}}
    tables[table].append(key | cells | {"scenario": scenario})
    network = network_of(tables)
    plan = solve(network, "exact")
    assert plan.total == pytest.approx(optimum(tables))
    write_report(plan, tmp_path, network)
    assert check_plan(network, stored := load_plan(tmp_path))
    assert stored.open_sites == plan.open_sites
    assert len(stress(network, stored, scenarios=2).demand) == 2
    if "capacity_use" in cells:
        assert [row["load"] for row in plan.open_sites if row["site"] == "M"] == [150]
