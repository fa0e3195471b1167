"""Arrow tables and Polars frames: a list of edges, or a matrix with its row names in the first column."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_adapters.columns import BY_NAMES, choose_columns, labels_a_square, named_ends
from rd_adapters.plausibility import ROWS, Origin, checked
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import Array, as_weights, read_array, refusals


def is_numeric(kind: Any) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
    return any(test(kind) for test in tests)


def _as_text(column: Any) -> Any:
    """Polars holds its text as views. pyarrow decodes no dictionary of those, and before release 18 casts none."""
    if isinstance(column, pa.ChunkedArray):
        return pa.chunked_array(list(map(_as_text, column.chunks)), pa.large_string())
    if pa.types.is_dictionary(column.type):
        return _as_text(column.dictionary).take(column.indices)
    try:
        return column.cast(pa.large_string())
    except pa.ArrowNotImplementedError:
        return pa.array(column.to_pylist(), pa.large_string())


def text_cells(column: Any) -> list[str]:
    """Empty where there is no value, or none that text can show."""
    try:
        return list(_as_text(column).fill_null("").to_pylist())
    except (pa.ArrowException, UnicodeError):
        return [""] * len(column)


def without_float_names(column: Any) -> Any:
    """pandas turns whole numbers into floats where one is missing. This undoes it."""
    if not pa.types.is_floating(column.type):
        return column
    values = column.to_numpy(zero_copy_only=False)
    column = pa.array(values, from_pandas=True)
    whole = (np.nan_to_num(values) % 1 == 0).all() and np.nanmax(np.abs(values), initial=0) < 2**53
    return column.cast(pa.int64()) if whole else column


def _table(frame: Any) -> Any:
    """Polars hands its columns over without a copy, through Arrow's stream interface."""
    table = pa.table(frame.collect() if hasattr(frame, "collect") else frame)
    return table.select([i for i, name in enumerate(table.column_names) if not name.startswith("__index_level_")])


def _names(table: Any, index: int) -> Any:
    """A column of nodes or layers, as one array of a type that Arrow can number."""
    column = table.column(index)
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    is_text = pa.types.is_string(kind) or pa.types.is_string_view(kind)
    column = _as_text(column) if is_text else column.cast(kind)
    if pa.types.is_nested(column.type):
        raise InputError(f"The column {table.column_names[index]!r} holds {column.type}. Give one name in each cell.")
    return without_float_names(column.combine_chunks())


def _floats(column: Any) -> Array:
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(), float)


def read_matrix(frame: Any, reading: Reading) -> EdgeList:
    table = _table(frame)
    labelled = table.num_columns > 0 and not is_numeric(table.schema.types[0])
    return _matrix(table, reading, _names(table, 0).to_pylist() if labelled else None)


def _matrix(table: Any, reading: Reading, rows: list[Any] | None) -> EdgeList:
    entries = table if rows is None else table.remove_column(0)
    rows = list(range(len(table))) if rows is None else rows
    for labels in (rows, entries.column_names):
        if len(set(labels)) < len(labels) or None in labels:
            raise InputError("A label of the table is missing or used twice. Give each row and column its own.")
    values = np.empty(entries.shape)
    for index, (name, column) in enumerate(zip(entries.column_names, entries.columns, strict=True)):
        if not is_numeric(column.type) and len(filled := column.drop_null()):
            raise refusals.not_an_entry(f"column {name!r}", filled[0].as_py())
        values[:, index] = _floats(column)
    return read_array(values, reading, rows, entries.column_names if reading.bipartite else rows)


def read_edges(frame: Any, reading: Reading) -> EdgeList:
    table = _table(frame)
    names = table.column_names
    if len(names) == len(table) + 1 and labels_a_square(labels := text_cells(table.column(0)), names[1:]):
        return _matrix(
            table.select([0, *(names.index(label, 1) for label in labels)]), reading, _names(table, 0).to_pylist()
        )
    numeric = [is_numeric(kind) for kind in table.schema.types]
    columns = choose_columns(names, numeric, reading, "the table", remedy=BY_NAMES)
    locate = "row {}".format
    edges = replace(_between(table, columns.source, columns.target), locate=locate, notes=columns.notes)
    if len(names) > 2 and not named_ends(names):
        note = f"The edges run from column {names[columns.source]!r} to {names[columns.target]!r}."
        edges = replace(edges, notes=(note, *edges.notes))
    if columns.weight is not None:
        weight = table.column(columns.weight)
        edges = replace(
            edges, weight=_floats(weight) if numeric[columns.weight] else as_weights(weight.to_pylist(), locate)
        )
    if columns.layer is not None:
        layer = _names(table, columns.layer).dictionary_encode()
        if layer.null_count:
            raise refusals.no_layer(locate(pc.index(layer.is_null(), True).as_py()))
        edges = replace(edges, layer=layer.indices.to_numpy(), layers=list(map(str, layer.dictionary.to_pylist())))
    origin = Origin(
        "the table", names, numeric, True, columns, lambda index: text_cells(table.column(index)[:ROWS]), BY_NAMES
    )
    return checked(origin, edges)


def _between(table: Any, source: int, target: int) -> EdgeList:
    """Nodes keep their type, and are in the order of their first appearance."""
    ends = [_names(table, source), _names(table, target)]
    for end in ends:
        if end.null_count:
            row = pc.index(end.is_null(), True).as_py()
            raise InputError(f"An end of the edge is missing at row {row}. Fill it in, or drop the row.")
    if ends[0].type != ends[1].type and all(pa.types.is_integer(end.type) for end in ends):
        ends = [end.cast(pa.int64(), safe=False) for end in ends]
    rows = len(table)
    in_turn = np.arange(2 * rows).reshape(2, rows).T.ravel()
    if ends[0].type == ends[1].type:
        encoded = pa.concat_arrays(ends).take(in_turn).dictionary_encode()
        numbers, nodes = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        return EdgeList(nodes, numbers[0::2], numbers[1::2])
    one, other = (end.dictionary_encode() for end in ends)
    nodes = [*one.dictionary.to_pylist(), *other.dictionary.to_pylist()]
    if min(len(set(nodes)), len(set(map(str, nodes)))) < len(nodes):
        raise InputError(
            f"The column {table.column_names[source]!r} holds {ends[0].type} and {table.column_names[target]!r} "
            f"{ends[1].type}, so one name would be two nodes. Cast both to one type."
        )
    return EdgeList(nodes, one.indices.to_numpy(), other.indices.to_numpy() + len(one.dictionary))
