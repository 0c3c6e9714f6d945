"""Lanes from coordinates that lead past depots which must be open."""

import pytest

from scn_opt import Network, read_network, solve, write_network
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AT_LEAST_ONE = rows("group min_open", ("warehouses", 1))


def network_of(depot, customer=(), **tables):
    """A plant in Lyon, some 560 km from the customer in Lille, and a warehouse in Paris."""
    return Network(
        sites=[
            {"site": "Lyon", "role": "plant", "latitude": 45.76, "longitude": 4.84},
            {"site": "Paris", "role": "warehouse", "latitude": 48.86, "longitude": 2.35} | depot,
        ],
        demand=[
            {"customer": "Lille", "quantity": 10, "latitude": 50.63, "longitude": 3.06}
            | dict(customer)
        ],
        items=rows("item kind transport_per_km", ("box", "product", 1)),
        **tables,
    )


def senders(network):
    return {flow["from"] for flow in solve(network).flows}


@pytest.mark.parametrize(("depot", "groups"), [({"status": "open"}, None), ({}, AT_LEAST_ONE)])
def test_a_depot_that_must_be_open_but_can_be_bypassed_is_named(depot, groups):
    network = network_of(depot, groups=groups)
    (warning,) = network.warnings
    assert (
        "join the plants straight to the customers, so goods can bypass the warehouses" in warning
    )
    assert "(Paris)" in warning
    assert senders(network) == {"Lyon"}


@pytest.mark.parametrize(
    "changes",
    [
        {"lanes": rows("from to capacity", ("Lyon", "Lille", 0))},
        {"depot": {"min_throughput": 10}},
        {"customer": {"max_km": 300}},
    ],
)
def test_each_remedy_sends_goods_through_the_depot_and_ends_the_warning(changes):
    network = network_of(**{"depot": {}} | changes, groups=AT_LEAST_ONE)
    assert network.warnings == ()
    assert senders(network) == {"Lyon", "Paris"}


def test_a_matrix_of_zero_capacities_bars_the_direct_lanes_too(tmp_path):
    write_network(network_of({"status": "open"}), tmp_path)
    (tmp_path / "capacity.csv").write_text(",Lille\nLyon,0")
    network = read_network(tmp_path)
    assert network.warnings == ()
    assert senders(network) == {"Lyon", "Paris"}


def test_a_depot_that_need_not_open_is_not_warned_of():
    assert network_of({}, groups=rows("group max_open", ("depot", 1))).warnings == ()
