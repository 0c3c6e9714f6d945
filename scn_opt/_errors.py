"""The errors that users are meant to read."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with the input, and where. What is not known is None.

    Attributes:
        source: The file or sheet, or the name of a table that was given in Python.
        table: The table that this file or sheet holds, such as `sites`.
        row: The row's number as its author sees it. Of several rows, the first.
        column: The column as the message calls it: by the user's header, if that is not our name.
    """

    message: str
    source: str | None = None
    table: str | None = None
    row: int | None = None
    column: str | None = None


class Located(str):
    """Words about a place in a table. The place stays with them when text is added with `+`.

    An f-string keeps only the words, so a message is written as `place + ": the cause"`.
    """

    source: str | None
    row: int | None
    column: str | None

    def __new__(
        cls, text: str, source: str | None = None, row: int | None = None, column: str | None = None
    ) -> "Located":
        located = super().__new__(cls, text)
        located.source, located.column = source, column
        located.row = None if row is None else int(row)
        return located

    def __add__(self, other: str) -> "Located":
        return said_of(self, f"{self}{other}")

    def __radd__(self, other: str) -> "Located":
        return said_of(self, f"{other}{self}")


def place_in(source: str, row: int | None = None, column: str | None = None) -> Located:
    """The words `sites.csv, row 3, column capacity`, or as many of them as are given."""
    parts = [source]
    if row is not None:
        parts.append(f"row {row}")
    if column is not None:
        parts.append(f"column {column}")
    return Located(", ".join(parts), source, row, column)


def said_of(place: str, text: str) -> Located:
    """Other words about the same place."""
    if isinstance(place, Located):
        return Located(text, place.source, place.row, place.column)
    return Located(text)


def problem_of(message: str, table: str | None = None) -> Problem:
    """A message as a record, with its place if it has one."""
    located = said_of(message, message)
    return Problem(str(message), located.source, table, located.row, located.column)


class InputError(ValueError):
    """A table, file or option cannot be used. The message names the place and the cause.

    Attributes:
        problems: A record of each error that the message spells out, with its place as data.
    """

    def __init__(self, *args: object, problems: Iterable[Problem] = ()) -> None:
        super().__init__(*(str(arg) if isinstance(arg, Located) else arg for arg in args))
        message = args[0] if args and isinstance(args[0], Located) else super().__str__()
        self.problems = tuple(problems) or (problem_of(message),)

    @property
    def table(self) -> str | None:
        """The table of the first problem, if it is in one."""
        return self.problems[0].table

    @property
    def row(self) -> int | None:
        """The row of the first problem, if it is in one."""
        return self.problems[0].row

    @property
    def column(self) -> str | None:
        """The header of the first problem's column, if it is in one."""
        return self.problems[0].column


class NoPlanError(RuntimeError):
    """The search ended without a plan. One may exist all the same."""


class InfeasibleError(NoPlanError):
    """No plan exists. The message says what is short, and why."""


class SolverFailure(NoPlanError):
    """HiGHS or its process broke down. The plans that were found before are still sound."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them when there are few."""
    names = {name.casefold(): name for name in known if name.strip()}
    if near := difflib.get_close_matches(word.casefold(), names, 1):
        return f"Did you mean {names[near[0]]!r}?"
    return f"Use one of: {', '.join(names.values())}." if 0 < len(names) <= 20 else ""
