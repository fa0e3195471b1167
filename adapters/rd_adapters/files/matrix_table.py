"""A text table as a matrix: an adjacency matrix, or rows against columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from rd_adapters.columns import named_ends, plain
from rd_adapters.files.chunks import Chunk, lengths, read_chunks
from rd_adapters.files.edge_table import usual_point
from rd_adapters.files.file import File
from rd_adapters.files.numbers import MISSING, is_number, parse_numbers
from rd_adapters.files.table import Table, open_table
from rd_connect.arrays import read_array
from rd_connect.edges import EdgeList
from rd_connect.errors import InputError
from rd_connect.options import Reading

_LABEL_HEADERS = ("", "id", "index", "name", "node", "row", "unnamed0")
_TRUTHS = {"TRUE": "1", "FALSE": "0", "True": "1", "False": "0", "true": "1", "false": "0"}


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING or cell in _TRUTHS


def _as_r_writes(name: object) -> str:
    """R turns column names into identifiers: 1 becomes X1 or V1, and a space a dot."""
    return re.sub(r"^[XV](?=[\d.])", "", re.sub(r"\W", ".", str(name)))


def _all_entries(table: Table, first_column: int) -> bool:
    return bool(table.sample) and all(_is_entry(cell) for row in table.sample[:20] for cell in row.cells[first_column:])


def as_adjacency(table: Table, file: File) -> Table | None:
    """The table with its labels as the header, if its rows and columns name the same nodes."""
    if named_ends(table.names) or file.source is not None or file.header is False or len(table.names) < 3:
        return None
    if not table.headed:
        table = open_table(table.content, replace(file, header=True))
        if is_number(str(table.names[0])):
            return None
    rows = [_as_r_writes(row.cells[0]) for row in table.sample]
    labelled = len(set(rows)) == len(rows) > 1 and set(rows) <= set(map(_as_r_writes, table.names[1:]))
    return table if labelled and _all_entries(table, 1) else None


def refuse_bare_square(table: Table, file: File) -> None:
    width = len(table.names)
    if table.headed or width < 3 or not _all_entries(table, 0) or file.source is not None:
        return
    zero_one = {cell for row in table.sample[:20] for cell in row.cells} <= {"0", "1"}
    if (len(table.sample) == width and (width > 4 or zero_one)) or width > 8:
        raise InputError(
            f"Line {table.content.line_at(table.start)} of {table.content.name} starts {width} columns of "
            "numbers without labels. "
            "Say what they are with --format adjacency, --format edges or --matrix."
        )


def open_matrix_table(table: Table, file: File) -> Table:
    """Settle the header anew: any cell that is no number makes the first row one."""
    if file.header is not None:
        return table
    bare = open_table(table.content, replace(file, header=False))
    first = bare.sample[0].filled
    headed = (
        not first[0]
        or not all(map(_is_entry, first[1:]))
        or table.names[0] == ""
        or (first == list(map(str, range(len(first)))) and len(first) > 2)
    )
    if not headed and not _is_entry(first[0]) and _all_entries(replace(bare, sample=bare.sample[1:]), 0):
        headed = True
    found = open_table(table.content, replace(file, header=headed))
    return replace(found, guesses=(*found.guesses, "a header" if headed else "no header"))


def _cell_place(chunk: Chunk, names: Sequence[object], index: int) -> str:
    column, row = divmod(index, len(chunk.columns[0]))
    return f"{chunk.locate(row)}, column {names[column]!r}"


def _entries(chunk: Chunk, cells: Any, names: Sequence[object], table: Table, file: File, blank: str) -> Any:
    """A chunk's entries as a sparse array. Few cells differ, so each is parsed once."""
    encoded = cells.dictionary_encode()
    codes = encoded.indices.to_numpy()
    distinct = pa.array([_TRUTHS.get(cell, cell or blank) for cell in encoded.dictionary.to_pylist()], pa.string())
    values = parse_numbers(
        distinct,
        file.decimal,
        usual_point(table),
        lambda code: _cell_place(chunk, names, int(np.argmax(codes == code))),
    )
    return sp.csr_array(values[codes].reshape(len(names), -1).T)


def read_matrix_table(table: Table, file: File, reading: Reading, square: bool, labelled: bool = False) -> EdgeList:
    """`square` asks for an adjacency matrix, and `labelled` says that the first column is known to hold names."""
    labelled = (
        labelled or plain(table.names[0]) in _LABEL_HEADERS or (not _all_entries(table, 0) and not table.numeric[0])
    )
    columns, rows, pieces = table.names[labelled:], [], []
    # Where no zero is written, an empty cell is one. Elsewhere it is a gap.
    zeros = any(is_number(cell) and not cell.strip("0.,") for row in table.sample for cell in row.cells[labelled:])
    blank, blanks = "0" if square and not zeros else "", False
    for chunk in read_chunks(table, range(len(table.names))):
        if columns and len(chunk.columns[0]):
            rows += chunk.columns[0].to_pylist()
            cells = pa.concat_arrays(chunk.columns[labelled:])
            blanks |= not lengths(cells).all()
            pieces.append(_entries(chunk, cells, columns, table, file, blank))
    name = table.content.name
    if not pieces:
        raise InputError(f"{name} is empty of numbers. Give a table with a row for each node.")
    matrix = sp.vstack(pieces, format="csr")
    row_names = rows if labelled else [f"row {number}" for number in range(1, len(rows) + 1)]
    column_names = [str(column) if table.headed else f"column {column}" for column in columns]
    for names in (row_names, column_names):
        if (most := Counter(names).most_common(1)[0])[1] > 1:
            raise InputError(f"{name} has {most[1]} rows or columns called {most[0]!r}. Give each a name of its own.")
    guesses = [*table.guesses, "names in the first column" if labelled else "no row names"]
    guesses += [f"empty cells as {'zeros' if blank else 'unobserved'}"] * blanks
    note = f"Read {name} as: {'an adjacency matrix' if square else 'a matrix'}, {', '.join(guesses)}."
    if square:
        row_names = rows if labelled else column_names if table.headed else [str(column) for column in columns]
        matrix = _aligned(matrix, row_names, column_names if table.headed else row_names, name)
    return matrix_edges(matrix, reading, row_names, row_names if square else column_names, note)


def _aligned(matrix: Any, rows: list[str], columns: list[str], name: str) -> Any:
    """The matrix with its columns in the order of its rows."""
    for form in (str, _as_r_writes):
        position = {form(column): index for index, column in enumerate(columns)}
        if matrix.shape[0] == matrix.shape[1] == len(position) and position.keys() == set(map(form, rows)):
            return matrix[:, [position[form(row)] for row in rows]]
    raise InputError(
        f"The {matrix.shape[0]:,} rows and {matrix.shape[1]:,} columns of {name} do not name the same nodes. "
        "Correct the labels, or read it as rows against columns with --matrix."
    )


def matrix_edges(matrix: Any, reading: Reading, rows: Sequence[str], columns: Sequence[str], note: str) -> EdgeList:
    """A file's matrix has one weight under any name, and is directed if it is not symmetric."""
    reading = replace(reading, weight=None if reading.weight is None else True)
    read = partial(read_array, matrix, row_names=rows, column_names=columns)
    directed = bool(reading.directed)
    if reading.directed is None and not reading.bipartite:
        known = matrix.copy()
        known.data = np.nan_to_num(known.data) if reading.weight else (known.data != 0).astype(float)
        directed = bool((abs(known - known.T) > 1e-9 * abs(known)).nnz)
    edges = read(replace(reading, directed=directed))
    notes = [note, *["The matrix is not symmetric, so it was read as directed."] * (directed and not reading.directed)]
    unused = ["Every entry but zero was read as one link. Use the values with --weight value."] * bool(edges.notes)
    return replace(edges, directed=directed, notes=(*notes, *unused))
