"""The bulk read: the jar walks the selected nodes' relationships, and sends their ends as arrays of numbers."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from rd_adapters.neo4j.plugin.caller import Caller
from rd_adapters.neo4j.plugin.pipe import decoded
from rd_adapters.neo4j.reading.links import checked_weights, weight_key
from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.schema import schema_of
from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.reading.spool import Links, Spool
from rd_adapters.neo4j.server.batches import BATCH
from rd_adapters.neo4j.server.database import Database
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import Array

#: Up to so many ids for each node, a table of all ids is kept. It is several times as fast as a search.
_SPARSEST_TABLE = 64


class _Positions:
    """Finds the server's numeric ids among those of the selected nodes."""

    def __init__(self, ids: Array) -> None:
        self._order = np.argsort(ids).astype(np.int32)
        self._sorted = ids[self._order]
        self._below = int(self._sorted[0]) - 1
        self._table: Array | None = None
        if (span := int(self._sorted[-1]) - self._below) <= _SPARSEST_TABLE * len(ids):
            self._table = np.full(span + 2, -1, np.int32)  # Its two ends stand for all ids beyond.
            self._table[self._sorted - self._below] = self._order

    def of(self, ids: Array) -> Array:
        """-1 for a node that is not selected."""
        if self._table is not None:
            return self._table.take(ids - self._below, mode="clip")
        place = np.searchsorted(self._sorted, ids).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[place] == ids, self._order[place], -1)


def _matches(selection: Selection, subgraph: Sequence[str] | None) -> Iterator[tuple[str, dict[str, Any]]]:
    """Clauses and their parameters, which between them give each selected node as `a`."""
    if subgraph is None:
        yield selection.match_nodes, {}
        return
    match = f"UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id WITH a WHERE {selection.holds('a')}"
    for first in range(0, len(subgraph), BATCH):
        yield match, {"ids": subgraph[first : first + BATCH]}


def _scan(
    caller: Caller, selection: Selection, keys: Sequence[str], subgraph: Sequence[str] | None
) -> tuple[Nodes, Array]:
    """The nodes and their numeric ids. A scan is no snapshot, and can meet a node twice."""
    nodes, ids = Nodes(keys), list[int]()
    for match, parameters in _matches(selection, subgraph):
        result = caller.run(f"{match} RETURN id(a), {nodes.row}", parameters)
        while rows := result.fetch(BATCH):
            ids += [number for number, _ in rows]
            nodes.extend(*zip(*(row for _, row in rows), strict=True))
    first = np.sort(np.unique(ids, return_index=True)[1])
    if len(first) < len(ids):
        nodes.keep(first.tolist())
    return nodes, np.array(ids, np.int64)[first]


def fetch_in_bulk(
    database: Database,
    selection: Selection,
    reading: Reading,
    keys: Sequence[str],
    spool: Spool,
    subgraph: Sequence[str] | None = None,
) -> Nodes:
    """`subgraph` has the element ids of the only nodes to read."""
    assert isinstance(database, Caller)
    nodes, ids = _scan(database, selection, keys, subgraph)
    types = [kind for kind in selection.types or schema_of(database).types if kind not in selection.unread_types]
    if not nodes.ids or not types:
        return nodes
    positions = _Positions(ids)

    def take(text: bytes) -> None:
        batch = decoded(text)
        ends = positions.of(np.frombuffer(batch["ends"], "<i8"))
        kept = (ends[0::2] >= 0) & (ends[1::2] >= 0)
        source, target, weight, layer = ends[0::2][kept], ends[1::2][kept], None, None
        if reading.weight is not None:
            weight = checked_weights(
                reading, list(compress(batch["weights"], kept)), lambda row: nodes.ids[target[row]]
            )
        if selection.layer_by_type:
            layer = spool.type_numbers(list(compress(batch["layers"], kept)))
        spool.add(Links(source, target, weight, layer))

    request = {
        "types": types,
        "weight": None if reading.weight is None else weight_key(reading),
        "layered": selection.layer_by_type,
    }
    for match, parameters in _matches(selection, subgraph):
        database.ask("walk", request | {"query": f"{match} RETURN DISTINCT a", "parameters": parameters}, take)
    return nodes
