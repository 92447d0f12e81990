"""Each call of `kernel` starts with nothing in memory, as a new process would."""

import errno
import shutil

import pytest
from numba.core.caching import IndexDataCacheFile

from toolkit.engines import kernel_cache
from toolkit.engines.compiled import is_compiled, kernel


def double(number):
    return 2 * number


def comes_from_disk():
    compiled = kernel(double)
    expected = is_compiled(compiled)
    assert compiled(21) == 42 and bool(compiled.stats.cache_hits) == expected
    return expected


def forget():
    kernel_cache.cache_folder.cache_clear()
    kernel_cache.sources_digest.cache_clear()


@pytest.fixture(autouse=True)
def engines(tmp_path, monkeypatch):
    (tmp_path / "engines/deep").mkdir(parents=True)
    monkeypatch.setattr(kernel_cache, "ENGINES", tmp_path / "engines")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    forget()
    yield tmp_path / "engines"
    forget()


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "seal"])
@pytest.mark.parametrize("damage", ["truncated", "garbled"])
def test_a_damaged_cache_heals(tmp_path, files, damage):
    assert [comes_from_disk(), comes_from_disk()] == [False, True]
    (file,) = tmp_path.rglob(files)
    data = bytearray(file.read_bytes())
    middle = len(data) // 2
    data[middle] ^= 0xFF
    file.write_bytes(data[:middle] if damage == "truncated" else data)
    assert [comes_from_disk(), comes_from_disk()] == [False, True]


def test_an_edit_anywhere_in_the_engines_outdates_it(engines):
    comes_from_disk()
    (engines / "deep/constants.py").write_text("MOST = 2")
    forget()
    assert [comes_from_disk(), comes_from_disk()] == [False, True]


def test_a_full_disk_does_not_stop_a_kernel(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [comes_from_disk(), comes_from_disk()] == [False, False]


def test_kernels_run_with_no_writable_home_or_with_nowhere_to_write(engines, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file, in which nobody can make a folder")
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache/home")
    assert [comes_from_disk(), comes_from_disk()] == [False, True]
    shutil.rmtree(engines / "__pycache__")
    (engines / "__pycache__").write_text("another")
    forget()
    assert [comes_from_disk(), comes_from_disk()] == [False, False]
