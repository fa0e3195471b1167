"""Sampled estimation: fit a sample, spread its labels, correct them, and repair what it missed."""

import math

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import plural
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.methods.labelling import TOLERANCE, Estimate, Labeller
from rd_connect.methods.outcome import Certainty, Outcome, isolated_notes
from rd_connect.methods.streams.stream import Passes, Stream, cell_sums
from rd_connect.models.amounts import FIRST_BIN
from rd_connect.models.code import LINKS
from rd_connect.models.codings import Coding, codings_for, parted
from rd_connect.models.observations import Treatment
from rd_connect.partitions.adjacency import UNLABELLED
from rd_connect.partitions.flat.assess import Assessment
from rd_connect.partitions.flat.merging import merged_curve
from rd_connect.results.reduced import Reduced
from rd_connect.search.bounds import Bounds, bounds_for
from rd_connect.search.flat.fit import Fit, Start, fit_graph
from rd_connect.search.settings import INERTIA

#: The mean degree that a sample must induce to show any structure, and one that shows it well.
_LEAST_DEGREE, _AMPLE_DEGREE = 6, 16
#: Edges that a first sample and a later one may hold, where the least degree does not need more.
_FIRST_EDGES, _LATER_EDGES = 500_000, 4_000_000
_REPAIRS = {"quick": 1, "normal": 4, "thorough": 8}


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
    """A uniform sample, with enough of each stratum for its blocks. Another offset gives another."""
    chosen = []
    for stratum in range(len(bounds.low) - 1):
        nodes = np.flatnonzero(side == stratum)
        wanted = max(round(size * len(nodes) / len(side)), int(bounds.low[-1]), min(size // 2, 200))
        chosen.append(np.roll(nodes, -offset * wanted)[:wanted])
    return np.flatnonzero(np.bincount(np.concatenate(chosen)))


def _from_sample(n: int, kept: Array, fit: Fit) -> Array:
    labels = np.full(n, UNLABELLED, np.uint16)
    labels[kept] = fit.labels
    return labels


def _worst_fitting(assessment: Assessment, count: int) -> Array:
    """Judged by a regular part of the nodes, which is as random as their order."""
    probes = np.sort(assessment.misfit[:: max(len(assessment.misfit) >> 14, 1)])
    return np.flatnonzero(assessment.misfit > probes[-1 - len(probes) * count // len(assessment.misfit)])


def _earlier_labels(start: Start | None, stream: Stream, bounds: Bounds) -> Array | None:
    """The labels of an earlier result, if they can stand in for a first sample."""
    if start is None or not start.settled:
        return None
    earlier, side = start.labels[stream.order], stream.strata
    shape = [len(np.unique(earlier[(earlier >= 0) & (side == stratum)])) for stratum in range(len(bounds.low) - 1)]
    if not bounds.admit(np.array([*shape, sum(shape)])):
        return None
    labels = np.full(len(side), UNLABELLED, np.uint16)
    labels[earlier >= 0] = parted(earlier[earlier >= 0], side[earlier >= 0])
    return labels


def fit_sampled(stream: Stream, fitting: Fitting, workers: Workers, tell: Progress, start: Start | None) -> Outcome:
    outline, n, side = stream.outline, len(stream.order), stream.strata
    bounds, codings = bounds_for(outline, fitting.k, fitting.k_max), codings_for(outline, fitting.model, stream.laws)
    size, sizes = min(n, fitting.sample_size or _first_sample_size(stream)), []

    def fit_sample(kept: Array, known: Start | None, among: list[Coding]) -> Fit:
        tell(f"Sampling {plural(len(kept), 'node')}")
        sizes.append(len(kept))
        return fit_graph(stream.induced(kept), fitting, workers, tell, known, among)

    earlier = _earlier_labels(start, stream, bounds)
    if earlier is not None:
        labels, coding = earlier, codings[0]
    else:
        kept = _sample(side, size, bounds)
        fit = fit_sample(kept, None, codings)
        labels, coding = _from_sample(n, kept, fit), fit.coding
        del fit
    passes = Passes(stream, coding.treatment)
    alike = [c for c in codings if c.treatment == coding.treatment]
    codes = {c: c.code(outline.directed, passes.classes, passes.linkable) for c in alike}
    labeller = Labeller(passes, codes, bounds, 0.0 if earlier is None else INERTIA, tell)

    best = labeller.spread(labels, coding)
    assessment = labeller.assessed(best)
    for turn in range(1, _REPAIRS[fitting.effort] + 1 if size < n or earlier is not None else 0):
        # A missed block shows in a larger sample, or among the nodes that fit their blocks worst.
        size = _later_sample_size(stream, size)
        kept = np.flatnonzero(
            np.bincount(np.r_[_sample(side, size, bounds, turn), _worst_fitting(assessment, size // 8)])
        )
        # Only a small sample can afford a whole search, and only there is a split too faint to show at once.
        large = size > _size_for_edges(stream, 1.1 * _FIRST_EDGES) or earlier is not None
        fit = fit_sample(
            kept, Start(best.labels[kept], settled=large and best.blocks.shape[:-1].max() > 1), [best.coding]
        )
        if _nothing_new(best.labels[kept], fit.labels, 0 if large else 0.95):
            break
        trial = labeller.spread(_from_sample(n, kept, fit), fit.coding)
        del fit
        # Earlier labels give way only to a new block, not to another arrangement of the same number.
        least_gain = 0 if trial.blocks.k > best.blocks.k else TOLERANCE if earlier is None else math.inf
        if trial.nats > best.nats * (1 - least_gain):
            break
        best = trial
        assessment = labeller.assessed(best)

    samples = ", then ".join(f"{size:,}" for size in sizes)
    note = f"The blocks come from samples of {samples} nodes; counts and code length are exact for the whole graph."
    curve = merged_curve(codes[best.coding], best.blocks, best.nats, workers)
    reduced = _reduced(stream, coding.treatment, best)
    has_links = np.asarray((passes.classes.degree > 0)[passes.classes.of_node].any(axis=1))
    notes = isolated_notes(has_links)
    if sizes:
        notes = (note, *notes)
    return Outcome(best.coding, stream.order, best.labels, Certainty.of(assessment), reduced, curve, notes)


def _nothing_new(before: Array, after: Array, agreement: float) -> bool:
    """Whether every block found in a sample is mostly a different known block, and this share of nodes agree."""
    width = int(before.max()) + 1
    overlap = np.bincount(after * np.int64(width) + before, minlength=(int(after.max()) + 1) * width).reshape(-1, width)
    distinct = len(set(overlap.argmax(axis=1).tolist())) == len(overlap)
    return distinct and overlap.max(axis=1).sum() >= agreement * len(before)


def _reduced(stream: Stream, treatment: Treatment, estimate: Estimate) -> Reduced:
    outline, blocks = stream.outline, estimate.blocks

    def table(cells: Array, plane: int = LINKS) -> Array:
        by_layer = cells[..., plane].reshape(blocks.k, -1, blocks.k)[:, :: outline.directions].swapaxes(0, 1)
        return np.asarray(by_layer if outline.directed else by_layer / (1 + np.eye(blocks.k)))

    weighted = bool(stream.laws)
    edges = blocks.cells
    if weighted and (treatment.counts or treatment.folding):
        edges = cell_sums(stream, Treatment(bins=treatment.bins), estimate.labels, blocks.k)
    links = table(edges).astype(np.int64)
    cells = layer, source, target = np.nonzero(links if outline.directed else np.triu(links))
    weights = amounts = None
    if weighted:
        weights = table(cell_sums(stream, Treatment(counts=True), estimate.labels, blocks.k))[cells]
    if treatment.bins:
        amounts = np.column_stack([table(edges, plane)[cells] for plane in range(FIRST_BIN, treatment.planes)])
    member = np.empty(blocks.k, np.int64)
    member[estimate.labels] = stream.order
    return Reduced(
        sizes=blocks.size.astype(np.int64),
        side=None if outline.side is None else outline.side[member],
        kind=None if outline.kind is None else outline.kind[member],
        kinds=outline.kinds,
        directed=outline.directed,
        layers=outline.layers,
        negative=outline.negative,
        layer=layer,
        source=source,
        target=target,
        edges=links[cells],
        weights=weights,
        amounts=amounts,
    )
