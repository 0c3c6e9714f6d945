"""A fault in a plug-in, as one error with its name and its own line of code."""

import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import unwrap
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError

_OURS = str(Path(__file__).parents[1])
_LIBRARIES = tuple({sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")})


class PluginError(InputError):
    """A plug-in has failed, or asks for what cannot be honoured. The message names it."""


@contextmanager
def blamed(plugin: Any, function: Callable[..., Any] | None = None) -> Iterator[None]:
    """Turn any failure within into a `PluginError`.

    Args:
        plugin: Whose code runs within.
        function: That code. A fault in what it has returned is shown at its first line.
    """
    try:
        yield
    except (PluginError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        frames = traceback.extract_tb(error.__traceback__)
        place = _place(frames, getattr(unwrap(function), "__code__", None) if function else None)
        raise PluginError(f"The plug-in {plugin.name} has failed. {cause}{place}") from error


def own_line() -> str:
    """The line of a plug-in that is calling us now, for the end of a later message."""
    frames = traceback.StackSummary.extract(traceback.walk_stack(None), limit=12)
    callers = [frame for frame in frames if not _is_ours(frame.filename)]
    return _shown(callers[0]) if callers else ""


def _is_ours(file: str) -> bool:
    return file.startswith(_OURS) or file.endswith("contextlib.py")


def _place(frames: traceback.StackSummary, code: Any) -> str:
    """The last line of the plug-in's own that ran, and not one of a library that it called."""
    foreign = [frame for frame in frames if not _is_ours(frame.filename)]
    home = code.co_filename if code else foreign[0].filename if foreign else None
    in_plugin = [f for f in foreign if f.filename == home or not f.filename.startswith(_LIBRARIES)]
    if in_plugin:
        return _shown(in_plugin[-1])
    if code:
        return _shown(traceback.FrameSummary(code.co_filename, code.co_firstlineno, code.co_name))
    return ""


def _shown(frame: traceback.FrameSummary) -> str:
    place = f"\n  {frame.filename}, line {frame.lineno}"
    return f"{place}: {frame.line}" if frame.line else place
