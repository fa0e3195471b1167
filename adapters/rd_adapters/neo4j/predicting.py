"""The database's side of `rd-connect predict`: reading the graph, and storing a list of links."""

from rd_adapters.neo4j.reading.graph import Fetch, Selected, selected_graph
from rd_adapters.neo4j.reading.schema import schema_of
from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.predictions import Listed, surprise_key, write_likely, write_surprises
from rd_connect import OptionError
from rd_connect.toolkit import Fitting, Reading, plural
from rd_connect.toolkit.fitting import Graph
from rd_connect.toolkit.links import Listing


def read_for_links(
    database: Database, selection: Selection, reading: Reading, fitting: Fitting, fetch: Fetch | None = None
) -> Selected:
    with selected_graph(database, selection, reading, fitting, fetch=fetch, in_memory=True) as selected:
        return selected


def _type_of(graph: Graph, layer: str) -> str:
    """With negative weights, a layer's name ends in its sign."""
    return layer.rpartition(" ")[0] if graph.negative else layer


def _listed(selected: Selected, listing: Listing) -> list[Listed]:
    nodes, key = selected.nodes, selected.selection.id_property
    columns = {"score": listing.score.tolist(), "surprise": listing.surprise.tolist(), "reason": listing.reason}
    for end, positions in (("source", listing.source), ("target", listing.target)):
        rows = selected.rows[positions].tolist()
        columns[end] = [nodes.ids[row] for row in rows]
        if key is not None:
            columns[f"{end}_key"] = [nodes.columns[key][row] for row in rows]
    if listing.layer is not None and selected.selection.layer_by_type:
        columns["layer"] = [_type_of(selected.graph, layer) for layer in listing.layer]
    return [dict(zip(columns, link, strict=True)) for link in zip(*columns.values(), strict=True)]


def write_links(database: Database, selected: Selected, listing: Listing, name: str) -> str:
    """Replace the stored list of this kind, and say so."""
    selection, graph, links = selected.selection, selected.graph, _listed(selected, listing)
    if not listing.surprising:
        return f"Wrote {plural(write_likely(database, selection, name, links), 'RD_LIKELY relationship')}."
    if selection.query is not None:
        raise OptionError(
            "The rows of a --query need not be relationships, so there are none to mark as surprising. "
            "Select with --label and --type, or leave out --write."
        )
    types = {_type_of(graph, layer) for layer in graph.layers} if selection.layer_by_type else set()
    named = sorted(types & set(schema_of(database).types))
    marked = write_surprises(database, selection, name, links, graph.directed or graph.side is not None, named)
    return f"Wrote {surprise_key(name)} on {plural(marked, 'relationship')}."
