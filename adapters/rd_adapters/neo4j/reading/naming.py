"""The nodes' names in a result: each label's own key, made distinct where it is not."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from rd_adapters.neo4j.reading.nodes import Combinations, Nodes, label_counts
from rd_adapters.neo4j.reading.schema import Schema
from rd_adapters.neo4j.reading.selection import Selection, is_quotable
from rd_adapters.neo4j.server.database import Database
from rd_connect import InputError
from rd_connect.toolkit import plural
from rd_connect.toolkit.reading import TextNames

#: One of these names all nodes, whatever their labels, if it tells them apart.
_COMMON_KEYS = ("id", "name")
#: Stands for the label of a node that has none.
UNLABELLED = ""


def plain(name: str) -> str:
    """So that productID, product_id and ProductId are one name."""
    return re.sub(r"[\W_]", "", name).lower()


def is_name(value: object) -> bool:
    return type(value) in (str, int)


class Key(NamedTuple):
    """How the nodes with a label are named. A result records these, so that `write` can find its nodes again."""

    label: str
    property: str
    #: Whether the label stands before the value, since another label has the same values.
    prefixed: bool = False

    def name(self, value: object) -> str:
        return f"{self.label}:{value}" if self.prefixed else str(value)


def _with_id(value: object, node: str) -> str:
    return f"{value} ({node})"


@dataclass(frozen=True)
class Vocabulary:
    """The properties that may name the nodes of each label."""

    #: Property keys by their plain names.
    spellings: dict[str, list[str]]
    #: Those with a uniqueness constraint, by label.
    constrained: dict[str, list[str]]

    def spelt(self, names: Iterable[str]) -> list[str]:
        return [key for name in names for key in self.spellings.get(plain(name), ())]

    def own_keys(self, label: str) -> list[str]:
        return [*self.constrained.get(label, ()), *self.spelt([f"{label} id"])]

    def keys(self, label: str) -> list[str]:
        return [*self.own_keys(label), *self.spelt(["id", "name", "title"])]


def vocabulary_of(database: Database, schema: Schema) -> Vocabulary:
    vocabulary = Vocabulary({}, {})
    for key in sorted(filter(is_quotable, schema.keys)):
        vocabulary.spellings.setdefault(plain(key), []).append(key)
    for label, key in sorted(database.unique_keys()):
        if is_quotable(key):
            vocabulary.constrained.setdefault(label, []).append(key)
    return vocabulary


def rows_by_label(combinations: Combinations, vocabulary: Vocabulary, selection: Selection) -> dict[str, list[int]]:
    """Each node under one of its selected labels: one with a key of its own if there is any, else the commonest."""
    counts = label_counts(combinations)
    order = sorted(
        counts, key=lambda label: (label not in selection.labels, not vocabulary.own_keys(label), -counts[label], label)
    )
    rank = {label: place for place, label in enumerate([*order, UNLABELLED])}
    rows: dict[str, list[int]] = {label: [] for label in rank}
    for labels, own in combinations.items():
        rows[min(labels, key=rank.__getitem__, default=UNLABELLED)] += own
    return {label: own for label, own in rows.items() if own}


def _key_fault(values: list[Any]) -> str | None:
    if missing := values.count(None):
        return f"is missing on {plural(missing, 'selected node')}"
    if not set(map(type, values)) <= {str, int}:
        return "is not text or a whole number on every node"
    name, count = Counter(map(str, values)).most_common(1)[0]
    return f"is {name!r} on {count:,} nodes" if count > 1 else None


def demanded_names(nodes: Nodes, selection: Selection) -> Sequence[Hashable]:
    """By the caller's own key, which must tell all nodes apart, or without one by element id."""
    key = selection.id_property
    if key is None:
        return TextNames(pa.array(nodes.ids, pa.large_string()))
    if fault := _key_fault(nodes.columns[key]):
        raise InputError(
            f"The property {key!r} {fault}. Give --id-property a key that is unique in the selection, or leave it out."
        )
    return nodes.columns[key]


def _best_key(nodes: Nodes, rows: list[int], candidates: list[str]) -> str | None:
    """The first that tells these nodes apart, or else the one that comes nearest."""
    best, most = None, 0
    for key in candidates:
        if column := nodes.columns.get(key):
            distinct = len({str(column[row]) for row in rows if is_name(column[row])})
            if distinct == len(rows):
                return key
            if distinct > most:
                best, most = key, distinct
    return best


def _keys_by_label(nodes: Nodes, rows: dict[str, list[int]], vocabulary: Vocabulary) -> list[Key]:
    chosen = {label: key for label in rows if (key := _best_key(nodes, rows[label], vocabulary.keys(label)))}
    values = {
        label: {str(nodes.columns[key][row]) for row in rows[label] if is_name(nodes.columns[key][row])}
        for label, key in chosen.items()
    }
    uses = Counter(value for own in values.values() for value in own)
    return [Key(label, key, any(uses[value] > 1 for value in values[label])) for label, key in chosen.items()]


def own_names(nodes: Nodes, rows: dict[str, list[int]], vocabulary: Vocabulary) -> tuple[Sequence[Hashable], list[Key]]:
    """Distinct names for all nodes, and the keys that they come from."""
    for common in _COMMON_KEYS:
        if common in nodes.columns and not _key_fault(nodes.columns[common]):
            return nodes.columns[common], [Key(label, common) for label in rows]
    keys = _keys_by_label(nodes, rows, vocabulary)
    if not keys:
        return demanded_names(nodes, Selection()), []
    if len(rows) == 1 and not _key_fault(nodes.columns[keys[0].property]):
        return nodes.columns[keys[0].property], keys
    names = list(nodes.ids)
    for key in keys:
        column = nodes.columns[key.property]
        for row in rows[key.label]:
            if is_name(column[row]):
                names[row] = key.name(column[row])
    uses = Counter(names)
    return [
        name if uses[name] == 1 else _with_id(name, node) for name, node in zip(names, nodes.ids, strict=True)
    ], keys


def names_among(wanted: set[str], nodes: Nodes, keys: Sequence[Key]) -> list[str | None]:
    """For each node the `wanted` name that `own_names` may have given it under these keys, or None."""
    found = [node if node in wanted else None for node in nodes.ids]
    for labels, rows in nodes.by_labels().items():
        key = next((key for key in keys if key.label in (labels or {UNLABELLED})), None)
        if key is None:
            continue
        column = nodes.columns[key.property]
        for row in rows:
            if found[row] is None and is_name(column[row]):
                name = key.name(column[row])
                found[row] = next((own for own in (_with_id(name, nodes.ids[row]), name) if own in wanted), None)
    return found
