"""What a bundle costs in every block at once, at linear prices."""

import numpy as np

from rd_connect.graph import Array
from rd_connect.kernels import inlined
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS
from rd_connect.models.prices import Prices
from rd_connect.search.bundle import CLASSES, NODES, SLOTS, Bundle


@inlined
def _add_row(score: Array, table: Array, row: int, amount: float) -> None:
    factor = np.float32(amount)
    for block in range(table.shape[1]):
        score[block] += factor * table[row, block]


@inlined
def price_bundle(prices: Prices, bundle: Bundle, home: int) -> None:
    """Fill `bundle.score` with the bundle's price in every block."""
    score, planes = bundle.score, bundle.cells.shape[1]
    nodes = np.float32(bundle.extent[NODES])
    for block in range(prices.base.shape[1]):
        score[block] = nodes * prices.base[home, block]
    for plane in range(planes):
        for index in range(bundle.extent[SLOTS]):
            slot = bundle.slots[index]
            _add_row(score, prices.link, slot * planes + plane, bundle.cells[slot, plane])
        if bundle.extent[NODES] > 1:
            for channel in range(len(bundle.powers)):
                slot = channel * len(prices.base) + home
                _add_row(score, prices.link, slot * planes + plane, bundle.inside[channel, plane])
    if len(prices.degree):
        for index in range(bundle.extent[CLASSES]):
            _add_row(score, prices.degree, bundle.classes[index], bundle.class_size[index])


@inlined
def flattery(blocks: Blocks, bundle: Bundle, home: int) -> float:
    """Home's prices count the node's own links, which favours home by at most about this many nats."""
    total = 0.0
    for index in range(bundle.extent[SLOTS]):
        slot = bundle.slots[index]
        own = bundle.cells[slot, LINKS]
        total += own * own / (blocks.cells[home, slot, LINKS] + 1e-9)
    return total


@inlined
def _ordered_bits(price: np.float32) -> np.int32:
    """An integer that sorts as the price does: a minimum of integers becomes vector code."""
    bits = np.float32(price).view(np.int32)
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@inlined
def cheapest(score: Array, width: int) -> int:
    """The first block with the lowest score."""
    best = np.int64(2**62)
    for block in range(width):
        best = min(best, np.int64(_ordered_bits(score[block])) << 24 | block)
    return int(best & (2**24 - 1))
