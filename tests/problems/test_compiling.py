import errno
import runpy
import sys
from types import ModuleType

import numba
import pytest

SOURCE = """
from scn_opt.engine._compiling import cached

@cached
def triple(x):
    return 3 * x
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
