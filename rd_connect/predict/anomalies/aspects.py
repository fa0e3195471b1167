"""The ways to class the ends of a graph's links."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.graphs.graph import Graph
from rd_connect.predict.ends import Ends, mean_amounts

#: Equal steps in the logarithm of an amount. Steps of equal count would hide the tails.
_AMOUNT_STEPS = 24


class Aspect(NamedTuple):
    #: partner, type, amount or repeats.
    name: str
    #: For each end. The types are compared by direction alone.
    channel: Array
    classes: Array
    #: For each link, the number that its class stands for, if the classes have an order.
    measure: Array | None = None


def aspects_of(graph: Graph, ends: Ends, blocks: Array) -> Iterator[Aspect]:
    channel = ends.channel
    yield Aspect("partner", channel, blocks[ends.partner])
    if graph.layer is not None:
        yield Aspect("type", ends.inward, ends.layer)
    if (amounts := mean_amounts(graph)) is not None:
        height = np.log(amounts) - np.log(amounts.min())
        # Where the amounts differ only by rounding, they are one class.
        steps = np.minimum(_AMOUNT_STEPS * height / max(height.max(), 1e-6), _AMOUNT_STEPS - 1).astype(np.int32)
        yield Aspect("amount", channel, np.tile(steps, 2), amounts)
    if graph.repeats is not None:
        yield Aspect("repeats", channel, np.tile(np.ceil(np.log2(graph.repeats)).astype(np.int32), 2), graph.repeats)
