"""The part of a saving that short cycles explain without any blocks.

Blocks make triangles and squares commoner by some factor. So in a graph that has them for another reason, such as
friends who meet each other, each one counts for blocks by the log of that factor, wherever their borders are drawn.
"""

import math

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array, restored
from rd_connect.explain.modularity import Linked
from rd_connect.explain.shuffling import shuffled
from rd_connect.graphs.graph import Graph
from rd_connect.methods.belief.entries import Entries

_LENGTHS = (3, 4)
#: Cycles are counted from a sample of the nodes, if all together have more paths of two steps than this.
_MOST_PATHS = 10_000_000


def _counted(linked: Linked, seed: int) -> list[float]:
    arcs = sp.csr_array((np.ones(len(linked.source), bool), (linked.source, linked.target)), (linked.n, linked.n))
    links = (arcs + arcs.T).astype(float)
    degree = links.sum(axis=1)
    share = _MOST_PATHS / max(np.square(degree).sum(), _MOST_PATHS)
    sample = np.flatnonzero(np.random.default_rng(seed).random(linked.n) < share)
    paths = links[sample] @ links
    squares = (paths.data * (paths.data - 1)).sum() - (degree * (degree - 1))[sample].sum()
    return [paths.multiply(links[sample]).sum() / 6 / share, squares / 8 / share]


def short_cycles(graph: Graph, order: Array, seed: int) -> Array:
    """A row for triangles and one for squares: how many the graph has, and how many with its links shuffled."""
    rank = restored(np.arange(graph.n), order)
    linked = Linked.of(graph.n, rank[graph.source], rank[graph.target], np.ones(graph.edges), graph.directed)
    one_part, sides = np.zeros(graph.n, np.int64), graph.sides[order].astype(np.int64)
    other = shuffled(linked, one_part, sides, np.random.default_rng(seed))
    return np.column_stack([_counted(linked, seed), _counted(other, seed)])


def owed_to_cycles(cycles: Array, entries: Entries, links: Array) -> float:
    """Nats, for the cycles beyond those that blocks with these `links` between them would bring."""
    branching, nats = entries.branching(), 0.0
    step = links / np.maximum(links.sum(axis=2, keepdims=True), 1e-9)
    by_block = np.einsum("tu,urs->trus", branching, step[entries.opposite]).reshape(-1, len(links) * links.shape[1])
    for length, (count, by_chance) in zip(_LENGTHS, cycles, strict=True):
        without, with_blocks = (np.linalg.matrix_power(own, length).trace() for own in (branching, by_block))
        if with_blocks > without > 0:
            factor = with_blocks / without
            nats += max(count - factor * by_chance, 0) * math.log(factor)
    return nats
