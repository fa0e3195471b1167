"""Moving pieces between clusters, at their exact cost."""

import math
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed, subroutine
from rd_connect.models.code import LINKS
from rd_connect.models.tables import log_whole
from rd_connect.nesting.pieces import CLUSTERS, GROUPS, Piece, complete, gather
from rd_connect.nesting.pricing import Trial, cost_at_home, cost_in_cluster, cost_in_group
from rd_connect.nesting.shifting import rows_saving, shift
from rd_connect.nesting.totals import Clusters, Groups, size_of
from rd_connect.nesting.web import Scheme
from rd_connect.partitions.links import Links, are_twins

#: The neighbouring clusters whose exact cost is worked out.
_NEIGHBOURS = 3
#: A cluster of the same group whose rough gain trails that of home by so many nats is not tried.
_HOPELESS = 7.0
#: For one of another group the table may make up for more: so many nats for each link to home.
_LEEWAY = 1.5
#: In place of a cluster: none, or a new one.
NONE, FRESH = -1, -2


class Round(NamedTuple):
    """One sweep. Piece i has the nodes `nodes[bounds[i]:bounds[i + 1]]`."""

    nodes: Array
    bounds: Array
    piece_of: Array  # (n,)
    #: (n,) A piece is visited if its first node is awake. A move wakes the neighbours.
    awake: Array
    #: (K * channels,) For a piece whose links go mostly to this slot, a cluster that links there too.
    stranger: Array
    #: The nats that a move must gain, and how many more for each link end of the piece.
    inertia: float
    drag: float
    #: Whether the number of blocks must stay as it is.
    keep_blocks: bool
    #: Whether a piece may become a cluster of its own.
    may_found: bool
    #: By piece: its best other cluster, and the odds that it belongs to another of the blocks that there are.
    rival: Array
    odds: Array
    #: By piece: the change in nats of its best move, but for the table's savings.
    cost: Array


class Options(NamedTuple):
    """Where a piece might go."""

    cluster: Array
    group: Array
    rough_gain: Array
    #: What the piece costs in that group beyond its own, or NaN.
    in_group: Array

    @classmethod
    def empty(cls) -> "Options":
        room = 2 * _NEIGHBOURS + 3
        return cls(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room))


@inlined
def _ends_of(piece: Piece) -> float:
    ends = 0.0
    for channel in range(len(piece.powers)):
        ends += piece.powers[channel, 0]
    return ends


@inlined
def _rough_gain(scheme: Scheme, clusters: Clusters, piece: Piece, cluster: int, home: int, all_ends: float) -> float:
    """How much denser the piece's links to a cluster are than their degrees predict, in nats."""
    known, links, own, ends = scheme.code.known, piece.reach[cluster], _ends_of(piece), 0.0
    for channel in range(len(scheme.sort)):
        ends += clusters.powers[cluster, channel, 0]
    if cluster == home:
        ends -= own
    return links * (log_whole(known, links) + all_ends - log_whole(known, own) - log_whole(known, ends))


@inlined
def _list_neighbours(
    scheme: Scheme, clusters: Clusters, piece: Piece, home: int, all_ends: float, into: Options
) -> int:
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
def _list_hopefuls(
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
def _links_mostly_away(piece: Piece, home: int) -> bool:
    return piece.used[CLUSTERS] > 0 and 2 * piece.reach[home] < _ends_of(piece)


@inlined
def _list_others(clusters: Clusters, piece: Piece, sweep: Round, home: int, into: Options, count: int) -> int:
    """Add a stranger and new clusters to so many options."""
    if _links_mostly_away(piece, home):
        main = piece.slots[0]
        for slot in piece.slots[: piece.used[GROUPS]]:
            main = slot if piece.to_group[slot, LINKS] > piece.to_group[main, LINKS] else main
        stranger = sweep.stranger[main]
        if stranger not in (NONE, home) and size_of(clusters.members, stranger) > 0:
            count = _append(into, count, stranger, clusters.group[stranger])
    if sweep.may_found:
        for place in range(count):
            count = _append(into, count, FRESH, into.group[place])
        count = _append(into, count, FRESH, clusters.group[home])
    return count


@inlined
def _blocks_founded(clusters: Clusters, piece: Piece, cluster: int, home: int) -> int:
    """The blocks that a cluster would lack without the piece."""
    count = 0
    for stratum in range(len(piece.members)):
        own = piece.members[stratum]
        count += own > 0 and clusters.members[cluster, stratum] == (own if cluster == home else 0)
    return count


@inlined
def _is_whole(clusters: Clusters, piece: Piece, home: int) -> bool:
    size = 0.0
    for members in piece.members:
        size += members
    return size == size_of(clusters.members, home)


@subroutine
def _best_option(
    scheme: Scheme,
    clusters: Clusters,
    groups: Groups,
    piece: Piece,
    trial: Trial,
    options: Options,
    count: int,
    sweep: Round,
    index: int,
    home: int,
    spare: int,
) -> int:
    """Fill in the piece's rival, odds and cost. Returns the place of its best option."""
    home_group, blocks, best = clusters.group[home], _blocks_founded(clusters, piece, home, home), 0
    at_home, in_home_group = cost_at_home(scheme, clusters, groups, piece, trial, home), math.nan
    for place in range(count):
        target, group = spare if options.cluster[place] == FRESH else options.cluster[place], options.group[place]
        options.in_group[place] = 0.0 if group == home_group else math.nan
        founded = _blocks_founded(clusters, piece, target, home)
        if sweep.keep_blocks and founded != blocks:
            continue
        if target == spare and group == home_group and _is_whole(clusters, piece, home):
            continue
        for earlier in range(place):
            if options.group[earlier] == group and math.isnan(options.in_group[place]):
                options.in_group[place] = options.in_group[earlier]
        if math.isnan(options.in_group[place]):
            if math.isnan(in_home_group):
                in_home_group = cost_in_group(scheme, groups, piece, trial, home, home_group, home_group)
            options.in_group[place] = (
                cost_in_group(scheme, groups, piece, trial, home, home_group, group) - in_home_group
            )
        cost = (
            options.in_group[place]
            + cost_in_cluster(scheme, clusters, groups, piece, trial, home, target, group)
            - at_home
        )
        if not founded:
            sweep.odds[index] += math.exp(min(-cost, 0.0))
        if cost < sweep.cost[index]:
            best, sweep.cost[index], sweep.rival[index] = place, cost, target
    return best


@subroutine
def _move(scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, home: int, target: int, group: int) -> None:
    shift(scheme, clusters, groups, piece, home, -1.0)
    clusters.group[target] = group
    shift(scheme, clusters, groups, piece, target, 1.0)


@kernel
def sweep_pieces(
    scheme: Scheme,
    links: Links,
    labels: Array,
    clusters: Clusters,
    groups: Groups,
    piece: Piece,
    trial: Trial,
    options: Options,
    sweep: Round,
    share: tuple[int, int],
    spare: int,
) -> tuple[float, int]:
    """Move each piece of this share to the best of its options, if that gains enough.

    The clusters from `spare` on are not in use. Returns the change in nats, and the next spare cluster.
    """
    change, all_ends, stayed = 0.0, math.log(len(links.neighbor) + 1), NONE
    for index in range(share[0], share[1]):
        nodes = sweep.nodes[sweep.bounds[index] : sweep.bounds[index + 1]]
        if not sweep.awake[nodes[0]]:
            continue
        sweep.awake[nodes[0]] = False
        if stayed != NONE and not sweep.may_found and are_twins(links, labels, nodes[0], sweep.nodes[stayed]):
            sweep.rival[index], sweep.odds[index] = sweep.rival[stayed], sweep.odds[stayed]
            sweep.cost[index] = sweep.cost[stayed]
            continue
        home, stayed = signed(labels[nodes[0]]), index
        gather(scheme, links, labels, sweep.piece_of, sweep.nodes, sweep.bounds[index], sweep.bounds[index + 1], piece)
        neighbours = _list_neighbours(scheme, clusters, piece, home, all_ends, options)
        sweep.rival[index] = options.cluster[0] if neighbours else NONE
        count = _list_hopefuls(scheme, clusters, piece, home, all_ends, options, neighbours)
        if not (count or sweep.may_found or _links_mostly_away(piece, home)):
            continue
        complete(scheme, links, clusters.group, nodes, piece)
        count = _list_others(clusters, piece, sweep, home, options, count)
        if not count:
            continue
        place = _best_option(scheme, clusters, groups, piece, trial, options, count, sweep, index, home, spare)
        cost, limit = sweep.cost[index], -sweep.inertia - sweep.drag * _ends_of(piece)
        if cost >= limit:
            continue

        home_group, group = clusters.group[home], options.group[place]
        best = home if sweep.rival[index] == spare and _is_whole(clusters, piece, home) else signed(sweep.rival[index])
        # The savings take a whole row of the table, so only the best option is checked against them.
        cost += rows_saving(scheme, groups, home_group, group)
        _move(scheme, clusters, groups, piece, home, best, group)
        cost -= rows_saving(scheme, groups, home_group, group)
        if cost >= limit:
            _move(scheme, clusters, groups, piece, best, home, home_group)
            continue
        change, stayed = change + cost, NONE
        trial.group_cost[home_group] = trial.group_cost[group] = math.nan
        spare += best == spare
        for node in nodes:
            labels[node] = best
            for entry in range(links.start[node], links.start[node + 1]):
                sweep.awake[links.neighbor[entry]] = True
    return change, spare
