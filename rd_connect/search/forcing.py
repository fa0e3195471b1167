"""Bringing blocks within the numbers that the caller allows, where a flat table could not hold them."""

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array, consecutive, of_each
from rd_connect.base.radix import numbered_keys
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.search.bounds import Bounds


def shape_of(problem: NestedProblem, blocks: Array) -> Array:
    """The number of blocks in each stratum, and last in all."""
    return np.append(np.bincount(of_each(problem.links.side, blocks), minlength=problem.strata), blocks.max() + 1)


def _cost(nodes: Array, ends: Array, inside: Array) -> Array:
    """As in `seeding`."""
    places = gammaln(ends + 1) - gammaln(ends - 2 * inside + 1) - gammaln(inside + 1) - inside * np.log(2)
    return np.asarray(places - gammaln(nodes + 1))


def _merges_by_cost(problem: NestedProblem, blocks: Array) -> Array:
    """Pairs of blocks of one stratum, cheapest first: those that are linked, and those that are next in size."""
    k, entries, stratum = int(blocks.max()) + 1, np.diff(problem.links.start), of_each(problem.links.side, blocks)
    near, far = np.repeat(blocks, entries), blocks.take(problem.links.neighbor)
    nodes, ends, inside = np.bincount(blocks), np.bincount(blocks, entries), np.bincount(near[near == far], None, k) / 2
    by_size = np.lexsort((ends, stratum))
    linked = near[near < far] * np.int64(k) + far[near < far]
    keys, place = numbered_keys(
        np.r_[linked, np.minimum(by_size[1:], by_size[:-1]) * k + np.maximum(by_size[1:], by_size[:-1])]
    )
    (one, other), links = np.divmod(keys, k), np.bincount(place[: len(linked)], minlength=len(keys))
    own = _cost(nodes, ends, inside)
    change = _cost(nodes[one] + nodes[other], ends[one] + ends[other], inside[one] + inside[other] + links)
    change -= own[one] + own[other] + links * np.log(2 * len(linked) + 1)
    order = np.argsort(change, kind="stable")
    return np.column_stack([one, other])[order[stratum[one[order]] == stratum[other[order]]]]


def _merged(problem: NestedProblem, blocks: Array, room: Array) -> Array:
    """`room` is how many merges each stratum, and last the whole, may take."""
    parent, taken, stratum = np.arange(blocks.max() + 1), set[int](), of_each(problem.links.side, blocks)
    for one, other in _merges_by_cost(problem, blocks)[: len(parent)].tolist():
        if room[-1] > 0 and room[stratum[one]] > 0 and taken.isdisjoint((one, other)):
            taken.update((one, other))
            parent[other] = one
            room[[stratum[one], -1]] -= 1
    return consecutive(parent.take(blocks))


def _halved(problem: NestedProblem, blocks: Array, room: Array) -> Array:
    """The largest blocks in two, blindly. Sweeps mend the cuts."""
    sizes, stratum = np.bincount(blocks), of_each(problem.links.side, blocks)
    largest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 1)]
    allowed = np.concatenate([largest[stratum[largest] == own][: room[own]] for own in range(problem.strata)])
    chosen = largest[np.isin(largest, allowed)][: room[-1]]
    second = np.empty(problem.n, bool)
    second[np.argsort(blocks, kind="stable")] = np.arange(problem.n) % 2
    return consecutive(2 * blocks + (second & np.isin(blocks, chosen)))


def _room(amiss: Array, free: Array) -> Array:
    """A stratum that is outside its own bound goes first, or the total could stop it getting there."""
    if amiss[:-1].max() > 0:
        return np.append(amiss[:-1].clip(0), amiss[:-1].clip(0).sum())
    return np.append(free[:-1], amiss[-1])


def within_bounds(problem: NestedProblem, blocks: Array, bounds: Bounds) -> Array:
    low, high = bounds
    while ((shape := shape_of(problem, blocks)) < low).any():
        blocks = _halved(problem, blocks, _room(low - shape, high - shape))
    while ((shape := shape_of(problem, blocks)) > high).any():
        blocks = _merged(problem, blocks, _room(shape - high, shape - low))
    return blocks
