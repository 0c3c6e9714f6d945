"""A small network as the text of its tables, for tests that type one of them differently."""

import csv

import openpyxl
import pytest

from scn_opt import InputError, read_network

# A costs 100 + 10 × 3 + 20 × 4 = 210 alone, and B 50 + 10 × 9 + 20 × 8 = 300.
PLAIN = {
    "sites": "site,role,fixed_cost\nPlant A,supplier,100\nPlant B,supplier,50\n"
    "Town 1,customer,\nTown 2,customer,",
    "items": "item,kind\ngood,product",
    "operations": "site,item\nPlant A,good\nPlant B,good",
    "lanes": "from,to,transport_cost\nPlant A,Town 1,3\nPlant A,Town 2,4\n"
    "Plant B,Town 1,9\nPlant B,Town 2,8",
    "demand": "customer,item,quantity\nTown 1,good,10\nTown 2,good,20",
}
OPTIMUM = 210
LANE_COSTS = [3, 4, 9, 8]


def headed(table, header):
    return header + "\n" + PLAIN[table].partition("\n")[2]


def with_column(text, *cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip(text.splitlines(), cells, strict=True))


def write_folder(folder, **tables):
    for name, text in (PLAIN | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def read(folder, *, decimal=None, columns=None, **tables):
    return read_network(write_folder(folder, **tables), decimal=decimal, columns=columns)


def workbook(**tables):
    book = openpyxl.Workbook()
    for name, text in (PLAIN | tables).items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    return book


def column(network, table, name):
    return [row[name] for row in network.rows(table)]


def said(network):
    return "\n".join(network.warnings)


# A plant that serves two towns, in the short forms. It costs 10 × 3 + 20 × 4.
SHORT = {
    "sites": "site,role\nA,plant",
    "items": None,
    "operations": None,
    "lanes": "from,to,transport_cost\nA,C,3\nA,D,4",
    "demand": "customer,quantity\nC,10\nD,20",
}


def read_short(folder, **changes):
    return read(folder, **SHORT | changes)


def refusal(folder, **changes):
    """The lines of the error for SHORT with these changes: its problems, then its warnings."""
    with pytest.raises(InputError) as caught:
        read_short(folder, **changes)
    return str(caught.value).split("\n- ")[1:]


def alerts(network):
    """The warnings, without the line of routine readings."""
    return [line for line in network.warnings if not line.startswith("For the record.")]


def write_sheet(path, text, formats):
    """A workbook of one table, with a number format for each of some columns, by letter."""
    book = openpyxl.Workbook()
    for row in csv.reader(text.splitlines()):
        book.active.append([float(cell) if cell[:1].isdigit() else cell for cell in row])
    for letter, pattern in formats.items():
        for cell in book.active[letter][1:]:
            cell.number_format = pattern
    book.save(path)
