"""The totals of clusters and of groups: all that the nested code needs to know of a partition."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, prefetch, signed
from rd_connect.models.code import LINKS
from rd_connect.partitions.adjacency import Links, neighbor_label
from rd_connect.partitions.nested.problem import (
    ANY_STRATUM,
    NestedProblem,
    Scheme,
    Span,
    channels_held,
    channels_touched,
)

#: Places in `Groups.ends`: all link ends, and those that leave their cluster. Of the latter, the expected
#: pairs that share a node, and the expected sums of the nodes' squared and cubed numbers of them.
ALL, OUTSIDE, SHARED, SQUARES, CUBES = range(5)


class Clusters(NamedTuple):
    """A row of zeros is a cluster that is not in use."""

    members: Array  # (k, strata)
    powers: Array  # (k, channels, 3) sums of the degrees, of their squares and of their cubes
    inside: Array  # (k, sorts, planes)
    volume: Array  # (k,) its link ends over all channels
    group: Array  # (k,)


class Groups(NamedTuple):
    """The last row is spare room, in which merges are tried."""

    members: Array  # (K + 1, strata)
    clusters: Array  # (K + 1,)
    ends: Array  # (K + 1, channels, 5)
    inside: Array  # (K + 1, sorts) the links inside its clusters
    histogram: Array  # (K + 1, degree classes)
    table: Array  # (K, channels, K, planes) the links between clusters. Each cell stands in both of its rows
    present: Array  # (strata,) how many groups have nodes of each stratum


@inlined
def is_unordered(scheme: Scheme, channel: int | np.uint32) -> bool:
    """Whether the two ends of a link in this channel are alike."""
    return scheme.reverse[channel] == channel


@inlined
def is_lead(scheme: Scheme, channel: int) -> bool:
    """Whether this channel stands for its sort."""
    return channel <= scheme.reverse[channel]


@inlined
def outside_ends(scheme: Scheme, clusters: Clusters, cluster: int, channel: int) -> float:
    inside = clusters.inside[cluster, scheme.sort[channel], LINKS]
    return clusters.powers[cluster, channel, 0] - (2 * inside if is_unordered(scheme, channel) else inside)


@inlined
def size_of(members: Array, row: int) -> float:
    size = 0.0
    for stratum in range(members.shape[1]):
        size += members[row, stratum]
    return size


@inlined
def enlist(scheme: Scheme, channels: Span, clusters: Clusters, groups: Groups, cluster: int, sign: float) -> None:
    """Add a cluster's totals in these channels to its group's, or with a sign of -1 take them out."""
    if size_of(clusters.members, cluster) == 0:
        return
    group = clusters.group[cluster]
    groups.clusters[group] += sign
    for stratum in range(len(groups.present)):
        was_present = groups.members[group, stratum] > 0
        groups.members[group, stratum] += sign * clusters.members[cluster, stratum]
        groups.present[stratum] += (groups.members[group, stratum] > 0) - was_present
    for channel in scheme.listed[channels[0] : channels[1]]:
        if is_lead(scheme, channel):
            groups.inside[group, scheme.sort[channel]] += sign * clusters.inside[cluster, scheme.sort[channel], LINKS]
        ends, squares = clusters.powers[cluster, channel, 0], clusters.powers[cluster, channel, 1]
        outside = outside_ends(scheme, clusters, cluster, channel)
        groups.ends[group, channel, ALL] += sign * ends
        groups.ends[group, channel, OUTSIDE] += sign * outside
        if outside > 0:
            share = outside / ends
            groups.ends[group, channel, SHARED] += sign * (squares - ends) * share * (outside - 1) / max(ends - 1, 1)
            groups.ends[group, channel, SQUARES] += sign * squares * share * share
            groups.ends[group, channel, CUBES] += sign * clusters.powers[cluster, channel, 2] * share * share * share


@inlined
def add_entry(links: Links, entry: int, cell: Array, share: float) -> float:
    """Add this share of an entry of the lists to a cell. Returns the entry's links."""
    if not len(links.value):
        cell[LINKS] += share
        return 1.0
    for plane in range(len(cell)):
        cell[plane] += share * links.value[entry, plane]
    return links.value[entry, LINKS]


@inlined
def _count_plain_links(links: Links, labels: Array, clusters: Clusters, groups: Groups, node: int) -> None:
    """Without a branch, which would be a coin toss. Both ends of a link come here."""
    cluster, inside, in_group = np.uint32(labels[node]), 0, 0
    group = np.uint32(clusters.group[cluster])
    row = groups.table[group, 0, :, LINKS]
    before = row[group]
    for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
        far = np.uint32(neighbor_label(links, labels, entry))
        far_group = np.uint32(clusters.group[far])
        inside, in_group = inside + (far == cluster), in_group + (far_group == group)
        row[far_group] += 1
    row[group] = before + (in_group - inside) / 2
    clusters.inside[cluster, 0, LINKS] += inside / 2


@inlined
def _count_node(scheme: Scheme, links: Links, labels: Array, clusters: Clusters, groups: Groups, node: int) -> None:
    cluster, stratum = np.uint32(labels[node]), links.side[node]
    group = clusters.group[cluster]
    clusters.members[cluster, stratum] += 1
    for column, index in enumerate(range(*channels_held(scheme, stratum))):
        channel = scheme.listed[index]
        degree = links.degree[node, column]
        clusters.volume[cluster] += degree
        clusters.powers[cluster, channel, 0] += degree
        clusters.powers[cluster, channel, 1] += degree * degree
        clusters.powers[cluster, channel, 2] += degree * degree * degree
        groups.histogram[group, links.degree_class[node, column]] += 1
    if not len(links.value) and not len(links.channel):
        _count_plain_links(links, labels, clusters, groups, node)
        return
    for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
        far = np.uint32(neighbor_label(links, labels, entry))
        channel, far_group = signed(links.channel[entry]) if len(links.channel) else 0, clusters.group[far]
        if far == cluster:  # Both ends come here.
            add_entry(links, entry, clusters.inside[cluster, scheme.sort[channel]], 0.5)
        else:
            twice = far_group == group and is_unordered(scheme, channel)
            add_entry(links, entry, groups.table[group, channel, np.uint32(far_group)], 0.5 if twice else 1.0)


@kernel
def _count(scheme: Scheme, links: Links, labels: Array, clusters: Clusters, groups: Groups) -> None:
    for node in range(len(labels)):
        soon = labels[min(node + 8, len(labels) - 1)]
        prefetch(clusters.members, soon * clusters.members.shape[1])
        prefetch(clusters.volume, soon)
        prefetch(clusters.powers, soon * 3 * clusters.powers.shape[1])
        prefetch(clusters.inside, soon * clusters.inside.shape[1] * clusters.inside.shape[2])
        _count_node(scheme, links, labels, clusters, groups, node)
    for cluster in range(len(clusters.group)):
        enlist(scheme, channels_touched(scheme, ANY_STRATUM), clusters, groups, cluster, 1.0)


def totals_of(problem: NestedProblem, labels: Array, group: Array) -> tuple[Clusters, Groups]:
    """`labels` has each node's cluster, and `group` each cluster's group."""
    k, count = len(group), int(group.max()) + 1
    channels, sorts, planes = len(problem.scheme.sort), len(problem.scheme.lead), problem.links.value.shape[1]
    clusters = Clusters(
        np.zeros((k, problem.strata)), np.zeros((k, channels, 3)), np.zeros((k, sorts, planes)), np.zeros(k), group
    )
    groups = Groups(
        np.zeros((count + 1, problem.strata)),
        np.zeros(count + 1),
        np.zeros((count + 1, channels, CUBES + 1)),
        np.zeros((count + 1, sorts)),
        np.zeros((count + 1, len(problem.classes.degree))),
        np.zeros((count, channels, count, planes)),
        np.zeros(problem.strata),
    )
    problem.workers.spend(len(problem.links.neighbor) / 2 + clusters.powers.size + groups.table.size)
    _count(problem.scheme, problem.links, labels, clusters, groups)
    return clusters, groups
