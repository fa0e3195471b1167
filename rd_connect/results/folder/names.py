"""Node names as text, and back to the values that they were."""

import ast
import zlib
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from rd_connect.base.arrays import Array
from rd_connect.graphs.names import TextNames
from rd_connect.graphs.sources.edge_list import Indices


def _builtin(node: object) -> object:
    if isinstance(node, tuple):
        return tuple(map(_builtin, node))
    return node.item() if isinstance(node, np.generic) else node


def _literal(node: object) -> str | None:
    """Python's notation for a number, or a tuple of numbers and text; None for anything else."""
    text = repr(_builtin(node))
    try:
        return text if ast.literal_eval(text) == node else None
    except (ValueError, SyntaxError):
        return None


def describe_types(nodes: Sequence[Hashable]) -> str | dict[str, str]:
    """A word for nodes that are all whole numbers, or the literal of each row whose node is no text."""
    if isinstance(nodes, TextNames):
        return {}
    if isinstance(nodes, range | Indices):
        return "position" if isinstance(nodes, range) else "index"
    if all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, nodes))):
        return "integer"
    literals = ((row, _literal(node)) for row, node in enumerate(nodes) if not isinstance(node, str))
    return {str(row): literal for row, literal in literals if literal is not None}


def restore(names: Any, types: str | dict[str, str]) -> Sequence[Hashable]:
    if types in ("position", "index"):
        return range(len(names)) if types == "position" else Indices(range(len(names)))
    if isinstance(types, str):
        return list(map(int, names.to_pylist()))
    if not types:
        return TextNames(names)
    nodes: list[Hashable] = names.to_pylist()
    for row, literal in types.items():
        nodes[int(row)] = ast.literal_eval(literal)
    return nodes


def checksum(names: Any, membership: Array) -> int:
    """Of the contents, so that quoting and line ends do not matter."""
    lengths = pc.binary_length(names).to_numpy().astype("<i8")
    start = np.frombuffer(names.buffers()[1], np.int64)[names.offset]
    text = (names.buffers()[2] or b"")[start : start + int(lengths.sum())]
    return numbers_checksum(membership, zlib.crc32(text, zlib.crc32(lengths.data)))


def numbers_checksum(numbers: Array, so_far: int = 0) -> int:
    return zlib.crc32(numbers.astype("<i8").data, so_far)
