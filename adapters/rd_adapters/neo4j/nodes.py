"""The selected nodes: their element ids, their keys, and the properties that a job needs."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from rd_adapters.neo4j.database import Database, Transaction
from rd_adapters.neo4j.selection import OWN_LABELS, OWN_TYPES, Selection, quoted
from rd_connect.errors import InputError, plural
from rd_connect.names import TextNames

#: Without --id-property, a sync shows nodes by the first of these that tells them apart.
READABLE_KEYS = ("id", "name")


@dataclass
class Nodes:
    keys: Sequence[str]
    ids: list[str] = field(default_factory=list)
    #: A list of values for each of `keys`, aligned with `ids`.
    columns: dict[str, list[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.columns = {key: [] for key in self.keys}

    @property
    def returned(self) -> str:
        """Two expressions on the node `a`, whose values `extend` takes."""
        return f"elementId(a), [{', '.join(f'a.{quoted(key)}' for key in self.columns)}]"

    def extend(self, ids: Sequence[str], values: Sequence[Sequence[Any]]) -> None:
        self.ids += ids
        for column, more in zip(self.columns.values(), zip(*values, strict=True), strict=False):
            column += more

    def drop_repeats(self) -> None:
        """A scan is no snapshot, and can meet a node twice."""
        if len(set(self.ids)) < len(self.ids):
            self.keep(list({node: row for row, node in enumerate(self.ids)}.values()))

    def keep(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.columns = {key: [column[row] for row in rows] for key, column in self.columns.items()}

    def names(self, id_property: str | None, readable: bool) -> tuple[Sequence[Hashable], str]:
        """What to call the nodes, and what those names are."""
        if id_property is not None:
            if fault := _key_fault(self.columns[id_property]):
                raise InputError(
                    f"The property {id_property!r} {fault}. Give --id-property a key that is unique in the selection."
                )
            return self.columns[id_property], f"property {id_property!r}"
        for key in READABLE_KEYS if readable else ():
            if self.columns[key][0] is not None and not _key_fault(self.columns[key]):
                return self.columns[key], f"property {key!r}"
        return TextNames(pa.array(self.ids, pa.large_string())), "element id"


def _key_fault(values: list[Any]) -> str | None:
    if missing := values.count(None):
        return f"is missing on {plural(missing, 'selected node')}"
    if not set(map(type, values)) <= {str, int}:
        return "is not text or a whole number on every node"
    name, count = Counter(map(str, values)).most_common(1)[0]
    return f"is {name!r} on {count:,} nodes" if count > 1 else None


def scan_nodes(transaction: Transaction, selection: Selection, keys: Sequence[str]) -> Nodes:
    nodes = Nodes(keys)
    result = transaction.run(f"{selection.match_nodes} RETURN {nodes.returned}")
    while records := result.fetch(10_000):
        nodes.extend(*zip(*records, strict=True))
    nodes.drop_repeats()
    return nodes


def check_names_exist(database: Database, selection: Selection) -> None:
    for wanted, kind, procedure, own in (
        (selection.labels, "label", "db.labels", OWN_LABELS),
        (selection.types, "relationship type", "db.relationshipTypes", OWN_TYPES),
    ):
        known = [name for (name,) in database.rows(f"CALL {procedure}()") if name not in own] if wanted else []
        for name in wanted:
            if name not in known:
                likely = sorted(known, key=lambda other: (other.lower() != name.lower(), other))[:12]
                others = ", ".join(map(repr, likely)) + ", ..." * (len(known) > 12) or "none"
                raise InputError(f"The database has no {kind} {name!r}. Choose from those that it has: {others}.")


def empty_selection(what: str) -> InputError:
    return InputError(
        f"The selection is empty: it has no {what}. Check --database, --label, --type and --query, "
        "or load a graph first."
    )
