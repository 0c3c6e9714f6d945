"""Which sheets of a workbook are read: chart sheets, hidden sheets, and Strict Open XML."""

import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from typed_tables import LANE_COSTS, PLAIN, column, read, said, workbook, write_folder

from scn_opt import InputError, load_plan, read_network
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
OLD_LANES = PLAIN["lanes"].replace(",3", ",30")
MATRIX = ",Town 1,Town 2\nPlant A,3,4\nPlant B,9,8"
HIDING = pytest.mark.parametrize("state", ["hidden", "veryHidden"])
# The namespaces of ISO/IEC 29500, transitional and strict.
NAMESPACES = {
    "spreadsheetml/2006/main": "spreadsheetml/main",
    "officeDocument/2006/relationships": "officeDocument/relationships",
    "officeDocument/2006/extended-properties": "officeDocument/extendedProperties",
    "drawingml/2006/main": "drawingml/main",
}


def rewritten(source, target, change):
    """Copy a workbook, changing the text of each part."""
    with zipfile.ZipFile(source) as old:
        parts = {name: change(old.read(name).decode()) for name in old.namelist()}
    with zipfile.ZipFile(target, "w") as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return target


def in_strict_form(part):
    for usual, strict in NAMESPACES.items():
        part = part.replace(
            f'="http://schemas.openxmlformats.org/{usual}', f'="http://purl.oclc.org/ooxml/{strict}'
        )
    part = part.replace("<workbook ", '<workbook conformance="strict" ')
    return re.sub(r"<workbookPr\b", '<workbookPr dateCompatibility="0"', part)


def add_chart_sheet(book, title, with_chart=True):
    sheet = book.create_chartsheet(title, 0)
    if with_chart:
        chart = BarChart()
        chart.add_data(Reference(book.worksheets[-1], 1, 1, 1, 2))
        sheet.add_chart(chart)


def lanes_in_a_workbook(folder, *sheets):
    """A folder of tables whose lanes.xlsx has these sheets, each a title, a state and its text."""
    book = workbook(**dict.fromkeys(PLAIN, ""), **{f"_{title}": text for title, _, text in sheets})
    for title in "Sheet", *PLAIN:
        del book[title]
    for title, state, _ in sheets:
        book[f"_{title}"].sheet_state = state
        book[f"_{title}"].title = title
    book.save(folder / "lanes.xlsx")
    return write_folder(folder, lanes=None)


@pytest.mark.parametrize("title", ["Chart1", "Lane", "km", "settings"])
@pytest.mark.parametrize("with_chart", [True, False])
def test_a_chart_sheet_is_passed_over_whatever_its_name(tmp_path, title, with_chart):
    add_chart_sheet(book := workbook(), title, with_chart)
    book["lanes"].merge_cells("A2:A3")
    book["lanes"].print_area = "A1:C5"
    book.save(tmp_path / "n.xlsx")
    assert read_network(tmp_path / "n.xlsx") == read(tmp_path)


@pytest.mark.parametrize("kind", ["chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet"])
def test_a_first_sheet_without_cells_is_not_taken_for_the_table(tmp_path, kind):
    def retyped(part):
        return re.sub(r'worksheet(" Target="[^"]*sheet1\.xml)', rf"{kind}\1", part)

    lanes_in_a_workbook(tmp_path, ("First", "visible", OLD_LANES), ("Rates", "visible", MATRIX))
    rewritten(tmp_path / "lanes.xlsx", tmp_path / "lanes.xlsx", retyped)
    network = read_network(tmp_path)
    assert column(network, "lanes", "transport_cost") == LANE_COSTS
    assert "several sheets" not in said(network)


@HIDING
@pytest.mark.parametrize("visible", [PLAIN["lanes"], MATRIX], ids=["list", "matrix"])
def test_the_visible_sheet_is_read_and_not_a_hidden_one_before_it(tmp_path, state, visible):
    lanes_in_a_workbook(tmp_path, ("2024", state, OLD_LANES), ("2025", "visible", visible))
    network = read_network(tmp_path)
    assert column(network, "lanes", "transport_cost") == LANE_COSTS
    assert "only '2025' is read" in said(network)


def test_a_hidden_sheet_does_not_stand_in_for_a_visible_one_with_unknown_headers(tmp_path):
    foreign = "Quai,Magasin,Montant\nPlant A,Town 1,3\nPlant A,Town 2,4"
    lanes_in_a_workbook(tmp_path, ("2024", "hidden", OLD_LANES), ("2025", "visible", foreign))
    with pytest.raises(InputError, match="sheet 2025"):
        read_network(tmp_path)


@pytest.mark.parametrize(
    "sheets",
    [
        [("Data", "hidden", PLAIN["lanes"]), ("Empty", "visible", "")],
        [("Data", "hidden", PLAIN["lanes"]), ("Cover", "visible", "Our rates\nAsk Ann,May")],
        [("Cover", "visible", "Our rates"), ("Data", "hidden", MATRIX)],
        [("Draft", "visible", OLD_LANES), ("lanes", "hidden", PLAIN["lanes"])],
    ],
)
def test_a_hidden_sheet_is_read_if_it_has_the_name_or_the_only_table(tmp_path, sheets):
    network = read_network(lanes_in_a_workbook(tmp_path, *sheets))
    assert column(network, "lanes", "transport_cost") == LANE_COSTS
    assert "is hidden, but is read" in said(network)


@HIDING
def test_a_hidden_table_of_a_network_is_read_with_a_warning(tmp_path, state):
    book = workbook()
    book["lanes"].sheet_state = state
    book.save(tmp_path / "n.xlsx")
    network = read_network(tmp_path / "n.xlsx")
    assert network == read(tmp_path)
    assert "sheet lanes is hidden, but is read" in said(network)


def test_an_error_says_that_the_sheet_it_names_is_hidden(tmp_path):
    book = workbook(**{"lanes ": OLD_LANES})
    book["lanes "].sheet_state = "hidden"
    book.save(tmp_path / "n.xlsx")
    with pytest.raises(InputError, match=r"both 'lanes' and 'lanes +\(hidden\)' hold lanes"):
        read_network(tmp_path / "n.xlsx")


@pytest.mark.parametrize("name", ["format-2/network.xlsx", "traps/merged-cells.xlsx"])
def test_a_network_in_strict_open_xml_is_the_same_network(tmp_path, name):
    strict = rewritten(DATA / name, tmp_path / "strict.xlsx", in_strict_form)
    assert read_network(strict) == read_network(DATA / name)


@pytest.mark.parametrize("day", [date, datetime])
def test_strict_open_xml_has_the_same_dates_and_texts(tmp_path, day):
    address = "http://purl.oclc.org/ooxml/spreadsheetml/main"
    book = workbook(periods="period", demand=f"customer,item,,,note\nTown 1,good,10,20,{address}")
    for year, header in (2030, "C1"), (2031, "D1"):
        book["periods"].append([day(year, 1, 1)])
        book["demand"][header] = day(year, 1, 1)
    book.save(tmp_path / "usual.xlsx")
    book.iso_dates = True  # as Excel stores dates in the strict form
    book.save(tmp_path / "iso.xlsx")
    strict = rewritten(tmp_path / "iso.xlsx", tmp_path / "strict.xlsx", in_strict_form)
    network = read_network(strict)
    assert network == read_network(tmp_path / "usual.xlsx")
    assert column(network, "periods", "period") == ["2030-01-01", "2031-01-01"]
    assert column(network, "demand", "note") == [address] * 2

    book["sites"]["C2"] = day(2030, 1, 2)
    book.save(tmp_path / "iso.xlsx")
    with pytest.raises(InputError, match=r"row 2, column fixed_cost: .* was stored as a date"):
        read_network(rewritten(tmp_path / "iso.xlsx", strict, in_strict_form))


def test_a_plan_opens_with_a_chart_sheet_and_hidden_sheets_and_in_strict_open_xml(tmp_path):
    stored = DATA / "format-2/plan.xlsx"
    strict = rewritten(stored, tmp_path / "strict.xlsx", in_strict_form)
    assert load_plan(strict) == load_plan(stored)
    book = openpyxl.load_workbook(stored)
    add_chart_sheet(book, "Flow")
    book["summary"].sheet_state = "hidden"
    book.save(tmp_path / "charted.xlsx")
    assert load_plan(tmp_path / "charted.xlsx").total == pytest.approx(10524.4178)


def test_a_workbook_that_another_program_locks_is_not_called_damaged(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    workbook().save(tmp_path / "n.xlsx")
    monkeypatch.setattr(zipfile, "ZipFile", locked)
    with pytest.raises(InputError, match=r"Permission denied\. If it is open in Excel"):
        read_network(tmp_path / "n.xlsx")
