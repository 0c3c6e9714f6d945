"""Columns of numbers: decimal marks, currency signs and limits."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal

import numpy as np

from scn_opt import io
from scn_opt._arrays import Array
from scn_opt.io import Column, RawTable
from scn_opt.network.cells._cells import read_cells
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._stated_units import Units
from scn_opt.network.cells._units import POINT_CURRENCIES, split_currency

_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")
_MAYBE_THOUSANDS = re.compile(r"^[+-]?[1-9]\d{0,2}\.\d{3}(?!\d)", re.MULTILINE)
_NAME_THE_MARK = (
    "Name the decimal mark with --decimal point or --decimal comma (in Python, decimal='.' or ',')."
)
_DEGREES = {
    "latitude": "Are latitude and longitude swapped, or is a decimal mark lost?",
    "longitude": "Is a decimal mark lost?",
}


def amounts(value: Any, money: bool = True) -> tuple[dict[str, float], str]:
    """What a cell means under each decimal mark with which it can be read, and its currency."""
    found = io.readings(value)
    if found or not money or not isinstance(value, str):
        return found, ""
    amount, currency = split_currency(io.text(value))
    return io.readings(amount) if currency and "%" not in amount else {}, currency


def is_number(value: Any) -> bool:
    """Whether a cell that is not blank holds a number, or will once its formula is computed."""
    return value.uncomputed if isinstance(value, io.Unreadable) else bool(amounts(value)[0])


def possible(column: Column, value: Any) -> None:
    """Raise ValueError unless the cell suits the column under some decimal mark."""
    if _is_unlimited(column, value):
        return
    if not (found := amounts(value, column.money)[0]):
        raise ValueError("is not a number.")
    if column.high != 1 and "%" in io.text(value):
        raise ValueError("is a share of something.")
    in_range(column, min(found.values(), key=abs))


def percentages(values: Sequence[Any], formats: Collection[str]) -> Literal["all", "some", "none"]:
    """How many of a column's numbers are typed or formatted as percentages. A 0 may be either."""
    in_percent = ["%" in pattern for pattern in formats]
    if any(in_percent):
        return "all" if all(in_percent) else "some"
    if _is_array(values) or not any(isinstance(cell, str) and "%" in cell for cell in values):
        return "none"
    numbers = [cell for cell in map(io.text, values) if any(io.readings(cell).values())]
    typed = ["%" in cell for cell in numbers]
    return "none" if not any(typed) else "all" if all(typed) else "some"


def plain_numbers(column: Column, values: Any) -> Array | None:
    """All at once, with NaN for blanks, where every cell is plain and within the limits."""
    try:
        if _is_array(values):
            numbers = values.astype(float)
        elif (types := set(map(type, values))) <= {int, float, type(None)}:
            numbers = np.array(values, float)
        elif types <= {str, np.str_} and not _NOT_PLAIN.search("\n".join(values)):
            numbers = np.array([float(value) if value else math.nan for value in values])
        else:
            return None
    except (ValueError, OverflowError):
        return None
    fits = (numbers >= column.low) & (numbers <= column.high)
    if column.kind == "count":
        fits &= numbers == np.floor(numbers)
    return numbers if (fits if column.required else fits | np.isnan(numbers)).all() else None


def in_range(column: Column, number: float) -> float:
    """The number, or an error that says why the column cannot hold it."""
    if column.name in _DEGREES and not column.low <= number <= column.high:
        limit = f"below {column.low:g}" if number < column.low else f"over {column.high:g}"
        raise ValueError(f"is {limit}. {_DEGREES[column.name]}")
    if number < column.low:
        cause = "is negative" if column.low == 0 else f"is below {column.low:g}"
        raise ValueError(f"{cause}. Give {column.low:g} or more.")
    if not number <= column.high:
        hint = "Give a share, such as 0.35 or 35%." if column.high == 1 else "Give less."
        hint = "Leave it blank for unlimited." if column.blank == "unlimited" else hint
        raise ValueError(f"is over {column.high:g}. {hint}")
    if column.kind == "count" and number != int(number):
        raise ValueError("is not a whole number. Round it.")
    return number


def from_percentages(values: Sequence[Any]) -> list[Any] | None:
    """Cells under `%` as shares. None if none is over 1: a sheet stores 35% as 0.35."""
    bare = [{} if "%" in io.text(v) or not io.text(v) else io.readings(v) for v in values]
    if not any(min(found.values()) > 1 for found in bare if found):
        return None
    return [
        value if not found else f"{value}%" if isinstance(value, str) else found["."] / 100
        for value, found in zip(values, bare, strict=True)
    ]


class NumberReader:
    """Reads the numbers of one table, whose plain cases settle those like `1,200`."""

    def __init__(
        self,
        raw: RawTable,
        columns: Iterable[Sequence[Any]],
        decimal: str | None,
        units: Units,
        findings: Findings,
    ) -> None:
        self._raw, self._option, self._units, self._findings = raw, decimal, units, findings
        shown = {mark for values in columns for mark in _shown_marks(values)}
        self._mark = next(iter(shown)) if len(shown) == 1 else decimal
        self._points_are_decimal = self._mark == "." or not (self._mark or shown or raw.doubtful)
        self._announced = False
        self._has_currency = False

    def column(self, column: Column, values: Sequence[Any], table: Columns) -> Array:
        """The column's numbers, with NaN for blanks; those that cannot be read are noted."""
        if not self._needs_a_mark(values) and (quick := plain_numbers(column, values)) is not None:
            return quick
        place = table.column_place(column.name)
        among_numbers = any(not isinstance(v, str) and io.text(v) and is_number(v) for v in values)
        currencies: dict[str, Any] = {}

        def read(value: Any) -> float:
            if _is_unlimited(column, value):
                return math.inf
            found, currency = amounts(value, column.money)
            if not found:
                blank = "" if column.required else f", or leave it blank for {column.if_blank}"
                raise ValueError(f"is not a number. Type digits without a unit{blank}.")
            if currency:
                currencies.setdefault(currency, value)
            if len(set(found.values())) == 1:
                return in_range(column, next(iter(found.values())))
            return in_range(column, self._settle(value, found, currency, among_numbers, place))

        numbers = read_cells(column, values, read, table, self._findings, math.nan)
        for currency, value in currencies.items():
            row = next(i for i, cell in enumerate(values) if io.text(cell) == io.text(value))
            self._units.note_cell(currency, table.where(row, column.name))
        if currencies and not self._has_currency:
            self._has_currency = True
            example = io.quoted(next(iter(currencies.values())))
            self._findings.routine(table.source, f"the currency is left off, as in {example}")
        return np.array(numbers, float)

    def _needs_a_mark(self, values: Sequence[Any]) -> bool:
        """Whether a column of text has a number like `2.500` that cannot be taken as it comes."""
        if self._points_are_decimal and not self._raw.from_sheet:
            return False
        try:
            return bool(_MAYBE_THOUSANDS.search("\n".join(values)))
        except TypeError:
            return False

    def _settle(
        self, value: str, found: dict[str, float], currency: str, among_numbers: bool, place: str
    ) -> float:
        """The meaning of text such as `1,200` or `2.500`."""
        has_point, sheet = "." in split_currency(value)[0], self._raw.from_sheet
        if self._mark is not None:
            usual = has_point and self._mark == "." and not sheet
            if self._mark != self._option and not usual and self._first():
                self._findings.routine(
                    self._raw.source,
                    f"{value!r} is read as {found[self._mark]:g}, since other cells there have "
                    f"{self._mark!r} as their decimal mark",
                )
            return found[self._mark]
        point_currency = currency.casefold() in POINT_CURRENCIES
        if self._points_are_decimal and not has_point and point_currency:
            if self._first():
                clause = f"{value!r} is read as {found['.']:g}, as is usual with {currency}"
                self._findings.routine(self._raw.source, clause)
            return found["."]
        # A spreadsheet makes a number of what it understands, so there this is written otherwise.
        foreign = (sheet and among_numbers) or (currency and not point_currency)
        if not (has_point and self._points_are_decimal) or foreign:
            among = "is text among numbers, and " if among_numbers else ""
            raise ValueError(f"{among}may mean {found['.']:g} or {found[',']:g}. {_NAME_THE_MARK}")
        if (sheet or among_numbers) and self._first():
            self._findings.alert(
                place + f": the text {value!r} is read as {found['.']:g}, but may mean "
                f"{found[',']:g}. {_NAME_THE_MARK}"
            )
        return found["."]

    def _first(self) -> bool:
        """True once: one example says how the table is read."""
        first, self._announced = not self._announced, True
        return first


def _shown_marks(values: Sequence[Any]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks: set[str] = set()
    texts = [] if _is_array(values) else [value for value in values if isinstance(value, str)]
    has_commas = "," in "".join(texts)
    for value in texts:
        if "," in value or ("." in value and "." not in marks):
            found = amounts(value)[0]
            if len(found) == 1:
                marks.update(found)
            if marks and not has_commas:
                break
    return marks


def _is_unlimited(column: Column, value: Any) -> bool:
    return column.blank == "unlimited" and io.keyword(value) == "unlimited"


def _is_array(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "iuf"
