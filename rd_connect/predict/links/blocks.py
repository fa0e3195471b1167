"""What the blocks say of a pair.

Degrees alone expect some number of links between two groups. The *lift* is how many times as many there are. Most
pairs of small blocks have no link and expect almost none, which says little, so each level only corrects the lift
of the level above it, by (found + 1) / (expected + 1). The last correction is by each end's own links into the
other's block.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.predict.links.counts import Counts, EndCounts
from rd_connect.predict.links.network import Network, Pairs, joint_labels

#: The level above weighs as much as this many links.
_PRIOR_LINKS = 1.0
#: Keeps the logarithm of a block's mean degree finite.
_LEAST_MEAN_DEGREE = 0.1


class _Level(NamedTuple):
    labels: Array
    between: Counts
    to_kinds: EndCounts


def _correction(found: Array, expected: Array) -> Array:
    return (found + _PRIOR_LINKS) / (expected + _PRIOR_LINKS)


class Blocks:
    """The counts of a network under nested labels, which come finest first and in the graph's order."""

    def __init__(self, network: Network, levels: Sequence[Array]) -> None:
        self._network, self._levels = network, list[_Level]()
        kind = network.kind
        for given in levels:
            labels = joint_labels(kind, given[network.order])
            self._levels.append(_Level(labels, Counts(network, labels, labels), EndCounts(network, labels, kind)))
        self.labels = self._levels[0].labels
        self.sizes = np.bincount(self.labels)
        self._nodes_to_blocks = EndCounts(network, np.arange(network.n), self.labels)

    def evidence(self, pairs: Pairs, source_degree: Array, target_degree: Array) -> Array:
        """One row for each pair. The degrees count the other links to the kind of the other end."""
        network = self._network
        by_degrees = 1 / network.between_kinds(network.kind_links, pairs.source, pairs.target)
        lift = coarse_lift = np.ones(pairs.size)
        for level in reversed(self._levels):
            sent, received = level.to_kinds.others(pairs)
            coarse_lift = lift
            lift = lift * _correction(level.between.others(pairs), lift * by_degrees * sent * received)
        from_source, to_target = self._nodes_to_blocks.others(pairs)
        source_lift = _correction(from_source, lift * by_degrees * source_degree * received)
        target_lift = _correction(to_target, lift * by_degrees * sent * target_degree)
        source_block, target_block = self.labels[pairs.source], self.labels[pairs.target]
        return np.column_stack(
            [
                np.log(lift),
                np.log(coarse_lift),
                np.log(source_lift),
                np.log(target_lift),
                np.log(sent / self.sizes[source_block] + _LEAST_MEAN_DEGREE),
                np.log(received / self.sizes[target_block] + _LEAST_MEAN_DEGREE),
                source_block == target_block,
            ]
        )

    def cells(self, pairs: Pairs) -> tuple[Array, Array]:
        """How many pairs between each pair's blocks are linked, and how many there are. The pair itself counts."""
        source_block, target_block = self.labels[pairs.source], self.labels[pairs.target]
        inside, links = source_block == target_block, self._levels[0].between.others(pairs)
        possible = self.sizes[source_block] * np.where(inside, self.sizes[target_block] - 1, self.sizes[target_block])
        if not self._network.directed:
            links, possible = np.where(inside, links / 2, links), np.where(inside, possible / 2, possible)
        return np.where(pairs.linked, links + 1, links), possible
