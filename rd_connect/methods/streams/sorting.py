"""An external sort, from rows of edges in any order to batches of adjacency lists.

Each row becomes two keys (node, neighbour, channel), one for each end. Every part's keys are
grouped by node, and a batch then merges its range of nodes from all parts, where repeats finally meet.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError
from rd_connect.base.radix import sort_keys
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import distinct, with_signs
from rd_connect.methods.streams.store import Store
from rd_connect.methods.streams.stored import Shelf, StoredStream
from rd_connect.methods.streams.stream import Runner
from rd_connect.models.laws import Law

BATCH_ENTRIES = 1 << 22
#: Every so-manyth key of a part shows the client where to cut the batches.
_STRIDE = 1 << 10


class SpilledPart(NamedTuple):
    """Arrays `rows-NUMBER-source`, `-target`, `-weight` and `-layer` in the store."""

    number: int
    #: The names of the arrays that take its sources and its targets to the stream's nodes.
    maps: tuple[str, str]
    #: Takes its layers to the outline's.
    layers: Array | None


class _Layout(NamedTuple):
    store: Store
    node_bits: int
    channel_bits: int
    directed: bool
    layers: int
    weighted: bool
    counted: bool
    #: As in the outline, which has a layer for each sign already if it comes from a graph.
    negative: tuple[int, ...]
    unsigned_layers: tuple[int, ...]

    @property
    def row_shift(self) -> int:
        return self.node_bits + self.channel_bits

    @property
    def group_bits(self) -> int:
        """A part is sorted only by groups of 2 ** group_bits nodes, which takes one pass."""
        return max(self.node_bits - 11, 0)


class _Merged(NamedTuple):
    entries: int
    repeats: int
    zeros: int
    #: How many links the batch's array of sorted amounts holds, by 2 * layer + (weight < 0).
    amounts: Array


def put_rows(
    store: Store, number: int, source: Array, target: Array, weight: Array | None, layer: Array | None
) -> None:
    for name, column in (("source", source), ("target", target), ("weight", weight), ("layer", layer)):
        if column is not None:
            store.put(f"rows-{number}-{name}", column)


def _sort_part(layout: _Layout, part: SpilledPart) -> tuple[Array, int]:
    """Returns some of the keys, and the number of self-loops."""
    store, name = layout.store, f"rows-{part.number}"
    source, target = (
        store.get(map_name).take(store.get(f"{name}-{end}"))
        for map_name, end in zip(part.maps, ("source", "target"), strict=True)
    )
    weight = store.get(f"{name}-weight") if layout.weighted else None
    layer = None if part.layers is None else part.layers[store.get(f"{name}-layer")]
    loops = source == target
    if loops.any():
        source, target = source[~loops], target[~loops]
        weight, layer = (None if column is None else column[~loops] for column in (weight, layer))
    key = np.empty((2, len(source)), np.int64)
    for row, (node, neighbor) in zip(key, ((source, target), (target, source)), strict=True):
        np.left_shift(node, layout.node_bits, out=row, dtype=np.int64)
        row |= neighbor
    if layout.channel_bits:
        key <<= layout.channel_bits
        key[1] |= int(layout.directed)
        if layer is not None:
            key |= layer << int(layout.directed)
    key, weight = sort_keys(
        key.ravel(), None if weight is None else np.tile(weight, 2), layout.row_shift + layout.group_bits
    )
    if weight is not None:
        store.put(f"sorted-{part.number}-weight", weight)
    store.put(f"sorted-{part.number}", key)
    return key[::_STRIDE].copy(), int(loops.sum())


def _merge_batch(layout: _Layout, parts: list[int], nodes: range) -> _Merged:
    store, bounds = layout.store, np.arange(nodes.start, nodes.stop + 1, dtype=np.int64) << layout.row_shift
    keys, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for number in parts:
        ordered = store.get(f"sorted-{number}")
        share = slice(*np.searchsorted(ordered, bounds[[0, -1]]))
        keys.append(ordered[share].copy())  # Copied, so that thousands of parts need not stay open.
        if layout.weighted:
            weights.append(store.get(f"sorted-{number}-weight")[share].copy())
    key, weight = np.concatenate(keys), np.concatenate(weights) if layout.weighted else None
    rows = len(key)
    del keys, weights
    key, weight = distinct(key, weight, layout.counted)
    linked = len(key)
    if weight is not None:
        key, weight = key[weight != 0], weight[weight != 0]
    elif layout.counted:
        weight = np.ones(len(key))
    channel = (
        (key & (1 << layout.channel_bits) - 1).astype(np.uint16) if layout.channel_bits else np.empty(0, np.uint16)
    )
    store.put(f"start-{nodes.start}", np.searchsorted(key, bounds))
    neighbor = (key >> layout.channel_bits).astype(np.uint32) & np.uint32((1 << layout.node_bits) - 1)
    store.put(f"neighbor-{nodes.start}", neighbor)
    store.put(f"channel-{nodes.start}", channel)
    amounts = np.zeros(2 * layout.layers, np.int64)
    if weight is not None:
        store.put(f"weight-{nodes.start}", weight)
        once = key >> layout.row_shift < neighbor
        weight, layer = weight[once], channel[once] >> int(layout.directed) if len(channel) else 0
        if layout.negative:
            weight, layer = (
                np.where(np.isin(layer, layout.negative), -weight, weight),
                np.take(layout.unsigned_layers, layer),
            )
        amounts = np.bincount(2 * layer + (weight < 0), minlength=len(amounts))
        by_layer = [weight[layer == index] for index in range(layout.layers)] if len(channel) else [weight]
        store.put(f"amounts-{nodes.start}", np.concatenate([np.sort(own) for own in by_layer]))
    return _Merged(len(key), rows - linked, linked - len(key), amounts)


def _sorted_amounts(store: Store, batch: range, counts: Array, layer: int) -> Array:
    return store.get(f"amounts-{batch.start}")[counts[: 2 * layer].sum() : counts[: 2 * layer + 2].sum()]


def sort_into_stream(
    outline: Graph,
    order: Array,
    parts: Sequence[SpilledPart],
    weighted: bool,
    count: bool,
    store: Store,
    runner: Runner,
) -> StoredStream:
    directed, channels = outline.directed, outline.channels
    layout = _Layout(
        store,
        outline.n.bit_length(),
        (channels - 1).bit_length(),
        directed,
        outline.layer_count,
        weighted,
        count,
        outline.negative,
        outline.unsigned_layers,
    )
    if layout.node_bits + layout.row_shift > 62:
        raise InputError(
            f"{outline.n:,} nodes in {outline.layer_count} layers are too many to number. Use fewer layers."
        )
    sorted_parts = runner.map(partial(_sort_part, layout), parts)
    store.drop("rows-")
    probes = np.sort(np.concatenate([np.empty(0, np.int64), *(keys for keys, _ in sorted_parts)]))
    step = max(BATCH_ENTRIES // _STRIDE, 1)
    cuts = sorted(
        {0, *(probes[step::step] >> layout.row_shift + layout.group_bits << layout.group_bits).tolist(), outline.n}
    )
    batches = [range(first, last) for first, last in itertools.pairwise(cuts)]
    merged = runner.map(partial(_merge_batch, layout, [part.number for part in parts]), batches)
    store.drop("sorted-")

    entries, repeats, zeros = (sum(column) // 2 for column in zip(*(batch[:3] for batch in merged), strict=True))
    found = {"self_loops": sum(loops for _, loops in sorted_parts), "repeats": repeats, "zero_weights": zeros}
    left_out = {**outline.left_out, **{name: number for name, number in found.items() if number}}
    outline = replace(outline, left_out=left_out, counted=outline.counted or (count and repeats > 0))
    weighted = weighted or outline.counted
    layers = list(range(max(outline.unsigned_layers) + 1 if weighted else 0))
    signed, used = None, np.flatnonzero(sum(batch.amounts for batch in merged))
    if (used % 2).any() and not outline.negative:
        layer = np.zeros(2 * layout.layers, np.uint16)
        layer[used] = np.arange(len(used))
        stored = np.arange(channels)[:, None]
        signed = (layer.reshape(-1, 2)[stored[:, 0] >> directed] << directed | stored & directed).astype(np.uint16)
        outline, layers = with_signs(outline, used), np.unique(used // 2).tolist()
    counts = {nodes: batch.amounts for nodes, batch in zip(batches, merged, strict=True)}
    laws = [Law([partial(_sorted_amounts, store, *batch, layer) for batch in counts.items()]) for layer in layers]
    shelf = Shelf(store, weighted, directed, outline.channels, signed)
    return StoredStream(outline, order, entries, laws, shelf, batches, runner)
