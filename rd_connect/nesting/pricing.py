"""What a piece costs in a cluster: the exact code with it there, less the code without it anywhere.

The table's savings are left out. No total changes meanwhile, so threads can price pieces side by side.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, subroutine
from rd_connect.models.code import LINKS, amount_cost_of, has_amounts
from rd_connect.models.degree_corrected import tie_saving
from rd_connect.nesting.code import cluster_terms, empty_table_cost, group_terms, plain_cell_cost
from rd_connect.nesting.pieces import CLASSES, GROUPS, Piece, group_and_channel, links_inside, links_outside
from rd_connect.nesting.shifting import shift_totals
from rd_connect.nesting.totals import ALL, OUTSIDE, Clusters, Groups, is_unordered, size_of
from rd_connect.nesting.web import Scheme

#: Rows of `Trial.groups`: the piece's own group without it, and another with it.
_LEFT, _JOINED = range(2)


class Trial(NamedTuple):
    """One thread's room for totals as they would be."""

    cluster: Clusters
    groups: Groups
    #: (2, strata) `Groups.present` for each of those rows.
    present: Array
    #: (2, planes) A cell without the piece, and with it.
    cells: Array
    #: By group, then for `_LEFT`: the sum of its terms, or NaN until that is needed.
    group_cost: Array

    @classmethod
    def empty(cls, clusters: Clusters, groups: Groups) -> "Trial":
        *rows, table, present = groups
        return cls(
            Clusters._make(np.zeros_like(array[:1]) for array in clusters),
            Groups._make([*(np.zeros_like(array[:2]) for array in rows), table, present]),
            np.zeros((2, len(present))),
            np.zeros((2, table.shape[3])),
            np.full(len(table) + 1, np.nan),
        )


@subroutine
def _cluster_cost(scheme: Scheme, clusters: Clusters, cluster: int) -> float:
    partition, places, amounts = cluster_terms(scheme, clusters, cluster)
    return partition + places + amounts


@inlined
def _group_cost(scheme: Scheme, groups: Groups, group: int) -> float:
    sizes, counts, degrees, orders = group_terms(scheme, groups, group)
    return sizes + counts + degrees + orders


@subroutine
def _totals_change(
    scheme: Scheme,
    clusters: Clusters,
    groups: Groups,
    piece: Piece,
    trial: Trial,
    cluster: int,
    group: int,
    sign: float,
) -> float:
    """Of the terms of a cluster and of its group, if the piece joins or leaves. Fills a row of the trial.

    A piece leaves first, so the group that it left is then `_LEFT` of the trial.
    """
    shift_totals(scheme, clusters, piece, cluster, sign, trial.cluster, 0)
    into, row = trial.groups, _LEFT if sign < 0 else _JOINED
    source, own = (into, _LEFT) if group < 0 else (groups, group)
    founded = (size_of(trial.cluster.members, 0) > 0) - (size_of(clusters.members, cluster) > 0)
    into.clusters[row] = source.clusters[own] + founded
    for stratum in range(len(piece.members)):
        into.members[row, stratum] = source.members[own, stratum] + sign * piece.members[stratum]
        appeared = (into.members[row, stratum] > 0) - (source.members[own, stratum] > 0)
        trial.present[row, stratum] = (
            groups.present[stratum] if sign < 0 else trial.present[_LEFT, stratum]
        ) + appeared
    for channel in range(len(scheme.sort)):
        sort, ends = scheme.sort[channel], piece.powers[channel, 0]
        links = links_inside(scheme, piece, cluster, sort, LINKS)
        into.inside[row, sort] = source.inside[own, sort] + sign * links
        into.ends[row, channel, ALL] = source.ends[own, channel, ALL] + sign * ends
        outside = ends - (2 * links if is_unordered(scheme, channel) else links)
        into.ends[row, channel, OUTSIDE] = source.ends[own, channel, OUTSIDE] + sign * outside
    if np.isnan(trial.group_cost[group]):
        trial.group_cost[group] = _group_cost(scheme, source, own)
    after = _group_cost(scheme, into, row)
    change = after - trial.group_cost[group] + empty_table_cost(scheme, trial.present[row])
    if sign < 0:
        trial.group_cost[-1] = after
    change -= empty_table_cost(scheme, groups.present if sign < 0 else trial.present[_LEFT])
    return change + _cluster_cost(scheme, trial.cluster, 0) - _cluster_cost(scheme, clusters, cluster)


@inlined
def _share(
    scheme: Scheme, piece: Piece, cluster: int, group: int, near: int, channel: int, far: int, plane: int
) -> float:
    """What the piece adds to one cell of the table, as a part of a cluster in a group."""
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
    home: int,
    home_group: int,
    cluster: int,
    group: int,
    channel: int,
    far: int,
) -> float:
    unordered, cell = far == group and is_unordered(scheme, channel), groups.table[group, channel, far]
    before = cell[LINKS] - _share(scheme, piece, home, home_group, group, channel, far, LINKS)
    after = before + _share(scheme, piece, cluster, group, group, channel, far, LINKS)
    change = plain_cell_cost(scheme, after, unordered) - plain_cell_cost(scheme, before, unordered)
    if not has_amounts(scheme.code):
        return change
    for plane in range(len(cell)):
        trial.cells[0, plane] = cell[plane] - _share(scheme, piece, home, home_group, group, channel, far, plane)
        trial.cells[1, plane] = trial.cells[0, plane] + _share(
            scheme, piece, cluster, group, group, channel, far, plane
        )
    return change + amount_cost_of(scheme.code, trial.cells[1]) - amount_cost_of(scheme.code, trial.cells[0])


@subroutine
def cost_in_group(
    scheme: Scheme, groups: Groups, piece: Piece, trial: Trial, home: int, home_group: int, group: int
) -> float:
    """The part that is the same for all clusters of a group: its degrees, and its links to other groups."""
    cost = 0.0
    for degree_class in piece.classes[: piece.used[CLASSES]]:
        own = piece.class_size[degree_class]
        others = groups.histogram[group, degree_class] - (own if group == home_group else 0.0)
        cost -= tie_saving(scheme.code.known, others + own) - tie_saving(scheme.code.known, others)
    for slot in piece.slots[: piece.used[GROUPS]]:
        far, channel = group_and_channel(scheme, piece, slot)
        if far != group:
            cost += _cell_change(scheme, groups, piece, trial, home, home_group, home, group, channel, far)
    return cost


@subroutine
def _inner_cells_change(
    scheme: Scheme, groups: Groups, piece: Piece, trial: Trial, home: int, home_group: int, cluster: int, group: int
) -> float:
    change = 0.0
    for channel in scheme.lead:
        change += _cell_change(scheme, groups, piece, trial, home, home_group, cluster, group, channel, group)
    return change


@inlined
def cost_at_home(scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, trial: Trial, home: int) -> float:
    """Beyond `cost_in_group`. It must be asked before any `cost_in_cluster`."""
    group = clusters.group[home]
    cells = _inner_cells_change(scheme, groups, piece, trial, home, group, home, group)
    return cells - _totals_change(scheme, clusters, groups, piece, trial, home, group, -1.0)


@inlined
def cost_in_cluster(
    scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, trial: Trial, home: int, cluster: int, group: int
) -> float:
    """Beyond `cost_in_group`. A cluster that is not in use may be taken to lie in any group."""
    home_group = clusters.group[home]
    cells = _inner_cells_change(scheme, groups, piece, trial, home, home_group, cluster, group)
    return cells + _totals_change(
        scheme, clusters, groups, piece, trial, cluster, -1 if group == home_group else group, 1.0
    )
