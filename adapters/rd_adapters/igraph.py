"""igraph graphs. Nodes are the vertex names if all differ, else the vertex indices."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

import rd_connect as rd
from rd_connect import EdgeList, InputError, OptionError
from rd_connect.toolkit import Reading, parse
from rd_connect.toolkit.reading import Array, Indices, as_weights, attribute_values, node_attributes, refusals
from rd_connect.toolkit.writing import block_records, link_arrays, matched_properties, record_of

try:
    import igraph
except ImportError as error:
    raise ImportError('igraph is not installed. In the rd-connect checkout, run: pip install ".[igraph]"') from error

__all__ = ["community_rd"]


def community_rd(g: Any, weights: str | Sequence[float] | None = None, **options: Any) -> Any:
    """The blocks of `g`; or its communities, if `communities` or `max_community_size` is given.

    A block need not link to itself, so for the answer to Leiden's question give `communities="nodes"`.
    Like igraph's own community methods it returns a `VertexClustering`. `weights` is an edge attribute's name, or a
    value for each edge.

    >>> community_rd(igraph.Graph.Full(12) + igraph.Graph.Full(10)).sizes()
    [12, 10]
    """
    if not isinstance(g, igraph.Graph):
        raise InputError("community_rd takes an igraph graph. For any other, use rd_connect.decompose.")
    weights = options.pop("weight", None) if weights is None else weights
    if "weight" in options:
        raise OptionError("The weights are given twice. Leave out weight.")
    if not g.vcount():
        return igraph.VertexClustering(g, [])
    if weights is None or isinstance(weights, str):
        result = rd.decompose(g, weight=weights, **options)
    else:
        weights, edges = list(weights), read_edges(g, parse(options | {"default_weight": None})[0])
        if len(weights) != g.ecount():
            raise InputError(f"There are {len(weights):,} weights for {g.ecount():,} edges. Give one for each edge.")
        result = rd.decompose(
            replace(edges, weight=as_weights(weights, edges.describe), notes=()), weight=True, **options
        )
    membership = result.membership[: g.vcount()]
    if options.get("communities") or options.get("max_community_size"):
        # After `previous` their numbers may have gaps, which igraph would take for empty clusters.
        membership = np.unique(result.community_membership[: g.vcount()], return_inverse=True)[1]
    return igraph.VertexClustering(g, membership.tolist(), modularity_params={"weights": weights})


def _nodes(graph: Any) -> Sequence[Hashable]:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else [None]
    return names if None not in names and len(set(names)) == graph.vcount() else Indices(range(graph.vcount()))


def read_edges(graph: Any, reading: Reading) -> EdgeList:
    if not graph.is_directed():
        refusals.refuse_direction(reading, "graph.as_directed()")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    side = _sides(graph) if reading.bipartite else None
    attributes = node_attributes(reading, graph.vs.attributes(), lambda name: graph.vs[name])
    nodes = _nodes(graph)
    edges = EdgeList(nodes, ends[0::2], ends[1::2], directed=graph.is_directed(), side=side, attributes=attributes)
    if "name" in graph.vs.attributes() and isinstance(nodes, Indices):
        edges = replace(edges, notes=("Some vertex names are missing or repeated, so nodes go by their indices.",))
    return attribute_values(edges, reading, set(graph.es.attributes()), lambda name: graph.es[name])


def read_partition(graph: Any, given: Any) -> Any:
    """As everywhere in igraph, lists of whole numbers hold vertex indices, whatever the names are."""
    if isinstance(given, str):
        if given not in graph.vs.attributes():
            raise refusals.no_attribute(given, graph.vs.attributes())
        return graph.vs[given]
    if isinstance(given, igraph.VertexDendrogram):
        return given.as_clustering()
    if isinstance(given, list) and all(isinstance(block, list) for block in given):
        names = dict(enumerate(_nodes(graph)))
        return [{names.get(vertex, vertex) for vertex in block} for block in given]
    return given


def _sides(graph: Any) -> Array | None:
    if "type" in graph.vs.attributes() and all(side in (0, 1) for side in graph.vs["type"]):
        return np.array(graph.vs["type"], np.uint8)
    if not graph.is_directed():
        raise InputError(
            "An undirected graph has no sources and targets. Set the vertex attribute 'type' to False or True "
            "on every vertex, or give a directed graph."
        )
    return None


def annotate(graph: Any, result: rd.Decomposition) -> None:
    properties = matched_properties(graph, _nodes(graph), record_of(result))
    for name in dict.fromkeys(chain.from_iterable(properties)):
        graph.vs[name] = [values.get(name) for values in properties]


def reduced_graph(graph: Any, result: rd.Decomposition, level: int = 0) -> Any:
    record = record_of(result)
    blocks = block_records(record, level, flat=True)
    links = {name: column.tolist() for name, column in link_arrays(record, level).items()}
    vertex = {block[record.tier(level).key]: index for index, block in enumerate(blocks)}
    return igraph.Graph(
        len(blocks),
        [(vertex[one], vertex[other]) for one, other in zip(links.pop("source"), links.pop("target"), strict=True)],
        directed=result.directed,
        vertex_attrs={name: [block[name] for block in blocks] for name in blocks[0]},
        edge_attrs=links,
    )
