"""Many lists of edges start with a line of counts, which looks just like an edge."""

import re
from collections.abc import Sequence

import numpy as np

from rd_connect import EdgeList, InputError

_WHOLE = re.compile("[0-9]{1,18}")
#: Among fewer edges, any first one is likely to equal the counts.
_LEAST_EDGES = 3


def _counts_edges(count: int, edges: EdgeList) -> bool:
    """A list that has each edge both ways may count half of its lines."""
    source, target = edges.source[1:], edges.target[1:]
    return count == len(source) or (2 * count == len(source) and np.array_equal(np.sort(source), np.sort(target)))


def _counts_nodes(count: int, edges: EdgeList) -> bool:
    """Nodes may be numbered with gaps, and those without an edge go unseen."""
    nodes = [str(edges.nodes[node]) for node in np.union1d(edges.source[1:], edges.target[1:]).tolist()]
    highest = max((int(node) for node in nodes if _WHOLE.fullmatch(node)), default=len(nodes))
    return count == len(nodes) or highest <= count <= 2 * highest


def refuse_counts_line(first: Sequence[str], line: int, name: str, edges: EdgeList) -> None:
    """`first` has the cells of the first edge: perhaps nodes and edges in any order, or rows, columns and entries."""
    if len(edges.source) <= _LEAST_EDGES or len(first) not in (2, 3) or not all(map(_WHOLE.fullmatch, first)):
        return
    counts = list(map(int, first))
    readings = [(counts[0], counts[1]), (counts[1], counts[0]), *((max(counts[:2]), last) for last in counts[2:])]
    if any(_counts_edges(size, edges) and _counts_nodes(order, edges) for order, size in readings):
        raise InputError(
            f"Line {line} of {name} ({' '.join(first)}) looks like the numbers of nodes and edges. Pass over it with "
            f"--skip-rows {line}, or keep it as an edge with --skip-rows {line - 1}."
        )
