"""Rows that hold no data: units under the header, headings between rows, totals at the foot."""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from scn_opt import io
from scn_opt.io import RawTable, Table, column_of, words
from scn_opt.network.cells._columns import AXES
from scn_opt.network.cells._findings import Findings, row_list
from scn_opt.network.cells._names import Names, Periods, codes_of
from scn_opt.network.cells._numbers import amounts, is_number
from scn_opt.network.cells._units import UNIT_WORDS

_TOTAL = re.compile(
    r"\b(?:(?:sub)?totals?|sum|summe|gesamt(?:summe)?|totale|totaal|somme|suma|soma|summa|итого)\b"
    r"|[合总總小共][计計]|总和|[σ∑]"
)
_FILLERS = {"", "_", "–", "—", "all"}  # as keywords
_IN_BRACKETS = re.compile(r"[(\[（【].*[)\]）】]")


def drop_stray_rows(
    table: Table, raw: RawTable, names: Mapping[str, Names], findings: Findings
) -> RawTable:
    """The table without them. A row that names a site, item or keyword where it must is kept."""
    rows = _Rows(table, raw, names)
    dropped = rows.headings()
    if dropped:
        numbers = row_list([raw.rows[index] for index in dropped])
        findings.routine(raw.source, f"{numbers}: left out as a heading across merged cells")
    first, last, units = 0, len(raw.rows) - 1, {}
    if last > 0 and first not in dropped and rows.is_units(first):
        units = {at: io.text(cell) for at, cell in raw.filled(first).items()}
        shown = ", ".join(map(io.quoted, units.values()))
        findings.routine(raw.source, f"row {raw.rows[first]}: left out as a row of units ({shown})")
        dropped.append(first)
        first += 1
    totals = []
    while last > first and (last in dropped or rows.is_total(last)):
        totals += [] if last in dropped else [last]
        last -= 1
    for index in reversed(totals):
        shown = ", ".join(map(io.quoted, raw.filled(index).values()))
        findings.routine(raw.source, f"row {raw.rows[index]}: left out as a total row ({shown})")
    return replace(raw.without(dropped + totals), units=units)


def says_total(label: Any) -> bool:
    """Whether a cell has one of the words by which a total is labelled."""
    return bool(_TOTAL.search(io.text(label).casefold()))


class _Rows:
    """Judges rows by their cells alone, since an alias is judged by the rows that are left."""

    def __init__(self, table: Table, raw: RawTable, names: Mapping[str, Names]) -> None:
        needed = [c for c in table.columns if c.required and not c.numeric and c.kind != "name"]
        self.raw, self.needed = raw, len(needed)
        headers = [*map(io.keyword, raw.header)]
        key = io.keyword(table.columns[0].header or table.columns[0].name)
        self.key = headers.index(key) if key in headers else 0
        self.is_axis, self.lists_scenarios = table.name in AXES, table.name == "scenarios"
        axes = {at: _axis(table, raw.label(at)) for at in range(len(headers))}
        self.axes = {at: names[axis] for at, axis in axes.items() if axis in names}
        self.keywords = {word for column in needed for word in codes_of(column)}
        self.names = [names[other] for other in {c.refers for c in needed} if other in names]

    def _known(self, cell: Any) -> bool:
        """Whether a cell is one of the names or keywords that every row of data has."""
        typed = io.text(cell)
        return io.keyword(typed) in self.keywords or any(n.matches(typed) for n in self.names)

    def _period_cells(self, index: int) -> dict[int, Any]:
        """The cells in which a row names a period or a scenario."""
        row = {at: self.raw.columns[at][index] for at in self.axes}
        return {
            at: cell
            for at, cell in row.items()
            if self.axes[at].matches(cell if isinstance(self.axes[at], Periods) else io.text(cell))
        }

    def _changes_another(self, index: int) -> bool:
        """Whether it is a period's row, which needs no keyword, of a name that has one above."""
        if not self.keywords or not self._period_cells(index):
            return False
        name = io.text(self.raw.columns[self.key][index])
        alike = (i for i in range(index) if io.text(self.raw.columns[self.key][i]) == name)
        return any(self._known(cell) for i in alike for cell in self.raw.filled(i).values())

    def headings(self) -> list[int]:
        found = []
        for block in self.raw.merged:
            index = bisect_left(self.raw.rows, block.top)
            if block.right > block.left and block.top in self.raw.rows[index : index + 1]:
                row = self.raw.filled(index)
                if list(row) == [block.left] and not self._known(row[block.left]):
                    found.append(index)
        return found

    def is_units(self, index: int) -> bool:
        row = self.raw.filled(index)
        if not row or any(is_number(cell) or self._known(cell) for cell in row.values()):
            return False
        if self._period_cells(index):
            return False
        if not self.needed and self.key in row:  # free names, which nothing tells from a unit
            return all(_IN_BRACKETS.fullmatch(io.text(cell)) for cell in row.values())
        below = self.raw.filled(index + 1)
        units = [at for at, cell in row.items() if is_unit(io.text(cell))]
        over_numbers = [at for at in row if at not in below or is_number(below[at])]
        return len(row) == len({*units, *over_numbers}) or bool({*units} & {*over_numbers})

    def is_total(self, index: int) -> bool:
        row = {
            at: cell
            for at, cell in self.raw.filled(index).items()
            if io.keyword(cell) not in _FILLERS or self._known(cell)
        }
        if self.is_axis:  # in which "Sum" may be the summer
            label = io.text(row.pop(self.key, "")).casefold()
            is_scenario = self.lists_scenarios and not _TOTAL.fullmatch(label)  # "Total loss"
            if label and (is_scenario or not _TOTAL.search(label)):
                return False
            return label not in ("", "sum") or any(self._adds_up(index, at, {}) for at in row)
        if sum(map(self._known, row.values())) >= self.needed or self._changes_another(index):
            return False
        period = self._period_cells(index)
        row = {at: cell for at, cell in row.items() if at not in period}
        texts = {at: cell for at, cell in row.items() if not is_number(cell)}
        labels = [at for at, cell in texts.items() if says_total(cell)]
        if texts and not labels:
            return False
        if labels and len(labels) == len(texts) and not any(map(self._known, texts.values())):
            return True
        # It may be a row of data with a mistake, so only its arithmetic can tell.
        shared = {at: cell for at, cell in texts.items() if at not in labels and self._known(cell)}
        return any(self._adds_up(index, at, shared | period) for at in row if at not in texts)

    def _adds_up(self, index: int, at: int, shared: Mapping[int, Any]) -> bool:
        """Whether a cell is the sum of those above it whose rows have the `shared` cells."""
        above: Iterable[int] = range(index)
        for other, cell in shared.items():
            above = [i for i in above if io.text(self.raw.columns[other][i]) == io.text(cell)]
        counts = Counter(io.text(self.raw.columns[at][i]) for i in above)
        terms = [(found, count) for cell, count in counts.items() if (found := amounts(cell)[0])]
        return sum(count for _, count in terms) > 1 and any(
            total > 0 and math.isclose(total, sum(found.get(mark, 0) * n for found, n in terms))
            for mark, total in amounts(self.raw.columns[at][index])[0].items()
        )


def _axis(table: Table, label: str) -> str:
    """`periods` or `scenarios`, if a header may be that of the column in which rows name theirs."""
    column = column_of(table, label)
    return column.refers if column and column.refers in AXES else ""


def is_unit(typed: str) -> bool:
    """Whether a cell may be the unit of its column."""
    said = words(typed)
    return bool(_IN_BRACKETS.fullmatch(typed)) or (bool(said) and UNIT_WORDS.issuperset(said))
