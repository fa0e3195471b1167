"""The selected nodes: their element ids, their keys, and the properties that a job needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rd_adapters.neo4j.database import Database, Transaction
from rd_adapters.neo4j.selection import OWN_LABELS, OWN_TYPES, Selection, quoted
from rd_connect.errors import InputError

#: Stands for a node's labels wherever a property may be named, as in neo4j-admin's files.
LABELS = ":LABEL"
BOTH_ENDS = "A relationship counts only if both of its ends have a selected label, so add --label for the other end."


@dataclass
class Nodes:
    keys: Sequence[str]
    ids: list[str] = field(default_factory=list)
    #: A list of values for each of `keys`, aligned with `ids`.
    columns: dict[str, list[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.columns = {key: [] for key in self.keys}
        # Nodes with the same labels share one list.
        self._label_lists: dict[tuple[str, ...], list[str]] = {}

    @property
    def returned(self) -> str:
        """Two expressions on the node `a`, whose values `extend` takes."""
        values = ("labels(a)" if key == LABELS else f"a.{quoted(key)}" for key in self.columns)
        return f"elementId(a), [{', '.join(values)}]"

    def extend(self, ids: Sequence[str], values: Sequence[Sequence[Any]]) -> None:
        self.ids += ids
        for (key, column), more in zip(self.columns.items(), zip(*values, strict=True), strict=False):
            column += (self._label_lists.setdefault(tuple(own), own) for own in more) if key == LABELS else more

    def drop_repeats(self) -> None:
        """A scan is no snapshot, and can meet a node twice."""
        if len(set(self.ids)) < len(self.ids):
            self.keep(list({node: row for row, node in enumerate(self.ids)}.values()))

    def keep(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.columns = {key: [column[row] for row in rows] for key, column in self.columns.items()}


def scan_nodes(transaction: Transaction, selection: Selection, keys: Sequence[str]) -> Nodes:
    nodes = Nodes(keys)
    result = transaction.run(f"{selection.match_nodes} RETURN {nodes.returned}")
    while records := result.fetch(10_000):
        nodes.extend(*zip(*records, strict=True))
    nodes.drop_repeats()
    return nodes


def _users_names(database: Database, procedure: str, own: Sequence[str]) -> list[str]:
    return [name for (name,) in database.rows(f"CALL {procedure}()") if name not in own]


def has_several_labels(database: Database) -> bool:
    return len(_users_names(database, "db.labels", OWN_LABELS)) > 1


def check_names_exist(database: Database, selection: Selection) -> None:
    for wanted, kind, procedure, own in (
        (selection.labels, "label", "db.labels", OWN_LABELS),
        (selection.types, "relationship type", "db.relationshipTypes", OWN_TYPES),
    ):
        known = _users_names(database, procedure, own) if wanted else []
        for name in wanted:
            if name not in known:
                likely = sorted(known, key=lambda other: (other.lower() != name.lower(), other))[:12]
                others = ", ".join(map(repr, likely)) + ", ..." * (len(known) > 12) or "none"
                raise InputError(f"The database has no {kind} {name!r}. Choose from those that it has: {others}.")


def empty_selection(what: str, selection: Selection) -> InputError:
    usual = "Check --database, --label, --type and --query, or load a graph first."
    remedy = BOTH_ENDS if selection.labels and what != "nodes" else usual
    return InputError(f"The selection is empty: it has no {what}. {remedy}")
