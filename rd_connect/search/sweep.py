"""Single-node moves."""

import numpy as np

from rd_connect.graph import Array
from rd_connect.kernels import kernel, signed
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import Code
from rd_connect.models.prices import BARRED, Prices
from rd_connect.search.bundle import Bundle, gather_node, transfer
from rd_connect.search.costs import transfer_cost
from rd_connect.search.links import Links
from rd_connect.search.ranking import cheapest, flattery, price_bundle

#: Nats by which one neighbour's move is taken to change a node's margin.
_NUDGE = 3.0


@kernel
def propose(
    links: Links,
    labels: Array,
    blocks: Blocks,
    prices: Prices,
    bundle: Bundle,
    nodes: Array,
    rival: Array,
    margin: Array,
) -> None:
    """For each of `nodes`, find the best other block, and by how much at least it loses.

    Changes nothing but those nodes' `rival` and `margin`, so threads can share the work.
    """
    k, score = len(blocks.size), bundle.score
    for node in nodes:
        home = signed(labels[node])
        gather_node(links, labels, k, node, bundle)
        price_bundle(prices, bundle, home)
        at_home, score[home] = score[home], BARRED
        rival[node] = cheapest(score, prices.base.shape[1])
        margin[node] = score[rival[node]] - at_home - flattery(blocks, bundle, home)


@kernel
def commit(
    code: Code,
    links: Links,
    labels: Array,
    blocks: Blocks,
    bundle: Bundle,
    nodes: Array,
    rival: Array,
    margin: Array,
    allowance: Array,
    nats: float,
) -> float:
    """Move each node to its rival if the exact code grows by less than its `allowance`.

    No block is emptied. Returns the code length `nats` after the moves.
    """
    k = len(blocks.size)
    for index in range(len(nodes)):
        node = nodes[index]
        home, target = signed(labels[node]), signed(rival[node])
        if blocks.size[home] == 1:
            margin[node] = _NUDGE
            continue
        gather_node(links, labels, k, node, bundle)
        delta = transfer_cost(code, blocks, bundle, home, target)
        margin[node] = delta
        if delta < allowance[index]:
            transfer(blocks, bundle, code.directed, home, target)
            labels[node] = target
            nats += delta
            margin[node] = -delta
            for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
                margin[links.neighbor[entry]] -= _NUDGE
    return nats
