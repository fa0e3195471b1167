"""The nested code without degrees: within a cluster, and within a cell, every pair is as likely as any other.

This is to `bernoulli` what the usual nested code is to `degree-corrected`. It is the shorter one where nodes differ
little within their groups, and where a cell is so dense that counting by link ends wastes much.
"""

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array
from rd_connect.models.code import LINKS
from rd_connect.partitions.nested.code import COUNTS, DEGREES, PLACES
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.totals import OUTSIDE

#: A small group has at most the first share of all nodes, and keeps at least the second of its link ends inside.
_SMALL, _KEPT = 0.05, 0.05


def _log_choices(pairs: Array, links: Array) -> float:
    pairs, links = pairs[links > 0], links[links > 0]
    return float((gammaln(pairs + 1) - gammaln(links + 1) - gammaln(pairs - links + 1)).sum())


def _sharing_cost(total: Array, parts: Array) -> float:
    return _log_choices(total + parts - 1, total)


def _pairs_within(members: Array, near: int, far: int, unordered: bool) -> Array:
    pairs = members[:, near] * (members[:, far] - (near == far))
    return pairs / 2 if unordered else pairs


def even_parts(nesting: Nesting, by_degree: Array) -> Array:
    """The parts of the length without degrees, from those with them. Only for a graph without counts."""
    scheme, clusters, groups = nesting.problem.scheme, nesting.clusters, nesting.groups
    members, count, parts = groups.members[:-1], groups.clusters[:-1], by_degree.copy()
    parts[DEGREES] = parts[PLACES] = 0
    for sort, channel in enumerate(scheme.lead.tolist()):
        reverse = scheme.reverse[channel]
        near, far, unordered = scheme.owner[channel], scheme.owner[reverse], reverse == channel
        inside = _pairs_within(clusters.members, near, far, unordered)
        between = np.outer(members[:, near], members[:, far])
        np.fill_diagonal(between, _pairs_within(members, near, far, unordered) - np.bincount(clusters.group, inside))
        table = groups.table[:, channel, :, LINKS]
        parts[PLACES] += _log_choices(inside, clusters.inside[:, sort, LINKS])
        parts[PLACES] += _log_choices(between, np.triu(table) if unordered else table)
        # Without degrees, a cluster's outside ends say nothing of its inside links.
        links, outside = groups.inside[:-1, sort], groups.ends[:-1, channel, OUTSIDE]
        parts[COUNTS] += _sharing_cost(links, count) - _sharing_cost(np.minimum(links, outside), count)
    return parts


def in_small_groups(nesting: Nesting) -> Array:
    """For each node, whether its cluster is one and shares a group with another. Without degrees, no others should."""
    clusters = nesting.clusters
    inside, ends = 2 * clusters.inside[..., LINKS].sum(axis=1), clusters.powers[..., 0].sum(axis=1)
    small = (clusters.members.sum(axis=1) <= _SMALL * nesting.problem.n) & (inside > _KEPT * ends)
    return np.asarray(small & (np.bincount(clusters.group, small) > 1).take(clusters.group)).take(nesting.labels)


def hangers_on(nesting: Nesting) -> Array:
    """The nodes with too few links to their clusters, roughly. A code by degrees keeps them if they have few in all."""
    problem, labels = nesting.problem, nesting.labels
    channels, inside = problem.outline.channels, nesting.inside_entries()
    others, all_inside = np.bincount(labels).take(labels) - 1.0, np.bincount(labels, inside).take(labels)
    among_others = (all_inside - 2 * inside + 0.5) / (channels * others * (others - 1) + 1)
    overall = len(problem.links.neighbor) / (channels * problem.n**2)
    gain = inside * np.log(among_others / overall) + (channels * others - inside) * np.log1p(-among_others)
    return np.asarray(gain < np.log(problem.n / (others + 1)))
