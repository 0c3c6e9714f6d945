"""What a column of the user's is about, as far as its header and its cells show.

This never takes a column. It rules columns out, and finds those that a message should offer.
"""

import re
from collections.abc import Collection, Sequence
from itertools import islice, pairwise
from string import digits
from typing import Any

from scn_opt import io
from scn_opt.io import Column, RawTable
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._numbers import amounts, is_number, percentages
from scn_opt.network.cells._unit_names import counted_in, header_words, split_unit
from scn_opt.network.cells._units import CURRENCIES, PERCENT

_SAMPLE = 200  # cells that show what a column holds
_NUMBER_AND_WORD = re.compile(r"\d[\d.,' ]*\s*[^\W\d_]+[3³]?(?:/\w+)?")
# The first topic of which a header has a word is its own: "cost per km" is money.
_WORDS = {
    "code": "id zip zipcode postcode postal plz pincode cep fips gln ean uuid idx unnamed tel "
    "telephone fax postleitzahl 邮编 编号",
    "share": "share ratio duty duties customs vat discount interest wacc inflation growth margin "
    "utilization utilisation probability service",
    "money": "cost price freight fee charge rent revenue turnover spend value quote tariff capex "
    "opex penalty income profit budget kosten preis umsatz coût prix costo precio",
    "coordinate": "lat latitude lon lng longitude coord coordinate easting northing",
    "distance": "distance dist km mile mileage kilometre kilometer entfernung",
    "goods": "demand qty quantity quantities volume capacity cap limit supply throughput sales "
    "order forecast requirement consumption stock inventory menge bedarf demanda demande cantidad",
    "rate": "rate",
    "weight": "weight wt mass gewicht",
    "duration": "lead leadtime transit time day duration weeks months lag",
    "date": "year yr date founded opened established since month week quarter jahr q1 q2 q3 q4 "
    "jan feb mar apr may jun jul aug sep oct nov dec january february march april june july "
    "august september october november december",
    "fact": "population pop inhabitants einwohner households employees staff headcount area sqft "
    "rating score rank priority age gdp density elevation tier segment zone region district "
    "cluster",
}
_TOPICS = {topic: frozenset(words.split()) for topic, words in _WORDS.items()}
_LAST_WORDS_OF_CODES = ("code", "no", "num", "number", "key", "ref", "account", "index")
# What the numbers of a column may be about, by its name or else by its unit.
_ABOUT = {
    "latitude": {"coordinate"},
    "longitude": {"coordinate"},
    "return_lag": {"duration"},
    "capacity_use": {"goods", "weight", "duration"},
    "weight": {"weight"},
    "value": set(_TOPICS) - {"code"},
    "money": {"money", "rate"},
    "goods": {"goods"},
    "quantity": {"goods", "weight"},
    "km": {"distance"},
    "measure": set(_TOPICS) - {"code", "date", "coordinate", "money"},
}
# Words that point to a column, beyond those of its name and its aliases.
_FACILITIES = "warehouse plant factory facility supplier vendor dc depot hub wh"
_CUSTOMERS = "customer cust client store shop retailer market region zone city town"
_HINTS = {
    "site": f"{_FACILITIES} city",
    "customer": _CUSTOMERS,
    "from": _FACILITIES,
    "to": _CUSTOMERS,
    "role": "tier stage",
    "mode": "carrier vehicle",
    "capacity": "limit",
    "quantity": "sales consumption",
    "transport_cost": "quote price",
    "processing_cost": "var",
    "km": "distance dist",
    "price": "selling",
}
_ENDS = {
    "from": {"from", "origin", "orig", "source", "src", "start", "sender"},
    "to": {"to", "destination", "dest", "dst", "target", "end", "receiver"},
}
_UNTELLING = {"id", "code", "name", "per", "of", "max", "maximum", "annual", "cost", "unit"}


def sample(values: Sequence[Any]) -> list[Any]:
    """The first filled cells of a column."""
    return list(islice(filter(io.text, values), _SAMPLE))


def holds_numbers(values: Sequence[Any]) -> bool:
    """Whether most of a column's filled cells are numbers."""
    filled = sample(values)
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def have_units(values: Sequence[Any]) -> bool:
    """Whether most of a column's filled cells are a number and a unit, as in `80 t` or `1.2k`."""
    filled = sample(values)
    found = [match for cell in filled if (match := _NUMBER_AND_WORD.fullmatch(io.text(cell)))]
    return 2 * len(found) > len(filled)


def topic_of_header(header: str) -> str:
    """What a header is about: "code", "money", "goods" and so on. Empty if it does not show."""
    name, unit = split_unit(header)
    said = header_words(re.sub(r"[(\[].*", "", header))
    singular = {*said, *(word.removesuffix("s").rstrip(digits) for word in said)}
    if said and (said[-1] in _LAST_WORDS_OF_CODES or said[-1].endswith(("nr", "nummer"))):
        return "code"
    if "tariff" in singular and singular & {"import", "export", "trade", "rate"} and not unit:
        return "share"
    if not PERCENT.isdisjoint(header_words(header)):
        return "share"
    found = [topic for topic, words in _TOPICS.items() if not words.isdisjoint(singular)]
    if not CURRENCIES.keys().isdisjoint(header_words(unit)):
        return "money"
    if not name and counted_in(unit) and {"date", "duration"}.issuperset(found):
        return "goods"  # "Tonnes per year"
    is_unit = not name and not found and bool(said)
    return next(iter(found), "goods" if is_unit else "")


def topic_of(raw: RawTable, at: int) -> str:
    """What a column is about, by its number format or its signs, else by its header."""
    filled = sample(raw.columns[at])
    if percentages(filled, raw.formats.get(at, ())) == "all":
        return "share"
    if any(amounts(cell)[1] and is_number(cell) for cell in filled):
        return "money"
    return topic_of_header(raw.label(at))


def likely_topic(raw: RawTable, at: int) -> str:
    """What a column is about, also by signs that a product's name may have: `max_pallets`, `x`."""
    if topic := topic_of(raw, at):
        return topic
    if io.keyword(raw.label(at)) in ("x", "y"):  # on a plane, so not in degrees
        return "fact"
    return "goods" if counted_in(raw.label(at)) else ""


def look_like_codes(values: Sequence[Any]) -> bool:
    """Whether cells look like postcodes, years or serial numbers rather than amounts."""
    typed = [io.text(cell) for cell in sample(values)]
    if not typed or not all(cell.isascii() and cell.isdigit() and len(cell) < 20 for cell in typed):
        return False
    if any(len(cell) > 1 and cell[0] == "0" for cell in typed):
        return True
    numbers = [int(cell) for cell in typed]
    if len(numbers) > 4 and all(after == before + 1 for before, after in pairwise(numbers)):
        return True
    is_round = 2 * sum(number % 50 == 0 for number in numbers) > len(numbers)
    are_years = all(1850 <= number <= 2100 for number in numbers)
    are_long = len(set(map(len, typed))) == 1 and len(typed[0]) >= 5
    return not is_round and (are_years or are_long)


def may_be_about(column: Column, topic: str) -> bool:
    """Whether a column of the schema may hold numbers of this topic."""
    if not topic:
        return _ABOUT.get(column.name) != {"coordinate"}
    if column.high == 1:
        return topic in ("share", "rate")
    return topic in (_ABOUT.get(column.name) or _ABOUT.get(column.unit.split("/")[0], {"goods"}))


def shared_words(column: Column, header: str) -> int:
    """How strongly the words of a header point to a column."""
    said = {word.removesuffix("s") for word in header_words(header)} - _UNTELLING
    if column.name in _ENDS:
        (other_end,) = _ENDS.keys() - {column.name}
        if said & _ENDS[other_end]:
            return -1
        if said & _ENDS[column.name]:
            return 3
    related = header_words(" ".join([*column.aliases, _HINTS.get(column.name, "")]))
    name_words = set(header_words(column.name))
    return len(said & name_words) + len(
        said & {*name_words, *(word.removesuffix("s") for word in related)}
    )


def are_cited(values: Sequence[Any], names: Names) -> bool:
    """Whether at least half of a column's distinct cells are among these names."""
    distinct = set(map(io.text, sample(values)))
    return bool(distinct) and 2 * sum(bool(names.matches(cell)) for cell in distinct) >= len(
        distinct
    )


def likeliest_names(
    column: Column, raw: RawTable, among: Collection[int], cited: Names
) -> int | None:
    """Which of these columns plainly holds the names for a column of the schema, if one does.

    Args:
        cited: The names in the other tables.
    """
    scores = {}
    for at in among:
        values, topic = raw.columns[at], topic_of(raw, at)
        if holds_numbers(values) and topic not in ("", "code", "fact"):
            continue
        words, is_cited = shared_words(column, raw.label(at)), are_cited(values, cited)
        is_first_text = at == 0 and column.kind == "name" and not holds_numbers(values)
        is_any_site = is_cited and column.required and topic != "fact"
        if words > 0 or (words == 0 and (is_any_site or is_first_text)):
            scores[at] = is_cited and words > 0, words > 0, is_cited, words, -at
    return max(scores, key=scores.__getitem__, default=None)
