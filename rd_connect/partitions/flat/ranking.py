"""What a bundle costs in every block at once, at linear prices."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, signed
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS
from rd_connect.models.prices import Prices
from rd_connect.partitions.flat.bundle import CLASSES, NODES, SLOTS, Bundle


@inlined
def _list_terms(prices: Prices, bundle: Bundle, home: int) -> int:
    """Fill `bundle.rows` and `bundle.factors` with the rows of prices that it pays, and how often."""
    rows, factors, planes = bundle.rows, bundle.factors, bundle.cells.shape[1]
    rows[0], factors[0], count = prices.first_base_row + prices.base_row[home], bundle.extent[NODES], np.uint64(1)
    for index in range(bundle.extent[CLASSES] if prices.first_degree_row < prices.first_base_row else 0):
        rows[count], factors[count] = prices.first_degree_row + bundle.classes[index], bundle.class_size[index]
        count += np.uint64(1)
    for plane in range(planes):
        for index in range(bundle.extent[SLOTS]):
            rows[count], factors[count] = bundle.slots[index] * planes + plane, bundle.cells[bundle.slots[index], plane]
            count += np.uint64(factors[count] != 0)
        for channel in range(len(bundle.powers) if bundle.extent[NODES] > 1 else 0):
            slot = channel * len(prices.base_row) + home
            rows[count], factors[count] = slot * planes + plane, bundle.inside[channel, plane]
            count += np.uint64(1)
    for spare in range(3):
        rows[count + np.uint64(spare)], factors[count + np.uint64(spare)] = 0, 0
    return signed(count)


@inlined
def price_bundle(prices: Prices, bundle: Bundle, home: int) -> None:
    """Fill `bundle.score` with the bundle's price in every block. Four rows at a time save loads and stores."""
    score, table, rows, factors = bundle.score, prices.table, bundle.rows, bundle.factors
    for first in range(0, _list_terms(prices, bundle, home), 4):
        a, b, c, d = table[rows[first]], table[rows[first + 1]], table[rows[first + 2]], table[rows[first + 3]]
        p, q, r, s = factors[first], factors[first + 1], factors[first + 2], factors[first + 3]
        if first:
            for block in range(len(a)):
                score[block] += (p * a[block] + q * b[block]) + (r * c[block] + s * d[block])
        else:
            for block in range(len(a)):
                score[block] = (p * a[block] + q * b[block]) + (r * c[block] + s * d[block])


@inlined
def home_bias(blocks: Blocks, bundle: Bundle, home: int) -> float:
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
def lowest(score: Array, width: int) -> float:
    """The lowest score, at a fraction of what it costs to find its block."""
    best = np.int32(2**31 - 1)
    for block in range(width):
        best = min(best, _ordered_bits(score[block]))
    return float(np.int32(best ^ ((best >> 31) & 0x7FFFFFFF)).view(np.float32))


@inlined
def cheapest(score: Array, width: int) -> int:
    """The first block with the lowest score."""
    best = np.int64(2**62)
    for block in range(width):
        best = min(best, np.int64(_ordered_bits(score[block])) << 24 | block)
    return int(best & (2**24 - 1))
