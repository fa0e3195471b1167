"""For an adapter that reads: what it hands its rows over in, and the checks on their values."""

from rd_connect.base.arrays import Array
from rd_connect.graphs.interning import Interner
from rd_connect.graphs.names import TextNames
from rd_connect.graphs.sources import refusals
from rd_connect.graphs.sources.building import merged_rows
from rd_connect.graphs.sources.edge_list import Indices, as_weights, attribute_values, node_attributes
from rd_connect.graphs.sources.matrices import read_array
from rd_connect.graphs.sources.parted_edges import PartedEdges, Rows
from rd_connect.methods.streams.store import Store

__all__ = [
    "Array",
    "Indices",
    "Interner",
    "PartedEdges",
    "Rows",
    "Store",
    "TextNames",
    "as_weights",
    "attribute_values",
    "merged_rows",
    "node_attributes",
    "read_array",
    "refusals",
]
