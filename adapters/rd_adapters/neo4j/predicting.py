"""The database's side of the lists: reading the graph, and storing links, anomalies or inferred labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading.graph import Fetch, Selected, selected_graph
from rd_adapters.neo4j.reading.schema import schema_of
from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.node_lists import list_keys
from rd_adapters.neo4j.stored.predictions import Listed, surprise_key, write_likely, write_nodes, write_surprises
from rd_connect import OptionError
from rd_connect.toolkit import Fitting, Reading, plural
from rd_connect.toolkit.fitting import Graph
from rd_connect.toolkit.links import Listing

_NODE_LISTS = {"anomalies": "unusual_nodes", "guesses": "inferred_labels"}


def read_for_list(
    database: Database, selection: Selection, reading: Reading, fitting: Fitting, fetch: Fetch | None = None
) -> Selected:
    with selected_graph(database, selection, reading, fitting, fetch=fetch, in_memory=True) as selected:
        return selected


def _type_of(graph: Graph, layer: str) -> str:
    """With negative weights, a layer's name ends in its sign."""
    return layer.rpartition(" ")[0] if graph.negative else layer


def _listed(selected: Selected, listing: Listing, **columns: Sequence[Any]) -> list[Listed]:
    key = selected.selection.id_property
    for end, positions in listing.nodes.items():
        columns[end] = selected.ids(positions)
        if key is not None:
            columns[f"{end}_key"] = [selected.nodes.columns[key][row] for row in selected.rows[positions].tolist()]
    columns["score"] = listing.score.tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _write_nodes(database: Database, selected: Selected, listing: Listing, name: str) -> str:
    kind = _NODE_LISTS[listing.name]
    keys = list_keys(name, kind)
    for key in set(keys) & {*selected.held.reading.wanted_attributes, selected.selection.id_property}:
        raise OptionError(f"The list would be written to {key!r}, which it was made from. Choose another --name.")
    rows = _listed(selected, listing, **(listing.values or {"reason": listing.reason}))
    best = {row["node"]: row for row in reversed(rows)}  # A node that is on both sides may have two rows.
    written = write_nodes(database, selected.selection, name, kind, list(best.values()))
    return f"Wrote {' and '.join(keys)} on {plural(written, 'node')}."


def write_list(database: Database, selected: Selected, listing: Listing, name: str) -> str:
    """Replace the stored list of this kind, and say so."""
    if listing.name in _NODE_LISTS:
        return _write_nodes(database, selected, listing, name)
    selection, graph = selected.selection, selected.graph
    layers = {"layer": [_type_of(graph, own) for own in listing.values["layer"]]} if selection.layer_by_type else {}
    if not listing.figures["surprising"]:
        written = write_likely(database, selection, name, _listed(selected, listing, reason=listing.reason, **layers))
        return f"Wrote {plural(written, 'RD_LIKELY relationship')}."
    if selection.query is not None:
        raise OptionError(
            "The rows of a --query need not be relationships, so there are none to mark as surprising. "
            "Select with --label and --type, or leave out --write."
        )
    types = {_type_of(graph, layer) for layer in graph.layers} if selection.layer_by_type else set()
    named = sorted(types & set(schema_of(database).types))
    links = _listed(selected, listing, surprise=(-np.log2(listing.score)).tolist(), **layers)
    marked = write_surprises(database, selection, name, links, graph.directed or graph.side is not None, named)
    return f"Wrote {surprise_key(name)} on {plural(marked, 'relationship')}."
