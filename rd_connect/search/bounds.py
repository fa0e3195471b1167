"""How many blocks a partition may have."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, option, plural
from rd_connect.base.options import BlockCount
from rd_connect.graphs.graph import Graph

#: Numbers that the totals of a partition may hold (1 GB).
MOST_TABLE_CELLS = 1 << 27


class Bounds(NamedTuple):
    """The fewest and the most blocks in each stratum, and last in all."""

    low: Array
    high: Array

    def admit(self, shape: Array) -> bool:
        return bool(((self.low <= shape) & (shape <= self.high)).all())


def mixed_if_needed(graph: Graph, k: BlockCount, k_max: BlockCount) -> Graph:
    """The graph without its kinds, and with a note, if these numbers of blocks cannot keep them apart."""
    strata = len(graph.stratum_sizes)
    if graph.kind is None or strata == (1 if graph.side is None else 2):
        return graph
    if isinstance(k, tuple) or isinstance(k_max, tuple):
        reason, remedy = "A number of blocks for each side takes no account of kinds", "give one number for both"
    elif min(k or strata, k_max or strata) < strata:
        reason, remedy = "There are more kinds of nodes than blocks", f"allow at least {strata} blocks"
    else:
        return graph
    note = f"{reason}, so blocks may mix kinds. To keep them apart, {remedy}."
    return replace(graph, kind=None, kinds=(), notes=(*graph.notes, note))


def _parts(count: BlockCount, graph: Graph) -> list[int | None]:
    if not isinstance(count, tuple):
        return [*[None] * len(graph.stratum_sizes), count]
    if graph.side is None:
        raise OptionError(f"Two numbers of blocks need two sides. Give one number, or add {option('bipartite')}.")
    return [*count, None]


def bounds_for(graph: Graph, k: BlockCount, k_max: BlockCount) -> Bounds:
    """For a graph that has been through `mixed_if_needed`."""
    high = np.append(graph.stratum_sizes, graph.n)
    low = np.minimum(high, 1)
    for index, (exact, most) in enumerate(zip(_parts(k, graph), _parts(k_max, graph), strict=True)):
        if exact is not None:
            if exact > high[index]:
                nodes = plural(int(high[index]), ("row", "column")[index] if isinstance(k, tuple) else "node")
                raise InputError(
                    f"k is {exact:,}, but the graph has only {nodes}. Choose a smaller k, or leave it out."
                )
            low[index] = high[index] = exact
        if most is not None:
            high[index] = min(high[index], most)
    if (low[:-1].sum() > high[-1] and k_max is None) or high[-1] < 2 <= np.count_nonzero(high[:-1]):
        raise OptionError("Each side of a two-mode graph needs a block. Allow at least 2.")
    low[-1], high[-1] = max(low[-1], low[:-1].sum()), min(high[-1], high[:-1].sum())
    if (low > high).any():
        raise OptionError(f"k is {k}, which is above k_max, {k_max}. Give only one of them.")
    return Bounds(low, high)


def require_tables(bounds: Bounds, channels: int) -> None:
    """A flat code holds a cell for each pair of blocks."""
    most = math.isqrt(MOST_TABLE_CELLS // (4 * channels))
    if bounds.low[-1] > most:
        raise InputError(
            f"The tables for {bounds.low[-1]:,} blocks would not fit in memory. Choose a k up to {most:,}."
        )
