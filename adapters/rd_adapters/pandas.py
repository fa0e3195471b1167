"""pandas DataFrames: a list of edges, or a labelled matrix."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from rd_adapters.columns import choose_columns
from rd_connect.arrays import read_array
from rd_connect.edges import EdgeList, as_weights, no_layer
from rd_connect.errors import InputError
from rd_connect.options import Reading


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


def read_edges(frame: Any, reading: Reading) -> EdgeList:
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
    names = frame.columns.tolist()
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    columns = choose_columns(names, numeric, reading, "The DataFrame", headed=names != list(range(len(names))))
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
    edges = EdgeList(
        pd.Index(nodes, tupleize_cols=False).tolist(), numbers[0::2], numbers[1::2], notes=columns.notes, locate=locate
    )
    if columns.weight is not None:
        weight = frame.iloc[:, columns.weight]
        plain = numeric[columns.weight] and weight.dtype.kind != "c"
        values = (
            weight.to_numpy(float, na_value=np.nan)
            if plain
            else as_weights(weight.to_numpy(object, na_value=None), locate)
        )
        edges = replace(edges, weight=values)
    if columns.layer is not None:
        layer, layers = pd.factorize(frame.iloc[:, columns.layer])
        if (layer < 0).any():
            raise no_layer(locate(int(layer.argmin())))
        distinct, merged = np.unique([str(name) for name in layers], return_inverse=True)
        edges = replace(edges, layer=merged[layer], layers=distinct.tolist())
    return edges
