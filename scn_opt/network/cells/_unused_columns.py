"""The user's columns that are not read: they are kept as notes, with advice where it may help."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from scn_opt import io
from scn_opt._errors import place_in
from scn_opt._text import listing
from scn_opt.io import Column, RawTable, Table, lookalike, meaning
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._discounting import rate_advice
from scn_opt.network.cells._headers import Header, column_option
from scn_opt.network.cells._missing_columns import note_missing
from scn_opt.network.cells._numbers import from_percentages, is_number, possible
from scn_opt.network.cells._topics import (
    are_cited,
    holds_numbers,
    likely_topic,
    may_be_about,
    sample,
    shared_words,
)
from scn_opt.network.cells._unit_names import split_unit
from scn_opt.network.cells._units import no_percentage, objection

_MAKE_A_NOTE = "Put # before its name to make it a note."
# These are offered for any header of their topic. The others need a word in common with it.
_USUAL = ("fixed_cost", "capacity", "transport_cost", "processing_cost", "km", "quantity")


def kept_notes(table: Table, raw: RawTable, header: Header) -> dict[str, list[Any]]:
    """The cells of the columns that are not read, under headers that will not be read either."""
    known = {*header.index, *(column.name for column in table.columns if not column.opt_in)}
    if header.periods:  # the long form has that column
        known.add("period")
    notes: dict[str, list[Any]] = {}
    for at, key in header.left.items():
        if not key and not any(map(io.text, raw.columns[at])):
            continue
        label = f"# {raw.label(at)}" if key in known else raw.label(at)  # it gave way to a --column
        while not label or label in notes:
            label += "#"
        notes[label] = [io.text(value) for value in raw.columns[at]]
    return notes


class UnusedColumns:
    """Says what is missing from a table, or else which of its columns are not used.

    Attributes:
        numbers: The headers of unused columns that hold numbers and are not marked as notes.
        possible_costs: Those of them that may be the transport cost.
    """

    def __init__(self, table: Table, raw: RawTable, header: Header, context: Context) -> None:
        self.numbers: list[str] = []
        self.possible_costs: list[str] = []
        self._table, self._raw, self._header, self._context = table, raw, header, context
        self._findings = context.findings
        self._absent = header.absent(table)
        self._unexplained: list[int] = []  # numbers for which there is no advice
        self._remarks: list[int] = []

    def report(self) -> None:
        """Note the findings. While a column is missing, nothing is said of the unused ones."""
        raw, header = self._raw, self._header
        unused = [
            at
            for at, key in header.left.items()
            if not key.startswith("#") and (key or any(map(io.text, raw.columns[at])))
        ]
        missing = [column for column in self._absent if column.required and len(raw.rows)]
        slips = {at: column for column in missing for at in unused if self._is_slip(at, column)}
        if not set(slips.values()).issuperset(missing):
            note_missing(self._table, raw, header, missing, self._context)
            return
        for at in unused:
            if at in slips:
                self._refuse_slip(at, slips[at].name)
            elif at in header.notes:
                self._note(at)
            else:
                self._unused(at)
        self._summarize()

    def _is_slip(self, at: int, column: Column) -> bool:
        is_near = bool(get_close_matches(self._header.left[at], [column.name], 1, 0.75))
        return (
            is_near and at not in self._header.doubts and column.name not in self._header.left[at]
        )

    def _option(self, column: str, at: int) -> str:
        return column_option(self._table, column, self._raw.label(at))

    def _note(self, at: int) -> None:
        if reason := self._header.notes[at]:  # a column without cells needs no warning
            self._findings.alert(
                self._raw.header_place(at)
                + f": kept as a note and not used, since {reason}. Put # before "
                "its name if that is meant."
            )

    def _refuse_slip(self, at: int, name: str) -> None:
        option = f", take it with {self._option(name, at)}" if self._table.typed else ""
        self._findings.add(
            self._raw.header_place(at)
            + f": unknown column. Did you mean {name!r}? Rename it{option}, or put "
            "# before its name to keep it as a note."
        )

    def _unused(self, at: int) -> None:
        key, place = self._header.left[at], self._raw.header_place(at)
        has_numbers = self._table.typed and holds_numbers(self._raw.columns[at])
        topic = likely_topic(self._raw, at) if has_numbers else ""
        suitable = [c for c in self._absent if not (c.numeric and topic) or may_be_about(c, topic)]
        near = _mistyped(key, [column for column in suitable if not column.opt_in])
        nearest = _mistyped(key, suitable)
        offers = self._offers(at, topic) if has_numbers else []
        if has_numbers:
            self.numbers.append(self._raw.label(at))
            self._note_units(at, offers)
        column, doubt = self._header.doubts.get(at, (None, ""))
        if has_numbers and (advice := self._on_rates(at)):
            self._findings.alert(place + f": not used. {advice} {_MAKE_A_NOTE}")
        elif column in self._absent and column is not None:
            is_error = bool(column.plugin) or (bool(near) and not column.opt_in)
            self._doubted(at, column, doubt, is_error=is_error, topic=topic)
        elif near:
            self._refuse_slip(at, near)
        elif nearest:
            is_not_used = "holds numbers, but is not used" if has_numbers else "not used"
            self._findings.alert(
                place + f": {is_not_used}. If it is {nearest!r}, rename it or take it with "
                f"{self._option(nearest, at)}. {_MAKE_A_NOTE}"
            )
        elif has_numbers and (advice := self._advice(at, topic, offers)):
            self._findings.alert(
                place + f": holds numbers, but is not used. {advice} {_MAKE_A_NOTE}"
            )
        elif self._names_items(at):
            self._findings.alert(
                place + ": names items, but is not used. If it is the item, say so with "
                f"{self._option('item', at)}. {_MAKE_A_NOTE}"
            )
        elif has_numbers and topic != "code":
            self._unexplained.append(at)
        else:
            self._remarks.append(at)

    def _doubted(self, at: int, column: Column, doubt: str, is_error: bool, topic: str) -> None:
        """Say why a column with the header of one of ours was not taken."""
        take = f", take it with {self._option(column.name, at)}"
        if column.numeric and topic and not may_be_about(column, topic):
            take = ""
        message = (
            self._raw.header_place(at)
            + f": not used. It looks like {column.name}, but {doubt}. Correct it"
            f"{take}, or put # before its name to make it a note."
        )
        if is_error:
            self._findings.add(message)
        else:
            self._findings.alert(message)

    def _on_rates(self, at: int) -> str:
        """Advice on an unused column of discount rates in the table of periods."""
        lacks_weights = self._table.name == "periods" and "weight" not in self._header.index
        return rate_advice(self._raw, at) if lacks_weights else ""

    def _offers(self, at: int, topic: str) -> list[Column]:
        """The columns that a column of numbers may be, its unit aside, the likeliest first."""
        label, declined = self._raw.label(at), self._context.declined.get(self._table.name, {})
        filled = [cell for cell in sample(self._raw.columns[at]) if is_number(cell)]
        offers = [
            column
            for column in (*self._absent, *self._context.guests.get(self._table.name, ()))
            if column.numeric and column.name not in declined
            if may_be_about(column, topic) and _all_fit(column, filled, topic)
        ]
        if topic:
            usual = _USUAL if topic != "rate" or self._table.name == "lanes" else ()
            offers = [c for c in offers if c.name in usual or shared_words(c, label)]
        return sorted(offers, key=lambda column: -shared_words(column, label))

    def _note_units(self, at: int, offers: Sequence[Column]) -> None:
        """Have the unit of a column compared with the others before the user is told to take it."""
        label = self._raw.label(at)
        name, unit = split_unit(label)
        for column in offers:
            if column.name == "transport_cost" and not objection(column, unit):
                self.possible_costs.append(label)
        found = meaning(self._table, " ".join(name))
        likely = [column for column in offers if found and column == found.column]
        for column in likely or [column for column in offers if column.name == "transport_cost"]:
            place = self._raw.column_place(at)
            self._context.units.note_header(
                self._table.name, column, label, place, is_sure=bool(likely), is_used=False
            )

    def _advice(self, at: int, topic: str, offers: Sequence[Column]) -> str:
        label = self._raw.label(at)
        unit = split_unit(label)[1] if topic else ""
        if topic == "share" and self._table.name == "lanes":
            (cost,) = (c for c in self._table.columns if c.name == "transport_cost")
            return f"It looks like a percentage, and {no_percentage(cost)}."
        if not offers or not label:
            return ""
        usable = [column for column in offers if not objection(column, unit)]
        if not usable:
            return f"It looks like {offers[0].name}, but {objection(offers[0], unit)}."
        first = usable[0]
        if not topic and not shared_words(first, label):
            names = [column.name for column in usable if column in self._absent]
            if len(names) > 1:
                return (
                    f"If it is one of {listing(names)}, say so with {self._option('COLUMN', at)}."
                )
        way = (
            f"say so with {self._option(first.name, at)}" if first in self._absent else "call it so"
        )
        as_likely = [
            column.name
            for column in usable[1:]
            if shared_words(column, label) == shared_words(first, label)
        ]
        others = f" It may also be {' or '.join(as_likely)}." if as_likely else ""
        return f"If it is {first.name}, {way}.{others}"

    def _names_items(self, at: int) -> bool:
        """Whether a column seems to say which item each row is for."""
        items = self._context.names.get("items")
        column = next((column for column in self._absent if column.name == "item"), None)
        if not (column and items and self._table.typed):
            return False
        is_hinted = shared_words(column, self._raw.label(at)) > 0
        return is_hinted and are_cited(self._raw.columns[at], items)

    def _summarize(self) -> None:
        """Name the columns for which there is no advice, all together."""
        source = self._raw.source

        def labels(columns: Sequence[int]) -> str:
            return listing([repr(self._raw.label(at)) for at in columns], 12)

        if len(self._unexplained) == 1:
            place = self._raw.header_place(self._unexplained[0])
            self._findings.alert(place + f": holds numbers, but is not used. {_MAKE_A_NOTE}")
        elif self._unexplained:
            self._findings.alert(
                place_in(source)
                + f", header, columns {labels(self._unexplained)}: each holds numbers, but "
                f"is not used. {_MAKE_A_NOTE}"
            )
        if not self._table.typed:
            cause = f"not a column of {self._table.name}, so not used."
            self._findings.add_each(
                self._remarks, lambda at: self._raw.header_place(at) + f": {cause}", True
            )
        elif len(self._remarks) == 1:
            self._findings.routine(source, f"column {labels(self._remarks)} is not used")
        elif self._remarks:
            self._findings.routine(source, f"columns {labels(self._remarks)} are not used")


def _all_fit(column: Column, values: Sequence[Any], topic: str) -> bool:
    if column.high == 1 and topic == "share":
        values = from_percentages(values) or values
    try:
        for value in values:
            if not isinstance(value, io.Unreadable):
                possible(column, value)
    except ValueError:
        return False
    return True


def _mistyped(key: str, columns: Sequence[Column]) -> str | None:
    """The column that a header is probably meant to be. The same unit is no resemblance."""
    stem, per, unit = key.partition("_per_")
    near = lookalike(key, [column.name for column in columns])
    if near and per and near.endswith(per + unit):
        return near if lookalike(stem, [near.removesuffix(per + unit)]) else None
    return near
