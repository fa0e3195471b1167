"""Carrying earlier communities on.

Very different partitions have nearly the same modularity, so a new search would deal the nodes anew each time. Instead
every change has a price in modularity, which grows with what it moves.
"""

from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.explain.leiden import Rules, compact
from rd_connect.explain.modularity import Linked, parted
from rd_connect.results.grouped import commonest

#: The price of a move or a merge, and of a split, for which only links inside the group count. See `Rules`.
INERTIA, _SPLIT_INERTIA = 0.1, 1.0
#: The price of a new deal, which also moves nodes that nothing touched: a fixed part, and a share of their strength.
_DEAL, _DEAL_SHARE = 0.01, 0.05
_MOST_PASSES = 10


def resumed(linked: Linked, earlier: Array) -> Array:
    """What is still connected of the earlier groups. A new unit, which has -1 there, stands alone."""
    group = np.where(earlier >= 0, compact(earlier + 1), linked.n + 1 + np.arange(linked.n))
    return linked.connected(group if linked.within is None else parted(group, linked.within))


def steady(linked: Linked, group: Array, seed: int, limit: float = np.inf) -> Array:
    """After all changes that are worth their price, so that the same graph gives none the next time.

    Groups split, single units move, and whole groups merge. Parts of groups do not move: among so many, each new search
    would find some that the last one missed.
    """
    rules = Rules(limit, INERTIA)
    for _ in range(_MOST_PASSES):
        before, rng = group, np.random.default_rng(seed)
        group = replace(linked, within=group).improved(group, 1, rng, Rules(limit, _SPLIT_INERTIA))
        group = linked.improved(group, 0, rng, rules)
        groups = linked.contracted(group)
        group = groups.improved(np.arange(groups.n), 0, rng, rules)[group]
        if np.array_equal(group, before):
            break
    return group


def kept_or_found(linked: Linked, kept: Array, found: Array) -> Array:
    """The groups of a new search replace those that were kept only if that is worth its price."""
    staying = min(
        commonest(one, other, int(one.max()) + 1, weight=linked.strength)[1].sum()
        for one, other in ((kept, found), (found, kept))
    )
    price = _DEAL + _DEAL_SHARE * (linked.strength.sum() - staying)
    return found if linked.modularity(found) > linked.modularity(kept) + price else kept
