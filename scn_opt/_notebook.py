"""Summaries as HTML for a notebook. Whatever they are given stays text."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from scn_opt._text import cell, is_numeric

Part = str | Sequence[Mapping[str, Any]]  # a paragraph or a table
_ROWS = 20


def summary(title: str, *parts: Part) -> str:
    """A title and these parts, of which empty ones are left out."""
    body = [
        f"<p>{_text(part)}</p>" if isinstance(part, str) else _table(part) for part in parts if part
    ]
    # The classes keep a notebook from reading a name with dollar signs as mathematics.
    start = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{start}<p><b>{_text(title)}</b></p>{''.join(body)}</div>"


def _text(value: Any) -> str:
    return escape(cell(value))


def _table(rows: Sequence[Mapping[str, Any]]) -> str:
    names = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)]
    sides = ["right" if any(is_numeric(row[name]) for row in rows) else "left" for name in names]

    def line(tag: str, values: Sequence[Any]) -> str:
        each = zip(sides, map(_text, values), strict=True)
        cells = (f'<{tag} style="text-align:{side}">{text}</{tag}>' for side, text in each)
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line("td", [row[name] for name in names]) for row in rows[:_ROWS])
    rest = f"<p>… and {len(rows) - _ROWS:,} more</p>" * (len(rows) > _ROWS)
    return f"<table><thead>{line('th', names)}</thead><tbody>{body}</tbody></table>{rest}"
