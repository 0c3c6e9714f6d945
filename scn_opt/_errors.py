"""The errors that users are meant to read."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A table, file or option cannot be used. The message names the place and the cause."""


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
