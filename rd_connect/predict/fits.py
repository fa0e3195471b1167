"""The fits that scores rest on: one of the whole graph, and one without each fold."""

from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError
from rd_connect.base.options import Fitting, Reading
from rd_connect.graphs.graph import Graph
from rd_connect.methods.choosing import decompose_graph
from rd_connect.results.matching import picked, positions_in
from rd_connect.results.result import Result


def levels_of(result: Result, membership: Array) -> list[Array]:
    """Each node's group at each level, finest first. Nodes without a block form one more group at every level."""
    return [np.append(tier.of_block, tier.k)[membership] for tier in result.tiers]


def membership_in(result: Result, graph: Graph) -> Array:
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


def with_kinds_of(result: Result, membership: Array, graph: Graph) -> Graph:
    """A graph that was read without kinds gets those of its blocks. Nodes without a block are one more kind."""
    kind, kinds = result.reduced.kind, result.reduced.kinds
    if kind is None or graph.kind is not None:
        return graph
    if (membership < 0).any():
        kind, kinds = np.append(kind, len(kinds)).astype(kind.dtype), (*kinds, "unknown")
    return replace(graph, kind=kind[membership], kinds=kinds)


def levels_without(graph: Graph, hidden: Array, reading: Reading, fitting: Fitting) -> list[Array]:
    """`hidden` is true or false for each edge. The fit starts from nothing, since earlier blocks have seen them."""
    kept = ~hidden
    rest = replace(
        graph,
        source=graph.source[kept],
        target=graph.target[kept],
        weight=None if graph.weight is None else graph.weight[kept],
        layer=None if graph.layer is None else graph.layer[kept],
        attributes={},
    )
    plain = replace(fitting, previous=None, regularity=False, communities="blocks", progress=False)
    result = decompose_graph(rest, reading, plain)
    return levels_of(result, result.membership)
