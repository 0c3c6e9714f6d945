"""Columns that are read, although their numbers may be something else: duties, rates, shares."""

import re

from scn_opt import io
from scn_opt.io import Column, RawTable, Table
from scn_opt.network.cells._discounting import rate_advice
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._headers import Header, column_option, is_amount
from scn_opt.network.cells._numbers import amounts, percentages
from scn_opt.network.cells._topics import sample, topic_of
from scn_opt.network.cells._unit_names import counted_in, header_words
from scn_opt.network.cells._units import CURRENCIES, PERCENT, UNIT_WORDS, no_percentage

_WORDS_FOR_DUTY = {"tariff", "tariffs", "duty", "customs"}


def note_doubts(
    table: Table, column: Column, raw: RawTable, header: Header, findings: Findings
) -> None:
    """Refuse a column of numbers that cannot be what it is read as, and warn of one in doubt."""
    at = header.index[column.name]
    place = raw.column_place(at)
    if is_amount(column):
        _note_percentages(column, raw, at, place, findings)
    if column.name == "transport_cost" and column in header.guessed:
        _note_tariff(table, raw, header, place, findings)
    # Under their own name, small weights are parts of a year, unless they are percentages or
    # the periods are whole years.
    is_plain = io.keyword(raw.label(at)) == "weight" and topic_of(raw, at) != "share"
    may_be_a_rate = table.name == "periods" and (not is_plain or _lists_years(raw, header))
    if may_be_a_rate and (advice := rate_advice(raw, at, is_weight=is_plain)):
        findings.alert(place + f": read as the weight, but it looks like a rate. {advice}")


def _lists_years(periods: RawTable, header: Header) -> bool:
    names = sample(periods.columns[header.index["period"]]) if "period" in header.index else []
    return bool(names) and all(re.fullmatch(r"20\d\d", io.text(name)) for name in names)


def _note_percentages(
    column: Column, raw: RawTable, at: int, place: str, findings: Findings
) -> None:
    found = percentages(raw.columns[at], raw.formats.get(at, ()))
    if column.header and not PERCENT.isdisjoint(header_words(column.header)):
        found = "all"
    if found == "none":
        return
    message = (
        place + f": {found} of its numbers are percentages, and {no_percentage(column)}. Give the "
        "amounts themselves, without % in the cells or in their format."
    )
    if found == "all" and not column.header:  # a header that the user named is taken as it stands
        findings.add(message)
    else:
        findings.alert(message)


def _note_tariff(
    table: Table, raw: RawTable, header: Header, place: str, findings: Findings
) -> None:
    """A tariff is a haulier's rate or a customs duty. A unit or a currency makes it the rate."""
    at = header.index["transport_cost"]
    said = header_words(raw.label(at))
    has_unit = at in raw.units or not UNIT_WORDS.isdisjoint(said) or counted_in(raw.label(at))
    if _WORDS_FOR_DUTY.isdisjoint(said) or has_unit:
        return
    read = [amounts(cell) for cell in sample(raw.columns[at])]
    formats = header_words(" ".join(raw.formats.get(at, ())))
    if any(currency for _, currency in read) or not CURRENCIES.keys().isdisjoint(formats):
        return
    message = (
        place + ": a tariff may be the freight for each unit, or a customs duty, and a percentage "
        "is no freight cost. If it is the freight, say so with "
        f"{column_option(table, 'transport_cost', raw.label(at))}. If not, put # before its name."
    )
    are_shares = all(number <= 1 for found, _ in read for number in found.values())
    if are_shares or "km" in header.index:  # by which the lanes may be priced
        findings.add(message)
    else:
        findings.alert(f"{message} It is read as the freight.")
