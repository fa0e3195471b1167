"""Finding the likeliest absent pairs without looking at all of them.

A node nominates partners in several cheap ways: those near it, those that its block or its kind links to most,
and those that link to it. Only nominees are scored. For the top of the whole graph, every node nominates a few,
and the ends of the best pairs then nominate many.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.links.counts import Counts
from rd_connect.predict.links.network import Network, distinct_values
from rd_connect.predict.links.scoring import Judge
from rd_connect.predict.links.walks import Nominees, walk_nominees

#: Each way of nominating may put forward this many pairs for each one that is wanted, and at least so many in all.
_NOMINEES_FOR_EACH, _LEAST_NOMINEES = 10, 30_000
_LEAST_WIDTH = 2
#: The ends of at least this many of the best pairs nominate again.
_LEAST_FOLLOWED = 200


class Ranked(NamedTuple):
    source: Array
    target: Array
    log_odds: Array

    def take(self, chosen: Array) -> "Ranked":
        return Ranked(self.source[chosen], self.target[chosen], self.log_odds[chosen])


def _places_in_runs(lengths: Array) -> Array:
    """0, 1, 2, ... within each run."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def best_of_each(owner: Array, merit: Array, top: int) -> Array:
    """The positions of each owner's `top` entries, by owner and then best first."""
    order = np.lexsort((-merit, owner))
    return order[_places_in_runs(np.bincount(owner)) < top]


def _favourites(network: Network, groups: Array, nodes: Array, outward: bool, width: int) -> Nominees:
    """The partners that each node's group links to most often; or, if not `outward`, is linked from."""
    everyone = np.arange(network.n)
    if outward:
        group, partner, links = Counts(network, groups, everyone).cells()
    else:
        partner, group, links = Counts(network, everyone, groups).cells()
    order = np.argsort(group * (links.max() + 1) - links, kind="stable")
    listed = np.bincount(group, minlength=groups.max() + 1)
    degree = np.bincount(network.arcs[0 if outward else 1], minlength=network.n)
    # A node's own partners, and the node itself, may head its group's list.
    lengths = np.minimum(listed[groups[nodes]], width + degree[nodes] + 1)
    node = np.repeat(nodes, lengths)
    cell = order[(np.cumsum(listed) - listed)[groups[node]] + _places_in_runs(lengths)]
    ends = (node, partner[cell]) if outward else (partner[cell], node)
    new = (network.link_numbers(*ends) < 0) & (node != partner[cell])
    node, cell = node[new], cell[new]
    first = _places_in_runs(np.bincount(node)) < width
    node, cell = node[first], cell[first]
    return Nominees(node, partner[cell], links[cell] * degree[node] / np.bincount(groups, degree)[groups[node]])


def _unreturned(network: Network, nodes: Array, outward: bool) -> Nominees:
    """The other ends of each node's links that run only the other way."""
    source, target = network.arcs
    node, partner = (target, source) if outward else (source, target)
    chosen = np.isin(node, nodes) & (network.link_numbers(target, source) < 0) & network.may_link(target, source)
    node, partner = node[chosen], partner[chosen]
    return Nominees(node, partner, network.degree[node] / network.degree[partner])


def _nominated(judge: Judge, nodes: Array, outward: bool, budget: int, limited: bool) -> tuple[Array, Array]:
    """The sources and targets of absent pairs at these ascending nodes. Each way gives about `budget`,
    and if `limited` no more, though some nodes then get none."""
    network, width = judge.surroundings.network, max(budget // len(nodes), _LEAST_WIDTH)
    if width >= network.n:
        node, partner = np.repeat(nodes, network.n), np.tile(np.arange(network.n), len(nodes))
    else:
        welcome = (network.kind_links if outward else network.kind_links.T) > 0
        ways = walk_nominees(network, nodes, welcome, width, judge.surroundings.workers)
        # A favourite is likeliest for a busy node, and nodes are numbered by falling degree.
        busiest = nodes[: budget // width] if limited else nodes
        for groups in (judge.fits[0].labels, network.kind):
            ways.append(_favourites(network, groups, busiest, outward, width))
        if network.directed:
            ways.append(_unreturned(network, nodes, outward))
        kept = [np.argsort(-way.strength, kind="stable")[: budget if limited else None] for way in ways]
        node = np.concatenate([way.node[chosen] for way, chosen in zip(ways, kept, strict=True)])
        partner = np.concatenate([way.partner[chosen] for way, chosen in zip(ways, kept, strict=True)])
    source, target = (node, partner) if outward else (partner, node)
    absent = network.may_link(source, target) & (network.link_numbers(source, target) < 0)
    return source[absent], target[absent]


def _budget(wanted: int) -> int:
    return max(_NOMINEES_FOR_EACH * wanted, _LEAST_NOMINEES)


def likeliest(judge: Judge, top: int) -> Ranked:
    network = judge.surroundings.network
    keys, log_odds, nodes = np.empty(0, np.int64), np.empty(0), np.arange(network.n)
    for _ in range(2):
        directions = (True, False) if network.directed else (True,)
        nominated = [network.keys_of(*_nominated(judge, nodes, way, _budget(top), limited=True)) for way in directions]
        new = np.setdiff1d(distinct_values(np.concatenate(nominated)), keys, assume_unique=True)
        keys, log_odds = np.r_[keys, new], np.r_[log_odds, judge.log_odds(network.pairs(*np.divmod(new, network.n)))]
        best = np.lexsort((keys, -log_odds))
        nodes = np.unique(np.divmod(keys[best[: max(top, _LEAST_FOLLOWED)]], network.n))
        if not len(nodes):
            break
    pairs = network.pairs(*np.divmod(keys[best[:top]], network.n))
    return Ranked(pairs.source, pairs.target, log_odds[best[:top]])


def likeliest_at(judge: Judge, nodes: Array, top: int) -> tuple[Array, Ranked]:
    """The `top` pairs of each of these distinct nodes, and whose each pair is.

    They start at the node, unless links only ever end at its kind.
    """
    network, found = judge.surroundings.network, list[tuple[Array, Array, Array]]()
    sends = network.kind_links.sum(axis=1)[network.kind[nodes]] > 0
    for outward, own in ((True, nodes[sends]), (False, nodes[~sends])):
        if len(own):
            budget = _budget(min(top, network.n) * len(own))
            source, target = _nominated(judge, np.sort(own), outward, budget, limited=False)
            source, target = np.divmod(distinct_values(source * network.n + target), network.n)
            found.append((source if outward else target, source, target))
    owner, source, target = np.concatenate(found, axis=1)
    ranked = Ranked(source, target, judge.log_odds(network.pairs(source, target)))
    best = best_of_each(owner, ranked.log_odds, top)
    return owner[best], ranked.take(best)
