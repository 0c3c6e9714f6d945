"""Scratch files and folders, made in one attempt.

On Windows, `tempfile` takes a refusal to write for a clash of names, and tries other names up to
two billion times. So the other modules use these functions in its place.
"""

import os
import secrets
import tempfile
from pathlib import Path
from typing import IO


def scratch_name(suffix: str = "") -> str:
    """A name for something unfinished. It is hidden, and no other run will choose it."""
    return f".scn-opt.{secrets.token_hex(4)}.part{suffix}"


def try_file_in(folder: Path) -> None:
    """Raise OSError unless a file can be made in the folder. Nothing is left behind."""
    trial = folder / scratch_name()
    os.close(os.open(trial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    os.unlink(trial)


def allows_subfolders(folder: Path) -> bool:
    """Whether a folder can be made in this one. `os.access` always says yes on Windows."""
    trial = folder / scratch_name()
    try:
        trial.mkdir()
        trial.rmdir()
    except OSError:
        return False
    return True


def temporary_root() -> Path:
    """The system's folder for temporary files. Raises OSError if it takes none."""
    root = Path(tempfile.gettempdir())
    try_file_in(root)
    return root


def temporary_file() -> IO[bytes]:
    """An open temporary file, which is deleted when it is closed."""
    return tempfile.TemporaryFile(dir=temporary_root())


def temporary_folder(prefix: str) -> Path:
    """A new folder among the system's temporary files. It is the caller's to delete or keep."""
    folder = Path(tempfile.gettempdir(), prefix + secrets.token_hex(4)).absolute()
    folder.mkdir(mode=0o700)
    return folder
