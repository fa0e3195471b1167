"""A graph that is read in batches, and the passes over it that every such graph offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.radix import sorting_order
from rd_connect.graphs.graph import Connections, Graph
from rd_connect.graphs.interning import name_keys
from rd_connect.graphs.names import name_column
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import LINKS, Code
from rd_connect.models.laws import Law
from rd_connect.models.length import FixedCosts
from rd_connect.models.observations import DegreeClasses, Treatment, degree_classes, linkable_without_kinds
from rd_connect.models.prices import Prices, prices_of
from rd_connect.partitions.adjacency import UNLABELLED, Links
from rd_connect.partitions.flat.assess import Assessment, assess, joined
from rd_connect.partitions.flat.problem import blocks_around, count_links

T = TypeVar("T")
R = TypeVar("R")


class Runner(Protocol):
    """Threads or a cluster."""

    threads: int

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]: ...


class Batch(NamedTuple):
    """The lists of consecutive nodes."""

    links: Links
    #: The labels of all nodes, and of these.
    labels: Array
    own: Array
    #: What `Treatment.values` gave for these entries.
    fixed_cost: float


def shuffled_order(outline: Graph, seed: int) -> Array:
    """The nodes in a random order that only their names and the seed decide."""
    key = name_keys(name_column(outline.nodes)) + outline.sides * np.uint64(1 << 60)
    for salt in np.random.SeedSequence(seed).generate_state(2, np.uint64):
        key = (key ^ salt ^ (key >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return sorting_order(key).astype(np.int32)


@dataclass(eq=False)
class Stream(ABC):
    """Node i of a stream is node `order[i]` of its outline, so any run of nodes is a uniform sample."""

    #: The graph without its edges.
    outline: Graph
    order: Array
    edges: int
    #: As `laws_of` gives them.
    laws: list[Law]

    @property
    def channels(self) -> int:
        return self.outline.channels

    @cached_property
    def strata(self) -> Array:
        """Of each node, in the stream's order."""
        return np.asarray(self.outline.strata[self.order])

    @abstractmethod
    def induced(self, kept: Array) -> Graph:
        """The subgraph on these ascending nodes."""

    @abstractmethod
    def visit(
        self, task: Callable[[Batch], R], treatment: Treatment, labels: Array, classes: DegreeClasses | None
    ) -> list[R]:
        """`task` of each batch, in order."""

    @abstractmethod
    def components(self) -> Array:
        """A label for each node."""

    def connections(self) -> Connections:
        """In the outline's order."""
        outline, labels = self.outline, self.strata.astype(np.uint16)
        channel = np.arange(self.channels)
        # Channels are added up by sign and by end.
        group = 2 * np.isin(channel // outline.directions, outline.negative) + channel % outline.directions

        def sums(treatment: Treatment) -> Array:
            found, first = np.zeros((4, outline.n)), 0
            for part in self.visit(partial(_grouped_degrees, group), treatment, labels, None):
                found[: len(part), self.order[first : first + part.shape[1]]] = part
                first += part.shape[1]
            return found.reshape(2, 2, -1)

        strength = sums(Treatment())
        links = strength.sum(axis=(0, 1)).astype(np.int64)
        if self.laws:
            strength = sums(Treatment(counts=True))
        if not outline.directed:
            for sign in strength[: 2 if outline.negative else 1]:
                sign[:] = sign[0] / 2
        return Connections(restored(self.components(), self.order), links, strength)


def _degrees(channels: int, batch: Batch) -> tuple[Array, float]:
    links = batch.links
    if channels == 1 and not len(links.value):
        return np.diff(links.start).astype(float)[:, None], 0.0
    place = np.repeat(np.arange(len(batch.own)) * channels, np.diff(links.start)) + (
        links.channel if channels > 1 else 0
    )
    degrees = np.bincount(place, links.value[:, LINKS] if len(links.value) else None, len(batch.own) * channels)
    return degrees.reshape(-1, channels).astype(float), batch.fixed_cost


def _grouped_degrees(group: Array, batch: Batch) -> Array:
    degrees = _degrees(len(group), batch)[0]
    return np.array([degrees[:, group == index].sum(axis=1) for index in range(group.max() + 1)])


def _cells(shape: tuple[int, int, int], batch: Batch) -> Array:
    cells = np.zeros(shape)
    count_links(batch.links, batch.labels, batch.own, cells)
    return cells


def _assessed(blocks: Blocks, prices: Prices, inertia: float, batch: Batch) -> Assessment:
    return assess(batch.links, batch.labels, batch.own, blocks, prices, inertia)


def _best(blocks: Blocks, prices: Prices, inertia: float, batch: Batch) -> Array:
    return assess(batch.links, batch.labels, batch.own, blocks, prices, inertia, thorough=False).best


def cell_sums(stream: Stream, treatment: Treatment, labels: Array, k: int) -> Array:
    shape = k, treatment.layer_count(stream.outline) * stream.outline.directions * k, treatment.planes
    return np.asarray(sum(stream.visit(partial(_cells, shape), treatment, labels, None)))


class Passes:
    """A stream under one treatment of its weights. Each method is one pass."""

    def __init__(self, stream: Stream, treatment: Treatment) -> None:
        self.stream, self.treatment, self.side = stream, treatment, stream.strata
        labels = self.side.astype(np.uint16)
        channels = treatment.layer_count(stream.outline) * stream.outline.directions
        degrees, costs = zip(*stream.visit(partial(_degrees, channels), treatment, labels, None), strict=True)
        self.classes = degree_classes(np.concatenate(degrees))
        of_links = sum(costs) / 2  # Each link was met at both ends.
        self.fixed = FixedCosts.of(
            treatment, of_links + treatment.cost_of_laws(stream.outline, stream.laws), self.classes
        )
        self.linkable = self._linkable()

    def _linkable(self) -> Array:
        outline = self.stream.outline
        if outline.kind is None:
            return linkable_without_kinds(outline, self.treatment.layer_count(outline))
        outward = self.totals(self.side.astype(np.uint16)).grid[:, :: outline.directions, :, LINKS]
        return np.ascontiguousarray(outward.swapaxes(0, 1) > 0)

    def totals(self, labels: Array) -> Blocks:
        """Of the nodes that have a label. Those run over 0..k-1 without gaps."""
        known = slice(None) if labels.max() < UNLABELLED else labels != UNLABELLED
        cells = cell_sums(self.stream, self.treatment, labels, int(labels[known].max()) + 1)
        return blocks_around(cells, labels[known], self.side[known], self.classes.of_node[known], self.classes)

    def best_blocks(self, code: Code, labels: Array, blocks: Blocks, inertia: float = 0.0) -> Array:
        task = partial(_best, blocks, prices_of(code, blocks), inertia)
        return np.concatenate(self.stream.visit(task, self.treatment, labels, self.classes))

    def assess(self, code: Code, labels: Array, blocks: Blocks) -> Assessment:
        task = partial(_assessed, blocks, prices_of(code, blocks), 0.0)
        return joined(self.stream.visit(task, self.treatment, labels, self.classes))
