"""The paths between two nodes, whichever way their links run, but for a link between the two themselves."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed, subroutine
from rd_connect.base.workers import Workers
from rd_connect.predict.links.network import INWARD, OUTWARD, Neighbors, Network, Pairs

#: The search for a longer path gives up before it would look at more links.
_SEARCHED_LINKS = 1000
#: About the links that one pair makes the kernel visit.
_WORK_OF_A_PAIR = 200


class Paths(NamedTuple):
    """One entry for each pair."""

    #: The `way` from the source to the target, or 0.
    way: Array
    #: The shared neighbours, and the sum of 1 / degree over them, which is known as resource allocation.
    shared: Array
    allocation: Array
    #: That sum again, over the neighbours w with source > w > target, source < w < target, and so on.
    onward: Array
    backward: Array
    common_source: Array
    common_target: Array
    #: The paths of three steps that avoid hubs; the sum of 1 / (their middle degrees' product); and that of its root.
    detours: Array
    detour_walk: Array
    detour_weight: Array
    #: `detour_weight` over the paths source > a < b > target: others who link as the source does link to the target.
    alike_weight: Array
    #: The steps of the shortest path if `reached`, and otherwise as many as were ruled out.
    steps: Array
    reached: Array
    #: If no path exists, the nodes of the part that the search went all through; otherwise 0.
    island: Array


class _Scratch(NamedTuple):
    """One entry for each node. All but the queues are zero between uses."""

    way: Array
    #: Columns as `detours`, `detour_walk`, `detour_weight` and `alike_weight`, for two steps from the source.
    two_steps: Array
    #: 1 or 2, for the end whose search has come here.
    searched: Array
    queues: Array


@inlined
def _degree(neighbors: Neighbors, node: int) -> int:
    return neighbors.start[node + 1] - neighbors.start[node]


@subroutine
def _spread(neighbors: Neighbors, anchor: int, scratch: _Scratch, marking: bool) -> None:
    """Mark what lies one and two steps from the anchor, or wipe those marks."""
    for first in range(neighbors.start[anchor], neighbors.start[anchor + 1]):
        middle, way = neighbors.node[first], neighbors.way[first]
        scratch.way[middle] = way if marking else 0
        if middle < neighbors.hubs:
            continue
        degree = _degree(neighbors, middle)
        share, root = 1 / degree, 1 / np.sqrt(degree)
        for second in range(neighbors.start[middle], neighbors.start[middle + 1]):
            node = neighbors.node[second]
            if not marking:
                for column in range(scratch.two_steps.shape[1]):
                    scratch.two_steps[node, column] = 0
                continue
            scratch.two_steps[node, 0] += 1
            scratch.two_steps[node, 1] += share
            scratch.two_steps[node, 2] += root
            if way & OUTWARD and neighbors.way[second] & INWARD:
                scratch.two_steps[node, 3] += root


@subroutine
def _count_short(neighbors: Neighbors, anchor: int, other: int, scratch: _Scratch, found: Paths, pair: int) -> None:
    direct, own_degree = scratch.way[other], _degree(neighbors, other)
    found.way[pair] = direct
    # Two steps that lead through the other end use the pair's own link, and are taken off again.
    through = 1.0 if direct and other >= neighbors.hubs else 0.0
    own_share, own_root = through / max(own_degree, 1), through / np.sqrt(max(own_degree, 1))
    for entry in range(neighbors.start[other], neighbors.start[other + 1]):
        node, way = neighbors.node[entry], neighbors.way[entry]
        if node == anchor:
            continue
        degree, first = _degree(neighbors, node), scratch.way[node]
        if first:
            found.shared[pair] += 1
            found.allocation[pair] += 1 / degree
            found.onward[pair] += 1 / degree if first & OUTWARD and way & INWARD else 0
            found.backward[pair] += 1 / degree if first & INWARD and way & OUTWARD else 0
            found.common_source[pair] += 1 / degree if first & INWARD and way & INWARD else 0
            found.common_target[pair] += 1 / degree if first & OUTWARD and way & OUTWARD else 0
        if node >= neighbors.hubs and scratch.two_steps[node, 0] > through:
            root = 1 / np.sqrt(degree)
            found.detours[pair] += scratch.two_steps[node, 0] - through
            found.detour_walk[pair] += (scratch.two_steps[node, 1] - own_share) / degree
            found.detour_weight[pair] += (scratch.two_steps[node, 2] - own_root) * root
            if way & INWARD:
                found.alike_weight[pair] += (scratch.two_steps[node, 3] - (own_root if direct & OUTWARD else 0)) * root


@subroutine
def _search(neighbors: Neighbors, anchor: int, other: int, scratch: _Scratch, found: Paths, pair: int) -> None:
    """Breadth first from both ends, always a whole step further on the side where that is cheaper."""
    queues, searched = scratch.queues, scratch.searched
    queues[0, 0], queues[1, 0] = anchor, other
    searched[anchor], searched[other] = 1, 2
    own_link = 1 if found.way[pair] else 0
    # The side to advance, and the one that waits: its queue, where its last step begins and ends, and its cost.
    side, begin, end, cost = signed(0), signed(0), signed(1), _degree(neighbors, anchor) - own_link
    waiting = signed(1), signed(0), signed(1), _degree(neighbors, other) - own_link
    spent = 0
    while not found.reached[pair]:
        if waiting[3] < cost:
            (side, begin, end, cost), waiting = waiting, (side, begin, end, cost)
        spent += cost
        if cost == 0:
            found.island[pair] = end
        if cost == 0 or spent > _SEARCHED_LINKS:
            break
        found.steps[pair] += 1
        step_end, cost = end, 0
        for place in range(begin, step_end):
            here = queues[side, place]
            for entry in range(neighbors.start[here], neighbors.start[here + 1]):
                node = neighbors.node[entry]
                if not searched[node]:
                    searched[node], queues[side, end] = side + 1, node
                    end += 1
                    cost += _degree(neighbors, node)
                elif searched[node] != side + 1 and (place > 0 or node != queues[1 - side, 0]):
                    found.reached[pair] = 1
        begin = step_end
    for place in range(end):
        searched[queues[side, place]] = 0
    for place in range(waiting[2]):
        searched[queues[1 - side, place]] = 0


@kernel
def _trace(neighbors: Neighbors, anchors: Array, others: Array, scratch: _Scratch, found: Paths) -> None:
    """Pairs with one anchor stand together."""
    for pair in range(len(anchors)):
        anchor, other = anchors[pair], others[pair]
        if pair == 0 or anchors[pair - 1] != anchor:
            _spread(neighbors, anchor, scratch, pair >= 0)
        _count_short(neighbors, anchor, other, scratch, found, pair)
        if found.shared[pair] or found.detours[pair]:
            found.steps[pair], found.reached[pair] = 2 if found.shared[pair] else 3, 1
        else:
            _search(neighbors, anchor, other, scratch, found, pair)
        if pair == len(anchors) - 1 or anchors[pair + 1] != anchor:
            _spread(neighbors, anchor, scratch, pair < 0)


def paths_between(network: Network, pairs: Pairs, workers: Workers) -> Paths:
    order = np.argsort(pairs.source, kind="stable")
    anchors, others = pairs.source[order].astype(np.int64), pairs.target[order].astype(np.int64)
    table, neighbors, n = np.zeros((len(Paths._fields), pairs.size)), network.neighbors, network.n

    def trace(share: slice) -> None:
        queues = np.empty((2, _SEARCHED_LINKS + 2), np.int64)
        scratch = _Scratch(np.zeros(n, np.uint8), np.zeros((n, 4)), np.zeros(n, np.uint8), queues)
        _trace(neighbors, anchors[share], others[share], scratch, Paths(*table[:, share]))

    workers.map(trace, workers.shares(network.degree[others] + _WORK_OF_A_PAIR))
    found = np.empty_like(table)
    found[:, order] = table
    return Paths(*found)
