"""The one array type, and small operations on labels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def consecutive(labels: Array, dtype: type[np.integer] = np.int32) -> Array:
    """Labels renumbered to 0..k-1, in their order."""
    return np.asarray((np.cumsum(np.bincount(labels) > 0, dtype=dtype) - dtype(1)).take(labels))


def of_each(values: Array, labels: Array) -> Array:
    """For each label, the value that its members share."""
    shared = np.zeros(int(labels.max()) + 1, values.dtype)
    shared[labels] = values
    return shared


def restored(values: Array, order: Array) -> Array:
    """Values that were listed in `order`, back in the graph's own order."""
    back = np.empty_like(values)
    back[order] = values
    return back
