"""The reduced multigraph: what lies between each linked pair of blocks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.base.machine import require_memory
from rd_connect.base.radix import numbered_keys
from rd_connect.graphs.graph import Graph
from rd_connect.models.observations import Observations

#: How many k x k arrays are alive at once while all pairs are counted.
_PAIR_TABLES = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Reduced:
    """A list of cells: one for each pair of blocks that has links in a layer, by layer, source and target.

    Without direction `source <= target`. A link inside a block counts once.
    """

    sizes: Array
    #: 0 or 1 for each block of a two-mode graph.
    side: Array | None
    #: How many of each group's nodes are on side 1. It stands in for `side` where groups span the sides.
    column_nodes: Array | None = None
    #: Each block's place in `kinds`, if the nodes have kinds.
    kind: Array | None = None
    kinds: tuple[str, ...] = ()
    directed: bool
    layers: tuple[str, ...]
    negative: tuple[int, ...]
    layer: Array
    source: Array
    target: Array
    edges: Array
    #: Total magnitudes, if there are weights.
    weights: Array | None
    #: Shape (cells, planes - 1): what the model adds up of the amounts, if it codes any.
    amounts: Array | None
    #: Shape (k, k). Only the flat models take unobserved pairs, and they hold such a table anyway.
    unobserved: Array | None = None

    @property
    def k(self) -> int:
        return len(self.sizes)

    @property
    def strata(self) -> Array:
        """A number for each block, which those of one side and kind share."""
        kind, side = (
            np.zeros(self.k, np.int64) if own is None else own.astype(np.int64) for own in (self.kind, self.side)
        )
        return 2 * kind + side

    @property
    def only_strata(self) -> bool:
        """Whether there is just one block for each side and kind, and so no structure."""
        return bool(np.bincount(self.strata).max() == 1)

    @property
    def signs(self) -> Array:
        """1 or -1 for each layer."""
        return np.where(np.isin(np.arange(max(len(self.layers), 1)), self.negative), -1, 1)

    @property
    def signed_weights(self) -> Array:
        """Of each cell. Without weights, its links."""
        return self.edges.astype(float) if self.weights is None else self.weights * self.signs[self.layer]

    @cached_property
    def pairs(self) -> Array:
        """Of each cell."""
        return self.pairs_between(self.source, self.target)

    @cached_property
    def _columns(self) -> Array | None:
        return self.column_nodes if self.side is None else self.sizes * self.side

    def pairs_between(self, source: Array, target: Array) -> Array:
        """The observed pairs of nodes that may be linked."""
        if self._columns is None:
            first, second = self.sizes[source].astype(float), self.sizes[target]
            inside = first * (first - 1) / (1 if self.directed else 2)
            pairs = np.where(source == target, inside, first * second)
        else:
            rows, columns = (self.sizes - self._columns).astype(float), self._columns
            pairs = rows[source] * columns[target] + np.where(source == target, 0, rows[target] * columns[source])
        return pairs if self.unobserved is None else np.asarray(pairs - self.unobserved[source, target])

    def sparse(self, values: Array) -> Any:
        """A value for each cell, summed over the layers, as a k x k SciPy array. Without direction it is symmetric."""
        mirrored = np.zeros(len(values), bool) if self.directed else self.source != self.target
        rows, columns = np.r_[self.source, self.target[mirrored]], np.r_[self.target, self.source[mirrored]]
        return sp.csr_array((np.r_[values, values[mirrored]], (rows, columns)), (self.k, self.k))

    def table(self, values: Array) -> Array:
        """`sparse` as a NumPy array."""
        self._require_room(1)
        return np.asarray(self.sparse(values).toarray())

    def dense(self, values: Array) -> Array:
        """A value for each cell as a table of shape (layers, k, k), symmetric without direction."""
        self._require_room(len(self.signs))
        table = np.zeros((len(self.signs), self.k, self.k), values.dtype)
        table[self.layer, self.source, self.target] = values
        if not self.directed:
            table[self.layer, self.target, self.source] = values
        return table

    def _require_room(self, tables: int) -> None:
        remedy = "Use the sparse result.levels[0].links, or a higher level."
        require_memory(8 * tables * self.k**2, f"A table of all pairs of {self.k:,} blocks", remedy)

    @property
    def dense_pairs(self) -> Array:
        self._require_room(_PAIR_TABLES)
        blocks = np.arange(self.k)
        return self.pairs_between(blocks[:, None], blocks[None, :])

    def once(self, table: Array) -> Array:
        """A dense table with each pair of blocks in it once."""
        return table if self.directed else np.triu(table)

    def grouped(self, parent: Array) -> "Reduced":
        """With block r as a part of block `parent[r]`, which may also just renumber them."""
        k = int(parent.max()) + 1
        cells, place = _cells_of(self.layer, parent[self.source], parent[self.target], k, self.directed)
        unobserved = self.unobserved
        if unobserved is not None:
            source, target = np.nonzero(self.once(unobserved))
            unobserved = _unobserved(parent[source], parent[target], unobserved[source, target], k, self.directed)
        return replace(
            self,
            sizes=np.bincount(parent, self.sizes).astype(np.int64),
            side=_shared(self.side, parent, k),
            column_nodes=None if self._columns is None else np.bincount(parent, self._columns).astype(np.int64),
            kind=_shared(self.kind, parent, k),
            **cells,
            edges=np.bincount(place, self.edges).astype(np.int64),
            weights=None if self.weights is None else _sums(place, self.weights),
            amounts=None if self.amounts is None else _sums(place, self.amounts),
            unobserved=unobserved,
        )


def folded(table: Array, directed: bool) -> Array:
    """Sums by ordered pair as a symmetric table, unless they are directed."""
    return table if directed else table + table.swapaxes(-1, -2) * ~np.eye(table.shape[-1], dtype=bool)


def _shared(values: Array | None, labels: Array, k: int) -> Array | None:
    """The value that all members of each block have, or None if some block mixes values."""
    if values is None:
        return None
    of_block = np.zeros(k, values.dtype)
    of_block[labels] = values
    return of_block if np.array_equal(of_block[labels], values) else None


def _cells_of(
    layer: Array | None, source: Array, target: Array, k: int, directed: bool
) -> tuple[dict[str, Any], Array]:
    """The distinct cells of some entries, as fields of `Reduced`, and each entry's place among them."""
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    key = source * np.int64(k) + target
    if layer is not None:
        key += layer * np.int64(k * k)
    keys, place = numbered_keys(key)
    return {"layer": keys // (k * k), "source": keys // k % k, "target": keys % k}, place


def _sums(place: Array, values: Array) -> Array:
    if values.ndim == 1:
        return np.bincount(place, values).astype(float)
    return np.column_stack([_sums(place, column) for column in values.T])


def _unobserved(source: Array, target: Array, counts: Array | None, k: int, directed: bool) -> Array:
    table = np.bincount(source * np.int64(k) + target, counts, k * k).reshape(k, k)
    return folded(table.astype(np.int64), directed)


def reduce_graph(graph: Graph, labels: Array, k: int, seen: Observations | None = None) -> Reduced:
    cells, place = _cells_of(graph.layer, labels.take(graph.source), labels.take(graph.target), k, graph.directed)
    amounts = unobserved = None
    if seen is not None and seen.amounts is not None:
        amounts = _sums(place, seen.amounts)
    if graph.unobserved is not None:
        source, target = labels[graph.unobserved].T
        unobserved = _unobserved(source, target, None, k, graph.directed)
    return Reduced(
        sizes=np.bincount(labels, minlength=k),
        side=_shared(graph.side, labels, k),
        kind=_shared(graph.kind, labels, k),
        kinds=graph.kinds,
        directed=graph.directed,
        layers=graph.layers,
        negative=graph.negative,
        **cells,
        edges=np.bincount(place),
        weights=None if graph.weight is None else _sums(place, graph.weight),
        amounts=amounts,
        unobserved=unobserved,
    )
