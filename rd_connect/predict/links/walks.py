"""The nodes that short random walks from a node reach most often, found without following every walk."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel, signed, subroutine
from rd_connect.base.workers import Workers
from rd_connect.predict.links.network import Neighbors, Network

#: A walk leaves a node only towards its busiest neighbours: so many for each partner that is wanted, up to a limit.
_FAN_FOR_EACH, _WIDEST_FAN = 16, 200


class Nominees(NamedTuple):
    """Pairs that may be worth scoring. Strengths compare only within one set of nominees."""

    node: Array
    partner: Array
    strength: Array


class _Best(NamedTuple):
    """Rows that each keep the strongest of the nodes offered, as a heap. Strength 0 is an empty place."""

    node: Array
    strength: Array


class _Scratch(NamedTuple):
    arrivals: Array
    visited: Array
    #: True for the start of the walks and for its neighbours.
    known: Array
    #: The third step starts only from these nodes, where the second arrives most often.
    beam: _Best


@subroutine
def _offer(best: _Best, row: int, node: int, strength: float) -> None:
    place, width = signed(0), best.node.shape[1]
    while 2 * place + 1 < width:
        child = 2 * place + 1
        if child + 1 < width and best.strength[row, child + 1] < best.strength[row, child]:
            child += 1
        if best.strength[row, child] >= strength:
            break
        best.node[row, place], best.strength[row, place] = best.node[row, child], best.strength[row, child]
        place = child
    best.node[row, place], best.strength[row, place] = node, strength


@subroutine
def _step(neighbors: Neighbors, node: int, strength: float, fan: int, scratch: _Scratch, visited: int) -> int:
    """Share `strength` among the node's neighbours. Returns how many nodes have been visited now."""
    first, last = neighbors.start[node], neighbors.start[node + 1]
    share = strength / (last - first)
    for entry in range(first, min(last, first + fan)):
        reached = neighbors.node[entry]
        if scratch.arrivals[reached] == 0:
            scratch.visited[visited] = reached
            visited += 1
        scratch.arrivals[reached] += share
    return visited


@kernel
def _walk(
    neighbors: Neighbors, kind: Array, welcome: Array, starts: Array, scratch: _Scratch, two: _Best, three: _Best
) -> None:
    beam, width = scratch.beam, two.node.shape[1]
    fan = max(min(_FAN_FOR_EACH * width, _WIDEST_FAN), width)
    for row in range(len(starts)):
        start, visited = starts[row], signed(0)
        for entry in range(neighbors.start[start], neighbors.start[start + 1]):
            scratch.known[neighbors.node[entry]] = True
            visited = _step(neighbors, signed(neighbors.node[entry]), 1.0, fan, scratch, visited)
        scratch.known[start] = True
        for best, is_last in ((two, False), (three, True)):
            for place in range(visited):
                node = scratch.visited[place]
                strength, scratch.arrivals[node] = scratch.arrivals[node], 0
                if strength > best.strength[row, 0] and not scratch.known[node] and welcome[kind[start], kind[node]]:
                    _offer(best, row, node, strength)
                if not is_last and strength > beam.strength[0, 0] and node != start:
                    _offer(beam, signed(0), node, strength)
            visited = 0
            for place in range(beam.node.shape[1]):
                if beam.strength[0, place] > 0:
                    visited = _step(neighbors, beam.node[0, place], beam.strength[0, place], fan, scratch, visited)
                    beam.strength[0, place] = 0
        scratch.known[start] = False
        for entry in range(neighbors.start[start], neighbors.start[start + 1]):
            scratch.known[neighbors.node[entry]] = False


def _empty(rows: int, width: int) -> _Best:
    return _Best(np.zeros((rows, width), np.int64), np.zeros((rows, width)))


def walk_nominees(network: Network, nodes: Array, welcome: Array, width: int, workers: Workers) -> list[Nominees]:
    """Up to `width` partners for each node at two steps, and as many at three. `welcome` is by kind and kind."""
    n, neighbors, starts = network.n, network.neighbors, nodes.astype(np.int64)
    found = _empty(len(nodes), width), _empty(len(nodes), width)

    def walk(share: slice) -> None:
        scratch = _Scratch(np.zeros(n), np.empty(n, np.int64), np.zeros(n, bool), _empty(1, width))
        two, three = (_Best(best.node[share], best.strength[share]) for best in found)
        _walk(neighbors, network.kind, np.ascontiguousarray(welcome), starts[share], scratch, two, three)

    workers.map(walk, workers.shares((network.degree[nodes] + width) * _FAN_FOR_EACH))
    filled = [np.nonzero(best.strength) for best in found]
    return [Nominees(starts[at[0]], best.node[at], best.strength[at]) for best, at in zip(found, filled, strict=True)]
