"""How numba compiles our kernels, and keeps the result for the next run."""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

# A kernel never allocates, so arrays need no reference counts, which would take most of the time.
_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
inner: Any = njit(**_OPTIONS | {"no_cpython_wrapper": True})  # called by compiled code only


class _CheckedEntries(CompileResultCacheImpl):
    """Machine code with its digest. Damaged code raises nothing: it crashes, or computes amiss."""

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


class _ForgivingCache(FunctionCache):
    """A cache whose failures cost a compilation, and never the run."""

    _impl_class: Any = _CheckedEntries

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # saving reads the index first, so it needs a sound one
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            super().save_overload(sig, data)


def cached(function: Any) -> Any:
    """Compile a function that Python calls, once for all runs."""
    compiled = njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # there is no folder in which the cache could be written
        compiled._cache = _ForgivingCache(function)  # as cache=True does with numba's own class
    return compiled
