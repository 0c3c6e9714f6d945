"""A user's own Python file or module, imported so that other processes can use it too."""

import importlib
import os
import sys
import sysconfig
import traceback
from pathlib import Path
from types import ModuleType

import cloudpickle

from scn_opt._errors import InputError

_INSTALLED = ("scn_opt", "pymoo")  # wherever a worker runs
LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
_NOT_THE_USERS = ("<frozen", str(Path(__file__).parent) + os.sep, *LIBRARIES)


def import_source(source: str) -> ModuleType:
    """Import `path/file.py`, or `package.module` from Python's path or the current folder.

    A file can import those beside it. A worker may be unable to import any of these, so their
    classes and functions are sent to it whole.

    Raises:
        InputError: With the cause, and with the user's file and line if it lies there.
    """
    is_file = source.lower().endswith(".py")
    if is_file and not os.path.isfile(source):
        raise InputError(f"Cannot import {source!r}: there is no such file.")
    if not is_file and not all(part.isidentifier() for part in source.split(".")):
        raise InputError(f"Cannot import {source!r}: give a file.py, or a package.module.")
    folder = Path(source).resolve().parent if is_file else Path.cwd()
    if is_added := str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    before = set(sys.modules)
    try:
        module = _run_file(Path(source)) if is_file else importlib.import_module(source)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        raise InputError(f"Cannot import {source!r}: {_fault(error)}") from error
    finally:
        if is_added and str(folder) in sys.path:
            sys.path.remove(str(folder))
    beside = [sys.modules[name] for name in sys.modules.keys() - before if _lies_in(name, folder)]
    for own in module, *beside:
        if own.__name__.partition(".")[0] not in _INSTALLED:
            cloudpickle.register_pickle_by_value(own)
    return module


def _run_file(path: Path) -> ModuleType:
    name = f"_scn_opt_user_{path.stem}"
    sys.modules[name] = module = ModuleType(name)
    module.__file__ = str(path.resolve())
    exec(compile(path.read_bytes(), module.__file__, "exec", dont_inherit=True), vars(module))
    return module


def _lies_in(name: str, folder: Path) -> bool:
    """Whether an imported module is a Python file or a package directly in this folder."""
    module = sys.modules[name]
    if path := getattr(module, "__path__", None):
        return str(folder / name) in path
    return getattr(module, "__file__", None) == str(folder / f"{name}.py")


def _fault(error: BaseException) -> str:
    """An error, and the last line of the user's own that led to it."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        cause, file, number, line = error.msg, error.filename, error.lineno, error.text
    else:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
        if not own:
            return f"{type(error).__name__}: {error}"
        cause, file, number, line = str(error), own[-1].filename, own[-1].lineno or 0, own[-1].line
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{kind}{cause}\n  {file}, line {number}: {(line or '').strip()}"
