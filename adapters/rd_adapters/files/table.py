"""A text table, ready to be read: its dialect, its columns and where its rows start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rd_adapters.columns import listed, named_ends
from rd_adapters.files import limits
from rd_adapters.files.content import Content, empty_file
from rd_adapters.files.encoding import as_text
from rd_adapters.files.file import DELIMITERS, File
from rd_adapters.files.header import first_row, is_header, numeric_columns
from rd_adapters.files.records import Dialect, Record, is_plain_comment
from rd_adapters.files.sniffing import sample_records, sniff_dialect, usual_width
from rd_connect.errors import InputError, plural

_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 18, 5000


@dataclass(frozen=True)
class Table:
    content: Content
    dialect: Dialect
    #: Whether the caller named the comment mark, so that every marked line is a comment.
    sure_of_comments: bool
    #: The header's cells, or without one the numbers from 1.
    names: list[str | int]
    headed: bool
    #: Cells in most rows, empty ones at the end included.
    width: int
    #: The byte at which the rows start.
    start: int
    #: The comment lines above the table.
    preamble: str
    sample: list[Record]
    guesses: tuple[str, ...]

    @property
    def numeric(self) -> list[bool]:
        return numeric_columns(self.sample[: max(3, 100_000 // self.width)], len(self.names))


def line_too_long(content: Content, offset: int) -> InputError:
    return InputError(
        f"Line {content.line_at(offset)} of {content.name} runs on for more than {limits.LINE >> 20} MB. "
        "Check that it is a table, with one edge on each line and every quote closed."
    )


def _head(content: Content) -> str:
    """Whole lines from the start: a few hundred KB, or more if that holds too few."""
    for size in (_SAMPLE_BYTES, 1 << 22, limits.LINE + 2):
        data = content.head(size)
        if len(data) == size:
            data = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1]
        if content.size <= size or len(re.findall(rb"[\r\n][^#%\r\n]", data)) > 5:
            break
    if not data:
        raise line_too_long(content, 0)
    if any(sum(map(line.count, b",;|\t")) > limits.COLUMNS for line in data.splitlines() if len(line) > limits.COLUMNS):
        raise _too_wide(content)
    return as_text(data, content)


def _too_wide(content: Content) -> InputError:
    return InputError(
        f"{content.name} has more than {limits.COLUMNS:,} columns. Save it as a list of edges, or as Matrix Market."
    )


def _commented_header(comments: list[Record], width: int) -> list[str] | None:
    if not comments:
        return None
    cells = comments[-1].filled
    cells = [cell for cell in (cells[0].lstrip("#% "), *cells[1:]) if cell]
    return cells if len(cells) == width and named_ends(cells) else None


def _row_names_unheaded(header: Record, body: list[Record], text: str) -> bool:
    """R's write.table gives the column of row names no header."""
    if not body or any(len(row.filled) != len(header.filled) + 1 for row in body[:5]):
        return False
    return text[body[0].start] == '"' == text[header.start] or (
        body[0].cells[0] == header.cells[0] and len(header.cells) > 2
    )


def open_table(content: Content, file: File, wanted: Sequence[str] = (), headed: bool | None = None) -> Table:
    """`wanted` are column names that the caller gave, and `headed` is what to assume in doubt."""
    whole = _head(content)
    lead = re.match(
        rf"\ufeff?(?:[^\r\n]*+(?:\r\n|\r|\n)){{0,{min(file.skip_rows or 0, 10**6)}}}+(?:\"?sep=(.)\"?(?:\r\n|\r|\n))?",
        whole,
    )
    skipped = lead[0] if lead else ""
    text = whole[len(skipped) :]
    dialect = sniff_dialect(
        text, replace(file, delimiter=file.delimiter or lead[1]) if lead and lead[1] in DELIMITERS.values() else file
    )
    sample = sample_records(text, dialect, _SAMPLE_ROWS)
    rows = [record for record in sample if not record.marked]
    if not rows:
        raise empty_file(content.name)
    first = 0 if file.skip_rows is not None else first_row(rows, wanted)
    titles, rows = rows[:first], rows[first:]
    comments = [record for record in sample if record.marked and record.line < rows[0].line]
    line = content.line_at(len((skipped + text[: rows[0].start]).encode()))
    if len(rows[0].cells) > limits.COLUMNS:
        raise _too_wide(content)

    found = file.header if file.header is not None else is_header(rows, wanted)
    names = (
        _commented_header(comments, len(rows[0].filled))
        if file.header is None and not named_ends(rows[0].cells)
        else None
    )
    if names is None and found is None and (found := headed) is None and usual_width(rows) > 1:
        raise InputError(
            f"Line {line} of {content.name} ({listed(rows[0].cells)}) may be a header or an edge. "
            "Say which with --header or --no-header."
        )
    start = rows[0].start
    if names is None and found:
        header, start, rows = rows[0], rows[0].end, rows[1:]
        names = [""] * _row_names_unheaded(header, rows, text) + [name.strip() for name in header.filled]
    width = usual_width(rows) if rows else len(names or ())
    filled = max((len(row.filled) for row in rows if len(row.cells) == width), default=width)
    columns: list[str | int] = [*names] if names else list(range(1, filled + 1))
    if names is None and file.comment is None:
        # Such a line could be the first edge; the reader refuses it unless it is plainly a comment.
        nodes = {cell for row in rows for cell in row.cells[:2]}
        doubtful = [c for c in comments if not is_plain_comment(c, len(columns)) and nodes & set(c.cells[:2])]
        start = doubtful[0].start if doubtful else start

    named = {mark: name for name, mark in DELIMITERS.items()}
    guesses = [*content.guesses]
    if file.delimiter is None:
        guesses.append("separated by " + named[dialect.delimiter].removesuffix("s") + "s")
    if titles:
        guesses.append(f"{plural(len(titles), 'title line')} skipped")
    if file.header is None:
        guesses.append(
            "no header"
            if names is None
            else f"header on line {line - (start == rows[0].start and not found) if rows else line}"
        )
    preamble = text[: comments[-1].end] if comments else ""
    offset = len((skipped + text[:start]).encode())
    return Table(
        content,
        dialect,
        file.comment is not None,
        columns,
        names is not None,
        max(width, len(columns)),
        offset,
        preamble,
        rows[:400],
        tuple(guesses),
    )
