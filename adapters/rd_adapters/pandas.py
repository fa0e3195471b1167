"""pandas DataFrames: a list of edges, or a labelled matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse as sp

from rd_adapters.columns import BY_NAMES, Columns, choose_columns, labels_a_square, listed, named_ends
from rd_adapters.plausibility import ROWS, Origin, checked
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import as_weights, read_array, refusals


def _values(frame: Any) -> Any:
    if frame.shape[1] and all(isinstance(kind, pd.SparseDtype) and kind.fill_value == 0 for kind in frame.dtypes):
        return sp.csr_array(frame.sparse.to_coo())
    if all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return frame.to_numpy(float, na_value=np.nan)
    return frame.to_numpy(object, na_value=None)


def read_matrix(frame: Any, reading: Reading) -> EdgeList:
    for labels in (frame.index, frame.columns):
        if not labels.is_unique:
            raise InputError(
                f"The label {labels[labels.duplicated()][0]!r} is used twice. Give each row and column its own."
            )
    if all(isinstance(labels, pd.RangeIndex) and labels.start == 0 for labels in frame.axes):
        return read_array(_values(frame), reading)
    return read_array(_values(frame), reading, frame.index.tolist(), frame.columns.tolist())


def _numeric(frame: Any) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]


def _is_headed(frame: Any) -> bool:
    return bool(frame.columns.tolist() != list(range(frame.shape[1])))


def _columns(frame: Any, reading: Reading) -> Columns:
    names, numeric, headed = frame.columns.tolist(), _numeric(frame), _is_headed(frame)
    return choose_columns(names, numeric, reading, "the DataFrame", headed=headed, remedy=BY_NAMES)


def _own_ends(frame: Any, reading: Reading) -> list[Any]:
    """The two columns that would be taken for the ends, if there are such."""
    try:
        return [frame.iloc[:, index] for index in _columns(frame, reading)[:2]]
    except InputError:
        return []


def _with_ends_as_columns(frame: Any, reading: Reading) -> Any:
    """`groupby` and `stack` leave an edge's ends in the index."""
    names, levels = frame.columns.tolist(), list(frame.index.names)
    if named_ends(names):
        return frame
    if not named_ends([*levels, *names]):
        if len(levels) != 2:
            return frame
        if ends := _own_ends(frame, reading):
            if None not in levels and frame.index.is_unique and all(map(pd.api.types.is_numeric_dtype, ends)):
                raise InputError(
                    f"The ends of the edges may be the index levels {listed(levels)} or the columns "
                    f"{listed([end.name for end in ends])}. Call the right two source and target."
                )
            return frame
    return frame.reset_index(allow_duplicates=True).set_axis(frame.index.to_flat_index())


def _is_cross_table(frame: Any, reading: Reading) -> bool:
    """Numbers under named rows, with no two columns that stand out as ends."""
    numbers = frame.shape[1] > 3 and all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    named = frame.index.is_unique and frame.index.inferred_type in ("string", "categorical")
    return numbers and named and reading.weight in (None, True) and not _own_ends(frame, Reading())


def _with_labels_as_index(frame: Any) -> Any:
    """`read_csv` leaves a matrix's row labels in the first column, and makes text of its column labels."""
    if frame.shape[1] == len(frame) + 1 and labels_a_square(frame.iloc[:, 0].tolist(), frame.columns[1:]):
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].tolist())
    if len(frame) == frame.shape[1] and labels_a_square(frame.index, frame.columns):
        label = dict(zip(map(str, frame.index), frame.index, strict=True))
        return frame.set_axis([label[str(name)] for name in frame.columns], axis=1)
    return frame


def _origin(frame: Any, columns: Columns) -> Origin:
    def cells(index: int) -> list[str]:
        return [str(cell).removesuffix(".0") for cell in frame.iloc[:ROWS, index].to_numpy(object, na_value="")]

    return Origin("the DataFrame", frame.columns.tolist(), _numeric(frame), _is_headed(frame), columns, cells, BY_NAMES)


def read_edges(frame: Any, reading: Reading) -> EdgeList:
    frame = _with_labels_as_index(frame)
    if len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns):
        if (
            len(frame) <= 3
            and frame.columns.tolist() == list(range(len(frame)))
            and not frame.isin([0, 1]).all(axis=None)
        ):
            raise InputError(
                "This DataFrame may be edges or an adjacency matrix. Name its columns source and target, "
                "or give an array."
            )
        return read_matrix(frame[frame.index] if frame.index.is_unique else frame, reading)
    if reading.bipartite and _is_cross_table(frame, reading):
        return read_matrix(frame, reading)
    frame = _with_ends_as_columns(frame, reading)
    names, columns = frame.columns.tolist(), _columns(frame, reading)
    source, target = frame.iloc[:, columns.source], frame.iloc[:, columns.target]
    ends = np.empty(2 * len(frame), source.to_numpy().dtype if source.dtype == target.dtype else object)
    ends[0::2], ends[1::2] = source.to_numpy(ends.dtype), target.to_numpy(ends.dtype)
    numbers, nodes = pd.factorize(ends)

    def locate(row: int) -> str:
        return f"row {frame.index[row : row + 1].tolist()[0]!r}"

    if (numbers < 0).any():
        raise InputError(
            f"An end of the edge is missing at {locate(int(numbers.argmin()) // 2)}. Fill it in, or drop the row."
        )
    nodes, notes = pd.Index(nodes, tupleize_cols=False).tolist(), columns.notes
    if source.dtype != target.dtype and not reading.bipartite and len(set(map(str, nodes))) < len(nodes):
        raise InputError(
            f"The column {source.name!r} holds {source.dtype} and {target.name!r} {target.dtype}, "
            "so one name would be two nodes. Give both columns one type, with astype."
        )
    if len(names) > 2 and not named_ends(names):
        notes = (f"The edges run from column {source.name!r} to {target.name!r}.", *notes)
    edges = EdgeList(nodes, numbers[0::2], numbers[1::2], notes=notes, locate=locate)
    if columns.weight is not None:
        weight = frame.iloc[:, columns.weight]
        plain = pd.api.types.is_numeric_dtype(weight) and weight.dtype.kind != "c"
        values = (
            weight.to_numpy(float, na_value=np.nan)
            if plain
            else as_weights(weight.to_numpy(object, na_value=None), locate)
        )
        edges = replace(edges, weight=values)
    if columns.layer is not None:
        layer, layers = pd.factorize(frame.iloc[:, columns.layer])
        if (layer < 0).any():
            raise refusals.no_layer(locate(int(layer.argmin())))
        distinct, merged = np.unique([str(name) for name in layers], return_inverse=True)
        edges = replace(edges, layer=merged[layer], layers=distinct.tolist())
    return checked(_origin(frame, columns), edges)


def _series(column: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        column = column.cast(pa.string())
    # Whole numbers with gaps stay whole.
    return column.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get if column.null_count else None)


def as_frame(table: Any, index: Sequence[Hashable] | None = None) -> Any:
    """An Arrow table, indexed by its first column or by what stands for that."""
    first, *others = table.column_names
    rows = _series(table[first]) if index is None else list(index)
    frame = pd.DataFrame({name: _series(table[name]) for name in others})
    return frame.set_index(pd.Index(rows, name=first, tupleize_cols=False))
