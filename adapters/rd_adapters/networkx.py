"""NetworkX graphs."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import rd_connect as rd
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import Array, attribute_values, node_attributes, refusals
from rd_connect.toolkit.writing import Result, block_records, link_arrays, matched_properties, record_of

__all__ = ["rd_communities"]


def rd_communities(G: Any, weight: Hashable | None = None, seed: Any = None, **options: Any) -> list[set[Hashable]]:  # noqa: N803
    """The blocks of `G`; or its communities, if `communities` or `max_community_size` is given.

    A block need not link to itself, so for the answer to Louvain's question give `communities="nodes"`.
    Like NetworkX's own community functions it returns a list of sets. As there, an edge without the weight counts as 1,
    and `seed` may be a random generator.

    >>> [len(block) for block in rd_communities(nx.ring_of_cliques(3, 12))]
    [12, 12, 12]
    """
    if not isinstance(G, nx.Graph):
        raise InputError("rd_communities takes a NetworkX graph. For any other, use rd_connect.decompose.")
    if not len(G):
        return []
    if weight is not None:
        # "weight" is NetworkX's own default. Any other name that no edge has is a slip, and is refused.
        known = weight == "weight" or not isinstance(weight, Hashable) or bool(nx.get_edge_attributes(G, weight))
        options = {"weight": weight, "default_weight": 1 if known else None} | options
    if seed is not None and not isinstance(seed, int | np.integer):
        seed = nx.utils.create_py_random_state(seed).randrange(2**32)
    result = rd.decompose(G, seed=seed, **options)
    wants_communities = options.get("communities") or options.get("max_community_size")
    membership = result.community_membership if wants_communities else result.membership
    labels = dict(
        reversed(list(zip(result.nodes, membership, strict=True)))
    )  # A node of both sides counts as a source.
    return [members for _, members in sorted(nx.utils.groups(labels).items())]


def read_edges(graph: Any, reading: Reading) -> EdgeList:
    if not graph.is_directed():
        refusals.refuse_direction(reading, "graph.to_directed()")
    nodes = list(graph)
    index = {node: position for position, node in enumerate(nodes)}
    rows = list(graph.edges(data=True))
    source, target = (np.fromiter((index[row[end]] for row in rows), np.int32, len(rows)) for end in (0, 1))
    side = _sides(graph) if reading.bipartite else None
    attributes = node_attributes(
        reading, _attribute_names(graph) if reading.wanted_attributes else (), partial(_node_values, graph)
    )
    edges = EdgeList(nodes, source, target, directed=graph.is_directed(), side=side, attributes=attributes)
    present = set().union(*(row[2] for row in rows))
    return attribute_values(edges, reading, present, lambda name: [row[2].get(name) for row in rows])


def _attribute_names(graph: Any) -> list[str]:
    return list(dict.fromkeys(name for _, data in graph.nodes(data=True) for name in data))


def _node_values(graph: Any, name: str) -> list[object]:
    return [data.get(name) for _, data in graph.nodes(data=True)]


def read_partition(graph: Any, given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given not in _attribute_names(graph):
        raise refusals.no_attribute(given, _attribute_names(graph))
    return dict(zip(graph, _node_values(graph, given), strict=True))


def _sides(graph: Any) -> Array | None:
    sides = [side for _, side in graph.nodes(data="bipartite")]
    if all(side in (0, 1) for side in sides):
        return np.array(sides, np.uint8)
    if not graph.is_directed():
        raise InputError(
            "An undirected graph has no sources and targets. Set the node attribute 'bipartite' to 0 or 1 "
            "on every node, or give a DiGraph."
        )
    return None


def annotate(graph: Any, result: rd.Decomposition) -> None:
    nodes = list(graph)
    for node, values in zip(nodes, matched_properties(graph, nodes, record_of(result)), strict=True):
        data = graph.nodes[node]
        data.update(values)
        for name in [name for name, value in values.items() if value is None]:
            del data[name]  # NetworkX's writers refuse None.


def reduced_graph(graph: Any, result: rd.Decomposition, level: int = 0) -> Any:
    return graph_of_blocks(record_of(result), level)


def graph_of_blocks(result: Result, level: int = 0) -> Any:
    plain, layered = (nx.DiGraph, nx.MultiDiGraph) if result.directed else (nx.Graph, nx.MultiGraph)
    reduced = layered() if result.reduced.layers else plain()
    reduced.add_nodes_from(
        (record[result.tier(level).key], record) for record in block_records(result, level, flat=True)
    )
    links = link_arrays(result, level)
    for row in zip(*(column.tolist() for column in links.values()), strict=True):
        link = dict(zip(links, row, strict=True))
        ends = link.pop("source"), link.pop("target")
        reduced.add_edge(*ends, *([link["layer"]] if result.reduced.layers else []), **link)
    return reduced
