"""Where a stream keeps its arrays: in memory, or in a scratch folder that workers share."""

import os
import secrets
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import RDError
from rd_connect.graphs.sources.refusals import ANOTHER_FOLDER

#: NumPy reads a file's header with Python's own parser, which in 3.11 can fail if two threads use it at once.
_OPENING = threading.Lock()


def _no_room(place: object, error: OSError) -> RDError:
    return RDError(f"Could not write to {place}: {error.strerror or error}. Make room, or {ANOTHER_FOLDER}.")


@dataclass(frozen=True)
class Store:
    #: None keeps the arrays in memory.
    folder: Path | None = None
    held: dict[str, Array] = field(default_factory=dict)

    def put(self, name: str, array: Array) -> None:
        if self.folder is None:
            self.held[name] = array
            return
        # A task that is run again after its worker died must find the whole file or none.
        draft = self.folder / f"{secrets.token_hex(8)}.npy"
        try:
            np.save(draft, array)
            draft.replace(self.folder / f"{name}.npy")
        except OSError as error:
            raise _no_room(self.folder.parent, error) from None

    def get(self, name: str) -> Array:
        """The array, mapped so that only what is used gets read. Do not change it."""
        if self.folder is None:
            return self.held[name]
        with _OPENING:
            return np.asarray(np.load(self.folder / f"{name}.npy", mmap_mode="c"))

    def drop(self, prefix: str) -> None:
        for name in [name for name in self.held if name.startswith(prefix)]:
            del self.held[name]
        for path in self.folder.glob(f"{prefix}*") if self.folder else ():
            with suppress(PermissionError):  # Windows keeps a file that is still mapped. It goes with the folder.
                path.unlink()

    @classmethod
    @contextmanager
    def scratch(cls, parent: str | os.PathLike[str] | None) -> Iterator["Store"]:
        """In a new folder, which goes when the block ends."""
        try:
            folder = Path(tempfile.mkdtemp(prefix="rd-connect-", dir=parent)).absolute()
        except OSError as error:
            raise _no_room(parent or tempfile.gettempdir(), error) from None
        try:
            yield cls(folder)
        finally:
            # Renamed first, so that a worker that is still busy cannot add files behind the removal.
            with suppress(OSError):
                folder = folder.rename(folder.with_name(folder.name + "-done"))
            shutil.rmtree(folder, ignore_errors=True)
