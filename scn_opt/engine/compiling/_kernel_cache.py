"""numba's cache of machine code, made safe against damaged files and folders that deny writing.

This extends classes that numba does not document. With another release of it, importing this
module or making a cache may raise anything, and `_compiling` then does without.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

from scn_opt.io import try_file_in


def _overriding(*names: str) -> Callable[[Any], Any]:
    """Refuse a class whose base lacks one of these names, since numba would never use ours."""

    def check(subclass: Any) -> Any:
        for name in names:
            if not hasattr(subclass.__base__, name):
                raise AttributeError(f"numba's {subclass.__base__.__name__} has no {name}.")
        return subclass

    return check


def _trying_once(locator: Any) -> Any:
    """One of numba's places for a cache, tested without `tempfile`, which can hang on Windows."""

    @_overriding("ensure_cache_path")
    class Locator(locator):
        def ensure_cache_path(self) -> None:
            folder = Path(self.get_cache_path())
            folder.mkdir(parents=True, exist_ok=True)
            try_file_in(folder)

    return Locator


@_overriding("get_filename_base", "reduce", "rebuild")
class _CheckedEntries(CompileResultCacheImpl):
    """Machine code with its digest. Damaged code raises nothing: it crashes, or computes amiss."""

    _locator_classes: Any = tuple(map(_trying_once, CompileResultCacheImpl._locator_classes))

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return "checked-" + super().get_filename_base(fullname, abiflags)  # apart from plain ones

    def reduce(self, cres: Any) -> tuple[bytes, bytes]:
        content = dumps(super().reduce(cres))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        digest, content = payload
        if hashlib.sha256(content).digest() != digest:
            raise ValueError("The cached machine code is damaged.")
        return super().rebuild(target_context, pickle.loads(content))


@_overriding("_impl_class", "load_overload", "save_overload")
class ForgivingCache(FunctionCache):
    """A cache whose failures cost a compilation, and never the run."""

    _impl_class: Any = _CheckedEntries

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        """The stored machine code, or None."""
        try:
            return super().load_overload(*arguments, **options)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(Exception):
                self.flush()  # saving reads the index first, so it needs a sound one
            return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        """Store machine code, if that is possible."""
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            super().save_overload(*arguments, **options)
