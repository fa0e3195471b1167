"""The stored blocks and groups: `:RDBlock` and `:RDGroup`."""

import zlib
from collections.abc import Collection
from typing import Any, NamedTuple

from rd_adapters.neo4j.server.batches import pages
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.fingerprints import fingerprints, node_marks
from rd_connect.toolkit.writing import Result, block_records

Record = dict[str, Any]

#: For a block and for a group: its label, and the one that it has while it is hidden.
BLOCK, GROUP = ("RDBlock", "RDHiddenBlock"), ("RDGroup", "RDHiddenGroup")
SHOWN, HIDDEN = ":RDBlock|RDGroup", ":RDHiddenBlock|RDHiddenGroup"
ANY_PART = f"{SHOWN}|{HIDDEN[1:]}"
#: Format 1 kept no checksums, and did not write these.
_NEWER_WORDS = ("headline", "kind", "stability", "rank", "finding", "fingerprint")
#: What users may rewrite on a part, or may have set before we did. `checksums` tells theirs from ours.
_WORDS = ("role", "description", "typical", "traits", "side", *_NEWER_WORDS)


class Place(NamedTuple):
    level: int
    number: int

    def __str__(self) -> str:
        return f"{self.level}:{self.number}"


class StoredPart(NamedTuple):
    node: str
    #: None if a user has spoilt its number.
    place: Place | None
    hidden: bool
    properties: Record


def stored_parts(database: Database, name: str, stand_ins: bool = False) -> list[StoredPart]:
    match = f"MATCH (b{ANY_PART} {{name: $name}}) WHERE b.rd_stand_in IS {'NOT ' if stand_ins else ''}NULL"
    row = f"[elementId(b), b:{GROUP[0]}|{GROUP[1]}, b{HIDDEN}, properties(b)]"
    parts = []
    for page in pages(database, match, row, name=name):
        for node, is_group, hidden, stored in page:
            place = Place(stored.get("level"), stored.get("group")) if is_group else Place(0, stored.get("block"))
            parts.append(StoredPart(node, place if set(map(type, place)) == {int} else None, hidden, stored))
    return parts


def wanted_parts(result: Result) -> dict[Place, Record]:
    """In the order of the levels, and of the result within each."""
    wanted, marks = {}, node_marks(result)
    for tier in result.tiers:
        sums = fingerprints(marks, result.membership_at(tier.level), tier.k)
        for record, fingerprint in zip(block_records(result, tier.level), sums, strict=True):
            record.pop("parent", None)  # RD_PARENT says that.
            wanted[Place(tier.level, record[tier.key])] = record | {"fingerprint": fingerprint}
    return wanted


def _checksum(key: str, value: object) -> str:
    return f"{key}:{zlib.crc32(ascii(value).encode()):08x}"


def users_words(stored: Record) -> list[str]:
    """Those of our property names under which a user has set something."""
    present = [key for key in _WORDS if key in stored]
    if "checksums" not in stored:
        return [key for key in present if key in _NEWER_WORDS]
    return [key for key in present if _checksum(key, stored[key]) not in stored["checksums"]]


def with_checksums(wanted: Record, spared: Collection[str] = ()) -> Record:
    """The properties to set, with None for those to remove."""
    words = {key: wanted.get(key) for key in _WORDS if key not in spared}
    checksums = [_checksum(key, value) for key, value in words.items() if value is not None]
    return {key: value for key, value in wanted.items() if key not in spared} | words | {"checksums": checksums}


def changed_properties(stored: Record, wanted: Record) -> Record:
    return {
        key: value for key, value in with_checksums(wanted, users_words(stored)).items() if stored.get(key) != value
    }
