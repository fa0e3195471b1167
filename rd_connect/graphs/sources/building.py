"""From a source's rows to the graph: sides, direction, repeats, signs and layers."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, option
from rd_connect.base.options import Reading
from rd_connect.base.radix import sort_keys
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import taken
from rd_connect.graphs.pooling import POOL, Pooling, pool_rare
from rd_connect.graphs.sources.edge_list import EdgeList, checked_weights
from rd_connect.graphs.sources.kinds import with_kinds
from rd_connect.graphs.sources.refusals import no_attribute

MOST_LAYERS = 64


def build_graph(
    edges: EdgeList, reading: Reading, model: str = "auto", fractions: bool = False, kinds: Collection[str] = ()
) -> Graph:
    """`fractions` lets the poisson model take amounts that are no whole numbers, as a matrix holds.

    `kinds` are those of an earlier result: just these are kept apart.
    """
    edges = _checked(edges)
    weight = edges.weight
    if weight is not None:
        counts = None if model != "poisson" else "positive" if fractions else "whole"
        weight = checked_weights(edges, weight, reading.default_weight, counts)
    as_target = None
    if reading.bipartite:
        edges, as_target = _two_sided(edges)
    directed = not reading.bipartite and bool(edges.directed if reading.directed is None else reading.directed)
    edges = _with_sorted_layers(edges)
    layer, layers = edges.layer, tuple(edges.layers)

    n, loops = len(edges.nodes), edges.source == edges.target
    key = pair_keys(edges.source, edges.target, directed, n)
    if layer is not None:
        key += layer * np.int64(n * n)
    if loops.any():
        key, weight = key[~loops], None if weight is None else weight[~loops]
    rows = len(key)
    ordered, weight = _in_order(key, weight)
    key, weight = distinct(ordered, weight, count=reading.parallel == "count")
    repeats = np.diff(np.searchsorted(ordered, key), append=rows).astype(np.int32) if rows > len(key) else None
    del ordered
    left_out = {"self_loops": int(loops.sum()), "repeats": rows - len(key)}
    if weight is not None:
        left_out["zero_weights"] = int((weight == 0).sum())
        repeats = None if repeats is None else repeats[weight != 0]
        key, weight = key[weight != 0], weight[weight != 0]
    counted = reading.parallel == "count" and rows > len(key)
    graph = Graph(
        edges.nodes,
        *pairs_of(key % (n * n) if layers else key, n),
        directed=directed,
        weight=weight if counted or edges.weight is not None else None,
        counted=counted,
        repeats=repeats,
        layer=(key // (n * n)).astype(np.int32) if layers else None,
        layers=layers,
        side=edges.side if reading.bipartite else None,
        unobserved=_unobserved(edges, directed),
        left_out={name: count for name, count in left_out.items() if count},
        notes=edges.notes,
        attributes=named_attributes(edges.attributes, reading),
    )
    return _signs_as_layers(with_kinds(graph, reading.kind, edges.attributes, as_target, kinds))


def named_attributes(attributes: Mapping[str, Sequence[object]], reading: Reading) -> dict[str, Sequence[object]]:
    for name in reading.attributes:
        if all(value is None for value in attributes.get(name, ())):
            raise no_attribute(name, attributes)
    return {name: attributes[name] for name in reading.attributes}


def pair_keys(source: Array, target: Array, directed: bool, n: int) -> Array:
    if not directed:
        source, target = np.minimum(source, target), np.maximum(source, target)
    key = np.multiply(source, n, dtype=np.int64)
    key += target
    return key


def pairs_of(key: Array, n: int) -> tuple[Array, Array]:
    source = key // n
    # The remainder is exact even where the 32-bit product wraps round.
    return (source := source.astype(np.int32)), key.astype(np.int32) - source * np.int32(n)


def _in_order(key: Array, weight: Array | None) -> tuple[Array, Array | None]:
    weight = None if weight is None else weight.astype(float, copy=False)
    if (key[1:] >= key[:-1]).all():
        return key, weight
    return sort_keys(key, None if weight is None else weight.copy())


def distinct(key: Array, weight: Array | None, count: bool) -> tuple[Array, Array | None]:
    """The distinct keys in order, with their total weights, or their multiplicities if `count`. It spoils `key`."""
    if not len(key):
        return key, weight
    key, weight = _in_order(key, weight)
    new = np.r_[True, key[1:] != key[:-1]]
    if new.all():
        return key, weight
    if weight is not None:
        starts = np.flatnonzero(new)
        if np.diff(starts, append=len(key)).max() > 2 and (weight != np.rint(weight)).any():
            weight = weight[np.lexsort((weight, key))]  # So that row order cannot change a sum's rounding.
        total = np.add.reduceat(weight, starts)
        # Amounts that cancel should leave nothing, not rounding error.
        weight = np.where(np.abs(total) > 1e-12 * np.maximum.reduceat(np.abs(weight), starts), total, 0)
    elif count:
        weight = np.diff(np.flatnonzero(new), append=len(key)).astype(float)
    return key[new], weight


def _checked(edges: EdgeList) -> EdgeList:
    """An adapter may be anyone's, and the kernels check no index."""
    n = len(edges.nodes)
    if n == 0:
        raise InputError("The graph is empty. Give one with at least one node.")
    if n >= 2**31 or n * n * max(len(edges.layers), 1) >= 2**63:
        raise InputError(f"{n:,} nodes are more than rd-connect can number. Select a part of the graph.")
    source, target = np.asarray(edges.source), np.asarray(edges.target)
    layer = None if edges.layer is None else np.asarray(edges.layer)
    weight = None if edges.weight is None else np.asarray(edges.weight, float)
    if any(column is not None and column.shape != (len(source),) for column in (source, target, weight, layer)):
        raise InputError("The columns of the edge list differ in length. Give each one value for every edge.")
    gaps = None if edges.unobserved is None else np.asarray(edges.unobserved).reshape(-1, 2)
    for column, limit in ((source, n), (target, n), (layer, len(edges.layers)), (gaps, n)):
        if (
            column is not None
            and column.size
            and (column.dtype.kind not in "iu" or column.min() < 0 or column.max() >= limit)
        ):
            raise InputError(f"The edge list points outside its nodes or layers. Use positions from 0 to {limit - 1}.")
    source, target = source.astype(np.int32, copy=False), target.astype(np.int32, copy=False)
    return replace(edges, source=source, target=target, weight=weight, layer=layer, unobserved=gaps)


def _two_sided(edges: EdgeList) -> tuple[EdgeList, Array | None]:
    """Give each node a side. One that is both a source and a target is listed again: see `sides_by_role`."""
    as_target = None
    if edges.side is not None:
        side = np.asarray(edges.side).astype(bool).astype(np.uint8)
        within = side[edges.source] == side[edges.target]
        if within.any():
            raise InputError(
                f"Both ends of {edges.describe(int(within.argmax()))} are on one side. "
                f"Correct the sides, or leave out {option('bipartite')}."
            )
        sided = replace(edges, side=side)
    else:
        ends = (np.bincount(end, minlength=len(edges.nodes)) > 0 for end in (edges.source, edges.target))
        nodes, side, as_target = sides_by_role(edges.nodes, *ends)
        sided = replace(edges, nodes=nodes, target=as_target[edges.target], side=side)
    if side.all() or not side.any():
        raise InputError(f"One side of the graph has no nodes. Add edges, or leave out {option('bipartite')}.")
    return sided, as_target


def sides_by_role(
    nodes: Sequence[Hashable], is_source: Array, is_target: Array
) -> tuple[Sequence[Hashable], Array, Array]:
    """The nodes with those on both sides listed again, their sides, and each node's place as a target."""
    both = np.flatnonzero(is_source & is_target)
    as_target = np.arange(len(nodes), dtype=np.int32)
    as_target[both] = len(nodes) + np.arange(len(both))
    side = np.r_[is_target & ~is_source, np.ones(len(both), bool)].astype(np.uint8)
    return taken(nodes, np.r_[np.arange(len(nodes)), both]) if len(both) else nodes, side, as_target


def check_layer_count(count: int) -> None:
    if count > MOST_LAYERS:
        raise InputError(
            f"There are {count:,} different layers, and at most {MOST_LAYERS} are allowed. Group them, "
            f"or, if these values are amounts, name them with {option('weight', ...)} instead."
        )


def refuse_amounts_as_layers(names: Sequence[str]) -> None:
    """So many different numbers are no types of links."""
    if len(names) > MOST_LAYERS:
        try:
            np.array(list(names), float)
        except ValueError:
            return
        check_layer_count(len(names))


def pool_layers(names: Sequence[str], rows: Array) -> tuple[Pooling, tuple[str, ...]]:
    """The layers for types of links that have so many `rows` each, and a note if the rare ones were pooled."""
    refuse_amounts_as_layers([names[index] for index in np.flatnonzero(rows).tolist()])
    pooling = pool_rare(names, rows, MOST_LAYERS)
    note = f"There are over {MOST_LAYERS} types of links, so the rarest are one layer, {POOL}: {pooling.listed}."
    return pooling, (note,) if pooling.pooled else ()


def _with_sorted_layers(edges: EdgeList) -> EdgeList:
    if edges.layer is None or not len(edges.layer):
        return replace(edges, layer=None, layers=())
    pooling, notes = pool_layers(edges.layers, np.bincount(edges.layer))
    return replace(edges, layer=pooling.place[edges.layer], layers=pooling.names, notes=(*edges.notes, *notes))


def _unobserved(edges: EdgeList, directed: bool) -> Array | None:
    if edges.unobserved is None:
        return None
    source, target = edges.unobserved[edges.unobserved[:, 0] != edges.unobserved[:, 1]].T
    n = len(edges.nodes)
    key, _ = distinct(pair_keys(source, target, directed, n), None, count=False)
    return np.column_stack(pairs_of(key, n)) if len(key) else None


def _signs_as_layers(graph: Graph) -> Graph:
    if graph.weight is None or not (graph.weight < 0).any():
        return graph
    signed = (0 if graph.layer is None else 2 * graph.layer) + (graph.weight < 0)
    used, layer = np.unique(signed, return_inverse=True)
    return with_signs(replace(graph, weight=np.abs(graph.weight), layer=layer.astype(np.int32)), used)


def with_signs(graph: Graph, used: Array) -> Graph:
    """The graph with its layers renamed. `used` lists 2 * layer + (weight < 0), where that occurs."""
    names = [f"{name} {sign}".lstrip() for name in graph.layers or [""] for sign in ("positive", "negative")]
    return replace(
        graph, layers=tuple(names[index] for index in used), negative=tuple(np.flatnonzero(used % 2).tolist())
    )


def merged_rows(edges: EdgeList, reading: Reading) -> list[tuple[Array, Array, Array | None]]:
    """For each layer its distinct rows as they are written: sources, targets, and any total weights."""
    check_layer_count(len(edges.layers))
    weight = None if edges.weight is None else checked_weights(edges, edges.weight, reading.default_weight, None)
    found, n = [], len(edges.nodes)
    for chosen in [slice(None)] if edges.layer is None else (edges.layer == own for own in range(len(edges.layers))):
        key = pair_keys(edges.source[chosen], edges.target[chosen], True, n)
        key, totals = distinct(key, None if weight is None else weight[chosen], count=False)
        source, target = pairs_of(key, n)
        found.append((source, target, totals))
    return found
