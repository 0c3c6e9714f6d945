"""Names for a whole program's columns and rows, which MPS and LP files can hold."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._labels import SUBJECT, subjects
from scn_opt.model._whole import Block, Whole

_LONGEST = 36  # of a word, so that a name stays within CPLEX's 255 characters
_LETTERS = str.maketrans(
    {"ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "đ": "d", "ı": "i"}
)


def names_in(whole: Whole) -> tuple[list[str], list[str]]:
    """Of the columns and of the rows, as in `flow(Lyon,Turin,pack,2030)`. No two are the same."""
    words = _Words()
    columns = _names(whole.column_blocks(), len(whole.unit), whole.shared[0], words)
    rows = _names(whole.row_blocks(), len(whole.row_unit), whole.shared[1], words)
    rows[whole.links[0]] = ["link" + name.removeprefix("flow") for name in columns[whole.links[1]]]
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
        self[name] = plain + f".{self._used[plain]}" * (self._used[plain] > 1)
        return self[name]


def _names(blocks: Iterable[Block], count: int, shared: int, words: _Words) -> Array:
    names = np.full(count, "rule", object)
    for numbers, label, part in blocks:
        kept = numbers >= 0
        about = subjects(part.model.graph, label.take(kept), int(kept.sum()))
        scenario = [None if number < shared else part.scenario for number in numbers[kept].tolist()]
        each = zip(*(about[key].tolist() for key in SUBJECT), scenario, strict=True)
        inner = (",".join(words[name] for name in own if name) for own in each)
        names[numbers[kept]] = [f"{label.name}({own})" if own else label.name for own in inner]
    return names


def _distinct(names: Array) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names.tolist():
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return distinct
