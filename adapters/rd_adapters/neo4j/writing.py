"""Writing a result, in an order that leaves the database truthful wherever it stops.

1. The run is claimed, and marked `writing`.
2. Labels that differ are written, in batches, and those of nodes that left are removed.
3. The reduced graph is replaced, in one transaction.
4. Member links follow, in batches, and the run is marked `complete`.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

import rd_connect
from rd_adapters.neo4j import labels
from rd_adapters.neo4j.blocks import replace_reduced_graph
from rd_adapters.neo4j.database import Database, Transaction
from rd_adapters.neo4j.nodes import Nodes
from rd_adapters.neo4j.runs import Claim, Run
from rd_adapters.neo4j.selection import Selection, quoted
from rd_connect.assemble import renumbered
from rd_connect.errors import OptionError
from rd_connect.explain.findings import findings
from rd_connect.graph import Array
from rd_connect.numbering import ancestors, continued
from rd_connect.records import NODE_VALUES, as_list, node_columns, property_names, summary_record
from rd_connect.result import Decomposition

_SUMMARY = (
    "k",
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


@dataclass(frozen=True, kw_only=True)
class Synced:
    """What `sync` or `write` did."""

    result: Decomposition
    #: For each block of `result`, its number in the database.
    block_numbers: tuple[int, ...]
    #: Nodes whose block was set, changed or removed. After a dry run, how many would be set or changed.
    labels_changed: int
    #: Nodes that went from the selection, or came into it, between the read and the end of the write.
    nodes_deleted: int = 0
    nodes_added: int = 0
    seconds: Mapping[str, float]


@dataclass(frozen=True)
class Target:
    """Where and how to write."""

    name: str = "rd"
    fresh: bool = False
    overwrite: bool = False
    member_links: bool = False
    index: bool = False

    def __post_init__(self) -> None:
        quoted(self.name)

    def keys(self, run: Run | None, two_mode: bool) -> list[str]:
        """The node properties to write, or to clear because an earlier sync wrote them."""
        return property_names(self.name, two_mode or bool(run and run.get("two_mode")))

    def check(self, selection: Selection, nodes: Nodes, run: Run | None, two_mode: bool) -> None:
        if selection.id_property in self.keys(run, two_mode):
            raise OptionError(f"The results would replace the key {selection.id_property!r}. Choose another --name.")
        if not self.overwrite:
            labels.check_ownership(nodes, self.name, self.keys(run, two_mode), self.keys(run, False) if run else ())


class Plan(NamedTuple):
    """A result under the database's numbers, lined up with its nodes."""

    result: Decomposition
    columns: labels.Columns
    #: Stored blocks that no block carries on.
    retiring: list[int]
    #: For each node, whether its block changes.
    moved: Array


def earlier_numbers(nodes: Nodes, name: str, value: str, rows: Array) -> Array:
    """The stored `value` of the nodes `rows`. A row that comes twice is a node on both sides; -1 is no node."""
    found = labels.stored_numbers(nodes, f"{name}_{value}")[rows]
    if (again := _repeated(rows)).any():
        found[again] = labels.stored_numbers(nodes, f"{name}_target_{value}")[rows[again]]
    return np.where(rows >= 0, found, -1)


def _repeated(rows: Array) -> Array:
    first = np.empty(rows.max() + 2, np.int64)
    first[rows[::-1]] = np.arange(len(rows))[::-1]
    return np.asarray((first[rows] != np.arange(len(rows))) & (rows >= 0))


def plan(database: Database, result: Decomposition, nodes: Nodes, rows: Array, target: Target, run: Run | None) -> Plan:
    """`rows` has the place in `nodes` of each of the result's nodes."""
    name, two_mode = target.name, result._reduced.side is not None
    stored = [number for (number,) in database.rows("MATCH (b:RDBlock {name: $name}) RETURN b.block", name=name)]
    ancestor, community = np.full(result.k, -1), np.unique(result._meaning.community, return_inverse=True)[1]
    numbers, shown_community = np.arange(result.k), result._meaning.community
    if run is not None:
        ancestor = ancestors(result.membership, earlier_numbers(nodes, name, "block", rows), result.k)
        if not target.fresh:
            earlier = earlier_numbers(nodes, name, "community", rows)
            numbers = continued(ancestor)
            shown_community = continued(
                ancestors(np.r_[community, -1][result.membership], earlier, community.max() + 1)
            )[community]
    surviving = set(numbers[numbers == ancestor].tolist()) - set((run and run.get("retiring")) or ())
    result = renumbered(result, numbers, shown_community)

    columns: labels.Columns = {key: [None] * len(nodes.ids) for key in target.keys(run, two_mode)}
    again, values = _repeated(rows), node_columns(result).values()
    for keys, chosen in ((list(columns), ~again & (rows >= 0)), (list(columns)[len(NODE_VALUES) :], again)):
        for key, column in zip(keys, values, strict=False):
            placed = np.full(len(nodes.ids), None)
            placed[rows[chosen]] = as_list(column.filter(chosen))
            columns[key] = placed.tolist()
    moved = labels.differing(nodes, columns, [key for key in columns if key.endswith("_block")])
    return Plan(
        result, columns, [number for number in stored if type(number) is int and number not in surviving], moved
    )


def _facts(result: Decomposition, selection: Selection) -> Run:
    summary = summary_record(result)
    return {key: summary[key] for key in _SUMMARY} | {
        "finding": " ".join(findings(result)),
        "curve_k": list(result.curve),
        "curve_bits": list(result.curve.values()),
        "options": json.dumps(result._provenance.options),
        "selection": json.dumps(asdict(selection)),
        "written_by": f"rd-connect {rd_connect.__version__}",
        "retiring": None,
    }


def _departed(claim: Claim, selection: Selection, nodes: Nodes) -> list[str]:
    if selection.query is not None:
        return list(set(labels.labelled_ids(claim)) - set(nodes.ids))
    return labels.labelled_ids(claim, selection) if selection.labels else []


def _create_indexes(claim: Claim, selection: Selection, run: Run | None) -> None:
    labelled = f"MATCH (n) WHERE {labels.is_labelled('n', claim.name)} UNWIND labels(n) AS label RETURN DISTINCT label"
    names = {
        f"rd-connect {claim.name} {label}": label
        for label in selection.labels or [row[0] for row in claim.database.rows(labelled)]
    }
    claim.write(
        lambda transaction: claim.record(transaction, {"indexes": sorted({*names, *(run or {}).get("indexes", ())})})
    )
    for index, label in names.items():
        claim.database.change(
            f"CREATE INDEX {quoted(index)} IF NOT EXISTS FOR (n:{quoted(label)}) ON (n.{quoted(claim.name + '_block')})"
        )


def _drift(claim: Claim, selection: Selection, expected: int, listed: int) -> tuple[int, int]:
    """How many of the labelled nodes are gone, and how many unlabelled ones have come."""
    query = f"{selection.match_nodes} RETURN count(a.{quoted(claim.name + '_role')}), count(a)"
    labelled, selected = claim.database.rows(query)[0]
    added = 0 if selection.query is not None else (selected - labelled) - (listed - expected)
    return max(expected - labelled, 0), max(added, 0)


def carry_out(
    database: Database, planned: Plan, nodes: Nodes, selection: Selection, target: Target, run: Run | None
) -> tuple[int, int, int]:
    """Returns the labels changed, the nodes deleted and the nodes added."""
    result, columns, earlier = planned.result, planned.columns, run or {}
    two_mode = len(columns) > len(NODE_VALUES)
    pending = {
        "two_mode": two_mode,
        "retiring": planned.retiring,
        "member_links": target.member_links or earlier.get("member_links", False),
    }
    claim = Claim(database, target.name, run, pending)
    # An unfinished sync may have gone on writing after our read, so its values cannot be trusted.
    trusted, everything = earlier.get("status") == "complete", list(range(len(nodes.ids)))
    differing = np.flatnonzero(labels.differing(nodes, columns, list(columns))).tolist() if trusted else everything
    labels.write_labels(claim, selection, nodes, columns, differing)
    departed = _departed(claim, selection, nodes) if run else []
    labels.remove_labels(claim, departed, two_mode)
    if earlier.get("member_links"):
        labels.unlink_members(claim, planned.retiring if target.member_links else None)

    def swap(transaction: Transaction) -> None:
        # After a lost commit the retired numbers belong to new blocks already.
        retiring = transaction.run(
            "MATCH (run:RDRun {name: $name}) UNWIND run.retiring AS b RETURN b", name=claim.name
        ).value()
        replace_reduced_graph(transaction, claim.name, result, retiring)
        claim.record(transaction, _facts(result, selection))

    claim.write(swap)
    if target.member_links:
        blocks = [column for key, column in columns.items() if key.endswith("_block")]
        intact = trusted and earlier.get("member_links") and not planned.retiring
        labels.link_members(
            claim, selection, nodes, blocks, np.flatnonzero(planned.moved).tolist() if intact else everything
        )
    if target.index:
        _create_indexes(claim, selection, run)
    deleted, added = _drift(
        claim, selection, len(nodes.ids) - columns[f"{target.name}_block"].count(None), len(nodes.ids)
    )
    changed = int(planned.moved.sum()) + len(departed)
    done = {
        "status": "complete",
        "finished": datetime.now(UTC),
        "labels_changed": changed,
        "nodes_deleted": deleted,
        "nodes_added": added,
    }
    done |= {"member_links": target.member_links, "two_mode": result._reduced.side is not None}
    claim.write(lambda transaction: claim.record(transaction, done))
    return changed, deleted, added
