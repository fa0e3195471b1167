"""The nested code without degrees: within a cluster, and within a cell, every pair is as likely as any other.

This is to `bernoulli` what the usual nested code is to `degree-corrected`. It is the shorter one where nodes differ
little within their groups, and where a cell is so dense that counting by link ends wastes much. Each sort of link
takes the code that suits it: every computer has one owner, but an administrator reaches them all.
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import gammaln

from rd_connect.base.arrays import Array
from rd_connect.models.code import LINKS
from rd_connect.models.tables import integer_cost
from rd_connect.partitions.nested.code import AMOUNTS, COUNTS, DEGREES, PLACES
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.totals import OUTSIDE

#: A small group has at most the first share of all nodes, and keeps at least the second of its link ends inside.
_SMALL, _KEPT = 0.05, 0.05


def _log_choices(pairs: Array, links: Array) -> Array:
    return np.asarray(gammaln(pairs + 1) - gammaln(links + 1) - gammaln(pairs - links + 1))


def even_terms(nesting: Nesting) -> Array:
    """Shape (sorts, 6): the terms that take the place of `degree_terms`. Only for a graph without counts."""
    scheme, clusters, groups = nesting.problem.scheme, nesting.clusters, nesting.groups
    reverse, terms = scheme.reverse[scheme.lead], np.zeros((len(scheme.lead), AMOUNTS + 1))
    near, far, unordered = scheme.owner[scheme.lead], scheme.owner[reverse], reverse == scheme.lead

    def pairs_within(members: Array) -> Array:
        return np.asarray(members[:, near] * (members[:, far] - (near == far)) / (1 + unordered))

    inside = pairs_within(clusters.members)
    cluster, sort = np.nonzero(clusters.inside[..., LINKS])
    np.add.at(terms[:, PLACES], sort, _log_choices(inside[cluster, sort], clusters.inside[cluster, sort, LINKS]))

    member = sp.csr_array((np.ones(nesting.k), (clusters.group, np.arange(nesting.k))))
    between_own = pairs_within(groups.members[:-1]) - member @ inside
    group, channel, other = np.nonzero(groups.table[..., LINKS])
    sort = scheme.sort[channel]
    once = (channel == scheme.lead[sort]) & (~unordered[sort] | (group <= other))
    group, channel, other, sort = group[once], channel[once], other[once], sort[once]
    pairs = groups.members[group, near[sort]] * groups.members[other, far[sort]]
    pairs = np.where(group == other, between_own[group, sort], pairs)
    np.add.at(terms[:, PLACES], sort, _log_choices(pairs, groups.table[group, channel, other, LINKS]))

    # Without degrees, a cluster's outside ends say nothing of its inside links.
    links, count = groups.inside[:-1], groups.clusters[:-1, None]
    shared = np.minimum(links, groups.ends[:-1, scheme.lead, OUTSIDE])
    terms[:, COUNTS] = (_log_choices(links + count - 1, links) - _log_choices(shared + count - 1, shared)).sum(axis=0)
    return terms


def degree_terms(nesting: Nesting) -> Array:
    """Shape (sorts, 6): the nats for each sort's degrees, and for where its links lie given those."""
    problem, scheme, classes = nesting.problem, nesting.problem.scheme, nesting.problem.classes
    terms = np.zeros((len(scheme.lead), AMOUNTS + 1))
    for sort, span in enumerate(scheme.of_sort):
        terms[sort, [DEGREES, PLACES]] = nesting.terms_in(span).sum(axis=0)[[DEGREES, PLACES]]
    _, tied, saving = nesting.ties()
    np.add.at(terms[:, DEGREES], scheme.sort[classes.channel[tied]], -saving)
    np.add.at(terms[:, DEGREES], scheme.sort, integer_cost(scheme.code.largest + 1))
    np.add.at(terms[:, PLACES], scheme.sort[classes.channel], -problem.class_sizes * gammaln(classes.degree + 1))
    if nesting.k == 1:
        terms[:, PLACES] = np.minimum(terms[:, PLACES], problem.tight_places)
    return terms


def with_best_terms(nesting: Nesting, parts: Array) -> tuple[Array, bool]:
    """The parts of the length if each sort is stated with degrees or without, and whether all are stated with them.

    It costs a word to say how many go without, and which.
    """
    with_degrees, without = degree_terms(nesting), even_terms(nesting)
    change, sorts = (without - with_degrees).sum(axis=1), len(without)
    order = np.argsort(change, kind="stable")
    naming = np.log(sorts + 1) + _log_choices(np.array(sorts), np.arange(sorts + 1))
    count = int((np.r_[0, np.cumsum(change[order])] + naming).argmin())
    best = parts.copy()
    best[[DEGREES, PLACES]] = 0
    best[COUNTS] += naming[count]
    return best + without[order[:count]].sum(axis=0) + with_degrees[order[count:]].sum(axis=0), count == 0


def in_small_groups(nesting: Nesting) -> Array:
    """For each node, whether its cluster is one and shares a group with another. Without degrees, no others should."""
    clusters = nesting.clusters
    inside, ends = 2 * clusters.inside[..., LINKS].sum(axis=1), clusters.volume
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
