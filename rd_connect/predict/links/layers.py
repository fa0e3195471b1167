"""Which type a pair's link would have, if it had one."""

from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph
from rd_connect.predict.links.counts import Counts
from rd_connect.predict.links.network import Network, Pairs


def _shares(found: Array, prior: Array | float) -> Array:
    """The prior weighs as much as one link."""
    return (found + prior) / (found.sum(axis=0) + 1)


def layer_shares(graph: Graph, network: Network, blocks: Array, pairs: Pairs) -> Array:
    """Shape (layers, pairs). It goes by the other links between the two kinds, the two blocks, and each end and
    the other's block, each of which corrects the one before."""
    keys = network.keys_of(network.rank[graph.source], network.rank[graph.target])
    layers = [replace(network, keys=np.sort(keys[graph.layer == layer])) for layer in range(graph.layer_count)]
    asked = [layer.pairs(pairs.source, pairs.target) for layer in layers]

    def found(of_source: Array, of_target: Array) -> Array:
        counts = (Counts(layer, of_source, of_target) for layer in layers)
        return np.array([count.others(own) for count, own in zip(counts, asked, strict=True)])

    nodes = np.arange(network.n)
    by_kinds = _shares(found(network.kind, network.kind), 1 / graph.layer_count)
    by_blocks = _shares(found(blocks, blocks), by_kinds)
    by_ends = np.sqrt(_shares(found(nodes, blocks), by_blocks) * _shares(found(blocks, nodes), by_blocks))
    return by_ends / by_ends.sum(axis=0)
