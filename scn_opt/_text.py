"""Numbers, lists and tables as plain text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tabulate import tabulate

_UNSHOWABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_PERCENTAGE = re.compile(r"[+-]?\d.*%")


def legible(text: str) -> str:
    """Text that any page, figure or terminal takes, with escapes for what has no picture.

    Python holds each byte of a file name that is not UTF-8 as a surrogate. It is shown as the byte.
    """

    def escape(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\x{code - 0xDC00:02x}" if 0xDC80 <= code <= 0xDCFF else ascii(found[0])[1:-1]

    return _UNSHOWABLE.sub(escape, text)


def cell(value: Any) -> str:
    """A value for reading: two decimals for sums of money or goods, else significant digits."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:,.2f}" if 10 <= abs(value) < 1e13 else f"{value:.4g}"
    return legible(str(value))


def amount(value: float) -> str:
    """A quantity inside a sentence, without needless zeros."""
    return cell(float(value)).removesuffix(".00")


def percent(value: float) -> str:
    """A share as a percentage. Nearly all is never rounded up to all."""
    return f"{min(value, 0.9999) if value < 1 - 1e-7 else value:.2%}"


def plural_s(count: float) -> str:
    """The ending of a regular noun for so many things: nothing for 1, else `s`."""
    return "" if count == 1 else "s"


def counted(count: int, noun: str) -> str:
    """A count with its regular noun: `1 site`, `1,200 sites`."""
    return f"{count:,} {noun}{plural_s(count)}"


def listing(names: Sequence[str], limit: int = 8) -> str:
    """Names joined by commas, a long list cut with a count."""
    rest = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


def series_of(parts: Sequence[str]) -> str:
    """Words joined as in a sentence: `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def table(rows: Sequence[Mapping[str, Any]], limit: int | None = None) -> str:
    """Rows as aligned columns. Empty columns are left out, and rows beyond `limit` are counted."""
    if not rows:
        return "(none)"
    columns = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)]
    right = [any(is_numeric(row[name]) for row in rows) for name in columns]
    text = tabulate(
        [[cell(row[name]) for name in columns] for row in rows[:limit]],
        [legible(name) for name in columns],
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in right],
    )
    return text + (f"\n... and {len(rows) - limit:,} more" if limit and len(rows) > limit else "")


def is_numeric(value: Any) -> bool:
    """Whether a cell is aligned to the right."""
    return isinstance(value, int | float) or bool(_PERCENTAGE.fullmatch(str(value)))
