"""Single-node moves."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel, signed
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import Code
from rd_connect.models.prices import BARRED, Prices
from rd_connect.partitions.adjacency import Links, are_twins
from rd_connect.partitions.flat.bundle import Bundle, gather_node, transfer
from rd_connect.partitions.flat.costs import transfer_cost
from rd_connect.partitions.flat.ranking import cheapest, home_bias, lowest, price_bundle

#: Nats by which one neighbour's move is taken to change a node's margin.
_NUDGE = 3.0


class Moves(NamedTuple):
    """One entry for each node that a sweep visits."""

    node: Array
    #: The most nats that its move may cost.
    allowance: Array
    #: By how much at least its own block leads the best other one, and which that is.
    lead: Array
    rival: Array

    @classmethod
    def of(cls, nodes: Array, allowance: Array) -> "Moves":
        return cls(nodes, allowance, np.empty(len(nodes), np.float32), np.empty(len(nodes), np.uint16))


@kernel
def propose(
    links: Links,
    labels: Array,
    blocks: Blocks,
    prices: Prices,
    bundle: Bundle,
    moves: Moves,
) -> None:
    """Fill in `moves.lead`, and where that is below the allowance `moves.rival`. Threads can share the work."""
    k, score, width = len(blocks.size), bundle.score, prices.table.shape[1]
    for index, node in enumerate(moves.node):
        if index and are_twins(links, labels, node, moves.node[index - 1]):
            moves.lead[index] = moves.lead[index - 1]
            if moves.lead[index] < moves.allowance[index]:
                known = moves.lead[index] < moves.allowance[index - 1]
                moves.rival[index] = moves.rival[index - 1] if known else cheapest(score, width)
            continue
        home = signed(labels[node])
        gather_node(links, labels, k, node, bundle)
        price_bundle(prices, bundle, home)
        at_home, score[home] = score[home], BARRED
        moves.lead[index] = lowest(score, width) - at_home - home_bias(blocks, bundle, home)
        if moves.lead[index] < moves.allowance[index]:
            moves.rival[index] = cheapest(score, width)


@kernel
def commit(
    code: Code,
    links: Links,
    labels: Array,
    blocks: Blocks,
    bundle: Bundle,
    moves: Moves,
    margin: Array,
    nats: float,
) -> float:
    """Move each node to its rival if the exact code grows by less than its `allowance`.

    No block is emptied. Returns the code length `nats` after the moves.
    """
    k = len(blocks.size)
    for index, node in enumerate(moves.node):
        if not moves.lead[index] < moves.allowance[index]:
            margin[node] += moves.lead[index]
            continue
        home, target = signed(labels[node]), signed(moves.rival[index])
        if blocks.size[home] == 1:
            margin[node] = _NUDGE
            continue
        gather_node(links, labels, k, node, bundle)
        delta = transfer_cost(code, blocks, bundle, home, target)
        margin[node] = delta
        if delta < moves.allowance[index]:
            transfer(blocks, bundle, code.directed, home, target)
            labels[node] = target
            nats += delta
            margin[node] = -delta
            for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
                margin[links.neighbor[entry]] -= _NUDGE
    return nats
