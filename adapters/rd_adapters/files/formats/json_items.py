"""Where a JSON text keeps its nodes and its edges. An *item* is the object of one of them."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rd_adapters.columns import listed
from rd_adapters.files import limits
from rd_adapters.files.content.encoding import document_text
from rd_adapters.files.content.unpacking import Content
from rd_connect import InputError

Item = dict[str, Any]

_STRING = re.compile(rb'(?s)"(?:[^"\\]++|\\.)*+"?')
_BLANKS = re.compile(r"\s*")
_NODE_LISTS = ("nodes", "vertices")
_EDGE_LISTS = ("links", "edges", "rels", "relationships")
#: What Cytoscape, the JSON Graph Format and others put around the two lists.
_WRAPPERS = ("elements", "graph", "graphs", "data")


class Items(NamedTuple):
    nodes: list[Item]
    edges: list[Item]
    #: Whether `edges` is the file's only list, which may hold nodes too.
    mixed: bool = False
    directed: bool = False
    graphs: int = 1


def _depth(text: str) -> int:
    codes = np.frombuffer(re.sub(rb"[^\[\]{}]+", b"", _STRING.sub(b"", text.encode())), np.uint8)
    steps = np.where((codes == ord("[")) | (codes == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _values(content: Content) -> Iterator[Any]:
    """The one value of a document, or that of each line."""
    text, decoder, position = document_text(content, "JSON"), json.JSONDecoder(strict=False), 0
    if _depth(text) > limits.DEPTH:
        raise InputError(f"{content.name} is nested more than {limits.DEPTH} deep. Export the graph again.")
    while (blanks := _BLANKS.match(text, position)) and blanks.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, blanks.end())
            if re.search(r"\\u[dD][89a-fA-F]", text[blanks.end() : position]):  # Half of a pair is no character.
                json.dumps(value, ensure_ascii=False).encode()
        except ValueError as error:
            raise InputError(
                f"{content.name} is not valid JSON ({error}). Correct it, or, if it is a table, give --format edges."
            ) from None
        yield value


def no_graph(name: str, found: object) -> InputError:
    keys = f" Its keys are {listed(list(found))}." if isinstance(found, dict) and found else ""
    return InputError(
        f"{name} is JSON, but no graph that can be read.{keys} Give one with lists called nodes and edges, "
        "whose edges have a source and a target, or export the edges as CSV."
    )


def _item(value: Any, keys: tuple[str, ...], name: str) -> Item:
    """A node may be just its name, and an edge a list. Cytoscape keeps an item's values under `data`."""
    if isinstance(value, dict):
        inner = value.get("data")
        return inner | value if isinstance(inner, dict) else value
    cells = value if isinstance(value, list) else [value]
    if len(cells) not in (len(keys), len(keys[:2])):
        raise no_graph(name, None)
    return dict(zip(keys, cells, strict=False))


def _listed(holder: Item, titles: tuple[str, ...], keys: tuple[str, ...], name: str) -> list[Item]:
    found = [key for key in holder if key.lower() in titles and holder[key]]
    if len(found) > 1:
        raise InputError(f"{name} has the lists {listed(found)}. Join them, or remove all but one.")
    values = holder[found[0]] if found else []
    if isinstance(values, dict) and all(isinstance(value, dict) for value in values.values()):
        values = [{"id": key} | value for key, value in values.items()]
    if not isinstance(values, list):
        raise no_graph(name, holder)
    return [_item(value, keys, name) for value in values]


def _holds_edges(value: Any) -> bool:
    return isinstance(value, dict) and any(
        key.lower() in _EDGE_LISTS and isinstance(inner, list | dict) for key, inner in value.items()
    )


def _found_in(value: Any, name: str, directed: bool = False) -> Items:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        if (_holds_edges(value[0]) and "id" not in value[0]) or value[0].keys() >= {"nodes", "edges"}:
            return _found_in(value[0], name, directed)._replace(graphs=len(value))
        return Items([], [_item(item, (), name) for item in value], mixed=True, directed=directed)
    if not isinstance(value, dict):
        raise no_graph(name, None)
    graph, options = (inner if isinstance(inner := value.get(key), dict) else {} for key in ("graph", "options"))
    said = value.get("directed", graph.get("directed", options.get("type", directed)))  # The last is graphology's.
    directed = str(said).lower() in ("true", "1", "directed")
    if _holds_edges(value):
        nodes = _listed(value, _NODE_LISTS, ("id",), name)
        return Items(nodes, _listed(value, _EDGE_LISTS, ("source", "target", "weight"), name), directed=directed)
    for key in _WRAPPERS:
        if (isinstance(inner := value.get(key), list) and inner and isinstance(inner[0], dict)) or _holds_edges(inner):
            return _found_in(inner, name, directed)
    raise no_graph(name, value)


def json_items(content: Content) -> Items:
    values = list(_values(content))
    return _found_in(values[0] if len(values) == 1 else values, content.name)
