"""Each node's kind, from an attribute, a sequence or a mapping."""

from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, plural
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import TextNames
from rd_connect.graphs.pooling import POOL, pool_rare
from rd_connect.graphs.sources.refusals import no_attribute

NO_KIND = "(none)"
MOST_KINDS = 64
#: Among more kinds than that, one must have this share of the nodes to stay.
_LEAST_SHARE = 0.005


def with_kinds(
    graph: Graph,
    kind: Any,
    attributes: Mapping[str, Sequence[object]],
    as_target: Array | None = None,
    kept: Collection[str] = (),
) -> Graph:
    """The graph with the kinds that the option `kind` gives.

    `as_target` is from `sides_by_role`, if that listed nodes again. If `kept` is given, all other kinds are pooled.
    """
    if kind is None:
        return graph
    listed = graph.n if as_target is None else len(as_target)
    index, names = _numbered(_values(kind, graph.nodes, listed, attributes))
    if names == [NO_KIND]:
        raise _no_kinds(kind, graph.nodes[0], attributes)
    counts = np.bincount(index)
    pooling = pool_rare(names, counts, MOST_KINDS, _LEAST_SHARE, kept)
    notes = TextNames.of(names).look_alike_notes("kinds")
    if NO_KIND in pooling.names:
        notes.append(f"{plural(int(counts[names.index(NO_KIND)]), 'node')} had no kind, and got the kind {NO_KIND}.")
    if pooling.pooled and not kept:
        notes.append(
            f"There are {len(names):,} kinds of nodes, so the rare ones count as one, {POOL}: {pooling.listed}."
        )
    of_node = np.empty(graph.n, np.uint8)
    of_node[:listed] = pooling.place[index]
    if as_target is not None:
        of_node[as_target] = of_node[:listed].copy()
    return replace(graph, kind=of_node, kinds=pooling.names, notes=(*graph.notes, *notes))


def _values(kind: Any, nodes: Sequence[Hashable], listed: int, attributes: Mapping[str, Sequence[object]]) -> Any:
    """One for each of the first `listed` nodes."""
    if isinstance(kind, str):
        return attributes[kind] if len(attributes.get(kind, ())) else [None] * listed
    if hasattr(kind, "to_dict") and (len(kind) != listed or set(map(str, kind.index)) == set(map(str, nodes))):
        kind = kind.to_dict()  # A pandas Series by node.
    if isinstance(kind, Mapping):
        by_text = {str(node): value for node, value in kind.items()}  # A file's "7" is the number 7.
        return [kind[node] if node in kind else by_text.get(str(node)) for node in nodes][:listed]
    if isinstance(kind, Set | bytes) or getattr(kind, "ndim", 1) != 1:
        raise OptionError(
            f"This {type(kind).__name__} does not say which node has which kind. "
            "Give an attribute's name, a kind for each node in order, or a mapping from node to kind."
        )
    if len(kind) != listed:
        raise InputError(f"There are {len(kind):,} kinds for {listed:,} nodes. Give one for each node, in order.")
    return kind


def _name_of(value: Any) -> str:
    if isinstance(value, list | tuple | Set | np.ndarray):
        return ":".join(sorted(set(map(str, value)))) or NO_KIND
    missing = value is None or type(value).__name__ == "NAType" or value != value or value == ""
    return NO_KIND if missing else str(value)


def _numbered(values: Any) -> tuple[Array, list[str]]:
    """Each value's place among the distinct names, and those."""
    index = None
    if isinstance(values, np.ndarray) and values.dtype != object:
        values, index = np.unique(values, return_inverse=True)
    names: dict[str, int] = {}
    texts = (value if value.__class__ is str and value else _name_of(value) for value in values)
    place = np.fromiter((names.setdefault(text, len(names)) for text in texts), np.int64, len(values))
    return place if index is None else place[index], list(names)


def _no_kinds(kind: Any, first: Hashable, attributes: Mapping[str, Sequence[object]]) -> InputError:
    if isinstance(kind, str):
        return no_attribute(kind, attributes)
    return InputError(f"No node has a kind, such as the first, {first!r}. Name the nodes as the graph does.")
