"""Parquet edge lists: one file, or a folder of parts as Spark, Dask and DuckDB write them."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from rd_adapters.arrow import is_numeric, text_cells, without_float_names
from rd_adapters.columns import BY_FLAGS, Columns, choose_columns, listed
from rd_adapters.files import limits
from rd_adapters.files.content.folder import Part, files_in
from rd_adapters.files.content.unpacking import Content, too_compressed
from rd_adapters.files.file import File
from rd_adapters.files.tables.numbers import parse_numbers
from rd_adapters.files.tables.rows import Cells, complete_rows, edge_rows, incomplete_notes
from rd_adapters.plausibility import ROWS, Origin, checked
from rd_connect import InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import PartedEdges, Rows

_PART_ROWS, _BATCH_ROWS = 1 << 21, 1 << 18


class _Run(NamedTuple):
    """Some row groups of one file."""

    piece: Part
    groups: list[int]
    first_row: int
    rows: int


def is_parquet(content: Content) -> bool:
    """Whether it is such a file, or a folder with one."""
    return content.is_parquet or (content.path.is_dir() and any(part.content.is_parquet for part in files_in(content)))


def _pieces(content: Content) -> list[Part]:
    pieces = files_in(content) if content.path.is_dir() else [Part(content, {})]
    if not all(piece.content.is_parquet for piece in pieces):
        raise InputError(f"{content.name} is a folder, and not one of Parquet parts. Give the path of a graph file.")
    return pieces


@contextmanager
def _opened(piece: Part) -> Iterator[Any]:
    try:
        with pyarrow.parquet.ParquetFile(piece.content.path) as file:
            if file.metadata.num_rows > limits.expansion_limit(piece.content.size) // 8:
                raise too_compressed(piece.content.name)
            yield file
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"{piece.content.name} cannot be read as a Parquet table of names and numbers ({str(error)[:200]}). "
            "Export it again."
        ) from None


def _names(piece: Part, file: Any) -> list[str]:
    stored = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    return [*stored, *(name for name in piece.constants if name not in stored)]


def _runs(content: Content) -> tuple[list[str], list[_Run]]:
    """The names of the columns, and the rows in runs of a size for one thread."""
    names, runs = None, []
    for piece in _pieces(content):
        with _opened(piece) as file:
            own = _names(piece, file)
            starts = np.cumsum([0, *(file.metadata.row_group(group).num_rows for group in range(file.num_row_groups))])
        if sorted(names := names or own) != sorted(own):
            raise InputError(
                f"{piece.content.name} has the columns {listed(own)}, unlike the parts before it. Move it away."
            )
        for run in np.split(np.arange(len(starts) - 1), np.flatnonzero(np.diff(starts[:-1] // _PART_ROWS)) + 1):
            if len(run) and (rows := int(starts[run[-1] + 1] - starts[run[0]])):
                runs.append(_Run(piece, run.tolist(), int(starts[run[0]]), rows))
    if not runs:
        raise InputError(f"{content.name} is empty of rows. Export it again.")
    return names or [], runs


def _batches(run: _Run, file: Any, names: list[str], size: int = _BATCH_ROWS) -> Iterator[list[Any]]:
    stored = [name for name in dict.fromkeys(names) if name in file.schema_arrow.names]
    for batch in file.iter_batches(size, run.groups, stored, use_threads=False):
        yield [
            batch.column(batch.schema.names.index(name))
            if name in stored
            else pa.repeat(run.piece.constants[name], len(batch))
            for name in names
        ]


def parquet_columns(content: Content) -> tuple[list[str], list[list[str]]]:
    """The names of all columns, and their cells as text."""
    names, runs = _runs(content)
    columns: list[list[str]] = [[] for _ in names]
    for run in runs:
        with _opened(run.piece) as file:
            for batch in _batches(run, file, names):
                for column, cells in zip(columns, batch, strict=True):
                    column += text_cells(_text(cells) if _is_uuid(cells) else cells)
    return names, columns


def parted_parquet(content: Content, file: File, reading: Reading) -> PartedEdges:
    names, runs = _runs(content)
    with _opened(runs[0].piece) as stored:
        first = next(_batches(runs[0], stored, names, ROWS), [pa.nulls(0)] * len(names))
    numeric = [is_numeric(column.type) for column in first]
    columns = choose_columns(names, numeric, reading, content.name, (file.source, file.target))
    notes = [
        f"Read {content.name} as: Parquet, edges from column {names[columns.source]!r} to {names[columns.target]!r}."
    ]
    if file.skip_incomplete:
        notes += incomplete_notes((cells for run in runs for cells in _cells(run, names, columns)), reading.bipartite)
    origin = Origin(
        content.name,
        names,
        numeric,
        headed=True,
        columns=columns,
        cells=lambda index: text_cells(first[index]),
        remedy=BY_FLAGS,
        given=(file.source, file.target),
    )
    return PartedEdges(
        [partial(_read, run, names, columns, file, reading.bipartite) for run in runs],
        sum(run.rows for run in runs),
        notes=(*notes, *columns.notes),
        check=partial(checked, origin),
    )


def _locate(name: str, first: int, row: int) -> str:
    return f"row {first + row + 1} of {name}"


def _is_uuid(column: Any) -> bool:
    return bool(getattr(column, "storage", column).type == pa.binary(16))


def _text(column: Any) -> Any:
    if _is_uuid(column):
        cells = getattr(column, "storage", column).to_pylist()
        return pa.array([cell and str(uuid.UUID(bytes=cell)) for cell in cells], pa.large_string())
    return without_float_names(column).cast(pa.large_string())


def _cells(run: _Run, names: list[str], columns: Columns) -> Iterator[Cells]:
    used, first = [index for index in columns[:4] if index is not None], run.first_row
    with _opened(run.piece) as file:
        for batch in _batches(run, file, [names[index] for index in used]):
            source, target, weight, layer = (
                None if index is None else batch[used.index(index)] for index in columns[:4]
            )
            if weight is not None:
                weight = weight.cast(pa.float64(), safe=False) if is_numeric(weight.type) else weight.cast(pa.string())
            locate, first = partial(_locate, run.piece.content.name, first), first + len(batch[0])
            yield Cells(_text(source), _text(target), weight, None if layer is None else _text(layer), locate)


def _read(run: _Run, names: list[str], columns: Columns, file: File, bipartite: bool) -> Iterator[Rows]:
    for cells in _cells(run, names, columns):
        if file.skip_incomplete:
            cells = complete_rows(cells, bipartite)
        weight = cells.weight
        if weight is not None and is_numeric(weight.type):
            weight = weight.to_numpy(zero_copy_only=False)
        elif weight is not None:
            weight = parse_numbers(weight, file.decimal, True, cells.locate)
        yield edge_rows(cells, weight)
