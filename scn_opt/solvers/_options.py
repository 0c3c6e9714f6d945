"""How a search is to be run, apart from its goal and its time."""

from collections.abc import Callable
from dataclasses import dataclass, field

from joblib import cpu_count
from pymoo.core.algorithm import Algorithm

from scn_opt._checks import number, whole_number
from scn_opt._errors import InputError

Progress = Callable[[float | None, str], None]  # the share done, if known, and a line of text
_MOST_CORES = 256  # each search holds an LP of its own, so a mistyped number must not count


@dataclass(frozen=True)
class SearchOptions:
    """Checked options. `tick` is called now and then, in the caller's thread."""

    seed: int = 1
    generations: int | None = None
    workers: int | None = None
    tick: Callable[[], object] | None = field(default=None, repr=False)
    site_search: Algorithm | None = None

    def __post_init__(self) -> None:
        whole_number("seed", self.seed, 0)
        for name in "generations", "workers":
            if (value := getattr(self, name)) is not None:
                whole_number(name, value, 1)

    @property
    def cores(self) -> int:
        """How many searches may run at once."""
        return min(self.workers or cpu_count(), _MOST_CORES)


def checked_limit(time_limit: float | None, default: float | None) -> float | None:
    """Seconds, or None for no limit, which infinity asks for."""
    if time_limit is None or time_limit == float("inf"):
        return default if time_limit is None else None
    if number("time_limit", time_limit) <= 0:
        raise InputError(f"time_limit must be above 0 seconds, not {time_limit!r}.")
    return float(time_limit)
