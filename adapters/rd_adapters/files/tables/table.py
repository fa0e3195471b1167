"""A text table, ready to be read: its dialect, its columns and where its rows start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rd_adapters.columns import listed
from rd_adapters.files import limits
from rd_adapters.files.content.folder import Part
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.tables.header import numeric_columns
from rd_adapters.files.tables.records import Dialect, Record, is_plain_comment
from rd_adapters.files.tables.sample import Sample, too_wide
from rd_adapters.files.tables.sniffing import usual_width
from rd_connect import InputError
from rd_connect.toolkit import plural

_KEPT_ROWS = 400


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
    #: The bytes at which the rows start and end.
    start: int
    end: int
    sample: list[Record]
    guesses: tuple[str, ...]
    #: How many cells a row may lack at its end. They count as empty.
    optional: int = 0
    #: Ends an error about its rows or columns, if the text reads well in another format.
    advice: str = ""

    @property
    def numeric(self) -> list[bool]:
        return numeric_columns(self.sample[: max(3, 100_000 // self.width)], len(self.names))

    @property
    def usual_point(self) -> bool:
        """Semicolons are what spreadsheets use where the comma is the decimal mark."""
        return self.dialect.delimiter != ";"

    def in_parts(self, parts: Sequence[Part]) -> list["Table"]:
        """The same columns over the rows of each part. Without parts, the table itself."""
        return [replace(self, content=part.content, start=part.start, end=part.content.size) for part in parts] or [
            self
        ]

    def column(self, index: int) -> list[str]:
        """Its cells in the sample."""
        return [row.cells[index] for row in self.sample if index < len(row.cells)]


def _first_edge(sample: Sample, width: int) -> Record:
    """Without a header, a marked line that names a node may be an edge. The reader must then judge it."""
    nodes = {cell for row in sample.rows for cell in row.cells[:2]}
    doubtful = (line for line in sample.comments if not is_plain_comment(line, width) and nodes & set(line.cells[:2]))
    return next(doubtful, sample.rows[0]) if sample.file.comment is None else sample.rows[0]


def as_table(sample: Sample, headed: bool | None) -> Table:
    first, rows = sample.rows[0], sample.rows
    if len(first.cells) > limits.COLUMNS:
        raise too_wide(sample.content)
    if headed is None and usual_width(rows) > 1:
        raise InputError(
            f"Line {sample.line_of(first)} of {sample.content.name} ({listed(first.cells)}) may be a "
            "header or an edge. Say which with --header or --no-header."
        )
    header, names, start = None, [], first.start
    if headed and sample.commented_header:
        header, names = sample.comments[-1], sample.commented_header
    elif headed:
        header, names, start, rows = first, sample.labels, first.end, rows[1:]
    width = usual_width(rows) if rows else len(names)
    filled = max((len(row.filled) for row in rows if len(row.cells) == width), default=width)
    guesses = sample.guesses
    if sample.titles:
        guesses.append(f"{plural(sample.titles, 'title line')} skipped")
    if sample.file.header is None:
        guesses.append(f"header on line {sample.line_of(header)}" if header else "no header")
    return Table(
        sample.content,
        sample.dialect,
        sure_of_comments=sample.file.comment is not None,
        names=[*(names or range(1, filled + 1))],
        headed=header is not None,
        width=max(width, len(names)),
        start=sample.offset(start if header else _first_edge(sample, filled).start),
        end=sample.content.size,
        sample=rows[:_KEPT_ROWS],
        guesses=tuple(guesses),
    )
