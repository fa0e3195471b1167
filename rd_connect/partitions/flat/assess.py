"""Where each node fits best, how surely, and how well."""

import math
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import inlined, kernel, signed
from rd_connect.models.amounts import FIRST_BIN
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS
from rd_connect.models.prices import BARRED, Prices
from rd_connect.partitions.adjacency import UNLABELLED, Links
from rd_connect.partitions.flat.bundle import SLOTS, Bundle, gather_node, node_bundle
from rd_connect.partitions.flat.ranking import cheapest, home_bias, price_bundle

#: A block that loses by more nats than this has no share in the odds.
_NEGLIGIBLE = 15.0


class Assessment(NamedTuple):
    """One value for each node."""

    #: The cheapest block, or UNLABELLED for a node without a block and without a link to one.
    best: Array
    #: The cheapest block but the node's own, or UNLABELLED if there is none.
    runner_up: Array
    #: The chance that its own block, or for a node without one the best, is the right one.
    confidence: Array
    #: The deviance of its links from its block's mean, for each link.
    misfit: Array

    @classmethod
    def empty(cls, n: int) -> "Assessment":
        return cls(np.empty(n, np.uint16), np.empty(n, np.uint16), np.empty(n, np.float32), np.empty(n, np.float32))


@inlined
def _misfit(blocks: Blocks, bundle: Bundle, block: int, mean_degree: float, gap_plane: int) -> float:
    deviance, degree = mean_degree, 0.0
    for index in range(bundle.extent[SLOTS]):
        own, held = bundle.cells[bundle.slots[index]], blocks.cells[block, bundle.slots[index]]
        if own[LINKS] > 0:
            degree += own[LINKS]
            deviance += own[LINKS] * (math.log(own[LINKS] * blocks.size[block] / (held[LINKS] + 1e-3)) - 1)
            for plane in range(FIRST_BIN, gap_plane):
                if own[plane] > 0:
                    deviance += own[plane] * math.log(own[plane] / own[LINKS] * (held[LINKS] + 1) / (held[plane] + 1))
    return deviance / (1 + min(degree, mean_degree))


@kernel
def _assess(
    links: Links,
    labels: Array,
    own: Array,
    blocks: Blocks,
    prices: Prices,
    mean_degree: Array,
    bundle: Bundle,
    inertia: float,
    thorough: bool,
    found: Assessment,
) -> None:
    k, score, width = len(blocks.size), bundle.score, prices.table.shape[1]
    for node in range(len(own)):
        gather_node(links, labels, k, node, bundle)
        home, known = signed(own[node]), own[node] != UNLABELLED
        if not known:
            home = 0
            while blocks.side[home] != links.side[node]:
                home += 1
        price_bundle(prices, bundle, home)
        if not known:
            home = cheapest(score, width)
        at_home, score[home] = score[home], BARRED
        rival = cheapest(score, width)
        found.runner_up[node] = rival if score[rival] < BARRED / 2 else UNLABELLED
        found.best[node] = rival if score[rival] < at_home - inertia else home
        if not known and bundle.extent[SLOTS] == 0:
            found.best[node] = UNLABELLED
        if thorough:
            if known:  # Take back the node's own part in its block's prices, but never beyond a tie.
                at_home = min(at_home + home_bias(blocks, bundle, home) / 2, score[rival])
            odds = 1.0
            for block in range(k if score[rival] < at_home + _NEGLIGIBLE else 0):
                if score[block] < at_home + _NEGLIGIBLE:
                    odds += math.exp(at_home - score[block])
            found.confidence[node] = 1 / odds
            found.misfit[node] = _misfit(blocks, bundle, home, mean_degree[home], prices.gap_plane)


def assess(
    links: Links, labels: Array, own: Array, blocks: Blocks, prices: Prices, inertia: float = 0.0, thorough: bool = True
) -> Assessment:
    """Assess the nodes that `links` lists, whose labels are `own`. Unless `thorough`, only rank their blocks."""
    found, mean_degree = Assessment.empty(len(own)), blocks.cells[..., LINKS].sum(axis=1) / np.maximum(blocks.size, 1)
    _assess(links, labels, own, blocks, prices, mean_degree, node_bundle(blocks), inertia, thorough, found)
    return found


def joined(parts: list[Assessment]) -> Assessment:
    return Assessment(*map(np.concatenate, zip(*parts, strict=True)))
