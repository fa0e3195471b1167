"""NumPy and SciPy arrays as sources. A sparse one is never made dense."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, option
from rd_connect.base.kernels import kernel
from rd_connect.base.options import Reading
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.graphs.sources.refusals import not_an_entry

Names = Sequence[Hashable]


def is_array(source: object) -> bool:
    return isinstance(source, np.ndarray) or bool(sp.issparse(source))


def _compressed(array: Any) -> Any:
    """A CSR array without repeated or zero entries. It may share the caller's memory."""
    if array.ndim != 2:
        raise InputError(f"The array has {array.ndim} dimensions. Give one with rows and columns.")
    if not sp.issparse(array):
        if np.ma.isMaskedArray(array):
            array = np.ma.filled(array.astype(float), np.nan)
        array = np.asarray(array)
        if array.dtype.kind not in "biufc":
            for (row, column), value in np.ndenumerate(array):
                if value is not None and not isinstance(value, int | float | np.number | np.bool_):
                    raise not_an_entry(f"row {row}, column {column}", value if array.dtype == object else str(value))
            array = array.astype(float)
        return _real(sp.csr_array(array.astype(np.float32) if array.dtype == np.float16 else array))
    if array.dtype.kind in "iu" and array.dtype.itemsize < 8 and not getattr(array, "has_canonical_format", True):
        array = sp.coo_array(array)  # Repeated entries would be added in their own type, and overflow.
        array = sp.coo_array((array.data.astype(np.int64), (array.row, array.col)), array.shape)
    matrix = _real(sp.csr_array(array))
    if not matrix.has_canonical_format or not matrix.data.all():
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return matrix


def _real(matrix: Any) -> Any:
    if matrix.dtype.kind == "c":
        raise InputError("The array holds complex numbers. Give their real parts or their magnitudes.")
    return matrix


def _rows(matrix: Any) -> Array:
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


@kernel
def _mirrors(start: Array, column: Array, cursor: Array, upper: Array, lower: Array) -> int:
    """List the entries on and above the diagonal, and their mirror images.

    Returns how many there are, or -1 - e for an entry e that has no mirror image.
    """
    count = 0
    for row in range(len(cursor)):
        for entry in range(cursor[row], start[row + 1]):
            other = column[entry]
            if other < row:
                return -1 - entry
            mirror = entry if other == row else cursor[other]
            if mirror == start[other + 1] or column[mirror] > row:
                return -1 - entry
            if column[mirror] < row:
                return -1 - mirror
            cursor[other] += 1
            upper[count], lower[count] = entry, mirror
            count += 1
    return count


def _upper_half(matrix: Any, nodes: Names, weighted: bool) -> Array:
    """The entries on and above the diagonal of a matrix that must be symmetric."""
    start, value = matrix.indptr.astype(np.int64), matrix.data
    upper, lower = np.empty((2, matrix.nnz // 2 + len(start)), np.int64)
    count = _mirrors(start, matrix.indices.astype(np.int32, copy=False), start[:-1].copy(), upper, lower)
    odd = -1 - count
    if count >= 0:
        upper, lower = upper[:count], lower[:count]
        if weighted:
            rounding = 0 if value.dtype.kind != "f" else 1e-6 if value.dtype == np.float32 else 1e-9
            differs = ~np.isclose(value[upper], value[lower], rtol=rounding, atol=0, equal_nan=True)
        elif value.dtype.kind == "f" and (gaps := np.isnan(value)).any():
            differs = gaps[upper] != gaps[lower]
        else:
            return upper
        if not differs.any():
            return upper
        odd = upper[differs.argmax()]
    row, column = int(np.searchsorted(start, odd, side="right")) - 1, int(matrix.indices[odd])
    raise InputError(
        f"The array is not symmetric: row {nodes[row]!r}, "
        f"column {nodes[column]!r} holds {matrix[row, column]}, and its "
        f"mirror image holds {matrix[column, row]}. Read it with {option('directed')}, or make it symmetric."
    )


def read_array(
    array: Any, reading: Reading, row_names: Names | None = None, column_names: Names | None = None
) -> EdgeList:
    """An adjacency matrix, or with `reading.bipartite` a matrix of rows against columns."""
    if reading.layer is not None:
        raise OptionError(f"An array has no layers. Leave out {option('layer', ...)}, or give a list of edges.")
    if reading.weight not in (None, True):
        raise OptionError(f"An array has no weight called {reading.weight!r}. Use its entries with weight=True.")
    if reading.default_weight is not None:
        raise OptionError(
            f"In an array NaN is an unobserved pair. Fill it in, or leave out {option('default_weight', ...)}."
        )
    matrix = _compressed(array)
    (height, width), source, target, value = matrix.shape, _rows(matrix), matrix.indices, matrix.data
    nodes: Names = range(height) if row_names is None else row_names
    side = None
    if reading.bipartite:
        if not height or not width:
            raise InputError("The matrix is empty. Give one with at least one row and one column.")
        nodes = range(height + width) if column_names is None else [*nodes, *column_names]
        target, side = target + height, np.repeat(np.array([0, 1], np.uint8), (height, width))
    elif height != width:
        raise InputError(
            f"The array has {height:,} rows and {width:,} columns, so it is no adjacency matrix. For rows against "
            "columns use decompose_matrix (--matrix); for a list of edges use a DataFrame."
        )

    def place(row: int, column: int) -> str:
        across = column - height if reading.bipartite and column_names is None else nodes[column]
        return f"row {nodes[row]!r}, column {across!r}"

    if value.dtype.kind == "f" and np.isinf(value).any():
        first = int(np.isinf(value).argmax())
        raise InputError(
            f"The entry at {place(source[first], target[first])} is {value[first]}. No model takes it: "
            "give a finite number, or NaN to leave the pair out."
        )
    if not reading.bipartite and not reading.directed:
        upper = _upper_half(matrix, nodes, reading.weight is not None)
        source, target, value = source.take(upper), target.take(upper), value.take(upper)
    unobserved = None
    if value.dtype.kind == "f" and (gaps := np.isnan(value)).any():
        unobserved = np.column_stack([source[gaps], target[gaps]])
        source, target, value = source[~gaps], target[~gaps], value[~gaps]
    notes: tuple[str, ...] = ()
    if reading.weight is None and (value != 1).any():
        if reading.parallel == "count":
            raise OptionError("An array has no parallel edges. For counts use weight=True with model='poisson'.")
        notes = (f"Every entry but zero was read as one link. Use the values with {option('weight')}.",)
    return EdgeList(
        nodes,
        source,
        target,
        weight=None if reading.weight is None else value.astype(float),
        side=side,
        unobserved=unobserved,
        notes=notes,
        locate=lambda row: place(source[row], target[row]),
    )
