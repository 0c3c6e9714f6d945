"""The units of goods, time and distance that a header, a title or a number format names."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scn_opt.io import split_header, words
from scn_opt.network.cells._units import CURRENCIES, UNIT_WORDS


@dataclass(frozen=True)
class Unit:
    """A unit, under the name that the user typed for it.

    Attributes:
        key: The same for all its synonyms.
        dimension: What it measures. "any" is that of the word "unit", and "unknown" that of a
            word which is not listed here.
        size: In the base unit of its dimension, or NaN where that depends on the goods.
        multiple: 100 for `100 lb`.
    """

    name: str
    key: str
    dimension: str
    size: float = math.nan
    multiple: float = 1


_POUND = 0.45359237
# By dimension, the synonyms of each unit and its size.
_LISTED: dict[str, dict[str, float]] = {
    "mass": {
        "g gram gramme": 0.001,
        "kg kilo kilogram kilogramme 公斤 千克 кг": 1,
        "quintal dt": 100,
        "t tonne mt metric_ton metric_tonne tonnen tonelada 吨 т": 1000,
        "ton": 1000,  # or a short ton, beside pounds
        "kt kton kiloton kilotonne": 1e6,
        "oz ounce": _POUND / 16,
        "lb pound": _POUND,
        "cwt hundredweight": 100 * _POUND,
        "short_ton us_ton": 2000 * _POUND,
        "long_ton": 2240 * _POUND,
    },
    "volume": {
        "l litre liter ltr 升": 1,
        "hl hectolitre hectoliter": 100,
        "m3 cbm kl cubic_metre cubic_meter 立方米": 1000,
        "gal gallon": math.nan,
        "bbl barrel": math.nan,
        "bu bushel": math.nan,
        "ft3 cuft cft cu_ft cubic_foot cubic_feet": 28.316846592,
    },
    "energy": {"kwh": 1, "mwh": 1e3, "gwh": 1e6},
    "area": {
        "m2 sqm sq_m square_metre square_meter": 1,
        "ft2 sqft sq_ft square_foot square_feet": 0.09290304,
    },
    "work": {"h hr hour 小时": 1, "minute": 1 / 60},
    "piece": {"pc piece each ea stk stück 件 个 台": 1, "dozen doz": 12},
    "package": dict.fromkeys(
        ("pallet plt skid palette paletten 托盘", "case box boxes carton ctn 箱", "bag sack",
         "drum", "crate", "parcel", "tote", "ldm"),
        math.nan,
    ),
    "load": dict.fromkeys(
        ("truck lorry lorries load truckload truck_load ftl trailer trip lkw camion 车",
         "shipment delivery deliveries consignment order", "container", "teu", "feu",
         "wagon railcar carload"),
        math.nan,
    ),
    "any": {"unit item": math.nan},
}  # fmt: skip
_TIMES = {
    "hour hr h hourly": 1 / 24,
    "shift": math.nan,
    "day d daily 天 日": 1,
    "week wk weekly 周": 7,
    "month mo mth monthly 月": 365 / 12,
    "quarter qtr quarterly": 365 / 4,
    "year yr y a annum pa p_a annual annually yearly 年": 365,
}
_DISTANCES = {"km kilometre kilometer 公里": 1, "mile mi": 1.609344, "metre meter": 0.001}
_MULTIPLES = {"100": 100, "hundred": 100, "1000": 1e3, "000": 1e3, "thousand": 1e3, "k": 1e3}
_ABBREVIATIONS = {
    "tkm": "t km",
    "tpa": "t / year",
    "tpy": "t / year",
    "tpd": "t / day",
    "ktpa": "kt / year",
}
_PER = ("per", "/", "pro", "je", "par", "por")
# Words that are units only after one of those, since alone they may mean something else.
_AFTER_PER = {
    word: unit
    for unit, synonyms in {
        "day": "tag jour día dia giorno dag",
        "week": "woche semaine semana settimana",
        "month": "monat mois mes mês mese maand",
        "year": "jahr an année año ano anno jaar",
        "tonne": "tn",
        "pallet": "pal",
        "case": "cs",
    }.items()
    for word in synonyms.split()
}
# Before "case", these make it a scenario and no box.
_KINDS_OF_CASE = ("base", "best", "worst", "low", "mid", "high", "central", "reference", "business")


def _by_word(dimension: str, sizes: dict[str, float]) -> dict[str, Unit]:
    """Each synonym and its plural, with the unit that it names."""
    return {
        word + ending: Unit(word, synonyms.split()[0], dimension, size)
        for synonyms, size in sizes.items()
        for word in synonyms.split()
        for ending in ("", "s")
        if len(word) > 1 or not ending
    }


_GOODS = {word: unit for pair in _LISTED.items() for word, unit in _by_word(*pair).items()}
_TIME = _by_word("time", _TIMES)
_DISTANCE = _by_word("distance", _DISTANCES)
KILOMETRE = _DISTANCE["km"]
_KNOWN = {*_GOODS, *_TIME, *_DISTANCE, *_MULTIPLES, *UNIT_WORDS}


def header_words(header: str) -> list[str]:
    """The words of a header, also of `CostPer100lb`. A unit such as `short ton` is one word."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|\d\d)|(?<=\d)(?=[^\W\d_])", " ", header)
    found: list[str] = []
    for word in words(re.sub(r"(?<=\d)[,.' ](?=000)", "", spaced)):
        if found and f"{found[-1]}_{word}" in _KNOWN:
            found[-1] += f"_{word}"
        elif found and found[-1] in _PER and word in _AFTER_PER:
            found.append(_AFTER_PER[word])
        elif found and found[-1] in _KINDS_OF_CASE and word == "case":
            found.append("scenario")
        else:
            found += _ABBREVIATIONS.get(word, word).split()
    return found


def split_unit(header: str) -> tuple[list[str], str]:
    """The words of a header's name, and its unit: what is in brackets, after `per`, or last."""
    plain = unicodedata.normalize("NFKC", header)
    name = header_words(re.sub(r"[(\[{【].*?[)\]}】]", " ", plain))
    end = next((at for at, word in enumerate(name) if word in _PER), len(name))
    # A last letter is more often an index, as in demand_a, than a unit.
    while end and name[end - 1] in _KNOWN and name[end - 1] not in ("a", "d", "g", "h", "k", "y"):
        end -= 1
    return name[:end], " ".join([*name[end:], split_header(plain)[1]]).strip()


def unit_in_title(title: str) -> str:
    """The unit in a line such as `All demand in tonnes` or `Freight rates ($/cwt)`."""
    said = header_words(title)
    after = [at + 1 for at, word in enumerate(said[:-1]) if word == "in" and said[at + 1] in _KNOWN]
    if after:
        return " ".join(said[after[0] :])
    return split_unit(title)[1] if set(said) & set(_PER) else split_header(title)[1]


def unit_in_format(pattern: str) -> str:
    """The text that a number format such as `#,##0 "kg"` shows beside the number."""
    literals = re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)', pattern.split(";")[0])
    return "".join(map("".join, literals))


def _goods_in(said: Sequence[str]) -> dict[int, Unit]:
    """The units of goods among these words, by position. The t of `24 t truck` is only a size."""
    found = {}
    for at, word in enumerate(said):
        before = said[at - 1] if at else ""
        if word not in _GOODS or (before.isdigit() and before not in _MULTIPLES):
            continue
        unit = replace(_GOODS[word], name=word.replace("_", " "))
        if before in _MULTIPLES:
            unit = replace(unit, name=f"{before} {unit.name}", multiple=_MULTIPLES[before])
        found[at] = unit
    return found


def _only(units: Sequence[Unit]) -> Unit | None:
    """The unit that all of these are, the word "unit" aside."""
    specific = [unit for unit in units if unit.dimension != "any"] or units
    return specific[0] if len({unit.key for unit in specific}) == 1 else None


def counted_in(unit: str) -> Unit | None:
    """What an amount of goods is counted in: the t of `t/h`."""
    said = header_words(unit)
    found = _goods_in(said)
    return _only([u for at, u in found.items() if not (u.key == "h" and _follows_per(said, at))])


def priced_by(unit: str) -> Unit | None:
    """The amount of goods that a unit cost is for: the cwt of `$/cwt`. `per unit` says nothing."""
    said = header_words(unit)
    # Nor does "Cost each", unlike "$/each".
    said = [word for at, word in enumerate(said) if word != "each" or _follows_per(said, at)]
    has_per = not set(said).isdisjoint(_PER)
    # Alone, "truck" more likely names the mode.
    found = [u for u in _goods_in(said).values() if has_per or u.dimension != "load"]
    if found:
        match = _only(found)
        return None if match and match.dimension == "any" and match.multiple == 1 else match
    others = [w for at, w in enumerate(said) if _follows_per(said, at) and w not in _KNOWN]
    is_a_rate = "per" in said or not CURRENCIES.keys().isdisjoint(said)  # unlike "From/To"
    if is_a_rate and others and others[0].isalpha():
        return Unit(others[0], others[0].removesuffix("s"), "unknown")
    return None


def leading_unit(name: Sequence[str]) -> Unit | None:
    """The mass or volume with which a name begins, as in `CWT rate` or `Tons shipped`."""
    unit = counted_in(name[0]) if name and len(name[0]) > 1 else None
    return unit if unit and unit.dimension in ("mass", "volume") else None


def denominator(unit: str) -> str:
    """A unit from its first `/` or `per` on."""
    said = header_words(unit)
    start = next((at for at, word in enumerate(said) if word in _PER), len(said))
    return " ".join(said[start:])


def time_base(name: Sequence[str], unit: str) -> Unit | None:
    """The span of time that a number is for, as in `Annual demand` or `t/week`."""
    spans = [word for word in name if word in _TIME and word.endswith(("ly", "annual"))]
    said = header_words(unit)
    for at, word in enumerate(said):
        is_counted = at > 0 and said[at - 1].isdigit()  # "per 4 weeks"
        is_numbered = at + 1 < len(said) and said[at + 1].isdigit()  # "year 1"
        is_plain = len(word) > 1 and not word.endswith("s") and word not in _GOODS
        is_plain &= not is_numbered and word != "shift"  # "two-shift" is a way of working
        if word in _TIME and not is_counted and (is_plain or _follows_per(said, at)):
            spans.append(word)
    return _only([replace(_TIME[word], name=_TIME[word].key) for word in spans])


def distance_in(header: str) -> Unit | None:
    """The unit of distance that a header names."""
    return _only([_DISTANCE[word] for word in header_words(header) if word in _DISTANCE])


def _follows_per(said: Sequence[str], at: int) -> bool:
    return at > 0 and said[at - 1] in _PER


def ratio(unit: Unit, other: Unit) -> float:
    """How many of the other make one of the unit. NaN if that depends on the goods."""

    def size(measured: Unit, beside: Unit) -> float:
        if measured.key != "ton":
            return measured.size
        if beside.key in ("short_ton", "long_ton"):
            return beside.size
        return 2000 * _POUND if beside.key in ("oz", "lb", "cwt") else measured.size

    multiples = unit.multiple / other.multiple
    if unit.key == other.key or {unit.key, other.key} == {"unit", "pc"}:
        return multiples
    if unit.dimension != other.dimension:
        return math.nan
    return multiples * size(unit, other) / size(other, unit)
