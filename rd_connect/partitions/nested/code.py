"""The nested code's terms, in nats: of a cluster, of a group, and of a cell of the table. See docs/nested.md.

A function that takes `channels` leaves out the terms of all others. With each channel it needs its reverse.
"""

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, subroutine
from rd_connect.models import degree_corrected
from rd_connect.models.code import LINKS, amount_cost_of
from rd_connect.models.degree_corrected import Crowding, crowding, repeat_saving
from rd_connect.models.tables import SMALLEST_INTEGER, Tables, count_cost, log_factorial
from rd_connect.partitions.nested.problem import Scheme, Span
from rd_connect.partitions.nested.totals import (
    ALL,
    CUBES,
    OUTSIDE,
    SHARED,
    SQUARES,
    Clusters,
    Groups,
    is_lead,
    is_unordered,
    outside_ends,
    size_of,
)

#: The parts of a length, in the order of `CodeLength`.
SIZES, COUNTS, PARTITION, DEGREES, PLACES, AMOUNTS = range(6)
#: Clusters have no order, so one for each node would cost nothing to name. This toll breaks that tie.
TOLL = 1.0


@inlined
def _whole_cost(known: Tables, count: float) -> float:
    """Rissanen's code for a number from 0 up."""
    return SMALLEST_INTEGER + count_cost(known, count)


@inlined
def _sharing_cost(known: Tables, total: float, parts: float) -> float:
    """Log of the ways to share `total` out among `parts`."""
    return log_factorial(known, total + parts - 1) - log_factorial(known, total) - log_factorial(known, parts - 1)


@inlined
def _crowding_inside(clusters: Clusters, cluster: int, channel: int) -> Crowding:
    powers = clusters.powers
    return crowding(powers[cluster, channel, 0], powers[cluster, channel, 1], powers[cluster, channel, 2])


@inlined
def crowding_outside(groups: Groups, group: int, channel: int) -> Crowding:
    """Of the link ends that leave their clusters, which are a random choice within each cluster."""
    outside, squares = groups.ends[group, channel, OUTSIDE], groups.ends[group, channel, SQUARES]
    if outside < 2:
        return 0.0, 0.0
    return groups.ends[group, channel, SHARED] / (outside * outside), groups.ends[group, channel, CUBES] / (
        squares * outside
    )


@inlined
def cluster_terms(scheme: Scheme, channels: Span, clusters: Clusters, cluster: int) -> tuple[float, float, float]:
    """Its share of the partition; which of its link ends stay inside, and how those pair up; and their amounts."""
    if size_of(clusters.members, cluster) == 0:
        return 0.0, 0.0, 0.0
    known = scheme.code.known
    partition, places, amounts = TOLL, 0.0, 0.0
    for stratum in range(clusters.members.shape[1]):
        partition -= log_factorial(known, clusters.members[cluster, stratum])
    for channel in scheme.listed[channels[0] : channels[1]]:
        links = clusters.inside[cluster, scheme.sort[channel], LINKS]
        if links == 0:
            continue
        places += log_factorial(known, clusters.powers[cluster, channel, 0])
        places -= log_factorial(known, outside_ends(scheme, clusters, cluster, channel))
        if is_lead(scheme, channel):
            unordered = is_unordered(scheme, channel)
            places += degree_corrected.link_cost(known, links, unordered)
            amounts += amount_cost_of(scheme.code, clusters.inside[cluster, scheme.sort[channel]])
            if scheme.code.simple:
                near = _crowding_inside(clusters, cluster, channel)
                far = _crowding_inside(clusters, cluster, scheme.reverse[channel])
                places -= repeat_saving(links, near, far, unordered)
    return partition, places, amounts


@subroutine
def group_terms(scheme: Scheme, channels: Span, groups: Groups, group: int) -> tuple[float, float, float, float]:
    """Its clusters' sizes; their inside counts; its degrees before ties; and the orders of its outside ends."""
    known, clusters = scheme.code.known, groups.clusters[group]
    if clusters == 0:
        return 0.0, 0.0, 0.0, 0.0
    counts = degrees = places = 0.0
    sizes = _whole_cost(known, clusters - 1) - log_factorial(known, clusters)
    for stratum in range(len(groups.present)):
        # Where there is one stratum, every cluster is known to have a node of it.
        free = groups.members[group, stratum] - (clusters if len(groups.present) == 1 else 0.0)
        sizes += _whole_cost(known, free) + _sharing_cost(known, free, clusters)
    for channel in scheme.listed[channels[0] : channels[1]]:
        size = groups.members[group, scheme.owner[channel]]
        if size == 0:
            continue
        ends, largest = groups.ends[group, channel, ALL], scheme.code.largest[channel]
        degrees += degree_corrected.degree_cost(known, size, ends, largest)
        places += degree_corrected.stub_cost(known, groups.ends[group, channel, OUTSIDE])
        if is_lead(scheme, channel) and groups.members[group, scheme.owner[scheme.reverse[channel]]] > 0:
            inside = groups.inside[group, scheme.sort[channel]]
            # A cluster's outside ends give its inside links too, so the smaller of the two totals is shared out.
            shared = min(inside, groups.ends[group, channel, OUTSIDE])
            counts += _whole_cost(known, inside) + _sharing_cost(known, shared, clusters)
    return sizes, counts, degrees, places


@inlined
def cell_terms(scheme: Scheme, cell: Array, unordered: bool) -> tuple[float, float, float]:
    """Its count beyond that of an empty cell, its links before `cell_saving`, and their amounts."""
    known = scheme.code.known
    places = degree_corrected.link_cost(known, cell[LINKS], unordered)
    return count_cost(known, cell[LINKS]), places, amount_cost_of(scheme.code, cell)


@inlined
def plain_cell_cost(scheme: Scheme, links: float, unordered: bool) -> float:
    """`cell_terms` but for the amounts."""
    return count_cost(scheme.code.known, links) + degree_corrected.link_cost(scheme.code.known, links, unordered)


@inlined
def cell_saving(scheme: Scheme, groups: Groups, links: float, group: int, channel: int, far: int) -> float:
    if links == 0 or not scheme.code.simple:
        return 0.0
    near, other = crowding_outside(groups, group, channel), crowding_outside(groups, far, scheme.reverse[channel])
    return repeat_saving(links, near, other, far == group and is_unordered(scheme, channel))


@inlined
def empty_table_cost(scheme: Scheme, present: Array) -> float:
    cells = 0.0
    for channel in scheme.lead:
        near, far = present[scheme.owner[channel]], present[scheme.owner[scheme.reverse[channel]]]
        cells += near * (near + 1) / 2 if is_unordered(scheme, channel) else near * far
    return cells * SMALLEST_INTEGER


@kernel
def add_up(scheme: Scheme, channels: Span, clusters: Clusters, groups: Groups, parts: Array) -> None:
    """Fill `parts`, of shape (groups, 6), with each group's share of the length, before ties and the empty table."""
    for cluster in range(len(clusters.group)):
        own = parts[clusters.group[cluster]]
        partition, places, amounts = cluster_terms(scheme, channels, clusters, cluster)
        own[PARTITION] += partition
        own[PLACES] += places
        own[AMOUNTS] += amounts
    for group in range(len(parts)):
        own = parts[group]
        own[SIZES], own[COUNTS], own[DEGREES], places = group_terms(scheme, channels, groups, group)
        own[PLACES] += places
        for channel in scheme.listed[channels[0] : channels[1]]:
            for far in range(len(parts)):
                cell = groups.table[group, channel, far]
                if cell[LINKS] == 0:
                    continue
                unordered = far == group and is_unordered(scheme, channel)
                share = 1.0 if unordered else 0.5  # Every other cell is met twice.
                counts, places, amounts = cell_terms(scheme, cell, unordered)
                own[COUNTS] += share * counts
                own[PLACES] += share * (places - cell_saving(scheme, groups, cell[LINKS], group, channel, far))
                own[AMOUNTS] += share * amounts
