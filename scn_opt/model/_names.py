"""Names for a whole program's columns and rows, which MPS and LP files can hold."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._captions import SUBJECT, Caption
from scn_opt.model._complete import CompleteProgram

_LONGEST = 36  # of a word, so that a name stays within CPLEX's 255 characters
_KEYWORD = re.compile(  # of LP files. A name that starts with e or a digit can pass for a number
    "bin|binary|binaries|bounds?|free|gen|generals?|inf.*|int|integers?|(max|min)(imize|imum)?|nan.*|"
    "obj|semis?|sos|st|subject|such|[e0-9].*",
    re.IGNORECASE,
)
_LETTERS = str.maketrans(
    {"ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "đ": "d", "ı": "i"}
)


def names_in(complete: CompleteProgram) -> tuple[list[str], list[str]]:
    """Of the columns and of the rows, as in `flow(Lyon,Turin,pack,2030)`. No two are the same."""
    words = _Words()
    columns, rows = (
        np.full(len(unit), "rule", object) for unit in (complete.unit, complete.row_unit)
    )
    parts = list(complete.all_captions())
    for captions, scenario in parts:
        _name(columns, captions.columns, scenario, complete.shared[0], words)
    for captions, scenario in parts:
        _name(rows, captions.rows, scenario, complete.shared[1], words)
    rows[complete.links[0]] = [
        "link" + name.removeprefix("flow") for name in columns[complete.links[1]]
    ]
    return _distinct(columns), _distinct(rows)


class _Words(dict[str, str]):
    """The user's names in ASCII letters, digits and underscores. Different ones stay different."""

    def __init__(self) -> None:
        self._used: Counter[str] = Counter()

    def __missing__(self, name: str) -> str:
        letters = unicodedata.normalize("NFKD", name.translate(_LETTERS))
        plain = "".join(
            c if c.isascii() else f"u{ord(c):04x}" if c.isalnum() else " "
            for c in letters
            if not unicodedata.combining(c)
        )
        plain = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:_LONGEST] or "_"
        self._used[plain] += 1
        self[name] = plain if self._used[plain] == 1 else f"{plain}.{self._used[plain]}"
        return self[name]


def _name(
    names: Array,
    blocks: Iterable[tuple[Array, Caption]],
    scenario: str | None,
    shared: int,
    words: _Words,
) -> None:
    """Fill in the names of one scenario's columns or rows. The first `shared` belong to all."""
    for numbers, caption in blocks:
        kept, head = numbers >= 0, _head(caption.name)
        about = caption.take(kept).subjects(int(kept.sum()))
        futures = [None if number < shared else scenario for number in numbers[kept].tolist()]
        each = zip(*(about[key].tolist() for key in SUBJECT), futures, strict=True)
        inner = (",".join(words[name] for name in subject if name) for subject in each)
        names[numbers[kept]] = [f"{head}({subject})" if subject else head for subject in inner]


def _head(name: str) -> str:
    """The start of a name. A plug-in's may be any text, but no number or keyword must result."""
    plain = _Words()[name]
    return f"_{plain}" if _KEYWORD.fullmatch(plain) else plain


def _distinct(names: Array) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names.tolist():
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return distinct
