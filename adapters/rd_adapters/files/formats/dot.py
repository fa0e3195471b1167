"""Graphviz's DOT. pydot takes two seconds for a thousand edges, and pygraphviz brings all of Graphviz."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from rd_adapters.files import limits
from rd_adapters.files.content.encoding import document_text
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.formats.listed import Edge, NodeValues, declared_sides, edge_list, number_or_text
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading

_LETTER = r"A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    r"(?s)(?:[ \t\n\f\v]++|(?://|#)[^\n]*+|/\*.*?\*/)*+"
    rf"(?:(?P<word>[{_LETTER}][{_LETTER}0-9]*+|-?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+(?![\w.]))"
    r'|(?P<quoted>"(?:[^"\\]++|\\.)*+")|(?P<mark>->|--|.|\Z))'
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_Values = dict[str, object]


class _Token(NamedTuple):
    #: "name", a keyword, a mark, or nothing at the end of the text.
    kind: str
    text: str
    line: int


def _html_end(text: str, position: int) -> int | None:
    """Where the angle bracket before `position` is closed."""
    depth = 1
    for bracket in _ANGLE.finditer(text, position):
        if not (depth := depth + (1 if bracket[0] == "<" else -1)):
            return bracket.end()
    return None


def _tokens(text: str) -> Iterator[_Token]:
    position, counted, line = 0, 0, 1
    while found := _TOKEN.match(text, position):
        (start, position), piece = found.span(found.lastindex or 0), found[found.lastindex or 0]
        line, counted = line + text.count("\n", counted, start), start
        if found["word"]:
            yield _Token(piece.lower() if piece.lower() in _KEYWORDS else "name", piece, line)
        elif found["quoted"]:
            yield _Token("name", piece[1:-1].replace("\\\n", "").replace('\\"', '"'), line)
        elif piece == "<" and (end := _html_end(text, position)):
            yield _Token("name", text[position : end - 1], line)
            position = end
        else:
            yield _Token(piece, piece, line)


class _Graph:
    """Parses the first graph of a text, with a method for each rule of the grammar."""

    def __init__(self, content: Content) -> None:
        self.places: dict[str, int] = {}
        self.nodes: list[_Values] = []
        self.edges: list[Edge] = []
        self._name, self._room = content.name, limits.implied_limit(content.size)
        self._subgraphs: dict[str, dict[int, None]] = {}
        #: The values of each linked pair, in a strict graph, which has no parallel edges.
        self._pairs: dict[tuple[int, int], _Values] = {}
        self._tokens = _tokens(re.sub(r"\r\n?", "\n", document_text(content, "DOT")))
        self._next = next(self._tokens)
        self._strict, self._directed = self._took("strict"), self._next.kind == "digraph"
        self._take("digraph" if self._directed else "graph")
        self._took("name")
        self._block({"node": {}, "edge": {}}, 0)
        self.has_more = self._next.kind in ("strict", "graph", "digraph")
        if not self.has_more:
            self._took(";")
            self._take("")

    def _fault(self, fault: str, remedy: str) -> InputError:
        return InputError(f"Line {self._next.line} of {self._name} {fault}. {remedy}.")

    def _take(self, kind: str) -> str:
        token = self._next
        if token.kind != kind:
            found = f"{token.text[:50]!r} is out of place" if token.kind else "the text ends too soon"
            raise self._fault(f"is not valid DOT: {found}", "Correct it, and quote names that are no plain words")
        self._next = next(self._tokens)
        return token.text

    def _took(self, *kinds: str) -> bool:
        if found := self._next.kind in kinds:
            self._next = next(self._tokens)
        return found

    def _spend(self, count: int) -> None:
        """A few bytes can link all nodes of two subgraphs, and copy defaults onto each."""
        self._room -= count
        if self._room < 0:
            raise self._fault("implies far more edges and values than the file has bytes", "Export the edges as CSV")

    def _id(self) -> str:
        pieces = [self._take("name")]
        while self._took("+"):
            pieces.append(self._take("name"))
        return "".join(pieces)

    def _attributes(self) -> _Values:
        values: _Values = {}
        while self._took("["):
            while not self._took("]"):
                key = self._id()
                values[key] = (self._id() or None) if self._took("=") else "true"
                self._took(",", ";")
        return values

    def _block(self, outer: dict[str, _Values], depth: int) -> dict[int, None]:
        """The nodes that are named between a pair of braces. Defaults hold until the closing one."""
        if depth > limits.DEPTH:
            raise self._fault(f"is nested more than {limits.DEPTH} deep", "Export the graph again")
        self._spend(sum(map(len, outer.values())))
        defaults, members = {owner: dict(values) for owner, values in outer.items()}, dict[int, None]()
        self._take("{")
        while not self._took("}"):
            if (owner := self._next.kind) in ("graph", "node", "edge"):
                self._take(owner)
                defaults.get(owner, {}).update(self._attributes())
            elif owner != ";":
                members |= self._statement(defaults, depth)
            self._took(";")
        return members

    def _statement(self, defaults: dict[str, _Values], depth: int) -> dict[int, None]:
        line, is_node = self._next.line, self._next.kind == "name"
        ends = [self._end(defaults, depth)]
        while self._took("->" if self._directed else "--"):
            ends.append(self._end(defaults, depth))
        values = self._attributes()
        for node in ends[0] if is_node and len(ends) == 1 else ():
            self._spend(len(values))
            self.nodes[node] |= values
        for sources, targets in pairwise(ends):
            self._spend(len(sources) * len(targets) * (1 + len(values) + len(defaults["edge"])))
            for source, target in product(sources, targets):
                self._link(source, target, defaults["edge"], values, line)
        return {node: None for end in ends for node in end}

    def _end(self, defaults: dict[str, _Values], depth: int) -> list[int]:
        """The nodes of a subgraph or of a list of names. A setting such as `rankdir=LR` has none."""
        if self._took("subgraph") or self._next.kind == "{":
            members = self._subgraphs.setdefault(self._id(), {}) if self._next.kind == "name" else {}
            if self._next.kind == "{":
                members |= self._block(defaults, depth + 1)
            self._spend(len(members))
            return list(members)
        nodes: list[int] = []
        while not nodes or self._took(","):
            name = self._id()
            if self._took("="):
                self._id()
                self._took(",")
                break
            while self._took(":"):  # A port only says where the line is drawn.
                self._id()
            if name not in self.places:
                self._spend(len(defaults["node"]))
                self.places[name] = len(self.nodes)
                self.nodes.append(dict(defaults["node"]))
            nodes.append(self.places[name])
        return nodes

    def _link(self, source: int, target: int, defaults: _Values, own: _Values, line: int) -> None:
        values = defaults | own
        pair = (source, target) if self._directed or source < target else (target, source)
        if self._strict and self._pairs.setdefault(pair, values) is not values:
            self._pairs[pair] |= own
        else:
            self.edges.append(Edge(source, target, "directed" if self._directed else "undirected", values, line))


def _is_drawn_otherwise(edge: Edge) -> bool:
    usual = "forward" if edge.way == "directed" else "none"
    return (edge.values.get("dir") or usual) != usual or "invis" in str(edge.values.get("style"))


def read_dot(content: Content, reading: Reading) -> EdgeList:
    graph = _Graph(content)
    edges = edge_list(list(graph.places), graph.edges, {}, reading, content.name, from_text=number_or_text)
    attributes = NodeValues(graph.nodes)
    notes = [f"Read {content.name} as DOT, with nodes named by their id."]
    if graph.has_more:
        notes.append("It holds several graphs, and only the first was read.")
    if drawn := sum(map(_is_drawn_otherwise, graph.edges)):
        notes.append(f"Edges count as written, though dir or style=invis changes the drawing of {drawn:,}.")
    return replace(edges, side=declared_sides(attributes, reading), attributes=attributes, notes=(*notes, *edges.notes))
