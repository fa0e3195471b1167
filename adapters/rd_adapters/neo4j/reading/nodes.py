"""The selected nodes: their element ids, and the properties that a job needs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.batches import pages
from rd_adapters.neo4j.server.database import Database
from rd_connect import InputError

#: Stands for a node's labels wherever a property may be named, as in neo4j-admin's files.
LABELS = ":LABEL"
BOTH_ENDS = "A relationship counts only if both of its ends have a selected label, so add --label for the other end."

#: The rows of the nodes with each combination of labels.
Combinations = dict[frozenset[str], list[int]]


@dataclass
class Nodes:
    keys: Sequence[str]
    ids: list[str] = field(default_factory=list)
    #: A list of values for each of `keys`, aligned with `ids`.
    columns: dict[str, list[Any]] = field(default_factory=dict)
    #: What the fetch has to say in the summary.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.columns = {key: [] for key in self.keys}
        # Nodes with the same labels share one list.
        self._label_lists: dict[tuple[str, ...], list[str]] = {}

    @property
    def row(self) -> str:
        """An expression on the node `a`: its element id and a list of values, as `extend` takes them."""
        values = ("labels(a)" if key == LABELS else f"a.{quoted(key)}" for key in self.columns)
        return f"[elementId(a), [{', '.join(values)}]]"

    def extend(self, ids: Sequence[str], values: Sequence[Sequence[Any]]) -> None:
        self.ids += ids
        for (key, column), more in zip(self.columns.items(), zip(*values, strict=True), strict=False):
            column += (self._label_lists.setdefault(tuple(own), own) for own in more) if key == LABELS else more

    def by_labels(self) -> Combinations:
        listed: dict[tuple[str, ...], list[int]] = {}
        for row, labels in enumerate(self.columns[LABELS]):
            listed.setdefault(tuple(labels), []).append(row)
        rows: Combinations = {}
        for labels, own in listed.items():
            rows.setdefault(frozenset(labels), []).extend(own)
        return rows

    def keep(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.columns = {key: [column[row] for row in rows] for key, column in self.columns.items()}


def label_counts(combinations: Combinations) -> Counter[str]:
    counts = Counter[str]()
    for labels, rows in combinations.items():
        counts.update(dict.fromkeys(labels, len(rows)))
    return counts


def scan_nodes(database: Database, selection: Selection, keys: Sequence[str]) -> Nodes:
    nodes = Nodes(keys)
    for page in pages(database, selection.match_nodes, nodes.row):
        nodes.extend(*zip(*page, strict=True))
    return nodes


def empty_selection(what: str, selection: Selection) -> InputError:
    usual = "Check --database, --label, --type and --query, or load a graph first."
    remedy = BOTH_ENDS if selection.labels and what != "nodes" else usual
    return InputError(f"The selection is empty: it has no {what}. {remedy}")
