"""Writing a result, in an order that leaves the database truthful wherever it stops.

1. The run is claimed, and marked `writing`.
2. Labels that differ are written, in batches, and those of nodes that left are removed.
3. The reduced graph is replaced, so that a whole one stands at every moment.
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
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import labels
from rd_adapters.neo4j.stored.planning import Plan, Target, retiring_facts
from rd_adapters.neo4j.stored.recall import selection_record
from rd_adapters.neo4j.stored.reduced import replace_reduced_graph, size_in_database
from rd_adapters.neo4j.stored.runs import Claim, Run
from rd_connect.toolkit.writing import Result, summary_record, verdict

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
        "written_by": f"rd-connect {rd_connect.__version__}",
    }


def _departed(claim: Claim, selection: Selection, nodes: Nodes) -> list[str]:
    if selection.query is not None:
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
    added = 0 if selection.query is not None else counted["census_nodes"] - counted["census_labelled"] - without
    return Written(int(planned.moved.sum()) + departed, max(deleted, 0), max(added, 0))


def carry_out(
    database: Database, planned: Plan, nodes: Nodes, selection: Selection, target: Target, run: Run | None
) -> Written:
    result, columns, earlier = planned.result, planned.columns, run or {}
    pending: Run = retiring_facts(planned.retiring) | {
        "two_mode": f"{target.name}_target_block" in columns,
        "paths": True,
        "member_links": target.member_links or earlier.get("member_links", False),
    }
    # An unfinished sync may have gone on writing after our read, so its values cannot be trusted.
    trusted, everything = earlier.get("status") == "complete", list(range(len(nodes.ids)))
    differing = np.flatnonzero(labels.differing(nodes, columns, list(columns))).tolist() if trusted else everything
    member_links = len(nodes.ids) if target.member_links and not earlier.get("member_links") else 0
    # What a later write changes in the reduced graph is known only once it has the claim, and is tried then.
    properties, entities = (0, 0) if run else size_in_database(result)
    database.require_room(properties + len(differing) * len(columns), entities + member_links)
    claim = Claim(database, target.name, run, pending)
    labels.write_labels(claim, selection, nodes, columns, differing)
    departed = _departed(claim, selection, nodes) if run else []
    labels.remove_labels(claim, departed, labels.written_keys(target.name, run))
    if earlier.get("member_links"):
        labels.unlink_members(claim, pending["retiring"] if target.member_links else None)
    replace_reduced_graph(claim, result, planned.retiring, _facts(result, selection), trusted or run is None)
    if target.member_links:
        blocks = [column for key, column in columns.items() if key.endswith("_block")]
        intact = trusted and earlier.get("member_links") and not pending["retiring"]
        labels.link_members(
            claim, selection, nodes, blocks, np.flatnonzero(planned.moved).tolist() if intact else everything
        )
    if target.index:
        _create_indexes(claim, selection, run)
    counted = census(database, selection, target.name)
    written = _written(planned, selection, target.name, len(departed), counted)
    done = counted | written._asdict() | {"status": "complete", "finished": datetime.now(UTC), "step": None}
    claim.note(done | {"member_links": target.member_links, "two_mode": result.reduced.side is not None})
    return written
