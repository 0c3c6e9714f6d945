"""Text that a workbook or a CSV file cannot hold as it is."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from types import SimpleNamespace
from zipfile import ZipFile

from scn_opt._errors import InputError

# XML has no way to write these, and its parsers turn a carriage return into a line feed. A workbook
# spells them as _x000D_, and the underscore of text that looks like that as _x005F_.
_UNFIT = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
_TO_ESCAPE = re.compile(rf"{_UNFIT}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_UNFIT}))")
# Nobody has reason to escape another character, so _x0041_ is taken for what someone typed.
_ESCAPE = re.compile(r"_x((?i:00[01][0-9A-F]|005F|D[89A-F][0-9A-F]{2}|FFF[EF]))_")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_SHARED_STRINGS = "xl/sharedStrings.xml"


def escaped(text: str) -> str:
    """Text as a workbook stores it."""
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescaped(stored: str) -> str:
    """The text that a workbook's cell stands for."""
    if "_x" not in stored:
        return stored
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored)
    # Some programs escape the two halves of an emoji, which this joins.
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


class CellTexts:
    """The texts of a workbook's cells as they were typed, from what openpyxl makes of them."""

    def __init__(self, archive: ZipFile, creator: str | None) -> None:
        self._archive = archive
        # openpyxl escapes nothing. It is named as the author of scripts' workbooks, and of those
        # that our first release wrote.
        self._has_escapes = creator != "openpyxl"

    def as_typed(self, text: str) -> str:
        """The text that someone typed, given the value of openpyxl's cell."""
        if "_x" not in text:
            return text
        if text in self._shared:
            return self._shared[text]
        return unescaped(text) if self._has_escapes else text

    @cached_property
    def _shared(self) -> dict[str, str]:
        """The texts with escapes in Excel's table of shared strings, by openpyxl's reading of each.

        openpyxl drops the escape of an underscore there, after which _x000D_ could be either thing.
        """
        from defusedxml.ElementTree import iterparse

        texts = {}
        if _SHARED_STRINGS in self._archive.namelist():
            with self._archive.open(_SHARED_STRINGS) as source:
                for _, node in iterparse(source):
                    if node.tag.endswith("}si"):
                        runs = *node.iterfind("{*}t"), *node.iterfind("{*}r/{*}t")
                        stored = "".join(run.text or "" for run in runs)
                        if "_x" in stored:
                            texts[stored.replace("x005F_", "")] = unescaped(stored)
                        node.clear()
        return texts


def csv_text(file: str, rows: Iterable[Sequence[str]]) -> str:
    """A header and its rows as CSV. A cell that could not be read again is refused."""
    lines: list[str] = []
    # Older Pythons quote a cell for a carriage return only if their own lines end in one.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    longest = csv.field_size_limit()
    header: Sequence[str] = ()
    for number, row in enumerate(rows, 1):
        header = header or row
        writer.writerow(row)
        if len(lines[-1]) > longest or not lines[-1].isascii():
            for label, value in zip(header, row, strict=True):
                if cause := _unfit_for_csv(value, longest):
                    raise InputError(f"{file}, row {number}, column {label[:60]!r}: {cause}")
    return "".join(line[:-2] + "\n" for line in lines)


def _unfit_for_csv(value: str, longest: int) -> str | None:
    if len(value) > longest:
        return f"the cell has {len(value):,} characters, and {longest:,} can be read. Shorten it."
    if found := _SURROGATE.search(value):
        return f"the cell holds {found[0]!a}, which UTF-8 cannot. Remove it."
    return None
