"""The order of the nodes, kept apart from labels.csv so that people may sort that file."""

import base64
import zlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rd_connect.base.arrays import Array

#: A spreadsheet holds no more rows, and the order of more would swell model.json.
_MOST_ROWS = 1 << 20


def _by_name(names: Any, sides: Array, membership: Array) -> Array:
    keys = pa.table({"side": sides, "length": pc.binary_length(names), "name": names, "block": membership})
    return np.asarray(pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]), np.int64)


def packed_order(names: Any, sides: Array, membership: Array) -> str | None:
    """The steps from row to row when they are taken by name. For numbered nodes that packs to almost nothing."""
    if len(names) > _MOST_ROWS:
        return None
    steps = np.diff(_by_name(names, sides, membership), prepend=0).astype("<i4")
    return base64.b64encode(zlib.compress(steps.tobytes(), 1)).decode()


def rows_as_written(packed: str, names: Any, sides: Array, membership: Array) -> Array:
    """Where each row that was written stands now. If rows were edited too, the checksum will show it."""
    steps = np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(packed), 4 * _MOST_ROWS), "<i4")
    if len(steps) != len(names):
        return np.arange(len(names))
    return _by_name(names, sides, membership)[np.argsort(np.cumsum(steps))]
