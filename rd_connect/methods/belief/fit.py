"""`method="belief"`, and the turn to it where the search finds no blocks."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError, option
from rd_connect.base.machine import memory_limit
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.methods.belief.cycles import owed_to_cycles, short_cycles
from rd_connect.methods.belief.entries import Entries
from rd_connect.methods.belief.propagation import propagate
from rd_connect.methods.belief.spectrum import Patterns, Spectrum
from rd_connect.methods.by_distance.embedding import find_centers, nearest_centers
from rd_connect.methods.outcome import Outcome, outcome_of
from rd_connect.methods.previous import Previous
from rd_connect.models.codings import codings_for
from rd_connect.models.observations import observe
from rd_connect.partitions.adjacency import canonical_order
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.prepared import Prepared
from rd_connect.results.numbering import ancestors
from rd_connect.search.bounds import Bounds, bounds_for
from rd_connect.search.flat.fit import Fit

#: On each side. The work grows with the square of this.
_MOST_BLOCKS = 32
#: The evidence that blocks need, in nats: odds of about a thousand to one.
_CLEAR = 10 * math.log(2)
#: The scan over k ends after this many steps without a gain.
_PATIENCE = 2
#: A node leaves its earlier block only if it believes in another by so much more.
_INERTIA = 0.1
_USE_FULL = f"Use {option('method', 'full')}"


class _Candidate(NamedTuple):
    #: Nats, over all labellings.
    saving: float
    partition: Partition
    #: Each node's belief in each of the partition's blocks.
    beliefs: Array


def _unsupported(graph: Graph) -> str | None:
    """What the graph has and the method does not take."""
    has = {
        "unobserved pairs": graph.unobserved is not None,
        "layers or signs": graph.layer_count > 1,
        "weights": graph.weight is not None and graph.edges > 0 and np.ptp(graph.weight) > 0,
        "kinds of nodes": len(graph.stratum_sizes) > (1 if graph.side is None else 2),
    }
    return next((name for name, present in has.items() if present), None)


def _shape(count: int, bounds: Bounds) -> tuple[int, ...]:
    """The blocks of each side: as near to `count` as the bounds allow."""
    shape, high = bounds.low[:-1].copy(), bounds.high[:-1]
    total = np.clip(np.clip(count, shape, high).sum(), bounds.low[-1], bounds.high[-1])
    for _ in range(total - shape.sum()):
        shape[np.where(shape < high, shape, np.inf).argmin()] += 1
    return tuple(shape.tolist())


def _grouped(vectors: Array, k: int, rng: np.random.Generator) -> Array:
    """Just k groups, by the direction of each node's row rather than by its length."""
    squares = np.square(vectors).sum(axis=1, keepdims=True)
    points = vectors / np.sqrt(squares + squares.mean() / 2 + 1e-30)
    labels = nearest_centers(points, find_centers(points, k, rng))
    return labels if len(np.unique(labels)) == k else points[:, 0].argsort().argsort() * k // len(points)


class _Trials:
    """Beliefs for several numbers of blocks. `order` is the graph's canonical one."""

    def __init__(self, graph: Graph, order: Array, fitting: Fitting, workers: Workers, tell: Progress) -> None:
        self.graph, self.order, self.fitting, self.workers, self.tell = graph, order, fitting, workers, tell
        self.bounds, self.sides = bounds_for(graph, fitting.k, fitting.k_max), len(graph.stratum_sizes)
        self.entries = Entries.of(graph, order)
        self.spectrum = Spectrum(self.entries, fitting.seed)

    @cached_property
    def prepared(self) -> Prepared:
        return Prepared.of(self.graph, codings_for(self.graph, self.fitting.model), self.workers)

    @cached_property
    def shuffled(self) -> Entries:
        return Entries.of_shuffled(self.graph, self.order, self.fitting.seed)

    @cached_property
    def cycles(self) -> Array:
        return np.column_stack([short_cycles(own, self.fitting.seed) for own in (self.entries, self.shuffled)])

    @cached_property
    def baseline(self) -> float:
        """Nats without blocks. Among large hubs the nested code states that far more briefly than a flat one."""
        nested = self.prepared.nested.values() if self.fitting.model == "auto" else ()
        return min([self.no_blocks.partition.nats, *(Hierarchy.trivial(problem).nats for problem in nested)])

    @cached_property
    def no_blocks(self) -> _Candidate:
        return _Candidate(0.0, self._shortest(self.entries.side), np.eye(self.sides)[self.entries.side])

    def clear(self) -> _Candidate | None:
        """The best blocks, if the evidence for them is clear."""
        if self.bounds.high[-1] == self.sides or not self.spectrum.has_pattern():
            return None
        found = self.best()
        return found if found.saving >= max(_CLEAR, 2 * self._owed_to_degrees(found.partition)) else None

    def _owed_to_degrees(self, blocks: Partition) -> float:
        """What they save on shuffled links too. Hubs cannot link twice, which the estimate takes for avoidance."""
        shape = blocks.shape[:-1]
        start = blocks.labels - shape[0] * self.entries.side.astype(np.int64)
        return propagate(self.shuffled, start, np.arange(shape.max()) < shape[:, None], alike=False).saving

    def best(self) -> _Candidate:
        """The spectrum misses the faintest patterns, so larger k are tried while that gains, or else smaller ones."""
        # Each block takes 8 bytes for an edge and some 60 for a node, and together they may have half the memory.
        most = min(_MOST_BLOCKS, memory_limit() // (16 * self.graph.edges + 120 * self.graph.n))
        patterns = self.spectrum.patterns(self.sides * max(_shape(most, self.bounds)) if self._fits(1, most) else 0)
        count = max(math.ceil(patterns.clear / self.sides) + 1, 2)
        if not self._fits(count, most):
            raise OptionError(
                f"The belief method takes up to {most} blocks here, and there would be more. "
                f"{_USE_FULL}, or give a smaller {option('k', ...)}."
            )
        count = max(_shape(count, self.bounds))
        best = first = self._with_shape(_shape(count, self.bounds), patterns)
        for others in (range(count + 1, most + 1), range(count - 1, 1, -1)):
            if best is first and first.saving > -_CLEAR:
                best = self._while_gaining(first, [_shape(own, self.bounds) for own in (count, *others)], patterns)
        return best

    def _while_gaining(self, best: _Candidate, shapes: list[tuple[int, ...]], patterns: Patterns) -> _Candidate:
        """`best` has the first of the shapes."""
        idle = 0
        for shape in list(dict.fromkeys(shapes))[1:]:
            found = self._with_shape(shape, patterns)
            best, idle = (found, 0) if found.saving > best.saving else (best, idle + 1)
            if idle == _PATIENCE:
                break
        return best

    def _fits(self, count: int, most: int) -> bool:
        return max(_shape(count, self.bounds)) <= most

    def _with_shape(self, shape: tuple[int, ...], patterns: Patterns) -> _Candidate:
        self.tell(f"Propagating beliefs: k = {sum(shape)}")
        start, rng = np.zeros(self.graph.n, np.int64), np.random.default_rng(self.fitting.seed)
        vectors = patterns.vectors[:, : self.sides * (max(shape) - 1)]
        for side, k in enumerate(shape):
            start[self.entries.side == side] = _grouped(vectors[self.entries.side == side], k, rng)
        # Blocks that are all alike cost less to state, and are learned from less.
        rivals = [True, False] if self.sides == 1 and (shape[0] > 2 or self.graph.directed) else [False]
        return max((self._from_start(start, shape, alike) for alike in rivals), key=lambda found: found.saving)

    def _from_start(self, start: Array, shape: tuple[int, ...], alike: bool) -> _Candidate:
        side, k = self.entries.side.astype(np.int64), max(shape)
        found = propagate(self.entries, start, np.arange(k) < np.array(shape)[:, None], alike)
        labels = side * k + found.of_nodes.argmax(axis=1)
        partition = self._shortest(labels)
        if not self.bounds.admit(partition.shape):  # The beliefs have faded, and yet k blocks are asked for.
            partition = self._shortest(labels := side * k + start)
        summed, used = found.saving - owed_to_cycles(self.cycles, self.entries, found.links), np.unique(labels)
        # The sum holds this labelling too, and so is never less.
        saving = max(summed, self.baseline - partition.nats)
        return _Candidate(saving, partition, found.of_nodes[:, used % k])

    def _shortest(self, labels: Array) -> Partition:
        return min(self.prepared.partitions(labels).values(), key=lambda partition: partition.nats)

    def _held(self, found: _Candidate, earlier: Array) -> Partition:
        """With each node in its earlier block, unless it clearly believes in another."""
        labels = found.partition.labels.astype(np.int64)
        was_in = (earlier[:, None] == ancestors(labels, earlier, found.partition.k)) & (earlier[:, None] >= 0)
        was_in &= self.entries.side[:, None] == found.partition.blocks.side
        stays = (was_in & (found.beliefs > found.beliefs.max(axis=1, keepdims=True) - _INERTIA)).any(axis=1)
        held = self._shortest(np.where(stays, was_in.argmax(axis=1), labels))
        return held if held.k == found.partition.k else found.partition

    def outcome(self, found: _Candidate, previous: Previous | None) -> Outcome:
        partition = found.partition if previous is None else self._held(found, previous.blocks[self.order])
        outcome = outcome_of(Fit(self.prepared, partition, {self.no_blocks.partition.k: self.baseline}))
        is_own = partition.labels[:, None] == np.arange(partition.k)
        is_rival = (self.entries.side[:, None] == partition.blocks.side) & ~is_own
        runner_up = np.where(is_rival.any(axis=1), np.where(is_rival, found.beliefs, -1).argmax(axis=1), -1)
        certainty = outcome.certainty._replace(runner_up=runner_up, confidence=found.beliefs[is_own])
        return replace(outcome, certainty=certainty, summed_saving=found.saving)


def fit_belief(graph: Graph, fitting: Fitting, workers: Workers, tell: Progress, previous: Previous | None) -> Outcome:
    if name := _unsupported(graph):
        raise OptionError(f"The belief method does not take {name}. {_USE_FULL}, or read the graph without them.")
    order = canonical_order(observe(graph, codings_for(graph, fitting.model)[0].treatment))
    trials = _Trials(graph, order, fitting, workers, tell)
    must_split = trials.bounds.low[-1] > trials.sides
    return trials.outcome(trials.best() if must_split else trials.clear() or trials.no_blocks, previous)


def faint_blocks(
    graph: Graph, order: Array, fitting: Fitting, workers: Workers, tell: Progress, previous: Previous | None
) -> Outcome | None:
    """Where the search found none. What the method would refuse is passed over."""
    if _unsupported(graph):
        return None
    trials = _Trials(graph, order, fitting, workers, tell)
    try:
        found = trials.clear()
    except OptionError:
        return None
    return found and trials.outcome(found, previous)
