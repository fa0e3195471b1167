"""The part of a saving that short cycles explain without any blocks.

Blocks make triangles and squares commoner by some factor. So in a graph that has them for another reason, such as
friends who meet each other, each one counts for blocks by the log of that factor, wherever their borders are drawn.
"""

import math

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.methods.belief.entries import Entries

_LENGTHS = (3, 4)
#: Cycles are counted from a sample of the nodes, if all together have more paths of two steps than this.
_MOST_PATHS = 10_000_000


def short_cycles(entries: Entries, seed: int) -> list[float]:
    """How many triangles there are, and how many squares."""
    links, degree = entries.matrix(np.ones(len(entries.neighbor))), entries.degree.sum(axis=1)
    share = _MOST_PATHS / max(np.square(degree).sum(), _MOST_PATHS)
    sample = np.flatnonzero(np.random.default_rng(seed).random(entries.n) < share)
    paths = links[sample] @ links
    squares = (paths.data * (paths.data - 1)).sum() - (degree * (degree - 1))[sample].sum()
    return [paths.multiply(links[sample]).sum() / 6 / share, squares / 8 / share]


def owed_to_cycles(cycles: Array, entries: Entries, links: Array) -> float:
    """Nats, for the cycles beyond those that blocks with these `links` between them would bring.

    `cycles` has a row for each length: the count in the graph, and that with its links shuffled.
    """
    branching, nats = entries.branching(), 0.0
    step = links / np.maximum(links.sum(axis=2, keepdims=True), 1e-9)
    by_block = np.einsum("tu,urs->trus", branching, step[entries.opposite]).reshape(-1, len(links) * links.shape[1])
    for length, (count, by_chance) in zip(_LENGTHS, cycles, strict=True):
        without, with_blocks = (np.linalg.matrix_power(own, length).trace() for own in (branching, by_block))
        if with_blocks > without > 0:
            factor = with_blocks / without
            nats += max(count - factor * by_chance, 0) * math.log(factor)
    return nats
