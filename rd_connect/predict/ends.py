"""A graph's links as each node sees them: by their ends, in channels. A channel is a direction and a layer."""

from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph


class Ends(NamedTuple):
    """All sources, then all targets."""

    owner: Array
    partner: Array
    #: 1 at the target of a directed link, else 0.
    inward: Array
    layer: Array

    @classmethod
    def of(cls, graph: Graph) -> "Ends":
        layer = np.zeros(graph.edges, np.int32) if graph.layer is None else graph.layer
        inward = np.repeat(np.array([0, graph.directed], np.int32), graph.edges)
        return cls(np.r_[graph.source, graph.target], np.r_[graph.target, graph.source], inward, np.tile(layer, 2))

    @property
    def channel(self) -> Array:
        return 2 * self.layer + self.inward


def mean_amounts(graph: Graph) -> Array | None:
    """A sum would hide the repeats."""
    if graph.weight is None or graph.counted:
        return None
    return graph.weight if graph.repeats is None else graph.weight / graph.repeats


def channel_words(graph: Graph, channel: int, typed: bool = True) -> str:
    """What stands before "links", such as "incoming negative "."""
    direction = ("incoming " if channel % 2 else "outgoing ") if graph.directed else ""
    return direction + (f"{graph.layers[channel // 2]} " if graph.layers and typed else "")


def range_words(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{end:,.0f}" if 1000 <= abs(end) < 1e15 else f"{end:.4g}" for end in (low, high)))
