"""The stored result, as a start for the next fit and as what that is compared with."""

from dataclasses import replace
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading.graph import Selected
from rd_adapters.neo4j.server.batches import batches
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.labels import optional_values
from rd_adapters.neo4j.stored.parts import stored_parts
from rd_adapters.neo4j.stored.planning import earlier_levels, earlier_numbers, earlier_path, earlier_values
from rd_adapters.neo4j.stored.recall import other_choices, stored_settings
from rd_adapters.neo4j.stored.runs import Run, last_labels
from rd_connect.toolkit.fitting import Previous, Snapshot
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import WORDS

_LINK_VALUES = ("source", "target", "edges", "layer", "weight")
_LINKS = """
    UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id
    RETURN COLLECT { MATCH (a)-[r:RD_LINK]->(b) RETURN [a.block, b.block, r.edges, r.layer, r.weight] }"""


def _shares(values: list[Any]) -> Array:
    return np.array([value if type(value) is float and 0 <= value <= 1 else 0.0 for value in values])


def _places_of_roles(values: list[Any]) -> Array:
    return np.array([WORDS.index(value) if value in WORDS else -1 for value in values])


def _snapshot(database: Database, selected: Selected, name: str, run: Run, blocks: Array) -> Snapshot | None:
    """None unless the stored reduced graph is as it was written."""
    parts = [part for part in stored_parts(database, name) if part.place and not part.place.level]
    if len(parts) != run["k"] or any(part.hidden or type(part.properties.get("size")) is not int for part in parts):
        return None
    links: dict[str, list[Any]] = {value: [] for value in _LINK_VALUES}
    for rows in batches(len(parts), lambda share: database.rows(_LINKS, ids=[part.node for part in parts[share]])):
        found = zip(*(link for (own,) in rows for link in own), strict=True)
        for column, more in zip(links.values(), found, strict=False):
            column += more
    ends = {*links["source"], *links["target"]} - {part.properties["block"] for part in parts}
    if ends or None in links["edges"] or sum(links["edges"]) != run["edges"]:
        return None
    if last_labels(run) == "previous_block" and "previous_block" in optional_values(run):
        marks = earlier_numbers(selected.nodes, name, "previous_block", selected.rows)
        blocks = np.where(marks >= 0, marks, blocks)
    confidence = earlier_values(selected.nodes, name, "confidence", selected.rows, _shares)
    return Snapshot.of_rows([part.properties for part in parts], links, run["directed"], blocks, confidence)


def stored_result(database: Database, selected: Selected, name: str, run: Run) -> Previous | None:
    """None if it is of another selection. Other parameters may only shift a window over the same graph."""
    nodes, rows = selected.nodes, selected.rows
    blocks, *groups = earlier_levels(nodes, name, rows, run)
    known, other = np.count_nonzero(blocks >= 0), other_choices(run, selected.selection)
    if not known or (other and (other != {"parameters"} or 2 * known < run["nodes"])):
        return None
    has_path = "community_path" in optional_values(run)
    start = Previous(
        blocks,
        earlier_numbers(nodes, name, "community", rows),
        {},
        tuple(groups),
        method=run.get("method"),
        community_levels=tuple(earlier_path(nodes, name, "community_path", rows)) if has_path else (),
    )
    if last_labels(run) is None:  # They are only a place to start.
        return start
    return replace(
        start,
        options=stored_settings(run),
        code_length=run.get("code_length"),
        roles=earlier_values(nodes, name, "role", rows, _places_of_roles),
        snapshot=_snapshot(database, selected, name, run, blocks),
    )
