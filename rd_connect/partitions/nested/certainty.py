"""How surely each node lies in its block, where there are too many blocks to price them all."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.models.amounts import FIRST_BIN, add_prices
from rd_connect.models.code import LINKS
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.totals import ALL, OUTSIDE


def _stray_odds_by_channel(nesting: Nesting) -> Array:
    """Shape (clusters, channels): the log odds that a link into a cluster comes from outside it and not from within."""
    clusters, scheme = nesting.clusters, nesting.problem.scheme
    ends, kept = clusters.powers[..., 0], clusters.inside[..., LINKS].take(scheme.sort, axis=1)
    kept = np.where(scheme.reverse == np.arange(len(scheme.reverse)), 2 * kept, kept)
    group_ends, strays = (nesting.groups.ends[clusters.group, :, place] for place in (ALL, OUTSIDE))
    # The chance that a link end leads to a given end of the cluster.
    from_outside = (strays + 1) / (group_ends + 2) / (group_ends.take(scheme.reverse, axis=1) + 1)
    from_within = (kept + 1) / (ends + 2) / (ends.take(scheme.reverse, axis=1) + 1)
    return np.log(from_outside / from_within)


def _stray_odds(nesting: Nesting, inside: Array) -> Array:
    """For each node, the log odds that its links into its own cluster are strays, by their channels and amounts."""
    problem, labels, by_channel = nesting.problem, nesting.labels, _stray_odds_by_channel(nesting)
    links, prior = problem.links, problem.scheme.code.prior
    if by_channel.shape[1] == 1 and len(prior.weight) == FIRST_BIN:
        return np.asarray(by_channel[:, 0].take(labels) * inside)
    entries = np.flatnonzero(np.repeat(labels, np.diff(links.start)) == labels.take(links.neighbor))
    node = np.repeat(np.arange(problem.n), inside)
    own, channel = labels.take(node), links.channel[entries] if len(links.channel) else 0
    odds = by_channel[own, channel]
    if len(prior.weight) > FIRST_BIN:
        prices = np.zeros((*nesting.clusters.inside.shape[1:], nesting.k), np.float32)
        add_prices(prior, nesting.clusters.inside, prices)
        for plane in range(FIRST_BIN, len(prior.weight)):
            odds += links.value[entries, plane] * prices[problem.scheme.sort[channel], plane, own]
    return np.bincount(node, odds, problem.n)


def _odds_of_unlinked(nesting: Nesting, inside: Array) -> Array:
    """The odds that a node belongs to a cluster of its group that it has no link to: that its links are strays."""
    problem = nesting.problem
    peers = nesting.clusters.members[nesting.labels, problem.links.side]
    others = nesting.groups.members[nesting.node_groups, problem.links.side] - peers
    return np.asarray(others / peers * np.exp(np.minimum(_stray_odds(nesting, inside), 0)) * (problem.degree > 0))


def certainty_of(nesting: Nesting) -> tuple[Array, Array, Array]:
    """For each node the best other block or -1, the chance that its own is right, and how ill it fits there."""
    problem, labels = nesting.problem, nesting.labels
    rival, odds = nesting.rivals()
    entries, inside = np.diff(problem.links.start), nesting.inside_entries()
    block = np.full((nesting.k + 1, problem.strata), -1, np.int32)
    block[labels, problem.links.side] = nesting.blocks
    confidence = 1 / (1 + odds + _odds_of_unlinked(nesting, inside))
    return block[rival, problem.links.side], confidence.astype(np.float32), (entries - 2 * inside).astype(np.float32)
