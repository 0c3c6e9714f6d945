"""Periods as people type them: years, quarters, months and dates, in cells of any type."""

import calendar
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, time
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from scn_opt import io

_WHOLE = re.compile(r"(\d+)[.,]0+")
_DATE = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:[ T]+(\d.*))?")
_DOTTED = re.compile(r"\d\d?\.\d\d?\.\d{4}")  # which always has the day first
_TERM = re.compile(r"\d+|[^\W\d_]+")
_YEARS = frozenset(range(1900, 2200))
_MONTH_NAMES = "january february march april may june july august september october november"
_MONTHS = {
    name[:letters]: number
    for number, name in enumerate([*_MONTH_NAMES.split(), "december"], 1)
    for letters in (3, 4, None)
}
_MONTHS_IN = {"h": 6, "q": 3, "m": 1}


def period_name(value: Any) -> str:
    """The name as typed, but 2030.0 is `2030`, and a date of any type is `2030-01-31`."""
    name = io.name(value)
    if whole := _WHOLE.fullmatch(name):
        return whole[1]
    if found := _DATE.fullmatch(name):
        with suppress(ValueError):
            day = date(int(found[1]), int(found[3]), int(found[4]))
            hour = time.fromisoformat(re.sub(r"^(?=\d:)", "0", found[5] or "00:00"))
            clock = f" {hour:%H:%M:%S}".removesuffix(":00")
            return day.isoformat() + ("" if clock == " 00:00" else clock)
    return name


def other_spellings(name: str, known: Sequence[str]) -> list[str]:
    """The known periods with the same words and numbers, or else those that a date ties it to.

    A day stands for the year, quarter or month that it begins, as when a spreadsheet makes a date
    of `Jan 2030`. A year, quarter or month stands for the periods that are named by a day in it.
    """
    if _terms(name) and (alike := [other for other in known if _terms(other) == _terms(name)]):
        return alike
    if not (named_days := days_of(name)):
        return []
    return [other for other in known if (days := days_of(other)) and _tied(named_days, days)]


def _tied(typed: tuple[date, date], known: tuple[date, date]) -> bool:
    begins = typed[0] == typed[1] == known[0]
    return typed == known or begins or typed[0] <= known[0] == known[1] <= typed[1]


def same_form(name: str, known: Sequence[str]) -> bool:
    """Whether it differs from a known period only in its numbers, as 2099 does from 2030."""

    def form(period: str) -> list[str]:
        return [term if isinstance(term, str) else "" for term in _terms(period)]

    return bool(_terms(name)) and form(name) in map(form, known)


def resembles(name: str, known: Sequence[str]) -> bool:
    """Whether a cell that names no known period is likely meant to."""
    dated = days_of(name) and any(map(days_of, known))
    return bool(dated or same_form(name, known) or get_close_matches(name, known, 1, 0.75))


@lru_cache(4096)
def days_of(name: str) -> tuple[date, date] | None:
    """The first and last day of a period that is plainly a year, half, quarter, month or day."""
    terms: tuple[Any, ...] = _terms(name)
    match terms:
        case (year, int(day), str(month)) | (year, str(month), int(day)) if month in _MONTHS:
            terms = year, _MONTHS[month], day
        case (day, month, year) if _DOTTED.fullmatch(name):
            terms = year, month, day
    with suppress(ValueError):  # there is no such month or day
        match terms if terms and terms[0] in _YEARS else ():
            case (year,):
                return _months(year, 1, 12)
            case (year, str(unit), int(number)) if unit in _MONTHS_IN:
                return _months(year, (number - 1) * _MONTHS_IN[unit] + 1, _MONTHS_IN[unit])
            case (year, month) if month in _MONTHS or month in range(1, 13):
                return _months(year, _MONTHS.get(month, month), 1)
            case (year, int(month), int(day)) if day <= 31 and month <= 12:
                return date(year, month, day), date(year, month, day)
    return None


def _months(year: int, first: int, count: int) -> tuple[date, date]:
    last = first + count - 1
    return date(year, min(first, 13), 1), date(year, last, calendar.monthrange(year, last)[1])


@lru_cache(4096)
def _terms(name: str) -> tuple[int | str, ...]:
    """A name's words and numbers, the year first, except in an ambiguous date like 1/2/2030."""
    found = _TERM.findall(unicodedata.normalize("NFKC", name).casefold())
    terms = [int(term) if term.isdecimal() else term for term in found]
    years = [term for term in terms if term in _YEARS]
    if len(years) == 1 and sum(isinstance(term, int) for term in terms) <= 2:
        terms.remove(years[0])
        terms.insert(0, years[0])
    return tuple(terms)
