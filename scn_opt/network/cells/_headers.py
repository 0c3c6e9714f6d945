"""Which of the user's columns is read as which of a table's, judged by header and cells."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scn_opt import io
from scn_opt._errors import did_you_mean
from scn_opt.io import Column, Meaning, RawTable, Table, lookalike, meaning, split_header
from scn_opt.network.cells._cells import cell_keys, is_unreadable
from scn_opt.network.cells._columns import AXES
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._names import Names, WordReader
from scn_opt.network.cells._numbers import from_percentages, percentages, plain_numbers, possible
from scn_opt.network.cells._period_names import resembles
from scn_opt.network.cells._topics import holds_numbers, sample
from scn_opt.network.cells._units import no_percentage, objection
from scn_opt.network.cells._wide import find_periods, wide_column


@dataclass
class Header:
    """What became of each of the user's columns.

    Attributes:
        index: Where each of the table's columns is, of those that are there.
        units: The unit stated for each of them.
        guessed: Those that were found by another name than theirs, without being asked to.
        periods: The headers that name a period, each with its row. They are in `index` too.
        complete: False if such a header is at fault.
        left: By position, the header of each other column, as a keyword.
        doubts: For some of those, the column that it looks like, and why it was not taken.
        notes: For those with an opt-in column's name, why each is a note.
        reported: The table's columns whose absence has its error already.
    """

    index: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    guessed: list[Column] = field(default_factory=list)
    periods: dict[str, int] = field(default_factory=dict)
    complete: bool = True
    left: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, tuple[Column, str]] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    reported: set[str] = field(default_factory=set)

    def absent(self, table: Table) -> list[Column]:
        """The table's columns that are not found, and have no error yet."""
        found = self.reported.union(self.index)
        return [column for column in table.columns if column.name not in found]


def column_option(table: Table, column: str, header: str) -> str:
    """The option that has a header read as a column."""
    return f'--column {table.name}.{column}="{header}"'


def match_header(
    table: Table,
    raw: RawTable,
    names: Mapping[str, Names],
    declined: Mapping[str, str],
    findings: Findings,
) -> Header:
    """Find each column: under the header that the user named, else its name, else an alias.

    Args:
        declined: Columns that are not to be found by an alias, nor by name if they are opt-in,
            each with the reason.
    """
    matcher = _Matcher(table, raw, names, findings)
    matcher.named_by_user(declined)
    matcher.exact(declined)
    matcher.aliases(declined)
    matcher.periods()
    return matcher.result


class _Matcher:
    """Each step takes columns from those that the steps before it left."""

    def __init__(
        self, table: Table, raw: RawTable, names: Mapping[str, Names], findings: Findings
    ) -> None:
        self.table, self.raw, self.names, self.findings = table, raw, names, findings
        self.result = Header(left=dict(enumerate(map(io.keyword, raw.header))))

    def _take(self, column: Column, at: int, unit: str) -> None:
        self.result.index[column.name] = at
        self.result.units[column.name] = self._unit(at, unit)
        del self.result.left[at]

    def _unit(self, at: int, in_header: str) -> str:
        return f"{in_header} {self.raw.units.get(at, '')}".strip()

    def _option(self, column: str, at: int) -> str:
        return column_option(self.table, column, self.raw.label(at))

    def _lacks_periods(self, column: Column, declined: Mapping[str, str]) -> bool:
        """Whether it is the column `period` or `scenario` in a network that has none."""
        return column.refers in AXES and column.name in declined and column.refers not in self.names

    def named_by_user(self, declined: Mapping[str, str]) -> None:
        for column in (column for column in self.table.columns if column.header):
            alike = [at for at, key in self.result.left.items() if key == io.keyword(column.header)]
            found = [at for at in alike if self.raw.label(at) == column.header] or alike
            if len(found) == 1 and not self._lacks_periods(column, declined):
                self._take(column, found[0], split_header(column.header)[1])
                continue
            self.result.reported.add(column.name)
            labels = [self.raw.label(at) for at in self.result.left]
            cause = f"is not there. {did_you_mean(column.header, labels)}"
            if len(found) == 1:
                cause = f"cannot be used, since {declined[column.name]}. Add one."
            elif found or not self.raw.header:
                cause = "stands twice. Rename one." if found else "is not there, nor is the table."
            self.findings.add(
                self.raw.place + f", header: {column.header!r}, named for "
                f"{self.table.name}.{column.name}, {cause}"
            )

    def exact(self, declined: Mapping[str, str]) -> None:
        for column in self.result.absent(self.table):
            found = [at for at, key in self.result.left.items() if key == column.name]
            if column.opt_in:
                found = [at for at in found if self._opted_in(at, column, declined)]
            if not found:
                continue
            self._take(column, found[0], "")
            for at in found[1:]:
                self.findings.add(self.raw.header_place(at) + ": it stands twice. Remove one.")
                del self.result.left[at]
            unit = self.result.units[column.name]
            if cause := column.numeric and objection(column, unit):
                self.findings.add(
                    self.raw.header_place(found[0]) + f": its unit is {unit!r}, but {cause}. "
                    "Convert the numbers, or take them as they stand with "
                    f"{self._option(column.name, found[0])}."
                )

    def _opted_in(self, at: int, column: Column, declined: Mapping[str, str]) -> bool:
        """Whether a column with an opt-in column's name is that one. If not, it is a note."""
        values, unit = self.raw.columns[at], self._unit(at, "")
        if column.plugin and column.name not in declined:
            return True
        if not any(map(io.text, values)):
            self.result.notes[at] = ""
        elif column.name in declined:
            self.result.notes[at] = declined[column.name]
        elif self._is_percentage(at, column):
            self.result.notes[at] = no_percentage(column)
        elif cause := column.numeric and objection(column, unit):
            self.result.notes[at] = f"its unit is {unit!r}, but {cause}"
        else:
            fitting, _, example = self._fit(column, _as_shares(column, values, unit))
            if not fitting and not self._are_slips(column, values):
                self.result.notes[at] = f"none of its cells can be a {column.name}: {example}"
        return at not in self.result.notes

    def _is_percentage(self, at: int, column: Column) -> bool:
        """Whether a column holds percentages where money, goods or a distance belongs."""
        formats = self.raw.formats.get(at, ())
        return is_amount(column) and percentages(self.raw.columns[at], formats) == "all"

    def _are_slips(self, column: Column, values: Sequence[Any]) -> bool:
        """Whether cells that name no period or scenario are meant to. Often there is only one."""
        if column.refers == "scenarios":
            return True
        known = list(self.names["periods"].rows) if column.refers == "periods" else []
        return bool(known) and any(resembles(io.text(v)[:100], known) for v in sample(values))

    def aliases(self, declined: Mapping[str, str]) -> None:
        labels = {at: self.raw.label(at) for at in self.result.left if at not in self.result.notes}
        meanings = {at: m for at, label in labels.items() if (m := meaning(self.table, label))}
        for column in (
            c for c in self.result.absent(self.table) if not self._lacks_periods(c, declined)
        ):
            reason = declined.get(column.name, "")
            sound = {
                at: meant
                for at, meant in meanings.items()
                if meant.column.name == column.name and self._suits(at, meant, reason)
            }
            best = [at for at, meant in sound.items() if not meant.by_alias] or list(sound)
            if not best:
                continue
            if column.synonyms and len(best) > 1:  # one in the schema's own words is the likelier
                plain = replace(column, synonyms=())
                best = [at for at in best if not self._fit(plain, self.raw.columns[at])[1]] or best
            first = self.raw.columns[best[0]]
            if all(cell_keys(self.raw.columns[at]) == cell_keys(first) for at in best[1:]):
                self._take(column, best[0], sound[best[0]].unit)
                self.result.guessed.append(column)
            else:
                self._undecided(column, best)
        index = self.result.index
        if taken := [f"{self.raw.label(index[c.name])!r} as {c.name}" for c in self.result.guessed]:
            self.findings.routine(self.raw.source, f"read {', '.join(taken)}")

    def _suits(self, at: int, meant: Meaning, declined: str) -> bool:
        """Whether a column can be what its header suggests. If it nearly can, the doubt is kept."""
        column, values, unit = meant.column, self.raw.columns[at], self._unit(at, meant.unit)
        if column.plugin and column.opt_in and not any(map(io.text, values)):
            return False
        if self._is_percentage(at, column):
            self.result.doubts[at] = column, no_percentage(column)
            return False
        fitting, misfits, example = self._fit(column, _as_shares(column, values, unit))
        certain = not (meant.by_alias or column.may_be_notes) and (
            column.plugin or lookalike(self.result.left[at], [column.name])
        )
        if not certain and (len(values) or column.opt_in) and not fitting:  # notes, or nothing
            if misfits and (column.required or (column.numeric and holds_numbers(values))):
                self.result.doubts[at] = column, example
            return False
        doubt = declined or objection(column, unit)
        # Where the table cannot do without it, or it has its own name, bad cells get their errors.
        if misfits and not certain and (not column.required or misfits > fitting):
            doubt = doubt or example
        if doubt:
            self.result.doubts[at] = column, doubt
        return not doubt

    def _fit(self, column: Column, values: Sequence[Any]) -> tuple[int, int, str]:
        """How many filled cells suit a column, how many do not, and the first of those."""
        if column.numeric and (numbers := plain_numbers(column, values)) is not None:
            return int((numbers == numbers).sum()), 0, ""  # NaN, a blank, is not equal to itself
        check = partial(possible, column) if column.numeric else WordReader(column, self.names).cell
        keys = cell_keys(values)
        distinct = dict(zip(keys, values, strict=True))
        fitting, misfits, example = 0, 0, ""
        for key, count in Counter(keys).items():
            if not io.text(value := distinct[key]):
                continue
            try:
                if not is_unreadable(column, value):
                    check(value)
                elif not (value.uncomputed and column.numeric):
                    raise ValueError(value.cause)
                fitting += count
            except ValueError:
                misfits += count
                if not example:
                    row = self.raw.rows[keys.index(key)]
                    example = f"{io.quoted(value)} in row {row} {_misfit(column, value)}"
        return fitting, misfits, example

    def _undecided(self, column: Column, candidates: Sequence[int]) -> None:
        labels = " or ".join(repr(self.raw.label(at)) for at in candidates)
        if not column.required:
            for at in candidates:
                self.result.doubts[at] = column, f"that could be {labels}"
            return
        self.findings.add(
            self.raw.place + f", header: {column.name} could be {labels}. Choose one, as with "
            f"{self._option(column.name, candidates[0])}."
        )
        self.result.reported.add(column.name)
        for at in candidates:
            del self.result.left[at]

    def periods(self) -> None:
        if not (column := wide_column(self.table)):
            return
        left = [
            at
            for at, key in self.result.left.items()
            if key[:1] != "#" and at not in self.result.notes
        ]
        found = find_periods(column, self.raw, left, self.result.index, self.names, self.findings)
        for at, (period, unit) in found.items():
            self.result.reported.add(column.name)
            if period is None:
                self.result.complete = False
                del self.result.left[at]
            else:
                self.result.periods[self.raw.label(at)] = period
                self._take(replace(column, name=self.raw.label(at)), at, unit)


def is_amount(column: Column) -> bool:
    """Whether a column holds money, goods or a distance, which no percentage can be."""
    return column.money or column.unit in ("goods", "km")


def _misfit(column: Column, value: Any) -> str:
    """Why a cell does not suit a column."""
    if column.choices:
        return f"is none of {', '.join(column.choices)}"
    if column.refers:
        return f"is not in the {column.refers} table"
    if is_amount(column) and "%" in io.text(value):
        return f"does not fit there: {no_percentage(column)}"
    return "does not fit there"


def _as_shares(column: Column, values: Sequence[Any], unit: str) -> Sequence[Any]:
    return (from_percentages(values) if column.high == 1 and "%" in unit else None) or values
