"""GraphML and GEXF.

NetworkX's readers merge some parallel edges, double mutual ones, turn undirected ones round and
pass over default values, so this is our own.
"""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from typing import Any, NamedTuple
from xml.parsers import expat

from rd_adapters.files import limits
from rd_adapters.files.content.encoding import whole_text
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.formats.listed import Edge, NodeValues, Way, as_number, declared_sides, edge_list
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, plural

_TITLES = {"graphml": "GraphML", "gexf": "GEXF"}
_YED_LABELS = ("y:NodeLabel", "y:EdgeLabel")
_WAYS: dict[str, Way] = {
    **dict.fromkeys(("directed", "true", "1"), "directed"),
    **dict.fromkeys(("undirected", "false", "0", "mixed"), "undirected"),
    "mutual": "mutual",
}

_CONVERSIONS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("byte", "short", "int", "integer", "long", "biginteger"), as_number),  # Some hold 1.0.
    **dict.fromkeys(("float", "double", "bigdecimal"), lambda text: float(as_number(text))),
    "undeclared": as_number,
    "boolean": lambda text: {"true": True, "1": True, "false": False, "0": False}[text.strip().lower()],
}


class _Key(NamedTuple):
    """A declared attribute of nodes, of edges or of both."""

    name: str
    type: str
    owners: tuple[str, ...]


_WEIGHT = _Key("weight", "double", ("edge",))


class _Document:
    """Collects the one graph of a document as its elements go by."""

    def __init__(self, name: str, kind: str, used: Collection[object]) -> None:
        """Only the attributes that are `used` must have values of the declared type."""
        self.nodes: dict[str, dict[str, object]] = {}
        self.edges: list[tuple[str, str, Way, dict[str, object], int]] = []
        #: Gephi leaves out a weight of 1.
        self.defaults: dict[str, dict[str, object]] = {"node": {}, "edge": {"weight": 1} if kind == "gexf" else {}}
        self._name = name
        self._used = used
        #: The graphs at the top, of which the first is read, and the nodes that hold a graph.
        self.graphs, self.groups = 0, 0
        #: What stands before the format's own tags, such as "g:".
        self._prefix = ""
        self._keys: dict[tuple[str, str], _Key] = {("edge", "weight"): _WEIGHT}
        #: The open elements, each with its XML attributes and with what it stands for.
        self._open: list[tuple[str, dict[str, str], Any]] = [("top", {}, None)]
        #: The pieces of text in each of those.
        self._texts: list[list[str]] = [[]]
        self._begin = {
            "graph": self._graph,
            "node": self._node,
            "edge": self._edge,
            "key": self._key,
            "attribute": self._key,
        }
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler, self.parser.EntityDeclHandler = self._characters, self._entity

    def _fault(self, fault: str, remedy: str = "Correct it") -> InputError:
        return InputError(f"Line {self.parser.CurrentLineNumber} of {self._name} {fault}. {remedy}.")

    def _entity(self, *_: object) -> None:
        raise self._fault("declares an XML entity, which is not allowed", "Write its text out")

    def _characters(self, text: str) -> None:
        self._texts[-1].append(text)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if len(self._open) > limits.DEPTH:
            raise self._fault(f"is nested more than {limits.DEPTH} deep", "Export the graph again")
        if tag.endswith((":graphml", ":gexf")):
            self._prefix = tag[: tag.index(":") + 1]
        tag = tag.removeprefix(self._prefix)
        if tag == "graph" and not self._inside("graph") and not self._inside("data"):
            self.graphs += 1
        if self.graphs > 1 or (tag not in _YED_LABELS and self._inside("data")):
            tag = ""  # Neither a further graph nor a value's own markup is part of this graph.
        if tag == "hyperedge":
            raise self._fault("starts a hyperedge", "Export a graph whose edges have two ends")
        self._texts.append([])
        self._open.append((tag, given, self._begin[tag](given) if tag in self._begin else None))

    def _inside(self, tag: str) -> Any:
        """The nearest open element with this tag, or None."""
        return next((held for held in reversed(self._open) if held[0] == tag), None)

    def _end(self, *_: object) -> None:
        (tag, given), text = self._open.pop()[:2], "".join(self._texts.pop())
        if tag == "default" and isinstance(key := self._open[-1][2], _Key):
            for owner in key.owners:
                self.defaults[owner][key.name] = self._converted(text, key)
        if tag not in ("data", "attvalue", *_YED_LABELS):
            return
        owner, values = next(
            (held[0], held[2]) for held in self._open[::-1] if held[0] in (*self.defaults, "graph", "top")
        )
        if owner not in self.defaults:
            return
        if tag in _YED_LABELS and text.strip():
            values.setdefault("label", text.strip())
        elif (text := given.get("value", text)).strip():
            identifier = given.get("key", given.get("for", given.get("id", "")))
            key = self._keys.get((owner, identifier), _Key(identifier, "undeclared", (owner,)))
            value = self._converted(text, key)
            # A value that changes over time is none that an edge or a node has.
            changing = given.keys() & {"start", "end", "timestamp"} and values.get(key.name, value) != value
            values[key.name] = "several values" if changing else value

    def _converted(self, text: str, key: _Key) -> object:
        try:
            return _CONVERSIONS.get(key.type, str)(text) if text.strip() else None
        except (ValueError, KeyError, OverflowError):
            if key.name not in self._used or key.type == "undeclared":
                return text
            raise self._fault(f"gives {key.name!r} the value {text[:50]!r}, which is no {key.type}") from None

    def _direction(self, word: str) -> Way:
        if word.lower() not in _WAYS:
            raise self._fault(f"gives the unknown direction {word[:50]!r}")
        return _WAYS[word.lower()]

    def _graph(self, given: dict[str, str]) -> Way:
        """A graph inside a node, as yEd keeps a group, adds its nodes and edges to the one around it."""
        outer = self._inside("graph")
        if outer:
            self.groups += 1
        usual = outer[2] if outer else "undirected"
        return self._direction(given.get("edgedefault") or given.get("defaultedgetype") or usual)

    def _key(self, given: dict[str, str]) -> _Key:
        meant, identifier = given.get("for", self._open[-1][1].get("class", "all")), given.get("id", "")
        key = _Key(
            given.get("attr.name", given.get("title", identifier)),
            given.get("attr.type", given.get("type", "string")).lower(),
            tuple(owner for owner in self.defaults if meant in (owner, "all")),
        )
        for owner in self.defaults:  # Some writers use a key for the other kind too.
            if owner in key.owners or (owner, identifier) not in self._keys:
                self._keys[owner, identifier] = key
        return key

    def _node(self, given: dict[str, str]) -> dict[str, object]:
        if not given.get("id"):
            raise self._fault("has a node without an id")
        return self.nodes.setdefault(given["id"], {"label": given["label"]} if "label" in given else {})

    def _edge(self, given: dict[str, str]) -> dict[str, object]:
        graph = self._inside("graph")
        if not (given.get("source") and given.get("target") and graph):
            raise self._fault("has an edge without a source, a target or a graph")
        values: dict[str, object] = {name: given[name] for name in ("label", "kind") if name in given}
        if "weight" in given:
            values["weight"] = self._converted(given["weight"], _WEIGHT)
        way = self._direction(given.get("directed") or given.get("type") or graph[2])
        self.edges.append((given["source"], given["target"], way, values, self.parser.CurrentLineNumber))
        return values


def _names(ids: list[str], attributes: NodeValues) -> tuple[list[Hashable], str]:
    """Ids, unless they are only a numbering and every node has a name of its own."""
    names: list[Hashable] = [str(name) for name in attributes.get("name", ()) if name is not None]
    if ids == [f"n{number}" for number in range(len(ids))] and len(set(names)) == len(ids):
        return names, "name"
    return list(ids), "id"


def read_xml_graph(content: Content, kind: str, reading: Reading) -> EdgeList:
    weight = "weight" if reading.weight is True else reading.weight
    document = _Document(content.name, kind, used=[weight])
    try:
        document.parser.Parse(whole_text(content).lstrip("\ufeff \t\r\n"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{content.name} is not valid {_TITLES[kind]} ({error}). Correct it, or export it again."
        ) from None
    nodes, defaults = document.nodes, document.defaults["node"]
    ids = list(dict.fromkeys([*nodes, *(end for edge in document.edges for end in edge[:2])]))
    attributes = NodeValues([nodes.get(node, {}) for node in ids], defaults)
    (names, named_by), place = _names(ids, attributes), {node: index for index, node in enumerate(ids)}
    listed = [Edge(place[edge[0]], place[edge[1]], *edge[2:]) for edge in document.edges]
    edges = edge_list(names, listed, document.defaults["edge"], reading, content.name)
    notes = [f"Read {content.name} as {_TITLES[kind]}, with nodes named by their {named_by}."]
    if document.graphs > 1:
        notes.append(f"It holds {document.graphs} graphs, and only the first was read.")
    if document.groups:
        notes.append(f"It has {plural(document.groups, 'group')}. A group is read as a node, beside its members.")
    return replace(edges, side=declared_sides(attributes, reading), attributes=attributes, notes=(*notes, *edges.notes))
