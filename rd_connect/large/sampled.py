"""Sampled estimation: fit a sample, spread its labels, correct them, and repair what it missed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rd_connect.errors import plural
from rd_connect.graph import Array
from rd_connect.large.stream import Passes, Stream, cell_sums
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS, SCORES, SQUARES, Code
from rd_connect.models.codings import Coding, codings_for
from rd_connect.models.length import nats_of
from rd_connect.models.observations import Treatment
from rd_connect.options import Fitting
from rd_connect.outcome import Outcome
from rd_connect.progress import Progress
from rd_connect.reduced import Reduced
from rd_connect.search.assess import Assessment
from rd_connect.search.bounds import Bounds, bounds_for
from rd_connect.search.fit import Fit, Start, fit_full, start_labels
from rd_connect.search.links import UNLABELLED
from rd_connect.search.merging import merged_curve, shortening_merges
from rd_connect.search.resuming import INERTIA
from rd_connect.workers import Workers

#: The mean degree that a sample must induce to show any structure, and one that shows it well.
_LEAST_DEGREE, _AMPLE_DEGREE = 6, 16
#: Edges that a first sample and a later one may hold, where the least degree does not need more.
_FIRST_EDGES, _LATER_EDGES = 500_000, 4_000_000
_SPREADS, _CORRECTIONS = 8, 12
_REPAIRS = {"quick": 1, "normal": 4, "thorough": 8}
#: A pass, or a repair, that gains less than this share of the code is the last.
_TOLERANCE = 2e-4


def _size_for_degree(stream: Stream, degree: float) -> float:
    return degree * len(stream.order) ** 2 / max(2 * stream.edges, 1)


def _size_for_edges(stream: Stream, edges: float) -> float:
    return len(stream.order) * math.sqrt(edges / max(stream.edges, 1))


def _first_sample_size(stream: Stream) -> int:
    n = len(stream.order)
    ample = max(n / 4, 400, _size_for_degree(stream, _AMPLE_DEGREE))
    return int(min(n, max(_size_for_degree(stream, _LEAST_DEGREE), min(ample, _size_for_edges(stream, _FIRST_EDGES)))))


def _later_sample_size(stream: Stream, size: int) -> int:
    doubled = min(2 * size, _size_for_edges(stream, _LATER_EDGES))
    return int(min(len(stream.order), max(size, doubled, _first_sample_size(stream))))


def _sample(side: Array, size: int, bounds: Bounds, offset: int = 0) -> Array:
    """A uniform sample, with enough of each side for its blocks. Another offset gives another."""
    chosen = []
    for mode in range(1 + int(side.any())):
        nodes = np.flatnonzero(side == mode)
        wanted = max(round(size * len(nodes) / len(side)), int(bounds.low[2]), min(size // 2, 200))
        chosen.append(np.roll(nodes, -offset * wanted)[:wanted])
    return np.flatnonzero(np.bincount(np.concatenate(chosen)))


@dataclass(frozen=True, eq=False)
class _Estimate:
    """Labels for every node, with their exact totals and code length."""

    labels: Array
    blocks: Blocks
    nats: float


@dataclass(eq=False)
class _Labeller:
    passes: Passes
    code: Code
    bounds: Bounds
    inertia: float
    tell: Progress

    def measured(self, labels: Array) -> _Estimate:
        blocks = self.passes.totals(labels)
        return _Estimate(labels, blocks, nats_of(self.code, blocks, self.passes.fixed))

    def spread(self, labels: Array) -> _Estimate:
        """Label the other nodes from their links to labelled ones, ring by ring."""
        left = int(np.count_nonzero(labels == UNLABELLED))
        for ring in range(_SPREADS):
            if not left:
                break
            self.tell(f"Labelling {plural(left, 'node')} from their links")
            blocks = self.passes.totals(labels)
            labels = _none_emptied(labels, self.passes.best_blocks(self.code, labels, blocks, self.inertia))
            before, left = left, int(np.count_nonzero(labels == UNLABELLED))
            # The last few start in the largest block, and the corrections move them on.
            if left == before or left < len(labels) // 100 or ring == _SPREADS - 1:
                largest = np.array([np.argmax(blocks.size * (blocks.side == mode)) for mode in (0, 1)], np.uint16)
                labels, left = np.where(labels == UNLABELLED, largest[self.passes.side], labels), 0
        return self.corrected(self.measured(labels))

    def corrected(self, best: _Estimate) -> _Estimate:
        for turn in range(_CORRECTIONS):
            self.tell(f"Correcting the labels: k = {best.blocks.k}, {best.nats / math.log(2):,.0f} bits")
            labels = self.passes.best_blocks(self.code, best.labels, best.blocks, self.inertia)
            trial = best
            # Neighbours that all move at once can swap places for ever. Half of them cannot.
            for share in (1, 2):
                moving = np.flatnonzero(labels != best.labels)[turn % share :: share]
                if len(moving) and trial.nats >= best.nats:
                    moved = best.labels.copy()
                    moved[moving] = labels[moving]
                    trial = self.measured(_none_emptied(best.labels, moved))
            before, best = best.nats, self._merged(min(best, trial, key=lambda estimate: estimate.nats))
            if before - best.nats <= _TOLERANCE * before:
                break
        return best

    def _merged(self, estimate: _Estimate) -> _Estimate:
        """Make the merges that shorten the whole graph's code, which needs no pass."""
        spare = estimate.blocks.take(np.arange(estimate.blocks.k))
        blocks, number, changes = shortening_merges(self.code, spare, Workers(1), self.bounds.low, self.inertia)
        return _Estimate(number[estimate.labels], blocks, estimate.nats + changes.sum()) if len(changes) else estimate


def _none_emptied(old: Array, new: Array) -> Array:
    """`new`, in which a block that would be left empty keeps its old members."""
    while len(
        lost := np.flatnonzero(
            np.bincount(old, minlength=UNLABELLED + 1)[:-1].astype(bool)
            > np.bincount(new, minlength=UNLABELLED + 1)[:-1].astype(bool)
        )
    ):
        new = np.where(np.isin(old, lost), old, new)
    return new


def _from_sample(n: int, kept: Array, fit: Fit) -> Array:
    labels = np.full(n, UNLABELLED, np.uint16)
    labels[kept] = fit.labels
    return labels


def _worst_fitting(assessment: Assessment, count: int) -> Array:
    """Judged by a regular part of the nodes, which is as random as their order."""
    probes = np.sort(assessment.misfit[:: max(len(assessment.misfit) >> 14, 1)])
    return np.flatnonzero(assessment.misfit > probes[-1 - len(probes) * count // len(assessment.misfit)])


def fit_sampled(stream: Stream, fitting: Fitting, workers: Workers, tell: Progress, start: Start | None) -> Outcome:
    outline, n, side = stream.outline, len(stream.order), stream.outline.sides[stream.order]
    bounds, codings = bounds_for(outline, fitting.k, fitting.k_max), codings_for(outline, fitting.model, stream.spreads)
    size, sizes = min(n, fitting.sample_size or _first_sample_size(stream)), []

    def fit_sample(kept: Array, earlier: Start | None, among: list[Coding]) -> Fit:
        tell(f"Sampling {plural(len(kept), 'node')}")
        sizes.append(len(kept))
        return fit_full(stream.induced(kept), fitting, workers, tell, earlier, among)

    if start is not None and start.settled:
        earlier = start.labels[stream.order]
        labels, coding = np.full(n, UNLABELLED, np.uint16), codings[0]
        known = (earlier >= 0) | ~np.isin(side, side[earlier >= 0])
        labels[known] = start_labels(earlier[known], side[known])
    else:
        kept = _sample(side, size, bounds)
        fit = fit_sample(kept, None, codings)
        labels, coding = _from_sample(n, kept, fit), fit.coding
        del fit
    passes = Passes(stream, coding.treatment)
    codes = {c: c.code(outline.directed, passes.classes) for c in codings if c.treatment == coding.treatment}
    labeller = _Labeller(passes, codes[coding], bounds, INERTIA if start is not None and start.settled else 0.0, tell)

    def under_shortest_code(estimate: _Estimate) -> tuple[Coding, _Estimate]:
        lengths = {rival: nats_of(code, estimate.blocks, passes.fixed) for rival, code in codes.items()}
        winner = min(lengths, key=lengths.__getitem__)
        labeller.code = codes[winner]
        return winner, replace(estimate, nats=lengths[winner])

    coding, best = under_shortest_code(labeller.spread(labels))
    assessment = passes.assess(labeller.code, best.labels, best.blocks)
    for turn in range(1, _REPAIRS[fitting.effort] + 1 if size < n else 0):
        # A missed block shows in a larger sample, or among the nodes that fit their blocks worst.
        size = _later_sample_size(stream, size)
        kept = np.flatnonzero(
            np.bincount(np.r_[_sample(side, size, bounds, turn), _worst_fitting(assessment, size // 8)])
        )
        # Only a small sample can afford a whole search, and only there is a split too faint to show at once.
        large = size > _size_for_edges(stream, 1.1 * _FIRST_EDGES) or labeller.inertia > 0
        fit = fit_sample(kept, Start(best.labels[kept], settled=large and best.blocks.shape[:2].max() > 1), [coding])
        if _nothing_new(best.labels[kept], fit.labels):
            break
        trial = labeller.spread(_from_sample(n, kept, fit))
        del fit
        if trial.nats > best.nats * (1 - _TOLERANCE * (trial.blocks.k <= best.blocks.k)):
            break
        coding, best = under_shortest_code(trial)
        assessment = passes.assess(labeller.code, best.labels, best.blocks)

    samples = ", then ".join(f"{size:,}" for size in sizes)
    note = f"The blocks come from samples of {samples} nodes; counts and code length are exact for the whole graph."
    curve = merged_curve(labeller.code, best.blocks, best.nats, workers)
    reduced = _reduced(stream, coding.treatment, best)
    return Outcome(coding, stream.order, best.labels, assessment, reduced, curve, (note,) * bool(sizes))


def _nothing_new(before: Array, after: Array) -> bool:
    """Whether every block found in a sample is mostly a different one of the blocks known before."""
    width = int(before.max()) + 1
    overlap = np.bincount(after * np.int64(width) + before, minlength=(int(after.max()) + 1) * width).reshape(-1, width)
    return len(set(overlap.argmax(axis=1).tolist())) == len(overlap)


def _reduced(stream: Stream, treatment: Treatment, estimate: _Estimate) -> Reduced:
    outline, blocks = stream.outline, estimate.blocks

    def table(cells: Array, plane: int = LINKS) -> Array:
        by_layer = cells[..., plane].reshape(blocks.k, -1, blocks.k)[:, :: 1 + outline.directed].swapaxes(0, 1)
        return np.asarray(by_layer if outline.directed else by_layer / (1 + np.eye(blocks.k)))

    weighted = bool(stream.spreads)
    edges = cell_sums(stream, Treatment(), estimate.labels, blocks.k) if weighted and treatment.counts else blocks.cells
    return Reduced(
        blocks.size.astype(np.int64),
        None if outline.side is None else blocks.side,
        outline.directed,
        outline.layers,
        outline.negative,
        table(edges).astype(np.int64),
        table(cell_sums(stream, Treatment(counts=True), estimate.labels, blocks.k)) if weighted else None,
        table(blocks.cells, SCORES) if treatment.scales else None,
        table(blocks.cells, SQUARES) if treatment.scales else None,
        None,
    )
