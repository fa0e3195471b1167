"""A sheet of an xlsx workbook as CSV, so that the one table reader judges it."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from rd_adapters.columns import listed, named_ends, plain
from rd_adapters.files import limits
from rd_adapters.files.content.unpacking import Content, too_compressed
from rd_connect import InputError, RDError

_LAST_ROW = 1 << 20
_TYPED_NUMBER = re.compile(r"\W*+(?=.*\d(,\d|\.\d{3}\b))\d[\d.,\s'’]*+\W*+")


class SheetWanted(NamedTuple):
    title: str | None
    #: The names of columns that the caller gave.
    columns: Sequence[str]
    of_nodes: bool = False


class _Fraction(str):
    """A number cell, as text."""

    def without_mark(self) -> str:
        """2.5 as 25e-1, which is right under either decimal mark and speaks for neither."""
        sign, digits, exponent = Decimal(self).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # The sheet shows 007.
    if isinstance(value, float) and math.isfinite(value):
        return _Fraction(value)
    return "" if value is None else str(value).strip()


class _Sheet:
    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        #: The columns that hold text like 1.500 or 1,5, whose decimal mark is its writer's and not ours.
        self.typed: set[int] = set()

    def rows(self) -> Iterator[list[str]]:
        self._sheet.reset_dimensions()  # The size that a sheet declares need not be true.
        for row in islice(self._sheet.iter_rows(), _LAST_ROW):
            texts = ((index, cell.value) for index, cell in enumerate(row) if isinstance(cell.value, str))
            self.typed.update(index for index, text in texts if _TYPED_NUMBER.fullmatch(text))
            cells = [_text(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells


def _chosen(book: Any, wanted: SheetWanted, name: str) -> str:
    """The title of the only sheet that is left, as each sign that some sheet shows rules out the others."""
    titles = [sheet.title for sheet in book.worksheets]
    left = [title for title in titles if wanted.title in (None, title)]
    if len(left) > 1:
        heads = {title: list(islice(_Sheet(book[title]).rows(), 100)) for title in left}
        left = [title for title in left if any(heads[title])] or left[:1]
        columns = set(map(plain, wanted.columns))
        left = [title for title in left if any(columns <= set(map(plain, row)) for row in heads[title])] or left
        left = [title for title in left if any(map(named_ends, heads[title])) != wanted.of_nodes] or left
    if len(left) != 1:
        flag = "--node-sheet" if wanted.of_nodes else "--sheet"
        raise InputError(f"{name} has the sheets {listed(titles)}. Name the one to read with {flag}.")
    return left[0]


def _as_csv(sheet: _Sheet, limit: int, name: str) -> bytes:
    rows = list(sheet.rows())
    for row in rows if sheet.typed else ():
        for index, cell in enumerate(row):
            if index in sheet.typed and isinstance(cell, _Fraction):
                row[index] = cell.without_mark()
    margin = min((next(index for index, cell in enumerate(row) if cell) for row in rows if row), default=0)
    width = max(map(len, rows), default=0)
    if (width - margin) * sum(map(bool, rows)) > limit:
        raise too_compressed(name)
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(
        row and (row + [""] * (width - len(row)))[margin:] for row in rows
    )
    return text.getvalue().encode()


def sheet_content(content: Content, wanted: SheetWanted) -> Content:
    import openpyxl

    limit = limits.expansion_limit(content.size)
    try:
        with zipfile.ZipFile(content.path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise too_compressed(content.name)
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(f"{content.name} is a zip archive but no xlsx workbook. Unpack it, or save it as CSV.")
        with open(content.path, "rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet = _Sheet(book[title := _chosen(book, wanted, content.name)])
            text = _as_csv(sheet, limit, content.name)
    except RDError:
        raise
    except Exception as error:  # openpyxl fails in many ways of its own.
        raise InputError(
            f"{content.name} is no readable xlsx workbook ({str(error)[:200]}). Save it again, or as CSV."
        ) from None
    decimal = None if sheet.typed else "."
    return replace(content.rewritten([text]), decoded=True, guesses=(f"sheet {title!r}",), decimal=decimal)
