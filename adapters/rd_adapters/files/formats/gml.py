"""GML. NetworkX's parser refuses a whole file for one odd value and reads 1e-05 as 1, so this is our own."""

import html
import re
import sys
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

from rd_adapters.files import limits
from rd_adapters.files.content.encoding import whole_text
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.formats.listed import Edge, NodeValues, Way, declared_sides, edge_list, number_or_text
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading

_GAP = r"(?:[\s\x1a]++|#[^\r\n]*+)*+"
_ITEM = re.compile(
    rf'{_GAP}(?P<item>(?P<close>\])|(?P<key>[^\s\[\]"]++){_GAP}'
    rf'(?:(?P<open>\[)|"(?P<text>[^"]*+)"|(?P<word>[^\s\[\]"]++))|(?P<end>\Z))?'
)


class _List(NamedTuple):
    line: int
    #: Its plain values, and the lists inside it.
    values: dict[str, Any]
    lists: dict[str, list["_List"]]


def _invalid(content: Content, line: int, fault: str) -> InputError:
    return InputError(f"Line {line} of {content.name} is not valid GML: {fault}. Correct it, or export it again.")


def _character(entity: re.Match[str]) -> str:
    code = int(entity[1]) if entity[1] else None
    is_text = code is not None and code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF
    return chr(code) if code is not None and is_text else html.unescape(entity[0])


def _value(item: re.Match[str]) -> object:
    if item["word"] is None:
        return re.sub(r"&(?:#([0-9]{1,7})|#x\w{1,6}|\w+);", _character, item["text"])
    return number_or_text(item["word"])


def _parsed(content: Content) -> _List:
    text = whole_text(content).replace("\r\n", "\n").replace("\r", "\n")
    opened, line, counted = [_List(1, {}, {})], 1, 0
    for item in _ITEM.finditer(text):
        start = item.start("item") if item["item"] is not None else item.end()
        line, counted = line + text.count("\n", counted, start), start
        if item["open"] and len(opened) <= limits.DEPTH:
            inner = _List(line, {}, {})
            opened[-1].lists.setdefault(item["key"], []).append(inner)
            opened.append(inner)
        elif item["key"] and not item["open"]:
            if item["key"] in ("id", "source", "target") and item["key"] in opened[-1].values:
                raise _invalid(content, line, f"{item['key']} is given twice")
            opened[-1].values.setdefault(item["key"], _value(item))
        elif item["close"] and len(opened) > 1:
            opened.pop()
        elif item["end"] is not None and len(opened) == 1:
            break
        else:
            raise _invalid(content, line, "a bracket, a quote or a value is missing or out of place")
    return opened[0]


def _names(nodes: list[_List]) -> tuple[list[Hashable], str]:
    for attribute in ("label", "name"):
        values: list[Hashable] = [str(node.values.get(attribute, "")) for node in nodes]
        if "" not in values and len(set(values)) == len(values):
            return values, attribute
    return [str(node.values["id"]) for node in nodes], "id"


def read_gml(content: Content, reading: Reading) -> EdgeList:
    graphs = _parsed(content).lists.get("graph")
    if not graphs:
        raise _invalid(content, 1, "it holds no graph")
    nodes, way = graphs[0].lists.get("node", []), _way(graphs[0])
    places: dict[str, int] = {}
    for place, node in enumerate(nodes):
        if "id" not in node.values or places.setdefault(str(node.values["id"]), place) != place:
            raise _invalid(content, node.line, "each node needs an id of its own")
    listed = []
    for edge in graphs[0].lists.get("edge", []):
        source, target = (places.get(str(edge.values.pop(end, None))) for end in ("source", "target"))
        if source is None or target is None:
            raise _invalid(content, edge.line, "the source or the target of an edge is no node's id")
        listed.append(Edge(source, target, way, edge.values, edge.line))
    names, named_by = _names(nodes)
    attributes = NodeValues([{key: value for key, value in node.values.items() if key != "id"} for node in nodes])
    edges = edge_list(names, listed, {}, reading, content.name)
    notes = [f"Read {content.name} as GML, with nodes named by their {named_by}."]
    if len(graphs) > 1:
        notes.append(f"It holds {len(graphs)} graphs, and only the first was read.")
    return replace(edges, side=declared_sides(attributes, reading), attributes=attributes, notes=(*notes, *edges.notes))


def _way(graph: _List) -> Way:
    return "undirected" if str(graph.values.get("directed", 0)).lower() in ("0", "false", "no") else "directed"
