"""The entries of summary.json as a workbook's sheet of names and values, and back."""

import json
import re
from typing import Any

from scn_opt._errors import InputError
from scn_opt.io import CELL_CHARACTERS, RawTable, keyword, text

_SPREAD = ("objectives", "settings", "versions", "measures", "units")  # a row for each key
_AS_JSON = (
    "options",
    "history",
    "warnings",
    "maximized",
    "mean_design",
    "answers",
    "within_km",
    "plugins",
    "tables",
)
# Text too long for a cell takes several rows, under names that earlier releases pass over.
_PART = re.compile(r"part (\d+) of (\d+) of (.+)")
_PART_LENGTH = CELL_CHARACTERS // 2  # a character may count as two


def as_sheet(summary: dict[str, Any]) -> dict[str, list[Any]]:
    """A plan's summary as the columns of a workbook's sheet."""
    entries: dict[str, Any] = {}
    for name, value in summary.items():
        if name in _SPREAD:
            entries |= {f"{name}.{key}": inner for key, inner in value.items()}
        else:
            entries[name] = json.dumps(value, ensure_ascii=False) if name in _AS_JSON else value
    rows: dict[str, Any] = {}
    for name, value in entries.items():
        if isinstance(value, str) and len(value) > _PART_LENGTH:
            parts = [value[at : at + _PART_LENGTH] for at in range(0, len(value), _PART_LENGTH)]
            rows |= {f"part {n} of {len(parts)} of {name}": part for n, part in enumerate(parts, 1)}
        else:
            rows[name] = value
    return {"name": list(rows), "value": list(rows.values())}


def from_sheet(raw: RawTable) -> dict[str, Any]:
    """The summary that a sheet holds."""
    columns = dict(zip(map(keyword, raw.header), raw.columns, strict=True))
    summary: dict[str, Any] = {name: {} for name in _SPREAD}
    try:
        rows = dict(zip(map(text, columns["name"]), columns["value"], strict=True))
        for label, value in _joined(rows).items():
            name, _, key = label.partition(".")
            if name in _SPREAD:
                summary[name][key] = value
            elif value != "":
                summary[name] = json.loads(value) if name in _AS_JSON else value
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{raw.source} is damaged ({error!r}). Restore it.") from error
    return summary


def _joined(rows: dict[str, Any]) -> dict[str, Any]:
    """The summary's rows, with long text in one piece again. A missing part is a KeyError."""
    entries = {}
    for label, value in rows.items():
        if not (part := _PART.fullmatch(label)):
            entries[label] = value
        elif (name := part[3]) not in entries:
            numbers = range(1, int(part[2]) + 1)
            entries[name] = "".join(rows[f"part {n} of {part[2]} of {name}"] for n in numbers)
    return entries
