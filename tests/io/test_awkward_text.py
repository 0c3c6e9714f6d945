"""Any text comes back whole from a folder and a workbook, or is refused before it is written."""

import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scn_opt import InputError, Network, load_plan, read_network, solve, write_network
from scn_opt.io._escapes import escaped, unescaped
from support import DATA, loop, loop_tables, random_network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
AWKWARD = [
    *("a\rb", "a\r\nb", "a\nb", "a\tb", "a\uffffb", "a\ufffeb", "a\x01\x0b\x1fb", "a\x00b", "a😀b"),
    *(
        "_x000D_",
        "_x005F_x000D_",
        "_x000d_x000D_",
        "_x000D\rb",
        "_x0041_",
        "x005F_",
        "a\x85\u2028b",
    ),
]
FORMS = pytest.mark.parametrize("suffix", ["", ".xlsx"])


@pytest.fixture(scope="module")
def plan():
    return solve(loop())


def noted(note, header="# note"):
    return Network(**loop_tables(*(("sites", row, header, note) for row in range(5))))


@given(st.lists(st.sampled_from([*AWKWARD, "_", "_x", "000D", "\r", "\udce9"])).map("".join))
def test_escaping_leaves_only_what_xml_holds_and_is_undone(text):
    assert not re.search("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", escaped(text))
    assert unescaped(escaped(text)) == text


def test_the_escapes_are_those_of_the_file_format():
    assert escaped("a\r_x000D_") == "a_x000D__x005F_x000D_"
    assert unescaped("_xD83D__xDE00__x000a_") == "😀\n"


@FORMS
@pytest.mark.parametrize("text", AWKWARD, ids=ascii)
def test_notes_and_their_headers_come_back(tmp_path, suffix, text):
    write_network(noted(text, f"# {text}"), tmp_path / f"network{suffix}")
    assert read_network(tmp_path / f"network{suffix}").rows("sites")[0][f"# {text}"] == text


@FORMS
def test_names_that_look_like_escapes_come_back(tmp_path, suffix):
    network = random_network(3, 3, names=["a_x000D_b", "_x005F_", "_x0041_"])
    write_network(network, tmp_path / f"network{suffix}")
    assert read_network(tmp_path / f"network{suffix}") == network


@FORMS
def test_a_plans_name_and_warnings_come_back(plan, tmp_path, suffix):
    text = "".join([*AWKWARD, "\udce9"])
    plan = replace(plan, network=text, algorithm=text, warnings=AWKWARD, seed=2**63 + 1)
    plan.save(tmp_path / f"plan{suffix}")
    assert load_plan(tmp_path / f"plan{suffix}") == plan


def test_a_long_history_and_long_warnings_come_back_from_cells_that_excel_holds(plan, tmp_path):
    history = [[n / 7, 1e6 / (n + 1)] for n in range(3000)]
    warnings = ["😀" * 40_000, "a " * 40_000, "\uffff" * 20_000]
    plan = replace(plan, history=history, warnings=warnings, network="n" * 40_000)
    plan.save(tmp_path / "plan.xlsx")
    assert load_plan(tmp_path / "plan.xlsx") == plan
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        cells = re.findall("<t[ >].*?</t>", archive.read("xl/worksheets/sheet1.xml").decode())
    shown = (re.sub("<.*?>", "", cell).replace("_xFFFF_", "?") for cell in cells)
    assert max(len(text.encode("utf-16-le")) // 2 for text in shown) <= 32_767


def test_a_missing_part_of_a_long_entry_is_noticed(plan, tmp_path):
    replace(plan, warnings=["w" * 40_000]).save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    names = [cell.value for cell in book["summary"]["A"]]
    book["summary"].delete_rows(names.index("part 2 of 3 of warnings") + 1)
    book.save(path)
    with pytest.raises(InputError, match=r"damaged.*part 2 of 3 of warnings"):
        load_plan(path)


@FORMS
@pytest.mark.parametrize("note", ["n" * 32_767, "a\r" * 16_383 + "b"], ids=["plain", "escaped"])
def test_the_longest_note_that_excel_holds_comes_back(tmp_path, suffix, note):
    write_network(noted(note), tmp_path / f"network{suffix}")
    assert read_network(tmp_path / f"network{suffix}") == noted(note)


@pytest.mark.parametrize("note", ["n" * 32_768, "😀" * 16_384], ids=["plain", "emoji"])
def test_a_longer_note_is_refused_for_a_workbook_and_kept_in_a_folder(tmp_path, note):
    with pytest.raises(InputError, match=r"sites, row 2, column '# note'.* 32,768 .*use a folder"):
        write_network(noted(note), tmp_path / "network.xlsx")
    assert not list(tmp_path.iterdir())
    write_network(noted(note), tmp_path / "network")
    assert read_network(tmp_path / "network") == noted(note)


@pytest.mark.parametrize(
    ("note", "cause"),
    [("n" * 200_000, "200,000 characters"), ("a\udce9", "UTF-8")],
    ids=["long", "byte"],
)
def test_a_note_that_no_csv_file_gives_back_is_refused(tmp_path, note, cause):
    with pytest.raises(InputError, match=f"sites.csv, row 2, column '# note'.*{cause}"):
        write_network(noted(note), tmp_path / "network")
    assert not list(tmp_path.iterdir())


def test_text_in_a_workbook_that_escapes_nothing_stays_as_typed(tmp_path):
    book = openpyxl.load_workbook(DATA / "format-1/plan.xlsx")
    book["open_sites"]["A2"] = "a_x000D_b"
    book.save(tmp_path / "plan.xlsx")
    assert load_plan(tmp_path / "plan.xlsx").open_sites[0]["site"] == "a_x000D_b"


@pytest.mark.parametrize(
    ("stored", "typed"), [("a_x000D_b", "a\rb"), ("a_x005F_x000D_b", "a_x000D_b")]
)
def test_escapes_are_read_from_excels_table_of_shared_texts(tmp_path, stored, typed):
    write_network(noted("NOTE"), tmp_path / "ours.xlsx")
    with zipfile.ZipFile(tmp_path / "ours.xlsx") as ours:
        parts = {name: ours.read(name).decode() for name in ours.namelist()}
    sheet, inline = "xl/worksheets/sheet1.xml", 't="inlineStr"><is><t>NOTE</t></is>'
    assert inline in parts[sheet]
    parts[sheet] = parts[sheet].replace(inline, 't="s"><v>0</v>')
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{space}"><si><t>{stored}</t></si></sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", entry)
    with zipfile.ZipFile(tmp_path / "excels.xlsx", "w") as excels:
        for name, content in parts.items():
            excels.writestr(name, content)
    assert read_network(tmp_path / "excels.xlsx") == noted(typed)


def test_the_templates_names_are_text_in_filled_and_empty_cells(cli):
    cli("template", "mine.xlsx")
    book = openpyxl.load_workbook("mine.xlsx")
    names = {"site", "item", "product", "part", "from", "to", "customer", "return_item"}
    for sheet in book:
        for head, *cells in sheet.columns:
            formats = {cell.number_format for cell in cells if cell.value is not None}
            formats.add(sheet.column_dimensions[head.column_letter].number_format)
            assert formats == {"@" if head.value in names else "General"}, (sheet, head.value)
