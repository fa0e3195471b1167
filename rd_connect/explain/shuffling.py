"""A graph's links, shuffled so that little but the degrees is left.

Linked pairs swap partners, and no pair is ever linked twice. A pair keeps all that it carries: its weights, its
layers, and whether it is one-way or mutual. It stays in its component, and between the same kinds and sides.
"""

from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys, sorting_order
from rd_connect.explain.leiden import compact
from rd_connect.explain.modularity import Linked
from rd_connect.results.grouped import first_members

#: The swaps for each pair that are aimed at, and the rounds after which a dense graph is left as it is.
_SWAPS, _MOST_ROUNDS = 4, 20


def _pair_keys(first: Array, second: Array, n: int) -> Array:
    return np.asarray(np.minimum(first, second) * np.int64(n) + np.maximum(first, second))


def _at_random_by_sort(sort: Array, rng: np.random.Generator) -> Array:
    order = rng.permutation(len(sort))
    return order[sorting_order(sort[order])]


def _swap(first: Array, second: Array, sort: Array, n: int, rng: np.random.Generator) -> int:
    """Offer each pair one swap with another of its sort. Returns how many pairs changed."""
    order = _at_random_by_sort(sort, rng)[rng.integers(2) :]
    one, other = order[:-1:2], order[1::2]
    possible = (sort[one] == sort[other]) & (first[one] != second[other]) & (first[other] != second[one])
    one, other = one[possible], other[possible]
    place = numbered_keys(
        _pair_keys(np.r_[first, first[one], first[other]], np.r_[second, second[other], second[one]], n)
    )[1]
    unique = (np.bincount(place)[place[len(first) :]] == 1).reshape(2, -1).all(axis=0)
    one, other = one[unique], other[unique]
    second[one], second[other] = second[other], second[one]
    return 2 * len(one)


def shuffled(linked: Linked, component: Array, stratum: Array, rng: np.random.Generator) -> Linked:
    """`component` and `stratum` have a number for each node."""
    keys, pair = numbered_keys(_pair_keys(linked.source, linked.target, linked.n))
    some_link = first_members(pair, len(keys))
    first, second = linked.source[some_link], linked.target[some_link]
    mutual = np.full(len(keys), not linked.directed)
    mutual[pair[linked.source != first[pair]]] = True
    turned = mutual & (stratum[first] > stratum[second])
    first, second = np.where(turned, second, first), np.where(turned, first, second)
    forward = linked.source == first[pair]

    place = compact(component * np.int64(stratum.max() + 1) + stratum)
    sort = 2 * compact(place[first] * np.int64(linked.n) + place[second]) + mutual
    either_way, swaps = mutual & (stratum[first] == stratum[second]), 0
    for _ in range(_MOST_ROUNDS):
        turned = either_way & (rng.random(len(keys)) < 0.5)
        first, second = np.where(turned, second, first), np.where(turned, first, second)
        swaps += _swap(first, second, sort, linked.n, rng)
        if swaps >= _SWAPS * len(keys):
            break

    # In a complete graph no swap is possible, so what the pairs carry changes places too.
    carrier = np.empty(len(keys), np.int64)
    carrier[sorting_order(sort.copy())] = _at_random_by_sort(sort, rng)
    first, second = first[carrier[pair]], second[carrier[pair]]
    return replace(linked, source=np.where(forward, first, second), target=np.where(forward, second, first))
