"""The result of a fit, as users hold it."""

import os
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import OptionError, keywords_first
from rd_connect.base.frozen import FrozenDict, frozen
from rd_connect.explain.regularity import regularity_tables
from rd_connect.methods.assignment import assign
from rd_connect.report import page
from rd_connect.report.summary import summary
from rd_connect.results import folder as folders
from rd_connect.results.findings import Finding
from rd_connect.results.levels import Tier
from rd_connect.results.matching import read_as_before
from rd_connect.results.result import Regularity, Result, Role
from rd_connect.results.tables import frame


@dataclass(frozen=True, eq=False, repr=False)
class Level:
    """The blocks, or one level of groups above them."""

    _result: Result
    _tier: Tier

    def __repr__(self) -> str:
        return f"Level(k={self.k})"

    @property
    def k(self) -> int:
        return self._tier.k

    @property
    def membership(self) -> Array:
        """The group of each of the result's `nodes`: 0..k-1, largest first."""
        return frozen(self._result.membership_at(self._tier.level))

    @property
    def sizes(self) -> Array:
        """The nodes in each group."""
        return frozen(self._tier.sizes)

    @property
    def links(self) -> Any:
        """The edges from each group to each group, like `edge_counts`, as a new SciPy sparse array."""
        return self._tier.reduced.sparse(self._tier.reduced.edges)


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """A graph's blocks and its reduced multigraph. Immutable; `decompose` and `load` make it."""

    _result: Result

    def __repr__(self) -> str:
        size = f"nodes={len(self._result.nodes)}, k={self.k}"
        return f"Decomposition({size}, model={self.model!r}, code_length={self.code_length:.1f})"

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached properties."""
        return {"_result": self._result}

    def _repr_html_(self) -> str:
        return page.notebook_view(self._result)

    @property
    def model(self) -> str:
        """The code that described the graph most briefly, or the one that was asked for."""
        return self._result.model

    @property
    def method(self) -> str:
        return self._result.method

    @property
    def code_length(self) -> float:
        """Bits for the graph with these blocks."""
        return self._result.code_length

    @property
    def one_block_code_length(self) -> float:
        """Bits for the graph with no structure: one block, or one for each side and kind."""
        return self._result.one_block_code_length

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was guessed, left out or chosen."""
        return tuple(map(keywords_first, self._result.notes))

    @cached_property
    def regularity(self) -> Regularity | None:
        """None unless the fit was asked for it."""
        of_cells = self._result.regularity
        return None if of_cells is None else regularity_tables(self._result.reduced, of_cells)

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The caller's nodes in the caller's order. One on both sides is listed again, as a target."""
        return tuple(self._result.nodes)

    @property
    def membership(self) -> Array:
        """The block of each of `nodes`: 0..k-1, largest first, and rows before columns."""
        return frozen(self._result.membership)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The blocks first, and then each coarser level of groups that shortens the code."""
        return tuple(Level(self._result, tier) for tier in self._result.tiers)

    @cached_property
    def kinds(self) -> tuple[str, ...] | None:
        """The kind of each block's nodes, or None if the nodes were given no kinds."""
        reduced = self._result.reduced
        return None if reduced.kind is None else tuple(reduced.kinds[kind] for kind in reduced.kind.tolist())

    @cached_property
    def labels(self) -> Mapping[Hashable, int]:
        """Each node's block. A node on both sides has its block as a source here."""
        labels: dict[Hashable, int] = {}
        for node, block in zip(self._result.nodes, self._result.membership.tolist(), strict=True):
            if block >= 0:
                labels.setdefault(node, block)
        return FrozenDict(labels)

    def _sets(self, labels: Array, count: int = 0) -> list[set[Hashable]]:
        members: list[set[Hashable]] = [set() for _ in range(max(count, labels.max(initial=-1) + 1))]
        for node, label in zip(self._result.nodes, labels.tolist(), strict=True):
            if label >= 0:
                members[label].add(node)
        return members

    def blocks(self) -> list[set[Hashable]]:
        """The nodes of each block."""
        return self._sets(self._result.membership, self.k)

    @property
    def unassigned(self) -> tuple[Hashable, ...]:
        """After `assign`, the nodes without a usable link. Their membership is -1, and `labels` lacks them."""
        return tuple(self._result.nodes[i] for i in np.flatnonzero(self._result.membership < 0).tolist())

    @property
    def confidence(self) -> Array:
        """For each of `nodes`, the chance that its block is the right one."""
        return frozen(self._result.confidence)

    @property
    def stability(self) -> Array | None:
        """For each of `nodes`, how well its block survives other fits: 0 to 1. None unless the fit was asked."""
        return None if self._result.stability is None else frozen(self._result.stability)

    @property
    def community_stability(self) -> Array | None:
        """Likewise for its community."""
        return None if self._result.community_stability is None else frozen(self._result.community_stability)

    @property
    def runner_up(self) -> Array:
        """For each of `nodes`, the best other block, or -1 if there is none."""
        return frozen(self._result.runner_up)

    @property
    def community_membership(self) -> Array:
        """For each of `nodes`, its community. Where the structure is not communities, that is its component."""
        return frozen(self._result.community_membership)

    @property
    def community_levels(self) -> tuple[Array, ...]:
        """`community_membership`, and under `max_community_size` each coarser level up to the one without a limit."""
        return tuple(map(frozen, self._result.meaning.community_levels or (self._result.community_membership,)))

    def communities(self) -> list[set[Hashable]]:
        """The nodes of each community, in the order of their numbers."""
        return [members for members in self._sets(self._result.community_membership) if members]

    @property
    def modularity(self) -> float:
        """Of `community_membership`."""
        return self._result.meaning.modularity

    @property
    def chance_modularity(self) -> float | None:
        """What the same search reaches on shuffled links. None unless the fit had `communities="nodes"`."""
        return self._result.meaning.chance_modularity

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The blocks and groups that stand out from the rest of their kind, most unusual first."""
        return self._result.findings

    @property
    def roles(self) -> tuple[Role, ...]:
        """One for each block."""
        return self._result.roles

    @property
    def bits_saved(self) -> float:
        """How much shorter the code is with these blocks than with none."""
        return self._result.bits_saved

    @property
    def evidence(self) -> float:
        """`bits_saved`; or for belief propagation, the saving summed over all labellings."""
        return self._result.evidence

    @property
    def k(self) -> int:
        return self._result.reduced.k

    @property
    def directed(self) -> bool:
        return self._result.reduced.directed

    @property
    def sizes(self) -> Array:
        return frozen(self._result.reduced.sizes)

    @property
    def edge_counts(self) -> Array:
        """Linked pairs from each block to each block, over all layers. An inside edge counts once."""
        return frozen(self._result.reduced.table(self._result.reduced.edges))

    @property
    def densities(self) -> Array:
        """`edge_counts` over the observed pairs of nodes; 0 where there are none."""
        return frozen(self.edge_counts / np.maximum(self._result.reduced.dense_pairs, 1))

    @property
    def weight_sums(self) -> Array:
        """The total weight from each block to each block. Without weights, `edge_counts`."""
        return frozen(self._result.reduced.table(self._result.reduced.signed_weights))

    @property
    def layer_counts(self) -> Mapping[str, Array]:
        """`edge_counts` for each layer or sign; empty if there are none."""
        reduced = self._result.reduced
        tables = reduced.dense(reduced.edges) if reduced.layers else ()
        return FrozenDict(zip(reduced.layers, map(frozen, tables), strict=True))

    @property
    def curve(self) -> Mapping[int, float]:
        """The shortest code that the search met at each k, in bits."""
        return FrozenDict(self._result.curve)

    def _on_side(self, side: int) -> Array:
        if self._result.reduced.side is None:
            raise AttributeError("Only the result of a matrix or a bipartite graph has rows and columns.")
        return np.flatnonzero(self._result.node_sides == side)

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
        return frozen(self._result.membership[self._on_side(0)])

    @property
    def column_membership(self) -> Array:
        """The block of each of `column_nodes`, counted from 0. In `membership` they follow the rows'."""
        blocks = self._result.membership[self._on_side(1)]
        return frozen(np.maximum(blocks - np.count_nonzero(self._result.reduced.side == 0), -1))

    def assign(self, graph: object, **options: Any) -> "Decomposition":
        """The same blocks on another graph: known nodes keep theirs, and new ones get one from their links.

        The graph is read as the first one was, unless the options say otherwise.
        """
        return Decomposition(assign(self._result, read_as_before(self._result, graph, options)))

    def summary(self) -> str:
        """What the command prints."""
        return summary(self._result, worded=keywords_first)

    def to_frame(self, what: str = "nodes") -> Any:
        """A pandas frame like the folder's file of "nodes", "blocks", "groups", "links" or "findings"."""
        return frame(self._result, what)

    def save_report(self, path: str | os.PathLike[str], graph: object = None) -> None:
        """Write one HTML file that works offline. With the graph, it shows the links themselves."""
        page.save_report(self._result, path, graph)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a result folder, which `load` reads back."""
        folders.save(self._result, folder)


def record_of(given: object) -> Result:
    """The record inside what must be a `Decomposition`."""
    if not isinstance(given, Decomposition):
        raise OptionError(
            f"A value of type {type(given).__name__} stands where the result belongs. Give what decompose returned, "
            "and check the order of the arguments."
        )
    return given._result


def unwrapped(given: Any) -> Any:
    """For an argument that may be a `Decomposition`, or something else in its place."""
    return record_of(given) if isinstance(given, Decomposition) else given


def with_records(options: Mapping[str, Any]) -> dict[str, Any]:
    """A caller's options, as the code below `Decomposition` takes them."""
    return {name: unwrapped(value) for name, value in options.items()}
