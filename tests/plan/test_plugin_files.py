"""A plan's tables by name, its cost lines, and the format that holds plug-ins' results."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest
from costed_by_hand import PLAN, YEARS_PLAN, network

from scn_opt import InputError, load_front, load_plan, read_network, write_network
from support import DATA, rows

LINES = rows("line under amount", ("=rebate", "operating", -900.0), ("fixed", "operating", 301.5))
AWKWARD = "stock", "CON", "a/b\\c:*?[x]", "../up", "份额", "Share", "share", "x" * 300, "lanes", ""
EXTENDED = replace(
    YEARS_PLAN,
    objectives=YEARS_PLAN.objectives | {"operating": -598.5},
    measures={"co2": 71.0, "Net Jobs": -3.0},
    periods=[
        row | {"operating": -199.5, "total": -1, "Net Jobs": -1} for row in YEARS_PLAN.periods
    ],
    plugins=["Rebate", "few sites"],
    cost_lines=LINES,
    variables={
        "excess": rows(
            "source target mode period value",
            ("S", "M", None, "2030", 1 / 3),
            ("S", "M", "007", "2030", 2.0),
        ),
        "level": [{"value": 2.5}],
        "unused": [],
        "by zone": [{"Sales Zone": "=north", "tier": 2, "value": 1.0}],
    }
    | {name: rows("site value", ("S", float(number))) for number, name in enumerate(AWKWARD, 1)},
)


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def edit_summary(folder, edit):
    entries = summary(folder)
    edit(entries)
    (folder / "summary.json").write_text(json.dumps(entries))


def test_tables_gives_each_table_under_the_name_of_its_file(tmp_path):
    plan = replace(YEARS_PLAN, cost_lines=LINES)
    plan.save(tmp_path)
    assert {name for name, table in plan.tables.items() if table} == {
        file.stem for file in tmp_path.glob("*.csv")
    }
    assert plan.tables["by_period"] == plan.periods
    assert plan.tables["cost_lines"] == LINES
    assert plan.tables["undelivered"] == []


def test_a_variable_never_hides_another_table():
    variables = {"stock": [{"value": 1}], "stock (variable)": [{"value": 2}], "x": [{"value": 3}]}
    tables = replace(YEARS_PLAN, variables=variables).tables
    assert tables["stock"] == YEARS_PLAN.stock
    assert tables["stock (variable) (variable)"] == [{"value": 1}]
    assert tables["stock (variable)"] == [{"value": 2}]
    assert tables["x"] == [{"value": 3}]


def test_cost_lines_leave_a_plan_in_its_format(tmp_path):
    plan = replace(load_plan(DATA / "format-1/plan"), cost_lines=LINES)
    plan.save(tmp_path)
    assert summary(tmp_path)["format_version"] == 1
    text = (tmp_path / "cost_lines.csv").read_text()
    assert text == "line,under,amount\n'=rebate,operating,-900\nfixed,operating,301.5\n"
    assert load_plan(tmp_path) == plan


def test_a_users_own_cost_lines_are_neither_read_nor_overwritten(tmp_path):
    PLAN.save(tmp_path)
    (tmp_path / "cost_lines.csv").write_text("line,under,amount\nrent,operating,1\n")
    assert load_plan(tmp_path).cost_lines == []
    with pytest.raises(InputError, match=r"holds cost_lines\.csv"):
        replace(PLAN, cost_lines=LINES).save(tmp_path)


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_a_plan_with_plugins_comes_back_unchanged_without_them(tmp_path, name):
    EXTENDED.save(tmp_path / name)
    loaded = load_plan(tmp_path / name)
    assert loaded == EXTENDED
    assert list(loaded.variables) == list(EXTENDED.variables)


def test_the_summary_lists_the_plugins_and_the_tables_with_their_columns(tmp_path):
    EXTENDED.save(tmp_path)
    entries = summary(tmp_path)
    assert (entries["format_version"], entries["plugins"]) == (4, ["Rebate", "few sites"])
    tables = {table["name"]: table for table in entries["tables"]}
    assert tables.keys() == {file.stem for file in tmp_path.rglob("*.csv")}
    assert tables["cost_lines"]["columns"] == {"line": "name", "under": "name", "amount": "number"}
    assert tables["variable_2_level"] == {
        "name": "variable_2_level",
        "variable": "level",
        "columns": {"value": "number"},
    }
    assert (tmp_path / "variables/variable_2_level.csv").read_text() == "value\n2.5\n"


def test_the_names_of_files_and_sheets_suit_every_system(tmp_path):
    EXTENDED.save(tmp_path / "plan.xlsx")
    EXTENDED.save(tmp_path / "plan")
    files = [file.stem for file in (tmp_path / "plan/variables").iterdir()]
    assert len(set(files)) == len(EXTENDED.variables)
    assert all(re.fullmatch(r"variable_\d+[a-z0-9_]*", name) and len(name) <= 31 for name in files)
    assert set(files) < set(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames)


def test_variables_do_not_disturb_a_network_in_the_same_folder(tmp_path):
    write_network(network(), tmp_path)
    before = read_network(tmp_path).warnings
    names = "settings", "periods", "sites"
    replace(PLAN, plugins=["Mine"], variables={name: [{"value": 1}] for name in names}).save(
        tmp_path
    )
    assert read_network(tmp_path).warnings == before


def test_a_table_that_is_not_listed_is_the_users(tmp_path):
    (tmp_path / "undelivered.csv").write_text("order,reason\n17,snow\n")
    EXTENDED.save(tmp_path)
    assert load_plan(tmp_path) == EXTENDED


def test_a_later_plan_leaves_no_variables_of_an_earlier_one(tmp_path):
    (tmp_path / "notes.md").write_text("mine")
    EXTENDED.save(tmp_path)
    PLAN.save(tmp_path)
    assert not (tmp_path / "variables").exists()


def test_a_listed_table_or_column_of_a_later_release_is_read(tmp_path):
    sites = [row | {"tier": 2.0} for row in PLAN.open_sites]
    replace(PLAN, plugins=["Mine"], open_sites=sites).save(tmp_path)
    (tmp_path / "vehicles.csv").write_text("lane,count\nS-M,3\n")
    later = {"name": "vehicles", "columns": {"lane": "name", "count": "number"}}
    edit_summary(tmp_path, lambda entries: entries["tables"].append(later))
    loaded = load_plan(tmp_path)
    assert loaded.open_sites == sites
    assert loaded.tables["vehicles"] == [{"lane": "S-M", "count": 3}]


@pytest.mark.parametrize("file", ["stock.csv", "variables/variable_2_level.csv"])
def test_a_listed_table_that_is_missing_is_named(tmp_path, file):
    EXTENDED.save(tmp_path)
    (tmp_path / file).unlink()
    with pytest.raises(InputError, match=r"table '?(stock|variable_2_level)"):
        load_plan(tmp_path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda entries: entries.pop("tables"),
        lambda entries: entries["tables"].pop(0),
        lambda entries: entries["tables"][-1].update(name="../summary"),
        lambda entries: entries["tables"][-1].update(columns={"value": "code"}),
        lambda entries: entries["tables"].append(entries["tables"][-1]),
        lambda entries: entries.update(plugins="Rebate"),
    ],
)
def test_a_damaged_list_is_refused(tmp_path, edit):
    EXTENDED.save(tmp_path)
    edit_summary(tmp_path, edit)
    with pytest.raises(InputError, match=r"summary\.json: (tables|plugins) cannot be"):
        load_plan(tmp_path)


def test_columns_that_would_be_read_as_one_are_refused(tmp_path):
    plan = replace(PLAN, variables={"x": [{"zone": "a", "Zone": "b", "value": 1}]})
    with pytest.raises(InputError, match="'zone' and 'Zone'"):
        plan.save(tmp_path / "plan")
    assert not (tmp_path / "plan").exists()


def test_a_front_of_plans_with_plugins_comes_back_unchanged(tmp_path):
    front = load_front(DATA / "format-1/front")
    further = {"plugins": ["Mine"], "cost_lines": LINES, "variables": EXTENDED.variables}
    front = replace(front, plans=[replace(plan, **further) for plan in front.plans])
    front.save(tmp_path)
    assert load_front(tmp_path).plans == front.plans
