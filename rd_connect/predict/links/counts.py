"""Counting the links between groups of nodes, always without the link of the pair that asks."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.links.network import Network, Pairs, places_in


class Counts:
    """The arcs from each group of one labelling to each group of another. A group may be a single node."""

    def __init__(self, network: Network, of_source: Array, of_target: Array) -> None:
        self._directed, self._of_source, self._of_target = network.directed, of_source, of_target
        self._width = int(of_target.max()) + 1
        keys, cells = self._keys(*network.arcs), (int(of_source.max()) + 1) * self._width
        self._linked_cells: Array | None = None
        if cells <= len(keys):  # A table of all cells is then no larger than the graph, and quicker.
            self._counts = np.bincount(keys, minlength=cells)
        else:
            # Narrow keys sort twice as fast.
            narrow = keys.astype(np.uint32) if cells <= np.iinfo(np.uint32).max else keys
            linked_cells, counts = np.unique(narrow, return_counts=True)
            self._linked_cells = linked_cells.astype(np.int64)
            self._counts = np.r_[counts, 0].astype(np.int32)

    def _keys(self, source: Array, target: Array) -> Array:
        return self._of_source[source] * np.int64(self._width) + self._of_target[target]

    def others(self, pairs: Pairs) -> Array:
        """The arcs from the group of each pair's source to that of its target, but for the pair's own."""
        keys = self._keys(pairs.source, pairs.target)
        found = self._counts[keys if self._linked_cells is None else places_in(self._linked_cells, keys)].astype(float)
        found[pairs.linked] -= 1
        if not self._directed:
            found[pairs.linked & (keys == self._keys(pairs.target, pairs.source))] -= 1
        return found

    def cells(self) -> tuple[Array, Array, Array]:
        """The source group, the target group and the arcs of each cell that has any, in order."""
        used = np.flatnonzero(self._counts)
        keys = used if self._linked_cells is None else self._linked_cells[used]
        return keys // self._width, keys % self._width, self._counts[used]


class EndCounts:
    """The arcs between each end's `own` group and the `other` end's group, for both ends of a pair."""

    def __init__(self, network: Network, own: Array, other: Array) -> None:
        self._sent = Counts(network, own, other)
        self._received = Counts(network, other, own) if network.directed else None

    def others(self, pairs: Pairs) -> tuple[Array, Array]:
        """Those that the source's group sends and those that the target's receives, but for the pair's own."""
        if self._received is None:
            return self._sent.others(pairs), self._sent.others(Pairs(pairs.target, pairs.source, pairs.linked))
        return self._sent.others(pairs), self._received.others(pairs)
