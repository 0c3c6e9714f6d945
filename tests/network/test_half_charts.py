"""Half of a mileage chart is not taken for one-way lanes without a word."""

import pytest

from scn_opt import InputError, Network, read_network, solve, write_network
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TOWNS = {
    "sites": "site,role,fixed_cost\nW,depot,100\nX,depot,100\nY,depot,100\nZ,depot,100",
    "demand": "customer,quantity\nW,1\nX,1\nY,10\nZ,10",
}
FULL = ",W,X,Y,Z\nW,0,2,7,8\nX,2,0,5,6\nY,7,5,0,1\nZ,8,6,1,0"
UPPER = ",W,X,Y,Z\nW,0,2,7,8\nX,,0,5,6\nY,,,0,1\nZ,,,,0"
ZEROS = ",W,X,Y,Z\nW,0,2,7,8\nX,0,0,5,6\nY,0,0,0,1\nZ,0,0,0,0"
RATE = "item,kind,transport_per_km\nbox,product,1"
PLANTS = {"sites": "site,role\nB,plant\nD,plant", "demand": "customer,quantity\nA,1\nC,1\nE,1"}


@pytest.fixture
def told(tmp_path):
    """What the reader says of these tables, whether or not it refuses them."""

    def told(**tables):
        for name, text in (TOWNS | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        try:
            return "\n".join(read_network(tmp_path).warnings)
        except InputError as error:
            return str(error)

    return told


@pytest.mark.parametrize(
    ("lanes", "effect"),
    [
        (UPPER, "W → X is given, but X → W has no lane"),
        (",W,X,Y,Z\nW,0,-,-,-\nX,2,0,-,-\nY,7,5,0,-\nZ,8,6,1,0", "but W → X has no lane"),
        (",W,X,Y,Z\nW,,2,7,8\nX,,,5,6\nY,,,,1\nZ,,,,", "Put 0, or the local cost, on the diagonal"),
        (",W,X,Y\nX,2,,\nY,7,5,\nZ,8,6,1", "has no lane"),
        (",Z,X,W,Y\nW,8,2,0,7\nX,6,0,,5\nY,1,,,0\nZ,0,,,", "has no lane"),
        (UPPER.replace("Z,,,,0", "Z,8,,,0"), "almost no pair has its reverse (5 of 6 lack it)"),
        (ZEROS, "X → W is a free lane"),
        ("from,to,cost\nW,X,2\nW,Y,7\nY,X,5\nW,W,0\nZ,Z,0", "add a row for each pair the other"),
    ],
)
def test_half_a_chart_is_named_once(told, lanes, effect):
    text = told(lanes=lanes)
    assert text.count("no pair has its reverse") == 1
    assert effect in text


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"transport_cost": UPPER}, "transport_cost.csv: no pair has its reverse"),
        ({"km": UPPER, "items": RATE}, "km.csv: no pair has its reverse"),
        ({"km": ZEROS, "items": RATE}, "X → W has a km of 0"),
        ({"km": UPPER, "lanes": FULL}, "km.csv: no pair has its reverse"),
        ({"capacity": UPPER, "lanes": FULL}, "X → W has no capacity"),
        ({"lanes": UPPER, "periods": "period\n1\n2"}, "no pair has its reverse"),
        ({"lanes": UPPER, "scenarios": "scenario\nlow\nhigh"}, "no pair has its reverse"),
    ],
)
def test_any_matrix_may_be_half_a_chart(told, tables, words):
    assert told(**tables).count(words) == 1


@pytest.mark.parametrize("other_half", ["", "0", "0.0"])
def test_a_chart_of_plants_and_customers_loses_lanes_too(told, other_half):
    chart = ",A,B,C,D,E\nA,0,1,2,3,4\nB,?,0,1,2,3\nC,?,?,0,1,2\nD,?,?,?,0,1\nE,?,?,?,?,0"
    text = told(**PLANTS, lanes=chart.replace("?", other_half))
    assert text.count("no pair has its reverse") == 1
    assert "A → B is given, but B → A is empty or 0" in text


@pytest.mark.parametrize(
    "tables",
    [
        {"lanes": FULL},
        {"lanes": FULL.replace("W,0,2,7,8", "W,0,2,7,-")},
        PLANTS | {"lanes": ",B,D,A,C,E\nB,0,1,2,3,4\nD,,0,1,2,3\nA,,,0,1,2\nC,,,,0,1\nE,,,,,0"},
        PLANTS | {"lanes": ",B,D,A,C\nD,1,,,\nA,2,1,,\nC,3,2,1,\nE,4,3,2,1"},
        {
            "sites": "site,role\nP,plant\nQ,depot\nR,depot\nS,depot",
            "demand": "customer,quantity\nT,1",
            "lanes": ",P,Q,R,S,T\nP,,1,2,3,4\nQ,,,1,2,3\nR,,,,1,2\nS,,,,,1\nT,,,,,",
        },
    ],
)
def test_lanes_that_need_no_reverse_raise_no_alarm(told, tables):
    assert "reverse" not in told(**tables)


def test_plants_need_the_reverse_only_if_they_use_each_others_parts():
    def warnings(makers):
        plants = "A", "B", "C"
        network = Network(
            sites=rows("site role", *((name, "manufacturer") for name in plants)),
            items=rows("item kind", ("cell", "part"), ("pack", "product")),
            bom=rows("product part", ("pack", "cell")),
            operations=rows("site item", *zip(makers, ["cell"] * 3, strict=False))
            + rows("site item", *((name, "pack") for name in plants)),
            lanes=rows("from to", ("A", "B"), ("A", "C"), ("B", "C"), ("C", "Town")),
            demand=rows("customer item quantity", ("Town", "pack", 1)),
        )
        return " ".join(network.warnings)

    assert "no pair has its reverse" in warnings("ABC")
    assert "reverse" not in warnings("A")


def test_half_a_chart_that_was_stored_keeps_its_answer_and_its_warning(told, tmp_path):
    told(lanes=UPPER)
    write_network(read_network(tmp_path), tmp_path / "stored")
    stored = read_network(tmp_path / "stored")
    assert "no pair has its reverse" in stored.warnings[0]
    assert solve(stored).total == pytest.approx(200 + 2 + 10)  # only W reaches W; Y serves Y and Z


def test_a_gap_in_the_diagonal_is_named(told):
    text = told(lanes=FULL.replace("X,2,0", "X,2,n/a"))
    assert "'X' can serve other places, but not the customer of the same name" in text


def test_a_bad_cell_of_a_matrix_is_not_said_to_be_0_if_blank(told):
    assert "leave it blank for no lane" in told(lanes=FULL.replace("X,2,0", "X,tbc,0"))


def test_beside_generated_lanes_a_list_may_hold_exceptions_but_a_chart_is_still_half(told):
    places = "W,50.9,4.4", "X,51.2,4.4", "Y,51.1,3.7", "Z,50.6,5.6"
    tables = {
        "sites": "role,site,latitude,longitude" + "".join(f"\ndepot,{row}" for row in places),
        "demand": "quantity,customer,latitude,longitude" + "".join(f"\n1,{row}" for row in places),
        "items": RATE,
    }
    assert "reverse" not in told(**tables, lanes="from,to,cost\nW,X,2\nW,Y,7")
    assert "X → W goes by the coordinates" in told(**tables, lanes=UPPER)
