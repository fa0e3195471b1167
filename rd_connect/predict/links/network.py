"""A graph's linked pairs, in an order that the graph alone decides."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array, restored
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import pair_keys
from rd_connect.models.observations import Treatment, observe
from rd_connect.partitions.adjacency import canonical_order

#: The bits of `Neighbors.way`.
OUTWARD, INWARD = 1, 2
#: A node with more neighbours is a hub; and so are as many of the next as it takes to leave only so many paths of
#: two steps through the others, in all or for each link.
HUB_DEGREE, _MOST_PATHS, _MOST_PATHS_FOR_A_LINK = 1000, 100_000_000, 200


class Pairs(NamedTuple):
    source: Array
    target: Array
    linked: Array

    @property
    def size(self) -> int:
        return len(self.source)

    def take(self, chosen: Array | slice) -> "Pairs":
        return Pairs(self.source[chosen], self.target[chosen], self.linked[chosen])


class Neighbors(NamedTuple):
    """Entries `start[i]:start[i + 1]` are the nodes linked with node i either way, those with most links first."""

    start: Array
    node: Array
    way: Array
    hubs: int


def distinct_values(values: Array) -> Array:
    """Like `np.unique`, whose hashing is far slower than a sort on millions of keys."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-1) != 0]


def places_in(ordered: Array, wanted: Array) -> Array:
    """Where each wanted value stands among the ordered ones, or -1."""
    if not len(ordered):
        return np.full(len(wanted), -1)
    order, place = np.argsort(wanted), np.empty(len(wanted), np.int64)  # Searches in order stay in the cache.
    place[order] = np.searchsorted(ordered, wanted[order]).clip(max=len(ordered) - 1)
    return np.where(ordered[place] == wanted, place, -1)


def joint_labels(first: Array, second: Array) -> Array:
    """Labels from 0 up, which are equal just where both of these are."""
    both = first * (int(second.max()) + 1) + second
    return (np.cumsum(np.bincount(both) > 0) - 1).astype(np.int32)[both]


def _hubs(keys: Array, n: int) -> int:
    degree = np.bincount(np.concatenate(np.divmod(keys, n)), minlength=n)
    paths = np.cumsum(degree[::-1].astype(float) ** 2)
    affordable = int(np.searchsorted(paths, max(_MOST_PATHS, _MOST_PATHS_FOR_A_LINK * len(keys)), "right"))
    return max(n - affordable, int(np.count_nonzero(degree > HUB_DEGREE)))


@dataclass(frozen=True, eq=False)
class Network:
    #: Node i is the graph's node `order[i]`. Degrees fall along it.
    order: Array
    directed: bool
    kind: Array
    #: The `pair_keys` of the linked pairs and of the unobserved ones, ascending.
    keys: Array
    unobserved: Array
    #: So many nodes, the first, are hubs. Paths of three steps through them say little and cost much.
    hubs: int

    @classmethod
    def of(cls, graph: Graph) -> "Network":
        order = canonical_order(observe(graph, Treatment()))
        rank = restored(np.arange(graph.n), order)

        def keys(source: Array, target: Array) -> Array:
            return distinct_values(pair_keys(rank[source], rank[target], graph.directed, graph.n))

        kind = graph.strata[order].astype(np.int64)
        unobserved = np.empty(0, np.int64) if graph.unobserved is None else keys(*graph.unobserved.T)
        linked = keys(graph.source, graph.target)
        return cls(order, graph.directed, kind, linked, unobserved, _hubs(linked, graph.n))

    @property
    def n(self) -> int:
        return len(self.order)

    @cached_property
    def rank(self) -> Array:
        """The number here of each of the graph's nodes."""
        return restored(np.arange(self.n), self.order)

    def keys_of(self, source: Array, target: Array) -> Array:
        return pair_keys(source, target, self.directed, self.n)

    def link_numbers(self, source: Array, target: Array) -> Array:
        """Each pair's place among `links`, or -1."""
        return places_in(self.keys, self.keys_of(source, target))

    def _turned(self, source: Array, target: Array) -> tuple[Array, Array]:
        """Undirected pairs all stand one way, the lower kind first and then the busier node."""
        if self.directed:
            return source, target
        turned = self.kind[source] * self.n + source > self.kind[target] * self.n + target
        return np.where(turned, target, source), np.where(turned, source, target)

    def pairs(self, source: Array, target: Array) -> Pairs:
        return Pairs(*self._turned(source, target), self.link_numbers(source, target) >= 0)

    @cached_property
    def links(self) -> Pairs:
        return Pairs(*self._turned(*np.divmod(self.keys, self.n)), np.ones(len(self.keys), bool))

    @cached_property
    def arcs(self) -> tuple[Array, Array]:
        """The sources and the targets of the links. An undirected link runs both ways."""
        source, target, _ = self.links
        return (source, target) if self.directed else (np.r_[source, target], np.r_[target, source])

    @cached_property
    def neighbors(self) -> Neighbors:
        source, target = self.arcs
        outward = sp.csr_array((np.ones(len(source), np.uint8), (source, target)), (self.n, self.n))
        ways = sp.csr_array(OUTWARD * outward + INWARD * outward.T)
        ways.sort_indices()
        lists = ways.indptr.astype(np.int64), ways.indices.astype(np.int32), ways.data.astype(np.uint8)
        return Neighbors(*lists, self.hubs)

    @cached_property
    def degree(self) -> Array:
        """The number of each node's neighbours."""
        return np.diff(self.neighbors.start)

    @cached_property
    def kind_sizes(self) -> Array:
        return np.bincount(self.kind)

    @cached_property
    def kind_links(self) -> Array:
        """The arcs from each kind to each kind."""
        source, target = self.arcs
        kinds = len(self.kind_sizes)
        return np.bincount(self.kind[source] * kinds + self.kind[target], minlength=kinds**2).reshape(kinds, kinds)

    def may_link(self, source: Array, target: Array) -> Array:
        """Whether these are two nodes, of kinds that are ever linked this way round."""
        return (source != target) & (self.between_kinds(self.kind_links, source, target) > 0)

    @cached_property
    def kind_pairs(self) -> Array:
        """The ordered pairs of nodes from each kind to each kind."""
        return np.outer(self.kind_sizes, self.kind_sizes) - np.diag(self.kind_sizes)

    def between_kinds(self, table: Array, source: Array, target: Array) -> Array:
        return table[self.kind[source], self.kind[target]]

    def without(self, hidden: Array) -> "Network":
        """`hidden` marks links, or lists their places."""
        return replace(self, keys=np.delete(self.keys, hidden))
