"""Making a stream: from a graph in memory, or from parts that are parsed once and spilled."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rd_connect.base.arrays import Array, restored
from rd_connect.base.errors import InputError
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.interning import Interner
from rd_connect.graphs.names import TextNames
from rd_connect.graphs.sources.building import named_attributes, pool_layers, refuse_amounts_as_layers, sides_by_role
from rd_connect.graphs.sources.edge_list import EdgeList, checked_weights
from rd_connect.graphs.sources.kinds import with_kinds
from rd_connect.graphs.sources.parted_edges import Part, PartedEdges, read_part
from rd_connect.graphs.sources.refusals import missing_weights
from rd_connect.methods.streams.sorting import BATCH_ENTRIES, SpilledPart, put_rows, sort_into_stream
from rd_connect.methods.streams.store import Store
from rd_connect.methods.streams.stream import Runner, Stream, shuffled_order
from rd_connect.search.bounds import mixed_if_needed

#: Each thread that parses holds a table of names, so their number bounds the memory.
_MOST_PARSERS = 4
_NONE = np.empty(0, np.int32)


def _ranks(order: Array) -> Array:
    return restored(np.arange(len(order), dtype=np.int32), order)


def stream_of_graph(graph: Graph, seed: int, store: Store, runner: Runner) -> Stream:
    order, parts = shuffled_order(graph, seed), []
    store.put("map", _ranks(order))
    for number, first in enumerate(range(0, graph.edges, BATCH_ENTRIES // 2)):
        share = slice(first, first + BATCH_ENTRIES // 2)
        weight, layer = (None if column is None else column[share] for column in (graph.weight, graph.layer))
        put_rows(store, number, graph.source[share], graph.target[share], weight, layer)
        parts.append(SpilledPart(number, ("map", "map"), None if layer is None else np.arange(graph.layer_count)))
    outline = replace(graph, source=_NONE, target=_NONE, weight=None, layer=None)
    return sort_into_stream(outline, order, parts, graph.weight is not None, False, store, runner)


class _Parsed(NamedTuple):
    """Of a run of parts. Its names are in the store."""

    #: For each part that has rows, how many there are in each of its layers.
    layers: dict[int, dict[str, int]]
    missing: int
    first_missing: str


def _parse(store: Store, reading: Reading, model: str, run: list[tuple[int, Part]]) -> _Parsed:
    names, layers, missing, first_missing, roles = Interner(), {}, 0, "", np.zeros((2, 0), bool)
    for number, part in run:
        edges = read_part(part, names)
        if not len(edges.source):
            continue
        weight = edges.weight
        if weight is not None:
            if reading.default_weight is None and (gaps := np.isnan(weight)).any():
                missing, first_missing = missing + int(gaps.sum()), first_missing or edges.describe(int(gaps.argmax()))
            weight = checked_weights(
                edges, weight, reading.default_weight or 0, "whole" if model == "poisson" else None
            )
        refuse_amounts_as_layers(edges.layers)
        put_rows(store, number, edges.source, edges.target, weight, edges.layer)
        rows = [] if edges.layer is None else np.bincount(edges.layer).tolist()
        layers[number] = dict(zip(edges.layers, rows, strict=True))
        if reading.bipartite:
            roles = np.pad(roles, ((0, 0), (0, names.count - roles.shape[1])))
            roles[0, edges.source] = roles[1, edges.target] = True
    _, ends, text = names.names().buffers()
    store.put(f"names-{run[0][0]}-ends", np.frombuffer(ends, np.int64))
    store.put(f"names-{run[0][0]}-text", np.frombuffer(text, np.uint8))
    store.put(f"names-{run[0][0]}-roles", roles)
    return _Parsed(layers, missing, first_missing)


def _merged_names(store: Store, firsts: list[int]) -> tuple[Sequence[Hashable], list[Array]]:
    """All names in the order of their first appearance, and where each run's stand among them."""
    names, numbers = Interner(), []
    for first in firsts:
        ends, text = store.get(f"names-{first}-ends"), store.get(f"names-{first}-text")
        numbers.append(
            names.numbers(pa.LargeStringArray.from_buffers(len(ends) - 1, pa.py_buffer(ends), pa.py_buffer(text)))
        )
    return TextNames(names.names()), numbers


def stream_of_parts(parted: PartedEdges, reading: Reading, fitting: Fitting, store: Store, runner: Runner) -> Stream:
    parsers = min(runner.threads, _MOST_PARSERS) if isinstance(runner, Workers) else runner.threads
    shares = [share.tolist() for share in np.array_split(np.arange(len(parted.parts)), parsers) if len(share)]
    runs = runner.map(
        partial(_parse, store, reading, fitting.model), [[(i, parted.parts[i]) for i in share] for share in shares]
    )
    if missing := sum(run.missing for run in runs):
        raise missing_weights(missing, next(run.first_missing for run in runs if run.missing))
    if not any(run.layers for run in runs):
        raise InputError("The file is empty of edges. Give one with a source and a target on each line.")
    names, numbers = _merged_names(store, [share[0] for share in shares])
    attributes: Mapping[str, Sequence[object]] = {}
    if parted.complete:  # Each name stands in as a loop, which shows where it ends up.
        whole = parted.complete(EdgeList(names, np.arange(len(names)), np.arange(len(names))))
        names, attributes, numbers = whole.nodes, whole.attributes, [whole.source[number] for number in numbers]
        parted = replace(parted, notes=(*parted.notes, *whole.notes))
    rows = sum((Counter(own) for run in runs for own in run.layers.values()), Counter[str]())
    layers, pooled = pool_layers(list(rows), np.array(list(rows.values())))
    layer_of = dict(zip(rows, layers.place.tolist(), strict=True))
    directed = not reading.bipartite and bool(parted.directed if reading.directed is None else reading.directed)
    outline, as_target = (
        Graph(
            names,
            _NONE,
            _NONE,
            directed,
            layers=layers.names,
            notes=(*parted.notes, *pooled),
            attributes=named_attributes(attributes, reading),
        ),
        None,
    )
    if reading.bipartite:
        roles = np.zeros((2, len(names)), bool)
        for share, number in zip(shares, numbers, strict=True):
            own = store.get(f"names-{share[0]}-roles")
            roles[:, number[: own.shape[1]]] |= own
        nodes, side, as_target = sides_by_role(names, *roles)
        outline = replace(outline, nodes=nodes, side=side)
    outline = mixed_if_needed(with_kinds(outline, reading.kind, attributes, as_target), fitting.k, fitting.k_max)
    order, parts = shuffled_order(outline, fitting.seed), []
    rank = _ranks(order)
    for index, (run, number) in enumerate(zip(runs, numbers, strict=True)):
        maps = f"map-{index}", f"map-{index}" if as_target is None else f"map-{index}-target"
        store.put(maps[0], rank[number])
        if as_target is not None:
            store.put(maps[1], rank[as_target[number]])
        for part, own_layers in run.layers.items():
            parts.append(
                SpilledPart(part, maps, np.array([layer_of[name] for name in own_layers]) if layer_of else None)
            )
    del numbers, rank
    return sort_into_stream(
        outline, order, parts, reading.weight is not None, reading.parallel == "count", store, runner
    )
