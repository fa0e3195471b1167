"""What a piece costs in a cluster: the exact code with it there, less the code without it anywhere.

The table's savings are left out. No total changes meanwhile, so threads can price pieces side by side.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, subroutine
from rd_connect.models.code import LINKS, amount_cost_of, has_amounts
from rd_connect.models.degree_corrected import tie_saving
from rd_connect.partitions.nested.code import cluster_terms, empty_table_cost, group_terms, plain_cell_cost
from rd_connect.partitions.nested.pieces import (
    CLASSES,
    GROUPS,
    STRATUM,
    Piece,
    Placement,
    channels_of,
    group_and_channel,
    links_inside,
    links_outside,
)
from rd_connect.partitions.nested.problem import Scheme
from rd_connect.partitions.nested.shifting import shift_totals
from rd_connect.partitions.nested.totals import ALL, OUTSIDE, Clusters, Groups, is_lead, is_unordered, size_of


class Trial(NamedTuple):
    """One thread's room for totals as they would be. The first three hold one row each."""

    cluster: Clusters
    #: The piece's own group without it, and a group with it.
    left: Groups
    joined: Groups
    #: (2, planes) A cell without the piece, and with it.
    cells: Array
    #: The sum of each group's terms, or NaN until that is needed. Last comes that of `left`.
    group_cost: Array
    #: For each of those, the stratum whose channels it was summed over.
    summed_for: Array

    @classmethod
    def empty(cls, clusters: Clusters, groups: Groups) -> "Trial":
        *rows, table, present = groups
        left, joined = (Groups._make([*(row[:1].copy() for row in rows), table, present.copy()]) for _ in range(2))
        cluster = Clusters._make(row[:1].copy() for row in clusters)
        return cls(
            cluster,
            left,
            joined,
            np.zeros((2, table.shape[3])),
            np.full(len(table) + 1, np.nan),
            np.zeros(len(table), np.int64),
        )


@subroutine
def _cluster_cost(scheme: Scheme, piece: Piece, clusters: Clusters, cluster: int) -> float:
    partition, places, amounts = cluster_terms(scheme, channels_of(scheme, piece), clusters, cluster)
    return partition + places + amounts


@inlined
def _group_cost(scheme: Scheme, piece: Piece, groups: Groups, group: int) -> float:
    sizes, counts, degrees, orders = group_terms(scheme, channels_of(scheme, piece), groups, group)
    return sizes + counts + degrees + orders


@inlined
def _known_cost(scheme: Scheme, piece: Piece, groups: Groups, trial: Trial, group: int) -> float:
    if np.isnan(trial.group_cost[group]) or trial.summed_for[group] != piece.used[STRATUM]:
        trial.summed_for[group] = piece.used[STRATUM]
        trial.group_cost[group] = _group_cost(scheme, piece, groups, group)
    return float(trial.group_cost[group])


@subroutine
def _shift_change(
    scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, trial: Trial, target: Placement, sign: float
) -> float:
    """Fill `trial.joined` with the target's group and the piece, or with a sign of -1 `trial.left` without it.

    Returns the change in the terms of the cluster and of the empty table.
    """
    cluster, group = target
    into, present = (trial.joined, trial.left.present) if sign > 0 else (trial.left, groups.present)
    shift_totals(scheme, clusters, piece, cluster, sign, trial.cluster, 0)
    founded = (size_of(trial.cluster.members, 0) > 0) - (size_of(clusters.members, cluster) > 0)
    into.clusters[0] = groups.clusters[group] + founded
    is_new_shape = False
    for stratum in range(len(present)):
        into.members[0, stratum] = groups.members[group, stratum] + sign * piece.members[stratum]
        into.present[stratum] = present[stratum] + (into.members[0, stratum] > 0) - (groups.members[group, stratum] > 0)
        is_new_shape |= into.present[stratum] != present[stratum]
    for index in range(*channels_of(scheme, piece)):
        channel = scheme.listed[index]
        sort, ends = scheme.sort[channel], piece.powers[channel, 0]
        links = links_inside(scheme, piece, cluster, sort, LINKS)
        outside = ends - (2 * links if is_unordered(scheme, channel) else links)
        into.inside[0, sort] = groups.inside[group, sort] + sign * links
        into.ends[0, channel, ALL] = groups.ends[group, channel, ALL] + sign * ends
        into.ends[0, channel, OUTSIDE] = groups.ends[group, channel, OUTSIDE] + sign * outside
    change = empty_table_cost(scheme, into.present) - empty_table_cost(scheme, present) if is_new_shape else 0.0
    return change + _cluster_cost(scheme, piece, trial.cluster, 0) - _cluster_cost(scheme, piece, clusters, cluster)


@inlined
def _share(scheme: Scheme, piece: Piece, target: Placement, near: int, channel: int, far: int, plane: int) -> float:
    """What the piece adds to one cell of the table from this target."""
    cluster, group = target
    links = links_outside(scheme, piece, cluster, group, channel, far, plane) if near == group else 0.0
    if far == group and not (near == far and is_unordered(scheme, channel)):
        links += links_outside(scheme, piece, cluster, group, scheme.reverse[channel], near, plane)
    return links


@inlined
def _cell_change(
    scheme: Scheme,
    groups: Groups,
    piece: Piece,
    trial: Trial,
    home: Placement,
    target: Placement,
    channel: int,
    far: int,
) -> float:
    """Of one cell in the row of the target's group."""
    near, without, joined = target[1], trial.cells[0], trial.cells[1]
    unordered, cell = far == near and is_unordered(scheme, channel), groups.table[near, channel, far]
    before = cell[LINKS] - _share(scheme, piece, home, near, channel, far, LINKS)
    after = before + _share(scheme, piece, target, near, channel, far, LINKS)
    change = plain_cell_cost(scheme, after, unordered) - plain_cell_cost(scheme, before, unordered)
    if not has_amounts(scheme.code):
        return change
    for plane in range(len(cell)):
        without[plane] = cell[plane] - _share(scheme, piece, home, near, channel, far, plane)
        joined[plane] = without[plane] + _share(scheme, piece, target, near, channel, far, plane)
    return change + amount_cost_of(scheme.code, joined) - amount_cost_of(scheme.code, without)


@subroutine
def _inner_cells_change(
    scheme: Scheme, groups: Groups, piece: Piece, trial: Trial, home: Placement, target: Placement
) -> float:
    change = 0.0
    for index in range(*channels_of(scheme, piece)):
        channel = scheme.listed[index]
        if is_lead(scheme, channel):
            change += _cell_change(scheme, groups, piece, trial, home, target, channel, target[1])
    return change


@subroutine
def cost_in_group(scheme: Scheme, groups: Groups, piece: Piece, trial: Trial, home: Placement, group: int) -> float:
    """The part that is the same for all clusters of a group: its degrees, and its links to other groups."""
    cost = 0.0
    for degree_class in piece.classes[: piece.used[CLASSES]]:
        own = piece.class_size[degree_class]
        others = groups.histogram[group, degree_class] - (own if group == home[1] else 0.0)
        cost -= tie_saving(scheme.code.known, others + own) - tie_saving(scheme.code.known, others)
    for slot in piece.slots[: piece.used[GROUPS]]:
        far, channel = group_and_channel(scheme, piece, slot)
        if far != group:
            cost += _cell_change(scheme, groups, piece, trial, home, (home[0], group), channel, far)
    return cost


@inlined
def cost_at_home(
    scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, trial: Trial, home: Placement
) -> float:
    """Beyond `cost_in_group`. It fills `trial.left`, so it comes before any `cost_at`."""
    cost = _inner_cells_change(scheme, groups, piece, trial, home, home)
    cost -= _shift_change(scheme, clusters, groups, piece, trial, home, -1.0)
    trial.group_cost[-1] = _group_cost(scheme, piece, trial.left, 0)
    return cost + _known_cost(scheme, piece, groups, trial, home[1]) - float(trial.group_cost[-1])


@inlined
def cost_at(
    scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, trial: Trial, home: Placement, target: Placement
) -> float:
    """Beyond `cost_in_group`."""
    cluster, group = target
    cost = _inner_cells_change(scheme, groups, piece, trial, home, target)
    if group == home[1]:
        cost += _shift_change(scheme, clusters, trial.left, piece, trial, (cluster, 0), 1.0) - trial.group_cost[-1]
    else:
        cost += _shift_change(scheme, clusters, groups, piece, trial, target, 1.0)
        cost -= _known_cost(scheme, piece, groups, trial, group)
    return cost + _group_cost(scheme, piece, trial.joined, 0)
