"""An earlier result, lined up with the nodes of today's graph."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from rd_connect.errors import InputError, OptionError
from rd_connect.folder import load
from rd_connect.graph import Array, Graph
from rd_connect.interning import Interner
from rd_connect.names import TextNames, name_column
from rd_connect.result import Decomposition


@dataclass(frozen=True)
class Previous:
    """One number for each of the graph's nodes, -1 where it had none."""

    blocks: Array
    communities: Array
    #: The options that it was found with, if known.
    options: Mapping[str, Any] | None

    def same_options(self, options: Mapping[str, Any]) -> bool:
        if self.options is None:
            return True
        return all(self.options.get(name) == value for name, value in options.items() if name != "attributes")


def positions_in(known: Sequence[Hashable], known_sides: Array, graph: Graph) -> Array:
    """Where each of the graph's nodes stands among `known`, or -1. A file's "7" is the number 7."""
    if not isinstance(known, TextNames) and not isinstance(graph.nodes, TextNames):
        index = {key: position for position, key in enumerate(zip(known, known_sides.tolist(), strict=True))}
        found = np.array([index.get(key, -1) for key in zip(graph.nodes, graph.sides.tolist(), strict=True)], np.int64)
        if (found >= 0).any():
            return found
    names = Interner()
    old, new = names.numbers(name_column(known)), names.numbers(name_column(graph.nodes))
    position = np.full((names.count, 2), -1)
    position[old, known_sides] = np.arange(len(old))
    return np.asarray(position[new, graph.sides])


def _picked(values: Array, positions: Array) -> Array:
    return np.where(positions >= 0, values[positions], -1)


def previous_for(given: Any, graph: Graph) -> Previous | None:
    """From a result, its folder, or a mapping from node to block number."""
    if given is None or isinstance(given, Previous):
        return given
    if isinstance(given, str | os.PathLike):
        given = load(given)
    if isinstance(given, Decomposition):
        if (given._reduced.side is None) != (graph.side is None):
            raise OptionError("Only one of the graph and the previous result is bipartite. Read both the same way.")
        at = positions_in(given._nodes, given._node_sides, graph)
        found = Previous(
            _picked(given.membership, at), _picked(given.community_membership, at), given._provenance.options
        )
    elif isinstance(given, Mapping) and all(
        isinstance(block, Integral) and 0 <= int(block) < 2**31 for block in given.values()
    ):
        blocks = np.array([given.get(node, -1) for node in graph.nodes], np.int64)
        found = Previous(blocks, np.full(graph.n, -1), None)
    else:
        raise OptionError("previous must be a result, its folder, or a mapping from node to block number.")
    if not (found.blocks >= 0).any():
        raise InputError("The previous result has none of this graph's nodes. Give the right one, or leave it out.")
    return found
