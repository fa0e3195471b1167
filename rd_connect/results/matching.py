"""Reading a graph the way that a result's own graph was read, and finding the result's nodes in it.

There is one rule. Names match names, whatever became of the edges. An array or an unnamed igraph graph only numbers
its nodes, and such a number may be another source's name or its position. The edges then decide, by how well they
agree with the result's reduced graph. Where they cannot, an array's result goes by position, and any other is refused.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, RDError
from rd_connect.base.options import Reading, parse_reading
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.interning import Interner
from rd_connect.graphs.names import TextNames, name_column
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList, Indices
from rd_connect.graphs.sources.reading import read_edges, read_graph
from rd_connect.results.agreement import agreement
from rd_connect.results.result import Result
from rd_connect.results.rows import Record, node_properties

_KEPT = ("bipartite", "weight", "default_weight", "parallel", "layer")


def read_as_before(result: Result, source: object, overrides: Mapping[str, Any], model: str = "auto") -> Graph:
    """The weights must suit `model`, or by default the result's."""
    saved = {name: result.provenance.options.get(name) for name in _KEPT} | {"directed": result.directed}
    if "weight" in overrides:
        saved |= {"parallel": "once"} if overrides["weight"] else {"default_weight": None}
    kind = result.provenance.options.get("kind")
    can_be_read = isinstance(kind, str) and (not isinstance(source, EdgeList) or kind in source.attributes)
    if result.reduced.kinds and can_be_read:
        saved["kind"] = kind
    reading = parse_reading(saved | dict(overrides))
    model = result.model if model == "auto" else model
    edges = read_edges(source, reading)
    if "kind" not in overrides and all(value is None for value in edges.attributes.get(reading.kind, ())):
        reading = replace(reading, kind=None)
    return build_graph(edges, reading, model, fractions=model == result.model, kinds=result.reduced.kinds)


def positions_in(result: Result, graph: Graph, may_have_changed: bool = True) -> Array:
    """Where each of the graph's nodes stands among the result's, or -1. At least one must be there.

    Without `may_have_changed`, numbers match a graph of another size only if its edges are the result's own.
    """
    by_name = _by_name(result, graph)
    numbered = _is_numbered(result.nodes) or _is_numbered(graph.nodes)
    if numbered and np.array_equal(result.node_sides, graph.sides):
        return _by_name_or_position(result, graph, by_name)
    if not (by_name >= 0).any():
        raise InputError(
            f"The graph has none of the result's nodes: its first is called {graph.nodes[0]!r}, and the result's "
            f"{result.nodes[0]!r}. Give a graph that names its nodes as the result does."
        )
    if numbered:
        found = agreement(result, graph, by_name)
        renumbered = isinstance(graph.nodes, Indices) and graph.n < len(result.nodes)
        if not (found.exact or (may_have_changed and found.plausible and not renumbered)):
            raise _unmatched(f"The result has {len(result.nodes):,} nodes and the graph {graph.n:,}")
    return by_name


def picked(numbers: Array, at: Array) -> Array:
    """A result's numbers at the positions from `positions_in`, with -1 where it has no such node."""
    return np.where(at >= 0, numbers[at], -1)


def matched_properties(source: object, nodes: Sequence[Hashable], result: Result) -> list[Record]:
    """What `annotate` sets on each of the `nodes` of `source`, which must include all of the result's."""
    if len(nodes) and (_is_numbered(result.nodes) or _is_numbered(nodes)):
        graph = _with_edges(result, source)
    else:
        graph = Graph(nodes, np.empty(0, np.int32), np.empty(0, np.int32))
    enough = len(nodes) >= len(known := node_properties(result))
    at = positions_in(result, graph, may_have_changed=False) if enough else _by_name(result, graph)
    own = list(result.nodes)
    if strangers := known.keys() - {own[position] for position in at.tolist() if position >= 0}:
        example = next(node for node in known if node in strangers)
        first = f"; its first is called {nodes[0]!r}" if len(nodes) else ""
        raise InputError(f"The graph has no node {example!r}{first}. Give the graph that the result was made from.")
    return [known[own[position]] if position >= 0 else {} for position in at[: len(nodes)].tolist()]


def _with_edges(result: Result, source: object) -> Graph:
    try:
        return read_as_before(result, source, {"kind": None})
    except RDError:  # A graph need not have the weights or the sides that its array had.
        return read_graph(source, Reading())


def _is_numbered(nodes: Sequence[Hashable]) -> bool:
    return isinstance(nodes, range | Indices)


def _by_name(result: Result, graph: Graph) -> Array:
    """A file's "7" is the number 7. A side is part of a name where the graph has sides."""
    sides = np.zeros_like(result.node_sides) if graph.side is None else result.node_sides
    found = np.full(graph.n, -1)
    if not isinstance(result.nodes, TextNames) and not isinstance(graph.nodes, TextNames):
        index = {key: position for position, key in enumerate(zip(result.nodes, sides.tolist(), strict=True))}
        found = np.array([index.get(key, -1) for key in zip(graph.nodes, graph.sides.tolist(), strict=True)], np.int64)
        if np.count_nonzero(found >= 0) == min(len(index), graph.n):
            return found
    names = Interner()
    old, new = names.numbers(name_column(result.nodes)), names.numbers(name_column(graph.nodes))
    position = np.full((names.count, 2), -1)
    position[old, sides] = np.arange(len(old))
    position[new[found >= 0], graph.sides[found >= 0]] = -1  # The text "7" is no 7 where the graph has both.
    return np.where(found >= 0, found, position[new, graph.sides])


def _by_name_or_position(result: Result, graph: Graph, by_name: Array) -> Array:
    in_order = np.arange(graph.n)
    if np.array_equal(picked(result.membership, by_name), result.membership):
        return in_order
    ordered = agreement(result, graph, in_order)
    if (by_name >= 0).any():
        named = agreement(result, graph, by_name)
        if named.beats(ordered):
            return by_name
        if ordered.beats(named):
            return in_order
        if isinstance(graph.nodes, TextNames) and named.plausible:  # A file's order is only that of first mention.
            return by_name
    if ordered.plausible and (isinstance(result.nodes, range) or (by_name < 0).all()):
        return in_order
    raise _unmatched("The result's nodes may be the graph's by position or by name")


def _unmatched(situation: str) -> InputError:
    return InputError(
        f"{situation}. One of them only numbers its nodes, and the edges do not show which node is which. "
        "Fit the graph itself, or name the nodes on both sides (in igraph, with the vertex attribute 'name'). "
        "If you know the order, use result.membership."
    )
