"""What is wrong with a set of tables, collected so that the user sees it all at once."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from scn_opt._errors import InputError, Located, Problem, problem_of, said_of
from scn_opt._text import counted, plural_s

_ROUTINE = "For the record. "  # begins the one warning that says how all else was read
_MOST_OF_A_KIND = 5
_MOST = 60


@dataclass(frozen=True)
class _Kind:
    """Findings that are alike: the first few spelled out, and how many there are."""

    examples: Sequence[str]
    count: int

    def lines(self, max_examples: int) -> list[str]:
        lines = list(self.examples[:max_examples])
        if self.count > max_examples:
            lines[-1] += f" (And {self.count - max_examples:,} more like it.)"
        return lines


class Findings:
    """Errors and warnings. Of many alike, the first few are spelled out and the rest counted."""

    def __init__(self, like: "Findings | None" = None) -> None:
        """Start with the errors of `like`, so that no check builds on what they spoil."""
        self._errors: list[_Kind] = list(like._errors) if like else []
        self._warnings: list[_Kind] = []
        self._alerts: list[str] = []
        self._routine: dict[str, list[str]] = {}
        self._tables: dict[str | None, str] = {}

    def name_table(self, source: str, table: str) -> None:
        """Note which table a file or sheet holds, unless that is known."""
        self._tables.setdefault(source, table)

    def add(self, text: str, warning: bool = False) -> None:
        """Note one finding."""
        self.add_all([text], warning)

    def add_all(self, texts: Sequence[str], warning: bool = False) -> None:
        """Note findings of one kind that are in words already."""
        self.add_each(texts, lambda text: text, warning)

    def add_each(self, cases: Any, describe: Callable[[Any], str], warning: bool = False) -> None:
        """Note findings of one kind."""
        kinds = self._warnings if warning else self._errors
        texts = map(describe, cases[:_MOST_OF_A_KIND])
        kind = _Kind(tuple(said_of(text, text.strip()) for text in texts), len(cases))
        if kind.count and kind not in kinds[-_MOST:]:  # tables may share a cause
            kinds.append(kind)

    def alert(self, text: str) -> None:
        """Note a warning that can change the answer. These come first, and none is left out."""
        if text not in self._alerts:
            self._alerts.append(text)

    def routine(self, source: str, clause: str) -> None:
        """Note how something was read that is not in doubt. All these share the last warning.

        Args:
            source: The file or sheet.
            clause: A few words without a full stop, such as "read 'Qty' as quantity".
        """
        clauses = self._routine.setdefault(source, [])
        if clause not in clauses:
            clauses.append(clause)

    def merge(self, parts: Sequence["Findings"], prefix: Callable[[list[int]], str]) -> None:
        """Take up the findings of several parts, each once. Some hold in only some of them."""

        def once(lists: list[list[Any]], known: list[Any]) -> Iterator[tuple[str, Any]]:
            holders: dict[Any, list[int]] = {}
            for at, findings in enumerate(lists):
                for finding in dict.fromkeys(findings):
                    holders.setdefault(finding, []).append(at)
            for finding, some in holders.items():
                if finding not in known:
                    yield prefix(some) if len(some) < len(parts) else "", finding

        for name in "_errors", "_warnings":
            merged = getattr(self, name)
            for start, kind in list(once([getattr(part, name) for part in parts], merged)):
                merged.append(_Kind(tuple(start + line for line in kind.examples), kind.count))
        alerts = once([part._alerts for part in parts], self._alerts)
        self._alerts += [start + alert for start, alert in alerts]

    @property
    def errors(self) -> tuple[str, ...]:
        """What stops the work. Every kind is named, however many there are."""
        return tuple(_lines(self._errors))

    @property
    def count(self) -> int:
        """The number of errors, also of those that are not spelled out."""
        return sum(kind.count for kind in self._errors)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, but does not stop the work."""
        return tuple(map(str, self._warning_lines()))

    @property
    def doubts(self) -> tuple[Problem, ...]:
        """The warnings as records, with their places."""
        return self._records(self._warning_lines())

    def _records(self, lines: Iterable[str]) -> tuple[Problem, ...]:
        located = (said_of(line, line) for line in lines)
        return tuple(problem_of(line, self._tables.get(line.source)) for line in located)

    def _warning_lines(self) -> tuple[str, ...]:
        lines = _lines(self._warnings)
        rest = [f"And {len(lines) - _MOST:,} more lines."] if len(lines) > _MOST else []
        routine = [_routine_line(self._routine)] if self._routine else []
        return (*self._alerts, *lines[:_MOST], *rest, *routine)

    def raise_errors(self, subject: str) -> None:
        """Raise if there is an error, listing the warnings too."""
        if count := self.count:
            lines = [*self.errors, *(f"Warning: {line}" for line in self.warnings)]
            head = f"{subject} has {counted(count, 'problem')}:"
            raise InputError("\n- ".join([head, *lines]), problems=self._records(self.errors))


def is_routine(warning: str) -> bool:
    """Whether a warning is the one that only records how the tables were read."""
    return warning.startswith(_ROUTINE)


def labelled(warning: str) -> str:
    """A warning as it is shown. The routine one is not called a warning."""
    return warning if is_routine(warning) else f"Warning: {warning}"


def _lines(kinds: Sequence[_Kind]) -> list[str]:
    """A long list gives up examples before it gives up kinds."""
    max_examples = _MOST_OF_A_KIND if sum(len(kind.examples) for kind in kinds) <= _MOST else 1
    return [line for kind in kinds for line in kind.lines(max_examples)]


def _routine_line(clauses: Mapping[str, Sequence[str]]) -> str:
    """One line for all files, which it calls by their names alone, or for all sheets of one."""
    names = [PurePath(source).name for source in clauses]
    if len({name.partition(", sheet ")[0] for name in names}) == 1:
        names = [re.sub(r".*, (?=sheet )", "", name, count=1) for name in names]
    parts = zip(names, clauses.values(), strict=True)
    return _ROUTINE + " ".join(f"{name}: {'; '.join(said)}." for name, said in parts)


def place_of_rows(source: str, rows: Any, column: str | None = None) -> Located:
    """The words `sites.csv, rows 2, 5`. The column is kept as data, and not named."""
    return Located(f"{source}, {row_list(rows)}", source, min(rows), column)


def row_list(rows: Any, max_shown: int = 12) -> str:
    """Row numbers for a message, as in `rows 2, 5`, each once."""
    rows = np.unique(rows)
    rest = f" and {len(rows) - max_shown:,} more" if len(rows) > max_shown else ""
    return f"row{plural_s(len(rows))} {', '.join(map(str, rows[:max_shown]))}{rest}"
