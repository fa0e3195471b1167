"""What the last sync found changed: `:RDChange`."""

from collections.abc import Sequence
from datetime import datetime

from rd_adapters.neo4j.server.database import Transaction
from rd_connect import Change

#: Only so many are stored, the weightiest, so that they fit one transaction.
MOST_CHANGES = 1000
REMOVE_CHANGES = "MATCH (change:RDChange {name: $name}) DETACH DELETE change"


def replace_changes(transaction: Transaction, name: str, changes: Sequence[Change], at: datetime) -> None:
    transaction.run(REMOVE_CHANGES, name=name).consume()
    if changes:
        transaction.run(
            "UNWIND $rows AS row CREATE (change:RDChange {name: $name, at: $at}) SET change += row",
            name=name,
            at=at,
            rows=[change._asdict() for change in changes[:MOST_CHANGES]],
        ).consume()
