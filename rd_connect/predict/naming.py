"""Finding the nodes that a caller names."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError
from rd_connect.graphs.graph import Graph


def _places(graph: Graph, names: Sequence[Hashable]) -> Array:
    """Shape (names, 2): where each name stands on each side, or -1. A file's "7" is the number 7."""
    try:
        exact: dict[Hashable, list[int]] = {name: [-1, -1] for name in names}
    except TypeError as error:
        raise InputError(f"A node's name cannot be looked up ({error}). Name nodes as the graph does.") from None
    as_text = {str(name): [-1, -1] for name in exact}
    for position, (node, side) in enumerate(zip(graph.nodes, graph.sides.tolist(), strict=True)):
        if node in exact:
            exact[node][side] = position
        elif str(node) in as_text:
            as_text[str(node)][side] = position
    for name, places in exact.items():
        if max(places) < 0:
            places[:] = as_text[str(name)]
        if max(places) < 0:
            raise InputError(
                f"The graph has no node {name!r}; its first is called {graph.nodes[0]!r}. Name nodes as it does."
            )
    return np.array([exact[name] for name in names], np.int64).reshape(-1, 2)


def _listed(given: Any) -> list[Any]:
    return given.tolist() if isinstance(given, np.ndarray) else list(given)


def node_positions(graph: Graph, names: Iterable[Hashable]) -> Array:
    """Positions in `graph.nodes`. A name that stands on both sides of a two-mode graph is taken as a row."""
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise OptionError(f"nodes must be a list of nodes. For a single one, write [{names!r}].")
    row, column = _places(graph, _listed(names)).T
    return np.where(row >= 0, row, column)


def pair_positions(graph: Graph, pairs: Iterable[Sequence[Hashable]]) -> tuple[Array, Array]:
    """In a two-mode graph a pair is a row and a column; or, if its names do not allow that, a column and a row."""
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise OptionError(f"pairs must be a list of (source, target), not a {type(pairs).__name__}.")
    names: list[Hashable] = []
    for pair in _listed(pairs.itertuples(index=False) if hasattr(pairs, "itertuples") else pairs):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"{pair!r} is no pair of nodes. Give a list of (source, target).")
        names.extend(pair)
    places = _places(graph, names)
    first, second = places[::2], places[1::2]
    forward = (first[:, 0] >= 0) & (second[:, 1] >= 0)
    source = np.where(forward, first[:, 0], first.max(axis=1))
    target = np.where(forward | (second[:, 0] < 0), second[:, 1], second[:, 0])
    for position in source[source == target][:1].tolist():
        raise InputError(
            f"{graph.nodes[position]!r} is paired with itself, and self-loops are not modelled. Leave that pair out."
        )
    return source, target
