"""A front on disk: front.csv, front.json, and each plan in plans/<number>/."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from scn_opt.io import PathLike, atomic_folder, write_json, write_rows
from scn_opt.plan import Plan, write_plan_files

FORMAT_VERSION = 3  # where the plans have scenarios; else 2 where they have measures, or 1
MARKER = "front.json"
FILES = (MARKER, "front.csv", "plans")
ENTRIES = ("objectives", "status", "algorithm", "seed", "seconds", "options")


class Storable(Protocol):
    """What writing needs of a front, beside its `ENTRIES`."""

    @property
    def plans(self) -> list[Plan]:
        """The plans of the front."""

    @property
    def marks(self) -> dict[str, int]:
        """The numbers of those that are pointed out."""

    def rows(self) -> list[dict[str, Any]]:
        """A row for each plan."""


def save_front(front: Storable, target: PathLike) -> None:
    """Write a front, all at once."""
    with atomic_folder(target, MARKER) as folder:
        write_front_files(front, folder)


def write_front_files(front: Storable, folder: Path) -> None:
    """Write a front's files into a scratch folder."""
    version = FORMAT_VERSION if front.plans[0].scenarios else 2 if front.plans[0].measures else 1
    header = {"format_version": version, "plans": len(front.plans), "marks": front.marks}
    write_json(folder / MARKER, header | {name: getattr(front, name) for name in ENTRIES})
    write_rows(folder / "front.csv", front.rows())
    write_numbered_plans(front.plans, folder)


def write_numbered_plans(plans: Sequence[Plan | None], folder: Path) -> None:
    """Write plans/1, plans/2 and so on."""
    for number, plan in enumerate(plans, 1):
        if plan is not None:
            write_plan_files(plan, folder / "plans" / str(number))
