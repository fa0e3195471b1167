"""Spreading labels over a stream, and correcting them pass by pass."""

import math
from dataclasses import dataclass

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.methods.streams.stream import Passes
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import Code
from rd_connect.models.codings import Coding
from rd_connect.models.length import nats_of
from rd_connect.partitions.adjacency import UNLABELLED
from rd_connect.partitions.flat.assess import Assessment
from rd_connect.partitions.flat.merging import shortening_merges
from rd_connect.search.bounds import Bounds

_SPREADS, _CORRECTIONS = 8, 12
#: A pass that gains less than this share of the code is the last.
TOLERANCE = 2e-4


@dataclass(frozen=True, eq=False)
class Estimate:
    """Labels for every node, with their exact totals and their shortest code."""

    labels: Array
    blocks: Blocks
    coding: Coding
    nats: float


@dataclass(eq=False)
class Labeller:
    passes: Passes
    codes: dict[Coding, Code]
    bounds: Bounds
    inertia: float
    tell: Progress

    def measured(self, labels: Array) -> Estimate:
        blocks = self.passes.totals(labels)
        lengths = {coding: nats_of(code, blocks, self.passes.fixed) for coding, code in self.codes.items()}
        return Estimate(labels, blocks, *min(lengths.items(), key=lambda entry: entry[1]))

    def assessed(self, estimate: Estimate) -> Assessment:
        return self.passes.assess(self.codes[estimate.coding], estimate.labels, estimate.blocks)

    def spread(self, labels: Array, coding: Coding) -> Estimate:
        """Label the other nodes from their links to labelled ones, ring by ring."""
        left = int(np.count_nonzero(labels == UNLABELLED))
        for ring in range(_SPREADS):
            if not left:
                break
            self.tell(f"Labelling {plural(left, 'node')} from their links")
            blocks = self.passes.totals(labels)
            labels = _none_emptied(labels, self.passes.best_blocks(self.codes[coding], labels, blocks, self.inertia))
            before, left = left, int(np.count_nonzero(labels == UNLABELLED))
            # The last few start in the largest block, and the corrections move them on.
            if left == before or left < len(labels) // 100 or ring == _SPREADS - 1:
                strata = np.arange(blocks.side.max() + 1)[:, None]
                largest = np.argmax(blocks.size * (blocks.side == strata), axis=1).astype(np.uint16)
                labels, left = np.where(labels == UNLABELLED, largest[self.passes.side], labels), 0
        return self.corrected(self.measured(labels))

    def corrected(self, best: Estimate) -> Estimate:
        for turn in range(_CORRECTIONS):
            self.tell(f"Correcting the labels: k = {best.blocks.k}, {best.nats / math.log(2):,.0f} bits")
            labels = self.passes.best_blocks(self.codes[best.coding], best.labels, best.blocks, self.inertia)
            trial = best
            # Neighbours that all move at once can swap places for ever. Half of them cannot.
            for share in (1, 2):
                moving = np.flatnonzero(labels != best.labels)[turn % share :: share]
                if len(moving) and trial.nats >= best.nats:
                    moved = best.labels.copy()
                    moved[moving] = labels[moving]
                    trial = self.measured(_none_emptied(best.labels, moved))
            before, best = best.nats, self._merged(min(best, trial, key=lambda estimate: estimate.nats))
            if before - best.nats <= TOLERANCE * before:
                break
        return best

    def _merged(self, estimate: Estimate) -> Estimate:
        """Make the merges that shorten the whole graph's code, which needs no pass."""
        spare = estimate.blocks.take(np.arange(estimate.blocks.k))
        blocks, number, changes = shortening_merges(
            self.codes[estimate.coding], spare, Workers(1), self.bounds.low, self.inertia
        )
        return (
            Estimate(number[estimate.labels], blocks, estimate.coding, estimate.nats + changes.sum())
            if len(changes)
            else estimate
        )


def _occupied(labels: Array) -> Array:
    return np.bincount(labels, minlength=UNLABELLED + 1)[:UNLABELLED] > 0


def _none_emptied(old: Array, new: Array) -> Array:
    """`new`, in which a block that would be left empty keeps its old members."""
    while len(lost := np.flatnonzero(_occupied(old) & ~_occupied(new))):
        new = np.where(np.isin(old, lost), old, new)
    return new
