"""The nodes and edges of a graph file, each of which has its own values, and each edge its own direction."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np

from rd_adapters.columns import WEIGHT_WORDS, as_spelled
from rd_connect import EdgeList, InputError
from rd_connect.toolkit import Reading, option
from rd_connect.toolkit.reading import Array, attribute_values, refusals

Way = Literal["directed", "undirected", "mutual"]


class Edge(NamedTuple):
    source: int
    target: int
    way: Way
    values: Mapping[str, object]
    line: int


class NodeValues(Mapping[str, Sequence[object]]):
    """Each node's values as columns. A column is made when it is asked for: every node may have keys of its own."""

    def __init__(self, nodes: Sequence[Mapping[str, object]], defaults: Mapping[str, object] | None = None) -> None:
        self._nodes, self._defaults = nodes, defaults or {}
        self._columns: dict[str, list[object] | None] = dict.fromkeys(chain(*nodes, self._defaults))

    def __getitem__(self, key: str) -> list[object]:
        column = self._columns[key] or [values.get(key, self._defaults.get(key)) for values in self._nodes]
        self._columns[key] = column
        return column

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def as_number(text: str) -> int | float:
    """Raises ValueError for other text. graph-tool writes its floats in hexadecimal."""
    bare = text.strip().lstrip("+-")
    if bare.isdecimal():
        return int(text)
    with suppress(OverflowError):
        return float.fromhex(text) if bare.startswith("0x") and "p" in bare else float(text)
    raise ValueError(text)


def number_or_text(text: str) -> object:
    try:
        return as_number(text)
    except ValueError:
        return text


def mixed_directions(place: str) -> InputError:
    return InputError(
        f"Directed and undirected edges are mixed at {place}. Read all of them one way, with "
        f"{option('directed')} or --undirected (directed=False)."
    )


def declared_sides(attributes: Mapping[str, Sequence[object]], reading: Reading) -> Array | None:
    """The sides that NetworkX writes, as the node attribute `bipartite`."""
    sides = attributes.get("bipartite")
    return np.array(sides, np.uint8) if reading.bipartite and sides and set(sides) <= {0, 1, "0", "1"} else None


def edge_list(
    nodes: Sequence[Hashable],
    edges: list[Edge],
    defaults: Mapping[str, object],
    reading: Reading,
    name: str,
    unit: str = "line",
    from_text: Callable[[str], object] = str,
) -> EdgeList:
    """Among arcs, an undirected edge runs both ways. A file without any arc is taken as it is written.

    `unit` is what an edge's `line` counts. `from_text` is for formats in which a weight may be text.
    """
    arcs = any(edge.way == "directed" for edge in edges)
    if arcs and reading.directed is None:
        first_lines = {edge.way: edge.line for edge in reversed(edges)}
        if "undirected" in first_lines:
            raise mixed_directions(f"{unit} {max(first_lines['undirected'], first_lines['directed'])} of {name}")
    if (arcs if reading.directed is None else reading.directed) and not reading.bipartite:
        both_ways = ("mutual", "undirected") if arcs else ("mutual",)
        edges = edges + [
            edge._replace(source=edge.target, target=edge.source)
            for edge in edges
            if edge.way in both_ways and edge.source != edge.target
        ]
    lines = [edge.line for edge in edges]
    found = EdgeList(
        nodes,
        np.array([edge.source for edge in edges], np.int32),
        np.array([edge.target for edge in edges], np.int32),
        directed=arcs,
        locate=lambda row: f"{unit} {lines[row]} of {name}",
    )

    present = set(defaults).union(*(edge.values for edge in edges))
    usual = next((key for word in WEIGHT_WORDS if (key := as_spelled(word, present)) in present), "weight")
    weight = usual if reading.weight is True else as_spelled(reading.weight, present)
    layer = as_spelled(reading.layer, present)

    def column(key: Any) -> list[object]:
        values = [edge.values.get(key, defaults.get(key)) for edge in edges]
        return values if key == layer else [from_text(value) if type(value) is str else value for value in values]

    if weight is None and usual != layer:
        present.discard(str(usual))  # Its note is made here, since weights that are all 1 are not worth one.
        if any(value != 1 and isinstance(value, int | float) for value in column(usual)):
            found = replace(found, notes=(refusals.unused_weight_note(usual),))
    return attribute_values(found, replace(reading, weight=weight, layer=layer), present, column)
