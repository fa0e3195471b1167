"""A stream whose batches lie in a store."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.components import flattened, join
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.names import taken
from rd_connect.methods.streams.store import Store
from rd_connect.methods.streams.stream import Batch, Runner, Stream
from rd_connect.models.observations import DegreeClasses, Treatment
from rd_connect.partitions.adjacency import Links

R = TypeVar("R")
_serial = count()


class Shelf(NamedTuple):
    """What a task needs to read any batch. Small, so that it can travel to a worker."""

    store: Store
    weighted: bool
    directed: bool
    channels: int
    #: The final channel, by stored channel and by whether the weight is negative; None without signs.
    signed: Array | None

    def entries(self, first: int, chosen: Array | slice) -> tuple[Array, Array, Array | None]:
        """The neighbours, channels and weights of some entries of the batch that starts at node `first`."""
        neighbor, channel = self.store.get(f"neighbor-{first}")[chosen], self.store.get(f"channel-{first}")
        channel = channel[chosen] if len(channel) else channel
        weight = self.store.get(f"weight-{first}")[chosen] if self.weighted else None
        if self.signed is not None and weight is not None:
            channel, weight = self.signed[channel if len(channel) else 0, (weight < 0).astype(int)], np.abs(weight)
        return neighbor, channel, weight

    def layers(self, channel: Array) -> Array | None:
        return channel >> int(self.directed) if len(channel) else None


def _visit(
    shelf: Shelf,
    task: Callable[[Batch], R],
    treatment: Treatment,
    names: tuple[str, str],
    degree: Array | None,
    nodes: range,
) -> R:
    store, share = shelf.store, slice(nodes.start, nodes.stop)
    neighbor, channel, weight = shelf.entries(nodes.start, slice(None))
    value, cost = treatment.values(weight, shelf.layers(channel))
    channels, directions = shelf.channels, 1 + shelf.directed
    if treatment.folding:
        folded = (np.array(treatment.folding)[:, None] * directions + np.arange(directions)).ravel().astype(np.uint16)
        channels = int(folded.max()) + 1
        channel = folded[channel] if channels > 1 else channel[:0]
    classes = np.zeros((0, channels), np.uint32) if degree is None else store.get(names[1])[share]
    links = Links(
        store.get(f"start-{nodes.start}"),
        neighbor,
        channel,
        np.empty((0, 1)) if value is None else value.astype(float, copy=False),
        store.get("side")[share],
        np.zeros(classes.shape) if degree is None else degree[classes],
        classes,
    )
    labels = store.get(names[0])
    return task(Batch(links, labels, labels[share], cost))


def _induced(shelf: Shelf, name: str, nodes: range) -> tuple[Array, Array, Array | None, Array | None]:
    index, start = shelf.store.get(name), shelf.store.get(f"start-{nodes.start}")
    rows = np.flatnonzero(index[nodes.start : nodes.stop] >= 0)
    lengths = start[rows + 1] - start[rows]
    chosen = np.repeat(start[rows] - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    neighbor, channel, weight = shelf.entries(nodes.start, chosen)
    source, target = np.repeat(index[rows + nodes.start], lengths), index.take(neighbor)
    kept = np.flatnonzero((target >= 0) & (channel & 1 == 0) if shelf.directed else source < target)
    layer = shelf.layers(channel)
    return source[kept], target[kept], None if layer is None else layer[kept], None if weight is None else weight[kept]


@dataclass(eq=False)
class StoredStream(Stream):
    shelf: Shelf
    batches: list[range]
    runner: Runner

    def __post_init__(self) -> None:
        self.shelf.store.put("side", self.strata)
        self._shared: dict[str, tuple[Array, str]] = {}

    def _share(self, kind: str, array: Array) -> str:
        """The name under which tasks find an array. It replaces the last of its kind."""
        if kind not in self._shared or self._shared[kind][0] is not array:
            self.shelf.store.drop(kind)
            self._shared[kind] = array, f"{kind}-{next(_serial)}"
            self.shelf.store.put(self._shared[kind][1], array)
        return self._shared[kind][1]

    def visit(
        self, task: Callable[[Batch], R], treatment: Treatment, labels: Array, classes: DegreeClasses | None
    ) -> list[R]:
        names = self._share("labels", labels), "" if classes is None else self._share("classes", classes.of_node)
        degree = None if classes is None else classes.degree
        return self.runner.map(partial(_visit, self.shelf, task, treatment, names, degree), self.batches)

    def components(self) -> Array:
        store, root = self.shelf.store, np.arange(len(self.order))
        for nodes in self.batches:
            node = np.arange(nodes.start, nodes.stop, dtype=np.int32).repeat(np.diff(store.get(f"start-{nodes.start}")))
            join(root, node, store.get(f"neighbor-{nodes.start}").view(np.int32))
        return flattened(root)

    def induced(self, kept: Array) -> Graph:
        index = np.full(len(self.order), -1, np.int32)
        index[kept] = np.arange(len(kept))
        parts = self.runner.map(partial(_induced, self.shelf, self._share("index", index)), self.batches)
        source, target, layer, weight = (
            np.concatenate([part for part in column if part is not None] or [np.empty(0, np.int32)])
            for column in zip(*parts, strict=True)
        )
        return replace(
            subgraph_outline(self, kept),
            source=source,
            target=target,
            layer=(layer.astype(np.int32) if len(layer) else np.zeros(len(source), np.int32))
            if self.outline.layers
            else None,
            weight=weight.astype(float) if self.shelf.weighted else None,
        )


def subgraph_outline(stream: Stream, kept: Array) -> Graph:
    outline, chosen = stream.outline, stream.order[kept]
    return replace(
        outline,
        nodes=taken(outline.nodes, chosen),
        side=None if outline.side is None else outline.side[chosen],
        kind=None if outline.kind is None else outline.kind[chosen],
        attributes={},
    )
