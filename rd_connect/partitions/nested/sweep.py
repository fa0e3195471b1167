"""Moving pieces between clusters, at their exact cost."""

import math
from typing import NamedTuple

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed, subroutine
from rd_connect.partitions.adjacency import Links, are_twins
from rd_connect.partitions.nested.options import (
    FRESH,
    NONE,
    Options,
    links_mostly_away,
    list_hopefuls,
    list_neighbours,
    list_others,
)
from rd_connect.partitions.nested.pieces import STRATUM, Piece, Placement, channels_of, complete, gather
from rd_connect.partitions.nested.pricing import Trial, cost_at, cost_at_home, cost_in_group
from rd_connect.partitions.nested.problem import ANY_STRATUM, Scheme
from rd_connect.partitions.nested.shifting import move, rows_saving
from rd_connect.partitions.nested.totals import Clusters, Groups, size_of


class Round(NamedTuple):
    """One sweep. Piece i has the nodes `nodes[bounds[i]:bounds[i + 1]]`."""

    nodes: Array
    bounds: Array
    piece_of: Array  # (n,)
    #: (n,) A piece is visited if its first node is awake. A move wakes the neighbours.
    awake: Array
    #: (K * channels,) For a piece whose links go mostly to this slot, a cluster that links there too.
    distant: Array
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


@inlined
def _cost_in_group(
    scheme: Scheme, groups: Groups, piece: Piece, trial: Trial, home: Placement, options: Options, place: int
) -> float:
    """`cost_in_group` of an option, beyond that at home. The options before it have had their turn."""
    group = options.group[place]
    if group == home[1]:
        return 0.0
    for earlier in range(place):
        if options.group[earlier] == group and not math.isnan(options.in_group[earlier]):
            return float(options.in_group[earlier] - options.in_group[-1])
    if math.isnan(options.in_group[-1]):
        options.in_group[-1] = cost_in_group(scheme, groups, piece, trial, home, home[1])
    options.in_group[place] = cost_in_group(scheme, groups, piece, trial, home, group)
    return float(options.in_group[place] - options.in_group[-1])


@subroutine
def _move_if(
    scheme: Scheme,
    clusters: Clusters,
    groups: Groups,
    piece: Piece,
    home: Placement,
    target: Placement,
    cost: float,
    limit: float,
) -> float:
    """Returns the cost with the table's savings, and moves the piece if that is below the limit.

    The savings take whole rows of the table, so only the best option is checked against them.
    """
    cost += rows_saving(scheme, channels_of(scheme, piece), groups, home[1], target[1])
    move(scheme, clusters, groups, piece, home, target)
    cost -= rows_saving(scheme, channels_of(scheme, piece), groups, home[1], target[1])
    if cost >= limit:
        move(scheme, clusters, groups, piece, target, home)
    return cost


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
        # The number of a group's clusters is part of all its channels' terms.
        keeps_clusters = not sweep.may_found and size_of(clusters.members, home) > 1
        piece.used[STRATUM] = signed(links.side[nodes[0]]) if keeps_clusters else ANY_STRATUM
        neighbours = list_neighbours(scheme, clusters, piece, home, all_ends, options)
        sweep.rival[index] = options.cluster[0] if neighbours else NONE
        count = list_hopefuls(scheme, clusters, piece, home, all_ends, options, neighbours)
        if not (count or sweep.may_found or links_mostly_away(piece, home)):
            continue
        complete(scheme, links, clusters.group, nodes, piece)
        count = list_others(clusters, piece, home, sweep.distant, sweep.may_found, options, count)
        if not count:
            continue

        target = own = home, signed(clusters.group[home])
        blocks, is_whole = _blocks_founded(clusters, piece, home, home), _is_whole(clusters, piece, home)
        at_home, options.in_group[-1] = cost_at_home(scheme, clusters, groups, piece, trial, own), math.nan
        for place in range(count):
            other = spare if options.cluster[place] == FRESH else options.cluster[place], options.group[place]
            founded, options.in_group[place] = _blocks_founded(clusters, piece, other[0], home), math.nan
            if (sweep.keep_blocks and founded != blocks) or (is_whole and other == (spare, own[1])):
                continue
            cost = cost_at(scheme, clusters, groups, piece, trial, own, other) - at_home
            cost += _cost_in_group(scheme, groups, piece, trial, own, options, place)
            if not founded:
                sweep.odds[index] += math.exp(min(-cost, 0.0))
            if cost < sweep.cost[index]:
                target, sweep.cost[index], sweep.rival[index] = other, cost, other[0]
        limit = -sweep.inertia - sweep.drag * piece.volume[0]
        if sweep.cost[index] >= limit:
            continue

        best = home if is_whole and target[0] == spare else target[0]
        cost = _move_if(scheme, clusters, groups, piece, own, (best, target[1]), sweep.cost[index], limit)
        if cost >= limit:
            continue
        change, stayed = change + cost, NONE
        trial.group_cost[own[1]] = trial.group_cost[target[1]] = math.nan
        spare += best == spare
        for node in nodes:
            labels[node] = best
            for entry in range(links.start[node], links.start[node + 1]):
                sweep.awake[links.neighbor[entry]] = True
    return change, spare
