"""Where compiled kernels are kept. These are the places that Numba itself would try, in its order."""

import hashlib
import os
import sys
import tempfile
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numba

CHECKSUM_BYTES = 4


def checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(CHECKSUM_BYTES)


class Folders(NamedTuple):
    #: Among them are those that cannot be written, such as the cache inside a read-only image.
    to_read: tuple[Path, ...]
    to_write: Path | None


def _users_cache() -> str:
    if sys.platform == "win32":
        return os.environ.get("LOCALAPPDATA") or os.path.expanduser("~")
    if sys.platform == "darwin":
        return os.path.expanduser("~/Library/Caches")
    return os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(b"room")
    except OSError:
        return False
    return True


@cache
def cache_folders() -> Folders:
    here = Path(__file__).resolve().parent
    installation = "rd_connect_" + hashlib.blake2b(os.fsencode(here), digest_size=6).hexdigest()
    candidates = [Path(numba.config.CACHE_DIR, installation).absolute()] if numba.config.CACHE_DIR else []
    candidates.append(here / "__pycache__")
    if os.path.isabs(_users_cache()):  # It is not, for a user without a home.
        candidates.append(Path(_users_cache(), "numba", installation))
    for count, folder in enumerate(candidates, start=1):
        if _is_writable(folder):
            return Folders(tuple(candidates[:count]), folder)
    return Folders(tuple(candidates), None)
