"""Putting finished files in the place of earlier ones: all of them, or none.

What is to be undone is read from the disk and not from a log, since an exception can come between
a step and the note of it.
"""

import os
import shutil
import signal
import threading
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scn_opt._errors import InputError
from scn_opt.io._system_files import is_system_file

# Windows has no SIGHUP, and only Windows has SIGBREAK.
_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_IN_USE = (5, 32)  # Windows's ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION
_PAUSES = (0.02, 0.1, 0.3, 0.6)  # seconds


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C, and the other signals to end the process, until the block has ended."""
    held: list[int] = []
    before = {}
    if threading.current_thread() is threading.main_thread():  # no other receives signals
        for number in _ENDING_SIGNALS:
            if signal.getsignal(number) is not None:  # or a host program's, not to be restored
                before[number] = signal.signal(number, lambda caught, _: held.append(caught))
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)


def replace_file(new: Path, old: Path) -> None:
    """`os.replace`, which waits a moment for a file that is in use.

    On Windows, virus scanners and indexers open each new file briefly, and it cannot move then.
    """
    for pause in _PAUSES:
        try:
            os.replace(new, old)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
    os.replace(new, old)


def swap_folder(scratch: Path, folder: Path) -> bool:
    """Put `scratch` in the place of `folder`. False, with nothing changed, if that is refused.

    Windows refuses while a file in either is open, and does not say which.
    """
    old = scratch.with_suffix(".old")
    try:
        with suppress(OSError):
            if folder.exists():
                shutil.copymode(folder, scratch)
                folder.rename(old)
            scratch.rename(folder)
    finally:
        if old.exists() and not folder.exists():
            try:
                old.rename(folder)
            except OSError as error:
                raise _not_restored(folder, old, error) from error
        if not scratch.exists():
            _discard(old)
    return not scratch.exists()


def replace_files(scratch: Path, folder: Path, new: Sequence[str], stale: Sequence[str]) -> None:
    """Remove the files `stale` from `folder`, then move the files `new` into it, in that order.

    On any exception the folder is put back as it was.
    """
    old = scratch.with_suffix(".old")
    absent = [path for path in _folders(folder, new) if not os.path.lexists(path)]
    try:
        for name in {*stale, *new}:
            if os.path.lexists(folder / name):
                with _naming(folder / name):
                    (old / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy2(folder / name, old / name)
    except BaseException:
        _discard(old)
        raise
    try:
        for name in stale:
            with _naming(folder / name):
                (folder / name).unlink()
        for name in new:
            with _naming(folder / name):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                replace_file(scratch / name, folder / name)
    except BaseException:
        moved = [name for name in reversed(new) if not (scratch / name).exists()]
        _restore(folder, old, moved, stale)
        _remove_empty(absent)
        _discard(old)
        raise
    _remove_empty(_folders(folder, stale))
    _discard(old)


def unwritable(path: Path, error: OSError) -> InputError:
    """The error that tells a user which file cannot be written, why, and what to do."""
    advice = "Choose another place."
    if isinstance(error, PermissionError) and os.path.isfile(path):
        advice = "If it is open in Excel or another program, close it. Or choose another place."
    return InputError(f"Cannot write to {path}: {error.strerror or error}. {advice}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unwritable(path, error) from error


def _restore(folder: Path, old: Path, moved: Sequence[str], removed: Sequence[str]) -> None:
    """Undo as much as can be undone. The copies in `old` stay whole until that is everything."""
    failures = []
    for name in moved:
        try:
            (folder / name).unlink()
        except OSError as error:
            failures.append(error)
    for name in (*moved, *reversed(removed)):
        try:
            if (old / name).exists() and not (folder / name).exists():
                shutil.copy2(old / name, folder / name)
        except OSError as error:
            failures.append(error)
    if failures:
        raise _not_restored(folder, old, failures[0]) from failures[0]


def _not_restored(folder: Path, old: Path, error: OSError) -> InputError:
    kept = f" Its earlier files are in {old}." if old.exists() else ""
    return InputError(f"Cannot write to {folder}, nor put it back as it was ({error}).{kept}")


def _folders(folder: Path, names: Iterable[str]) -> list[Path]:
    """The folders that hold these files, each before its parent."""
    return sorted({folder / part for name in names for part in Path(name).parents}, reverse=True)


def _remove_empty(folders: Iterable[Path]) -> None:
    """Remove those of the folders that hold nothing, or only the likes of .DS_Store."""
    for folder in folders:
        with suppress(OSError):  # it holds something
            if all(is_system_file(path.name) for path in folder.iterdir()):
                for path in folder.iterdir():
                    path.unlink(missing_ok=True)
            folder.rmdir()


def _discard(old: Path) -> None:
    shutil.rmtree(old, ignore_errors=True)
    if old.exists():
        warnings.warn(f"{old} is no longer needed, but is in use. Delete it later.", stacklevel=2)
