"""The decorators that compile kernels: lazily, without the GIL, and cached on disk.

A kernel allocates nothing and checks no index. Python calls a `kernel`; only kernels call the other kinds.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from rd_connect.base.compiling.prefetching import prefetch

#: The releases of Numba with whose private classes real fits were run. Any other gets the public API, which is slower.
TESTED = ("0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")

if numba.__version__.rpartition(".")[0] in TESTED and not os.environ.get("RD_PLAIN_NUMBA"):
    from rd_connect.base.compiling import tuned as _compiler
else:
    from rd_connect.base.compiling import plain as _compiler  # type: ignore[no-redef]

__all__ = ["awaits_caching", "inlined", "kernel", "prefetch", "preload", "signed", "subroutine", "summing"]

F = TypeVar("F", bound=Callable[..., Any])

#: In a kernel, `int` would leave an unsigned label unsigned, and mixed arithmetic would give floats.
signed = cast(Callable[[Any], int], np.int64)


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return cast(F, _compiler.kernel(function))


def inlined(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, _compiler.helper(function, forceinline=True))


def subroutine(function: F) -> F:
    """Compile a larger function that only kernels call."""
    return cast(F, _compiler.helper(function, forceinline=False))  # Else it is inherited from the first caller.


def summing(function: F) -> F:
    """Like `subroutine`, for a sum whose terms may be added in any order."""
    return cast(F, _compiler.helper(function, forceinline=False, fastmath={"reassoc"}))


def awaits_caching(compiled: Callable[..., Any]) -> bool:
    """Whether this kernel is not yet in the cache, and could be put there by another process."""
    return _compiler.awaits_caching(compiled)


def preload() -> None:
    """Load the kernels that are in the cache, and compile none. For a caller that is waiting anyway."""
    _compiler.preload()
