"""Pajek networks and projects. NetworkX's reader merges vertices that share a label and skips lists."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from rd_adapters.files.content.encoding import whole_text
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.formats.listed import Edge, Way, edge_list
from rd_adapters.files.formats.market import check_declared, numbered
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, plural

_WORD = re.compile(r'"([^"]*)"|(\*\w+(?=:)|[^\s\x1a]+)')
_COMMENTS = ("%", "#", "/*", "//")
_LINKS = ("edges", "arcs", "links", "edgeslist", "arcslist", "matrix")
#: What a project holds beside networks. The first two have a value for each vertex.
_VALUES = ("partition", "vector")
_OBJECTS = (*_VALUES, "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    keyword: str
    arguments: list[str]
    line: int
    #: The lines under the keyword, each with its number.
    rows: list[tuple[int, list[str]]]


@dataclass
class _Object:
    """A network, a partition or the like."""

    kind: str
    name: str
    vertices: _Section | None = None
    links: list[_Section] = field(default_factory=list)


def _invalid(content: Content, line: int, n: int = 0) -> InputError:
    size = f" for {n:,} vertices" if n else ""
    return InputError(f"Line {line} of {content.name} is not valid Pajek{size}. Correct it.")


def _sections(content: Content) -> list[_Section]:
    sections = [_Section("title", [], 0, [])]
    for line, text in enumerate(re.split(r"\r\n|\r|\n", whole_text(content)), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        if words and words[0].startswith("*"):
            sections.append(_Section(words[0][1:].lower(), words[1:], line, []))
        elif words and not words[0].startswith(_COMMENTS):
            sections[-1].rows.append((line, words))
    return sections[1:]


def _objects(content: Content) -> list[_Object]:
    objects: list[_Object] = []
    for section in _sections(content):
        if section.keyword in ("network", *_OBJECTS):
            objects.append(_Object(section.keyword, " ".join(section.arguments)))
        elif section.keyword == "vertices":
            if not objects or objects[-1].vertices:
                objects.append(_Object("network", ""))
            objects[-1].vertices = section
        elif section.keyword in _LINKS and not objects:
            objects.append(_Object("network", "", _Section("vertices", [], section.line, []), [section]))
        elif section.keyword in _LINKS and objects[-1].vertices and objects[-1].kind == "network":
            objects[-1].links.append(section)
        elif section.keyword != "description":
            raise _invalid(content, section.line)
    return objects


def _places(words: Iterable[str]) -> dict[str, int]:
    return {word: place for place, word in enumerate(dict.fromkeys(words))}


def _linked(links: list[_Section]) -> dict[str, int]:
    ends = (words if section.keyword.endswith("list") else words[:2] for section in links for _, words in section.rows)
    return _places(chain.from_iterable(ends))


class _Network:
    def __init__(self, vertices: _Section, links: list[_Section], content: Content) -> None:
        self._content = content
        sizes = [int(word) for word in vertices.arguments[:2] if re.fullmatch("[0-9]{1,18}", word)]
        if not sizes and vertices.arguments:
            raise _invalid(content, vertices.line)
        #: Infomap states no count. The vertices are then those that are listed, or else those that links name.
        self.listed = None if sizes else _places(words[0] for _, words in vertices.rows) or _linked(links)
        sizes = sizes or [len(self.listed or ())]
        self.n, self.first_mode = sizes[0], sizes[1] if len(sizes) > 1 and sizes[1] < sizes[0] else 0
        check_declared(self.n, content)
        self.labels = {self._vertex(words[0], line): words[:2][-1] for line, words in vertices.rows}
        self._relations: dict[str, str] = {}

    def _vertex(self, word: str, line: int) -> int:
        if self.listed is not None:
            place = self.listed.get(word, -1)
        else:
            place = int(word) - 1 if re.fullmatch("[0-9]{1,18}", word) else -1
        if not 0 <= place < self.n:
            raise _invalid(self._content, line, self.n)
        return place

    def _number(self, word: str, line: int) -> float:
        try:
            return float(word)
        except ValueError:
            raise _invalid(self._content, line, self.n) from None

    def edges(self, section: _Section, undirected: Way) -> Iterator[Edge]:
        """`*Arcs :2 "likes"` starts relation 2, and `2:` before a line puts that line into it."""
        way: Way = undirected if section.keyword.startswith(("edges", "links")) else "directed"
        numbered_as = re.match(r":\s*(\d+)\s*(.*)", " ".join(section.arguments))
        if numbered_as and numbered_as[2]:
            self._relations[numbered_as[1]] = numbered_as[2]
        usual = numbered_as[1] if numbered_as else None
        for relation, source, target, weight, line in self._links(section):
            relation = relation or usual
            values = (
                {"weight": weight, "relation": self._relations.get(relation, relation)}
                if relation
                else {"weight": weight}
            )
            yield Edge(source, target, way, values, line)

    def _links(self, section: _Section) -> Iterator[tuple[str | None, int, int, float, int]]:
        if section.keyword == "matrix":
            yield from self._entries(section)
            return
        for line, words in section.rows:
            relation, words = (words[0][:-1], words[1:]) if words[0].endswith(":") else (None, words)
            source, target, weight, *_ = [*words, "", "", ""]
            if section.keyword.endswith("list"):
                for target in words[1:]:
                    yield relation, self._vertex(source, line), self._vertex(target.lstrip("-"), line), 1.0, line
            else:  # After the ends may come a weight, or else a drawing option or a span of time.
                value = self._number(weight, line) if re.match(r"[\d+.-]", weight) else 1.0
                yield relation, self._vertex(source, line), self._vertex(target, line), value, line

    def _entries(self, section: _Section) -> Iterator[tuple[None, int, int, float, int]]:
        """A row of the matrix may run over several lines."""
        height, width = self.first_mode or self.n, self.n - self.first_mode
        cells = [(line, word) for line, words in section.rows for word in words]
        if len(cells) != height * width:
            raise _invalid(self._content, section.line, self.n)
        for index, (line, word) in enumerate(cells):
            if weight := self._number(word, line):
                yield None, index // width, self.first_mode + index % width, weight, line


def _attributes(objects: list[_Object], n: int) -> dict[str, Sequence[object]]:
    found: dict[str, Sequence[object]] = {}
    for held in objects:
        if held.kind in _VALUES and held.vertices and len(held.vertices.rows) == n:
            words = [words[0] for _, words in held.vertices.rows]
            is_amount = held.kind == "vector" and all(
                re.fullmatch(r"-?\d+\.?\d*([eE][+-]?\d+)?", word) for word in words
            )
            found.setdefault(held.name or held.kind, list(map(float, words)) if is_amount else words)
    return found


def read_pajek(content: Content, reading: Reading) -> EdgeList:
    objects = _objects(content)
    networks = [(held, held.vertices) for held in objects if held.kind == "network" and held.vertices]
    if not networks:
        raise InputError(f"{content.name} holds no Pajek network. Give a file with *Vertices, and *Edges or *Arcs.")
    first, vertices = networks[0]
    network = _Network(vertices, first.links, content)
    # Edges beside arcs are how Pajek holds mutual ties.
    has_arcs = any(section.rows for section in first.links if section.keyword.startswith(("arcs", "matrix")))
    rows = [edge for section in first.links for edge in network.edges(section, "mutual" if has_arcs else "undirected")]
    n = network.n
    labels = [network.labels.get(vertex, "") for vertex in range(n)] if network.labels else []
    named = "" not in labels and len(set(labels)) == n
    numbers = list(network.listed) if network.listed else numbered(n)
    edges = edge_list(labels if named else numbers, rows, {}, reading, content.name)
    notes = [f"Read {content.name} as Pajek, with vertices named by their {'labels' if named else 'numbers'}."]
    if len(networks) > 1:
        called = f", {first.name!r}," if first.name else ""
        notes.append(f"It holds {plural(len(networks), 'network')}, and only the first{called} was read.")
    return replace(
        edges,
        side=np.arange(n) >= network.first_mode if network.first_mode else None,
        attributes=_attributes(objects, n) | ({"label": labels} if labels and not named else {}),
        notes=(*notes, *edges.notes),
    )
