"""What the database holds, as far as it can say without reading the graph."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rd_adapters.neo4j.reading.selection import ATTACHED_TYPES, OWN_LABELS, OWN_TYPES, Selection, any_of
from rd_adapters.neo4j.server.database import Database
from rd_connect import InputError

_TOOL_PREFIXES = ("_Bloom_", "_Neodash_")
_MOST_SHOWN = 12
_SCHEMA = """
    RETURN COLLECT { CALL db.labels() YIELD label RETURN label },
    COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType },
    COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey }"""


class Schema(NamedTuple):
    #: The labels and relationship types in use, without our own.
    labels: list[str]
    types: list[str]
    #: The property keys that are in use, or once were.
    keys: list[str]
    #: Which of our own types reach the users' nodes.
    attached_types: list[str]


def schema_of(database: Database) -> Schema:
    labels, types, keys = database.rows(_SCHEMA)[0]
    return Schema(
        [name for name in labels if name not in OWN_LABELS],
        [name for name in types if name not in OWN_TYPES],
        keys,
        [name for name in ATTACHED_TYPES if name in types],
    )


def _check_known(wanted: Sequence[str], noun: str, known: Sequence[str]) -> None:
    for name in wanted:
        if name not in (*known, *OWN_LABELS, *OWN_TYPES):
            if not known:
                raise InputError(f"The database has no {noun} {name!r}, nor any other. Is it the right database?")
            likely = sorted(known, key=lambda other: (other.lower() != name.lower(), other))[:_MOST_SHOWN]
            others = ", ".join(map(repr, likely))
            if len(known) > len(likely):
                others += ", ..."
            raise InputError(f"The database has no {noun} {name!r}. Choose from those that it has: {others}.")


def without_tools(selection: Selection, schema: Schema) -> Selection:
    """The selection without the nodes in which other tools keep their settings, unless it names them."""
    if selection.labels:
        return selection
    tools = [name for name in schema.labels if name.startswith(_TOOL_PREFIXES) and name not in (selection.query or "")]
    return replace(selection, tool_labels=tuple(sorted(tools)))


def checked_selection(selection: Selection, schema: Schema) -> Selection:
    """Refuses a selection that names what the database does not have."""
    _check_known((*selection.labels, *selection.exclude_labels), "label", schema.labels)
    _check_known((*selection.types, *selection.exclude_types), "relationship type", schema.types)
    return without_tools(selection, schema)


def _total(database: Database, patterns: Sequence[str]) -> int:
    """Of patterns so simple that the server keeps their counts."""
    query = " UNION ALL ".join(f"MATCH {pattern} RETURN count(*) AS found" for pattern in patterns)
    return sum(found for (found,) in database.rows(query)) if patterns else 0


def _starts(selection: Selection) -> list[str]:
    return [f"({any_of([label])})" for label in selection.labels] or ["()"]


def most_nodes(database: Database, selection: Selection) -> int:
    """At least as many as are selected."""
    return _total(database, _starts(selection))


def most_links(database: Database, selection: Selection) -> int:
    """The relationships of the selected types that start at a selected label. Only some may end at one."""

    def of_types(types: Sequence[str]) -> int:
        return _total(database, [f"{start}-[{any_of(types)}]->()" for start in _starts(selection)])

    return of_types(selection.types) if selection.types else of_types(()) - of_types(selection.unread_types)
