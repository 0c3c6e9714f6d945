"""Writing without loss: all at once, and only over what we wrote ourselves."""

import hashlib
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError

PathLike = str | os.PathLike[str]

MANIFEST = ".scn-opt.json"  # lists the files that we wrote in a folder, with their digests


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` when the block succeeds."""
    scratch = path.with_name(f".{path.stem}.{secrets.token_hex(4)}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        if os.path.exists(scratch):
            scratch.unlink()


@contextmanager
def atomic_folder(target: PathLike, marker: str | None) -> Iterator[Path]:
    """Give a scratch folder whose files replace our earlier output in `target` on success.

    The user's own files in `target` stay. Where there are none, the folders are swapped whole, so
    that a crash cannot leave a mixture of old and new.

    Args:
        marker: The file that tells this kind of result from others. None is for a network, whose
            files are the user's from then on.
    """
    folder = Path(target).resolve()
    check_writable(folder)
    whole = _files(folder) <= {name for _, name in _listed(folder)} and _can_swap(folder)
    scratch = (folder.parent if whole else folder) / f".scn-opt.{secrets.token_hex(4)}.part"
    try:
        scratch.mkdir(parents=True)
        yield scratch
        names = _files(scratch)
        check_folder(folder, marker, names)
        if marker:
            write_json(scratch / MANIFEST, sorted(_entry(scratch, name) for name in names))
        if whole and _files(folder) <= _ours(folder):
            _swap(scratch, folder)
        else:
            _merge(scratch, folder, names)
    except OSError as error:
        raise _unwritable(folder, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def check_folder(target: PathLike, marker: str | None, names: Iterable[str]) -> None:
    """Raise unless files of these names (or under these subfolders) can be written in `target`."""
    folder = Path(target)
    check_writable(folder)
    wanted, ours = set(names), _ours(folder)
    foreign = _files(folder) - ours
    clashes = sorted(name for name in foreign if {name, name.partition("/")[0]} & wanted)
    clashes += [name for name in wanted if "." in name and os.path.isdir(f"{folder}/{name}")]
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
        source = Path(given).resolve()
        inside = out in source.parents and any(path.is_relative_to(source) for path in replaced)
        if source.exists() and (source == out or inside):
            raise InputError(f"{target} holds the input {given}. Choose another place for output.")


def check_writable(folder: Path) -> None:
    """Raise unless the folder can be made or written to. Nothing is left behind."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is a file, not a folder.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _unwritable(folder, error) from error


def write_json(path: Path, content: Any, indent: int | None = 2) -> None:
    """Write standard JSON, all at once."""
    with atomic_file(path) as scratch:
        text = json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False)
        scratch.write_text(text + "\n", encoding="utf-8")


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


def _files(folder: Path) -> set[str]:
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
    """The files that we wrote and that nobody has changed since."""
    listed = _listed(folder)
    present = {name for _, name in listed} & _files(folder) if listed else set()
    plain = (name for name in present if os.path.isfile(os.path.join(folder, name)))
    return {name for name in plain if _entry(folder, name) in listed}


def _can_swap(folder: Path) -> bool:
    if not folder.exists():
        return True
    in_use = Path.cwd().resolve().is_relative_to(folder) or os.path.ismount(folder)
    return not in_use and os.access(folder.parent, os.W_OK)


def _swap(scratch: Path, folder: Path) -> None:
    old = scratch.with_suffix(".old")
    if folder.exists():
        shutil.copymode(folder, scratch)
        folder.rename(old)
    try:
        scratch.rename(folder)
    finally:
        if not folder.exists() and old.exists():
            old.rename(folder)
    shutil.rmtree(old, ignore_errors=True)


def _merge(scratch: Path, folder: Path, names: set[str]) -> None:
    earlier, listed = _ours(folder), _listed(scratch)
    if listed:  # first, so that a crash disowns nothing
        write_json(folder / MANIFEST, sorted(_listed(folder) | listed))
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(scratch / name, folder / name)
    for name in earlier - names:
        (folder / name).unlink()
        for parent in Path(name).parents[:-1]:
            if not any((folder / parent).iterdir()):
                (folder / parent).rmdir()
    if listed:
        os.replace(scratch / MANIFEST, folder / MANIFEST)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {path}: {error.strerror or error}. Choose another place.")
