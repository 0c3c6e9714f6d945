"""The columns and tables that plug-ins declare are read like ours."""

import math
import pickle
import shutil
import subprocess
import sys
import threading
import warnings

import pytest

from scn_opt import InputError, Network, read_network, write_network
from scn_opt.analysis.study._fingerprint import fingerprint
from scn_opt.network._views import (
    mean_of,
    ruled_tables_of,
    scenarios_of,
    schema_of,
    sheets_of,
    tables_of,
    with_cells,
    without_plugin,
)
from scn_opt.network._what_if import what_if
from scn_opt.network.generators._template import (
    full_template_network,
    template_network,
    with_blank_tables,
)
from scn_opt.plugins import Column, Constraint, Objective, Rule, Table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = {
    "sites": "site,role,fixed_cost,max_share\nA,supplier,5,0.25\nB,supplier,7,\nC,customer,,\n",
    "lanes": "from,to,transport_cost\nA,C,1\nB,C,2\n",
    "demand": "customer,quantity\nC,10\n",
}
QUOTAS = "site,zone,quota\nB,north,4\nA,south,6\n"


class Declaring(Rule):
    def __init__(self, *declared, name="Declaring"):
        self.name = name
        self.columns = [one for one in declared if isinstance(one, Column)]
        self.tables = [one for one in declared if isinstance(one, Table)]

    def add(self, model):
        pass


def share(**options):
    return Declaring(Column("sites", "max_share", default=1, **options), name="Share")


def quota():
    columns = [Column("quotas", "quota", None)]
    return Declaring(Table("quotas", ["site", "zone"], columns=columns), name="Quota")


def peak():
    return Objective("peak", lambda plans: plans.open.sum().values)


@pytest.fixture
def folder(tmp_path):
    def write(**files):
        path = tmp_path / "net"
        path.mkdir(exist_ok=True)
        for name, text in (FILES | files).items():
            (path / f"{name}.csv").write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture(params=["at reading", "afterwards", "after a pickle"])
def read(request):
    """The three ways to a network with plug-ins, which must agree."""

    def at_reading(path, *plugins):
        return read_network(path, plugins=plugins)

    def afterwards(path, *plugins):
        return read_network(path).with_plugins(*plugins)

    def after_a_pickle(path, *plugins):
        return pickle.loads(pickle.dumps(read_network(path))).with_plugins(list(plugins))

    return locals()[request.param.replace(" ", "_")]


def cells(network, table, column):
    return tables_of(network)[table][column].tolist()


def given(**changes):
    return {
        "sites": {"site": ["A", "B", "C"], "role": ["supplier", "supplier", "customer"]},
        "lanes": {"from": ["A", "B"], "to": ["C", "C"], "transport_cost": [1, 2]},
        "demand": [{"customer": "C", "quantity": 10}],
    } | changes


def test_a_column_is_read_without_a_warning_and_a_blank_is_its_default(folder, read):
    network = read(folder(), share())
    assert cells(network, "sites", "max_share") == [0.25, 1, 1]
    assert network.warnings == ()


def test_without_the_plugin_its_column_stays_a_note(folder):
    plain = read_network(folder())
    plain.with_plugins(share())
    assert "'max_share': holds numbers, but is not used" in plain.warnings[0]
    assert "max_share" not in tables_of(plain)["sites"].data
    assert plain.plugins == ()


def test_an_absent_column_means_its_default():
    network = Network(**given(), plugins=[share()])
    assert cells(network, "sites", "max_share") == [1, 1, 1]
    assert network.rows("sites")[0]["max_share"] is None


@pytest.mark.parametrize("target", ["t", "t.xlsx"])
def test_a_template_has_the_blank_columns_and_tables_of_plugins(tmp_path, target):
    plugins = [share(), quota(), Declaring(Column("items", "class", "a"))]
    for at, plain in enumerate([template_network(), full_template_network()]):
        template = with_blank_tables(plain, plugins)
        write_network(template, path := tmp_path / f"{at}{target}")
        again = read_network(path, plugins=plugins)
        assert again == template
        assert again.warnings == template.warnings == ()
        assert sheets_of(again)["quotas"] == {"site": [], "zone": [], "quota": []}
        assert set(sheets_of(again)["sites"]["max_share"]) == {None}


def test_a_fault_in_a_rule_shows_as_soon_as_the_network_has_it(folder, read):
    class Faulty(Rule):
        def add(self, model):
            model.open.column("nothing")

    with pytest.raises(InputError, match="plug-in Faulty has failed"):
        read(folder(), Faulty())


def test_a_rule_reads_its_column_and_its_table(folder, read):
    seen = {}

    class Reader(Rule):
        def add(self, model):
            seen["share"] = model.open.column("max_share").values.tolist()
            seen["quota"] = model.table("quotas").column("quota").values.tolist()

    read(folder(quotas=QUOTAS), Reader(), share(), quota())
    assert seen == {"share": [0.25, 1], "quota": [4, 6]}


@pytest.mark.parametrize("header", ["max_share", "Max shares", "max_share (%)"])
def test_a_bad_cell_is_an_error_at_its_place_even_if_no_cell_fits(folder, read, header):
    path = folder(sites=f"site,role,{header}\nA,supplier,\nB,supplier,half\nC,customer,\n")
    with pytest.raises(InputError, match="'half' is not a number") as raised:
        read(path, share(high=1))
    assert (raised.value.table, raised.value.row, raised.value.column) == ("sites", 3, header)
    assert raised.value.problems[0].source == str(path / "sites.csv")


def test_a_column_is_not_given_up_for_an_error_elsewhere(folder):
    sites = "site,role,Max shares,period\nA,supplier,0.2,\nA,,0.3,2\nB,supplier,,\nC,customer,,\n"
    with pytest.raises(InputError, match="max_share cannot differ by period"):
        read_network(folder(sites=sites, periods="period\n1\n2\n"), plugins=[share(constant=True)])


def test_the_decimal_mark_holds_for_a_column_that_is_read_later(folder, read):
    sites = "site;role;fixed_cost;max_share\nA;supplier;5,5;0,250\nB;supplier;7;\nC;customer;;\n"
    assert cells(read(folder(sites=sites), share()), "sites", "max_share") == [0.25, 1, 1]


def test_a_column_differs_by_period_and_scenario(folder, read):
    path = folder(
        sites="site,role,max_share,zone,period,scenario\nA,supplier,0.2,west,,\nA,,0.3,,2031,\n"
        "A,,0.6,,2031,dry\nB,supplier,,,,\nC,customer,,,,\n",
        periods="period\n2030\n2031\n",
        scenarios="scenario\nwet\ndry\n",
    )
    plugins = [share(), Declaring(Column("sites", "zone", "east"))]
    network = read(path, *plugins)
    futures = {name: one for name, (_, one) in scenarios_of(network).items()}
    assert cells(futures["wet"], "sites", "max_share") == [0.2, 1, 1, 0.3, 1, 1]
    assert cells(futures["dry"], "sites", "max_share") == [0.2, 1, 1, 0.6, 1, 1]
    assert futures["dry"].plugins == network.plugins == tuple(plugins)
    write_network(network, path / "again")
    again = read_network(path / "again", plugins=plugins)
    assert cells(again, "sites", "zone") == ["west", "east", "east"] * 2


def test_a_column_of_the_design_may_not_differ_by_scenario(folder):
    sites = (
        "site,role,max_share,scenario\nA,supplier,0.2,\nA,,0.6,dry\nB,supplier,,\nC,customer,,\n"
    )
    path = folder(sites=sites, scenarios="scenario\nwet\ndry\n")
    with pytest.raises(
        InputError, match="row 3, column max_share: max_share belongs to the design"
    ):
        read_network(path, plugins=[share(design=True)])


def test_a_cell_at_a_site_of_another_role_gets_a_warning(folder):
    (warning,) = read_network(folder(), plugins=[share(roles=["depot"])]).warnings
    assert "row 2, column max_share: 0.25 is not used: the site is not a depot" in warning


def test_names_that_we_treat_specially_in_one_table_are_plain_in_another(folder):
    lanes = "from,to,transport_cost,stock,deviation,scenario\nA,C,1,3,4,\nB,C,2,5,6,dry\n"
    path = folder(lanes=lanes, scenarios="scenario\nwet\ndry\n", periods="period\n1\n2\n")
    rule = Declaring(Column("lanes", "stock"), Column("lanes", "deviation"))
    network = read_network(path, plugins=[rule])
    assert cells(network, "lanes", "stock") == [3, 5, 3, 5]
    assert cells(network, "lanes", "deviation") == [4, 6, 4, 6]


def test_a_column_of_operations_may_stand_in_sites_where_there_is_no_such_table(folder, read):
    network = read(folder(), Declaring(Column("operations", "max_share", default=1)))
    assert cells(network, "operations", "max_share") == [0.25, 1]
    assert network.warnings == ()


def test_a_column_of_lanes_may_be_a_matrix(folder, read):
    path = folder(risk=",C\nA,3\nB,4\n")
    network = read(path, share(), Declaring(Column("lanes", "risk")))
    assert cells(network, "lanes", "risk") == [3, 4]


def test_a_column_may_be_taken_from_a_header_of_the_users(folder):
    path = folder(sites=FILES["sites"].replace("max_share", "Anteil"))
    network = read_network(path, plugins=[share()], columns={"sites.max_share": "Anteil"})
    assert cells(network, "sites", "max_share") == [0.25, 1, 1]


def test_a_table_of_its_own_is_read(folder, read):
    network = read(folder(quotas=QUOTAS), quota(), share())
    assert network.rows("quotas") == [
        {"site": "B", "zone": "north", "quota": 4},
        {"site": "A", "zone": "south", "quota": 6},
    ]
    assert network.warnings == ()


@pytest.mark.parametrize(
    ("text", "cause", "row"),
    [
        ("site,zone,quota\nZ,north,4\n", "'Z' is not in the sites table", 2),
        ("site,zone,quota\nA,north,4\nA,north,5\n", "is a duplicate of row 2", 3),
        ("site,zone,quota\nA,north,\n", "a value is required", 2),
        ("who,what\nx,y\n", "header", None),
    ],
)
def test_a_fault_in_a_table_of_its_own_is_an_error(folder, read, text, cause, row):
    with pytest.raises(InputError, match=cause) as raised:
        read(folder(quotas=text), quota())
    assert (raised.value.table, raised.value.row) == ("quotas", row)


def test_a_table_of_its_own_differs_by_period_and_scenario(folder, read):
    path = folder(
        quotas="site,zone,quota,period,scenario\nA,n,1,,\nA,n,2,2031,\nB,n,3,2030,dry\n",
        periods="period\n2030\n2031\n",
        scenarios="scenario\nwet\ndry\n",
    )
    futures = {name: one for name, (_, one) in scenarios_of(read(path, quota())).items()}
    assert cells(futures["wet"], "quotas", "quota") == [1, 2]
    assert cells(futures["dry"], "quotas", "quota") == [1, 3, 2]
    assert cells(futures["dry"], "quotas", "site") == [0, 1, 3]


def test_a_table_that_is_not_there_is_never_silently_empty(folder, read):
    network = read(folder(), quota(), share())
    (warning,) = network.warnings
    assert "Quota reads the table quotas, which is not there" in warning
    assert read(folder(quotas="site,zone,quota\n"), quota(), share()).warnings == ()


def test_once_the_folder_is_gone_its_columns_are_still_read_but_not_its_tables(folder):
    network = read_network(path := folder(quotas=QUOTAS))
    shutil.rmtree(path)
    assert cells(network.with_plugins(share()), "sites", "max_share") == [0.25, 1, 1]
    with pytest.raises(InputError, match=r"Quota reads the table quotas.*read_network"):
        network.with_plugins(quota())


def test_a_table_is_found_after_a_change_of_directory(folder, monkeypatch):
    monkeypatch.chdir(folder(quotas=QUOTAS).parent)
    network = read_network("net")
    monkeypatch.chdir("net")
    assert cells(network.with_plugins(quota()), "quotas", "quota") == [4, 6]


def test_a_table_is_given_in_python_by_its_name():
    tables = {"quotas": [{"site": "B", "zone": "n", "quota": 4}]}
    network = Network(**given(), plugins=[quota()], tables=tables)
    assert network.rows("quotas") == tables["quotas"]
    assert Network(**given()).with_plugins(quota(), tables=tables) == network
    with pytest.raises(InputError, match="Did you mean 'quotas'"):
        Network(**given(), plugins=[quota()], tables={"quota": []})
    with pytest.raises(TypeError, match="lane"):
        Network(**given(), plugins=[quota()], lane=[])


def test_later_changes_to_the_lists_that_were_given_do_not_count():
    tables = given()
    tables["sites"]["max_share"] = [0.5, None, None]
    network = Network(**tables)
    tables["sites"]["max_share"][0] = 0.9
    assert cells(network.with_plugins(share()), "sites", "max_share") == [0.5, 1, 1]


def test_settings_and_decided_sites_outlast_a_new_plugin(folder):
    network = what_if(read_network(folder()).with_settings(omega=0.25), None, "B")
    ruled = network.with_plugins(share())
    assert ruled.settings["omega"] == 0.25
    assert [row["status"] for row in ruled.rows("sites")] == ["candidate", "closed", "candidate"]
    assert cells(ruled, "sites", "max_share") == [0.25, 1, 1]


def test_only_new_warnings_are_issued_again(folder):
    network = read_network(folder(demand="customer,quantity,weight\nC,10,3\n"))
    with warnings.catch_warnings(action="error"):
        (warning,) = network.with_plugins(share()).warnings
    assert "'weight'" in warning


@pytest.mark.parametrize("target", ["again", "again.xlsx"])
def test_a_written_network_is_read_back_the_same(folder, target):
    path = folder(
        quotas=QUOTAS,
        lanes="from,to,transport_cost,toll,green,class,most\nA,C,1,-2,no,b,5\nB,C,2,,,,\n",
    )
    lanes = Declaring(
        Column("lanes", "toll", math.nan, low=-math.inf),
        Column("lanes", "green", True),
        Column("lanes", "class", "a", choices=["a", "b"]),
        Column("lanes", "most", math.inf, whole=True),
    )
    network = read_network(path, plugins=[share(), quota(), lanes])
    write_network(network, path / target)
    again = read_network(path / target, plugins=network.plugins)
    assert again == network == read_network(path / target).with_plugins(network.plugins)
    assert again.warnings == ()
    read = [cells(again, "lanes", name) for name in ("green", "class", "most")]
    assert read == [[False, True], [1, 0], [5, math.inf]]
    assert cells(again, "lanes", "toll")[0] == -2


def test_with_any_plugin_groups_need_no_table_and_no_row(folder, read):
    sites = "site,role,group\nA,supplier,east\nB,supplier,west\nC,customer,key\n"
    for tables in {}, {"groups": "group,max_open\neast,1\n"}:
        network = read(folder(sites=sites, **tables), peak())
        assert cells(network, "sites", "group") == ["east", "west", "key"]
        assert network.warnings == ()


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        ([Declaring(Column("sites", "capacity"))], "Declaring .* capacity is one of ours"),
        ([Declaring(Column("sites", "fixed costs"))], "Declaring .* fixed_cost is one of ours"),
        ([Declaring(Column("bom", "period"))], "Declaring .* period is one of ours"),
        ([Declaring(Column("site", "x"))], "Declaring .* Did you mean 'sites'"),
        ([Declaring(Column("settings", "x"))], "Declaring .* no further columns"),
        ([Declaring(Column("sites", "x", None))], "Declaring .* without a default"),
        ([Declaring(Table("sizes", "site"))], "Declaring .* one of ours"),
        ([Declaring(Table("km", "site"))], "Declaring .* matrix"),
        ([Declaring(Table("t", ["site", "site"]))], "Declaring .* site is taken"),
        ([share(), Declaring(Column("sites", "max_share", 2))], "Declaring .* Share declares"),
        ([quota(), Declaring(Table("quotas", "item"))], "Declaring .* Quota declares"),
        ([Declaring(Column("items", "co2_per_km"))], "'co2' .* plug-in Declaring"),
        ([Declaring(Table("co2", "site"))], "'co2' .* plug-in Declaring"),
        ([share(), share()], "Two plug-ins are called Share"),
        ([Declaring], r"is a class. Give an instance, as in Declaring\(\)"),
        ([len], "is not a plug-in"),
        ("rules.py", "'rules.py' is not a plug-in"),
    ],
)
def test_what_cannot_be_a_plugin_or_clashes_is_refused_by_name(plugins, message):
    tables = given(measures=[{"measure": "co2"}])
    with pytest.raises(InputError, match=message):
        Network(**tables, plugins=plugins)
    with pytest.raises(InputError, match=message):
        Network(**tables).with_plugins(plugins)


def test_columns_that_are_no_list_of_columns_are_refused():
    rule = Declaring()
    rule.columns = ["max_share"]
    with pytest.raises(InputError, match="columns of the plug-in Declaring must be a list"):
        Network(**given(), plugins=[rule])


def test_two_plugins_share_a_column_that_they_declare_alike():
    rules = [Declaring(Column("sites", "x", math.nan, name), name=name) for name in "ab"]
    columns = schema_of(Network(**given(), plugins=rules))["sites"].columns
    assert [column.name for column in columns].count("x") == 1


def test_every_copy_keeps_the_plugins():
    network = read_network("paper-1", plugins=[share()]).with_plugins(peak())
    copies = network.with_settings(omega=0), mean_of(network), what_if(network, "E1", None)
    for one in *copies, with_cells(network, "demand", "quantity", ..., 0):
        assert [plugin.name for plugin in one.plugins] == ["Share", "peak"]


def test_a_network_without_one_plugin_keeps_its_tables(folder):
    network = read_network(folder(quotas=QUOTAS), plugins=[quota(), share()])
    fewer = without_plugin(network, network.plugins[0])
    assert fewer.plugins == network.plugins[1:]
    assert fewer.rows("quotas") == network.rows("quotas")


def test_rules_read_the_cells_as_they_were_before_a_solver_changed_them():
    changed = Network(**given())
    for quantity in 3, 4:
        changed = with_cells(changed, "demand", "quantity", ..., quantity)
    assert cells(changed, "demand", "quantity") == [4]
    assert ruled_tables_of(mean_of(changed))["demand"]["quantity"].tolist() == [10]


def test_networks_differ_by_their_plugins_and_by_those_attributes():
    def limited(limit):
        rule = Declaring()
        rule.limit = limit
        return rule

    def by_class(most):
        return type("Most", (Rule,), {"most": most, "add": lambda self, model: None})()

    def few(most):
        return Constraint("few", lambda plans: plans.open.sum().values - most)

    choices = [], [limited(1)], [limited(2)], [by_class(1)], [by_class(2)], [few(1)], [few(2)]
    networks = [Network(**given(), plugins=plugins) for plugins in choices]
    assert len(set(map(fingerprint, networks))) == len(networks)
    assert networks[0] != networks[1] != networks[2]
    for network in networks:
        again = pickle.loads(pickle.dumps(network))
        assert (again, fingerprint(again)) == (network, fingerprint(network))


def test_a_plugin_of_a_script_is_unpickled_elsewhere(tmp_path):
    script = """
import pickle, sys
from scn_opt import read_network
from scn_opt.plugins import Column, Rule
class Mine(Rule):
    columns = [Column("sites", "x", 3)]
    def add(self, model): pass
rule = Mine()
rule.double = lambda x: 2 * x
open(sys.argv[1], "wb").write(pickle.dumps(read_network("paper-1", plugins=[rule])))
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "n"], check=True)
    network = pickle.loads((tmp_path / "n").read_bytes())
    assert (network.plugins[0].double(4), cells(network, "sites", "x")[0]) == (8, 3)


def test_a_plugin_that_cannot_be_pickled_is_named():
    rule = Declaring()
    rule.lock = threading.Lock()
    network = Network(**given(), plugins=[rule]).with_settings(omega=0.1)
    with pytest.raises(InputError, match="plug-in Declaring cannot be copied"):
        pickle.dumps(network)


def test_a_pickle_from_before_plugins_takes_one(folder):
    state = vars(read_network(path := folder(sites=FILES["sites"].replace("0.25", "much"))))
    old = Network.__new__(Network)
    new = "plugins", "problems", "_source", "_additions"
    old.__setstate__({name: value for name, value in state.items() if name not in new})
    assert old.plugins == ()
    with pytest.raises(InputError, match="'much' is not a number") as raised:
        old.with_plugins(share())
    assert (raised.value.problems[0].source, raised.value.row) == (str(path / "sites.csv"), 2)


def test_a_header_that_a_plugin_takes_from_one_of_our_columns_gets_a_warning(folder, read):
    rule, sites = (
        Declaring(Column("sites", "rent")),
        "site,role,Rent{}\nA,supplier,5\nB,supplier,7\n",
    )
    network = read(folder(sites=sites.format("")), rule)
    assert cells(network, "sites", "rent") == [5, 7, 0]
    (warning,) = network.warnings
    assert "read by the plug-in Declaring, and not as fixed_cost" in warning
    assert read(folder(sites=sites.format(",fixed_cost")), rule).warnings == ()


def test_names_that_differ_only_in_case_get_a_warning(folder):
    path = folder(quotas="site,zone,quota\nA,north,1\nB,North,2\n")
    (warning,) = read_network(path, plugins=[quota(), share()]).warnings
    assert "row 3, column zone: 'North' differs from 'north' only in case" in warning


def test_units_in_a_table_of_its_own_are_compared_with_ours(folder):
    rule = Declaring(Table("caps", "zone", columns=[Column("caps", "most", None, unit="goods")]))
    path = folder(caps="zone,most (kg)\nn,5\n", demand="customer,item,quantity (t)\nC,a,1\nC,b,1\n")
    with pytest.raises(InputError, match="Numbers are in different units, 'kg'"):
        read_network(path, plugins=[rule])


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: Column("sites", "# x"), "needs a table and a name"),
        (lambda: Column("sites", "x", [1]), "must be a number, text, True or False"),
        (lambda: Column("sites", "x", "c", choices=["a", "b"]), "one of its choices"),
        (lambda: Column("sites", "x", low=2, high=1), "low <= high"),
        (lambda: Column("sites", "x", roles=["plant"]), "must be among supplier"),
        (lambda: Column("sites", "x", unit="kg"), "unit of the Column x"),
        (lambda: Table("../t", "site"), "needs a name and keys"),
        (lambda: Table("t", []), "needs a name and keys"),
        (lambda: Table("t" * 32, "site"), "Shorten it"),
        (lambda: Table("t", ["period"]), "a key besides period"),
        (lambda: Table("t", "site", columns=["x"]), "a list of Columns"),
    ],
)
def test_a_declaration_that_means_nothing_is_refused(declare, message):
    with pytest.raises(InputError, match=message):
        declare()
