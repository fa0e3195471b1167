"""Fetching by labels and types. Records cost and values hardly do, so each node sends one list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading.nodes import Nodes, scan_nodes
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.reading.spool import Links, Spool, joined
from rd_adapters.neo4j.server.batches import batches, pages
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_connect import InputError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.reading import Array, as_weights

#: A node with more relationships than this is read on its own, in pages.
LONGEST_LIST = 50_000
_LISTS_AT_ONCE = 200


def weight_key(reading: Reading) -> str:
    return "weight" if reading.weight in (None, True) else str(reading.weight)


@dataclass(frozen=True)
class LinkForm:
    """How a relationship travels: as its target's id, or as [id, weight, type]."""

    selection: Selection
    reading: Reading
    spool: Spool
    #: The positions of nodes with these element ids, or -1.
    positions: Callable[[Sequence[str]], Array]

    @property
    def _is_plain(self) -> bool:
        return self.reading.weight is None and not self.selection.layer_by_type

    def expression(self, target: str, weight: str, layer: str) -> str:
        if self._is_plain:
            return f"elementId({target})"
        weight = "null" if self.reading.weight is None else weight
        return f"[elementId({target}), {weight}, {layer if self.selection.layer_by_type else 'null'}]"

    def links(self, sources: Array, lists: Sequence[Sequence[Any]]) -> Links:
        """From a list for each source. A read is no snapshot, so a list may name a node that the scan never met."""
        sent = list(chain.from_iterable(lists))
        targets = sent if self._is_plain else [link[0] for link in sent]
        links = Links(np.repeat(sources, list(map(len, lists))), self.positions(targets))
        if self.selection.layer_by_type:
            links = links._replace(layer=self.spool.type_numbers([str(link[2]) for link in sent]))
        kept = links.target >= 0
        links = links.only(kept)
        if self.reading.weight is None:
            return links
        sent = sent if kept.all() else [sent[row] for row in np.flatnonzero(kept)]
        weights = checked_weights(self.reading, [link[1] for link in sent], lambda row: sent[row][0])
        return links._replace(weight=weights)


def checked_weights(reading: Reading, weights: list[Any], target: Callable[[int], str]) -> Array:
    """`target` gives the element id of the node at which a row's relationship ends."""
    if str in set(map(type, weights)):
        row = next(row for row, weight in enumerate(weights) if isinstance(weight, str))
        raise text_weight(reading, weights[row], target(row))
    return as_weights(weights, lambda row: f"a relationship to the node {target(row)}")


def text_weight(reading: Reading, text: str, target: str) -> InputError:
    key = quoted(weight_key(reading))
    return InputError(
        f"The weight at a relationship to the node {target} is the text {text!r}, not a number. "
        f"Convert it in the database with SET r.{key} = toFloat(r.{key}), "
        f"or give a --query that returns toFloat(r.{key}) AS {key}."
    )


def fetch_pattern(
    database: Database, selection: Selection, reading: Reading, keys: Sequence[str], spool: Spool
) -> Nodes:
    nodes = scan_nodes(database, selection, keys)
    place = {node: row for row, node in enumerate(nodes.ids)}
    form = LinkForm(
        selection, reading, spool, lambda ids: np.fromiter(map(place.get, ids, repeat(-1)), np.int32, len(ids))
    )
    link = form.expression("b", f"r.{quoted(weight_key(reading))}", "type(r)")
    # The selection is checked again, since a node's element id may have gone to another one meanwhile.
    query = f"""
        UNWIND range(0, size($ids) - 1) AS row MATCH (a) WHERE elementId(a) = $ids[row]
        WITH row, a WHERE {selection.holds("a")}
        WITH row, COLLECT {{ MATCH {selection.links_from_a} RETURN {link} LIMIT {LONGEST_LIST + 1} }} AS links
        WHERE links <> [] RETURN row, links"""

    def read(share: slice, transaction: Transaction) -> tuple[list[Links], list[int]]:
        found, hubs, result = [], [], transaction.run(query, ids=nodes.ids[share])
        while records := result.fetch(_LISTS_AT_ONCE):
            hubs += [share.start + row for row, own in records if len(own) > LONGEST_LIST]
            sources = np.array([share.start + row for row, _ in records], np.int32)
            found.append(form.links(sources, [own if len(own) <= LONGEST_LIST else () for _, own in records]))
        return found, hubs

    of_hub = f"MATCH (a) WHERE elementId(a) = $id MATCH {selection.links_from_a}"
    for found, hubs in batches(len(nodes.ids), lambda share: database.read(partial(read, share))):
        if found:
            spool.add(joined(found))
        for hub in hubs:
            for page in pages(database, of_hub, f"[elementId(r), {link}]", id=nodes.ids[hub]):
                spool.add(form.links(np.array([hub], np.int32), [[own for _, own in page]]))
    return nodes
