"""Putting an edge list into Neo4j. Everything is merged, so a load can be repeated or resumed."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.batches import in_batches
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import merged_rows


def _created(query: str, parameters: Mapping[str, Any], transaction: Transaction) -> int:
    counters = transaction.run(query, dict(parameters)).consume().counters
    return counters.nodes_created + counters.relationships_created


def _ensure_key(database: Database, label: str) -> None:
    """Without an index on the key, each relationship would scan all nodes."""
    indexed = (
        "SHOW RANGE INDEXES YIELD labelsOrTypes, properties, "
        "entityType WHERE labelsOrTypes = [$label] AND properties = ['id'] AND entityType = 'NODE'"
    )
    shared = database.rows(
        f"MATCH (n:{quoted(label)}) WHERE n.id IS NOT NULL AND NOT n.id IS :: STRING RETURN n.id LIMIT 1"
    )
    if shared:
        raise InputError(
            f"A {label} node has the id {shared[0][0]!r}, which is not text and would never match the file's. "
            "Load under another --label."
        )
    if not database.rows(indexed, label=label):
        database.change_schema(f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{quoted(label)}) REQUIRE n.id IS UNIQUE")


def _properties(attributes: Mapping[str, Sequence[object]], row: int) -> dict[str, object]:
    return {key: column[row] for key, column in attributes.items() if key != "id" and column[row] is not None}


def load_edges(
    database: Database, edges: EdgeList, reading: Reading, label: str, kind: str, tell: Callable[[str], None]
) -> dict[str, int]:
    """One relationship for each distinct row, as it is written; the weights of repeated rows add up."""
    types = list(edges.layers) if edges.layer is not None else [kind]
    layers = merged_rows(edges, reading)
    Selection((label,), tuple(types))  # Refuses names that cannot be used, before anything is written.
    weight_key = reading.weight if isinstance(reading.weight, str) and not reading.weight.isdigit() else "weight"
    setting = "" if edges.weight is None else f" SET r.{quoted(weight_key)} = $weights[row]"
    names, node = np.array([str(name) for name in edges.nodes], object), quoted(label)
    _ensure_key(database, label)

    def merge_nodes(share: slice) -> int:
        tell(f"Loading nodes: {share.start:,} of {len(names):,}")
        rows = [[names[row], _properties(edges.attributes, row)] for row in range(share.start, share.stop)]
        return database.write(
            partial(_created, f"UNWIND $rows AS row MERGE (n:{node} {{id: row[0]}}) SET n += row[1]", {"rows": rows})
        )

    def merge_links(query: str, columns: Mapping[str, Any], share: slice) -> int:
        tell(f"Loading relationships: {share.start:,} of {len(columns['sources']):,}")
        return database.write(
            partial(_created, query, {key: column[share].tolist() for key, column in columns.items()})
        )

    counts = {
        "nodes": len(names),
        "edges": 0,
        "nodes_created": sum(in_batches(len(names), merge_nodes)),
        "edges_created": 0,
    }
    for name, (source, target, totals) in zip(types, layers, strict=True):
        columns = {"sources": names[source], "targets": names[target]} | ({} if totals is None else {"weights": totals})
        query = (
            f"UNWIND range(0, size($sources) - 1) AS row MATCH (a:{node} {{id: $sources[row]}}) "
            f"MATCH (b:{node} {{id: $targets[row]}}) MERGE (a)-[r:{quoted(name)}]->(b){setting}"
        )
        counts["edges"] += len(source)
        counts["edges_created"] += sum(in_batches(len(source), partial(merge_links, query, columns)))
    return counts
