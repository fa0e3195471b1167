"""Compiled kernels on disk: one file for each kernel and signature, so that processes can share a folder.

Numba's own cache ignores a folder that it cannot write, misses edits to helpers and constants in other files,
and loads the whole compiler before it reads a kernel.
"""
# ruff: noqa: SLF001

import hashlib
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from io import BytesIO
from numbers import Number
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.extending import is_jitted

from rd_connect.base.compiling.folders import CHECKSUM_BYTES, cache_folders, checksum

#: The files of this folder that decide what machine code a kernel becomes.
_RECIPES = ("cache.py", "pipeline.py", "prefetching.py", "references.py", "tuned.py")
#: Seconds. A process that was suspended must not hold up the others for good.
_LONGEST_WAIT = 30

_take_apart, _put_together = CompileResult._reduce, CompileResult._rebuild


def _digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=8).hexdigest()


def _ingredients(code: CodeType, scope: dict[str, Any], met: set[CodeType]) -> Iterator[object]:
    """All that is compiled into a function: its own code, and the constants and helpers that it names."""
    if code in met:
        return
    met.add(code)
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _ingredients(constant, scope, met) if isinstance(constant, CodeType) else [constant]
    modules = [value for value in map(scope.get, code.co_names) if isinstance(value, ModuleType)]
    for names in (scope, *(vars(module) for module in modules if module.__name__.startswith("rd_connect"))):
        for value in map(names.get, code.co_names):
            if is_jitted(value):
                helper: Any = value
                yield helper.targetoptions, helper.py_func.__defaults__
                yield from _ingredients(helper.py_func.__code__, helper.py_func.__globals__, met)
            elif isinstance(value, Number | str | tuple):
                yield value
            elif isinstance(value, np.ndarray):
                yield value.dtype, value.shape, value.tobytes()
            elif isinstance(value, type):
                yield value.__name__, getattr(value, "_fields", ())


def _layout(kind: Any) -> object:
    """A type in full. The name of a named tuple's type leaves out its fields."""
    if isinstance(kind, numba.types.BaseTuple):
        return kind.name, getattr(kind, "fields", ()), [_layout(member) for member in kind]
    return kind.name


def _verified(path: Path) -> BytesIO:
    """Damaged machine code would load without an error, and crash every run."""
    whole = path.read_bytes()
    content = whole[CHECKSUM_BYTES:]
    if checksum(content) != whole[:CHECKSUM_BYTES]:
        raise ValueError(f"{path} is damaged.")
    return BytesIO(content)


class KernelCache(NullCache):  # type: ignore[misc]
    """Its files are named `kernel-place-source-signature.nbc`. Whatever fails here costs only time."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    @property
    def cache_path(self) -> str | None:
        folder = cache_folders().to_write
        return str(folder) if folder else None

    @cached_property
    def _family(self) -> str:
        function = self._compiled.py_func
        machine = self._compiled.targetctx.codegen().magic_tuple(), sys.implementation.cache_tag
        return f"{function.__name__}-{_digest(function.__module__, function.__qualname__, machine)}"

    @cached_property
    def _edition(self) -> str:
        function = self._compiled.py_func
        ingredients = list(_ingredients(function.__code__, function.__globals__, set()))
        recipes = [Path(__file__).with_name(name).read_bytes() for name in _RECIPES]
        tools = numba.__version__, llvmlite.__version__, self._compiled.targetoptions
        return f"{self._family}-{_digest(function.__defaults__, ingredients, recipes, tools)}"

    def _file_name(self, signature: Any) -> str:
        return f"{self._edition}-{_digest(*map(_layout, signature))}.nbc"

    def _holds(self, pattern: str) -> bool:
        return any(any(folder.glob(pattern)) for folder in cache_folders().to_read)

    def is_empty(self) -> bool:
        return not self._holds(f"{self._edition}-*.nbc")

    @contextmanager
    def claimed(self, signature: Any) -> Iterator[None]:
        """Waits while another process compiles this kernel, and makes others wait in turn."""
        with ExitStack() as claim:
            folder = cache_folders().to_write
            with suppress(Exception):
                if folder is not None and not self._holds(self._file_name(signature)):
                    from filelock import FileLock

                    claim.enter_context(FileLock(folder / f"{self._family}.lock", timeout=_LONGEST_WAIT))
            yield

    def signatures(self) -> Iterator[Any]:
        for folder in cache_folders().to_read:
            for path in folder.glob(f"{self._edition}-*.nbc"):
                with suppress(Exception):
                    signature = pickle.load(_verified(path))
                    if self._file_name(signature) == path.name:
                        yield signature

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in reversed(cache_folders().to_read):
            with suppress(Exception):
                file = _verified(folder / self._file_name(signature))
                pickle.load(file)
                return _put_together(context, *pickle.load(file))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        folder = cache_folders().to_write
        if folder is None:
            return
        unfinished = folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(Exception):
            if not result.library.has_dynamic_globals:  # Such code holds addresses of this process.
                content = dumps(signature) + dumps(_take_apart(result))
                unfinished.write_bytes(checksum(content) + content)
                unfinished.replace(folder / self._file_name(signature))
            for path in folder.glob(f"{self._family}-*.nbc"):
                if not path.name.startswith(self._edition):
                    path.unlink()
        with suppress(OSError):
            unfinished.unlink()
