"""Which number each block gets."""

import numpy as np

from rd_connect.graph import Array


def by_size(labels: Array, side: Array) -> Array:
    """Each block's new number: rows before columns, largest first, then by first member."""
    sizes = np.bincount(labels)
    first = np.empty(len(sizes), np.int64)
    first[labels[::-1]] = np.arange(len(labels))[::-1]
    number = np.empty(len(sizes), np.int64)
    number[np.lexsort((first, -sizes, side[first]))] = np.arange(len(sizes))
    return number
