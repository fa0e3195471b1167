"""Adjacency lists for the kernels, in an order that the graph alone decides."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.hashing import scrambled
from rd_connect.base.kernels import inlined, kernel, prefetch, signed
from rd_connect.base.radix import sorting_order
from rd_connect.graphs.names import TextNames
from rd_connect.models.observations import Observations

_REFINEMENTS = 4
#: Labels are 16-bit, which keeps them in cache. This one marks a node that has no block yet.
UNLABELLED = 2**16 - 1


class Links(NamedTuple):
    """Entries `start[i]:start[i + 1]` belong to node i. Each link stands at both of its ends."""

    start: Array  # (n + 1,)
    neighbor: Array  # (entries,)
    channel: Array  # (entries,), or empty if there is only one
    value: Array  # (entries, planes), or no rows if every entry is one plain link
    side: Array  # (n,) each node's stratum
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
    color = graph.strata.astype(np.uint64)
    for _ in range(_REFINEMENTS):
        refined = np.empty_like(color)
        _refine(seen.source.view(np.uint32), seen.target.view(np.uint32), hashes[0], hashes[1], color, refined)
        color = refined
    fewer = (2**23 - 1 - np.minimum(seen.entries, 2**23 - 1)).astype(np.uint64)
    key = fewer << np.uint64(40) | color >> np.uint64(24)
    order = sorting_order(key.copy())
    same = key[order[1:]] == key[order[:-1]]
    tied = np.r_[same, False] | np.r_[False, same]
    by_name = name_order(graph.nodes, order[tied])
    order[tied] = by_name[np.argsort(key[by_name], kind="stable")]
    return order


@kernel
def _scatter(source: Array, target: Array, rank: Array, cursor: Array, neighbor: Array, origin: Array) -> None:
    """Append each edge to both ends' lists. `origin`, unless empty, gets 2 * edge + end."""
    for edge in range(len(source)):
        here, there = rank[source[edge]], rank[target[edge]]
        neighbor[cursor[here]], neighbor[cursor[there]] = there, here
        if len(origin):
            origin[cursor[here]], origin[cursor[there]] = 2 * edge, 2 * edge + 1
        cursor[here] += np.uint64(1)
        cursor[there] += np.uint64(1)


@kernel
def _transpose(
    start: Array, neighbor: Array, origin: Array, channel: Array, cursor: Array, into: tuple[Array, Array]
) -> None:
    """The lists are symmetric, so transposing just sorts them. `channel` is by origin, and breaks ties."""
    for node in range(len(cursor)):
        for entry in range(start[node], start[node + 1]):
            row = neighbor[entry]
            place = np.int64(cursor[row])
            cursor[row] += np.uint64(1)
            into[0][place] = node
            if len(origin):
                own = origin[entry] ^ 1
                while (
                    len(channel)
                    and place > start[row]
                    and into[0][place - 1] == node
                    and channel[into[1][place - 1]] > channel[own]
                ):
                    into[1][place] = into[1][place - 1]
                    place -= 1
                into[1][place] = own


def links_of(seen: Observations, order: Array) -> Links:
    """The lists of a graph whose node `order[i]` is renamed i, each sorted by neighbour."""
    rank = restored(np.arange(len(order), dtype=np.uint32), order)
    start = np.r_[0, np.cumsum(seen.entries[order])]
    plain = seen.value is None and seen.channels == 1
    loose, (neighbor, origin) = (
        (np.empty(start[-1], np.uint32), np.empty(0 if plain else start[-1], np.int64)) for _ in range(2)
    )
    channel = np.empty((len(seen.source) if seen.channels > 1 else 0, 2), np.uint16)
    if seen.channels > 1:
        channel[:, 0], channel[:, 1] = seen.end_channels()
    _scatter(seen.source.view(np.uint32), seen.target.view(np.uint32), rank, start[:-1].astype(np.uint64), *loose)
    _transpose(start, *loose, channel.ravel(), start[:-1].astype(np.uint64), (neighbor, origin))
    del loose
    value = np.empty((0, 1)) if seen.value is None else seen.value.take(origin >> 1, axis=0).astype(float, copy=False)
    side, degree_class = seen.graph.strata[order], seen.classes.of_node[order]
    return Links(
        start,
        neighbor,
        channel.take(origin[: channel.size]),
        value,
        side,
        seen.classes.degree[degree_class],
        degree_class,
    )


def rows_of(links: Links, share: slice) -> Links:
    """The lists of some consecutive nodes."""
    start = links.start[share.start : share.stop + 1]
    return links._replace(
        start=start, side=links.side[share], degree=links.degree[share], degree_class=links.degree_class[share]
    )


@inlined
def neighbor_label(links: Links, labels: Array, entry: int) -> np.uint64:
    """Lists are read in order, so where the labels outgrow the cache, those to come are asked for early."""
    if len(labels) > 1 << 18:
        prefetch(labels, links.neighbor[np.uint64(min(signed(entry) + 48, len(links.neighbor) - 1))])
    return np.uint64(labels[links.neighbor[entry]])


@inlined
def are_twins(links: Links, labels: Array, node: int, other: int) -> bool:
    """Whether two nodes with one label link alike, so that one's prices serve both. The canonical order pairs such."""
    first, second, count = links.start[node], links.start[other], links.start[node + 1] - links.start[node]
    if labels[node] != labels[other] or count != links.start[other + 1] - second or len(links.value):
        return False
    for step in range(count):
        if labels[links.neighbor[first + step]] != labels[links.neighbor[second + step]]:
            return False
        if len(links.channel) and links.channel[first + step] != links.channel[second + step]:
            return False
    return True
