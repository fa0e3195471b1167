"""How every kernel is compiled: lazily, without the GIL, and cached on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing. Without the runtime, passing arrays costs no reference counting.
_SETTINGS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _source_digest() -> str:
    digest = hashlib.blake2b(digest_size=6)
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        text = path.read_bytes()
        if b"rd_connect.kernels" in text:
            digest.update(text)
    return digest.hexdigest()


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    # Numba names the cache file after the function, and misses edits to helpers in other files.
    function.__qualname__ += "_" + _source_digest()
    try:
        return cast(F, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(F, numba.njit(**_SETTINGS)(function))


def inlined(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_SETTINGS)(function))


def subroutine(function: F) -> F:
    """Compile, once, a larger function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_SETTINGS)(function))


def summing(function: F) -> F:
    """Like `subroutine`, for a sum whose terms may be added in any order."""
    return cast(F, numba.njit(fastmath={"reassoc"}, no_cpython_wrapper=True, **_SETTINGS)(function))
