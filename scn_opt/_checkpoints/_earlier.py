"""Where the pickles of earlier releases find what they name by its module.

`earlier_names.txt` lists those names. It is history, and does not change when code moves. A listed
module that is gone is imported as an empty one, and any listed module hands on the names it lacks.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from scn_opt._checkpoints import resolve, use_stable_names


class Outdated:
    """Stands in for whatever was derived from a network. A problem builds that anew.

    It keeps the attributes that the pickle gives it.
    """

    def __new__(cls, *arguments: Any) -> Self:
        """Ignore the arguments, such as a named tuple's fields."""
        return super().__new__(cls)


def _read_names() -> dict[str, dict[str, str | None]]:
    """For each earlier module, the stable name of each of its names. None is for derived ones."""
    modules: dict[str, dict[str, str | None]] = {}
    text = Path(__file__).with_name("earlier_names.txt").read_text(encoding="utf-8")
    for line in text.splitlines():
        if line and not line.startswith("#"):
            path, kind, *names = line.split()
            prefix = "" if kind == "private" else f"{kind}."
            module = "scn_opt." + path.replace("/", ".")
            modules.setdefault(module, {}).update(
                {name: None if kind == "derived" else prefix + name for name in names}
            )
            while "." in (module := module.rpartition(".")[0]):
                modules.setdefault(module, {})
    return modules


_EARLIER = _read_names()


def _earlier_name(module: str, name: str) -> Any:
    if name not in _EARLIER[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    stable = _EARLIER[module][name]
    return resolve(stable) if stable else Outdated


class _Loader:
    """Runs a module's own loader, if the module still exists, and prepares it for pickles."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:  # such as `get_code`, for `python -m`
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if _EARLIER.get(module.__name__):
            vars(module)["__getattr__"] = partial(_earlier_name, module.__name__)
        if self._loader and module.__spec__:
            module.__loader__ = module.__spec__.loader = self._loader
            self._loader.exec_module(module)
            use_stable_names(module)


class _Finder:
    """Finds the package's modules as Python would, and also the earlier ones that are gone."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("scn_opt."):
            return None
        for finder in sys.meta_path:
            if type(finder).__module__ != __name__ and hasattr(finder, "find_spec"):
                spec = finder.find_spec(name, path, target)
                if spec and spec.loader:  # a folder that a move left behind has no loader
                    spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
                    return spec
        if name in _EARLIER:
            return ModuleSpec(name, _Loader(None), is_package=True)  # type: ignore[arg-type]
        return None


def install() -> None:
    """Take part in the import of each of the package's modules from now on."""
    sys.meta_path.insert(0, _Finder())
