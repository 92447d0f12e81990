"""How kernels are compiled and cached, and the random numbers that they share."""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Rng = NDArray[np.uint64]
# numba compiles a function afresh for each width of integer and each literal, so kernels widen both with this.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]

# Kernels only borrow arrays, so reference counting is off. It would cost more than a move does.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def step(function: F) -> F:
    """A small compiled function that is inlined into the kernels that call it."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def routine(function: F) -> F:
    """A larger compiled function that only kernels call. Not inlining it keeps compilation short."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    users_own, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder(function.__module__))
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_own


@cache
def cache_folder(module: str) -> Path:
    """A writable folder, named after the sources because numba misses edits to a callee in another file."""
    here, package = Path(__file__), Path(str(sys.modules[module].__file__)).parent
    texts = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    sources = [text for text in texts if b"\n@step" in text or b"\n@kernel" in text]
    digest = hashlib.sha256(b"".join([here.read_bytes(), here.with_name("problem.py").read_bytes(), *sources]))
    for base in _cache_bases():
        folder = base / f"{package.name}-{digest.hexdigest()[:12]}"
        try:
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so one that another user made in the shared temporary folder is not trusted.
            if not hasattr(os, "getuid") or base.stat().st_uid == os.getuid():
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return Path(tempfile.mkdtemp(prefix="railweek-"))


def _cache_bases() -> list[Path]:
    chosen, home = os.environ.get("NUMBA_CACHE_DIR"), os.path.expanduser("~")  # noqa: PTH111 (never raises)
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    return [
        *([Path(chosen, "railweek")] if chosen else []),
        Path(__file__).with_name("__pycache__"),
        *([Path(home, ".cache", "railweek")] if home != "~" else []),
        Path(tempfile.gettempdir(), f"railweek-{user}"),
    ]


def is_compiled(function: Any) -> bool:
    """Whether a kernel is in memory or on disk, so that its first call will not take long."""
    cached = cache_folder(function.__module__).rglob(f"*.{function.__name__}-*.nbc")
    return bool(function.signatures) or any(cached)


def new_rng(*seed: int) -> Rng:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@step
def _next_bits(rng: Rng) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014). numba's own generator takes seconds to compile."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits >> np.uint64(32)


@step
def below(rng: Rng, end: Any) -> Any:
    """A random whole number from 0 up to, but not including, `end`."""
    return np.int64((_next_bits(rng) * np.uint64(end)) >> np.uint64(32))


@step
def uniform(rng: Rng) -> Any:
    return (np.int64(_next_bits(rng)) + 0.5) / 2.0**32
