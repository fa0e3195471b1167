"""Which nodes and relationships make the graph, as pieces of Cypher."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from rd_connect import OptionError
from rd_connect.toolkit import declared

OWN_LABELS = ("RDBlock", "RDGroup", "RDRun", "RDHiddenBlock", "RDHiddenGroup", "RDSurprises", "RDList", "RDChange")
#: Those of our types that reach the users' nodes.
ATTACHED_TYPES = ("RD_IN", "RD_LIKELY")
OWN_TYPES = (*ATTACHED_TYPES, "RD_LINK", "RD_GROUP_LINK", "RD_PARENT", "RD_SELF")


def is_quotable(name: str) -> bool:
    # The server decodes \u0060 to a backtick before it parses, so no quoting would be safe.
    return bool(name) and not re.search(r"\\[uU]|[\0\ud800-\udfff]", name)


def quoted(name: str) -> str:
    """A label, type or property key that stays a name, whatever it holds."""
    if not is_quotable(name):
        raise OptionError(f"{name!r} cannot be a name in Cypher. Give one that is not empty and holds no \\u.")
    return "`" + name.replace("`", "``") + "`"


def any_of(names: Iterable[str]) -> str:
    """The part of a pattern that asks for one of these labels or types. Without any, it asks for nothing."""
    listed = "|".join(map(quoted, names))
    return f":{listed}" if listed else ""


def as_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(dict.fromkeys(given or ()))


def not_ours(node: str) -> str:
    return f"NOT {node}{any_of(OWN_LABELS)}"


@dataclass(frozen=True)
class Selection:
    labels: tuple[str, ...] = declared(
        (),
        "names",
        "Nodes with any of these labels, at both ends. By default all.",
        metavar="LABEL",
        flag="--label",
        key="nodeLabels",
    )
    types: tuple[str, ...] = declared(
        (),
        "names",
        "Relationships of any of these types. By default all.",
        metavar="TYPE",
        flag="--type",
        key="relationshipTypes",
    )
    query: str | None = declared(
        None, "text", "Instead: a query that returns the nodes source and target.", metavar="CYPHER"
    )
    id_property: str | None = declared(None, "text", "A unique key, so that no other node can get a node's label.")
    layer_by_type: bool = declared(False, "switch", "Treat each relationship type as a layer.")
    exclude_labels: tuple[str, ...] = declared(
        (), "names", "Leave out the nodes with this label.", metavar="LABEL", flag="--exclude-label", key="excludeLabel"
    )
    exclude_types: tuple[str, ...] = declared(
        (),
        "names",
        "Leave out the relationships of this type.",
        metavar="TYPE",
        flag="--exclude-type",
        key="excludeType",
    )
    parameters: Mapping[str, Any] = declared(dict, "pairs", "A parameter of the query.", flag="--parameter")
    captions: tuple[str, ...] = declared(
        (),
        "names",
        "Show the nodes that have this property by it.",
        metavar="PROPERTY",
        flag="--caption",
        key="caption",
    )
    mix_labels: bool = declared(False, "switch", "Let a block hold nodes of several labels.")
    #: Stands for the list of nodes that a procedure was given. The nodes themselves go with its fetch.
    subgraph: str | None = None
    #: The labels of Bloom's and NeoDash's own nodes, which `checked_selection` finds in the database.
    tool_labels: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        keys = (*self.captions, *as_names(self.id_property))
        for name in (*self.labels, *self.types, *self.exclude_labels, *self.exclude_types, *keys):
            quoted(name)
        for name in {*self.labels} & {*OWN_LABELS} | {*self.types} & {*OWN_TYPES}:
            raise OptionError(f"{name} is what rd-connect writes, and is never read as input. Select your own data.")
        for name in {*self.labels} & {*self.exclude_labels} | {*self.types} & {*self.exclude_types}:
            raise OptionError(f"{name} is both selected and excluded. Leave out one of the two.")
        if self.query is not None and (self.labels or self.types or self.exclude_types):
            raise OptionError(
                "A query does its own selecting. Leave out --label, --type and --exclude-type, or --query."
            )
        if self.query is not None and self.subgraph is not None:
            raise OptionError("A query does its own selecting. Leave out either subgraph or query.")
        if self.parameters and self.query is None:
            raise OptionError("Parameters belong to a query. Add --query, or leave out --parameter.")

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Selection":
        """From those of the values that are its fields. Lists of names may have repeats."""
        given = {own.name: values[own.name] for own in fields(cls) if own.name in values}
        given.update({name: as_names(value) for name, value in given.items() if isinstance(value, list | tuple)})
        return cls(**given)

    @property
    def by_pattern(self) -> bool:
        """Whether labels and types alone say what is selected."""
        return self.query is None and self.subgraph is None

    @property
    def unread_labels(self) -> tuple[str, ...]:
        """A node with any of these is left out, whatever other labels it has."""
        return (*OWN_LABELS, *self.exclude_labels, *self.tool_labels)

    @property
    def unread_types(self) -> tuple[str, ...]:
        return as_names((*OWN_TYPES, *self.exclude_types))

    @property
    def label_pattern(self) -> str:
        return any_of(self.labels)

    @property
    def type_pattern(self) -> str:
        return any_of(self.types) or f":!({any_of(self.unread_types)[1:]})"

    def holds(self, node: str) -> str:
        """The condition that a node is selected, as far as that can be told by labels."""
        unread = f"NOT {node}{any_of(self.unread_labels)}"
        return f"{unread} AND ({node}{self.label_pattern})" if self.labels else unread

    def found_again(self, node: str, element_id: str) -> str:
        """Clauses that find a node, unless its element id has gone to another one since the read.

        With an `id_property`, its value must stand beside the id, under the same name and `_key`.
        """
        key = "" if self.id_property is None else f" AND {node}.{quoted(self.id_property)} = {element_id}_key"
        return f"MATCH ({node}) WHERE elementId({node}) = {element_id} WITH * WHERE {self.holds(node)}{key}"

    @property
    def match_nodes(self) -> str:
        return f"MATCH (a{self.label_pattern}) WHERE NOT a{any_of(self.unread_labels)}"

    @property
    def links_from_a(self) -> str:
        """Those that end at an excluded node are dropped by the client, which is cheaper."""
        return f"(a)-[r{self.type_pattern}]->(b{self.label_pattern})"
