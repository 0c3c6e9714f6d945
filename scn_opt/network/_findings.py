"""What is wrong with a set of tables, collected so that the user sees it all at once."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from scn_opt._errors import InputError

_MOST_OF_A_KIND = 5
_MOST = 60


class Findings:
    """Errors and warnings. Of many alike, the first few are spelled out and the rest counted."""

    def __init__(self) -> None:
        self._lines: dict[bool, list[str]] = {True: [], False: []}  # by "is a warning"
        self._counts: Counter[bool] = Counter()

    def add(self, text: str, warning: bool = False) -> None:
        """Note one finding."""
        self.add_each([text], str, warning)

    def add_each(self, cases: Any, describe: Callable[[Any], str], warning: bool = False) -> None:
        """Note findings of one kind."""
        self._counts[warning] += len(cases)
        lines = [describe(case).strip() for case in cases[:_MOST_OF_A_KIND]]
        if len(cases) > _MOST_OF_A_KIND:
            lines[-1] += f" (And {len(cases) - _MOST_OF_A_KIND:,} more like it.)"
        self._lines[warning] += lines

    @property
    def warnings(self) -> tuple[str, ...]:
        """What deserves a look, but does not stop the work."""
        return _cut(self._lines[True])

    def raise_errors(self, subject: str) -> None:
        """Raise if there is an error, listing the warnings too."""
        if count := self._counts[False]:
            lines = [*_cut(self._lines[False]), *(f"Warning: {line}" for line in self.warnings)]
            head = f"{subject} has {count:,} problem{'s' * (count > 1)}:"
            raise InputError("\n- ".join([head, *lines]))


def _cut(lines: Sequence[str]) -> tuple[str, ...]:
    rest = [f"And {len(lines) - _MOST:,} more lines."] if len(lines) > _MOST else []
    return (*lines[:_MOST], *rest)
