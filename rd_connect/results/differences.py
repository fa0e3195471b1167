"""The links of two reduced graphs, cell beside cell."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.results.reduced import Reduced


class Layer(NamedTuple):
    """It stays the same layer when the first negative link gives the others a sign in their names."""

    type: str
    negative: bool


def layers_of(reduced: Reduced) -> list[Layer]:
    return [
        Layer(name.rpartition(" ")[0] if reduced.negative else name, index in reduced.negative)
        for index, name in enumerate(reduced.layers or [""])
    ]


class PairedCells(NamedTuple):
    """Each cell that has links in either graph. Without direction `source <= target`."""

    layers: list[Layer]
    layer: Array
    source: Array
    target: Array
    #: Shape (2, cells): before and after. Without weights, each link weighs 1.
    edges: Array
    weights: Array

    @property
    def differ(self) -> Array:
        return np.asarray(
            (self.edges[0] != self.edges[1]) | ~np.isclose(self.weights[0], self.weights[1], rtol=1e-10, atol=0)
        )

    def only(self, cells: Array) -> "PairedCells":
        return PairedCells(self.layers, *(column[..., cells] for column in self[1:]))


def paired_cells(before: Reduced, after: Reduced, part_before: Array, part_after: Array) -> PairedCells:
    """With each graph's blocks added up into parts that both share."""
    layers = sorted({*layers_of(before), *layers_of(after)})
    count, keys = int(max(part_before.max(), part_after.max())) + 1, []
    for reduced, part in ((before, part_before), (after, part_after)):
        ends = np.array([part[reduced.source], part[reduced.target]], np.int64)
        source, target = ends if reduced.directed else np.sort(ends, axis=0)
        layer = np.array([layers.index(own) for own in layers_of(reduced)], np.int64)[reduced.layer]
        keys.append((layer * count + source) * count + target)
    cells, place = numbered_keys(np.concatenate(keys))
    edges, weights = np.zeros((2, 2, len(cells)))
    for row, (reduced, own) in enumerate(zip((before, after), np.split(place, [len(before.edges)]), strict=True)):
        edges[row] = np.bincount(own, reduced.edges, len(cells))
        weights[row] = np.bincount(own, np.abs(reduced.signed_weights), len(cells))
    return PairedCells(layers, cells // count**2, cells // count % count, cells % count, edges, weights)
