"""The few clusters in which a piece is priced exactly."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined
from rd_connect.models.code import LINKS
from rd_connect.models.tables import log_whole
from rd_connect.partitions.nested.pieces import CLUSTERS, GROUPS, Piece
from rd_connect.partitions.nested.problem import Scheme
from rd_connect.partitions.nested.totals import Clusters, size_of

#: The neighbouring clusters whose exact cost is worked out.
_NEIGHBOURS = 3
#: A cluster of the same group whose rough gain trails that of home by so many nats is not tried.
_HOPELESS = 7.0
#: For one of another group the table may make up for more: so many nats for each link to home.
_LEEWAY = 1.5
#: In place of a cluster: none, or a new one.
NONE, FRESH = -1, -2


class Options(NamedTuple):
    """Where a piece might go."""

    cluster: Array
    group: Array
    rough_gain: Array
    #: What the piece costs in that group, or NaN until that is needed. Last comes its own group.
    in_group: Array

    @classmethod
    def empty(cls) -> "Options":
        room = 2 * _NEIGHBOURS + 4
        return cls(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room))


@inlined
def _rough_gain(scheme: Scheme, clusters: Clusters, piece: Piece, cluster: int, home: int, all_ends: float) -> float:
    """How much denser the piece's links to a cluster are than their degrees predict, in nats."""
    known, links, own = scheme.code.known, piece.reach[cluster], piece.volume[0]
    ends = clusters.volume[cluster] - (own if cluster == home else 0.0)
    return links * (log_whole(known, links) + all_ends - log_whole(known, own) - log_whole(known, ends))


@inlined
def list_neighbours(scheme: Scheme, clusters: Clusters, piece: Piece, home: int, all_ends: float, into: Options) -> int:
    """The clusters with the highest rough gain, best first. Returns how many."""
    count = 0
    for cluster in piece.clusters[: piece.used[CLUSTERS]]:
        if cluster == home:
            continue
        gain, place = _rough_gain(scheme, clusters, piece, cluster, home, all_ends), count
        while place > 0 and into.rough_gain[place - 1] < gain:
            into.cluster[place], into.rough_gain[place] = into.cluster[place - 1], into.rough_gain[place - 1]
            place -= 1
        into.cluster[place], into.rough_gain[place] = cluster, gain
        count = min(count + 1, _NEIGHBOURS)
    return count


@inlined
def _append(options: Options, count: int, cluster: int, group: int) -> int:
    for index in range(count):
        if options.cluster[index] == cluster and options.group[index] == group:
            return count
    options.cluster[count], options.group[count] = cluster, group
    return count + 1


@inlined
def list_hopefuls(
    scheme: Scheme, clusters: Clusters, piece: Piece, home: int, all_ends: float, options: Options, neighbours: int
) -> int:
    """Keep those of the neighbours that have a chance against home. Returns how many."""
    least, count = _rough_gain(scheme, clusters, piece, home, home, all_ends) - _HOPELESS, 0
    for place in range(neighbours):
        cluster = options.cluster[place]
        leeway = 0.0 if clusters.group[cluster] == clusters.group[home] else _LEEWAY * piece.reach[home]
        if options.rough_gain[place] + leeway > least:
            count = _append(options, count, cluster, clusters.group[cluster])
    return count


@inlined
def links_mostly_away(piece: Piece, home: int) -> bool:
    return piece.used[CLUSTERS] > 0 and 2 * piece.reach[home] < piece.volume[0]


@inlined
def list_others(
    clusters: Clusters, piece: Piece, home: int, distant_clusters: Array, may_found: bool, into: Options, count: int
) -> int:
    """Add a distant cluster and new clusters to so many options."""
    if links_mostly_away(piece, home):
        main = piece.slots[0]
        for slot in piece.slots[: piece.used[GROUPS]]:
            main = slot if piece.to_group[slot, LINKS] > piece.to_group[main, LINKS] else main
        distant = distant_clusters[main]
        if distant not in (NONE, home) and size_of(clusters.members, distant) > 0:
            count = _append(into, count, distant, clusters.group[distant])
    if may_found:
        for place in range(count):
            count = _append(into, count, FRESH, into.group[place])
        count = _append(into, count, FRESH, clusters.group[home])
    return count
