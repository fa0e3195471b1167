"""Whether a text table is a matrix, and where its names and its entries are."""

import re
import unicodedata

from rd_adapters.columns import position_of
from rd_adapters.files.file import File
from rd_adapters.files.formats.fit import Fit
from rd_adapters.files.tables.numbers import MISSING, TRUTHS, is_number
from rd_adapters.files.tables.records import Record
from rd_adapters.files.tables.sample import Sample
from rd_adapters.files.tables.table import Table
from rd_adapters.files.tables.totals import PIVOT_TOTAL

#: What a column of row names is called: a word of its own, or the end of a longer header.
_NAMES_WORD = re.compile(r"(?i)\W*(id|index|name|node|row|(row )?labels?|unnamed: 0)?\W*")
_NAMES_ENDING = re.compile(r"(?i).*[\W_](id|name|no\.|nr)\W*")
_MOST = 0.75
#: Words that are entries, in any case.
MARKS = TRUTHS | {"x": "1"}


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or cell.lower() in MARKS


def as_r_writes(name: object) -> str:
    """R turns column names into identifiers: 1 becomes X1 or V1, and a space a dot."""
    return re.sub(r"^[XV](?=[\d.])", "", re.sub(r"\W", ".", str(name)))


def _all_entries(rows: list[Record], first_column: int) -> bool:
    return bool(rows) and all(_is_entry(cell) for row in rows[:20] for cell in row.cells[first_column:])


def loosely(name: object) -> str:
    return as_r_writes(unicodedata.normalize("NFC", str(name).strip())).casefold()


def is_labelled(sample: Sample) -> bool:
    """Whether the first row and the first column name the same nodes, with entries between them.

    Most will do, so that a slip is reported as one in a matrix. If the corner is a number, any row may look so.
    """
    labels, body = sample.labels, sample.rows[1:]
    if sample.file.header is False or len(labels) < 3 or len(body) < 2 or len(body[0].cells) < len(labels):
        return False
    columns = set(map(loosely, labels[1:]))
    shared = len({row.cells[0] for row in body if loosely(row.cells[0]) in columns})
    if is_number(labels[0]):
        return len(labels) > 4 and shared == len(body) and _all_entries(body, 1)
    cells = [cell for row in body[:20] for cell in row.cells[1:]]
    return shared > _MOST * len(body) and sum(map(_is_entry, cells)) > _MOST * len(cells)


def fit(sample: Sample) -> Fit:
    if is_labelled(sample):
        return Fit.SURE
    rows, width = sample.rows, len(sample.rows[0].filled)
    if sample.headed or width < 3 or not _all_entries(rows, 0) or any(len(row.cells) < width for row in rows):
        return Fit.NONE
    zero_one = {cell for row in rows[:20] for cell in row.filled} <= {"0", "1"}
    return Fit.FAIR if (len(rows) == width and (width > 4 or zero_one)) or width > 8 else Fit.BARE


def _counts_up(cells: list[str], least: int) -> bool:
    """As years do across a table, and serial numbers down it."""
    if len(cells) < 4 or not all(re.fullmatch("[0-9]{1,15}", cell) for cell in cells):
        return False
    return int(cells[0]) >= least and [*map(int, cells)] == [*range(int(cells[0]), int(cells[0]) + len(cells))]


def _has_truths(rows: list[Record]) -> bool:
    return any(cell.lower() in MARKS for row in rows for cell in row.cells)


def has_header(sample: Sample) -> bool:
    """Of a matrix, any cell that is no entry makes the first row a header."""
    if sample.file.header is not None:
        return sample.file.header
    first, body = sample.rows[0].filled, sample.rows[1:]
    return (
        not sample.labels[0]
        or not all(map(_is_entry, first[1:]))
        or (first == list(map(str, range(len(first)))) and len(first) > 2)
        or first[0] == sample.file.source
        or bool(_NAMES_WORD.fullmatch(first[0]))
        or (_has_truths(sample.rows[:1]) and not _has_truths(body))
        or _counts_up(first[1:], 1900)
        or (not _is_entry(first[0]) and _all_entries(body, 0))
    )


def first_entry_column(table: Table, file: File) -> int:
    """The row names are in the column before it, unless it is 0."""
    if file.source is not None:
        return position_of(file.source, table.names, table.content.name) + 1
    called_so = table.headed and any(form.fullmatch(str(table.names[0])) for form in (_NAMES_WORD, _NAMES_ENDING))
    serial = table.headed and len(table.sample) >= 10 and _counts_up([row.cells[0] for row in table.sample], 0)
    return int(called_so or serial or (not _all_entries(table.sample, 0) and not table.numeric[0]))


def blanks_are_zeros(table: Table, first: int, square: bool) -> bool:
    """Where no zero is written, an empty cell may be one. Among ratings or answers it is not."""
    cells = {cell for row in table.sample for cell in row.cells[first : len(table.names)]}
    filled = {MARKS.get(cell.lower(), cell) for cell in cells} - {""}
    if any(is_number(cell) and not re.search("[1-9]", cell) for cell in filled):
        return False
    pivot = table.names[0] == "Row Labels" or bool(PIVOT_TOTAL.fullmatch(str(table.names[-1])))
    return square or pivot or len(filled) == 1
