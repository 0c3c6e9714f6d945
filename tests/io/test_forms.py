"""Files as planners really have them give the clean network."""

import csv
import io
import re
import shutil
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scn_opt import InputError, Network, read_network, solve, write_network
from support import LOOP_COSTS, TABLES, loop, loop_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def renamed(**names):
    tables = loop_tables(("sites", 2, "fixed_cost", 1500.5))
    for table in TABLES[:-1]:
        tables[table] = [{k: names.get(v, v) for k, v in row.items()} for row in tables[table]]
    return Network(**tables)


def export(network, folder, encoding="utf-8", delimiter=",", cell=str, word=str, wrap=list):
    """Write the tables without our own writer."""
    for table in TABLES:
        rows = network.rows(table)
        keywords = "role", "kind", "status", "setting"
        grid = [[word(name) for name in rows[0]]] + [
            ["" if v is None else word(v) if k in keywords else cell(v) for k, v in row.items()]
            for row in rows
        ]
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(wrap(grid))
        (folder / f"{word(table)}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def numbers(spell):
    return lambda value: spell(value) if isinstance(value, float) else value


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "bom": {"encoding": "utf-8-sig"},
    "utf-16": {"encoding": "utf-16", "delimiter": "\t"},
    "utf-16 without a mark": {"encoding": "utf-16-le"},
    "gbk": {"encoding": "gbk"},
    "semicolons": {"delimiter": ";"},
    "decimal commas": {"delimiter": ";", "cell": numbers(german)},
    "thousands": {"cell": numbers("{:,.2f}".format)},
    "percentages": {"cell": numbers(lambda v: f"{v:.0%}" if v < 1 else v)},
    "capitals and spaces": {"word": lambda word: word.replace("_", " ").upper()},
    "stray spaces": {"cell": lambda value: f" {value}  "},
    "a title": {"wrap": lambda grid: [["Network 2026"], [], *grid]},
    "empty rows": {"wrap": lambda grid: [x for row in grid for x in (row, [""] * len(row))]},
    "TRUE": {"cell": lambda value: {"yes": "TRUE", "no": "FALSE"}.get(value, value)},
    "1 for yes": {"cell": lambda value: {"yes": 1, "no": 0}.get(value, value)},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_network(tmp_path, form):
    clean = renamed(S1="宁德时代", M="上海工厂", C="007", R="NA")
    assert read_network(export(clean, tmp_path, **FORMS[form])) == clean


def test_windows_1252_is_read_and_announced(tmp_path):
    clean = renamed(S1="Köln", M="Besançon")
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_network(export(clean, tmp_path, "cp1252")) == clean


def test_extra_columns_are_kept_and_do_not_change_the_result(tmp_path):
    network = read_network(export(loop(), tmp_path, wrap=lambda g: [[*r, "owner"] for r in g]))
    assert solve(network).objectives == pytest.approx(LOOP_COSTS)
    assert network.rows("sites")[0]["owner"] == "owner"


def test_an_ambiguous_number_names_the_option_that_settles_it(tmp_path):
    export(loop(), tmp_path, cell=numbers(lambda v: "1,200" if v == 1200 else f"{v:g}"))
    with pytest.raises(InputError, match=r"operations.csv, row 4, column capacity.*--decimal"):
        read_network(tmp_path)
    assert read_network(tmp_path, decimal=".") == loop()
    assert read_network(tmp_path, decimal=",").rows("operations")[2]["capacity"] == 1.2


def test_a_mistyped_optional_table_is_not_passed_over(tmp_path):
    (export(loop(), tmp_path) / "settings.csv").rename(tmp_path / "setings.csv")
    with pytest.raises(InputError, match=r"setings\.csv"):
        read_network(tmp_path)


@pytest.fixture
def book(tmp_path):
    write_network(loop(), path := tmp_path / "loop.xlsx")
    return path


def test_a_workbook_may_have_titles_capitals_and_other_sheets(book):
    opened = openpyxl.load_workbook(book)
    opened["sites"].insert_rows(1, 2)
    opened["sites"]["A1"] = "Our sites"
    opened["lanes"].title = " LANES "
    opened.create_sheet("Notes")["A1"] = "ask finance"
    opened.save(book)
    assert read_network(book) == loop()


def test_a_formula_gives_its_stored_value_or_a_clear_error(book, tmp_path):
    opened = openpyxl.load_workbook(book)
    opened["sites"]["C2"] = "=50*2"
    opened.save(book)
    with pytest.raises(InputError, match=r"sheet sites, row 2, column fixed_cost.*no stored value"):
        read_network(book)
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>100</v>", old.read(name)))
    assert read_network(tmp_path / "saved.xlsx") == loop()


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("io._grid.MAX_FILE_BYTES", 10, "MB, and the limit"),
        ("io._workbook.MAX_UNPACKED_BYTES", 10, "unpacks to"),
        ("network.tables._lanes.MAX_LANE_ITEMS", 3, "more than 3 lane-items"),
    ],
)
def test_what_is_beyond_a_limit_is_refused(book, monkeypatch, limit, value, message):
    monkeypatch.setattr(f"scn_opt.{limit}", value)
    with pytest.raises(InputError, match=message):
        read_network(book)


JUNK = st.sampled_from([b"", b'"', b",", b"\n", b"-", b"\0", b"\xff", b"1e999", b"nan", b";", b"%"])


@settings(max_examples=150)
@given(st.sampled_from([*TABLES, None]), st.floats(0, 1), st.integers(0, 30), JUNK | st.binary())
@pytest.mark.slow
def test_damage_gives_our_error_or_a_network(tmp_path_factory, table, where, cut, junk):
    folder = tmp_path_factory.mktemp("damaged")
    write_network(loop(), source := folder / ("loop" if table else "loop.xlsx"))
    data = (path := source / f"{table}.csv" if table else source).read_bytes()
    at = int(where * len(data))
    path.write_bytes(data[:at] + junk + data[at + cut :])
    try:
        assert read_network(source).rows("demand")
    except InputError as error:
        assert "loop" in str(error)
    shutil.rmtree(folder)
