"""One graph under one code: what stays fixed during a search."""

import operator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel
from rd_connect.base.workers import Workers
from rd_connect.models.blocks import Blocks, blocks_of, degree_powers
from rd_connect.models.code import LINKS, Code
from rd_connect.models.length import FixedCosts, nats_of
from rd_connect.models.observations import DegreeClasses
from rd_connect.partitions.adjacency import UNLABELLED, Links, neighbor_label, rows_of


@kernel
def count_links(links: Links, labels: Array, own: Array, cells: Array) -> None:
    """Add each link to `cells`, of shape (k, slots, planes). `own` has the labels of the listed nodes."""
    k = np.uint64(len(cells))
    for node in range(len(own)):
        if own[node] == UNLABELLED:
            continue
        row = cells[own[node]]
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            slot = neighbor_label(links, labels, entry)
            if slot == UNLABELLED:
                continue
            if len(links.channel):
                slot += np.uint64(links.channel[entry]) * k
            if len(links.value):
                for plane in range(row.shape[1]):
                    row[slot, plane] += links.value[entry, plane]
            else:
                row[slot, LINKS] += 1


def blocks_around(cells: Array, labels: Array, sides: Array, of_node: Array, classes: DegreeClasses) -> Blocks:
    """The totals of a partition whose cells are counted. `of_node` has the nodes' degree classes."""
    k, width = len(cells), len(classes.degree)
    side = np.zeros(k, np.uint8)
    if sides.any():
        side[labels] = sides
    histogram = (
        np.bincount((labels[:, None] * np.int64(width) + of_node).ravel(), minlength=k * width)
        .reshape(k, -1)
        .astype(float)
    )
    powers = degree_powers(histogram, classes.degree, classes.channel)
    return blocks_of(histogram.sum(axis=1) / of_node.shape[1], side, cells, powers, histogram)


@dataclass(frozen=True, eq=False)
class Problem:
    code: Code
    links: Links
    fixed: FixedCosts
    classes: DegreeClasses
    workers: Workers

    @cached_property
    def entries(self) -> Array:
        """The length of each node's list."""
        return np.diff(self.links.start)

    def totals(self, labels: Array) -> Blocks:
        """`labels` runs over 0..k-1 without gaps."""
        links, k = self.links, int(labels.max()) + 1

        self.workers.spend(len(links.neighbor) / 4 + k * k)

        def count(share: slice) -> Array:
            cells = np.zeros((k, links.degree.shape[1] * k, links.value.shape[1]))
            count_links(rows_of(links, share), labels, labels[share], cells)
            return cells

        # Only simple links add up exactly in any order, and large tables cost more to add than to fill.
        divided = self.code.simple and 8 * k * k * links.degree.shape[1] * self.workers.threads < len(links.neighbor)
        cells = reduce(
            operator.iadd,
            self.workers.map(count, self.workers.shares(self.entries) if divided else [slice(0, len(labels))]),
        )
        return blocks_around(cells, labels, links.side, links.degree_class, self.classes)

    def nats(self, blocks: Blocks) -> float:
        return nats_of(self.code, blocks, self.fixed)
