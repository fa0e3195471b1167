"""Writing a result, in an order that leaves the database truthful wherever it stops.

1. The run is claimed, and marked `writing`.
2. Labels that differ are written, in batches, and those of nodes that left are removed. A node that moves gets its
   earlier block in the same transaction, so that the next sync can still tell what changed if this one stops here.
3. The reduced graph and the changes are replaced together, so that a whole result stands at every moment.
4. Member links follow, in batches, and the run is marked `complete`.
"""

import json
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

import rd_connect
from rd_adapters.neo4j.reading.nodes import Nodes
from rd_adapters.neo4j.reading.schema import most_links
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_adapters.neo4j.stored import labels
from rd_adapters.neo4j.stored.changes import MOST_CHANGES, replace_changes
from rd_adapters.neo4j.stored.fingerprints import community_fingerprints
from rd_adapters.neo4j.stored.planning import Plan, Target, retiring_facts
from rd_adapters.neo4j.stored.recall import selection_record
from rd_adapters.neo4j.stored.reduced import replace_reduced_graph, size_in_database
from rd_adapters.neo4j.stored.runs import OPTIONAL_VALUES, Claim, Run, last_labels
from rd_connect import Change
from rd_connect.toolkit.writing import Result, property_names, summary_record, verdict

_SUMMARY = (
    "k",
    "levels",
    "model",
    "method",
    "code_length",
    "one_block_code_length",
    "bits_saved",
    "nodes",
    "edges",
    "directed",
    "communities",
    "modularity",
)


class Written(NamedTuple):
    labels_changed: int
    nodes_deleted: int = 0
    nodes_added: int = 0


def _facts(result: Result, selection: Selection) -> Run:
    summary = summary_record(result)
    return {key: summary[key] for key in _SUMMARY} | {
        "finding": " ".join(verdict(result)),
        "curve_k": list(result.curve),
        "curve_bits": list(result.curve.values()),
        "options": json.dumps(result.provenance.options),
        "selection": json.dumps(selection_record(selection)),
        "community_fingerprints": community_fingerprints(result),
        "last_labels": "block",
        "written_by": f"rd-connect {rd_connect.__version__}",
    }


def _departed(claim: Claim, selection: Selection, nodes: Nodes) -> list[str]:
    if not selection.by_pattern:
        return list(set(labels.labelled_ids(claim)) - set(nodes.ids))
    narrowed = selection.labels or selection.exclude_labels or selection.tool_labels
    return labels.labelled_ids(claim, selection) if narrowed else []


def _create_indexes(claim: Claim, selection: Selection, run: Run | None) -> None:
    labelled = f"MATCH (n) WHERE {labels.is_labelled('n', claim.name)} UNWIND labels(n) AS label RETURN DISTINCT label"
    names = {
        f"rd-connect {claim.name} {label}": label
        for label in selection.labels or [row[0] for row in claim.database.rows(labelled)]
    }
    claim.note({"indexes": sorted({*names, *(run or {}).get("indexes", ())})})
    for index, label in names.items():
        claim.database.change_schema(
            f"CREATE INDEX {quoted(index)} IF NOT EXISTS FOR (n:{quoted(label)}) ON (n.{quoted(claim.name + '_block')})"
        )


def census(database: Database, selection: Selection, name: str) -> Run:
    """What the selection holds now, for `status` to compare with later."""
    query = f"{selection.match_nodes} RETURN count(a[$key]), count(a)"
    labelled, selected = database.rows(query, key=f"{name}_role")[0]
    return {"census_labelled": labelled, "census_nodes": selected, "census_links": most_links(database, selection)}


def _written(planned: Plan, selection: Selection, name: str, departed: int, counted: Run) -> Written:
    """With how many of the labelled nodes went during the run, and how many unlabelled ones came."""
    blocks = planned.columns[f"{name}_block"]
    without = blocks.count(None)
    deleted = len(blocks) - without - counted["census_labelled"]
    added = 0 if not selection.by_pattern else counted["census_nodes"] - counted["census_labelled"] - without
    return Written(int(planned.moved.sum()) + departed, max(deleted, 0), max(added, 0))


def _optional_values(columns: labels.Columns, name: str, cleared: bool) -> list[str]:
    """Those that some node gets; and if `cleared`, also those that are only removed."""
    keys = {key for key, column in columns.items() if cleared or column.count(None) < len(column)}
    return [value for value in OPTIONAL_VALUES if keys.intersection(property_names(name, True, [value]))]


def _last_marks(nodes: Nodes, name: str, run: Run | None) -> tuple[labels.Columns, list[int]]:
    """What removes the marks of a sync that went through, and the nodes that have them."""
    keys = [key for key in property_names(name, True, ["previous_block"]) if key in labels.written_keys(name, run)]
    empty: labels.Columns = {key: [None] * len(nodes.ids) for key in keys if last_labels(run) == "block"}
    return empty, np.flatnonzero(labels.differing(nodes, empty, list(empty))).tolist()


def carry_out(
    database: Database, planned: Plan, nodes: Nodes, selection: Selection, target: Target, run: Run | None
) -> Written:
    result, columns, earlier, changes = planned.result, planned.columns, run or {}, planned.changes or []
    unmarking, marked = _last_marks(nodes, target.name, run) if planned.marks_moves else ({}, [])
    pending: Run = retiring_facts(planned.retiring) | {
        "two_mode": f"{target.name}_target_block" in columns,
        "paths": True,
        "optional_values": _optional_values(columns, target.name, cleared=True),
        "member_links": target.member_links or earlier.get("member_links", False),
        "last_labels": "block" if marked else "previous_block" if planned.marks_moves else None,
    }
    # An unfinished sync may have gone on writing after our read, so its values cannot be trusted.
    trusted, everything = earlier.get("status") == "complete", list(range(len(nodes.ids)))
    differing = np.flatnonzero(labels.differing(nodes, columns, list(columns))).tolist() if trusted else everything
    member_links = len(nodes.ids) if target.member_links and not earlier.get("member_links") else 0
    # What a later write changes in the reduced graph is known only once it has the claim, and is tried then.
    properties, entities = (0, 0) if run else size_in_database(result)
    events = min(len(changes), MOST_CHANGES)
    properties += len(differing) * len(columns) + events * (len(Change._fields) + 2)
    database.require_room(properties, entities + member_links + events)
    facts, now = _facts(result, selection), datetime.now(UTC)

    def publish(transaction: Transaction) -> None:
        replace_changes(transaction, target.name, changes, now)
        claim.record(transaction, facts)

    claim = Claim(database, target.name, run, pending)
    if marked:
        labels.write_labels(claim, selection, nodes, unmarking, marked)
        claim.note({"last_labels": "previous_block"})
    labels.write_labels(claim, selection, nodes, columns, differing)
    departed = _departed(claim, selection, nodes) if run else []
    labels.remove_labels(claim, departed, labels.written_keys(target.name, run))
    if earlier.get("member_links"):
        labels.unlink_members(claim, pending["retiring"] if target.member_links else None)
    replace_reduced_graph(claim, result, planned.retiring, publish, trusted or run is None)
    if target.member_links:
        blocks = [columns[key] for key in property_names(target.name, pending["two_mode"], ["block"])]
        intact = trusted and earlier.get("member_links") and not pending["retiring"]
        labels.link_members(
            claim, selection, nodes, blocks, np.flatnonzero(planned.moved).tolist() if intact else everything
        )
    if target.index:
        _create_indexes(claim, selection, run)
    counted = census(database, selection, target.name)
    written = _written(planned, selection, target.name, len(departed), counted)
    done = counted | written._asdict() | {"status": "complete", "finished": datetime.now(UTC), "step": None}
    done |= {"last_labels": None, "optional_values": _optional_values(columns, target.name, cleared=False)}
    claim.note(done | {"member_links": target.member_links, "two_mode": result.reduced.side is not None})
    return written
