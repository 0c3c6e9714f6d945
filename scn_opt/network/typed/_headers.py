"""Which of the user's columns is read as which of a table's, judged by header and cells."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

from scn_opt._errors import did_you_mean
from scn_opt._text import listing
from scn_opt.io import _cells as cells
from scn_opt.io._aliases import Meaning, lookalike, meaning, split_header
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Column, Table
from scn_opt.network._columns import AXES
from scn_opt.network._findings import Findings
from scn_opt.network.typed._cells import cell_keys, is_unreadable
from scn_opt.network.typed._names import Names, WordReader
from scn_opt.network.typed._numbers import from_percentages, is_number, plain_numbers, possible
from scn_opt.network.typed._period_names import resembles
from scn_opt.network.typed._units import objection
from scn_opt.network.typed._wide import find_periods, wide_column

_SAMPLE = 200  # cells that show whether an unused column holds numbers


@dataclass
class Header:
    """What became of each of the user's columns.

    Attributes:
        index: Where each of the table's columns is, of those that are there.
        units: The unit stated for each of them.
        guessed: Those that were found by another name than theirs, without being asked to.
        extra: The cells of the other columns, by header.
        unused_numbers: The headers of those that hold numbers and are not marked as notes.
        periods: The headers that name a period, each with its row. They are in `index` too.
        complete: False if such a header is at fault.
    """

    index: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    guessed: list[Column] = field(default_factory=list)
    extra: dict[str, list[Any]] = field(default_factory=dict)
    unused_numbers: list[str] = field(default_factory=list)
    periods: dict[str, int] = field(default_factory=dict)
    complete: bool = True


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
    matcher.leftovers()
    return matcher.result


class _Matcher:
    """Each step takes columns from those that the steps before it left."""

    def __init__(
        self, table: Table, raw: RawTable, names: Mapping[str, Names], findings: Findings
    ) -> None:
        self.table, self.raw, self.names, self.findings = table, raw, names, findings
        self.result = Header()
        self.left = {at: cells.keyword(label) for at, label in enumerate(raw.header)}
        self.reported: set[str] = set()  # columns whose absence has its error already
        self.doubts: dict[int, tuple[Column, str]] = {}  # why a likely column was not taken
        self.notes: dict[int, str] = {}  # why one with an opt-in column's name is a note

    def _take(self, column: Column, at: int, unit: str) -> None:
        self.result.index[column.name] = at
        self.result.units[column.name] = self._unit(at, unit)
        del self.left[at]

    def _unit(self, at: int, in_header: str) -> str:
        return f"{in_header} {self.raw.units.get(at, '')}".strip()

    def _place(self, at: int) -> str:
        return f"{self.raw.source}, header, column {self.raw.label(at)!r}"

    def _absent(self) -> list[Column]:
        found = self.reported.union(self.result.index)
        return [column for column in self.table.columns if column.name not in found]

    def _option(self, column: str, at: int) -> str:
        return f'--column {self.table.name}.{column}="{self.raw.label(at)}"'

    def _lacks_periods(self, column: Column, declined: Mapping[str, str]) -> bool:
        """Whether it is the column `period` or `scenario` in a network that has none."""
        return column.refers in AXES and column.name in declined and column.refers not in self.names

    def named_by_user(self, declined: Mapping[str, str]) -> None:
        for column in (column for column in self.table.columns if column.header):
            alike = [at for at, key in self.left.items() if key == cells.keyword(column.header)]
            found = [at for at in alike if self.raw.label(at) == column.header] or alike
            if len(found) == 1 and not self._lacks_periods(column, declined):
                self._take(column, found[0], split_header(column.header)[1])
                continue
            self.reported.add(column.name)
            labels = [self.raw.label(at) for at in self.left]
            cause = f"is not there. {did_you_mean(column.header, labels)}"
            if len(found) == 1:
                cause = f"cannot be used, since {declined[column.name]}. Add one."
            elif found or not self.raw.header:
                cause = "stands twice. Rename one." if found else "is not there, nor is the table."
            self.findings.add(
                f"{self.raw.source}, header: {column.header!r}, named for "
                f"{self.table.name}.{column.name}, {cause}"
            )

    def exact(self, declined: Mapping[str, str]) -> None:
        for column in self._absent():
            found = [at for at, key in self.left.items() if key == column.name]
            if column.opt_in:
                found = [at for at in found if self._opted_in(at, column, declined)]
            if not found:
                continue
            self._take(column, found[0], "")
            for at in found[1:]:
                self.findings.add(f"{self._place(at)}: it stands twice. Remove one.")
                del self.left[at]
            unit = self.result.units[column.name]
            if cause := column.numeric and objection(column, unit):
                self.findings.add(
                    f"{self._place(found[0])}: its unit is {unit!r}, but {cause}. Convert the "
                    "numbers, or take them as they stand with "
                    f"{self._option(column.name, found[0])}."
                )

    def _opted_in(self, at: int, column: Column, declined: Mapping[str, str]) -> bool:
        """Whether a column with an opt-in column's name is that one. If not, it is a note."""
        values, unit = self.raw.columns[at], self._unit(at, "")
        if not any(map(cells.text, values)):
            self.notes[at] = ""
        elif column.name in declined:
            self.notes[at] = declined[column.name]
        elif cause := column.numeric and objection(column, unit):
            self.notes[at] = f"its unit is {unit!r}, but {cause}"
        else:
            fitting, _, example = self._fit(column, _as_shares(column, values, unit))
            if not fitting and not self._are_slips(column, values):
                self.notes[at] = f"none of its cells can be a {column.name}: {example}"
        return at not in self.notes

    def _are_slips(self, column: Column, values: Sequence[Any]) -> bool:
        """Whether cells that name no period or scenario are meant to. Often there is only one."""
        if column.refers == "scenarios":
            return True
        known = list(self.names["periods"].rows) if column.refers == "periods" else []
        sample = islice(filter(None, map(cells.text, values)), _SAMPLE)
        return bool(known) and any(resembles(typed[:100], known) for typed in sample)

    def aliases(self, declined: Mapping[str, str]) -> None:
        labels = {at: self.raw.label(at) for at in self.left if at not in self.notes}
        meanings = {at: m for at, label in labels.items() if (m := meaning(self.table, label))}
        for column in (c for c in self._absent() if not self._lacks_periods(c, declined)):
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
            self.findings.add(f"{self.raw.source}, header: read {', '.join(taken)}.", warning=True)

    def _suits(self, at: int, meant: Meaning, declined: str) -> bool:
        """Whether a column can be what its header suggests. If it nearly can, the doubt is kept."""
        column, values, unit = meant.column, self.raw.columns[at], self._unit(at, meant.unit)
        fitting, misfits, example = self._fit(column, _as_shares(column, values, unit))
        certain = not (meant.by_alias or column.opt_in) and lookalike(self.left[at], [column.name])
        if not certain and (len(values) or column.opt_in) and not fitting:  # notes, or nothing
            if misfits and (column.required or (column.numeric and _holds_numbers(values))):
                self.doubts[at] = column, example
            return False
        doubt = declined or objection(column, unit)
        # Where the table cannot do without it, or it has its own name, bad cells get their errors.
        if misfits and not certain and (not column.required or misfits > fitting):
            doubt = doubt or example
        if doubt:
            self.doubts[at] = column, doubt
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
            if not cells.text(value := distinct[key]):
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
                    example = f"{cells.quoted(value)} in row {row} does not fit there"
        return fitting, misfits, example

    def _undecided(self, column: Column, candidates: Sequence[int]) -> None:
        labels = " or ".join(repr(self.raw.label(at)) for at in candidates)
        if not column.required:
            for at in candidates:
                self.doubts[at] = column, f"that could be {labels}"
            return
        self.findings.add(
            f"{self.raw.source}, header: {column.name} could be {labels}. Choose one, as with "
            f"{self._option(column.name, candidates[0])}."
        )
        self.reported.add(column.name)
        for at in candidates:
            del self.left[at]

    def periods(self) -> None:
        if not (column := wide_column(self.table)):
            return
        left = [at for at, key in self.left.items() if key[:1] != "#" and at not in self.notes]
        found = find_periods(column, self.raw, left, self.result.index, self.names, self.findings)
        for at, (period, unit) in found.items():
            self.reported.add(column.name)
            if period is None:
                self.result.complete = False
                del self.left[at]
            else:
                self.result.periods[self.raw.label(at)] = period
                self._take(replace(column, name=self.raw.label(at)), at, unit)

    def leftovers(self) -> None:
        absent, known = self._absent(), set(self.result.index)
        known.update(column.name for column in self.table.columns if not column.opt_in)
        known.update(["period"] if self.result.periods else [])  # the long form has that column
        for at, key in self.left.items():
            values = self.raw.columns[at]
            if not key and not any(map(cells.text, values)):
                continue
            if at in self.notes:
                self._note(at)
            elif not key.startswith("#"):
                self._unused(at, absent)
            label = self.raw.label(at)
            label = f"# {label}" if key in known else label  # it gave way to a --column
            while not label or label in self.result.extra:
                label += "#"
            self.result.extra[label] = [cells.text(value) for value in values]
        for column in self._absent() if len(self.raw.rows) else ():
            if column.required:
                option = (
                    f", or name its header with --column {self.table.name}.{column.name}=HEADER"
                )
                self.findings.add(
                    f"{self.raw.source}, header: the column {column.name!r} is missing. "
                    f"Add it{option * self.table.typed}."
                )

    def _note(self, at: int) -> None:
        if reason := self.notes[at]:  # a column without cells needs no warning
            self.findings.alert(
                f"{self._place(at)}: kept as a note and not used, since {reason}. Put # before "
                "its name if that is meant."
            )

    def _unused(self, at: int, absent: Sequence[Column]) -> None:
        place, label = self._place(at), self.raw.label(at)
        near = _mistyped(self.left[at], [column for column in absent if not column.opt_in])
        nearest = _mistyped(self.left[at], absent)
        numbers = self.table.typed and _holds_numbers(self.raw.columns[at])
        if numbers:
            self.result.unused_numbers.append(label)
        column, doubt = self.doubts.get(at, (None, ""))
        if column in absent and column is not None:
            text = (
                f"{place}: not used. It looks like {column.name}, but {doubt}. Correct it, take it "
                f"with {self._option(column.name, at)}, or put # before its name to make it a note."
            )
            if (near and not column.opt_in) or column.required:
                self.findings.add(text)
                self.reported.add(column.name)
            else:
                self.findings.alert(text)
        elif near:
            self.reported.add(near)
            self.findings.add(
                f"{place}: unknown column. Did you mean {nearest!r}? Rename it, or put # "
                "before its name to keep it as a note."
            )
        elif nearest:
            self.findings.alert(
                f"{place}: {'holds numbers, but is ' * numbers}not used. If it is {nearest!r}, "
                "rename it. Put # before its name to make it a note."
            )
        elif numbers:
            free = [column.name for column in absent if column.numeric]
            use = f"If it is one of {listing(free)}, say so with {self._option('COLUMN', at)}. "
            self.findings.alert(
                f"{place}: holds numbers, but is not used. {use * bool(free and label)}"
                "Put # before its name to make it a note."
            )
        else:
            self.findings.add(f"{place}: not a column of {self.table.name}, so not used.", True)


def _mistyped(key: str, columns: Sequence[Column]) -> str | None:
    """The column that a header is probably meant to be. The same unit is no resemblance."""
    stem, per, unit = key.partition("_per_")
    near = lookalike(key, [column.name for column in columns])
    if near and per and near.endswith(per + unit):
        return near if lookalike(stem, [near.removesuffix(per + unit)]) else None
    return near


def _as_shares(column: Column, values: Sequence[Any], unit: str) -> Sequence[Any]:
    return (from_percentages(values) if column.high == 1 and "%" in unit else None) or values


def _holds_numbers(values: Sequence[Any]) -> bool:
    sample = list(islice(filter(cells.text, values), _SAMPLE))
    return bool(sample) and 2 * sum(map(is_number, sample)) >= len(sample)
