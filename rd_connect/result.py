"""The result of a fit."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from rd_connect.graph import Array
from rd_connect.reduced import Reduced


def frozen(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


@dataclass(frozen=True)
class Provenance:
    """How the graph was read and coded: what a saved result needs to label further nodes."""

    #: The options of the fit that bear on its labels, as JSON values.
    options: Mapping[str, Any]
    #: Whether weights were coded as numbers of links, and the weight of one link.
    counts: bool
    unit: float
    #: The `amounts.Scale` of each layer.
    scales: tuple[tuple[float, float, float], ...]
    left_out: Mapping[str, int]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decomposition:
    """A graph's blocks and its reduced multigraph. Immutable; `decompose` and `load` make it."""

    #: The code that described the graph most briefly, or the one that was asked for.
    model: str
    method: str
    #: Bits for the graph with these blocks, and with no structure under the same model.
    code_length: float
    one_block_code_length: float
    #: Sentences on what was guessed, left out or chosen.
    notes: tuple[str, ...]
    _nodes: Sequence[Hashable]
    _membership: Array
    _reduced: Reduced
    _curve: Mapping[int, float]
    _provenance: Provenance

    def __repr__(self) -> str:
        size = f"nodes={len(self._nodes)}, k={self.k}"
        return f"Decomposition({size}, model={self.model!r}, code_length={self.code_length:.1f})"

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The caller's nodes in the caller's order. One on both sides is listed again, as a target."""
        return tuple(self._nodes)

    @property
    def membership(self) -> Array:
        """The block of each of `nodes`: 0..k-1, largest first, and rows before columns."""
        return frozen(self._membership)

    @cached_property
    def _labels(self) -> dict[Hashable, int]:
        labels: dict[Hashable, int] = {}
        for node, block in zip(self._nodes, self._membership.tolist(), strict=True):
            labels.setdefault(node, block)
        return labels

    @property
    def labels(self) -> Mapping[Hashable, int]:
        """Each node's block. A node on both sides has its block as a source here."""
        return MappingProxyType(self._labels)

    def blocks(self) -> list[set[Hashable]]:
        members: list[set[Hashable]] = [set() for _ in range(self.k)]
        for node, block in zip(self._nodes, self._membership.tolist(), strict=True):
            members[block].add(node)
        return members

    @property
    def k(self) -> int:
        return self._reduced.k

    @property
    def directed(self) -> bool:
        return self._reduced.directed

    @property
    def sizes(self) -> Array:
        return frozen(self._reduced.sizes)

    @property
    def edge_counts(self) -> Array:
        """Linked pairs from each block to each block, over all layers. An inside edge counts once."""
        return frozen(self._reduced.edges.sum(axis=0))

    @property
    def densities(self) -> Array:
        """`edge_counts` over the observed pairs of nodes; 0 where there are none."""
        return frozen(self.edge_counts / np.maximum(self._reduced.pairs, 1))

    @property
    def weight_sums(self) -> Array:
        """The total weight from each block to each block. Without weights, `edge_counts`."""
        weights = self._reduced.weights
        return frozen(
            self.edge_counts.astype(float) if weights is None else (weights * self._reduced.signs).sum(axis=0)
        )

    @property
    def layer_counts(self) -> Mapping[str, Array]:
        """`edge_counts` for each layer or sign; empty if there are none."""
        return MappingProxyType({name: frozen(self._reduced.edges[i]) for i, name in enumerate(self._reduced.layers)})

    @property
    def curve(self) -> Mapping[int, float]:
        """The shortest code that the search met at each k, in bits."""
        return MappingProxyType(dict(self._curve))

    def _on_side(self, side: int) -> Array:
        if self._reduced.side is None:
            raise AttributeError("Only the result of a matrix or a bipartite graph has rows and columns.")
        return np.flatnonzero(self._reduced.side[self._membership] == side)

    @property
    def row_nodes(self) -> tuple[Hashable, ...]:
        """A matrix's rows, or a bipartite graph's sources."""
        return tuple(self.nodes[i] for i in self._on_side(0).tolist())

    @property
    def column_nodes(self) -> tuple[Hashable, ...]:
        return tuple(self.nodes[i] for i in self._on_side(1).tolist())

    @property
    def row_membership(self) -> Array:
        """The block of each of `row_nodes`."""
        return frozen(self._membership[self._on_side(0)])

    @property
    def column_membership(self) -> Array:
        """The block of each of `column_nodes`, counted from 0. In `membership` they follow the rows'."""
        columns = self._on_side(1)
        return frozen(self._membership[columns] - np.count_nonzero(self._reduced.side == 0))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a result folder, which `load` reads back."""
        from rd_connect.folder import save

        save(self, folder)
