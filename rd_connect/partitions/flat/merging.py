"""Merges of whole blocks. They need only a partition's totals, never its links."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel, subroutine
from rd_connect.base.workers import Workers
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import Code
from rd_connect.models.prices import Prices, prices_of
from rd_connect.models.tables import SMALLEST_INTEGER
from rd_connect.partitions.flat.bundle import Bundle, block_bundle, gather_block, transfer
from rd_connect.partitions.flat.costs import placement_cost
from rd_connect.partitions.flat.ranking import price_bundle

#: Merge partners whose exact cost is worked out for each block, up to so many blocks; one fewer above.
_PARTNERS, _MANY = 3, 64
#: Partners whose closeness is within this factor are as good as each other.
_TIE = 1.0001


@subroutine
def _lost_cells_cost(code: Code, blocks: Blocks, block: int) -> float:
    """What the cells that vanish with a block would cost if they were empty."""
    own, layers = blocks.side[block], code.linkable_layers
    cells = -layers[own, own] if code.directed else 0  # Its inside is met in both directions.
    for far in range(len(blocks.size)):
        if blocks.size[far] > 0:
            cells += layers[own, blocks.side[far]] + (layers[blocks.side[far], own] if code.directed else 0)
    return float(cells * SMALLEST_INTEGER)


@kernel
def _price_merges(blocks: Blocks, prices: Prices, bundle: Bundle, homes: Array, extra: Array) -> None:
    """Set `extra[r, s]` to what block r's nodes would pay at the prices of s, beyond their own."""
    for home in homes:
        gather_block(blocks, home, bundle)
        price_bundle(prices, bundle, home)
        for block in range(len(blocks.size)):
            extra[home, block] = bundle.score[block] - bundle.score[home]


@kernel
def _rate_merges(code: Code, blocks: Blocks, bundle: Bundle, homes: Array, targets: Array, change: Array) -> None:
    """Set `change[i, j]` to the exact nats of merging block `homes[i]` into `targets[i, j]`."""
    for index in range(len(homes)):
        home = homes[index]
        gather_block(blocks, home, bundle)
        saved = placement_cost(code, blocks, bundle, home, home) + _lost_cells_cost(code, blocks, home)
        for choice in range(targets.shape[1]):
            target = targets[index, choice]
            if target == home or blocks.side[target] != blocks.side[home]:
                change[index, choice] = np.inf
            else:
                change[index, choice] = placement_cost(code, blocks, bundle, home, target) - saved


@kernel
def _apply_merges(
    code: Code, blocks: Blocks, bundle: Bundle, pairs: Array, limit: Array, room: Array, parent: Array, trail: Array
) -> int:
    """Merge each of `pairs` in turn if that now changes the code by less than its `limit`.

    `room` is how many more merges each stratum, and last the whole, may take. `parent` maps a block
    to the one that swallowed it, and `trail` gets each merge's change. Returns how many were made.
    """
    made = 0
    for index in range(len(pairs)):
        home, target = pairs[index, 0], pairs[index, 1]
        while parent[home] != home:
            home = parent[home]
        while parent[target] != target:
            target = parent[target]
        if home == target or room[blocks.side[home]] <= 0 or room[-1] <= 0:
            continue
        gather_block(blocks, home, bundle)
        saved = placement_cost(code, blocks, bundle, home, home) + _lost_cells_cost(code, blocks, home)
        change = placement_cost(code, blocks, bundle, home, target) - saved
        if change < limit[index]:
            transfer(blocks, bundle, code.directed, home, target)
            parent[home], trail[made] = target, change
            room[blocks.side[home]] -= 1
            room[-1] -= 1
            made += 1
    return made


def _likely_partners(blocks: Blocks, workers: Workers, priced: Callable[[], Prices]) -> Array:
    k, homes = blocks.k, np.arange(blocks.k)
    if k <= 2 * _PARTNERS:
        return np.tile(homes, (k, 1))
    shares = workers.shares(np.full(k, 2 * blocks.cells.shape[1]))
    prices, extra = priced(), np.empty((k, k), np.float32)
    workers.map(lambda share: _price_merges(blocks, prices, block_bundle(blocks), homes[share], extra), shares)
    # A merged block's prices lie between the two, nearer to those of the heavier.
    np.reciprocal(np.maximum(extra, np.float32(1e-3), out=extra), out=extra)
    closeness = extra + extra.T
    np.fill_diagonal(closeness, -1)
    # Where many are alike, all would choose the first, and a round could make only a few merges.
    paired = homes[: k - k % 2]
    closeness[paired, paired ^ 1] *= _TIE
    partners = np.empty((k, _PARTNERS - 1 if k > _MANY else _PARTNERS), np.int64)
    for choice in range(partners.shape[1]):
        partners[:, choice] = closeness.argmax(axis=1)
        closeness[homes, partners[:, choice]] = -1
    return partners


def rate_pairs(code: Code, blocks: Blocks, workers: Workers, homes: Array, partners: Array) -> Array:
    """The exact change in nats of merging each of `homes` into each block in its row of `partners`."""
    change, shares = np.empty(partners.shape), workers.shares(np.full(len(homes), 4 * blocks.cells.shape[1]))
    workers.map(lambda s: _rate_merges(code, blocks, block_bundle(blocks), homes[s], partners[s], change[s]), shares)
    return change


def best_merges(
    code: Code, blocks: Blocks, workers: Workers, priced: Callable[[], Prices] | None = None
) -> tuple[Array, Array]:
    """Each block with its best partner, shape (m, 2), and the change in nats, cheapest first."""
    homes = np.arange(blocks.k)
    workers.spend(2 * blocks.cells.size)
    partners = _likely_partners(blocks, workers, priced or partial(prices_of, code, blocks, for_proposals=True))
    change = rate_pairs(code, blocks, workers, homes, partners)
    choice = change.argmin(axis=1)
    order = np.argsort(change[homes, choice], kind="stable")
    order = order[np.isfinite(change[order, choice[order]])]
    return np.column_stack([order, partners[order, choice[order]]]), change[order, choice[order]]


def cheapest_merges(
    code: Code, blocks: Blocks, workers: Workers, room: Array, share: float
) -> tuple[Array, Array, Array]:
    """The arguments with which `merge` makes the cheapest merges, for up to this share of the blocks."""
    pairs, change = best_merges(code, blocks, workers)
    allowed = room[blocks.side[pairs[:, 0]]] > 0
    pairs, change = pairs[allowed], change[allowed]
    quota = min(room[-1], max(1, int(share * len(pairs))))
    dearest = change[: 2 * quota].max(initial=0)
    return pairs, np.full(len(pairs), dearest * (1 + 1e-6) + 1e-6), np.append(room[:-1], quota)


def merge(code: Code, blocks: Blocks, pairs: Array, limit: Array, room: Array) -> tuple[Blocks, Array, Array]:
    """Make the merges that `_apply_merges` accepts, which spoils `blocks`.

    Returns the new totals, each old block's new number, and each merge's change in nats.
    """
    parent, trail = np.arange(blocks.k), np.zeros(blocks.k)
    made = _apply_merges(code, blocks, block_bundle(blocks), pairs, limit, room.copy(), parent, trail)
    while (parent[parent] != parent).any():
        parent = parent[parent]
    number = (np.cumsum(blocks.size > 0) - 1).astype(np.uint16)[parent]
    return blocks.take(np.flatnonzero(blocks.size)) if made else blocks, number, trail[:made]


def merged_curve(code: Code, blocks: Blocks, nats: float, workers: Workers) -> dict[int, float]:
    """The code length at each k on the way down to no structure, by merges alone."""
    curve, blocks = {blocks.k: nats}, blocks.take(np.arange(blocks.k))
    while (room := blocks.shape - np.minimum(blocks.shape, 1))[:-1].any():
        # Far from the shortest code, longer strides will do.
        k, share = blocks.k, 0.5 if blocks.k > 16 and curve[blocks.k] > 1.005 * nats else 0.3
        blocks, _, changes = merge(code, blocks, *cheapest_merges(code, blocks, workers, room, share))
        curve |= dict(zip(range(k - 1, 0, -1), (curve[k] + np.cumsum(changes)).tolist(), strict=False))
    return curve


def shortening_merges(
    code: Code, blocks: Blocks, workers: Workers, low: Array, least: float = 0.0
) -> tuple[Blocks, Array, Array]:
    """Like `merge`, for every merge that gains more than `least` nats and keeps the `low` numbers of blocks."""
    number, changes = np.arange(blocks.k, dtype=np.uint16), np.empty(0)
    while (room := blocks.shape - low)[-1] > 0:
        pairs, change = best_merges(code, blocks, workers)
        good = change < -least
        blocks, renumber, more = merge(code, blocks, pairs[good], np.minimum(change[good] / 2, -least), room)
        if not len(more):
            break
        number, changes = renumber[number], np.r_[changes, more]
    return blocks, number, changes
