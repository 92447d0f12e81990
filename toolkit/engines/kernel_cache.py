"""Where compiled kernels are kept between runs, and how a stale or damaged one is told from a sound one."""

import hashlib
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache

ENGINES = Path(__file__).parent


class SealedCache(FunctionCache):
    """numba's cache of one kernel, which is used only if it matches a checksum of its files and of all sources.

    By itself, numba misses edits to a callee in another file, fails on a truncated file, and runs garbled code.
    """

    def is_sound(self) -> bool:
        try:
            return self._seal_file.read_bytes() == self._checksum()
        except OSError:
            return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        return super().load_overload(signature, context) if self.is_sound() else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run a compilation, and this one nothing
            if not self.is_sound():
                for file in self._files():
                    file.unlink()
            super().save_overload(signature, compiled)
            self._seal_file.write_bytes(self._checksum())

    @property
    def _seal_file(self) -> Path:
        return Path(self.cache_path, "seal")

    def _files(self) -> list[Path]:
        return sorted(Path(self.cache_path).glob("*.nb[ci]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join([sources_digest(), *map(Path.read_bytes, self._files())])).digest()


def cache_on_disk(function: Callable[..., Any]) -> SealedCache | None:
    """None if there is nowhere to write, and then every run compiles."""
    if (folder := cache_folder()) is None:
        return None
    users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / function.__name__)
    try:
        return SealedCache(function)
    finally:
        numba.config.CACHE_DIR = users_own


@cache
def sources_digest() -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(ENGINES.rglob("*.py")))).digest()


@cache
def cache_folder() -> Path | None:
    """The user's cache folder, or the package's own for a scheduled run with no writable home."""
    folders = [Path(chosen, "railweek")] if (chosen := os.environ.get("NUMBA_CACHE_DIR")) else []
    with suppress(RuntimeError):  # the account has no home at all
        folders.append(platformdirs.user_cache_path("railweek", appauthor=False))
    return next(filter(_is_writable, [*folders, ENGINES / "__pycache__"]), None)


def _is_writable(folder: Path) -> bool:
    """Tries once. On Windows, os.access always says yes, and tempfile tries again almost for ever."""
    probe = folder / uuid.uuid4().hex
    try:
        probe.mkdir(parents=True)
        probe.rmdir()
    except OSError:
        return False
    return True
