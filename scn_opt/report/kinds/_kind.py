"""What a report needs to know of a kind of result, and the helpers that the kinds share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from scn_opt._text import legible, listing
from scn_opt.io import PathLike, write_rows
from scn_opt.network import Network
from scn_opt.plan import Plan, Row

R = TypeVar("R")


@dataclass(frozen=True)
class Kind(Generic[R]):
    """How one kind of result is reported.

    Attributes:
        files: Its data files. The first tells its folders from those of other kinds.
        write_data: Writes those into a scratch folder.
        template: The file of its page.
        content: What the template shows.
        figures: Each figure's name, and the figure.
        warnings: Those that head its page.
        has_maps: Whether its page has maps, where the network is given.
        check_folder: Raises if more than its own files stand in its way in a folder.
    """

    files: Sequence[str]
    write_data: Callable[[R, Path], None]
    template: str
    content: Callable[[R, Network | None], dict[str, Any]]
    figures: Callable[[R, Network | None], Iterable[tuple[str, Any]]]
    warnings: Callable[[R, Network | None], list[str]] = lambda result, network: []
    has_maps: bool = False
    check_folder: Callable[[PathLike, R], None] = lambda folder, result: None


def write_table(path: Path, rows: Sequence[Row], header: Sequence[str] = ()) -> None:
    """Write rows as CSV. Plans and problems are labelled by paths, which need not be UTF-8."""
    shown = [{k: legible(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows]
    write_rows(path, shown, header)


def numbered(plans: Sequence[Plan | None]) -> dict[str, Plan]:
    """The plans that there are, as `plan 1` and so on."""
    return {f"plan {number}": plan for number, plan in enumerate(plans, 1) if plan}


def merged_warnings(plans: Mapping[str, Plan], network: Network | None = None) -> list[str]:
    """The warnings of these plans and of any network, each once.

    Each stands at the latest place that it has in any list, so what leads a list stays ahead.
    """
    shared = network.warnings if network else ()
    places: dict[str, int] = {}
    for lines in (*(plan.warnings for plan in plans.values()), shared):
        for place, line in enumerate(lines):
            places[line] = max(place, places.get(line, 0))
    owners = defaultdict(list)
    for label, plan in plans.items():
        for line in set(plan.warnings) - set(shared):
            owners[line].append(label)
    return [
        f"For {listing(owners[line], 5)}: {line}" if 0 < len(owners[line]) < len(plans) else line
        for line in sorted(places, key=places.__getitem__)
    ]
