"""The fits that scores rest on: one of the whole graph, and others without some of its links."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, plural
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.radix import numbered_keys
from rd_connect.graphs.graph import Graph
from rd_connect.methods.choosing import decompose_graph
from rd_connect.results.matching import picked, positions_in
from rd_connect.results.result import Result


def _levels_of(result: Result, membership: Array) -> list[Array]:
    """Each node's group at each level, finest first. Nodes without a block form one more group at every level."""
    return [np.append(tier.of_block, tier.k)[membership] for tier in result.tiers]


def _membership_in(result: Result, graph: Graph) -> Array:
    """The block of each of the graph's nodes, or -1."""
    if result.of_distances:
        raise OptionError("A result of distances knows no links. Leave it out, or give one that decompose made.")
    if (result.reduced.side is None) != (graph.side is None):
        raise OptionError("Only one of the graph and the result is bipartite. Read both the same way.")
    if graph.nodes is result.nodes:
        return result.membership
    membership = picked(result.membership, positions_in(result, graph))
    if (membership < 0).all():
        raise InputError("No node of the graph has a block in the result. Give the right result, or leave it out.")
    return membership


def _with_kinds_of(result: Result, membership: Array, graph: Graph) -> Graph:
    """A graph that was read without kinds gets those of its blocks. Nodes without a block are one more kind."""
    kind, kinds = result.reduced.kind, result.reduced.kinds
    if kind is None or graph.kind is not None:
        return graph
    if (membership < 0).any():
        kind, kinds = np.append(kind, len(kinds)).astype(kind.dtype), (*kinds, "unknown")
    return replace(graph, kind=kind[membership], kinds=kinds)


def within_kinds(graph: Graph, levels: list[Array]) -> list[Array]:
    """The same levels with no group that mixes kinds or sides, and with those as the top level."""
    strata = graph.strata.astype(np.int64)
    nested = [numbered_keys(labels * np.int64(strata.max() + 1) + strata)[1] for labels in (*levels, 0 * strata)]
    return [labels for labels, above in pairwise(nested) if labels.max() > above.max()] + nested[-1:]


@dataclass(frozen=True, eq=False)
class Fit:
    """A graph and its blocks."""

    graph: Graph
    reading: Reading
    #: The options for further fits.
    fitting: Fitting
    #: Each node's group at each level, finest first, and whether the result has a block for it.
    levels: list[Array]
    placed: Array

    @cached_property
    def peers(self) -> list[Array]:
        return within_kinds(self.graph, self.levels)

    @property
    def remarks(self) -> list[str]:
        unplaced = int(np.count_nonzero(~self.placed))
        return [f"The result has no block for {plural(unplaced, 'node')} of the graph."] if unplaced else []

    def levels_without(self, hidden: Array) -> list[Array]:
        """`hidden` is true or false for each edge. The fit starts from nothing, since these blocks have seen them."""
        rest = replace(self.graph.with_edges(~hidden), attributes={})
        result = decompose_graph(rest, self.reading, replace(self.fitting, previous=None, progress=False))
        return _levels_of(result, result.membership)


def fitted(graph: Graph, reading: Reading, fitting: Fitting, result: Result | None) -> Fit:
    """With the blocks of `result`, or else of a new fit. What only describes blocks is not worked out."""
    fitting = replace(fitting, regularity=False, communities="blocks", max_community_size=None, stability=False)
    result = result or decompose_graph(replace(graph, attributes={}), reading, fitting)
    if fitting.model == "auto":  # The rival codes need not race again.
        fitting = replace(fitting, model=result.model)
    membership = _membership_in(result, graph)
    graph = _with_kinds_of(result, membership, graph)
    return Fit(graph, reading, fitting, _levels_of(result, membership), membership >= 0)
