"""The first lines of a text, split into cells: what formats are judged by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rd_adapters.columns import named_ends
from rd_adapters.files import limits
from rd_adapters.files.content.encoding import as_text
from rd_adapters.files.content.unpacking import Content, empty_file
from rd_adapters.files.file import DELIMITERS, File
from rd_adapters.files.tables.header import first_row, is_header
from rd_adapters.files.tables.records import Dialect, Record
from rd_adapters.files.tables.sniffing import sample_records, sniff_dialect
from rd_connect import InputError

_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 18, 5000
_DIRECTION = re.compile(
    r"(?im)\b(?P<no>(?:un|non?|not)[ -]?directed|directed\W{1,3}(?:false|no)\b|directed ?[:=] ?0)"
    r"|\b(?:directed\b(?! by)|digraph\b)|^% ?asym\b"
)


@dataclass(frozen=True)
class Sample:
    content: Content
    file: File
    dialect: Dialect
    #: Column names that the caller gave.
    wanted: Sequence[str]
    #: What was passed over at the start, and the text after it.
    skipped: str
    text: str
    #: The records that are no comments, and how many of them are a title if the text is a table.
    lines: list[Record]
    titles: int
    #: The comments above the table.
    comments: list[Record]

    @cached_property
    def rows(self) -> list[Record]:
        return self.lines[self.titles :]

    @property
    def lead(self) -> int:
        """The bytes before the text."""
        return len(self.skipped.encode())

    @property
    def preamble(self) -> str:
        """The comments above the table, also those among skipped rows."""
        above = self.skipped + self.text[: self.rows[0].start]
        return "\n".join(re.findall(r"(?<![^\r\n\ufeff]) *([#%][^\r\n]*)", above))

    @property
    def directed(self) -> bool:
        """What the comments say first of direction."""
        said = _DIRECTION.search(self.preamble)
        return said is not None and not said["no"]

    @cached_property
    def commented_header(self) -> list[str] | None:
        if not self.comments or self.file.header is not None or named_ends(self.rows[0].cells):
            return None
        cells = self.comments[-1].filled
        cells = [cell for cell in (cells[0].lstrip("#% "), *cells[1:]) if cell]
        return cells if len(cells) == len(self.rows[0].filled) and named_ends(cells) else None

    @cached_property
    def headed(self) -> bool | None:
        """Whether the columns have names; None if there is no telling."""
        if self.file.header is not None:
            return self.file.header
        return bool(self.commented_header) or is_header(self.rows, self.wanted)

    @cached_property
    def labels(self) -> list[str]:
        """The first row as a header. R's write.table gives the column of row names no cell in it."""
        header, body = self.rows[0], self.rows[1:6]
        labels = [name.strip() for name in header.filled]
        if not body or any(len(row.filled) != len(labels) + 1 for row in body):
            return labels
        quoted = self.text[body[0].start] == '"' == self.text[header.start]
        return ["", *labels] if quoted or (body[0].cells[0] == labels[0] and len(labels) > 2) else labels

    @property
    def guesses(self) -> list[str]:
        if self.file.delimiter is not None:
            return [*self.content.guesses]
        name = next(name for name, mark in DELIMITERS.items() if mark == self.dialect.delimiter)
        return [*self.content.guesses, f"separated by {name.removesuffix('s')}s"]

    def offset(self, position: int) -> int:
        """The byte of the file at which a character of the text stands."""
        return self.lead + len(self.text[:position].encode())

    def line_of(self, record: Record) -> int:
        return self.content.line_at(self.offset(record.start))


def line_too_long(content: Content, offset: int) -> InputError:
    return InputError(
        f"Line {content.line_at(offset)} of {content.name} runs on for more than {limits.LINE >> 20} MB. "
        "Check that it is a table, with one edge on each line and every quote closed."
    )


def too_wide(content: Content) -> InputError:
    return InputError(
        f"{content.name} has more than {limits.COLUMNS:,} columns. Save it as a list of edges, or as Matrix Market."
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
        raise too_wide(content)
    return as_text(data, content)


def _without_lead(text: str, file: File) -> tuple[int, File]:
    """How much to pass over: a byte-order mark, the rows to skip, and Excel's line `sep=;`, which is obeyed."""
    skipped = rf"(?:[^\r\n]*+(?:\r\n|\r|\n)){{0,{min(file.skip_rows or 0, 10**6)}}}+"
    lead = re.match(rf'\ufeff?{skipped}(?:"?sep=([,;|\t ])"?(?:\r\n|\r|\n))?', text)
    return (lead.end(), replace(file, delimiter=file.delimiter or lead[1])) if lead else (0, file)


def take_sample(content: Content, file: File, wanted: Sequence[str] = ()) -> Sample:
    head = _head(content)
    lead, file = _without_lead(head, file)
    text = head[lead:]
    dialect = sniff_dialect(text, file)
    found = sample_records(text, dialect, _SAMPLE_ROWS)
    lines = [record for record in found if not record.marked]
    if not lines:
        raise empty_file(content.name)
    titles = 0 if file.skip_rows is not None else first_row(lines, wanted)
    comments = [record for record in found if record.marked and record.line < lines[titles].line]
    return Sample(content, file, dialect, wanted, head[:lead], text, lines, titles, comments)
