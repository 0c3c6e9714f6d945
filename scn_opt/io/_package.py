"""A workbook as the zip archive of XML parts that it is: what openpyxl cannot read, or drops."""

import posixpath
import re
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from scn_opt.io._raw import Merged

_MERGED = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)["']\s*/?>""")
_NO_CELLS = ("chartsheet", "dialogsheet", "macrosheet")  # how the types of such sheets end
_CUSTOM_PROPERTIES = "docProps/custom.xml"  # of no use to us, and in namespaces of their own

# Strict Open XML stores cells as the usual form does, but under other namespaces. Its dates are
# ISO 8601 text, which the usual form allows too.
_STRICT = "http://purl.oclc.org/ooxml/"
_USUAL = "http://schemas.openxmlformats.org/"
_NAMESPACES = {
    f"{_STRICT}spreadsheetml/main": f"{_USUAL}spreadsheetml/2006/main",
    f"{_STRICT}officeDocument/relationships": f"{_USUAL}officeDocument/2006/relationships",
}
_STRICT_TAG = re.compile(rb"<[^<>]*%s[^<>]*>" % re.escape(_STRICT.encode()))


class Sheet(NamedTuple):
    """A sheet of cells: the name of its part in the archive, and whether its tab is hidden."""

    part: str
    hidden: bool


class Package:
    """An open workbook. Close it after use.

    Attributes:
        sheets: The sheets that have cells, by title, in the order of their tabs.
        file: What openpyxl should open. That is the workbook itself, or else a copy in memory that
            has the usual namespaces and none of the chart, dialog and macro sheets.
        archive: The parts of that file.
    """

    def __init__(self, path: Path) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.file: Path | BytesIO = path
        with ZipFile(path) as archive:
            parts = set(archive.namelist())
            main = _main_part(archive)
            book = _parsed(archive, main)
            related = _relationships(archive, main)
            unwanted = set()
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
                kind, part = related.get(link, ("", ""))
                if kind.lower().endswith(_NO_CELLS):
                    unwanted.add(part)
                elif part in parts:
                    hidden = sheet.get("state", "visible") != "visible"
                    self.sheets[sheet.get("name")] = Sheet(part, hidden)
            is_strict = book.tag.startswith("{" + _STRICT)
            if unwanted or is_strict:
                self.file = _copied(archive, unwanted | {_CUSTOM_PROPERTIES}, is_strict)
        self.archive = ZipFile(self.file)

    def close(self) -> None:
        """Let go of the file."""
        self.archive.close()

    def merged(self, title: str) -> list[Merged]:
        """A sheet's merged cells. They follow its rows, and openpyxl's fast reader drops them."""
        from openpyxl.utils import range_boundaries

        ranges: set[bytes] = set()
        with self.archive.open(self.sheets[title].part) as source:
            tail = b""  # a tag may straddle two pieces
            while piece := source.read(1 << 20):
                ranges.update(_MERGED.findall(tail + piece))
                tail = piece[-200:]
        corners = (range_boundaries(cells.decode()) for cells in ranges)
        return sorted(
            Merged(top, bottom, left - 1, right - 1) for left, top, right, bottom in corners
        )


def _parsed(archive: ZipFile, part: str) -> Any:
    from defusedxml.ElementTree import fromstring

    return fromstring(archive.read(part))


def _main_part(archive: ZipFile) -> str:
    """The name of the part that lists the sheets."""
    for kind, part in _relationships(archive, "").values():
        if kind.endswith("/officeDocument"):
            return part
    return "xl/workbook.xml"


def _relationships(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The type and name of each part that this one refers to, by id. "" is the whole archive."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive.namelist():
        return {}
    related = {}
    for link in _parsed(archive, listing):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
        related[link.get("Id")] = link.get("Type", ""), target.lstrip("/")
    return related


def _copied(archive: ZipFile, unwanted: set[str], is_strict: bool) -> BytesIO:
    """The archive without some parts. openpyxl passes over a sheet whose part is missing."""
    copy = BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as written:
        for part in sorted(set(archive.namelist()) - unwanted):
            content = archive.read(part)
            if is_strict and part.endswith((".xml", ".rels")):
                content = _STRICT_TAG.sub(_in_usual_namespaces, content)
            written.writestr(part, content)
    return copy


def _in_usual_namespaces(found: re.Match[bytes]) -> bytes:
    tag = found[0]
    for strict, usual in _NAMESPACES.items():
        tag = tag.replace(strict.encode(), usual.encode())
    return tag
