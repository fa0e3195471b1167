"""The result of a fit."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rd_connect.errors import OptionError
from rd_connect.frozen import FrozenDict, frozen
from rd_connect.graph import Array
from rd_connect.reduced import Reduced


class Role(NamedTuple):
    """What a block is."""

    #: community, core, periphery, bridge, side, source, sink, mixed, isolated or whole.
    word: str
    sentence: str
    #: The nodes whose links are most like the block's mean.
    typical: tuple[Hashable, ...]
    #: What is over-represented, among the attributes that the caller named.
    traits: tuple[str, ...]


class Regularity(NamedTuple):
    """k x k arrays, which are zero where two blocks have no links."""

    #: The top singular value of the links between two blocks, less what the model expects.
    observed: Array
    #: What random links give.
    chance: Array
    #: The two blocks are an epsilon-regular pair for this epsilon.
    epsilon: Array
    #: Whether `observed` is clearly above `chance`.
    irregular: Array


@dataclass(frozen=True)
class Meaning:
    """One entry for each block."""

    community: Array
    modularity: float
    words: tuple[str, ...]
    sentences: tuple[str, ...]
    #: Positions in the result's nodes.
    typical: tuple[tuple[int, ...], ...]
    traits: tuple[tuple[str, ...], ...]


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
    #: None unless the fit was asked for it.
    regularity: Regularity | None = None
    _nodes: Sequence[Hashable]
    _node_sides: Array
    _membership: Array
    _confidence: Array
    _runner_up: Array
    #: What each block is called when written out. Only a database's numbers differ from 0..k-1.
    _numbers: Array
    _meaning: Meaning
    _reduced: Reduced
    _curve: Mapping[int, float]
    _provenance: Provenance

    def __repr__(self) -> str:
        size = f"nodes={len(self._nodes)}, k={self.k}"
        return f"Decomposition({size}, model={self.model!r}, code_length={self.code_length:.1f})"

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached properties."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _repr_html_(self) -> str:
        from rd_connect.explain.report import notebook_view

        return notebook_view(self)

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The caller's nodes in the caller's order. One on both sides is listed again, as a target."""
        return tuple(self._nodes)

    @property
    def membership(self) -> Array:
        """The block of each of `nodes`: 0..k-1, largest first, and rows before columns."""
        return frozen(self._membership)

    @cached_property
    def labels(self) -> Mapping[Hashable, int]:
        """Each node's block. A node on both sides has its block as a source here."""
        labels: dict[Hashable, int] = {}
        for node, block in zip(self._nodes, self._membership.tolist(), strict=True):
            if block >= 0:
                labels.setdefault(node, block)
        return FrozenDict(labels)

    def blocks(self) -> list[set[Hashable]]:
        members: list[set[Hashable]] = [set() for _ in range(self.k)]
        for node, block in zip(self._nodes, self._membership.tolist(), strict=True):
            if block >= 0:
                members[block].add(node)
        return members

    @property
    def unassigned(self) -> tuple[Hashable, ...]:
        """After `assign`, the nodes without a usable link. Their membership is -1, and `labels` lacks them."""
        return tuple(self._nodes[i] for i in np.flatnonzero(self._membership < 0).tolist())

    @property
    def confidence(self) -> Array:
        """For each of `nodes`, the chance that its block is the right one."""
        return frozen(self._confidence)

    @property
    def runner_up(self) -> Array:
        """For each of `nodes`, the best other block, or -1 if there is none."""
        return frozen(self._runner_up)

    @property
    def community_membership(self) -> Array:
        """For each of `nodes`, its group of whole blocks. All are 0 if the structure is not communities."""
        return frozen(np.r_[self._meaning.community, -1][self._membership])

    @property
    def modularity(self) -> float:
        """Of `community_membership`."""
        return self._meaning.modularity

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """One for each block."""
        meaning = self._meaning
        typical = (tuple(self._nodes[i] for i in members) for members in meaning.typical)
        return tuple(map(Role, meaning.words, meaning.sentences, typical, meaning.traits))

    @property
    def bits_saved(self) -> float:
        """The evidence for the blocks: how much shorter the code is than with none."""
        return self.one_block_code_length - self.code_length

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
        return FrozenDict({name: frozen(self._reduced.edges[i]) for i, name in enumerate(self._reduced.layers)})

    @property
    def curve(self) -> Mapping[int, float]:
        """The shortest code that the search met at each k, in bits."""
        return FrozenDict(self._curve)

    def _on_side(self, side: int) -> Array:
        if self._reduced.side is None:
            raise AttributeError("Only the result of a matrix or a bipartite graph has rows and columns.")
        return np.flatnonzero(self._node_sides == side)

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
        blocks = self._membership[self._on_side(1)]
        return frozen(np.maximum(blocks - np.count_nonzero(self._reduced.side == 0), -1))

    def assign(self, graph: object, **options: Any) -> "Decomposition":
        """The same blocks on another graph: known nodes keep theirs, and new ones get one from their links.

        The graph is read as the first one was, unless the options say otherwise.
        """
        from rd_connect.assignment import assign
        from rd_connect.rereading import read_as_before

        return assign(self, read_as_before(self, graph, options))

    def save_report(self, path: str | os.PathLike[str], graph: object = None) -> None:
        """Write one HTML file that works offline. With the graph, it shows the links themselves."""
        from rd_connect.explain.report import save_report

        save_report(self, path, graph)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a result folder, which `load` reads back."""
        from rd_connect.folder import save

        save(self, folder)


def require_result(given: object) -> None:
    if not isinstance(given, Decomposition):
        raise OptionError(
            f"A {type(given).__name__} stands where the result belongs. Give what decompose returned, "
            "and check the order of the arguments."
        )
