import errno
import runpy
import sys
from types import ModuleType

import numba
import pytest
import windows
from numba.core import caching, cpu, serialize

SOURCE = """
from scn_opt.engine.compiling._compiling import cached, inner

@inner
def double(x):
    return 2 * x

@cached
def triple(x):
    return double(x) + x
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Calls a cached function as a new process would, and tells whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setitem(sys.modules, "tiny", ModuleType("tiny"))
    (tmp_path / "tiny.py").write_text(SOURCE)

    def call():
        triple = runpy.run_path(str(tmp_path / "tiny.py"), run_name="tiny")["triple"]
        assert triple(14) == 42
        return bool(triple.stats.cache_hits)

    return call


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "a hole": lambda data: data[:200] + bytes(400) + data[600:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path, suffix, damage):
    assert not run()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [run(), run()] == [False, True]


def test_a_damaged_cache_that_cannot_be_mended_is_passed_over(run, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr("os.replace", full)
    assert [run(), run()] == [False, False]


def test_a_folder_that_denies_writing_is_passed_over_for_the_next(run, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(caching.AppDirs, "user_cache_dir", str(tmp_path / "user"))
    (tmp_path / "__pycache__").mkdir()
    windows.deny_writing(monkeypatch, tmp_path / "__pycache__")
    assert [run(), run()] == [False, True]
    assert list((tmp_path / "user").rglob("*.nbi"))


@pytest.fixture
def imported_anew(monkeypatch):
    """Has the next run import our modules again, as after an upgrade of numba."""
    import scn_opt.engine.compiling._compiling
    import scn_opt.engine.compiling._kernel_cache

    for name in "_compiling", "_kernel_cache":
        monkeypatch.delattr(scn_opt.engine.compiling, name)
        monkeypatch.delitem(sys.modules, f"scn_opt.engine.compiling.{name}")


@pytest.mark.usefixtures("imported_anew")
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching, "FunctionCache"),
        (caching, "CompileResultCacheImpl"),
        (caching.CacheImpl, "_locator_classes"),
        (caching._CacheLocator, "ensure_cache_path"),
        (caching.Cache, "_load_overload"),
        (caching.Cache, "_save_overload"),
        (serialize, "dumps"),
    ],
)
def test_kernels_run_uncached_if_numba_drops_a_part_of_its_cache(run, monkeypatch, owner, name):
    monkeypatch.delattr(owner, name)
    assert [run(), run()] == [False, False]


@pytest.mark.usefixtures("imported_anew")
def test_kernels_run_uncached_if_numbas_cache_takes_other_arguments(run, monkeypatch):
    monkeypatch.setattr(caching.Cache, "__init__", lambda self, function, options: None)
    assert [run(), run()] == [False, False]


@pytest.mark.usefixtures("imported_anew")
@pytest.mark.parametrize("option", ["_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"])
def test_kernels_run_if_numba_drops_an_undocumented_option(run, monkeypatch, option):
    (owner,) = (base for base in cpu.CPUTargetOptions.__mro__ if option in vars(base))
    monkeypatch.delattr(owner, option)
    assert [run(), run()] == [False, True]
