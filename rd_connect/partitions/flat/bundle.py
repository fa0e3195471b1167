"""A bundle is what changes blocks as a whole: one node in a move, one block in a merge."""

from functools import lru_cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, subroutine
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS
from rd_connect.models.degree_corrected import crowding
from rd_connect.partitions.adjacency import UNLABELLED, Links, neighbor_label

#: Places in `Bundle.extent`: the nodes in it, and how much of `slots` and `classes` is in use.
NODES, SLOTS, CLASSES = range(3)


class Bundle(NamedTuple):
    extent: Array  # (3,)
    slots: Array  # the slots in which the bundle has anything
    hits: Array  # (slots,) zero outside those
    cells: Array  # (slots, planes) links to the rest of the graph; zero outside those
    inside: Array  # (channels, planes) links within the bundle, from both ends
    powers: Array  # (channels, 3)
    classes: Array  # the degree classes of its nodes
    class_size: Array  # how many nodes are in each of those
    slot_block: Array  # (slots,) saves a division
    trial: Array  # (2, planes) room for a cell without the bundle and with it
    score: Array  # room for one row of prices
    rows: Array  # room for the numbers of all the rows that make it up
    factors: Array  # and for what each is multiplied by


def node_bundle(blocks: Blocks) -> Bundle:
    """This thread's room for one node."""
    return _room(get_ident(), "node", *blocks.cells.shape, blocks.histogram.shape[1])


def block_bundle(blocks: Blocks) -> Bundle:
    """This thread's room for one block."""
    return _room(get_ident(), "block", *blocks.cells.shape, blocks.histogram.shape[1])


@lru_cache(maxsize=128)
def _room(thread: int, use: str, k: int, slots: int, planes: int, classes: int) -> Bundle:
    """On a small graph, making it anew would take as long as the kernel that uses it."""
    channels = slots // k
    terms = (slots + channels) * planes + classes + 4
    return Bundle(
        np.zeros(3, np.int64),
        np.zeros(slots + 1, np.uint32),
        np.zeros(slots, np.int32),
        np.zeros((slots, planes)),
        np.zeros((channels, planes)),
        np.zeros((channels, 3)),
        np.zeros(classes, np.uint32),
        np.zeros(classes),
        np.arange(slots, dtype=np.uint32) % np.uint32(k),
        np.empty((2, planes)),
        np.empty(k + 64, np.float32),
        np.empty(terms, np.uint32),
        np.empty(terms, np.float32),
    )


@inlined
def _clear(bundle: Bundle) -> None:
    for index in range(bundle.extent[SLOTS]):
        slot = bundle.slots[index]
        bundle.hits[slot] = 0
        bundle.cells[slot, LINKS] = 0
    for plane in range(1, bundle.cells.shape[1]):
        for index in range(bundle.extent[SLOTS]):
            bundle.cells[bundle.slots[index], plane] = 0


@inlined
def gather_node(links: Links, labels: Array, k: int, node: int, bundle: Bundle) -> None:
    """Fill the bundle, last used for a node or never, with this node."""
    _clear(bundle)
    hits, slots, cells = bundle.hits, bundle.slots, bundle.cells
    layered, valued = len(links.channel) > 0, len(links.value) > 0
    first, last = np.uint64(links.start[node]), np.uint64(links.start[node + 1])
    used = np.uint64(0)
    for entry in range(first, last):
        slot = neighbor_label(links, labels, entry)
        if slot == UNLABELLED:
            continue
        if layered:
            slot += np.uint64(links.channel[entry]) * np.uint64(k)
        # Always write, and advance only for a new slot: no branch to mispredict.
        slots[used] = slot
        used += np.uint64(hits[slot] == 0)
        hits[slot] += 1
        if valued:
            for plane in range(cells.shape[1]):
                cells[slot, plane] += links.value[entry, plane]
    if not valued:
        for index in range(used):
            cells[slots[index], LINKS] = hits[slots[index]]
    for channel in range(len(bundle.powers)):
        bundle.classes[channel], bundle.class_size[channel] = links.degree_class[node, channel], 1
        degree, powers = links.degree[node, channel], bundle.powers[channel]
        powers[0], powers[1], powers[2] = degree, degree * degree, degree * degree * degree
    bundle.extent[NODES], bundle.extent[SLOTS], bundle.extent[CLASSES] = 1, used, len(bundle.powers)


@subroutine
def gather_block(blocks: Blocks, block: int, bundle: Bundle) -> None:
    """Fill the bundle with a whole block."""
    k, planes, row, cells = len(blocks.size), bundle.cells.shape[1], blocks.cells[block], bundle.cells
    for index in range(row.size):
        cells.flat[index] = row.flat[index]
    for channel in range(len(bundle.powers)):
        for plane in range(planes):
            bundle.inside[channel, plane], cells[channel * k + block, plane] = row[channel * k + block, plane], 0
        for power in range(3):
            bundle.powers[channel, power] = blocks.powers[block, channel, power]
    used = classes = np.uint64(0)
    for slot in range(len(cells)):
        bundle.slots[used] = slot
        used += np.uint64((cells[slot, LINKS] != 0) | (cells[slot, planes - 1] != 0))  # The last plane may be gaps.
    for degree_class, nodes in enumerate(blocks.histogram[block]):
        bundle.classes[classes], bundle.class_size[classes] = degree_class, nodes
        classes += np.uint64(nodes != 0)
    bundle.extent[NODES], bundle.extent[SLOTS], bundle.extent[CLASSES] = blocks.size[block], used, classes


@subroutine
def transfer(blocks: Blocks, bundle: Bundle, directed: int, home: int, target: int) -> None:
    """Update the totals for a bundle that leaves `home` for `target`."""
    k, cells = len(blocks.size), blocks.cells
    for plane in range(cells.shape[2]):
        for index in range(bundle.extent[SLOTS]):
            slot = bundle.slots[index]
            far, amount = bundle.slot_block[slot], bundle.cells[slot, plane]
            reverse = ((slot // k) ^ 1) * k if directed else slot - np.int64(far)
            cells[home, slot, plane] -= amount
            cells[target, slot, plane] += amount
            cells[far, reverse + home, plane] -= amount
            cells[far, reverse + target, plane] += amount
        for channel in range(len(bundle.powers)):
            cells[home, channel * k + home, plane] -= bundle.inside[channel, plane]
            cells[target, channel * k + target, plane] += bundle.inside[channel, plane]
    blocks.size[home] -= bundle.extent[NODES]
    blocks.size[target] += bundle.extent[NODES]
    for channel in range(len(bundle.powers)):
        for block, sign in ((home, -1.0), (target, 1.0)):
            powers = blocks.powers[block, channel]
            for power in range(3):
                powers[power] += sign * bundle.powers[channel, power]
            blocks.crowding[channel, 0, block], blocks.crowding[channel, 1, block] = crowding(
                powers[0], powers[1], powers[2]
            )
    for index in range(bundle.extent[CLASSES]):
        blocks.histogram[home, bundle.classes[index]] -= bundle.class_size[index]
        blocks.histogram[target, bundle.classes[index]] += bundle.class_size[index]
