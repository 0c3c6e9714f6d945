"""Units and currencies beside numbers. None is converted, so those that would need it are found."""

import re
import unicodedata

from scn_opt.io import Column, words


def word_set(words: str) -> frozenset[str]:
    """The words of a text, which spaces separate."""
    return frozenset(words.split())


_CODES = word_set(
    "usd eur gbp cny jpy chf cad aud nzd hkd sgd twd inr krw brl mxn ars clp cop zar sek nok dkk "
    "pln czk huf ron try rub uah thb idr myr php vnd aed sar ils ngn egp kes pkr"
)
# Each sign or word, with the currencies that it may stand for.
CURRENCIES = {code: word_set(code) for code in _CODES} | {
    sign: word_set(codes)
    for signs, codes in {
        "$ dollar dollars": "usd cad aud nzd hkd sgd twd mxn ars clp cop",
        "€ euro euros 欧元": "eur",
        "¥": "cny jpy",
        "rmb yuan 元 人民币 cn¥": "cny",
        "yen 円": "jpy",
        "kr kr.": "sek nok dkk",
        "₹ rs rs.": "inr pkr",
        "us$ 美元": "usd",
        "c$ ca$": "cad",
        "a$ au$": "aud",
        "nz$": "nzd",
        "hk$": "hkd",
        "s$": "sgd",
        "r$": "brl",
        "£": "gbp",
        "₩": "krw",
        "₽": "rub",
        "₺": "try",
        "₪": "ils",
        "₫": "vnd",
        "₱": "php",
        "฿": "thb",
        "zł": "pln",
        "kč": "czk",
    }.items()
    for sign in signs.split()
}
POINT_CURRENCIES = word_set(
    "$ us$ usd £ gbp ¥ cny rmb 元 jpy"
)  # written 1,200.50 where they are spent
_SIGN = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_BEFORE = re.compile(rf"([+-]?)\s*({_SIGN})\s*([-+.,\d].*)", re.IGNORECASE)
_AFTER = re.compile(rf"(.*[-.,\d])\s*({_SIGN})", re.IGNORECASE)

# Only these units may follow a column's name without brackets. One more could turn someone's note,
# such as `price_per_drum`, into a column that is read.
_PERIODS = word_set("year yr annum annual pa 年 month mo 月 week wk 周 day 天")
_GOODS = word_set(
    "t ton tons tonne tonnes mt 吨 kg kgs kilo kilos kilograms 公斤 lb lbs kt unit units pc pcs "
    "piece pieces each ea item items pallet pallets case cases box boxes carton cartons l litre "
    "litres liter liters m3 cbm teu kwh mwh 件 个 台"
)
PERCENT = word_set("% pct percent percentage prozent valorem")
_KILOMETRES = word_set("km kilometre kilometer 公里")
_MILES = word_set("mile miles mi")
_DISTANCES = _KILOMETRES | _MILES | {"tkm"}
_SCALES = word_set(
    "000 000s 1000 1000s 100 k thousand thousands m mn mm mio million millions bn billion keur "
    "kusd meur musd teur cent cents ct pence 万 千 亿"
)
# In brackets, these say that the column is another one than its name suggests.
_OTHER_THING = word_set("min minimum old previous last total fixed variable carbon co2 used")
UNIT_WORDS = _GOODS.union(
    CURRENCIES, _PERIODS, _DISTANCES, _SCALES, word_set("% / per in deg degrees")
)


def split_currency(typed: str) -> tuple[str, str]:
    """A cell's text without its currency, and the currency, which may be empty."""
    plain = unicodedata.normalize("NFKC", typed).strip()
    if found := _BEFORE.fullmatch(plain):
        amount, sign = found[1] + found[3], found[2]
    elif found := _AFTER.fullmatch(plain):
        amount, sign = found[1], found[2]
    else:
        return typed, ""
    return "0" if amount == "-" else amount, sign  # the accounting format shows 0 as "$ -"


def no_percentage(column: Column) -> str:
    """The words for a percentage where an amount belongs."""
    return (
        f"a percentage is no {'freight cost' if column.name == 'transport_cost' else column.name}"
    )


def objection(column: Column, unit: str) -> str:
    """Why numbers in this unit cannot be the column's as they stand, if they cannot."""
    said, of_measure = set(words(unit)), column.unit.startswith("measure")
    expected = {*column.name.split("_"), *(("carbon", "co2") if "measure" in column.unit else ())}
    if other := (said & _OTHER_THING) - expected:
        return f"{min(other)!r} suggests something else"
    if not column.numeric:
        return ""
    if scale := said & _SCALES:
        return f"{min(scale)!r} is a multiple, and units are not converted"
    if said & PERCENT and column.high != 1:
        return no_percentage(column)
    if column.unit == "km" and said & _MILES:
        return f"{column.name} takes kilometres, so miles must be multiplied by 1.609"
    if column.unit == "km":
        return f"{column.name} is in km" if said & UNIT_WORDS - _KILOMETRES - {"in"} else ""
    if column.unit.endswith("/km"):
        return f"{column.name} is for each km" if said & _MILES else ""
    if of_measure and not said & {"/", "per"}:  # it may itself be a distance
        return ""
    if column.name == "transport_cost" and said & _DISTANCES:
        return "a rate for each km belongs in items, under transport_per_km"
    if column.unit and said & _DISTANCES:
        return f"{column.name} does not depend on distance"
    if column.unit == "money" and said & _GOODS and said & {"/", "per"}:
        return f"{column.name} is paid once, not for each unit"
    for_a_time = said & _PERIODS and not said & _GOODS
    if column.unit == "money/unit" and for_a_time and column.name != "holding_cost":
        return f"{column.name} is paid for each unit, not for a time"
    if column.unit == "goods" and said & set(CURRENCIES):
        return f"{column.name} counts goods, not money"
    return ""
