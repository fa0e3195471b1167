"""CSV that a spreadsheet opens correctly, and in which no name runs as a formula."""

import codecs
from collections.abc import Mapping
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# Leading apostrophes are looked past, so that adding one can always be undone.
_SUSPECT = r"^'*\s*[=+\-@]"
_HARMLESS = r"^'*[+\-@](\d*\.?\d+([eE][+\-]?\d+)?|[\pL\pN_]*)$"


def _formulas(names: Any) -> Any:
    suspect = pc.match_substring_regex(names, _SUSPECT)
    if not pc.any(suspect).as_py():
        return suspect
    return pc.and_not(suspect, pc.match_substring_regex(names, _HARMLESS))


def count_formulas(names: Any) -> int:
    return int(pc.sum(_formulas(names)).as_py() or 0)


def as_text(names: Any) -> Any:
    formulas = _formulas(names)
    return pc.if_else(formulas, pc.utf8_replace_slice(names, 0, 0, "'"), names) if pc.any(formulas).as_py() else names


def from_text(cells: Any) -> Any:
    marked = pc.and_(pc.starts_with(cells, "'"), _formulas(cells))
    return pc.if_else(marked, pc.utf8_slice_codeunits(cells, 1), cells) if pc.any(marked).as_py() else cells


def write_csv(file: BinaryIO, columns: Mapping[str, Any]) -> None:
    table, plain, quoted = pa.table(columns), True, False
    for index, name in enumerate(table.column_names):
        if pa.types.is_string(table[name].type) or pa.types.is_large_string(table[name].type):
            text = as_text(table[name])
            table = table.set_column(index, name, text)
            plain &= pc.all(pc.string_is_ascii(text), min_count=0).as_py()
            # A semicolon or a tab would start a new cell in some locales, and so perhaps a formula.
            quoted |= pc.any(pc.match_substring_regex(text, r'[",;\t\r\n]|^ | $|^#|^%|^$'), min_count=0).as_py()
    # Spreadsheets need the mark to see UTF-8. Other readers trip on it, so plain text goes without.
    file.write((b"" if plain else codecs.BOM_UTF8) + ",".join(columns).encode() + b"\n")
    style = "needed" if quoted else "none"
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style=style))
