"""The one sparse graph form."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.names import taken


class Connections(NamedTuple):
    """What each node's links come to, for a graph whose edges are not held."""

    #: Any labels.
    component: Array
    links: Array
    #: Shape (2, 2, n): magnitudes by sign (positive, negative) and by end (source, target). Without direction, each
    #: end holds half.
    strength: Array


def unsigned_layers(layers: tuple[str, ...], negative: tuple[int, ...]) -> tuple[int, ...]:
    """For each layer a number from 0 up, which the two signs of one type of link share."""
    if not negative:
        return tuple(range(max(len(layers), 1)))
    types: dict[str, int] = {}
    return tuple(types.setdefault(name.rpartition(" ")[0], len(types)) for name in layers)


@dataclass(frozen=True, eq=False)
class Graph:
    """Distinct linked pairs, without self-loops. Undirected pairs have `source < target`."""

    nodes: Sequence[Hashable]
    source: Array
    target: Array
    directed: bool = False
    #: Positive values, or None. A negative weight is a positive one in a layer of its own.
    weight: Array | None = None
    #: Whether `weight` counts parallel links, as opposed to measuring one link.
    counted: bool = False
    #: How many of the source's rows each edge stands for, if any repeat.
    repeats: Array | None = None
    layer: Array | None = None
    layers: tuple[str, ...] = ()
    #: The layers whose weights were negative.
    negative: tuple[int, ...] = ()
    #: In a two-mode graph, 0 for each row node and 1 for each column node.
    side: Array | None = None
    #: Each node's place in `kinds`, if the caller named them. No block mixes kinds.
    kind: Array | None = None
    kinds: tuple[str, ...] = ()
    #: Pairs, shape (m, 2), of which nothing is known.
    unobserved: Array | None = None
    #: What the source held and the graph does not, such as {"self_loops": 3}.
    left_out: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    #: The node attributes that the caller named.
    attributes: Mapping[str, Sequence[object]] = field(default_factory=dict)
    #: Only on the outline of a stream.
    connections: Connections | None = None

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def edges(self) -> int:
        return len(self.source)

    @property
    def layer_count(self) -> int:
        return max(len(self.layers), 1)

    @property
    def unsigned_layers(self) -> tuple[int, ...]:
        return unsigned_layers(self.layers, self.negative)

    @property
    def directions(self) -> int:
        """The channels of each layer."""
        return 2 if self.directed else 1

    @property
    def channels(self) -> int:
        return self.layer_count * self.directions

    @property
    def sides(self) -> Array:
        return np.zeros(self.n, np.uint8) if self.side is None else self.side

    @cached_property
    def strata(self) -> Array:
        """For each node a number from 0 up for its side and its kind. No block mixes strata."""
        if self.kind is None:
            return self.sides
        return np.unique(self.sides * np.int64(len(self.kinds)) + self.kind, return_inverse=True)[1].astype(np.uint8)

    @property
    def stratum_sizes(self) -> Array:
        return np.bincount(self.strata, minlength=1 if self.side is None else 2)

    def with_edges(self, kept: Array) -> "Graph":
        """All nodes, and the edges for which `kept` is true."""
        return replace(
            self,
            source=self.source[kept],
            target=self.target[kept],
            weight=None if self.weight is None else self.weight[kept],
            repeats=None if self.repeats is None else self.repeats[kept],
            layer=None if self.layer is None else self.layer[kept],
        )

    def induced(self, kept: Array) -> "Graph":
        """The subgraph on the nodes with these ascending indices."""
        index = np.full(self.n, -1, np.int32)
        index[kept] = np.arange(len(kept))
        inside = self.with_edges((index[self.source] >= 0) & (index[self.target] >= 0))
        unobserved = None if self.unobserved is None else index[self.unobserved]
        return replace(
            inside,
            nodes=taken(self.nodes, kept),
            attributes={},
            source=index[inside.source],
            target=index[inside.target],
            side=None if self.side is None else self.side[kept],
            kind=None if self.kind is None else self.kind[kept],
            unobserved=None if unobserved is None else unobserved[(unobserved >= 0).all(axis=1)],
        )
