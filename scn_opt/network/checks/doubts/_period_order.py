"""Periods that are listed out of the order of time, as when a spreadsheet sorts them as text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from scn_opt._text import listing
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._period_names import days_of

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday montag mo lundi lunes lunedi segunda maandag",
    "tuesday tu dienstag di mardi martes martedi terca dinsdag",
    "wednesday we mittwoch mi mercredi miercoles mercoledi quarta woensdag",
    "thursday th donnerstag do jeudi jueves giovedi quinta donderdag",
    "friday fr freitag vendredi viernes venerdi sexta vrijdag",
    "saturday sa samstag samedi sabado sabato zaterdag",
    "sunday su sonntag so dimanche domingo domenica zondag",
)
_SEASONS = (
    "spring fruhling fruhjahr printemps primavera lente",
    "summer sommer ete verano estate verao zomer",
    "autumn fall herbst automne otono autunno outono herfst",
    "winter hiver invierno inverno",
)
# The words before a number that say what it counts, as in `Q3` or `Week 7`.
_UNIT_WORDS = {
    "year": "y yr year fy cy jahr gj",
    "half": "h half hj",
    "quarter": "q qtr quarter quartal",
    "month": "m month monat",
    "week": "w wk cw kw week woche",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
# The units from the longest to the shortest, and after how many of each the count starts again.
_CYCLES = {"year": 0, "half": 2, "quarter": 4, "season": 4, "month": 12, "week": 53, "weekday": 7}
_NUMBER = "number"  # the unit of a number that does not say what it counts
_USUAL_CYCLES = 12, 13, 52, 53  # for such numbers: months, accounting periods and weeks
_FISCAL = re.compile("FY|GJ|fiscal", re.IGNORECASE)

Key = tuple[int, ...]


@dataclass(frozen=True)
class _Reading:
    """One way to take the periods' names as times.

    Attributes:
        keys: By row of `periods`, what sorts it by time.
        cycle: If the names come round again, as months do, how many there are. Else 0.
    """

    keys: Mapping[int, Key]
    cycle: int = 0


def warn_of_order(periods: Columns, demand: Columns, findings: Findings) -> None:
    """Compare the order of the periods with their names, and with that of demand's columns."""
    names = periods["period"].tolist()
    readings = list(_readings(names))
    fitting = [reading for reading in readings if _is_in_order(reading, names)]
    columns = list(demand.column_periods)
    if readings and not fitting:
        keys = readings[0].keys
        before, row = next((a, b) for a, b in pairwise(keys) if keys[b] < keys[a])
        findings.alert(
            periods.where(row, "period") + f": {names[row]!r} is planned after {names[before]!r}, "
            "since the rows are taken as the order of time. Sort them by time, not as text: "
            f"{listing([names[at] for at in _in_order(readings[0])], 12)}."
        )
    elif columns != sorted(columns) and all(reading.cycle for reading in fitting):
        findings.alert(
            periods.place + ": the periods are planned in the order of its rows, "
            f"{listing([names[at] for at in sorted(columns)], 12)}, but {demand.source} has them "
            f"in the order {listing([names[at] for at in columns], 12)}. Sort them alike, by time."
        )
    are_dates = 2 * sum(days_of(name) is not None for name in names) > len(names)
    if are_dates and not any(len(names) - 1 in reading.keys for reading in readings):
        findings.alert(
            periods.where(len(names) - 1, "period") + f": {names[-1]!r} is no year or date like "
            "the others, but is planned as a period too. Remove the row if it is a footnote."
        )


def _is_in_order(reading: _Reading, names: Sequence[str]) -> bool:
    """Whether the keys rise. Those of a cycle may start anywhere in it, as a fiscal year does."""
    keys = list(reading.keys.values())
    if keys == sorted(keys):
        return True
    if not reading.cycle:
        return False
    steps = [(later[0] - key[0]) % reading.cycle for key, later in pairwise(keys)]
    falls = sum(later < key for key, later in pairwise(keys))
    if falls > 1 or keys[-1] > keys[0]:  # it goes round more than once
        return False
    # `Dec, Jan, Nov` goes round only once, but more likely begins with November.
    has_leap = max(steps) > reading.cycle - sum(steps)
    words = [names[row].casefold() for row in reading.keys]
    return not (has_leap and (words == sorted(words) or 2 * max(steps) > reading.cycle))


def _in_order(reading: _Reading) -> list[int]:
    """The rows by time. Those of a cycle begin after its longest gap."""
    rows = sorted(reading.keys, key=reading.keys.__getitem__)
    if not reading.cycle:
        return rows
    places = [reading.keys[row][0] for row in rows]
    gaps = [(place - places[at - 1]) % reading.cycle for at, place in enumerate(places)]
    start = gaps.index(max(gaps))
    return rows[start:] + rows[:start]


def _readings(names: Sequence[str]) -> Iterator[_Reading]:
    """The ways to take most of the names as times, with the likeliest first."""
    days = {
        row: (span[0].toordinal(),) for row, name in enumerate(names) if (span := days_of(name))
    }
    units, numbers = _numbered(names)
    if 2 * len(days) > len(names):
        yield _Reading(days)
        if len(days) >= len(numbers):
            return
    if 2 * len(numbers) <= len(names) or not 0 < len(units) <= 3:
        return
    for order in _significances(units):
        keys = {row: tuple(row_numbers[at] for at in order) for row, row_numbers in numbers.items()}
        first, last = units[order[0]], units[order[-1]]
        highest = max(key[0] for key in keys.values())
        unnamed_cycle = highest if highest in _USUAL_CYCLES and len(units) == 1 else 0
        yield _Reading(keys, _CYCLES.get(first, unnamed_cycle))
        is_fiscal = last == "season" or (last == "month" and _FISCAL.search(names[min(keys)]))
        if len(units) == 2 and first == "year" and is_fiscal:
            # Such a year may begin anywhere, as in `Apr FY30` to `Mar FY30`.
            start = next(iter(keys.values()))[1]
            cycle = _CYCLES[last]
            yield _Reading({row: (year, (at - start) % cycle) for row, (year, at) in keys.items()})
    if units == (_NUMBER,):  # a dash may be a minus, as in `T-2, T-1, T0`
        signs = {row: -1 if re.search(r"[-−]\d", names[row]) else 1 for row in numbers}
        yield _Reading(
            {row: (signs[row] * row_numbers[0],) for row, row_numbers in numbers.items()}
        )


def _significances(units: Sequence[str]) -> Iterator[tuple[int, ...]]:
    """The orders in which the numbers of a name may count, from the longest unit to the shortest.

    A bare number may be a day or a year in `Jan 30`, but is a year in `Q1 30`.
    """
    lengths = list(_CYCLES)
    for order in permutations(range(len(units))):
        ordered = [units[at] for at in order]
        known = [lengths.index(unit) for unit in ordered if unit != _NUMBER]
        if known != sorted(known) or ("year" in units and ordered[0] != "year"):
            continue
        if ordered[0] not in ("half", "quarter", "season") or _NUMBER not in units:
            yield order


def _numbered(names: Sequence[str]) -> tuple[tuple[str, ...], dict[int, Key]]:
    """The units that most names count in, and by row the numbers of the names of that form."""
    terms = [re.findall(r"\d+|[^\W\d_]+", _without_accents(name)) for name in names]
    # `Mar` is a month among months, and a Tuesday among Spanish weekdays.
    unit = max(
        _CALENDARS, key=lambda unit: sum(not _CALENDARS[unit].keys().isdisjoint(t) for t in terms)
    )
    parsed = [_parsed(name_terms, unit) for name_terms in terms]
    forms = [(tuple(unit for unit, _ in counts), words) for counts, words in parsed]
    ((usual, _),) = Counter(forms).most_common(1)
    return usual[0], {
        row: tuple(number for _, number in counts)
        for row, (counts, _) in enumerate(parsed)
        if forms[row] == usual
    }


def _parsed(terms: Sequence[str], calendar: str) -> tuple[list[tuple[str, int]], tuple[str, ...]]:
    """A name's units with their numbers, and its other words."""
    counts, words = [], []
    for before, term in pairwise(["", *terms]):
        if term.isdecimal():
            is_year = 1900 <= int(term) < 2200
            counts.append(("year" if is_year else _UNIT_OF.get(before, _NUMBER), int(term)))
        elif term in _CALENDARS[calendar]:
            counts.append((calendar, _CALENDARS[calendar][term]))
        elif term not in (*_UNIT_OF, *_CALENDARS["weekday"], "st", "nd", "rd", "th"):
            words.append(term)
    return sorted(counts, key=lambda count: count[0]), tuple(words)


def _without_accents(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _spellings(calendar: Sequence[str]) -> dict[str, int]:
    """The number for each word, and for each abbreviation of three letters or more that has one."""
    meanings: dict[str, set[int]] = {}
    for number, words in enumerate(calendar, 1):
        for word in words.split():
            for short in word, *(word[:length] for length in range(3, len(word))):
                meanings.setdefault(short, set()).add(number)
    return {word: min(numbers) for word, numbers in meanings.items() if len(numbers) == 1}


_CALENDARS = {
    "month": _spellings(_MONTHS),
    "weekday": _spellings(_WEEKDAYS),
    "season": _spellings(_SEASONS),
}
