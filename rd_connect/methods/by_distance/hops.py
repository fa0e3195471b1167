"""Hop distances from a few reference nodes to all nodes."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel
from rd_connect.base.workers import Workers
from rd_connect.partitions.adjacency import Links

UNREACHED = 2**16 - 1
#: Searches that run together, one in each bit of a word.
_LANES = 64


@kernel
def _advance(
    links: Links, frontier: Array, fresh: Array, seen: Array, arriving: Array, depth: int, hops: Array, reached: Array
) -> int:
    """Take up to 64 breadth-first searches one step on. Returns how many nodes it put into `reached`.

    `fresh` has, for each node of the frontier, a bit for each search that has just got there.
    """
    count = 0
    for node in frontier:
        lanes = fresh[node]
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            neighbor = links.neighbor[entry]
            new = lanes & ~seen[neighbor]
            reached[count] = neighbor
            count += (new != 0) & (arriving[neighbor] == 0)
            arriving[neighbor] |= new
    for node in reached[:count]:
        fresh[node], arriving[node] = arriving[node], 0
        seen[node] |= fresh[node]
        for lane in range(hops.shape[1]):
            hops[node, lane] = depth if (fresh[node] >> np.uint64(lane)) & np.uint64(1) else hops[node, lane]
    return count


def hop_distances(links: Links, references: Array, workers: Workers) -> Array:
    """Shape (n, references), UNREACHED where there is no path. Links are followed both ways."""
    n = len(links.side)
    hops = np.empty((n, len(references)), np.uint16)

    def search(first: int) -> None:
        frontier = references[first : first + _LANES].astype(np.uint32)
        lanes, depth = np.arange(len(frontier)), 0
        own, (fresh, arriving) = np.full((n, len(lanes)), UNREACHED, np.uint16), np.zeros((2, n), np.uint64)
        own[frontier, lanes], fresh[frontier] = 0, np.uint64(1) << lanes.astype(np.uint64)
        seen, reached = fresh.copy(), np.empty(n + 1, np.uint32)
        while len(frontier):
            depth = min(depth + 1, UNREACHED - 2)
            frontier = reached[: _advance(links, frontier, fresh, seen, arriving, depth, own, reached)].copy()
        hops[:, first : first + _LANES] = own

    workers.map(search, range(0, len(references), _LANES))
    return hops
