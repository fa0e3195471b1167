"""Compiling through Numba's public API alone."""

import atexit
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from rd_connect.base.compiling.folders import checksum


@cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.blake2b(b"".join(map(Path.read_bytes, sources)), digest_size=8).hexdigest()


def helper(function: Callable[..., Any], **settings: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", **settings)(function)


def _record_checksums(folder: Path) -> None:
    for path in folder.glob(f"*_{_source_digest()}-*.nbc"):
        with suppress(OSError), open(path.with_suffix(".sum"), "xb") as file:
            file.write(checksum(path.read_bytes()))


@cache
def _remove_damaged(folder: Path) -> None:
    """Numba would load damaged machine code, and crash. It compiles a kernel again whose file is missing."""
    for recorded in folder.glob(f"*_{_source_digest()}-*.sum"):
        with suppress(OSError):
            path = recorded.with_suffix(".nbc")
            if not path.exists() or recorded.read_bytes() != checksum(path.read_bytes()):
                path.unlink(missing_ok=True)
                recorded.unlink()
    atexit.register(_record_checksums, folder)


def kernel(function: Callable[..., Any]) -> Any:
    # Numba files a kernel under this name, and would miss an edit to a helper in another file.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        compiled = helper(function, cache=True)
    except RuntimeError:  # No cache folder is writable.
        return helper(function)
    _remove_damaged(Path(compiled.stats.cache_path))
    return compiled


def awaits_caching(compiled: Any) -> bool:
    """The public API cannot tell what the cache holds."""
    return False


def preload() -> None:
    """The public API cannot tell what the cache holds."""
