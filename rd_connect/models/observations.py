"""A graph as the codes see it: what each link adds to the cell between its ends' blocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from rd_connect.graph import Array, Graph
from rd_connect.models import amounts
from rd_connect.models.code import GAPS, LINKS, SCORES, SQUARES


class DegreeClasses(NamedTuple):
    """Nodes of equal degree in a channel share a class. No two channels share one."""

    of_node: Array  # (n, channels)
    degree: Array  # (classes,)
    channel: Array  # (classes,)

    @property
    def largest(self) -> Array:
        return np.asarray(self.degree[np.flatnonzero(np.diff(self.channel, append=-1))])


def degree_classes(degrees: Array) -> DegreeClasses:
    """Classes for degrees of shape (n, channels)."""
    of_node = np.empty(degrees.shape, np.uint32)
    values: list[Array] = []
    for channel, column in enumerate(degrees.T):
        distinct, index = np.unique(column, return_inverse=True)
        of_node[:, channel] = index + sum(map(len, values))
        values.append(distinct)
    channels = np.repeat(np.arange(len(values)), [len(distinct) for distinct in values])
    return DegreeClasses(of_node, np.concatenate(values).astype(float), channels)


@dataclass(frozen=True, eq=False)
class Observations:
    """A graph's links, followed by its unobserved pairs once for each layer."""

    graph: Graph
    source: Array
    target: Array
    layer: Array | None
    #: Shape (entries, planes), or None where every entry is one plain link.
    value: Array | None
    #: Nats that no partition changes: the factorials of counts, and the precision of amounts.
    repeats_cost: float = 0.0
    precision_cost: float = 0.0
    scales: tuple[amounts.Scale, ...] = ()
    #: The weight of one link, where weights are counts.
    unit: float = 1.0

    @property
    def planes(self) -> int:
        return 1 if self.value is None else self.value.shape[1]

    @property
    def channels(self) -> int:
        return self.graph.layer_count * (1 + self.graph.directed)

    def end_channels(self) -> tuple[Array | int, Array | int]:
        """The channel of each entry as its source sees it, and as its target does."""
        directed = int(self.graph.directed)
        outward = 0 if self.layer is None else self.layer.astype(np.int64) * (1 + directed)
        return outward, outward + directed

    @cached_property
    def degrees(self) -> Array:
        """Shape (n, channels)."""
        links = None if self.value is None else self.value[:, LINKS]
        size = self.graph.n * self.channels
        ends = zip((self.source, self.target), self.end_channels(), strict=True)
        if self.channels > 1:
            found = [np.bincount(end.astype(np.int64) * self.channels + c, links, size) for end, c in ends]
        else:
            found = [np.bincount(end, links, size) for end, _ in ends]
        return np.asarray(found[0] + found[1], float).reshape(-1, self.channels)

    @cached_property
    def classes(self) -> DegreeClasses:
        # Only the degree-corrected code reads them, and it takes no fractions.
        whole = (self.degrees == np.rint(self.degrees)).all()
        return degree_classes(self.degrees if whole else np.zeros_like(self.degrees))


def observe(graph: Graph, counts: bool, scales: tuple[amounts.Scale, ...] | None = None) -> Observations:
    """Read the weights as numbers of links if `counts`, else as amounts on single links."""
    value, repeats, precision = None, 0.0, 0.0
    if graph.weight is not None and counts:
        value, repeats = graph.weight[:, None], float(gammaln(np.sort(graph.weight) + 1).sum())
    elif graph.weight is not None:
        value, precision, scales = _amounts(graph, graph.weight, scales)
    source, target, layer = graph.source, graph.target, graph.layer
    if graph.unobserved is not None and len(graph.unobserved):
        gaps = np.tile(graph.unobserved, (graph.layer_count, 1))
        source, target = np.r_[source, gaps[:, 0]], np.r_[target, gaps[:, 1]]
        if layer is not None:
            layer = np.r_[layer, np.repeat(np.arange(graph.layer_count), len(graph.unobserved))]
        seen = np.ones((graph.edges, 1)) if value is None else value
        value = np.zeros((len(source), GAPS + 1))
        value[: graph.edges, : seen.shape[1]] = seen
        value[graph.edges :, GAPS] = 1
    return Observations(graph, source, target, layer, value, repeats, precision, scales or ())


def _amounts(
    graph: Graph, weight: Array, scales: tuple[amounts.Scale, ...] | None
) -> tuple[Array | None, float, tuple[amounts.Scale, ...]]:
    value, precision, used = np.ones((graph.edges, SQUARES + 1)), 0.0, []
    for layer in range(graph.layer_count):
        chosen = slice(None) if graph.layer is None else graph.layer == layer
        used.append(scales[layer] if scales else amounts.scale_of(weight[chosen]))
        value[chosen, SCORES], value[chosen, SQUARES], cost = amounts.moments(weight[chosen], used[-1])
        precision += cost
    if not any(scale.spread for scale in used):
        return None, 0.0, ()
    return value, precision, tuple(used)
