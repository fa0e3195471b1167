"""What one node would pay in each block, if the blocks stayed as they are.

This is the paper's map Phi for any model, with smoothed densities. Being linear in a node's links
it prices all blocks at once; it proposes moves, and the exact code decides.
"""

from typing import NamedTuple

import numpy as np

from rd_connect.graph import Array
from rd_connect.models import amounts, bernoulli, degree_corrected, poisson
from rd_connect.models.blocks import Blocks, pairs_between
from rd_connect.models.code import BERNOULLI, DEGREE_CORRECTED, GAPS, LINKS, SCORES, SQUARES, Code

#: The price of a block that a node may not join.
BARRED = 1e30
_VECTOR = 32


class Prices(NamedTuple):
    """Nats, in rows of k prices, padded to a whole number of vector registers."""

    base: Array  # (k, width), by the block that the node is in now
    link: Array  # (slots * planes, width)
    degree: Array  # (degree classes, width), or no rows


def prices_of(code: Code, blocks: Blocks) -> Prices:
    k, channels, _, planes = blocks.grid.shape
    width = -(-k // _VECTOR) * _VECTOR
    # Each link is held from both ends, so the reverse channel gives the transpose for free.
    towards = blocks.grid.transpose(1, 0, 2, 3)[np.arange(channels) ^ 1 if code.directed else slice(None)]
    link = np.zeros((channels, k, planes, width), np.float32)
    base = np.full((k, width), BARRED, np.float32)
    base[:, :k] = -np.log(blocks.size)
    if code.kind == DEGREE_CORRECTED:
        link[:, :, LINKS, :k] = degree_corrected.link_prices(towards[..., LINKS])
        degree = np.zeros((blocks.histogram.shape[1], width), np.float32)
        degree[:, :k] = degree_corrected.degree_prices(blocks.histogram.T, blocks.size)
    else:
        degree = np.zeros((0, width), np.float32)
        possible = pairs_between(blocks.size, blocks.side)
        pairs = possible - towards[..., GAPS] if planes > GAPS else possible
        model = bernoulli if code.kind == BERNOULLI else poisson
        link[:, :, LINKS, :k], per_pair = model.prices(towards[..., LINKS], pairs)
        if blocks.side.any():
            per_pair = per_pair * (possible > 0)
        if planes > GAPS:
            link[:, :, GAPS, :k] = -per_pair
        per_node = per_pair.sum(axis=0)
        base[:, :k] += (blocks.size[:, None] * per_node).sum(axis=0) - per_node
    if planes > SQUARES and towards[..., SQUARES].any():
        for plane, price in enumerate(amounts.prices(*(towards[..., p] for p in (LINKS, SCORES, SQUARES)))):
            link[:, :, plane, :k] += price
    if blocks.side.any():
        base[:, :k][blocks.side[:, None] != blocks.side] = BARRED
    return Prices(base, link.reshape(-1, width), degree)
