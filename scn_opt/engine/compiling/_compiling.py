"""How numba compiles our kernels, and keeps the result for the next run.

Whatever rests on numba's undocumented parts only saves time. If a release of numba changes them,
the kernels compile without them.
"""

from contextlib import suppress
from typing import Any

from numba import njit


def _if_known(**options: bool) -> dict[str, bool]:
    """The given undocumented options, without any that the installed numba lacks."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# A kernel never allocates, so arrays need no reference counts, which would take most of the time.
_OPTIONS: Any = {"nogil": True, "error_model": "numpy"}
_OPTIONS |= _if_known(_nrt=False, no_cfunc_wrapper=True)
inner: Any = njit(**_OPTIONS | _if_known(no_cpython_wrapper=True))  # called by compiled code only


def cached(function: Any) -> Any:
    """Compile a function that Python calls: once for all runs, or else once in each."""
    compiled = njit(**_OPTIONS)(function)
    with suppress(Exception):  # no folder takes the cache, or numba's classes for it have changed
        from scn_opt.engine.compiling._kernel_cache import ForgivingCache

        compiled._cache = ForgivingCache(function)  # as cache=True does with numba's own class
    return compiled
