"""Compiling through Numba's private classes. It is imported only under the releases that were tested."""
# ruff: noqa: SLF001

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from rd_connect.base.compiling.cache import KernelCache
from rd_connect.base.compiling.pipeline import Pipeline
from rd_connect.base.compiling.references import by_reference

# Kernels allocate nothing. Without the runtime, passing arrays costs no reference counting.
_SETTINGS = {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

kernels: list[Any] = []


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        super().__init__(function, locals={}, targetoptions=_SETTINGS | settings, pipeline_class=Pipeline)


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler keeps most of what it makes, so a search for garbage would be a tenth of its time for nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Kernel(_Dispatcher):
    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, self._cache.claimed(signature), _without_collection():
            return super().compile(signature)

    def typeof_pyval(self, value: object) -> Any:
        kind = by_reference(super().typeof_pyval(value))
        self._types_active_call.add(kind)
        return kind


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind) if isinstance(kind, types.IntegerLiteral | types.BooleanLiteral) else kind
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Helper(_Dispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile it anew for each constant, and for each width of integer, that it is given."""
        return super().get_call_template(tuple(map(_widened, arguments)), keywords)

    def __call__(self, *arguments: object) -> NoReturn:
        """It has no entry from Python, so Numba's own call would crash the process."""
        raise TypeError(f"Only a kernel can call {self.py_func.__name__}. Wrap the call in one.")


def kernel(function: Callable[..., Any]) -> Any:
    compiled = _Kernel(function)
    compiled._cache = KernelCache(compiled)
    kernels.append(compiled)
    return compiled


def helper(function: Callable[..., Any], **settings: Any) -> Any:
    return _Helper(function, no_cpython_wrapper=True, **settings)


def awaits_caching(compiled: Any) -> bool:
    return compiled._cache.cache_path is not None and compiled._cache.is_empty()


def preload() -> None:
    for compiled in list(kernels):
        with suppress(Exception):  # Whatever fails here is tried again on the kernel's first call.
            for signature in compiled._cache.signatures():
                compiled.compile(signature)
