"""Anyone's partition, in any of the usual forms, as labels 0..k-1."""

from collections.abc import Hashable, Iterable, Mapping, Set
from contextlib import suppress
from typing import Any

import numpy as np

from rd_connect.errors import InputError
from rd_connect.graph import Array, Graph


def _of_sets(blocks: list[Set[Hashable]]) -> dict[Hashable, int]:
    labels: dict[Hashable, int] = {}
    for block, members in enumerate(blocks):
        for node in members:
            if labels.setdefault(node, block) != block:
                raise InputError(f"Node {node!r} is in two blocks. Put each node in exactly one.")
    return labels


def as_labels(membership: Iterable[Any] | Mapping[Hashable, Any], graph: Graph) -> Array:
    given: Any = getattr(membership, "membership", membership)
    if hasattr(given, "to_dict") and set(given.index) == set(graph.nodes):  # A pandas Series by node.
        given = given.to_dict()
    if not isinstance(given, Mapping):
        given = given.tolist() if isinstance(given, np.ndarray) else list(given)
        if given and all(isinstance(block, Set | list) for block in given):
            given = _of_sets(given)
    if isinstance(given, Mapping):
        for node in graph.nodes:
            if node not in given:
                raise InputError(f"Node {node!r} has no block. Give every node one.")
        given = [given[node] for node in graph.nodes]
    if len(given) != graph.n:
        raise InputError(f"There are {len(given):,} labels for {graph.n:,} nodes. Give one for each node, in order.")
    for node, label in zip(graph.nodes, given, strict=True):
        if label is None or label != label:
            raise InputError(f"Node {node!r} has no block. Give every node one.")
    # Rows and columns never share a block, whatever their labels.
    keys = list(zip(graph.sides.tolist(), given, strict=True))
    distinct = list(dict.fromkeys(keys))
    with suppress(TypeError):  # Labels that cannot be compared stay in the order met.
        distinct = sorted(distinct)
    numbers = {key: number for number, key in enumerate(distinct)}
    return np.array([numbers[key] for key in keys])
