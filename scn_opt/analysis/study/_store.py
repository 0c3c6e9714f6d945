"""A study on disk: study.json with its settings, and a file in runs/ for each finished run."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError
from scn_opt.analysis.study._runs import Run
from scn_opt.io import check_writable, is_left_by_system, read_json, write_json

FORMAT_VERSION = 1
_SETTINGS = ("algorithms", "problems", "seeds", "evaluations")


def stored_header(folder: Path, settings: dict[str, Any]) -> dict[str, Any] | None:
    """The header of the same study begun earlier in this folder, or None for a fresh folder."""
    check_writable(folder)
    if not (folder / "study.json").exists():
        if _visible(folder, "*"):
            raise InputError(f"{folder} is not empty and holds no study. Choose another folder.")
        return None
    header = read_header(folder)
    for key in _SETTINGS:
        was, now = header[key], settings[key]
        if was != now:
            if isinstance(now, dict):
                changed = sorted(name for name in {*was, *now} if was.get(name) != now.get(name))
                detail = f"these {key} differ: {', '.join(changed)}"
            else:
                detail = f"its {key} are {was}, not {now}"
            raise InputError(
                f"{folder} holds a study with other settings ({detail}). "
                "Repeat its settings to resume it, or choose another folder."
            )
    return header


def write_header(folder: Path, header: dict[str, Any]) -> None:
    """Begin a study."""
    write_json(folder / "study.json", {"format_version": FORMAT_VERSION, **header})


def read_header(folder: Path) -> dict[str, Any]:
    """The settings of a stored study, and its problems' reference values."""
    header = read_json(folder / "study.json", FORMAT_VERSION)
    if missing := [key for key in (*_SETTINGS, "references") if key not in header]:
        raise InputError(f"{folder / 'study.json'} lacks {', '.join(missing)}.")
    return header


def run_path(folder: Path, run: Run) -> Path:
    """Where a run is stored. Labels may be any text, so the file is named by their digest."""
    name = hashlib.sha256(json.dumps([run.algorithm, run.problem]).encode()).hexdigest()[:12]
    return folder / "runs" / f"{name}-{run.seed}.json"


def write_run(folder: Path, run: Run) -> None:
    """Store a finished run."""
    write_json(run_path(folder, run), asdict(run), indent=None)


def read_runs(folder: Path) -> list[Run]:
    """Every finished run."""
    runs = []
    for path in _visible(folder / "runs", "*.json"):
        try:
            runs.append(Run(**read_json(path)))
        except (TypeError, InputError) as error:
            raise InputError(f"{path} is damaged ({error}). Delete it to run it again.") from error
    return runs


def _visible(folder: Path, pattern: str) -> list[Path]:
    """What matches in a folder, without hidden files and those that the system left."""
    paths = sorted(folder.glob(pattern))
    return [path for path in paths if not (path.name[0] == "." or is_left_by_system(path.name))]
