"""Merges of whole blocks."""

import numpy as np

from rd_connect.graph import Array
from rd_connect.kernels import kernel, subroutine
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import Code
from rd_connect.models.prices import Prices
from rd_connect.models.tables import SMALLEST_INTEGER
from rd_connect.search.bundle import Bundle, gather_block, transfer
from rd_connect.search.costs import placement_cost
from rd_connect.search.ranking import price_bundle


@subroutine
def _lost_cells_cost(code: Code, blocks: Blocks, block: int) -> float:
    """What the cells that vanish with a block would cost if they were empty."""
    same = other = 0
    for far in range(len(blocks.size)):
        same += blocks.size[far] > 0 and blocks.side[far] == blocks.side[block]
        other += blocks.size[far] > 0 and blocks.side[far] != blocks.side[block]
    cells = other if other else 2 * same - 1 if code.directed else same
    return cells * (blocks.powers.shape[1] >> code.directed) * SMALLEST_INTEGER


@kernel
def price_merges(blocks: Blocks, prices: Prices, bundle: Bundle, homes: Array, extra: Array) -> None:
    """Set `extra[r, s]` to what block r's nodes would pay at the prices of s, beyond their own."""
    for home in homes:
        gather_block(blocks, home, bundle)
        price_bundle(prices, bundle, home)
        for block in range(len(blocks.size)):
            extra[home, block] = bundle.score[block] - bundle.score[home]


@kernel
def rate_merges(code: Code, blocks: Blocks, bundle: Bundle, homes: Array, targets: Array, change: Array) -> None:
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
def apply_merges(
    code: Code, blocks: Blocks, bundle: Bundle, pairs: Array, limit: Array, room: Array, parent: Array, trail: Array
) -> int:
    """Merge each of `pairs` in turn if that now changes the code by less than its `limit`.

    `room` is how many more merges each side, and last the whole, may take. `parent` maps a block
    to the one that swallowed it, and `trail` gets each merge's change. Returns how many were made.
    """
    made = 0
    for index in range(len(pairs)):
        home, target = pairs[index, 0], pairs[index, 1]
        while parent[home] != home:
            home = parent[home]
        while parent[target] != target:
            target = parent[target]
        if home == target or room[blocks.side[home]] <= 0 or room[2] <= 0:
            continue
        gather_block(blocks, home, bundle)
        saved = placement_cost(code, blocks, bundle, home, home) + _lost_cells_cost(code, blocks, home)
        change = placement_cost(code, blocks, bundle, home, target) - saved
        if change < limit[index]:
            transfer(blocks, bundle, code.directed, home, target)
            parent[home], trail[made] = target, change
            room[blocks.side[home]] -= 1
            room[2] -= 1
            made += 1
    return made
