"""Single cells as people type them: keywords, names and numbers."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

_DIGITS = {
    point: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})(?:[{point}]\d*)?|[{point}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for point, group in (".,", ",.")
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_EDGES = re.compile(r"^[\s\u200b\ufeff]+|[\s\u200b\ufeff]+$")
_LONGEST_NAME = 500
FLAGS = dict.fromkeys(("yes", "y", "true", "1", "是"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "否"), False
)


@dataclass(frozen=True)
class Unreadable:
    """A cell that its reader could not turn into a value."""

    shown: str
    cause: str
    uncomputed: bool = False  # a formula, which will give a value once it is computed
    is_date: bool = False  # where a date is wanted, `shown` spells it

    def __str__(self) -> str:
        return self.shown


def text(value: Any) -> str:
    """A cell as text without stray spaces. None and a data frame's missing values are blank."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else _EDGES.sub("", value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if isinstance(value, np.datetime64) and np.isnat(value) else str(value)


def keyword(value: Any) -> str:
    """A header, table name or keyword in the schema's spelling."""
    return _as_keyword(text(value))


@lru_cache(maxsize=4096)  # a long column has few distinct names
def _as_keyword(typed: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", typed).casefold())


def name(value: Any) -> str:
    """An identifier, kept as typed."""
    typed = text(value)
    if _CONTROL.search(typed):
        raise ValueError("holds a line break or another control character. Remove it.")
    if len(typed) > _LONGEST_NAME:
        raise ValueError(f"is longer than {_LONGEST_NAME} characters. Shorten it.")
    return unicodedata.normalize("NFC", typed)


def readings(value: Any) -> dict[str, float]:
    """The number that a cell means under each decimal mark with which it can be read."""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(value) if -1e300 < value < 1e300 else math.inf  # type: ignore[operator]
        return {".": number, ",": number}
    typed = unicodedata.normalize("NFKC", text(value)).replace("−", "-")
    digits = typed.removesuffix("%").rstrip()
    found = {}
    for point, pattern in _DIGITS.items():
        if pattern.fullmatch(digits):
            plain = re.sub(rf"[^\d{point}eE+-]", "", digits).replace(",", ".")
            found[point] = float(Decimal(plain).scaleb(-2) if digits != typed else plain)
    return found


def quoted(value: Any) -> str:
    """A cell, for a message."""
    typed = text(value)
    return repr(typed if len(typed) <= 60 else typed[:57] + "...") if typed else "the cell"
