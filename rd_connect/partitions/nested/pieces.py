"""A piece as the code sees it: its own totals, and its links to each cluster and to each group."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, prefetch, signed, subroutine
from rd_connect.models.code import LINKS
from rd_connect.partitions.adjacency import Links, neighbor_label
from rd_connect.partitions.nested.problem import Scheme, Span, channels_held, channels_touched
from rd_connect.partitions.nested.totals import Clusters, Groups, add_entry, is_unordered

#: Places in `Piece.used`: how much of each list is in use, and the stratum whose channels are all that it changes.
CLUSTERS, GROUPS, CLASSES, STRATUM = range(4)
#: A cluster and its group. A cluster that is not in use may be taken to lie in any group.
Placement = tuple[int, int]


class Piece(NamedTuple):
    """Each list says where the array after it is not zero."""

    used: Array  # (4,)
    volume: Array  # (1,) its link ends over all channels
    members: Array  # (strata,)
    powers: Array  # (channels, 3)
    inside: Array  # (sorts, planes)
    clusters: Array
    reach: Array  # (k,) its links to each cluster, over all channels
    to_cluster: Array  # (k, channels, planes)
    slots: Array  # group * channels + channel
    to_group: Array  # (K * channels, planes)
    slot_group: Array  # (K * channels,) saves a division
    classes: Array
    class_size: Array


def empty_piece(clusters: Clusters, groups: Groups) -> Piece:
    (k, sorts, planes), (count, channels) = clusters.inside.shape, groups.table.shape[:2]
    classes = groups.histogram.shape[1]
    return Piece(
        np.zeros(4, np.int64),
        np.zeros(1),
        np.zeros(len(groups.present)),
        np.zeros((channels, 3)),
        np.zeros((sorts, planes)),
        np.empty(k + 1, np.uint32),
        np.zeros(k),
        np.zeros((k, channels, planes)),
        np.empty(count * channels + 1, np.uint32),
        np.zeros((count * channels, planes)),
        np.repeat(np.arange(count, dtype=np.uint32), channels),
        np.empty(classes, np.uint32),
        np.zeros(classes),
    )


@inlined
def _wipe(array: Array) -> None:
    array.flat[0] = 0  # Most have one element, and the loop becomes a call.
    for index in range(1, array.size):
        array.flat[index] = 0


@inlined
def channels_of(scheme: Scheme, piece: Piece) -> Span:
    return channels_touched(scheme, piece.used[STRATUM])


@inlined
def _clear(scheme: Scheme, piece: Piece) -> None:
    for index in range(*channels_of(scheme, piece)):
        channel = scheme.listed[index]
        _wipe(piece.powers[channel])
        _wipe(piece.inside[scheme.sort[channel]])
        for cluster in piece.clusters[: piece.used[CLUSTERS]]:
            piece.reach[cluster] = 0
            _wipe(piece.to_cluster[cluster, channel])
    for slot in piece.slots[: piece.used[GROUPS]]:
        _wipe(piece.to_group[slot])
    for degree_class in piece.classes[: piece.used[CLASSES]]:
        piece.class_size[degree_class] = 0
    piece.used[CLUSTERS] = piece.used[GROUPS] = piece.used[CLASSES] = 0
    _wipe(piece.members)
    piece.volume[0] = 0


@inlined
def _look_ahead(links: Links, labels: Array, piece_of: Array, nodes: Array, place: int) -> None:
    """A piece's nodes lie all over the graph, so what the next ones need is asked for early."""
    last = len(nodes) - 1
    soon, later, latest = nodes[min(place + 2, last)], nodes[min(place + 4, last)], nodes[min(place + 6, last)]
    prefetch(links.start, latest)
    prefetch(links.degree, latest * links.degree.shape[1])
    prefetch(links.degree_class, latest * links.degree.shape[1])
    prefetch(links.neighbor, links.start[later])
    for entry in range(np.uint64(links.start[soon]), np.uint64(links.start[soon + 1])):
        prefetch(labels, links.neighbor[entry])
        prefetch(piece_of, links.neighbor[entry])


@inlined
def gather(
    scheme: Scheme, links: Links, labels: Array, piece_of: Array, nodes: Array, first: int, end: int, piece: Piece
) -> None:
    """Fill `piece` with `nodes[first:end]`, which have the same value in `piece_of`. `complete` adds the rest."""
    _clear(scheme, piece)
    count, has_several = np.uint64(0), end - first > 1
    for place in range(first, end):
        node = np.uint32(nodes[place])
        if has_several and len(labels) > 1 << 16:
            _look_ahead(links, labels, piece_of, nodes, place)
        piece.members[links.side[node]] += 1
        for column, index in enumerate(range(*channels_held(scheme, links.side[node]))):
            channel = scheme.listed[index]
            degree = links.degree[node, column]
            piece.volume[0] += degree
            piece.powers[channel, 0] += degree
            piece.powers[channel, 1] += degree * degree
            piece.powers[channel, 2] += degree * degree * degree
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            far = neighbor_label(links, labels, entry)
            channel = signed(links.channel[entry]) if len(links.channel) else 0
            if has_several and piece_of[links.neighbor[entry]] == piece_of[node]:
                add_entry(links, entry, piece.inside[scheme.sort[channel]], 0.5)  # Both ends come here.
            else:
                piece.clusters[count] = far
                count += np.uint64(piece.reach[far] == 0)
                piece.reach[far] += add_entry(links, entry, piece.to_cluster[far, channel], 1.0)
    piece.used[CLUSTERS] = count


@subroutine
def complete(scheme: Scheme, links: Links, group: Array, nodes: Array, piece: Piece) -> None:
    """Add its links by group and its nodes by degree. Most pieces have nowhere to go, and need neither."""
    channels, slots = len(scheme.sort), np.uint64(0)
    for far in piece.clusters[: piece.used[CLUSTERS]]:
        for index in range(*channels_held(scheme, piece.used[STRATUM])):
            channel = scheme.listed[index]
            slot = np.uint32(group[far] * channels + channel)
            piece.slots[slots] = slot
            slots += np.uint64((piece.to_group[slot, LINKS] == 0) & (piece.to_cluster[far, channel, LINKS] > 0))
            for plane in range(piece.inside.shape[1]):
                piece.to_group[slot, plane] += piece.to_cluster[far, channel, plane]
    piece.used[GROUPS] = slots
    for node in nodes:
        first, end = channels_held(scheme, links.side[node])
        for degree_class in links.degree_class[node, : end - first]:
            if piece.class_size[degree_class] == 0:
                piece.classes[piece.used[CLASSES]] = degree_class
                piece.used[CLASSES] += 1
            piece.class_size[degree_class] += 1


@inlined
def group_and_channel(scheme: Scheme, piece: Piece, slot: int) -> tuple[int, int]:
    return piece.slot_group[slot], slot - piece.slot_group[slot] * len(scheme.sort)


@inlined
def links_inside(scheme: Scheme, piece: Piece, cluster: int, sort: int, plane: int) -> float:
    """What the piece adds to a cluster's inside."""
    lead = scheme.lead[sort]
    links = piece.inside[sort, plane] + piece.to_cluster[cluster, lead, plane]
    return links if is_unordered(scheme, lead) else links + piece.to_cluster[cluster, scheme.reverse[lead], plane]


@inlined
def links_outside(scheme: Scheme, piece: Piece, cluster: int, group: int, channel: int, far: int, plane: int) -> float:
    """What the piece adds to the table's row of `group` for the group `far`, as a part of `cluster`."""
    links = piece.to_group[np.uint32(far * len(scheme.sort) + channel), plane]
    return links - piece.to_cluster[cluster, channel, plane] if far == group else links
