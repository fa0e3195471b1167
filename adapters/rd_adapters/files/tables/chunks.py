"""Reading a text table's rows in chunks: by Arrow where the text is regular, else record by record."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from rd_adapters.files import limits
from rd_adapters.files.content.encoding import as_text
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.tables.records import PADDING, Dialect, QuoteError, Record, is_plain_comment, records
from rd_adapters.files.tables.sample import line_too_long
from rd_adapters.files.tables.table import Table
from rd_connect import InputError
from rd_connect.toolkit import plural

CHUNK = 1 << 22


class SplitQuoteError(Exception):
    """A span ended inside a quoted cell, so the table cannot be read in spans."""


class BrokenQuoteError(InputError):
    """A quote is out of place. If it has a backslash before it, `with_doubled_quotes` is the cure."""


@dataclass(frozen=True)
class Chunk:
    #: Arrow arrays, one for each column that was asked for.
    columns: list[Any]
    #: Says where a row is. It reads the file again, so it is for errors only.
    locate: Callable[[int], str]


def spans(table: Table, size: int) -> list[tuple[int, int]]:
    """Ranges of about `size` bytes that start at the start of a line."""
    cuts, end = [table.start], table.end
    with open(table.content.path, "rb") as file:
        while cuts[-1] + size < end:
            file.seek(cuts[-1] + size)
            found = re.search(rb"\r\n|\n|\r(?=[^\n])", file.read(1 << 16))
            if not found or cuts[-1] + size + found.end() > end:
                break
            cuts.append(cuts[-1] + size + found.end())
    return list(zip(cuts, [*cuts[1:], end], strict=True))


def read_chunks(table: Table, wanted: Sequence[int], span: tuple[int, int] | None = None) -> Iterator[Chunk]:
    offset, end = span or (table.start, table.end)
    size = CHUNK
    with open(table.content.path, "rb") as file:
        while offset < end:
            file.seek(offset)
            data = file.read(min(size, end - offset))
            last = len(data) < size or offset + len(data) == end
            if not last:
                data = data[: max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1]
            try:
                columns = _parse(table, wanted, data, offset) if data else None
            except QuoteError as error:
                if error.unclosed and last and end < table.end:
                    raise SplitQuoteError from None
                if not error.unclosed or last:
                    raise broken_quote(table.content, offset, error) from None
                data = data.decode()[: error.start].encode()
                columns = _parse(table, wanted, data, offset) if data else None
            if columns is not None:
                yield Chunk(columns, partial(_locate, table, offset, len(data)))
                offset, size = offset + len(data), CHUNK
            elif last:
                return
            elif size >= limits.LINE:
                raise line_too_long(table.content, offset)
            else:
                size = limits.LINE


def broken_quote(content: Content, offset: int, error: QuoteError) -> InputError:
    fault = "is never closed" if error.unclosed else "is closed in the middle of a cell"
    return BrokenQuoteError(
        f"A quote on {_place(content, offset, error.line)} {fault}. Double a quote that is part of a name, "
        "or read quotes as ordinary characters with --quote none."
    )


def with_doubled_quotes(content: Content) -> Content | None:
    """The text with quotes doubled where they have a backslash, as Spark and TinkerPop write them; else None."""

    def pieces() -> Iterator[bytes]:
        with open(content.path, "rb") as file:
            while piece := file.read(CHUNK) + file.readline(limits.LINE):
                yield b"\\\\".join(part.replace(b'\\"', b'""') for part in piece.split(b"\\\\"))

    if content.path.is_dir():
        return replace(content, escapes_quotes=True)
    if not any(b'\\"' in piece for piece in content.pieces()):
        return None
    return replace(content.rewritten(pieces()), guesses=(*content.guesses, "quotes escaped by a backslash"))


def _place(content: Content, offset: int, line: int) -> str:
    return f"line {content.line_at(offset) + line} of {content.name}"


def _locate(table: Table, offset: int, size: int, row: int) -> str:
    with open(table.content.path, "rb") as file:
        file.seek(offset)
        text = file.read(size).decode()
    return _place(table.content, offset, next(islice(_rows(table, text, offset), row, None)).line)


def _parse(table: Table, wanted: Sequence[int], data: bytes, offset: int) -> list[Any]:
    if not data.isascii():
        as_text(data, table.content, offset)
    if (zero := data.find(b"\0")) >= 0:
        raise InputError(
            f"There is a zero byte on {_place(table.content, offset + zero, 0)}, so the file is damaged. "
            "Export it again."
        )
    columns = _by_arrow(table, wanted, data)
    if columns is None:
        rows = [record.cells for record in _rows(table, data.decode(), offset)]
        columns = [pa.array([cells[index] for cells in rows], pa.string()) for index in wanted]
    return columns


def _rows(table: Table, text: str, offset: int) -> Iterator[Record]:
    width = len(table.names)
    for record in records(text, table.dialect):
        if record.marked:
            if table.sure_of_comments or is_plain_comment(record, width):
                continue
            mark = record.cells[0][0]
            raise InputError(
                f"{_place(table.content, offset, record.line).replace('l', 'L', 1)} starts with {mark}, "
                "and may be a comment or an edge. "
                f"Say which with --comment '{mark}' or --comment none."
            )
        if record.cells[0].startswith(("# ", "% ")) and len(record.cells) != width:
            continue
        if width - table.optional <= len(record.cells) < width:
            record.cells.extend([""] * (width - len(record.cells)))
        if len(record.cells) < width or any(record.cells[width:]):
            cells = len(record.filled)
            raise InputError(
                f"There {'is' if cells == 1 else 'are'} {plural(cells, 'cell')} on "
                f"{_place(table.content, offset, record.line)}, "
                f"and the table has {plural(width, 'column')}. Correct the line, quote names that hold the "
                "separator, name the separator with --delimiter, or pass over a title with --skip-rows."
                f"{table.advice}"
            )
        if not (table.headed and record.cells[:width] == table.names):  # Joined files repeat the header.
            yield record


def _well_quoted(data: bytes, dialect: Dialect) -> bool:
    """Whether every quote opens or closes a whole cell, and no cell is padded."""
    quote, stop = (f"\\x{ord(mark):02x}" for mark in (dialect.quote, dialect.delimiter))
    solid = f"[^{stop}{quote}\\r\\n \\t]"
    cell = f"(?:{quote}(?:[^{quote}]|{quote}{quote})*{quote}|{solid}(?:[^{stop}\\r\\n]*[^{stop}\\r\\n \\t])?)?"
    return bool(
        pc.match_substring_regex(pa.scalar(data, pa.binary()), f"\\A{cell}(?:[{stop}\\r\\n]{cell})*\\z").as_py()
    )


def _regular(table: Table, data: bytes) -> bytes | None:
    """The text with runs of blanks closed up, or None if it needs reading record by record."""
    dialect = table.dialect
    quoted = bool(dialect.quote) and dialect.quote.encode() in data
    if any(odd[:1] in data and odd in data for odd in (b"\x1a", "\ufeff".encode())):
        return None
    if b"\xa0" in data and (quoted or dialect.delimiter == " ") and "\xa0".encode() in data:
        return None
    if dialect.delimiter == " " and not quoted:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
        for end in (b"\n", b"\r"):
            data = data.replace(b" " + end, end).replace(end + b" ", end)
        data = data.strip(b" ")
    for mark in {*dialect.comment.encode(), *b"#%"}:
        start = re.escape(bytes([mark])) + (b"" if chr(mark) in dialect.comment else b" ")
        if mark in data and (re.match(b" *" + start, data) or re.search(rb"[\r\n] *" + start, data)):
            return None
    if quoted and not (
        _well_quoted(data, dialect)
        and (dialect.delimiter != " " or not re.search(rb"\t|  | [\r\n]|[\r\n] |\A | \Z", data))
    ):
        return None
    return data


def _by_arrow(table: Table, wanted: Sequence[int], raw: bytes) -> list[Any] | None:
    data, dialect = _regular(table, raw), table.dialect
    if data is None:
        return None
    quoted = bool(dialect.quote) and dialect.quote.encode() in data
    spare = range(len(table.names), table.width)
    names = [str(index) for index in dict.fromkeys([*wanted, *spare])]
    try:
        parsed = pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(
                column_names=list(map(str, range(table.width))), use_threads=False, block_size=len(data) + 1
            ),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.delimiter, quote_char=dialect.quote if quoted else False, newlines_in_values=quoted
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string()), include_columns=names
            ),
        )
    except pa.ArrowInvalid:
        return None
    padded = not quoted and any(pad in data for pad in (b" ", b"\t", b"\xa0") if pad != dialect.delimiter.encode())
    cells = {int(name): _single(parsed[name]) for name in names}
    if padded:
        cells = {index: pc.utf8_trim(column, PADDING) for index, column in cells.items()}
    if any(lengths(cells[index]).any() for index in spare):
        return None
    first, header = cells[wanted[0]], str(table.names[wanted[0]])
    if table.headed and header and header[0].encode() in data and pc.any(pc.equal(first, header)).as_py():
        return None
    # A row whose wanted cells are all empty may be an empty row or a faulty one.
    empty = lengths(first) == 0
    for index in wanted[1:] if empty.any() else ():
        empty &= lengths(cells[index]) == 0
    return None if empty.any() else [cells[index] for index in wanted]


def _single(column: Any) -> Any:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def lengths(column: Any) -> Any:
    """The bytes in each cell of an Arrow string column."""
    return np.asarray(pc.binary_length(column).fill_null(0))
