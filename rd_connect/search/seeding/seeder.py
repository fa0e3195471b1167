"""A fast first guess at the clusters within each group, by moves at fixed prices.

From single nodes the exact code is stuck, since its own terms for sizes and counts favour staying so. Here an
inside link and a cluster each have a fixed price. Nodes move, then pieces of clusters, then whole clusters, on ever
smaller graphs. Direction, layers and amounts are ignored.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, consecutive, of_each, restored
from rd_connect.base.radix import numbered_keys, sorting_order
from rd_connect.base.workers import Workers, even_shares
from rd_connect.models.code import LINKS
from rd_connect.models.tables import tables
from rd_connect.partitions.nested.code import TOLL
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.search.seeding.fixed_prices import (
    COST,
    ENDS,
    INSIDE,
    NODES,
    Pieces,
    Prices,
    Room,
    contracted,
    kept_within,
    move_pieces,
)

#: Parts are used if there are at most this many for each piece.
_SHRINKS = 0.9
#: The first links between clusters cost next to nothing, so they are priced as if this share lay there already.
_LEAST_OUTSIDE = 0.1
#: Nats on the price of a cluster, for coarser ones. The first, taken off, gives finer ones.
_SURCHARGES = 3.0 * 2.0 ** np.arange(10)
#: The link ends that repay a share of the groups, and the most shares. Their number does not depend on the threads.
_SHARE, _MOST_SHARES = 100_000, 8


class Care(NamedTuple):
    #: The most passes before a graph is made smaller, and after.
    passes_down: int
    passes_up: int
    #: With more clusters than this for each piece, the graph is not made smaller again.
    stalled: float


#: `HASTY` will do for pieces that an exact sweep moves next.
FULL, HASTY = Care(3, 12, 0.998), Care(2, 1, 0.9)


def _nodes_of(problem: NestedProblem) -> Pieces:
    links = np.empty(0) if problem.scheme.code.simple else problem.links.value[:, LINKS].copy()
    totals = np.zeros((problem.n, COST + 1))
    totals[:, NODES], totals[:, ENDS] = 1, problem.degree  # A single node costs nothing.
    return Pieces(problem.links.start, problem.links.neighbor, links, totals, np.zeros(problem.n, np.int32))


def _totals_by_group(nodes: Pieces) -> tuple[Array, Array, Array]:
    """The nodes, the link ends and the inside links of each group."""
    links = np.diff(np.r_[0, np.cumsum(nodes.links)][nodes.start] if len(nodes.links) else nodes.start)
    return (
        np.bincount(nodes.group),
        np.bincount(nodes.group, nodes.totals[:, ENDS]),
        np.bincount(nodes.group, links) / 2,
    )


class _Clustering(NamedTuple):
    labels: Array
    totals: Array  # (clusters, 4)

    @classmethod
    def singles(cls, pieces: Pieces) -> "_Clustering":
        return cls(np.arange(len(pieces.group), dtype=np.int32), pieces.totals)


class Seeder:
    """Finds clusters within the groups of its nodes."""

    def __init__(self, nodes: Pieces, workers: Workers, care: Care = FULL, whole: Pieces | None = None) -> None:
        """Prices are those of `whole`, if the nodes have only some of its links."""
        self._nodes, self._care, self._whole = nodes, care, _totals_by_group(whole or nodes)
        self._workers = workers
        #: Whether hardly a node moved in the last sweep, so that another round would find little.
        self.is_at_rest = False

    @classmethod
    def of(cls, problem: NestedProblem) -> "Seeder":
        """With all nodes in one group."""
        return cls(_nodes_of(problem), problem.workers)

    def clusters(self, start: Array | None = None) -> Array:
        """Each node's cluster, from single nodes or from earlier clusters."""
        if start is None:
            return self._improved(self._nodes, _Clustering.singles(self._nodes), refine=False).labels
        first = _Clustering(start.astype(np.int32), contracted(self._nodes, start.astype(np.int32)).totals)
        return self._improved(self._nodes, first, refine=True).labels

    def has_grip(self, labels: Array) -> bool:
        """In a very dense graph one link is too common to join two nodes, and those left alone hold most links."""
        ends = self._nodes.totals[:, ENDS]
        return bool(ends[np.bincount(labels).take(labels) == 1].sum() <= 0.8 * ends.sum())

    def fine_clusters(self) -> Array:
        """Smaller ones than `clusters` gives."""
        passes = self._care.passes_down
        fine = self._moved(self._nodes, _Clustering.singles(self._nodes), 0.0, passes).labels
        pieces = contracted(self._nodes, fine)
        return self._moved(pieces, _Clustering.singles(pieces), -_SURCHARGES[0], passes).labels.take(fine)

    def coarsenings(self, start: Array) -> Iterator[Array]:
        """Ever fewer clusters, down to two, as the price of one doubles. Each of `start` stays whole."""
        labels, pieces = start, contracted(self._nodes, start)
        for surcharge in _SURCHARGES:
            found = self._improved(pieces, _Clustering.singles(pieces), True, surcharge)
            if len(found.totals) == 1:
                return
            if len(found.totals) < len(found.labels):
                labels, pieces = found.labels.take(labels), contracted(pieces, found.labels)
                yield labels

    def _prices(self, totals: Array, group: Array, surcharge: float) -> Prices:
        """The slopes of the terms that a group shares, at these clusters. `group` has one for each."""
        nodes, ends, links = self._whole
        # Priced as if clusters had three nodes and two links at least, or nothing would ever start.
        count = np.bincount(group, minlength=len(nodes)).clip(1, np.maximum(nodes / 3, 1))
        inside = np.bincount(group, totals[:, INSIDE], len(nodes))
        between = np.maximum(2 * (links - inside), _LEAST_OUTSIDE * 2 * links) + 1
        outside = np.maximum(ends - 2 * inside, _LEAST_OUTSIDE * ends) + 1
        inside = np.maximum(inside, 2 * count)
        shared = np.minimum(inside, outside)
        link = np.log(between / outside**2) + np.where(inside < outside, 1, -2) * np.log1p(count / shared)
        cluster = np.log(nodes / count + 1e-9) + np.log1p(shared / count) - np.log(count) + TOLL
        return Prices(link, cluster + surcharge)

    def _moved(
        self, pieces: Pieces, start: _Clustering, surcharge: float, passes: int, fence: Array | None = None
    ) -> _Clustering:
        """With a `fence`, `start` must be single pieces."""
        labels, count = start.labels.copy(), len(start.totals)
        prices = self._prices(start.totals, of_each(pieces.group, labels), surcharge)
        if pieces is self._nodes and count == len(labels):  # No two nodes would be worth the loss of a cluster.
            prices = prices._replace(cluster=prices.cluster.clip(0))
        spare = min(count, len(labels) - count)
        totals = np.concatenate([start.totals, np.zeros((spare, COST + 1))])
        within = np.empty(0, np.int32) if fence is None else fence
        moves = move_pieces(tables(), pieces, prices, labels, totals, within, Room.of(pieces, totals, count), passes)
        self.is_at_rest = moves < 0.01 * len(labels)
        self._workers.spend(2 * len(pieces.neighbor) + 8 * (moves + len(labels)))
        return _Clustering(consecutive(labels), totals[totals[:, NODES] > 0])

    def _improved(self, pieces: Pieces, start: _Clustering, refine: bool, surcharge: float = 0.0) -> _Clustering:
        """Pieces move; then parts of the clusters do, on a smaller graph; then the pieces again."""
        found = self._moved(pieces, start, surcharge, self._care.passes_down)
        count, parts = len(found.labels), found.labels
        if len(found.totals) > self._care.stalled * count:
            return found
        if refine:
            finer = self._moved(pieces, _Clustering.singles(pieces), surcharge, 1, fence=found.labels)
            parts = finer.labels if len(finer.totals) <= _SHRINKS * count else parts
        coarse = found._replace(labels=of_each(found.labels, parts))
        coarse = self._improved(contracted(pieces, parts), coarse, refine, surcharge)
        return self._moved(pieces, coarse._replace(labels=coarse.labels.take(parts)), surcharge, self._care.passes_up)


def _lined_up(labels: Array) -> tuple[Array, Array, Array]:
    """The nodes by label, each one's place in that order, and where each label starts. That suits the cache."""
    order = sorting_order(labels.astype(np.int64))
    return order, restored(np.arange(len(order), dtype=np.int32), order), np.r_[0, np.cumsum(np.bincount(labels))]


def clusters_within(problem: NestedProblem, groups: Array, care: Care = FULL, start: Array | None = None) -> Array:
    """Each node's cluster within its group, from single nodes or from earlier clusters. Threads share the groups."""
    nodes, (order, rank, bounds) = _nodes_of(problem)._replace(group=groups.astype(np.int32)), _lined_up(groups)

    if start is not None:
        start = numbered_keys(start * np.int64(len(bounds)) + groups)[1]

    def seeded(share: slice) -> Array:
        own = kept_within(nodes, order, rank, bounds[share.start : share.stop + 1])
        members = order[bounds[share.start] : bounds[share.stop]]
        first = None if start is None else consecutive(start.take(members))
        return Seeder(own._replace(group=own.group - np.int32(share.start)), problem.workers, care).clusters(first)

    entries = len(nodes.neighbor)
    count = min(2 ** int(math.log2(max(entries // _SHARE, 1))), _MOST_SHARES)
    found = problem.workers.map(seeded, even_shares(np.bincount(groups, np.diff(nodes.start) + 1), count))
    offsets = np.cumsum([0, *(labels.max() + 1 for labels in found[:-1])], dtype=np.int32)
    return np.concatenate([labels + offset for labels, offset in zip(found, offsets, strict=True)]).take(rank)


def parts_of(problem: NestedProblem, clusters: Array) -> Array:
    """Each node's part of its cluster. Two groups may have become one, and then no single move parts them."""
    nodes, (order, rank, bounds) = _nodes_of(problem), _lined_up(clusters)
    return Seeder(kept_within(nodes, order, rank, bounds), problem.workers, whole=nodes).fine_clusters().take(rank)
