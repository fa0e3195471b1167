"""Graphs in JSON: node-link, as NetworkX and D3 have it, Cytoscape's elements, and APOC's exports."""

import json
import math
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from rd_adapters.columns import direction_notes, listed, named_ends, position_of
from rd_adapters.files.content.unpacking import Content
from rd_adapters.files.file import File
from rd_adapters.files.formats.json_items import Item, Items, json_items
from rd_adapters.files.formats.listed import Edge, NodeValues, Way, declared_sides, edge_list, number_or_text
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, plural

#: What may name a node, the likeliest first.
_IDS = ("id", "key", "identity", "node", "name", "label", "title")
#: Where APOC, graphology and the JSON Graph Format keep an item's own values.
_INNER = ("properties", "attributes", "metadata")
_KEYS_TRIED = 20
_THOUSANDS = re.compile(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")


def _text(value: Any) -> str:
    """A name as text, or nothing. NetworkX writes a tuple as a list."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) in (str, int):
        return str(value)
    return "" if value is None or value != value else json.dumps(value, ensure_ascii=False)


def _own_values(item: Item, ends: tuple[str, ...] = ()) -> dict[str, object]:
    """An item's values in one level, each a number or text. `ends` are the keys that name nodes."""
    values = {key: value for key, value in item.items() if key not in ends and not isinstance(value, dict)}
    if item.get("type") in ("node", "relationship") and ("labels" in item or "start" in item):  # APOC's marks.
        values["type"] = item.get("label")
    for key in _INNER:
        if isinstance(item.get(key), dict):
            values |= item[key]
    for key, value in values.items():
        if isinstance(value, list | dict):
            values[key] = ":".join(sorted(map(_text, value))) if isinstance(value, list) else _text(value)
    return values


def _end_keys(items: Items, file: File, name: str) -> tuple[str, str]:
    for keys in dict.fromkeys(tuple(item) for item in items.edges if item.get("type") != "node"):
        usual = named_ends(keys) or (None, None)
        try:
            source, target = (
                guess if given is None else position_of(given, keys, name)
                for given, guess in zip((file.source, file.target), usual, strict=True)
            )
        except InputError:
            continue
        if source is not None and target is not None and source != target:
            return keys[source], keys[target]
    if not items.edges:
        return "source", "target"
    raise InputError(
        f"It is not clear which keys of {name} are an edge's two ends: {listed(list(items.edges[-1]))}. "
        "Name them with --source and --target, or export the edges as CSV."
    )


def _sorted_out(items: Items, ends: tuple[str, str]) -> Items:
    """In a list of both, a node has no end or says that it is a node."""

    def is_node(item: Item) -> bool:
        has_an_end = ends[0] in item or ends[1] in item
        return item.get("group") == "nodes" or (not has_an_end and any(key in item for key in _IDS))

    nodes = [item for item in items.edges if is_node(item)]
    return items._replace(nodes=nodes, edges=[item for item in items.edges if not is_node(item)])


def _ends(items: Items, keys: tuple[str, str], name: str) -> list[Any]:
    """Each edge's source and target in turn. APOC, and D3 once it has drawn, put the whole node there."""
    ends = [edge.get(key) for edge in items.edges for key in keys]
    ends = [
        next((end[key] for key in (*_IDS, "index") if key in end), None) if isinstance(end, dict) else end
        for end in ends
    ]
    for place, end in enumerate(ends):
        if end is None or end == "" or end != end:
            raise InputError(f"Edge {place // 2 + 1} of {name} has no {keys[place % 2]!r}. Fill it in, or remove it.")
    return ends


def _likelihood(key: str) -> float:
    """Low for a key that is likely to name nodes."""
    return _IDS.index(key.lower()) if key.lower() in _IDS else 0.5 if key.lower().endswith("id") else math.inf


def _naming(nodes: list[Item], ends: list[Any], name: str) -> tuple[str | None, bool]:
    """The key that names the nodes, and whether edges give positions in their list instead, as in D3's early files."""
    keys = sorted(nodes[0] if nodes else (), key=_likelihood)[:_KEYS_TRIED]
    wanted, names = set(map(_text, ends)), {key: [_text(node.get(key)) for node in nodes] for key in keys}
    usual = [key for key in keys if _likelihood(key) < math.inf]
    distinct = [key for key in keys if len(set(names[key]) - {""}) == len(nodes)]
    fitting = next((key for key in (*usual, *distinct) if wanted <= set(names[key])), None)
    if ends and all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        if fitting not in usual:
            return next((key for key in distinct if key in usual or isinstance(nodes[0][key], str)), None), True
        is_text = isinstance(nodes[0].get(fitting), str) and "data" not in nodes[0]  # Cytoscape's ids always are.
        if is_text and names[fitting] != list(map(str, range(len(nodes)))):
            raise InputError(
                f"The edges of {name} may give each node's {fitting!r}, which is text, or its position from 0. "
                "Write the ends as text, or remove that key."
            )
    best = fitting or max(usual, key=lambda key: len(wanted.intersection(names[key])), default=None)
    if nodes and wanted and (best is None or wanted.isdisjoint(names[best])):
        raise InputError(
            f"No node of {name} has an id that its edges name, such as {min(wanted)!r}. Give each node an 'id'."
        )
    return best, False


def _by_name(nodes: list[Item], key: str | None, name: str) -> dict[str, Item]:
    named: dict[str, Item] = {}
    for place, node in enumerate(nodes):
        called = str(place) if key is None else _text(node.get(key))
        if not called or named.setdefault(called, node) != node:
            fault = f"has the {key} {called!r}, as another one does" if called else f"has no {key!r}"
            raise InputError(f"Node {place + 1} of {name} {fault}. Give each node its own.")
    return named


def _quoted_number(text: str) -> object:
    """Numbers that came from a CSV file are often in quotes. One like 1.500 stays text, as it may be thousands."""
    return text if _THOUSANDS.fullmatch(text) else number_or_text(text)


def _way(edge: Item, directed: bool) -> Way:
    """An edge may have its own, as in the JSON Graph Format, Gephi and graphology."""
    said = edge.get("directed", {"Directed": True, "Undirected": False}.get(str(edge.get("Type"))))
    return "directed" if (said if isinstance(said, bool) else directed and not edge.get("undirected")) else "undirected"


def _numbered(ends: list[Any], places: dict[str, int], name: str) -> list[int]:
    """The place of each end. `places` gains the nodes that only edges name."""
    for place, end in enumerate(ends):
        if isinstance(end, list) and _text(end) not in places:
            raise InputError(f"Edge {place // 2 + 1} of {name} has a list for an end. Give each edge two nodes.")
    return [places.setdefault(_text(end), len(places)) for end in ends]


def read_json(content: Content, file: File, reading: Reading) -> EdgeList:
    name, items = content.name, json_items(content)
    keys = _end_keys(items, file, name)
    items = _sorted_out(items, keys) if items.mixed else items
    ends = _ends(items, keys, name)
    key, by_position = _naming(items.nodes, ends, name)
    nodes = _by_name(items.nodes, key, name)
    places = {called: place for place, called in enumerate(nodes)}
    ends = ends if by_position else _numbered(ends, places, name)
    rows = [
        Edge(ends[2 * row], ends[2 * row + 1], _way(edge, items.directed), _own_values(edge, keys), row + 1)
        for row, edge in enumerate(items.edges)
    ]
    attributes = NodeValues([_own_values(nodes.get(called, {}), (key or "",)) for called in places])
    names: list[Hashable] = list(places)
    if "SUID" in attributes and len(set(map(_text, attributes.get("name", ()))) - {""}) == len(names):
        names, key = list(map(_text, attributes["name"])), "name"  # Cytoscape's ids are only its own numbering.
    edges = edge_list(names, rows, {}, reading, name, "edge", _quoted_number)

    named = f" and nodes named by their {key or 'position'}" if nodes else ""
    notes = [f"Read {name} as JSON, with edges from {keys[0]!r} to {keys[1]!r}{named}."]
    if by_position and key:
        notes.append("Its edges give the positions of nodes in their list, from 0.")
    if nodes and len(places) > len(nodes):
        notes.append(f"Its list of nodes lacks {plural(len(places) - len(nodes), 'node')} that edges name.")
    if items.graphs > 1:
        notes.append(f"It holds {items.graphs} graphs, and only the first was read.")
    if reading.directed is None and not edges.directed and not reading.bipartite:
        notes += direction_notes(*keys)
    return replace(edges, side=declared_sides(attributes, reading), attributes=attributes, notes=(*notes, *edges.notes))
