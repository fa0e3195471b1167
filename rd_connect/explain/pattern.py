"""How each block links, in the figures that roles are read from. Links are weighted, and negative ones left out."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.results.grouped import highest, looked_up
from rd_connect.results.reduced import Reduced

#: A core has this many times the links of its periphery.
CORE_DEGREE = 2.0
#: A block this small is a hub or two, and its density inside says nothing.
HUB_SIZE = 2
_TINY = 1e-300


class Tie(NamedTuple):
    """For each block, one other block or -1, the share of its own links that go there, and their density."""

    block: Array
    share: Array
    density: Array


class Neighbours:
    """Each linked pair of distinct blocks, from both of its ends, over all layers and both directions."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced, k = reduced, reduced.k
        weight = reduced.signed_weights
        self.all_negative = bool((weight < 0).all() and len(weight))
        counted = (weight > 0) | self.all_negative
        source, target = (ends[counted].astype(np.int64) for ends in (reduced.source, reduced.target))
        weight, between = np.abs(weight[counted]), source != target
        inside = 2 * np.bincount(source[~between], weight[~between], k)
        source, target, weight = source[between], target[between], weight[between]
        leaving, arriving = np.bincount(source, weight, k), np.bincount(target, weight, k)
        self._ends = np.maximum(inside + leaving + arriving, _TINY)
        self.degree = (inside + leaving + arriving) / np.maximum(reduced.sizes, 1)
        self.inside_share = inside / self._ends
        self.inside_density = inside / 2 / np.maximum(reduced.pairs_between(np.arange(k), np.arange(k)), 1)
        #: Of the links with other blocks, the share that points out.
        self.outward = np.where(leaving + arriving > 0, leaving / np.maximum(leaving + arriving, _TINY), 0.5)

        pairs, place = numbered_keys(np.minimum(source, target) * k + np.maximum(source, target))
        (low, high), weight = np.divmod(pairs, k), np.bincount(place, weight)
        possible = reduced.pairs_between(low, high) + (reduced.pairs_between(high, low) if reduced.directed else 0)
        self.near, self.far = np.concatenate([low, high]), np.concatenate([high, low])
        self.share = np.tile(weight, 2) / self._ends[self.near]
        self.density = np.tile(weight / np.maximum(possible, 1), 2)

    def strongest(self, score: Array, among: Array | None = None) -> Tie:
        """Each block's neighbour with the highest score."""
        entries = np.arange(len(score)) if among is None else np.flatnonzero(among)
        best = looked_up(entries, highest(self.near[entries], score[entries], self.reduced.k, 1)[:, 0])
        return Tie(looked_up(self.far, best), looked_up(self.share, best, 0), looked_up(self.density, best, 0))

    def main_communities(self, community: Array) -> tuple[Tie, Tie]:
        """The two communities that take most of each block's outside links: the main block there, and their share."""
        span = int(community.max()) + 1
        pairs, place = numbered_keys(self.near * span + community[self.far])
        totals, main_entry = np.bincount(place, self.share), highest(place, self.share, len(pairs), 1)[:, 0]
        first, second = (
            Tie(looked_up(self.far[main_entry], best), looked_up(totals.astype(float), best, 0), np.empty(0))
            for best in highest(pairs // span, totals, self.reduced.k, 2).T
        )
        return first, second
