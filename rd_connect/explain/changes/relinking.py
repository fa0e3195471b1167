"""Which links differ beyond chance, in number or in amount.

The two totals of a cell are set against each other by a likelihood ratio. The earlier one may stay as it is, or grow
with the whole graph and with the nodes that came and went; and links that moving nodes took along are no news.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import rel_entr

from rd_connect.base.arrays import Array
from rd_connect.explain.changes.lineage import Lineage
from rd_connect.results.differences import Layer, PairedCells, paired_cells
from rd_connect.results.reduced import Reduced
from rd_connect.results.result import Result

#: The bits that an event needs beyond those that name it. Chance then gives one in under 1% of comparisons.
MARGIN = math.log2(100)


class Relinking(NamedTuple):
    #: Lines. None stands for all partners that have no event of their own.
    source: int | None
    target: int | None
    layer: Layer
    #: Before and after.
    edges: tuple[int, int]
    #: Their mean amounts, if it is those that differ.
    amounts: tuple[float, float] | None
    bits: float


def _allowed(seen: Array, *factors: Array | float) -> Array:
    """The ratio nearest to the one `seen` that these factors give, each of which may apply in full, in part or not."""
    return np.asarray(
        np.clip(
            seen, math.prod(np.minimum(own, 1) for own in factors), math.prod(np.maximum(own, 1) for own in factors)
        )
    )


def _count_bits(before: Array, after: Array, *growth: Array | float) -> Array:
    ratio = _allowed(after / np.maximum(before, 1e-9), *growth)
    share = (before + after) / (1 + ratio)
    return np.asarray((rel_entr(before, share) + rel_entr(after, share * ratio)) / math.log(2))


def _amount_bits(edges: Array, weights: Array, growth: Array) -> Array:
    """For amounts that vary as exponential ones do."""
    old, new = weights / edges
    new = new / _allowed(new / old, growth)
    pooled = (edges[0] * old + edges[1] * new) / edges.sum(axis=0)
    return np.asarray(edges[0] * np.log2(pooled / old) + edges[1] * np.log2(pooled / new))


def _dispersion(result: Result) -> float:
    """How many times more the amounts vary than exponential ones, judged by their mean against their typical size."""
    bins, reduced, most = result.provenance.treatment.bins, result.reduced, 1.0
    if bins is None or reduced.amounts is None or reduced.weights is None:
        return most
    for layer, cuts in enumerate(bins.cuts):
        own = reduced.layer == layer
        if cuts and own.any():
            counts, sizes = reduced.amounts[own].sum(axis=0)[: len(cuts) + 1], np.abs([cuts[0], *cuts, cuts[-1]])
            middles = (sizes[:-1] + sizes[1:]) / 2
            if counts.any() and middles.all():
                typical = math.exp(np.average(np.log(middles), weights=counts))
                most = max(most, (reduced.weights[own].sum() / reduced.edges[own].sum() / typical) ** 2 - 1)
    return most


class _Tests:
    """The line numbered `lineage.lines` stands for all lines together."""

    def __init__(self, before: Reduced, after: Result, lineage: Lineage, cells: PairedCells) -> None:
        self._directed, self._all, self._dispersion = before.directed, lineage.lines, _dispersion(after)
        self._has_amounts = before.weights is not None and after.reduced.weights is not None
        count = lineage.lines + 1
        old, new = lineage.old_line[lineage.old], lineage.new_line[lineage.new]
        #: From each line to those that got nodes from it, and to itself.
        self._flows = (sp.csr_array((np.ones(len(old)), (old, new)), (count, count)) + sp.eye_array(count)).sign()
        size = np.bincount(lineage.old_line, before.sizes, count)
        net = np.bincount(lineage.new_line, lineage.came, count) - np.bincount(lineage.old_line, lineage.went, count)
        self._turnover = np.maximum(size + net, 1) / np.maximum(size, 1)
        self._growth = max(after.reduced.edges.sum(), 1) / max(before.edges.sum(), 1)
        edges, weights = ([np.bincount(cells.layer, row) for row in own] for own in (cells.edges, cells.weights))
        means = np.maximum(weights, 1e-300) / np.maximum(edges, 1)
        self._inflation = np.where(np.all(edges, axis=0), means[1], means[0]) / means[0]

    def totals(self, cells: PairedCells) -> PairedCells:
        """Of each line with all others."""
        count, everyone = self._all + 1, np.full(len(cells.layer), self._all)
        layer, between = np.tile(cells.layer, 2), np.tile(cells.source != cells.target, 2)
        source = np.r_[cells.source, everyone if self._directed else cells.target]
        target = np.r_[everyone, cells.target if self._directed else everyone]
        keys, place = np.unique(((layer * count + source) * count + target)[between], return_inverse=True)
        edges, weights = (
            np.array([np.bincount(place, np.tile(row, 2)[between]) for row in own], float)
            for own in (cells.edges, cells.weights)
        )
        return PairedCells(cells.layers, keys // count**2, keys // count % count, keys % count, edges, weights)

    def bits(self, cells: PairedCells, edges: Array, weights: Array) -> Array:
        """Shape (2, cells): by number and by amount, if the later totals are these."""
        bits = np.zeros((2, len(edges)))
        turnover = self._turnover[cells.source], self._turnover[cells.target]
        bits[0] = _count_bits(cells.edges[0], edges, self._growth, *turnover)
        both = (cells.weights > 0).all(axis=0) & (weights > 0) & self._has_amounts
        totals = np.array([cells.weights[0], weights])[:, both]
        bits[1, both] = _amount_bits(cells.edges[:, both], totals, self._inflation[cells.layer[both]])
        bits[1] /= self._dispersion
        return bits

    def carried(self, cells: PairedCells, whole: PairedCells, change: Array) -> Array:
        """Shape (2, cells): the most that moving nodes can have brought to each cell, and taken from it.

        `change` is that of each cell of the `whole` graph. What one cell got, a cell where those nodes were has lost.
        """
        found = np.zeros((2, len(cells.layer)))
        for layer in np.unique(cells.layer):
            own, asked = whole.layer == layer, cells.layer == layer
            table = sp.csr_array((change[own], (whole.source[own], whole.target[own])), self._flows.shape)
            table = table if self._directed else table + sp.triu(table, 1).T
            for row, (flows, opposite) in enumerate(((self._flows.T.tocsr(), -table), (self._flows, table))):
                reach = flows[cells.source[asked]] @ opposite.maximum(0)
                found[row, asked] = reach.multiply(flows[cells.target[asked]]).sum(axis=1)
        return found

    def findings(self, cells: PairedCells, whole: PairedCells, least: float) -> tuple[Array, list[Relinking]]:
        """The positions of the cells that differ by more than `least` bits, and how they differ."""
        hopeful = np.flatnonzero(self.bits(cells, cells.edges[1], cells.weights[1]).max(axis=0, initial=0) > least)
        cells = cells.only(hopeful)
        brought, taken = self.carried(cells, whole, whole.edges[1] - whole.edges[0])
        edges = np.clip(cells.edges[0], cells.edges[1] - brought, cells.edges[1] + taken)
        brought, taken = self.carried(cells, whole, whole.weights[1] - whole.weights[0])
        usual = cells.weights[0] / np.maximum(cells.edges[0], 1) * cells.edges[1]
        bits = self.bits(cells, edges, np.clip(usual, cells.weights[1] - brought, cells.weights[1] + taken))
        kept = np.flatnonzero(bits.max(axis=0, initial=0) > least)
        return hopeful[kept], [self._relinking(cells, cell, bits[:, cell]) for cell in kept.tolist()]

    def _relinking(self, cells: PairedCells, cell: int, bits: Array) -> Relinking:
        source, target = (None if end == self._all else int(end) for end in (cells.source[cell], cells.target[cell]))
        edges, weights = cells.edges[:, cell], cells.weights[:, cell]
        amounts = (weights[0] / edges[0], weights[1] / edges[1]) if bits[1] > bits[0] else None
        layer = cells.layers[cells.layer[cell]]
        return Relinking(source, target, layer, (int(edges[0]), int(edges[1])), amounts, float(bits.max()))


def relinkings(before: Reduced, after: Result, lineage: Lineage) -> Iterator[Relinking]:
    """Of pairs of lines, and then of what is left of each line's links: a burst may be spread too thinly for a pair.

    The links of a block that was born or has ended, and those within a split or a merger, are part of that event.
    """
    cells = paired_cells(before, after.reduced, lineage.old_line, lineage.new_line)
    old, new = (np.bincount(line, minlength=lineage.lines) for line in (lineage.old_line, lineage.new_line))
    lasts, within = (old > 0) & (new > 0), cells.source == cells.target
    tested = lasts[cells.source] & lasts[cells.target] & ~(within & (old + new > 2)[cells.source])
    if not cells.differ[tested].any():
        return
    tests = _Tests(before, after, lineage, cells)
    totals = tests.totals(cells)
    least = MARGIN + math.log2((len(cells.layer) + len(totals.layer)) * (1 if before.weights is None else 2))
    places, found = tests.findings(cells.only(tested), cells, least)
    yield from found
    tested[np.flatnonzero(tested)[places]] = False
    yield from tests.findings(tests.totals(cells.only(tested)), totals, least)[1]
