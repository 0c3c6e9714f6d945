"""Errors and warnings carry their table, row and column as data."""

import pickle

import pytest

from scn_opt import InputError, Network, read_network, write_network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = {
    "sites": "site,role\nA,supplier\nB,supplier\nC,customer\n",
    "lanes": "from,to,transport_cost\nA,C,1\nB,C,2\n",
    "demand": "customer,quantity\nC,10\n",
}


def read(folder, **files):
    for name, text in (FILES | files).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_network(folder)


def place(problem):
    return problem.table, problem.row, problem.column


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"demand": "Title\n\nClient,quantity\nA,1\n"}, ("demand", 4, "Client")),
        ({"lanes": "from,to,transport_cost\nA,C,1\nB,D,2\n"}, ("lanes", 3, "to")),
        ({"lanes": "from,to,transport_cost\nA,C,1\nB,A,2\n"}, ("lanes", 3, "to")),
        ({"lanes": "from,to,transport_cost\nA,C,1,5\n"}, ("lanes", 2, None)),
        ({"lanes": 'from,to,transport_cost\nA,C,1\n"B,C,1\n'}, ("lanes", 3, None)),
        ({"lanes": "from,to,transport_cots\nA,C,1\n"}, ("lanes", None, "transport_cots")),
        ({"lanes": ",C\nA,1\nB,-2\n"}, ("lanes", 3, "C")),
        ({"km": ",C\nA,-1\nB,2\n"}, ("lanes", 2, "C")),
        ({"settings": "setting,value\nomega,3\n"}, ("settings", 2, "value")),
        ({"demand": "customer,quantity\n"}, ("demand", None, None)),
        (
            {
                "sites": "site,role\nA,supplier\nB,supplier\n",
                "demand": "customer,quantity,max_km\nC,10,5\nD,1,-5\n",
            },
            ("demand", 3, "max_km"),
        ),
        (
            {
                "scenarios": "scenario\nwet\ndry\n",
                "lanes": "from,to,transport_cost,scenario\nA,C,1,\nB,A,2,dry\n",
            },
            ("lanes", 3, "to"),
        ),
    ],
)
def test_an_error_has_the_place_where_it_was_typed(tmp_path, files, expected):
    with pytest.raises(InputError) as raised:
        read(tmp_path, **files)
    assert place(raised.value) == place(raised.value.problems[0]) == expected


def test_each_error_has_a_record_and_they_outlast_a_pickle(tmp_path):
    with pytest.raises(InputError) as raised:
        read(tmp_path, lanes="from,to,transport_cost\nA,C,x\nB,C,-2\n")
    error = pickle.loads(pickle.dumps(raised.value))
    assert [(one.source, one.row) for one in error.problems] == [
        (str(tmp_path / "lanes.csv"), row) for row in (2, 3)
    ]
    assert str(error).split("\n- ")[1:] == [one.message for one in error.problems]


def test_an_error_about_no_table_has_no_place():
    error = InputError("Give a seed.")
    assert (error.problems[0].message, place(error)) == ("Give a seed.", (None, None, None))


def test_a_warning_has_its_place_also_in_a_workbook(tmp_path):
    network = Network(
        sites={"site": ["A", "C"], "role": ["supplier", "customer"], "max_km": [5, None]},
        lanes=[{"from": "A", "to": "C", "transport_cost": 1}],
        demand=[{"customer": "C", "quantity": 1}],
    )
    assert [place(one) for one in network.problems] == [("sites", 1, "max_km")]
    write_network(network, tmp_path / "n.xlsx")
    again = read_network(tmp_path / "n.xlsx")
    (problem,) = again.problems
    assert (problem.message,) == again.warnings
    assert problem.source == f"{tmp_path / 'n.xlsx'}, sheet sites"
    assert place(problem) == ("sites", 2, "max_km")


def test_a_warning_of_several_rows_has_the_first(tmp_path):
    network = read(tmp_path, lanes="from,to,transport_cost\nA,C,1\nB,C,\n")
    assert [place(one) for one in network.problems] == [("lanes", 3, "transport_cost")]
