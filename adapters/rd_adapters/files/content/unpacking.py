"""A file's bytes, at a path that can be read from any offset: spooled and unpacked if need be."""

import bz2
import gzip
import lzma
import re
import shutil
import sys
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from rd_adapters.files import limits
from rd_adapters.files.file import File
from rd_connect import InputError, RDError

_UNPACKERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


class Scratch:
    """A folder that is made on first use, and goes when nothing needs it any more."""

    def __init__(self, parent: Any) -> None:
        self._parent, self._count = parent, 0
        self._folder: Path | None = None

    def write(self, pieces: Iterable[bytes]) -> Path:
        try:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="rd-connect-", dir=self._parent)).absolute()
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            self._count += 1
            with open(self._folder / str(self._count), "wb") as file:
                file.writelines(pieces)
        except OSError as error:
            place = self._parent or tempfile.gettempdir()
            raise RDError(
                f"Could not write to {place}: {error.strerror}. Name another folder with --scratch."
            ) from None
        return self._folder / str(self._count)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, (self._parent,)  # A copy in another process must not remove the files.


@dataclass(frozen=True)
class Content:
    #: What to call it in a message.
    name: str
    path: Path
    scratch: Scratch
    #: Whether it is known to be UTF-8, or was given as that.
    decoded: bool = False
    #: What was guessed on the way.
    guesses: tuple[str, ...] = ()
    #: The decimal mark, if it is known: we write a workbook's numbers ourselves.
    decimal: str | None = None
    #: Of a folder: whether its files have a backslash before a quote in a cell.
    escapes_quotes: bool = False

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    @property
    def is_parquet(self) -> bool:
        """A text may start with PAR1 too, but goes on without control bytes."""
        return not self.path.is_dir() and re.match(rb"(?s)PAR1.*[\0-\x08\x0e-\x19]", self.head(64)) is not None

    def head(self, count: int) -> bytes:
        with open(self.path, "rb") as file:
            return file.read(count)

    def pieces(self) -> Iterator[bytes]:
        with open(self.path, "rb") as file:
            yield from pieces_of(file)

    def rewritten(self, pieces: Iterable[bytes]) -> "Content":
        return replace(self, path=self.scratch.write(pieces))

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this byte."""
        line, previous = 1, b""
        for piece in self.pieces():
            before, offset = piece[:offset], offset - len(piece)
            line += before.count(b"\n") + before.count(b"\r") - (previous + before).count(b"\r\n")
            previous = piece[-1:]
            if offset <= 0:
                break
        return line


def pieces_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(1 << 20), b"")


def too_compressed(name: str) -> InputError:
    return InputError(
        f"{name} expands to more than {limits.EXPANSION} times its size, which real data does not. "
        "If you trust it, unpack it first, or save it as CSV."
    )


def _unpacked_pieces(content: Content, opener: Callable[[Path], Any]) -> Iterator[bytes]:
    room = limits.expansion_limit(content.size)
    try:
        with opener(content.path) as stream:
            for piece in pieces_of(stream):
                if (room := room - len(piece)) < 0:
                    raise too_compressed(content.name)
                yield piece
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"{content.name} is compressed but damaged ({error}). Download or export it again.") from None


def unpacked(content: Content) -> Content:
    for magic, opener in _UNPACKERS.items():
        if re.match(magic, content.head(16)):
            return content.rewritten(_unpacked_pieces(content, opener))
    return content


def open_content(file: File) -> Content:
    scratch, name, path = Scratch(file.scratch), str(file.path), Path(file.path).expanduser().absolute()
    try:
        if name == "-":
            name, path = "standard input", scratch.write(pieces_of(sys.stdin.buffer))
        elif name and path.is_dir():
            return Content(name, path, scratch)
        else:
            with open(path, "rb") as stream:
                if not path.is_file():  # A pipe can be read only once.
                    path = scratch.write(pieces_of(stream))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {cause}. Give the path of a graph file.") from None
    content = unpacked(Content(name, path, scratch))
    if not content.size:
        raise empty_file(name)
    return content


def empty_file(name: str) -> InputError:
    return InputError(f"{name} is empty of edges. Give a file with a source and a target on each line.")
