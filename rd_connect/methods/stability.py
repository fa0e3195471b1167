"""How well each node's block and community survive other fits of slightly thinned data.

A fit counts for a node by the Jaccard index of its two blocks: the nodes in both, over the nodes in either.
Other seeds alone would not do, since a lattice is tiled alike under every seed.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.progress import Progress
from rd_connect.base.radix import numbered_keys
from rd_connect.graphs.graph import Graph
from rd_connect.models.observations import Treatment
from rd_connect.results.result import Result

#: The links are dealt into folds, and each refit goes without another one.
_REFITS, _FOLDS = 6, 10


def _without_pairs(graph: Graph, rank: Array, rng: np.random.Generator) -> Iterator[Graph]:
    """All links of a pair go together, since one would vouch for another."""
    ends = rank[graph.source], rank[graph.target]
    pairs, pair = numbered_keys(np.minimum(*ends) * graph.n + np.maximum(*ends))
    fold = rng.integers(_FOLDS, size=len(pairs), dtype=np.uint8)[pair]
    return (graph.with_edges(fold != left_out) for left_out in range(_REFITS))


def _with_lower_counts(
    graph: Graph, weight: Array, rank: Array, unit: float, rng: np.random.Generator
) -> Iterator[Graph]:
    """Counted links go one by one. To a code of counts, a gap among large ones would be a finding."""
    ends = rank[graph.source], rank[graph.target]
    keys = ends if graph.directed else (np.minimum(*ends), np.maximum(*ends))
    order = np.lexsort(keys if graph.layer is None else (*keys, graph.layer))
    undealt = (weight[order] / unit + 1e-9).astype(np.int64)
    for dealt in range(_REFITS):
        fold = rng.binomial(undealt, 1 / (_FOLDS - dealt))
        undealt -= fold
        left = weight - unit * restored(fold, order)
        yield replace(graph, weight=left).with_edges(left > 1e-6 * unit)


def _thinned(graph: Graph, order: Array, treatment: Treatment, seed: int) -> Iterator[Graph]:
    """The draws follow the nodes' `order`, so that the order of the rows decides nothing."""
    rank, rng = restored(np.arange(graph.n), order), np.random.default_rng(seed)
    if treatment.counts and graph.weight is not None:
        return _with_lower_counts(graph, graph.weight, rank, treatment.unit, rng)
    return _without_pairs(graph, rank, rng)


def _has_links(graph: Graph) -> Array:
    linked = np.zeros(graph.n, bool)
    linked[graph.source] = linked[graph.target] = True
    return linked


def _jaccard(one: Array, other: Array) -> Array:
    """For each node, of the two parts that these labels put it in."""
    cell = numbered_keys(one * np.int64(other.max(initial=0) + 1) + other)[1]
    both = np.bincount(cell)[cell]
    return np.asarray(both / (np.bincount(one)[one] + np.bincount(other)[other] - both))


def with_stability(
    result: Result, graph: Graph, order: Array, refit: Callable[[Graph, int], Result], seed: int, tell: Progress
) -> Result:
    """`refit` takes a graph and a seed. It must start from nothing, or the labels would vouch for themselves."""
    linked = _has_links(graph)
    blocks, communities, votes = np.zeros((3, graph.n))
    for turn, rest in enumerate(_thinned(graph, order, result.provenance.treatment, seed), 1):
        tell(f"Measuring stability: fit {turn} of {_REFITS}")
        other = refit(rest, seed + turn)
        voting = _has_links(rest) == linked  # A fit knows nothing of a node whose links it all lacks.
        blocks[voting] += _jaccard(result.membership[voting], other.membership[voting])
        communities[voting] += _jaccard(result.community_membership[voting], other.community_membership[voting])
        votes += voting
    return replace(result, stability=np.round(blocks / votes, 3), community_stability=np.round(communities / votes, 3))
