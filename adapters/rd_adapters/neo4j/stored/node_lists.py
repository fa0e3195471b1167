"""Stored lists of nodes: anomalies, and inferred labels.

A listed node gets two properties, and an `:RDList` node records that the list was written. While that stands, a node
with both properties holds ours. Any other value under these keys is the user's.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.batches import BATCH
from rd_adapters.neo4j.server.database import Transaction
from rd_connect import InputError
from rd_connect.toolkit import plural

#: For each list, the endings of its properties and the columns that they hold.
NODE_LISTS = {
    "unusual_nodes": {"anomaly": "score", "anomaly_reason": "reason"},
    "inferred_labels": {"inferred": "label", "inferred_score": "score"},
}
_RECORD = "MATCH (record:RDList {name: $name, list: $list})"


def list_keys(name: str, kind: str) -> list[str]:
    return [f"{name}_{ending}" for ending in NODE_LISTS[kind]]


def _holders(name: str, kind: str) -> str:
    return "MATCH (n) WHERE " + " AND ".join(f"n.{quoted(key)} IS NOT NULL" for key in list_keys(name, kind))


def remove_node_list(transaction: Transaction, name: str, kind: str) -> None:
    if transaction.run(f"{_RECORD} DETACH DELETE record RETURN count(*)", name=name, list=kind).value()[0]:
        removals = ", ".join(f"n.{quoted(key)}" for key in list_keys(name, kind))
        transaction.run(f"{_holders(name, kind)} REMOVE {removals}").consume()


def replace_node_list(
    transaction: Transaction, selection: Selection, name: str, kind: str, rows: Sequence[Mapping[str, Any]]
) -> int:
    """A row's `node` is an element id. Returns how many of them are still there."""
    keys, written = list_keys(name, kind), 0

    def refuse_any(query: str, **parameters: Any) -> None:
        if count := transaction.run(f"{query} RETURN count(n)", parameters).value()[0]:
            raise InputError(
                f"The property {keys[0]!r} or {keys[1]!r} is on {plural(count, 'node')} already, "
                "and rd-connect did not write it. Choose another --name."
            )

    remove_node_list(transaction, name, kind)
    refuse_any(_holders(name, kind))
    listed = f"UNWIND $rows AS row {selection.found_again('n', 'row.node')}"
    taken = " OR ".join(f"n.{quoted(key)} IS NOT NULL" for key in keys)
    values = ", ".join(f"n.{quoted(f'{name}_{ending}')} = row.{column}" for ending, column in NODE_LISTS[kind].items())
    for first in range(0, len(rows), BATCH):
        batch = rows[first : first + BATCH]
        refuse_any(f"{listed} WITH n WHERE {taken}", rows=batch)
        written += transaction.run(f"{listed} SET {values} RETURN count(n)", rows=batch).value()[0]
    record = "CREATE (record:RDList {name: $name, list: $list, size: $size})-[:RD_SELF]->(record)"
    transaction.run(record, name=name, list=kind, size=written).consume()
    return written
