"""The linked pairs of a graph, each seen from both ends."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array, restored
from rd_connect.explain.modularity import Linked
from rd_connect.explain.shuffling import shuffled
from rd_connect.graphs.graph import Graph


class Entries(NamedTuple):
    """Entries `start[i]:start[i + 1]` belong to node i."""

    start: Array
    neighbor: Array
    sort: Array
    #: For each sort, the one that the other end sees.
    opposite: Array
    degree: Array  # (n, sorts)
    #: How many entries each sort has, or 1 for none.
    total: Array
    side: Array

    @classmethod
    def of(cls, graph: Graph, order: Array) -> "Entries":
        """With the graph's node `order[i]` renamed i."""
        rank, side = restored(np.arange(graph.n, dtype=np.int32), order), graph.sides[order]
        arcs = sp.csr_array((np.ones(graph.edges, np.uint8), (rank[graph.source], rank[graph.target])), (graph.n,) * 2)
        both = sp.csr_array(arcs + 2 * arcs.T)
        both.sort_indices()
        node = np.repeat(np.arange(graph.n), np.diff(both.indptr))
        sort = both.data - 1 if graph.directed else side[node]
        opposite = [1, 0, 2] if graph.directed else [0] if graph.side is None else [1, 0]
        degree = np.bincount(node * len(opposite) + sort, minlength=graph.n * len(opposite)).reshape(graph.n, -1)
        lists = both.indptr.astype(np.int64), both.indices.astype(np.int32), sort.astype(np.uint8)
        return cls(*lists, np.array(opposite), degree.astype(float), np.maximum(degree.sum(axis=0), 1.0), side)

    @classmethod
    def of_shuffled(cls, graph: Graph, order: Array, seed: int) -> "Entries":
        """With the same degrees, and nothing else."""
        rank, sides = restored(np.arange(graph.n), order), graph.sides[order].astype(np.int64)
        linked = Linked.of(graph.n, rank[graph.source], rank[graph.target], np.ones(graph.edges), graph.directed)
        other = shuffled(linked, np.zeros(graph.n, np.int64), sides, np.random.default_rng(seed))
        return cls.of(replace(graph, source=order[other.source], target=order[other.target]), order)

    @property
    def n(self) -> int:
        return len(self.side)

    def matrix(self, values: Array) -> Any:
        """A SciPy array with a value for each entry."""
        return sp.csr_array((values, self.neighbor, self.start), (self.n, self.n))

    def reverses(self) -> Array:
        """For each entry, the other one of its pair."""
        return np.asarray(self.matrix(np.arange(len(self.neighbor), dtype=np.int64)).tocsc().data)

    def branching(self) -> Array:
        """From each sort by which a path may reach a node: the mean number of ways to reach a next one, by sort."""
        onward = np.einsum("it,iu->tu", self.degree, self.degree) / self.total[:, None]
        return np.asarray(onward - np.diag(self.degree.any(axis=0)))[:, self.opposite]

    def growth(self) -> float:
        """By how much the paths multiply with each step. Where they die out, it is taken to be just above 1."""
        return max(float(np.abs(np.linalg.eigvals(self.branching())).max()), 1.01)
