"""How kernels are compiled, and the random numbers that they share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from toolkit.engines.kernel_cache import SealedCache, cache_on_disk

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


def vector_sum(function: F) -> F:
    """A `routine` that may add in any order, so that its loop can be vectorised. No proof may rest on it."""
    return numba.njit(fastmath={"reassoc", "contract"}, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    if cache := cache_on_disk(function):
        compiled._cache = cache  # what cache=True does, with a cache of our own
    return compiled


def is_compiled(function: Any) -> bool:
    """Whether a kernel is in memory or on disk, so that its first call will not take long."""
    cache = function._cache
    return bool(function.signatures) or (isinstance(cache, SealedCache) and cache.is_sound())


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
