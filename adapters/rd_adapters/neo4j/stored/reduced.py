"""Changing the stored reduced graph so that readers always find a whole one, the old or the new.

A small change is one transaction. A large one is made in batches, on parts that are hidden under other labels.
Meanwhile a copy of the new reduced graph stands in for them. Only the two exchanges of labels need be atomic,
and the parts stay the nodes that they were, with all that users attached to them.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from rd_adapters.neo4j.reading.selection import any_of
from rd_adapters.neo4j.server.batches import in_batches
from rd_adapters.neo4j.server.database import Transaction, with_fallback
from rd_adapters.neo4j.server.errors import TooLargeError
from rd_adapters.neo4j.stored.part_links import LINK_TYPES, LinkChanges, LinkTable, link_changes, wanted_links
from rd_adapters.neo4j.stored.parts import (
    BLOCK,
    GROUP,
    HIDDEN,
    Place,
    Record,
    StoredPart,
    changed_properties,
    stored_parts,
    wanted_parts,
    with_checksums,
)
from rd_adapters.neo4j.stored.runs import Claim, Run
from rd_connect.toolkit.writing import Result

#: A change to more parts and links than this is not tried in one transaction.
MOST_AT_ONCE = 150_000
_NOTHING_RETIRING = {"retiring": None, "retiring_groups": None}
_STATEMENT_ROWS = 5000
_PART_PROPERTIES = 14

Parameters = Callable[[slice], dict[str, Any]]
#: Writes what must change together with the reduced graph. It may run twice.
Publish = Callable[[Transaction], None]


class _Writer(Protocol):
    #: Whether the parts that it creates are hidden.
    hides: bool

    def send(self, statement: str, count: int, parameters: Parameters) -> list[list[Any]]:
        """Run a statement for consecutive slices of `count` rows, and give all that it returns."""

    def record(self, facts: Run) -> None: ...


@dataclass
class _AtOnce:
    claim: Claim
    transaction: Transaction
    hides: bool = False

    def send(self, statement: str, count: int, parameters: Parameters) -> list[list[Any]]:
        return [
            row
            for first in range(0, count, _STATEMENT_ROWS)
            for row in self.transaction.run(
                statement, parameters(slice(first, first + _STATEMENT_ROWS)), name=self.claim.name
            ).values()
        ]

    def record(self, facts: Run) -> None:
        self.claim.record(self.transaction, facts)


@dataclass
class _InBatches:
    claim: Claim
    hides: bool = True

    def send(self, statement: str, count: int, parameters: Parameters) -> list[list[Any]]:
        def batch(share: slice) -> list[list[Any]]:
            return self.claim.once(
                lambda running: running.run(statement, parameters(share), name=self.claim.name).values()
            )

        return [row for rows in in_batches(count, batch) for row in rows]

    def record(self, facts: Run) -> None:
        self.claim.note(facts)


@dataclass(frozen=True)
class _Changes:
    #: For each wanted part its element id, or None if it is new.
    nodes: list[str | None]
    gone: list[str]
    changed: list[tuple[str, Record]]
    #: The new blocks and the new groups, each with its position among the wanted parts.
    new: tuple[list[tuple[int, Record]], list[tuple[int, Record]]]
    links: LinkChanges

    @property
    def size(self) -> int:
        return len(self.gone) + len(self.changed) + self.nodes.count(None) + self.links.size


def _changes(
    claim: Claim,
    wanted: dict[Place, Record],
    tables: Sequence[LinkTable],
    stored: Sequence[StoredPart],
    retiring: Collection[Place],
) -> _Changes:
    staying = {part.place: part for part in stored if part.place in wanted and part.place not in retiring}
    position, changed = {}, []
    new: tuple[list[tuple[int, Record]], list[tuple[int, Record]]] = ([], [])
    for index, (place, record) in enumerate(wanted.items()):
        if part := staying.get(place):
            position[part.node] = index
            if properties := changed_properties(part.properties, record):
                changed.append((part.node, properties))
        else:
            new[1 if place.level else 0].append((index, with_checksums(record)))
    return _Changes(
        [staying[place].node if place in staying else None for place in wanted],
        [part.node for part in stored if part.node not in position],
        changed,
        new,
        link_changes(claim.database, tables, [part.node for part in stored], position),
    )


def _apply(changes: _Changes, writer: _Writer, after_deleting: Run) -> None:
    def each(statement: str, rows: Sequence[Any]) -> list[list[Any]]:
        return writer.send(f"UNWIND $rows AS row {statement}", len(rows), lambda share: {"rows": rows[share]})

    # An element id may have gone to something of the user's since it was read.
    link = "MATCH ()-[r]->() WHERE elementId(r) = {} WITH r, row WHERE r" + any_of(LINK_TYPES)
    part = "MATCH (b) WHERE elementId(b) = {} WITH b, row WHERE b.name = $name AND b" + any_of((*BLOCK, *GROUP))
    each(f"{link.format('row')} DELETE r", changes.links.gone)
    each(f"{part.format('row')} DETACH DELETE b", changes.gone)
    writer.record(after_deleting)
    each(f"{part.format('row[0]')} SET b += row[1]", changes.changed)
    each(f"{link.format('row[0]')} SET r += row[1]", changes.links.changed)
    nodes = np.array(changes.nodes, object)
    for (shown, hidden), rows in zip((BLOCK, GROUP), changes.new, strict=True):
        creation = f"CREATE (b:{hidden if writer.hides else shown} {{name: $name}}) SET b += row[1]"
        for index, node in each(f"{creation} RETURN row[0], elementId(b)", rows):
            nodes[index] = node
    for table in changes.links.new:
        writer.send(table.creation, len(table.source), partial(_link_parameters, table, nodes))


def _link_parameters(table: LinkTable, nodes: np.ndarray, share: slice) -> dict[str, Any]:
    return table.only(share).parameters(nodes)


def _show(claim: Claim, publish: Publish, stand_ins: bool) -> None:
    """In one transaction, show either the stand-ins or the parts themselves, and hide the others."""

    def exchange(transaction: Transaction) -> None:
        for shown, hidden in (BLOCK, GROUP):
            for before, after, is_stand_in in ((shown, hidden, not stand_ins), (hidden, shown, stand_ins)):
                transaction.run(
                    f"MATCH (b:{before} {{name: $name}}) WHERE (b.rd_stand_in IS NOT NULL) = $is_stand_in "
                    f"REMOVE b:{before} SET b:{after}",
                    name=claim.name,
                    is_stand_in=is_stand_in,
                ).consume()
        publish(transaction)

    claim.write(exchange)


def remove_parts(claim: Claim, pattern: str, condition: str = "true") -> int:
    match = f"MATCH (b{pattern} {{name: $name}}) WHERE {condition}"
    claim.drain(f"{match} MATCH (b)-[link{any_of(LINK_TYPES)}]->()", "link")
    return claim.drain(match, "b")


def _remove_hidden_stand_ins(claim: Claim) -> None:
    remove_parts(claim, HIDDEN, "b.rd_stand_in IS NOT NULL")


def _as_stand_ins(
    wanted: dict[Place, Record], stored: Sequence[StoredPart], retiring: Collection[Place]
) -> dict[Place, Record]:
    """They also carry the properties that users have set."""
    own = {part.place: part.properties for part in stored if part.place not in retiring}
    return {
        place: (before := own.get(place, {})) | changed_properties(before, record) | {"rd_stand_in": True}
        for place, record in wanted.items()
    }


def size_in_database(result: Result) -> tuple[int, int]:
    """About how many properties a result's reduced graph has, and how many nodes and relationships."""
    parts, tables = sum(tier.k for tier in result.tiers), wanted_links(result)
    properties = _PART_PROPERTIES * parts + sum(len(table.source) * len(table.values) for table in tables)
    return properties, parts + sum(len(table.source) for table in tables)


def replace_reduced_graph(
    claim: Claim, result: Result, retiring: Collection[Place], publish: Publish, was_complete: bool
) -> None:
    """Change the stored reduced graph into the result's, and `publish` at the same moment.

    `retiring` lists stored parts that have ended, even if a new one has taken the number.
    """
    wanted, tables = wanted_parts(result), wanted_links(result)
    stored = stored_parts(claim.database, claim.name)
    cut_short = any(part.hidden for part in stored)
    if not was_complete:
        _remove_hidden_stand_ins(claim)
        cut_short = cut_short or bool(stored_parts(claim.database, claim.name, stand_ins=True))
    changes = _changes(claim, wanted, tables, stored, retiring)
    claim.database.require_room(0, changes.size - len(changes.changed) - len(changes.links.changed))

    def at_once(transaction: Transaction) -> None:
        _apply(changes, _AtOnce(claim, transaction), _NOTHING_RETIRING)
        publish(transaction)

    if not cut_short and changes.size <= MOST_AT_ONCE:
        with suppress(TooLargeError), with_fallback():
            claim.once(at_once)
            return
    if stored and not cut_short:
        _apply(_changes(claim, _as_stand_ins(wanted, stored, retiring), tables, (), ()), _InBatches(claim), {})
        _show(claim, publish, stand_ins=True)
    _apply(changes, _InBatches(claim), _NOTHING_RETIRING)
    _show(claim, publish, stand_ins=False)
    _remove_hidden_stand_ins(claim)
