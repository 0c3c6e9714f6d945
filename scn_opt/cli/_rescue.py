"""A result that cannot be written where it was wanted, saved wherever and however it can be."""

import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from scn_opt.cli._terminal import say
from scn_opt.io import atomic_file, temporary_folder
from scn_opt.report.internal import write_report, write_without_report

_RESCUED = "scn-opt-rescued"


def rescue(result: Any, network: Any) -> Path | None:
    """Write a result to a new folder, here or else among the temporary files.

    It gets its report if possible, or else its tables alone, or else it is pickled.

    Returns:
        What was written, or None if nothing could be.
    """
    for place in _unused_folder_here, lambda: temporary_folder(f"{_RESCUED}-"):
        failure = None
        try:
            for write in _ways(result, network, place()):
                try:
                    return write()
                except Exception as error:
                    failure = failure or error
        except OSError as error:
            failure = error
        say(f"Warning: {failure}")
    return None


def _unused_folder_here() -> Path:
    names = (Path(_RESCUED if n == 1 else f"{_RESCUED}-{n}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _ways(result: Any, network: Any, folder: Path) -> Iterator[Callable[[], Path]]:
    yield lambda: write_report(result, folder, network)
    yield lambda: write_without_report(result, folder)
    yield lambda: _pickled(result, folder)


def _pickled(result: Any, folder: Path) -> Path:
    with suppress(FileExistsError):
        folder.mkdir()
    with atomic_file(path := folder / "result.pickle") as scratch:
        scratch.write_bytes(pickle.dumps(result))
    say("The result's tables could not be written. Python's pickle.load opens it as it was.")
    return path
