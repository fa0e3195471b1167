"""What is stored under a name, whether it still fits the data, and removing it."""

from typing import Any

from rd_adapters.neo4j.reading.schema import schema_of, without_tools
from rd_adapters.neo4j.reading.selection import quoted
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import labels
from rd_adapters.neo4j.stored.changes import REMOVE_CHANGES
from rd_adapters.neo4j.stored.parts import ANY_PART
from rd_adapters.neo4j.stored.predictions import prediction_counts, remove_predictions
from rd_adapters.neo4j.stored.recall import as_flags, stored_selection, stored_settings
from rd_adapters.neo4j.stored.reduced import remove_parts
from rd_adapters.neo4j.stored.runs import Claim, Run, stored_run
from rd_adapters.neo4j.stored.writing import census
from rd_connect.toolkit import plural

_INTERNAL = ("token", "step", "paths", "retiring", "curve_", "census_", "optional_", "last_", "community_fingerprints")
_COUNTS = {
    "stored_blocks": "MATCH (b:RDBlock {name: $name}) RETURN count(b)",
    "stored_groups": "MATCH (g:RDGroup {name: $name}) RETURN count(g)",
    "stored_links": "MATCH (:RDBlock {name: $name})-[r:RD_LINK]->() RETURN count(r)",
    "stored_changes": "MATCH (c:RDChange {name: $name}) RETURN count(c)",
}


def stored_names(database: Database) -> list[str]:
    query = "MATCH (n:RDRun|RDBlock) WHERE n.name IS NOT NULL RETURN DISTINCT toString(n.name)"
    return sorted({*(name for (name,) in database.rows(query)), *prediction_counts(database)})


def _drift(database: Database, name: str, run: Run, counts: dict[str, int]) -> list[str]:
    """How the data and a complete result have moved apart, as far as counting shows."""
    found, selection = [], stored_selection(run)
    if counts["stored_blocks"] != run.get("k"):
        found.append(f"It had {plural(run.get('k', 0), 'block')}, and {counts['stored_blocks']:,} are stored.")
    labelled = run["census_labelled" if "census_labelled" in run else "nodes"]
    if selection is None:
        return found
    now = census(database, without_tools(selection, schema_of(database)), name)
    if (lost := labelled - now["census_labelled"]) > 0:
        found.append(f"{lost:,} of its {plural(labelled, 'labelled node')} went, or left the selection.")
    if selection.by_pattern:  # What a query would return now cannot be told without running it.
        unlabelled = now["census_nodes"] - now["census_labelled"]
        if unlabelled > run.get("census_nodes", labelled) - labelled - run.get("nodes_added", 0):
            found.append(f"The selection has {plural(unlabelled, 'node')} without a block.")
        if now["census_links"] != (before := (now | run)["census_links"]):
            found.append(f"Its nodes had {plural(before, 'relationship')}, and now have {now['census_links']:,}.")
    return found


def status_of(database: Database, name: str) -> dict[str, Any]:
    """The run's own record, with what the database holds now.

    The status is "none" without a run, "lost" if only its blocks are left, and "stale" if its nodes or blocks went.
    """
    run = stored_run(database, name)
    others = prediction_counts(database).get(name, {}) | {"names": stored_names(database)}
    if run is None:
        return {"name": name, "status": "none"} | others
    queries = {"labelled_nodes": f"MATCH (n) WHERE {labels.is_labelled('n', name)} RETURN count(n)"} | _COUNTS
    counts = {key: database.rows(query, name=name)[0][0] for key, query in queries.items()}
    record = {
        key: value.iso_format() if hasattr(value, "iso_format") else value
        for key, value in sorted(run.items())
        if not key.startswith(_INTERNAL)
    }
    if settings := stored_settings(run):
        record["flags"] = as_flags(settings)
    if run.get("status") == "complete":
        record["drift"] = _drift(database, name, run, counts)
        if not counts["labelled_nodes"] or counts["stored_blocks"] != run.get("k"):
            record["status"] = "stale"
    return record | counts | others


def _drop_indexes(database: Database, name: str, run: Run) -> None:
    """There may be some from a run that was lost. The record serves a user who may not list indexes."""
    shown = database.indexes()
    indexes = [index for index, keys in shown if keys == [f"{name}_block"]] if shown else run.get("indexes", ())
    for index in indexes:
        if index.startswith(f"rd-connect {name} "):
            database.change_schema(f"DROP INDEX {quoted(index)} IF EXISTS")


def remove_all(database: Database, name: str) -> dict[str, int]:
    """The run goes last, so that a clean that was cut short can be repeated."""
    run, listed = stored_run(database, name), prediction_counts(database).get(name, {})
    removed = {"labels_removed": 0, "blocks_removed": 0}
    claim = None if run is None else Claim(database, name, run, {"last_labels": None})
    if listed:
        remove_predictions(database, name)
        removed |= {f"{kind}_removed": count for kind, count in listed.items()}
    if run is None or claim is None:
        database.change(REMOVE_CHANGES, name=name)
        return removed
    claim.change(REMOVE_CHANGES)
    _drop_indexes(database, name, run)
    labels.unlink_members(claim)
    ids = labels.labelled_ids(claim)
    labels.remove_labels(claim, ids, labels.written_keys(name, run))
    blocks = remove_parts(claim, ":RDBlock")
    remove_parts(claim, ANY_PART)
    claim.remove()
    return removed | {"labels_removed": len(ids), "blocks_removed": blocks}
