"""What a pair's own surroundings say of it: its ends' degrees, and the paths between them."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.workers import Workers
from rd_connect.predict.links.counts import EndCounts
from rd_connect.predict.links.network import INWARD, Network, Pairs
from rd_connect.predict.links.paths import Paths, paths_between

#: Sums over paths count by their logarithm above these values, and in proportion below.
_FAINT, _VERY_FAINT = 0.1, 0.005


class Facts(NamedTuple):
    """One entry for each pair, as if its own link were not there."""

    #: The links from the source to the target's kind, and to the target from the source's kind.
    source_degree: Array
    target_degree: Array
    #: All neighbours but the other end.
    source_neighbors: Array
    target_neighbors: Array
    #: Whether a directed link runs the other way.
    returned: Array
    paths: Paths


class Surroundings:
    def __init__(self, network: Network, workers: Workers) -> None:
        self.network, self.workers = network, workers
        self.degrees = EndCounts(network, np.arange(network.n), network.kind)

    def facts(self, pairs: Pairs) -> Facts:
        paths, degree = paths_between(self.network, pairs, self.workers), self.network.degree
        own_link = np.where(paths.way > 0, 1, 0)
        return Facts(
            *self.degrees.others(pairs),
            degree[pairs.source] - own_link,
            degree[pairs.target] - own_link,
            (paths.way.astype(np.uint8) & INWARD > 0) & self.network.directed,
            paths,
        )


def _of_degree(degree: Array) -> list[Array]:
    return [np.log1p(degree), degree == 0, degree == 1]


def evidence_of(facts: Facts, directed: bool) -> Array:
    """One row for each pair.

    The columns keep their natural scales. To standardise them would blow up the one link by which the counts of
    a linked pair differ from those of an absent one, until it gave the answer away.
    """
    paths = facts.paths
    fewer = np.minimum(facts.source_neighbors, facts.target_neighbors)
    more = np.maximum(facts.source_neighbors, facts.target_neighbors)
    apart = paths.island > 0
    columns = [
        np.ones(len(apart)),
        *_of_degree(facts.source_degree),
        *_of_degree(facts.target_degree),
        np.log1p(fewer),
        np.log1p(more),
        np.log1p(fewer) * np.log1p(more) / 4,
        paths.shared > 0,
        np.log1p(paths.shared),
        np.log1p(paths.allocation / _FAINT),
        np.log1p(paths.allocation / _VERY_FAINT),
        paths.shared / np.maximum(fewer, 1),
        paths.shared / np.maximum(more, 1),
        np.log1p(fewer - paths.shared),
        np.log1p(more - paths.shared),
        np.log1p(paths.detours),
        np.log1p(paths.detour_weight / _FAINT),
        np.log1p(paths.detour_walk / _VERY_FAINT),
        np.sqrt(paths.detours / np.maximum(fewer * more, 1)),
        paths.reached,
        np.where(apart, 0, np.log1p(paths.steps)),
        paths.steps == 3,
        apart,
        np.log1p(paths.island),
    ]
    if directed:
        sums = (paths.onward, paths.backward, paths.common_source, paths.common_target, paths.alike_weight)
        columns += [facts.returned, *(np.log1p(total / _FAINT) for total in sums)]
    return np.array(columns, float).T
