"""Adjacency lists for the kernels, in an order that the graph alone decides."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rd_connect.graph import Array
from rd_connect.hashing import scrambled
from rd_connect.kernels import kernel
from rd_connect.models.observations import Observations
from rd_connect.names import TextNames

_REFINEMENTS = 4
#: Labels are 16-bit, which keeps them in cache. This one marks a node that has no block yet.
UNLABELLED = 2**16 - 1


class Links(NamedTuple):
    """Entries `start[i]:start[i + 1]` belong to node i. Each link stands at both of its ends."""

    start: Array  # (n + 1,)
    neighbor: Array  # (entries,)
    channel: Array  # (entries,), or empty if there is only one
    value: Array  # (entries, planes), or no rows if every entry is one plain link
    side: Array  # (n,)
    degree: Array  # (n, channels)
    degree_class: Array  # (n, channels)


@kernel
def _refine(source: Array, target: Array, outward: Array, inward: Array, color: Array, refined: Array) -> None:
    """Give each node a hash of its own colour, its links and its neighbours' colours."""
    for node in range(len(color)):
        color[node] = scrambled(color[node] + np.uint64(1))
        refined[node] = color[node] >> np.uint64(7)
    plain = len(outward) == 0
    for edge in range(len(source)):
        here, there = source[edge], target[edge]
        refined[here] += color[there] if plain else scrambled(color[there] + outward[edge])
        refined[there] += color[here] if plain else scrambled(color[here] + inward[edge])


def _link_hashes(seen: Observations) -> list[Array]:
    if seen.value is None and seen.channels == 1:
        return [np.empty(0, np.uint64)] * 2
    content = np.zeros(len(seen.source), np.uint64)
    for plane in () if seen.value is None else seen.value.T:
        bits = (plane + 0.0).view(np.uint64)  # Adding zero turns -0.0 into 0.0.
        content = (content + (bits ^ (bits >> np.uint64(32)))) * np.uint64(0x9E3779B97F4A7C15)
    return [content + np.asarray(channel, np.uint64) for channel in seen.end_channels()]


def name_order(nodes: Sequence[Hashable], chosen: Array) -> Array:
    """`chosen`, sorted by name. Whole numbers sort alike as numbers and as text."""
    if isinstance(nodes, range):
        return np.sort(chosen)
    if isinstance(nodes, TextNames):
        return np.asarray(chosen[nodes.take(chosen).order()])
    names = {index: str(nodes[index]) for index in chosen.tolist()}
    return np.array(sorted(names, key=lambda index: (len(names[index]), names[index])), np.int64)


def canonical_order(seen: Observations) -> Array:
    """Nodes by falling degree, then by their place in the graph, and only then by name.

    So neither the order of rows nor the source of a graph can change the search.
    """
    graph, hashes = seen.graph, _link_hashes(seen)
    color = graph.sides.astype(np.uint64)
    for _ in range(_REFINEMENTS):
        refined = np.empty_like(color)
        _refine(seen.source.view(np.uint32), seen.target.view(np.uint32), hashes[0], hashes[1], color, refined)
        color = refined
    entries = np.bincount(seen.source, minlength=graph.n) + np.bincount(seen.target, minlength=graph.n)
    key = (2**24 - 1 - np.minimum(entries, 2**24 - 1)).astype(np.uint64) << np.uint64(40) | color >> np.uint64(24)
    order = np.argsort(key)
    same = key[order[1:]] == key[order[:-1]]
    tied = np.r_[same, False] | np.r_[False, same]
    by_name = name_order(graph.nodes, order[tied])
    order[tied] = by_name[np.argsort(key[by_name], kind="stable")]
    return order


@kernel
def _scatter(source: Array, target: Array, cursor: Array, neighbor: Array, origin: Array) -> None:
    """Append each edge to both ends' lists. `origin`, unless empty, gets 2 * edge + end."""
    for edge in range(len(source)):
        here, there = source[edge], target[edge]
        neighbor[cursor[here]], neighbor[cursor[there]] = there, here
        if len(origin):
            origin[cursor[here]], origin[cursor[there]] = 2 * edge, 2 * edge + 1
        cursor[here] += 1
        cursor[there] += 1


def links_of(seen: Observations, order: Array) -> Links:
    """The lists of a graph whose node `order[i]` is renamed i, each sorted by neighbour."""
    n, plain = len(order), seen.value is None and seen.channels == 1
    rank = np.empty(n, np.uint32)
    rank[order] = np.arange(n)
    source, target = rank[seen.source], rank[seen.target]
    low, high = np.minimum(source, target), np.maximum(source, target)
    key = low.astype(np.uint64) << np.uint64(32) | high
    if plain:
        key.sort()
    else:
        from_low = np.where(source == low, *seen.end_channels())
        edges = np.argsort(key) if seen.channels == 1 else _argsort_with(key, from_low, seen.channels, n)
        key = key[edges]
    low, high = (key >> np.uint64(32)).astype(np.uint32), key.astype(np.uint32)
    start = np.r_[0, np.cumsum(np.bincount(low, minlength=n) + np.bincount(high, minlength=n))]
    neighbor = np.empty(start[-1], np.uint32)
    origin = np.empty(0 if plain else start[-1], np.int64)
    _scatter(low, high, start[:-1].copy(), neighbor, origin)
    channel, value = np.empty(0, np.uint16), np.empty((0, 1))
    if not plain:
        edge = edges[origin >> 1]
        if seen.channels > 1:
            channel = (from_low[edge] ^ (origin & int(seen.graph.directed))).astype(np.uint16)
        if seen.value is not None:
            value = seen.value.take(edge, axis=0)
    side, degree_class = seen.graph.sides[order], seen.classes.of_node[order]
    return Links(start, neighbor, channel, value, side, seen.classes.degree[degree_class], degree_class)


def _argsort_with(key: Array, channel: Array, channels: int, n: int) -> Array:
    if n * channels >= 2**32:
        return np.lexsort((channel, key))
    low, high = key >> np.uint64(32), key & np.uint64(2**32 - 1)
    return np.argsort(low << np.uint64(32) | high * np.uint64(channels) + channel.astype(np.uint64))
