"""Mistyped coordinates are named, and sites that are truly far away are not."""

import pytest
from typed_tables import said

from scn_opt import InputError, Network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GERMANY = {"Hamburg": (53.55, 9.99), "Kiel": (54.32, 10.12), "Bremen": (53.08, 8.8)}
GERMANY |= {"Rostock": (54.09, 12.14), "Munich": (48.14, 11.58)}
EUROPE = {"Lyon": (45.76, 4.84), "Paris": (48.86, 2.35), "Madrid": (40.42, -3.7)}
EUROPE |= {"Berlin": (52.52, 13.4), "Rome": (41.9, 12.5), "Vilnius": (54.69, 25.28)}
STATES = {"Dallas": (32.78, -96.8), "Chicago": (41.88, -87.63), "Atlanta": (33.75, -84.39)}
STATES |= {"Denver": (39.74, -104.99), "Los Angeles": (34.05, -118.24), "Boston": (42.36, -71.06)}
BRAZIL = {"Santos": (-23.96, -46.33), "Recife": (-8.05, -34.88), "Curitiba": (-25.43, -49.27)}
OVERSEAS = {"Shanghai": (31.23, 121.47), "Xi'an": (34.34, 108.94), "Seoul": (37.57, 126.98)}
OVERSEAS |= {"Dubai": (25.2, 55.27), "Cape Town": (-33.92, 18.42), "Sydney": (-33.87, 151.21)}
OVERSEAS |= {"Shenzhen": (22.54, 114.06), "Salar de Atacama": (-23.5, -68.25)}


def network_of(places, rate=1, **tables):
    """The first place has the plant, and the others are customers that only demand lists."""
    (plant, at), *others = places.items()

    def position(point):
        return {"latitude": point[0], "longitude": point[1]}

    return Network(
        sites=[{"site": plant, "role": "plant"} | position(at)],
        demand=[{"customer": name, "quantity": 1} | position(point) for name, point in others],
        items=[{"item": "box", "kind": "product", "transport_per_km": rate}],
        **tables,
    )


@pytest.mark.parametrize(
    ("places", "name", "typed", "words"),
    [
        (GERMANY, "Rostock", (0, 0), "demand, row 3, column latitude: 'Rostock' is at 0, 0"),
        (GERMANY, "Hamburg", (0, 0), "sites, row 1, column latitude: 'Hamburg' is at 0, 0"),
        (GERMANY, "Rostock", (12.14, 54.09), "at 54.09, 12.14. Are latitude and longitude swapped"),
        (GERMANY, "Munich", (11.58, 48.14), "swapped"),
        (EUROPE, "Lyon", (4.84, 45.76), "sites, row 1: 'Lyon' is at 4.84, 45.76"),
        (EUROPE, "Berlin", (52.52, -13.4), "at 52.52, 13.4. Is the sign of the longitude wrong"),
        (STATES, "Dallas", (32.78, 96.8), "sign of the longitude"),
        (STATES, "Los Angeles", (34.05, 118.24), "sign of the longitude"),
        (STATES, "Atlanta", (-84.39, 33.75), "swapped"),
        (BRAZIL, "Curitiba", (25.43, -49.27), "sign of the latitude"),
        (BRAZIL, "Recife", (8.05, 34.88), "signs"),
        (GERMANY, "Bremen", (53.08, 88), "at 53.08, 8.8. Is a decimal mark lost"),
        (GERMANY, "Kiel", (5.432, 10.12), "decimal mark"),
        (EUROPE, "Paris", (48.86, 235), "decimal mark"),
        (GERMANY, "Kiel", (0, -20), "far from the other sites and from any town"),
    ],
)
def test_a_slip_in_one_position_names_the_site(places, name, typed, words):
    (warning,) = network_of(places | {name: typed}).warnings
    assert repr(name) in warning
    assert words in warning
    assert "the plan, depend on it" in warning


def test_a_position_that_is_not_on_earth_is_refused_and_not_taken_for_zero():
    with pytest.raises(InputError, match=r"demand, row 3, column latitude.*decimal mark") as caught:
        network_of(GERMANY | {"Rostock": (5409, 1214)})
    assert "0, 0" not in str(caught.value)


def test_sites_that_were_all_left_at_zero_share_one_warning():
    (warning,) = network_of(GERMANY | {"Kiel": (0, 0), "Munich": (0, 0)}).warnings
    assert "'Kiel', 'Munich' are at 0, 0" in warning


@pytest.mark.parametrize("places", [GERMANY, EUROPE, BRAZIL])
def test_columns_that_are_swapped_throughout_are_noticed(places):
    text = said(network_of({name: point[::-1] for name, point in places.items()}))
    assert "swapped" in text
    assert all(repr(name) in text for name in places)


def test_the_table_whose_columns_are_swapped_is_blamed_although_it_has_most_sites():
    swapped = {name: point[::-1] for name, point in GERMANY.items()}
    (warning,) = network_of(swapped | {"Hamburg": GERMANY["Hamburg"]}).warnings
    assert warning.startswith("demand: 'Kiel', 'Bremen', 'Rostock', 'Munich' are where few people")


def test_longitudes_that_all_lack_their_sign_change_only_the_map():
    places = {name: (north, -east) for name, (north, east) in STATES.items()}
    (warning,) = network_of(places).warnings
    assert "West is negative" in warning
    assert "changes no cost" in warning


def test_a_position_that_only_the_map_uses_comes_after_the_alerts():
    lanes = [{"from": "Hamburg", "to": name, "transport_cost": 1} for name in list(GERMANY)[1:]]
    lanes[0]["transport_cost"] = None
    blank, position = network_of(GERMANY | {"Kiel": (0, 0)}, rate=None, lanes=lanes).warnings
    assert "blank in row 1" in blank
    assert "'Kiel' is at 0, 0" in position
    assert "changes no cost" in position


@pytest.mark.parametrize("supplier", OVERSEAS)
def test_a_supplier_overseas_is_not_doubted(supplier):
    for market in GERMANY, EUROPE, STATES, BRAZIL:
        assert network_of({supplier: OVERSEAS[supplier]} | market).warnings == ()


def test_neither_a_worldwide_network_nor_a_made_up_grid_is_doubted():
    cities = {name: at for name, at in OVERSEAS.items() if name != "Salar de Atacama"}
    assert network_of(EUROPE | STATES | BRAZIL | cities).warnings == ()
    assert network_of({"A": (0, 0), "B": (0, 1), "C": (1, 2)}).warnings == ()


@pytest.mark.parametrize("others", [{}, {"Osaka": (34.69, 135.5), "Nagoya": (35.18, 136.9)}])
def test_los_angeles_is_not_moved_to_china_to_be_nearer_to_japan(others):
    places = {"Tokyo": (35.68, 139.69), "Los Angeles": STATES["Los Angeles"]} | others
    assert "Los Angeles" not in said(network_of(places))
