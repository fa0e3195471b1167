"""Fetching by a user's own query."""

import re
import textwrap
from collections.abc import Sequence

import numpy as np
from neo4j.exceptions import ClientError

from rd_adapters.neo4j.reading import query_text
from rd_adapters.neo4j.reading.links import LinkForm, weight_key
from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.schema import Schema, schema_of
from rd_adapters.neo4j.reading.selection import Selection, any_of, quoted
from rd_adapters.neo4j.reading.spool import Numbering, Spool
from rd_adapters.neo4j.server import errors
from rd_adapters.neo4j.server.batches import BATCH, batches
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_connect import InputError, RDError
from rd_connect.toolkit import Reading, plural
from rd_connect.toolkit.reading import refusals

_LONGEST_CAUSE = 200


def _kept_off_our_links(text: query_text.QueryText, schema: Schema) -> tuple[query_text.QueryText, list[str]]:
    """A relationship without a type would also match RD_IN and RD_LIKELY, so it gets all of the user's types."""
    if not schema.attached_types:
        return text, []
    notes = [
        f"The query may follow {kind}, which rd-connect wrote. To keep it to your own data, name each type."
        for kind in schema.attached_types
        if query_text.may_follow(text.body, kind)
    ]
    types = any_of(schema.types) or ":RD_SELF"
    return text._replace(body=query_text.with_types(text.body, types)), notes


def _checked_columns(
    text: query_text.QueryText, selection: Selection, reading: Reading, transaction: Transaction
) -> Sequence[str]:
    result = transaction.run(f"{text.options}EXPLAIN {text.body}", dict(selection.parameters))
    columns = result.keys()
    if result.consume().query_type != "r":
        raise InputError("The query would write to the database. Give one that only reads.")
    needed = ["source", "target"]
    if reading.weight is not None:
        needed.append(weight_key(reading))
    if selection.layer_by_type:
        needed.append("type")
    for name in needed:
        if name not in columns:
            raise InputError(
                f"The query returns {', '.join(columns) or 'nothing'}. Make it return a column named {name} too."
            )
    return columns


def _read_rows(
    text: query_text.QueryText, selection: Selection, reading: Reading, spool: Spool, transaction: Transaction
) -> tuple[list[str], Sequence[str]]:
    """Fills the spool, and gives the element ids of its nodes and the query's columns."""
    columns, ids = _checked_columns(text, selection, reading, transaction), Numbering()
    form = LinkForm(selection, reading, spool, ids.numbers)
    link = form.expression("target", quoted(weight_key(reading)), "coalesce(type, '')")
    result = transaction.run(
        f"{text.options}CALL () {{ {text.body}\n}} "
        f"WITH * WHERE {selection.holds('source')} AND (target IS NULL OR {selection.holds('target')}) "
        f"RETURN elementId(source), CASE WHEN target IS NULL THEN [] ELSE [{link}] END",
        dict(selection.parameters),
    )
    spool.clear()
    while records := result.fetch(BATCH):
        sources, lists = zip(*records, strict=True)
        spool.add(form.links(ids.numbers(sources), lists))
    return list(ids), columns


def _failed(error: ClientError) -> InputError:
    # The server's position is one in the statement around the query, and its lists of types run long.
    cause = textwrap.shorten(re.sub(r" \(line \d+, column .*", "", errors.server_message(error)), _LONGEST_CAUSE)
    if errors.code_of(error).endswith("ParameterMissing"):
        return InputError(f"The query failed: {cause}. Give each with --parameter NAME=JSON (parameters=).")
    return InputError(
        f"The query failed: {cause}. Correct it; it must name each column with AS, "
        "and return two nodes named source and target."
    )


def _doubled(spool: Spool) -> bool:
    """Whether the rows are the same when read backwards, as far as a checksum can tell."""

    def checksum(first: np.ndarray, second: np.ndarray) -> int:
        mixed = (first.astype(np.uint64) << np.uint64(32) | second.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        return int((mixed ^ mixed >> np.uint64(29)).sum())

    difference = sum(checksum(links.source, links.target) - checksum(links.target, links.source) for links in spool)
    return difference % 2**64 == 0


def _looked_up(database: Database, ids: list[str], keys: Sequence[str], spool: Spool) -> Nodes:
    nodes = Nodes(keys)
    lookup = f"UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id RETURN collect({nodes.row})"
    for rows in batches(len(ids), lambda share: database.rows(lookup, ids=ids[share])[0][0]):
        if rows:
            nodes.extend(*zip(*rows, strict=True))
    if nodes.ids != ids:
        place = {node: row for row, node in enumerate(nodes.ids)}
        spool.renumber(np.array([place.get(node, -1) for node in ids], np.int32))
        if gone := len(ids) - len(nodes.ids):
            nodes.notes.append(f"Left out {plural(gone, 'node')} that the query returned and the database lacks.")
    return nodes


def fetch_query(database: Database, selection: Selection, reading: Reading, keys: Sequence[str], spool: Spool) -> Nodes:
    text, notes = _kept_off_our_links(query_text.parsed(str(selection.query)), schema_of(database))

    def read(transaction: Transaction) -> tuple[list[str], Sequence[str]]:
        try:
            return _read_rows(text, selection, reading, spool, transaction)
        except ClientError as error:
            if ".Statement." not in errors.code_of(error) or errors.is_passing(error):
                raise
            raise _failed(error) from None

    try:
        ids, columns = database.read(read)
    except errors.TooLargeError as error:
        raise RDError(
            f"{error} A --query runs as one transaction, whereas --label and --type are read in many short ones."
        ) from None
    if reading.weight is None and "weight" in columns:
        notes.append(refusals.unused_weight_note("weight"))
    adds_up = reading.weight is not None or reading.parallel == "count"
    if adds_up and not reading.directed and not reading.bipartite and _doubled(spool):
        notes.append(
            "The query returns each pair in both orders, as a pattern without an arrow does, so every weight counts "
            "twice. Give the pattern a direction, or add WHERE elementId(source) < elementId(target)."
        )
    nodes = _looked_up(database, ids, keys, spool)
    nodes.notes += notes
    return nodes
