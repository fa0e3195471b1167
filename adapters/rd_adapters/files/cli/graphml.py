"""The labelled graph and the reduced graph as GraphML, for Gephi and Cytoscape."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, BinaryIO

import networkx as nx
import numpy as np

from rd_adapters.networkx import graph_of_blocks
from rd_connect.toolkit.fitting import Graph
from rd_connect.toolkit.writing import Result, node_properties

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _writable(value: object) -> Any:
    """XML has no way to hold most control characters, so they are spelled out."""
    return value if isinstance(value, int | float) else _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))


def _labelled(result: Result, graph: Graph, attributes: Mapping[str, Sequence[object]]) -> Any:
    plain, layered = (nx.DiGraph, nx.MultiDiGraph) if graph.directed else (nx.Graph, nx.MultiGraph)
    labelled, properties = layered() if graph.layers else plain(), node_properties(result)
    names = np.array([_writable(str(node)) for node in graph.nodes], object)
    for index, (node, values) in enumerate(properties.items()):
        data = {"label": node, **{name: column[index] for name, column in attributes.items()}, **values}
        labelled.add_nodes_from(
            [(names[index], {_writable(key): _writable(value) for key, value in data.items() if value is not None})]
        )
    columns: dict[str, Any] = {}
    if graph.weight is not None:
        columns["weight"] = (
            graph.weight * result.reduced.signs.ravel()[0 if graph.layer is None else graph.layer]
        ).tolist()
    if graph.layer is not None:
        columns["layer"] = np.array(list(map(_writable, graph.layers)), object)[graph.layer]
    rows = zip(names[graph.source], names[graph.target], *columns.values(), strict=True)
    labelled.add_edges_from(
        (source, target, dict(zip(columns, values, strict=True))) for source, target, *values in rows
    )
    return labelled


def _write(graph: Any, file: Any) -> None:
    # NetworkX would give parallel edges of different pairs one id, and other tools then drop them.
    if graph.is_multigraph():
        for number, (*_, data) in enumerate(graph.edges(data=True)):
            data["number"] = number
    nx.write_graphml_xml(
        graph, file, infer_numeric_types=True, edge_id_from_attribute="number" if graph.is_multigraph() else None
    )


def graphml_files(
    result: Result, graph: Graph, attributes: Mapping[str, Sequence[object]]
) -> dict[str, Callable[[BinaryIO], object]]:
    reduced = graph_of_blocks(result)
    for block, data in reduced.nodes(data=True):
        data.update({key: _writable(value) for key, value in data.items()}, label=f"{block}: {data['role']}")
    for *_, data in reduced.edges(data=True):
        data.update({"weight": float(data["edges"])} | {key: _writable(value) for key, value in data.items()})
    return {
        "graph.graphml": partial(_write, _labelled(result, graph, attributes)),
        "reduced.graphml": partial(_write, reduced),
    }
