"""Tables whose rows lie in several files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rd_adapters.files.content.encoding import decoded
from rd_adapters.files.content.folder import Part, Series
from rd_adapters.files.content.unpacking import unpacked
from rd_adapters.files.file import File
from rd_adapters.files.tables.chunks import with_doubled_quotes
from rd_adapters.files.tables.sample import Sample, take_sample

_PREVIEW_BYTES, _PREVIEW_PARTS = 1 << 16, 50


class PartedTable(NamedTuple):
    series: Series
    #: The header and some first rows, under the name of the first file.
    sample: Sample
    parts: list[Part]

    @property
    def names(self) -> list[str]:
        return self.sample.labels if self.sample.headed else []


def _as_text(part: Part, file: File) -> Part:
    """A code page is not guessed, since each part might get another guess."""
    content = replace(decoded(unpacked(part.content), file.encoding), decoded=True)
    doubled = with_doubled_quotes(content) if content.escapes_quotes else None
    return part._replace(content=doubled or content)


def _first_line(part: Part) -> bytes:
    """With the comments and empty lines above it."""
    found = re.match(rb"(?:(?:[#%] [^\r\n]*+)?[\r\n])*+[^\r\n]*", part.content.head(1 << 20))
    return found[0] if found else b""


def _cells(line: bytes) -> set[bytes]:
    return set(re.split(rb'[,;|\s"]+', line)) - {b""}


def _table(series: Series, first: Part, header: bytes, parts: list[Part], file: File) -> PartedTable:
    """Parts may be small, so the guesses are made on the first lines of several."""
    parts = [part._replace(start=len(header)) if _first_line(part) == header else part for part in parts]
    texts = [header]
    for part in parts[:_PREVIEW_PARTS]:
        text = part.content.head(part.start + _PREVIEW_BYTES)
        texts.append(text[part.start : None if len(text) == part.content.size else text.rfind(b"\n") + 1])
    preview = first.content.rewritten(text.strip(b"\r\n") + b"\n" for text in texts if text.strip())
    settings = replace(file, skip_rows=0, header=True if header else file.header)
    return PartedTable(series, take_sample(preview, settings), parts)


def tables_of(series: Series, file: File) -> Iterator[PartedTable]:
    """One table, unless parts have headers of their own that differ."""
    parts = [text for part in series.parts if (text := _as_text(part, file)).content.head(1 << 10).strip()]
    if not parts:
        return
    if series.header:
        header = _as_text(series.header, file)
        yield _table(series, header, _first_line(header), parts, file)
        return
    lines, first = list(map(_first_line, parts)), take_sample(parts[0].content, replace(file, skip_rows=0))
    if first.commented_header or first.headed is False or (first.headed is None and lines[1:2] != lines[:1]):
        yield _table(series, parts[0], b"", parts, file)
        return
    by_header: dict[bytes, list[Part]] = {}
    current = lines[0]
    for part, line in zip(parts, lines, strict=True):
        current = line if _cells(line) & _cells(lines[0]) else current  # A file that was cut up has just one header.
        by_header.setdefault(current, []).append(part)
    yield from (_table(series, own[0], line, own, file) for line, own in by_header.items())
