"""One graph under one code: what stays fixed during a search."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rd_connect.graph import Array
from rd_connect.kernels import kernel
from rd_connect.models.blocks import Blocks, blocks_of, degree_powers
from rd_connect.models.code import LINKS, Code
from rd_connect.models.length import FixedCosts, census_of_blocks, measure
from rd_connect.models.observations import DegreeClasses
from rd_connect.search.links import Links
from rd_connect.workers import Workers


@kernel
def _count(links: Links, labels: Array, first: int, last: int, cells: Array) -> None:
    """Add the links of nodes `first` to `last - 1` to `cells`, of shape (k, slots, planes)."""
    k = np.uint64(len(cells))
    for node in range(first, last):
        row = cells[labels[node]]
        for entry in range(np.uint64(links.start[node]), np.uint64(links.start[node + 1])):
            slot = np.uint64(labels[links.neighbor[entry]])
            if len(links.channel):
                slot += np.uint64(links.channel[entry]) * k
            if len(links.value):
                for plane in range(row.shape[1]):
                    row[slot, plane] += links.value[entry, plane]
            else:
                row[slot, LINKS] += 1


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
        cells = np.zeros((k, links.degree.shape[1] * k, links.value.shape[1]))
        _count(links, labels, 0, len(labels), cells)
        side = np.zeros(k, np.uint8)
        side[labels] = links.side
        places = labels[:, None] * np.int64(len(self.classes.degree)) + links.degree_class
        histogram = np.bincount(places.ravel(), minlength=k * len(self.classes.degree)).reshape(k, -1).astype(float)
        powers = degree_powers(histogram, self.classes.degree, self.classes.channel)
        return blocks_of(np.bincount(labels).astype(float), side, cells, powers, histogram)

    def nats(self, blocks: Blocks) -> float:
        return measure(self.code, census_of_blocks(blocks, bool(self.code.directed)), self.fixed).total * math.log(2)
