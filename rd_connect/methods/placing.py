"""Choosing blocks for new nodes, at the prices of a result's table of blocks."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.pooling import POOL
from rd_connect.methods.outcome import Certainty
from rd_connect.models.blocks import Blocks, blocks_of, pairs_between
from rd_connect.models.code import DEGREE_CORRECTED
from rd_connect.models.codings import Coding
from rd_connect.models.observations import Observations, Treatment
from rd_connect.models.prices import prices_of
from rd_connect.partitions.adjacency import UNLABELLED, canonical_order, links_of
from rd_connect.partitions.flat.assess import assess
from rd_connect.results.reduced import Reduced


class Strata(NamedTuple):
    of_block: Array
    #: -1 for a node of a kind that no block has.
    of_node: Array
    #: As in `Code`, for one layer.
    linkable: Array

    @classmethod
    def of(cls, saved: Reduced, graph: Graph) -> "Strata":
        """Kinds count only if both the result and the graph have them."""
        block_side = np.zeros(saved.k, np.int64) if saved.side is None else saved.side.astype(np.int64)
        block_kind, node_kind = np.zeros(saved.k, np.int64), np.zeros(graph.n, np.int64)
        if saved.kind is not None and graph.kind is not None:
            place = {name: index for index, name in enumerate(saved.kinds)}
            places = np.array([place.get(name, place.get(POOL, len(place))) for name in graph.kinds])
            block_kind, node_kind = saved.kind, places[graph.kind]
        _, member, of_block = np.unique(block_kind * 2 + block_side, return_index=True, return_inverse=True)
        stratum = np.full((len(saved.kinds) + 1, 2), -1)
        stratum[block_kind, block_side] = of_block
        side = block_side[member]
        linkable = (side[:, None] != side) | (saved.side is None)
        return cls(of_block.astype(np.uint8), stratum[node_kind, graph.sides], linkable)


def planes_of(reduced: Reduced, treatment: Treatment) -> Array:
    """Shape (cells, planes)."""
    links = reduced.weights / treatment.unit if treatment.counts and reduced.weights is not None else reduced.edges
    return np.column_stack([links, *(() if reduced.amounts is None else reduced.amounts.T)]).astype(float)


def _totals(reduced: Reduced, side: Array, treatment: Treatment, size: Array, planes: int, classes: int) -> Blocks:
    """The result's totals, as they would be for blocks of these sizes at the same densities."""
    tables = [reduced.dense(column) for column in planes_of(reduced, treatment).T]
    tables += [np.zeros_like(tables[0])] * (planes - len(tables))
    cells = (
        np.stack(tables[:planes], axis=-1)
        * (pairs_between(size).clip(0) / np.maximum(reduced.dense_pairs, 1))[..., None]
    )
    if treatment.folding:
        cells = np.add.reduceat(cells, np.unique(treatment.folding, return_index=True)[1])
    if reduced.directed:
        cells = np.stack([cells, cells.swapaxes(1, 2)], axis=1).reshape(-1, *cells.shape[1:])
    # No degrees are saved, and a new node's would not be comparable: the histogram stays flat.
    flat, powers = np.repeat(size[:, None], classes, axis=1), np.zeros((reduced.k, len(cells), 3))
    return blocks_of(
        size, side, np.ascontiguousarray(cells.swapaxes(0, 1)).reshape(reduced.k, -1, planes), powers, flat
    )


def place(saved: Reduced, model: str, seen: Observations, strata: Strata, given: Array) -> tuple[Array, Certainty]:
    """`given` has each node's block, or -1. Those get one ring by ring, as far as links reach them."""
    graph, treatment, known, order = seen.graph, seen.treatment, given >= 0, canonical_order(seen)
    links = links_of(seen, order)._replace(side=strata.of_node.clip(0).astype(np.uint8)[order])
    linkable = np.tile(strata.linkable, (treatment.layer_count(graph), 1, 1))
    code = Coding(model, treatment).code(graph.directed, seen.classes, linkable)
    labels, has_kind = np.where(known, given, UNLABELLED).astype(np.uint16)[order], (strata.of_node >= 0)[order]

    def totals(size: Array) -> Blocks:
        return _totals(
            saved, strata.of_block, treatment, size.clip(0.5), links.value.shape[1], len(seen.classes.degree)
        )

    # A list of new edges alone says that there is no link to any known node that it leaves out.
    all_listed = code.kind != DEGREE_CORRECTED and (known[graph.source] & known[graph.target]).any()
    blocks = totals(np.bincount(given[known], minlength=saved.k) if all_listed else saved.sizes)
    prices = prices_of(code, blocks)
    prices.base[:] += np.log(blocks.size / saved.sizes.clip(0.5))
    first = found = assess(links, labels, labels, blocks, prices)
    while (reached := (labels == UNLABELLED) & (found.best != UNLABELLED) & has_kind).any():
        for column, update in zip(first[1:], found[1:], strict=True):
            column[reached] = update[reached]
        labels = np.where(reached, found.best, labels)
        if (labels == UNLABELLED).any():
            # Nodes that link only to other new nodes go by where their links lead, not by how many they have.
            blocks = totals(saved.sizes)
            found = assess(links, labels, labels, blocks, prices_of(code._replace(kind=DEGREE_CORRECTED), blocks))
    membership = np.where(labels == UNLABELLED, -1, labels.astype(np.int64))
    return restored(membership, order), Certainty(*(restored(column, order) for column in Certainty.of(first)))
