"""What a bundle costs in a block, exactly."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, signed, subroutine, summing
from rd_connect.models import degree_corrected
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import (
    DEGREE_CORRECTED,
    LINKS,
    Cell,
    Code,
    amount_cost_of,
    cell_cost,
    has_amounts,
    minus,
    plus,
    read_cell,
    size_cost,
    times,
)
from rd_connect.models.degree_corrected import Crowding, crowding, repeat_saving
from rd_connect.partitions.flat.bundle import CLASSES, NODES, SLOTS, Bundle


@inlined
def transfer_cost(code: Code, blocks: Blocks, bundle: Bundle, home: int, target: int) -> float:
    """The nats by which the code grows if the bundle leaves `home` for `target`."""
    return placement_cost(code, blocks, bundle, home, target) - placement_cost(code, blocks, bundle, home, home)


@subroutine
def placement_cost(code: Code, blocks: Blocks, bundle: Bundle, home: int, block: int) -> float:
    """The nats that the bundle, once taken out of `home`, adds by joining `block`.

    A move or a merge changes the code by this cost for the target less this cost for `home`.
    """
    k, row, nodes = len(blocks.size), blocks.cells[block], float(bundle.extent[NODES])
    at_home = block == home
    before = blocks.size[block] - nodes * at_home
    after = before + nodes
    cost = size_cost(code, after) - size_cost(code, before)

    # With degree correction a cell's cost ignores the sizes, so only the bundle's own slots change.
    sparse = code.kind == DEGREE_CORRECTED
    for index in range(bundle.extent[SLOTS] if sparse else len(row)):
        slot = bundle.slots[index] if sparse else np.uint32(index)
        far = bundle.slot_block[slot]
        without, added = read_cell(code, row, slot), read_cell(code, bundle.cells, slot)
        if far == block or without[0] + added[0] == 0:
            continue
        far_size = blocks.size[far]
        if at_home:
            without = minus(without, added)
        elif far == home:
            without = minus(without, read_cell(code, bundle.cells, ((slot // k) ^ code.directed) * k + block))
            far_size -= nodes
        cost += cell_cost(code, plus(without, added), after * far_size, False)
        cost -= cell_cost(code, without, before * far_size, False)

    share = 1.0 if code.directed else 0.5
    for channel in range(0, len(bundle.powers), 1 + code.directed):
        added = _added_inside(code, bundle, k, block, channel)
        without = minus(times(read_cell(code, row, channel * k + block), share), times(added, 1.0 * at_home))
        cost += cell_cost(code, plus(without, added), after * (after - 1) * share, not code.directed)
        cost -= cell_cost(code, without, before * (before - 1) * share, not code.directed)
    if has_amounts(code):
        cost += _amounts_cost(code, blocks, bundle, home, block)
    if sparse:
        cost += _degrees_cost(code, blocks, bundle, block, at_home, before)
        if code.simple:
            for channel in range(len(bundle.powers)):
                cost -= _repeats_saved(code, blocks, bundle, home, block, channel)
    return cost


@subroutine
def _amounts_cost(code: Code, blocks: Blocks, bundle: Bundle, home: int, block: int) -> float:
    """The amounts' share of `placement_cost`. Only the cells that the bundle adds to change."""
    k, row, own, cost = len(blocks.size), blocks.cells[block], bundle.cells, 0.0
    without, joined = bundle.trial[0], bundle.trial[1]
    for index in range(bundle.extent[SLOTS]):
        slot = signed(bundle.slots[index])
        far = bundle.slot_block[slot]
        if far == block or row[slot, LINKS] + own[slot, LINKS] < 2:
            continue
        # The bundle's links are still counted at home, which may be either end of this cell.
        counted = ((slot // k) ^ code.directed) * k + block if far == home else slot
        share = 1.0 if far == home or block == home else 0.0
        for plane in range(len(without)):
            without[plane] = row[slot, plane] - share * own[counted, plane]
            joined[plane] = without[plane] + own[slot, plane]
        cost += amount_cost_of(code, joined) - amount_cost_of(code, without)
    share = 1.0 if code.directed else 0.5
    for channel in range(0, len(bundle.powers), 1 + code.directed):
        outward, inward = channel * k + block, (channel + code.directed) * k + block
        for plane in range(len(without)):
            added = share * (own[outward, plane] + own[inward, plane] + bundle.inside[channel, plane])
            without[plane] = share * row[outward, plane] - (added if block == home else 0.0)
            joined[plane] = without[plane] + added
        cost += amount_cost_of(code, joined) - amount_cost_of(code, without)
    return cost


@inlined
def _crowding_with(blocks: Blocks, bundle: Bundle, block: int, channel: int, share: float) -> Crowding:
    """The block's crowding with `share` (-1, 0 or 1) times the bundle added."""
    held, added = blocks.powers[block, channel], bundle.powers[channel]
    return crowding(held[0] + share * added[0], held[1] + share * added[1], held[2] + share * added[2])


@inlined
def _saving_gained(links: float, added: float, before: Crowding, after: Crowding, far: Crowding) -> float:
    """The difference of two `repeat_saving`, over one denominator: divisions are what this costs."""
    more = links + added
    damping, more_damping = 1 + links * before[1] * far[1], 1 + more * after[1] * far[1]
    gained = more * (more - 1) * after[0] * damping - links * (links - 1) * before[0] * more_damping
    return gained * far[0] / (2 * damping * more_damping)


@summing
def _savings_gained(held: Array, added: Array, share: float, before: Crowding, after: Crowding, far: Array) -> float:
    """`_saving_gained` over one channel's cells, which hold `held + share * added` without the bundle."""
    total = 0.0
    if held.shape[1] == 1:
        for block in range(len(held)):  # Known to be contiguous, so this becomes vector code.
            links = added.flat[block]
            total += _saving_gained(
                held.flat[block] + share * links, links, before, after, (far[0, block], far[1, block])
            )
    else:
        for block in range(len(held)):
            links = added[block, LINKS]
            total += _saving_gained(
                held[block, LINKS] + share * links, links, before, after, (far[0, block], far[1, block])
            )
    return total


@inlined
def _repeats_saved(code: Code, blocks: Blocks, bundle: Bundle, home: int, block: int, channel: int) -> float:
    """How much more `repeat_saving` one channel of the block earns with the bundle than without."""
    k, reverse, share = len(blocks.size), channel ^ code.directed, -1.0 * (block == home)
    held, added = blocks.cells[block, channel * k : (channel + 1) * k], bundle.cells[channel * k : (channel + 1) * k]
    before = _crowding_with(blocks, bundle, block, channel, share)
    after = _crowding_with(blocks, bundle, block, channel, share + 1)
    far = blocks.crowding[reverse]
    saved = _savings_gained(held, added, share, before, after, far)

    # That sum took the cells towards the block itself and towards home for ordinary ones.
    links = added[block, LINKS]
    saved -= _saving_gained(held[block, LINKS] + share * links, links, before, after, (far[0, block], far[1, block]))
    if block != home:
        saved -= _saving_gained(held[home, LINKS], added[home, LINKS], before, after, (far[0, home], far[1, home]))
        links = held[home, LINKS] - bundle.cells[reverse * k + block, LINKS]
        saved += _saving_gained(
            links, added[home, LINKS], before, after, _crowding_with(blocks, bundle, home, reverse, -1.0)
        )
    if channel <= reverse:
        unordered, inside = not code.directed, _added_inside(code, bundle, k, block, channel)[LINKS]
        links = held[block, LINKS] * (0.5 if unordered else 1.0) + share * inside
        saved += repeat_saving(
            links + inside, after, _crowding_with(blocks, bundle, block, reverse, share + 1), unordered
        )
        saved -= repeat_saving(links, before, _crowding_with(blocks, bundle, block, reverse, share), unordered)
    return saved


@inlined
def _added_inside(code: Code, bundle: Bundle, k: int, block: int, channel: int) -> Cell:
    """What the bundle adds to the inside of a block, in the layer of this outward channel."""
    outward = read_cell(code, bundle.cells, channel * k + block)
    inward = read_cell(code, bundle.cells, (channel + code.directed) * k + block)
    return times(plus(plus(outward, inward), read_cell(code, bundle.inside, channel)), 1.0 if code.directed else 0.5)


@inlined
def _degrees_cost(code: Code, blocks: Blocks, bundle: Bundle, block: int, at_home: bool, size: float) -> float:
    known, cost = code.known, 0.0
    for channel in range(len(bundle.powers)):
        before = blocks.powers[block, channel, 0] - bundle.powers[channel, 0] * at_home
        after = before + bundle.powers[channel, 0]
        cost += degree_corrected.stub_cost(known, after) - degree_corrected.stub_cost(known, before)
        cost += degree_corrected.degree_cost(known, size + bundle.extent[NODES], after, code.largest[channel])
        cost -= degree_corrected.degree_cost(known, size, before, code.largest[channel])
    for index in range(bundle.extent[CLASSES]):
        before = blocks.histogram[block, bundle.classes[index]] - bundle.class_size[index] * at_home
        cost -= degree_corrected.tie_saving(known, before + bundle.class_size[index])
        cost += degree_corrected.tie_saving(known, before)
    return cost
