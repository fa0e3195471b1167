"""The levels above the groups: each codes the links between the groups below it, and leaves a smaller table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import pair_keys
from rd_connect.models.codings import Coding
from rd_connect.models.length import FixedCosts, census_of_labels, measure
from rd_connect.models.observations import Observations, Treatment, observe
from rd_connect.models.tables import SMALLEST_INTEGER, integer_cost

CODING = Coding("multiset", Treatment(counts=True))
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
        return observe(self.graph, CODING.treatment)

    def gain(self, parent: Array) -> float:
        """The nats that a level saves, if nothing stands above it."""
        length = measure(CODING.code_for(self._seen), census_of_labels(self._seen, parent), FixedCosts(0.0, 0.0, 0.0))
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


def upper_gain(table: Table, parents: Sequence[Array]) -> float:
    """The nats that these levels save. Above the last, one group may hold all."""
    gain = -_FLAG
    for parent in parents:
        gain += table.gain(parent)
        table = table.above(parent)
    return gain + max(table.gain(np.zeros(table.graph.n, np.int32)), 0.0)
