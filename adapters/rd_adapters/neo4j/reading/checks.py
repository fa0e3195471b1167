"""Checks before and after a fetch: whether there is room, and whether the selection got what it asked for."""

import shutil
import tempfile
from collections.abc import Callable

import numpy as np

from rd_adapters.columns import listed
from rd_adapters.neo4j.reading.links import weight_key
from rd_adapters.neo4j.reading.nodes import BOTH_ENDS
from rd_adapters.neo4j.reading.schema import Schema, most_links, most_nodes
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.reading.spool import Spool
from rd_adapters.neo4j.server.database import Database
from rd_connect import InputError, RDError
from rd_connect.toolkit import Reading
from rd_connect.toolkit.fitting import Held, machine
from rd_connect.toolkit.reading import refusals

#: What is held for each node: its element id, its keys, and its stored and its new values.
_NODE_BYTES = 600
#: What a streamed relationship takes on disk, in the spool and then in batches; and in addition for a weight.
_DISK_BYTES, _DISK_WEIGHT_BYTES = 36, 48
_FEW_LINKS, _MANY_LINKS = 100, 10_000


def _require_disk(links: int, reading: Reading) -> None:
    each = _DISK_BYTES if reading.weight is None else _DISK_BYTES + _DISK_WEIGHT_BYTES
    folder = tempfile.gettempdir()
    if each * links > (free := shutil.disk_usage(folder).free):
        raise RDError(
            f"Streaming {links:,} relationships needs about {each * links / 2**30:,.1f} GB in {folder}, and "
            f"{free / 2**30:,.1f} GB are free. Make room, or name another folder with the variable TMPDIR."
        )


def check_room(database: Database, selection: Selection, reading: Reading, streams: Callable[[int], bool]) -> None:
    """The counts that the server keeps are too high at worst. Only if those do not fit is the selection counted."""

    def require(nodes: int, links: int) -> None:
        machine.require_memory(_NODE_BYTES * nodes, f"Holding {nodes:,} nodes", "Select fewer with --label.")
        if streams(links):
            _require_disk(links, reading)
        else:
            Held.require_room(links, reading)

    try:
        require(most_nodes(database, selection), most_links(database, selection))
    except RDError:
        links = f"COUNT {{ MATCH {selection.links_from_a} WHERE {selection.holds('b')} }}"
        require(*database.rows(f"{selection.match_nodes} RETURN count(a), sum({links})")[0])


def _some_links(selection: Selection, most: int) -> str:
    return f"MATCH (a{selection.label_pattern}) MATCH {selection.links_from_a} WITH r LIMIT {most}"


def unmet_type_notes(database: Database, selection: Selection) -> list[str]:
    """A sentence for each type that was asked for, and that joins no two selected nodes."""
    if not selection.labels or len(selection.types) < 2:
        return []
    ends = selection.label_pattern
    return [
        f"No {kind} relationship was read. {BOTH_ENDS}"
        for kind in selection.types
        if not database.rows(f"MATCH ({ends})-[r:{quoted(kind)}]->({ends}) RETURN true LIMIT 1")
    ]


def weight_notes(database: Database, selection: Selection, schema: Schema, reading: Reading, spool: Spool) -> list[str]:
    """A weight that no relationship has is most likely misspelt, and one that is not named may be forgotten."""
    if reading.weight is None:
        query = f"{_some_links(selection, _FEW_LINKS)} RETURN count(r.weight)"
        return [refusals.unused_weight_note("weight")] if "weight" in schema.keys and database.rows(query)[0][0] else []
    if not all(links.weight is None or np.isnan(links.weight).all() for links in spool):
        return []
    absent = f"No selected relationship has the property {weight_key(reading)!r}"
    if reading.default_weight is not None:
        return [f"{absent}, so all took the default weight."]
    keys = database.rows(
        f"{_some_links(selection, _MANY_LINKS)} UNWIND keys(r) AS key RETURN DISTINCT key ORDER BY key"
    )
    if not keys:
        raise InputError(f"{absent}. They have none, so leave that option out.")
    raise InputError(f"{absent}. Name one that they have: {listed([key for (key,) in keys])}.")
