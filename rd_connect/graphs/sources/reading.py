"""From whatever the caller holds to a graph."""

from dataclasses import replace

from rd_connect.base.errors import OptionError, option
from rd_connect.base.options import Reading
from rd_connect.base.plugins import required_function
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.graphs.sources.matrices import is_array, read_array


def read_edges(source: object, reading: Reading) -> EdgeList:
    if isinstance(source, EdgeList):
        for name in ("weight", "layer"):
            if getattr(reading, name) is not None and getattr(source, name) is None:
                raise OptionError(f"These edges were read without a {name}. Name it when you read them.")
        for name in set(reading.wanted_attributes) - source.attributes.keys():
            raise OptionError(f"These edges were read without the attribute {name!r}. Name it when you read them.")
        return source
    if is_array(source):
        return read_array(source, reading)
    remedy = "Give a NetworkX or igraph graph, a SciPy or NumPy array, a DataFrame of edges, or a path."
    edges: EdgeList = required_function(source, "read_edges", remedy)(source, reading)
    return edges


def read_graph(source: object, reading: Reading, model: str = "auto") -> Graph:
    return build_graph(read_edges(source, reading), reading, model)


def matrix_reading(reading: Reading) -> Reading:
    for name in ("directed", "layer", "default_weight"):
        if getattr(reading, name) not in (None, False):
            raise OptionError(
                f"A matrix is rows against columns, and {option(name, ...)} does not apply. Leave it out."
            )
    if reading.parallel != "once" or reading.weight not in (None, True):
        raise OptionError("A matrix's entries are its weights. Leave out the options weight and parallel.")
    return replace(reading, bipartite=True, weight=True)


def read_matrix(source: object, reading: Reading) -> EdgeList:
    """`reading` comes from `matrix_reading`."""
    if is_array(source):
        return read_array(source, reading)
    remedy = "Give a SciPy or NumPy array, a DataFrame, or a path."
    edges: EdgeList = required_function(source, "read_matrix", remedy)(source, reading)
    return edges
