"""Communities of limited size, and the levels between them and the unlimited ones.

The search for modularity runs under the limit, inside each community that is too large. Splitting again and again
instead would cut more links, since parts that fit together could never join. A *region* is a connected
set of units that is to be cut.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.explain.continuity import kept_or_found, resumed, steady
from rd_connect.explain.leiden import Rules
from rd_connect.explain.modularity import Linked, parted
from rd_connect.results.grouped import majority

#: Shares of the limit. If it rises by stages, hubs cannot fill their groups before the weakly linked have found one.
_STAGES = (0.25, 0.5, 0.75)
_ROUNDS_OF_A_STAGE, _LAST_ROUNDS = 2, 6
#: Each level's limit is this many times that of the level below.
_GROWTH = 10


def _cut(linked: Linked, region: Array, limit: int, seed: int) -> Array:
    """Connected groups within the limit. A region that is within it stays whole."""
    units, rng, fits = np.arange(linked.n), np.random.default_rng(seed), linked.nodes_with(region) <= limit
    if fits.all():
        return region
    linked, grown = replace(linked, within=np.where(fits, linked.n + units, region)), units
    for share in _STAGES:
        grown = linked.improved(grown, _ROUNDS_OF_A_STAGE, rng, Rules(share * limit))
    # Groups that only just fit may be torn by the stages, and are found by a search under the full limit.
    staged, direct = (linked.improved(start, _LAST_ROUNDS, rng, Rules(limit)) for start in (grown, units))
    gain = linked.surplus_by(region, direct) - linked.surplus_by(region, staged)
    more_alone = np.bincount(region, 1.0 * (linked.nodes_with(direct) == 1) - (linked.nodes_with(staged) == 1))
    group = np.where(((gain > 0) & (more_alone <= 0))[region], direct, staged)
    return parted(np.where(fits, 0, group), region)


def _with_room_made(linked: Linked, region: Array, group: Array, wanting: Array, limit: int, seed: int) -> Array:
    """The `wanting` nodes that are alone join most of their neighbours, and groups that are too large are cut anew."""
    alone = wanting & (linked.nodes_with(group) == 1)
    near, far = np.r_[linked.source, linked.target], np.r_[linked.target, linked.source]
    offers = alone[near] & ~alone[far] & (region[near] == region[far]) & np.tile(linked.share > 0, 2)
    host = majority(near[offers], group[far[offers]], linked.n)
    return _cut(linked, linked.connected(np.where(host >= 0, host, group)), limit, seed)


def limited(linked: Linked, region: Array, limit: int, seed: int, earlier: Array | None = None) -> Array:
    """Connected groups of at most `limit` nodes, inside the regions. They carry the `earlier` ones on."""
    linked, fits = replace(linked, within=region), linked.nodes_with(region) <= limit

    def finished(group: Array, wanting: Array) -> Array:
        group = steady(linked, _with_room_made(linked, region, group, wanting, limit, seed), seed, limit)
        return parted(np.where(fits, 0, group), region)

    found = finished(_cut(linked, region, limit, seed), np.ones(linked.n, bool))
    if earlier is None:
        return found
    # Room is not made again for those that were alone before, or the leaves of a star would take turns.
    was_alone = (earlier >= 0) & (linked.nodes_with(earlier + 1) == 1)
    kept = finished(steady(linked, resumed(linked, earlier), seed, limit), ~was_alone)
    return kept_or_found(linked, kept, found)


def levels_below(linked: Linked, top: Array, limit: int, seed: int, earlier: Sequence[Array]) -> list[Array]:
    """Each node's community at each level below the unlimited `top`, finest first. So is `earlier`."""
    levels = [limited(linked, top, limit, seed, earlier[0] if earlier else None)]
    largest = np.bincount(top).max()
    while True:
        limit, existed, below = limit * _GROWTH, len(levels) < len(earlier), levels[-1]
        if largest <= (limit if existed else 2 * limit):  # A new level must differ clearly from the top.
            return levels
        units = linked.contracted(below)
        before = majority(below, earlier[len(levels)], units.n) if existed else None
        levels.append(limited(units, majority(below, top, units.n), limit, seed, before)[below])
