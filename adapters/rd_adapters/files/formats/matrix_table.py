"""A text table as a matrix: an adjacency matrix, or rows against columns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from rd_adapters.files.file import File
from rd_adapters.files.formats.matrix_layout import (
    MARKS,
    as_r_writes,
    blanks_are_zeros,
    first_entry_column,
    has_header,
    is_labelled,
    loosely,
)
from rd_adapters.files.tables.chunks import Chunk, lengths, read_chunks
from rd_adapters.files.tables.numbers import parse_numbers
from rd_adapters.files.tables.sample import Sample
from rd_adapters.files.tables.table import Table, as_table
from rd_adapters.files.tables.totals import ends_in_totals
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import read_array, refusals


def _cell_place(chunk: Chunk, names: Sequence[object], index: int) -> str:
    column, row = divmod(index, len(chunk.columns[0]))
    return f"{chunk.locate(row)}, column {names[column]!r}"


def _entries(chunk: Chunk, cells: Any, names: Sequence[object], table: Table, file: File, blank: str) -> Any:
    """A chunk's entries as a sparse array. Few cells differ, so each is parsed once."""
    encoded = cells.dictionary_encode()
    codes = encoded.indices.to_numpy()
    distinct = pa.array(
        [MARKS.get(cell.lower(), cell or blank) for cell in encoded.dictionary.to_pylist()], pa.string()
    )
    values = parse_numbers(
        distinct,
        file.decimal or table.content.decimal,
        table.usual_point,
        lambda code: _cell_place(chunk, names, int(np.argmax(codes == code))),
        refusals.not_an_entry,
    )
    return sp.csr_array(values[codes].reshape(len(names), -1).T)


def _read_entries(table: Table, file: File, first: int, blank: str) -> tuple[Any, list[str], bool]:
    """The entries, the row names, and whether any cell was empty."""
    columns, rows, pieces, blanks = table.names[first:], [], [], False
    for chunk in read_chunks(table, range(max(first - 1, 0), len(table.names))):
        if columns and len(chunk.columns[0]):
            rows += chunk.columns[0].to_pylist()
            cells = pa.concat_arrays(chunk.columns[first > 0 :])
            blanks |= not lengths(cells).all()
            pieces.append(_entries(chunk, cells, columns, table, file, blank))
    if not pieces:
        raise InputError(f"{table.content.name} is empty of numbers. Give a table with a row for each node.")
    names = rows if first else [f"row {number}" for number in range(1, len(rows) + 1)]
    return sp.vstack(pieces, format="csr"), names, blanks


def read_matrix_table(sample: Sample, reading: Reading, square: bool) -> EdgeList:
    """`square` asks for an adjacency matrix."""
    file, labelled = sample.file, sample.file.source is None and is_labelled(sample)
    table = as_table(sample, labelled or has_header(sample))
    name, first = table.content.name, 1 if labelled else first_entry_column(table, file)
    columns = [str(column) if table.headed or square else f"column {column}" for column in table.names[first:]]
    zeros = blanks_are_zeros(table, first, square) if file.blank is None else file.blank == "zero"
    matrix, rows, blanks = _read_entries(table, file, first, "0" if zeros else "")

    guesses = [*table.guesses, f"row names in column {first}" if first else "no row names"]
    last_row, last_column = ends_in_totals(matrix, rows), ends_in_totals(matrix.T, columns)
    if last_row or last_column:
        guesses.append(f"the totals {(rows if last_row else columns)[-1]!r} skipped")
        rows, columns = rows[: len(rows) - last_row], columns[: len(columns) - last_column]
        matrix = matrix[: len(rows), : len(columns)]
    if blanks and file.blank is None:
        guesses.append(
            f"empty cells as {'zeros (else --blank unobserved)' if zeros else 'unobserved (else --blank zero)'}"
        )
    for names in (rows, columns):
        if (most := Counter(names).most_common(1)[0])[1] > 1:
            raise InputError(f"{name} has {most[1]} rows or columns called {most[0]!r}. Give each a name of its own.")
    note = f"Read {name} as: {'an adjacency matrix' if square else 'a matrix'}, {', '.join(guesses)}."
    if file.blank is None and blanks and 2 * np.isnan(matrix.data).sum() > len(rows) * len(columns):
        note += " Most cells are empty: if that means none rather than unknown, these blocks are wrong."
    if square:
        rows = rows if first else columns
        matrix, columns = _aligned(matrix, rows, columns if table.headed else rows, name), rows
    return matrix_edges(matrix, reading, rows, columns, note)


def _aligned(matrix: Any, rows: list[str], columns: list[str], name: str) -> Any:
    """The matrix with its columns in the order of its rows."""
    for form in (str, as_r_writes, loosely):
        position = {form(column): index for index, column in enumerate(columns)}
        if matrix.shape[0] == matrix.shape[1] == len(position) and position.keys() == set(map(form, rows)):
            return matrix[:, [position[form(row)] for row in rows]]
    shared = set(map(loosely, rows)) & set(map(loosely, columns))
    odd = next((f", such as {label!r}" for label in (*rows, *columns) if loosely(label) not in shared), "")
    raise InputError(
        f"The {matrix.shape[0]:,} rows and {matrix.shape[1]:,} columns of {name} do not name the same nodes{odd}. "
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
    notes = [note]
    if directed and not reading.directed:
        notes.append("The matrix is not symmetric, so it was read as directed.")
    unused = ["Every entry but zero was read as one link. Use the values with --weight value."] if edges.notes else []
    return replace(edges, directed=directed, notes=(*notes, *unused))
