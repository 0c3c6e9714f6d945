"""Writing without loss: all at once, and only over what we wrote ourselves."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError
from scn_opt.io._identity import folded, is_within, same_file
from scn_opt.io._replacing import (
    replace_file,
    replace_files,
    swap_folder,
    uninterrupted,
    unwritable,
)
from scn_opt.io._scratch import allows_subfolders, scratch_name, try_file_in
from scn_opt.io._system_files import is_left_by_system

PathLike = str | os.PathLike[str]

MANIFEST = ".scn-opt.json"  # lists the files that we wrote in a folder, with their digests


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` when the block succeeds."""
    scratch = path.with_name(scratch_name(path.suffix))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        replace_file(scratch, path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):  # it has taken its place, or must not hide the first error
            scratch.unlink()


@contextmanager
def atomic_folder(target: PathLike, marker: str | None) -> Iterator[Path]:
    """Give a scratch folder whose files replace our earlier output in `target` on success.

    Files in `target` that are not ours stay. Where there are none, the folders are swapped whole,
    so that not even a crash can leave a mixture of old and new. Otherwise the files are replaced
    one by one, and put back if one of them is locked.

    Args:
        marker: The file that tells this kind of result from others. None is for a network, whose
            files are the user's from then on.
    """
    folder = Path(target).resolve()
    check_writable(folder)
    whole = _is_all_ours(folder) and _can_swap(folder)
    scratch = (folder.parent if whole else folder) / scratch_name()
    try:
        scratch.mkdir(parents=True)
        yield scratch
        names = _files(scratch)
        check_folder(folder, marker, names)
        if marker:
            write_json(scratch / MANIFEST, sorted(_entry(scratch, name) for name in names))
        swappable = whole and _is_all_ours(folder)
        with uninterrupted():
            if not (swappable and swap_folder(scratch, folder)):
                _merge(scratch, folder, names, marker)
    except OSError as error:
        raise unwritable(folder, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_folder(target: PathLike, marker: str | None, names: Iterable[str]) -> None:
    """Raise unless files of these names (or under these subfolders) can be written in `target`."""
    folder = Path(target)
    check_writable(folder)
    files, ours = _files(folder), _ours(folder)
    clashes = sorted({clash for name in names for clash in _in_the_way(folder, name, files, ours)})
    if clashes:
        raise InputError(
            f"{folder} holds {', '.join(clashes[:5])}, which scn-opt will not overwrite: it "
            "replaces only its own unedited results. Choose another folder, or move them away."
        )
    if ours and marker not in {name for _, name in _listed(folder)}:
        raise InputError(f"{folder} holds a result of another kind. Choose another folder.")


def check_apart(target: PathLike, *inputs: PathLike | None) -> None:
    """Raise if writing `target` would touch one of the inputs."""
    out = Path(target).resolve()
    replaced = [out / name for name in _ours(out)]
    for given in filter(None, inputs):
        source = Path(given)
        inside = is_within(source, out) and any(is_within(path, source) for path in replaced)
        if same_file(source, out) or inside:
            raise InputError(f"{target} holds the input {given}. Choose another place for output.")


def check_writable(folder: Path) -> None:
    """Raise unless the folder can be made or written to. Nothing is left behind."""
    places = folder, *folder.absolute().parents
    nearest = next(filter(os.path.lexists, places), None)
    if nearest is None:
        raise InputError(
            f"Cannot write to {folder}: there is no drive or share {places[-1]}. Connect it, or "
            "choose another place."
        )
    if not os.path.isdir(nearest):
        raise InputError(f"Cannot write to {folder}: {nearest} is a file, not a folder.")
    try:
        try_file_in(nearest)
    except OSError as error:
        # The root of a Windows drive takes new folders, but no files.
        if nearest == folder or not allows_subfolders(nearest):
            raise unwritable(folder, error) from error


def write_json(path: Path, content: Any, indent: int | None = 2) -> None:
    """Write standard JSON, all at once."""
    with atomic_file(path) as scratch:
        text = json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False)
        # A file name that is not UTF-8 holds surrogates, and their escapes are JSON's own.
        scratch.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def read_json(path: Path, version: int | None = None) -> dict[str, Any]:
    """Read a JSON object. With `version`, refuse one whose format_version is unknown or newer."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"Cannot read {path}: {error}") from error
    if not isinstance(content, dict):
        raise InputError(f"{path} should hold a JSON object.")
    if version is not None:
        check_version(content, version, path)
    return content


def check_version(content: dict[str, Any], version: int, source: Path) -> None:
    """Refuse stored content that this release cannot read in full."""
    found = content.get("format_version")
    if not isinstance(found, int) or not 1 <= found <= version:
        raise InputError(
            f"{source} has format_version {found!r}, and this release reads up to {version}. "
            "If a later release wrote it, upgrade scn-opt."
        )


def _is_all_ours(folder: Path) -> bool:
    return _all_files(folder) <= _ours(folder)


def _files(folder: Path) -> set[str]:
    """The files that we or the user put in a folder and its subfolders."""
    return {name for name in _all_files(folder) if not is_left_by_system(name)}


def _all_files(folder: Path) -> set[str]:
    names: set[str] = set()
    for place, folders, files in os.walk(folder):
        links = [name for name in folders if os.path.islink(os.path.join(place, name))]
        prefix = f"{Path(place).relative_to(folder).as_posix()}/".removeprefix("./")
        names.update(prefix + name for name in files + links)
    return names - {MANIFEST}


def _entry(folder: Path, name: str) -> tuple[str, str]:
    with open(os.path.join(folder, name), "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()[:16], name


def _listed(folder: Path) -> set[tuple[str, str]]:
    try:
        return {(str(a), str(b)) for a, b in json.loads((folder / MANIFEST).read_bytes())}
    except (OSError, ValueError, TypeError):
        return set()


def _ours(folder: Path) -> set[str]:
    """The files that we wrote and that nobody has changed since, as the folder spells them."""
    listed = _listed(folder)
    files, ours = _files(folder) if listed else set(), set()
    for digest, name in listed:
        found = _spelling(folder, name, files)
        try:
            if found and (folder / found).is_file() and _entry(folder, found)[0] == digest:
                ours.add(found)
        except OSError as error:  # some programs lock a file even against reading
            raise unwritable(folder / name, error) from error
    return ours


def _spelling(folder: Path, name: str, files: set[str]) -> str | None:
    """Which of the folder's files this name leads to, if any."""
    if name in files:
        return name
    if not os.path.lexists(folder / name):
        return None
    alike = (other for other in sorted(files) if folded(other) == folded(name))
    return next((other for other in alike if same_file(folder / other, folder / name)), None)


def _in_the_way(folder: Path, name: str, files: set[str], ours: set[str]) -> set[str]:
    """What the user has at this name, or under it if it is a subfolder's."""
    path = folder / name
    if not os.path.lexists(path) or is_left_by_system(name):
        return set()
    is_subfolder = "." not in name and path.is_dir() and name not in files
    reached = [f"{name}/{inner}" for inner in _files(path)] if is_subfolder else [name]
    return {_spelling(folder, relative, files) or relative for relative in reached} - ours


def _can_swap(folder: Path) -> bool:
    if not folder.exists():
        return True
    in_use = is_within(Path.cwd(), folder) or os.path.ismount(folder)
    return not in_use and allows_subfolders(folder.parent)


def _merge(scratch: Path, folder: Path, names: set[str], marker: str | None) -> None:
    """The marker goes first and comes back last, so a power cut leaves no mixture that opens."""
    earlier = _ours(folder)
    stale = sorted(earlier - (names - {marker}), key=lambda name: (name != marker, name))
    new = sorted(names, key=lambda name: (name == marker, name))
    if marker:  # the list names both old and new meanwhile, so that a crash disowns nothing
        listed = _listed(scratch)
        write_json(scratch / MANIFEST, sorted(_listed(folder) | listed))
        new.insert(0, MANIFEST)
    replace_files(scratch, folder, new, stale)
    if marker:
        with suppress(InputError):  # the result is in place, and the longer list covers it
            write_json(folder / MANIFEST, sorted(listed))
