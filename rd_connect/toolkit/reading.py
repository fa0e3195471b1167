"""For an adapter that reads: what it hands its rows over in, and the checks on their values."""

from rd_connect.base.arrays import Array
from rd_connect.base.workers import Workers
from rd_connect.graphs.interning import Interner
from rd_connect.graphs.names import TextNames, name_column
from rd_connect.graphs.sources.building import check_layer_count, distinct, named_attributes, pair_keys, pairs_of
from rd_connect.graphs.sources.edge_list import (
    EdgeList,
    Indices,
    as_weights,
    attribute_values,
    checked_weights,
    no_attribute,
    no_layer,
    node_attributes,
    not_a_number,
    not_an_entry,
    refuse_direction,
    unused_weight_note,
)
from rd_connect.graphs.sources.matrices import read_array
from rd_connect.graphs.sources.parted_edges import PartedEdges, Rows, gather
from rd_connect.results.matching import matched_properties

__all__ = [
    "Array",
    "EdgeList",
    "Indices",
    "Interner",
    "PartedEdges",
    "Rows",
    "TextNames",
    "Workers",
    "as_weights",
    "attribute_values",
    "check_layer_count",
    "checked_weights",
    "distinct",
    "gather",
    "matched_properties",
    "name_column",
    "named_attributes",
    "no_attribute",
    "no_layer",
    "node_attributes",
    "not_a_number",
    "not_an_entry",
    "pair_keys",
    "pairs_of",
    "read_array",
    "refuse_direction",
    "unused_weight_note",
]
