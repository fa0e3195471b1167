"""Taking a piece out of a cluster and putting it into one."""

from rd_connect.base.kernels import inlined, subroutine
from rd_connect.models.code import LINKS
from rd_connect.models.degree_corrected import repeat_saving
from rd_connect.partitions.nested.code import crowding_outside
from rd_connect.partitions.nested.pieces import (
    CLASSES,
    GROUPS,
    Piece,
    Placement,
    channels_of,
    group_and_channel,
    links_inside,
    links_outside,
)
from rd_connect.partitions.nested.problem import Scheme, Span
from rd_connect.partitions.nested.totals import Clusters, Groups, enlist, is_lead, is_unordered


@inlined
def shift_totals(
    scheme: Scheme, clusters: Clusters, piece: Piece, cluster: int, sign: float, into: Clusters, row: int
) -> None:
    """Set a row of `into` to a cluster's totals with the piece, or with a sign of -1 without it."""
    for stratum in range(len(piece.members)):
        into.members[row, stratum] = clusters.members[cluster, stratum] + sign * piece.members[stratum]
    into.volume[row] = clusters.volume[cluster] + sign * piece.volume[0]
    for index in range(*channels_of(scheme, piece)):
        channel = scheme.listed[index]
        for power in range(3):
            held = clusters.powers[cluster, channel, power]
            into.powers[row, channel, power] = held + sign * piece.powers[channel, power]
        sort = scheme.sort[channel]
        for plane in range(piece.inside.shape[1] if is_lead(scheme, channel) else 0):
            links = links_inside(scheme, piece, cluster, sort, plane)
            into.inside[row, sort, plane] = clusters.inside[cluster, sort, plane] + sign * links


@inlined
def _shift_cells(scheme: Scheme, groups: Groups, piece: Piece, cluster: int, group: int, sign: float) -> None:
    for slot in piece.slots[: piece.used[GROUPS]]:
        far, channel = group_and_channel(scheme, piece, slot)
        for plane in range(piece.inside.shape[1]):
            value = links_outside(scheme, piece, cluster, group, channel, far, plane)
            groups.table[group, channel, far, plane] += sign * value
            if far != group or not is_unordered(scheme, channel):
                groups.table[far, scheme.reverse[channel], group, plane] += sign * value


@subroutine
def _shift(scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, cluster: int, sign: float) -> None:
    """Put the piece into a cluster, or with a sign of -1 take it out."""
    group = clusters.group[cluster]
    enlist(scheme, channels_of(scheme, piece), clusters, groups, cluster, -1.0)
    shift_totals(scheme, clusters, piece, cluster, sign, clusters, cluster)
    enlist(scheme, channels_of(scheme, piece), clusters, groups, cluster, 1.0)
    _shift_cells(scheme, groups, piece, cluster, group, sign)
    for degree_class in piece.classes[: piece.used[CLASSES]]:
        groups.histogram[group, degree_class] += sign * piece.class_size[degree_class]


@inlined
def move(scheme: Scheme, clusters: Clusters, groups: Groups, piece: Piece, home: Placement, target: Placement) -> None:
    _shift(scheme, clusters, groups, piece, home[0], -1.0)
    clusters.group[target[0]] = target[1]
    _shift(scheme, clusters, groups, piece, target[0], 1.0)


@subroutine
def rows_saving(scheme: Scheme, channels: Span, groups: Groups, one: int, other: int) -> float:
    """The savings of all cells of two groups, which may be the same."""
    if not scheme.code.simple:
        return 0.0
    total = 0.0
    for turn in range(1 if one == other else 2):
        group = other if turn else one
        for channel in scheme.listed[channels[0] : channels[1]]:
            near, row = crowding_outside(groups, group, channel), groups.table[group, channel]
            # Skipping the empty cells would take longer than their sums do.
            for far in range(len(row) if near[0] else 0):
                unordered = far == group and is_unordered(scheme, channel)
                saving = repeat_saving(
                    row[far, LINKS], near, crowding_outside(groups, far, scheme.reverse[channel]), unordered
                )
                total += saving if unordered or (far != one and far != other) else saving / 2
    return total
