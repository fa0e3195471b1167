"""The properties on the users' nodes, and their links to the blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.selection import Selection, not_ours, quoted
from rd_adapters.neo4j.server.batches import in_batches, pages
from rd_adapters.neo4j.stored.runs import OPTIONAL_VALUES, Claim, Run
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import WORDS, property_names

Columns = dict[str, list[Any]]


def is_labelled(node: str, name: str) -> str:
    """The condition that a node holds what a sync wrote, and not something of the user's by that name."""
    block, confidence, role = (f"{node}.{quoted(f'{name}_{key}')}" for key in ("block", "confidence", "role"))
    return f"{role} IN {list(WORDS)} AND ({block} IS NOT NULL OR {confidence} IS NOT NULL)"


def optional_values(run: Run | None) -> list[str]:
    return [value for value in OPTIONAL_VALUES if value in (run or {}).get("optional_values", ())]


def written_keys(name: str, run: Run | None) -> list[str]:
    """The node properties that earlier syncs wrote. Format 1 had no paths."""
    if run is None:
        return []
    two_mode = bool(run.get("two_mode"))
    keys = [key for key in property_names(name, two_mode) if run.get("paths") or not key.endswith("_path")]
    return keys + property_names(name, two_mode, optional_values(run))


def stored_numbers(values: Sequence[Any], level: int | None = None) -> Array:
    """With -1 for what is no number of ours. With a `level`, the values are paths."""
    if level is not None:
        values = [path[level] if type(path) is list and len(path) > level else None for path in values]
    return np.array([value if type(value) is int and 0 <= value < 2**31 else -1 for value in values], np.int64)


def foreign_values(nodes: Nodes, name: str, keys: Sequence[str], run: Run | None) -> dict[str, int]:
    """Those of these keys that hold values of the user's, and on how many nodes."""
    owned, found = written_keys(name, run), {}
    ours = [role in WORDS for role in nodes.columns[f"{name}_role"]] if owned else []
    for key in keys:
        values = nodes.columns[key]
        if key in owned:
            values = [value for value, written in zip(values, ours, strict=True) if not written]
        if foreign := len(values) - values.count(None):
            found[key] = foreign
    return found


def differing(nodes: Nodes, columns: Columns, keys: Sequence[str]) -> Array:
    """Whether each node's stored values differ from `columns` under any of these keys."""
    differs = np.zeros(len(nodes.ids), bool)
    for key in keys:
        if columns[key] != nodes.columns[key]:
            differs |= [new != old for new, old in zip(columns[key], nodes.columns[key], strict=True)]
    return differs


def _rechecked(selection: Selection) -> str:
    """Finds node `row` again. Its element id may have gone to another node since the read."""
    key = "" if selection.id_property is None else f" AND n.{quoted(selection.id_property)} = $keys[row]"
    return (
        "UNWIND range(0, size($ids) - 1) AS row MATCH (n) WHERE elementId(n) = $ids[row] WITH n, "
        f"row WHERE {selection.holds('n')}{key}"
    )


def _send(
    claim: Claim, query: str, selection: Selection, nodes: Nodes, rows: list[int], columns: Sequence[list[Any]]
) -> None:
    def batch(share: slice) -> None:
        keys = nodes.columns[selection.id_property] if selection.id_property is not None else None
        ids, *values = ([column[row] for row in rows[share]] for column in (nodes.ids, *columns))
        claim.change(
            query,
            ids=ids,
            keys=keys and [keys[row] for row in rows[share]],
            **{f"v{index}": own for index, own in enumerate(values)},
        )

    in_batches(len(rows), batch)


def write_labels(claim: Claim, selection: Selection, nodes: Nodes, columns: Columns, rows: list[int]) -> None:
    assignments = ", ".join(f"n.{quoted(key)} = $v{index}[row]" for index, key in enumerate(columns))
    _send(claim, f"{_rechecked(selection)} SET {assignments}", selection, nodes, rows, list(columns.values()))


def link_members(
    claim: Claim, selection: Selection, nodes: Nodes, blocks: Sequence[list[Any]], rows: list[int]
) -> None:
    """Give these nodes an RD_IN to each of their blocks, and no other under this name."""
    wanted = f"[{', '.join(f'$v{index}[row]' for index in range(len(blocks)))}]"
    stored = pages(claim.database, "MATCH (b:RDBlock {name: $name})", "[elementId(b), b.block]", name=claim.name)
    query = f"""{_rechecked(selection)}
        CALL (n, row) {{
            MATCH (n)-[old:RD_IN]->(b:RDBlock)
            WHERE b.name = $name AND NOT elementId(b) IN [id IN {wanted} WHERE id IS NOT NULL] DELETE old
        }}
        UNWIND {wanted} AS id MATCH (b) WHERE elementId(b) = id
        WITH n, b WHERE b:RDBlock AND b.name = $name MERGE (n)-[:RD_IN]->(b)"""
    element = {str(block): node for page in stored for node, block in page}
    _send(claim, query, selection, nodes, rows, [[element.get(str(block)) for block in column] for column in blocks])


def unlink_members(claim: Claim, blocks: Sequence[int] | None = None) -> None:
    """Remove the RD_IN to these blocks or to all, in batches: a block may have millions."""
    claim.drain(
        "MATCH (b:RDBlock|RDHiddenBlock {name: $name}) WHERE $blocks IS NULL OR b.block IN $blocks "
        "MATCH (b)<-[link:RD_IN]-()",
        "link",
        blocks=blocks,
    )


def labelled_ids(claim: Claim, outside: Selection | None = None) -> list[str]:
    """The nodes that hold this name's labels: all, or those that a selection leaves out."""
    condition = not_ours("n") + ("" if outside is None else f" AND NOT ({outside.holds('n')})")
    match = f"MATCH (n) WHERE {condition} AND {is_labelled('n', claim.name)}"
    return [node for page in pages(claim.database, match, "[elementId(n)]") for (node,) in page]


def remove_labels(claim: Claim, ids: list[str], keys: Sequence[str]) -> None:
    removals = ", ".join(f"n.{quoted(key)}" for key in keys)
    query = f"""UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id
        WITH n WHERE {is_labelled("n", claim.name)} REMOVE {removals}
        WITH n MATCH (n)-[link:RD_IN]->(b) WHERE b.name = $name DELETE link"""
    claim.database.require_room(len(ids) * len(keys), 0)
    in_batches(len(ids), lambda share: claim.change(query, ids=ids[share]))
