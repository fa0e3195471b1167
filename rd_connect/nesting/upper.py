"""The levels above the groups: each codes the links between the groups below it, and leaves a smaller table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding
from rd_connect.models.length import FixedCosts, census_of_labels, measure
from rd_connect.models.observations import Observations, Treatment, observe
from rd_connect.models.tables import SMALLEST_INTEGER, integer_cost
from rd_connect.nesting.nesting import consecutive, of_each
from rd_connect.partitions.links import restored
from rd_connect.partitions.partition import Partition
from rd_connect.search.bounds import bounds_for
from rd_connect.search.fit import Setting
from rd_connect.search.resuming import resume
from rd_connect.search.schedule import EFFORTS, Search
from rd_connect.sources.building import pair_keys

_CODING = Coding("multiset", Treatment(counts=True))
#: Each level, and the top, starts with a bit that says which of the two it is.
_FLAG = math.log(2)


def plain_cost(counts: Array, cells: float) -> float:
    """Nats to state so many cells one by one, of which these are not empty."""
    return float(integer_cost(counts + 1).sum() + (cells - len(counts)) * SMALLEST_INTEGER)


@dataclass(frozen=True, eq=False)
class Table:
    """The cells between different groups. Those within a group stay with their own level."""

    #: A node for each group, and each cell's links as its weight.
    graph: Graph
    #: Nats to state them one by one.
    plain: float
    #: Nats that a level must add, to share each cell out among the pairs of strata.
    sharing: float = 0.0

    @classmethod
    def of(cls, graph: Graph) -> "Table":
        """Where every cell may hold links."""
        return cls(graph, plain_cost(np.asarray(graph.weight), graph.channels * graph.n * (graph.n - 1) / 2))

    @cached_property
    def _seen(self) -> Observations:
        return observe(self.graph, _CODING.treatment)

    def gain(self, parent: Array) -> float:
        """The nats that a level saves, if nothing stands above it."""
        length = measure(_CODING.code_for(self._seen), census_of_labels(self._seen, parent), FixedCosts(0.0, 0.0, 0.0))
        return self.plain - length.total * math.log(2) - self.sharing - _FLAG

    def above(self, parent: Array) -> "Table":
        graph = self.graph
        return Table.of(graph_between(parent, graph.source, graph.target, graph.layer, graph.weight, graph))


def graph_between(
    labels: Array, source: Array, target: Array, layer: Array | None, links: Array | None, like: Graph
) -> Graph:
    """The graph of the labels, with the links between each two as a weight. Layers and direction are as in `like`."""
    k, source, target = int(labels.max()) + 1, labels.take(source), labels.take(target)
    key, between = pair_keys(source, target, like.directed, k), source != target
    if layer is not None:
        key += layer * np.int64(k * k)
    keys, place = numbered_keys(key[between])
    weight = np.bincount(place, None if links is None else links[between]).astype(float)
    return Graph(
        range(k),
        (keys // k % k).astype(np.int32),
        (keys % k).astype(np.int32),
        like.directed,
        weight,
        counted=True,
        layer=(keys // (k * k)).astype(np.int32) if like.layers else None,
        layers=like.layers,
    )


def quick_search(graph: Graph, coding: Coding, workers: Workers, seed: int, labels: Array) -> tuple[Search, Array]:
    """A flat search from these labels, not yet run; and the order in which it lists the nodes."""
    setting = Setting.of(graph, [coding], workers)
    start, rng = Partition.of(setting.problems[coding], labels[setting.order]), np.random.default_rng(seed)
    return Search(start, bounds_for(graph, None, None), EFFORTS["quick"], rng, lambda _: None), setting.order


def _parents(graph: Graph, workers: Workers, seed: int, earlier: Array | None) -> Array:
    """An `earlier` level is followed where it still fits. Otherwise groups merge, from one for each."""
    start = np.arange(graph.n) if earlier is None else earlier
    search, order = quick_search(graph, _CODING, workers, seed, start)
    if earlier is None:
        search.polish()
    elif not resume(search):
        return _parents(graph, workers, seed, None)
    return restored(search.best.labels, order).astype(np.int32)


def upper_gain(table: Table, parents: Sequence[Array]) -> float:
    """The nats that these levels save. Above the last, one group may hold all."""
    gain = -_FLAG
    for parent in parents:
        gain += table.gain(parent)
        table = table.above(parent)
    return gain + max(table.gain(np.zeros(table.graph.n, np.int32)), 0.0)


def upper_levels(
    table: Table, strata: Array | None, workers: Workers, seed: int, earlier: Sequence[Array] = ()
) -> list[Array]:
    """The parents at each level that shortens the code.

    `strata` has one for each group, unless groups mix them. `earlier` has, for each level, a label for each group.
    """
    parents: list[Array] = []
    while table.graph.n > 2 and table.graph.edges:
        parent = _parents(table.graph, workers, seed, consecutive(earlier[0]) if earlier else None)
        count = int(parent.max()) + 1
        if count in (1, table.graph.n) or table.gain(parent) <= max(table.gain(np.zeros_like(parent)), 0.0):
            break
        if strata is not None:
            shared = of_each(strata, parent)
            strata = shared if np.array_equal(shared.take(parent), strata) else None
            if strata is not None and count == len(np.unique(strata)):
                break  # The strata were known.
        parents.append(parent)
        table, earlier = table.above(parent), [of_each(labels, parent) for labels in earlier[1:]]
    return parents
