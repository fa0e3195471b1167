"""A graph as the nested code sees it: each pair of strata has channels of its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.code import LINKS, Code
from rd_connect.models.length import FixedCosts
from rd_connect.models.observations import DegreeClasses, Observations, degree_classes
from rd_connect.partitions.adjacency import Links
from rd_connect.partitions.flat.problem import Problem

#: The most numbers that the nodes' degrees may take, one for each channel.
_MOST_DEGREES = 1 << 26


class Scheme(NamedTuple):
    """What the kernels know of the channels."""

    code: Code
    #: By channel: the one at the other end of its links, the stratum of the nodes that hold it, and its sort.
    reverse: Array
    owner: Array
    sort: Array
    #: By sort: the lower of its channels.
    lead: Array


@dataclass(frozen=True, eq=False)
class NestedProblem:
    scheme: Scheme
    links: Links
    classes: DegreeClasses
    fixed: FixedCosts
    workers: Workers
    #: A graph without nodes that has the code's direction and layers.
    outline: Graph
    #: For each channel, the one that it is a part of where strata are not told apart.
    plain_channel: Array

    @property
    def n(self) -> int:
        return len(self.links.side)

    @cached_property
    def strata(self) -> int:
        return int(self.links.side.max()) + 1

    @cached_property
    def degree(self) -> Array:
        """Of each node, over all channels."""
        return np.asarray(self.links.degree.sum(axis=1))


def _scheme(code: Code, reverse: Array, owner: Array) -> Scheme:
    lead, sort = np.unique(np.minimum(reverse, np.arange(len(reverse))), return_inverse=True)
    return Scheme(code, reverse.astype(np.int64), owner.astype(np.int64), sort.astype(np.int64), lead.astype(np.int64))


def nested_problem(flat: Problem, seen: Observations) -> NestedProblem | None:
    """None if there are too many pairs of strata to hold a degree for each."""
    links, code = flat.links, flat.code
    n, strata = len(links.side), int(links.side.max()) + 1
    layers, none = seen.channels // seen.graph.directions, np.empty(0, np.int32)
    outline = Graph((), none, none, seen.graph.directed, layers=("",) * layers if layers > 1 else ())
    if strata == 1 or not len(links.neighbor):
        channels = np.arange(links.degree.shape[1])
        scheme = _scheme(code, channels ^ code.directed, np.zeros_like(channels))
        return NestedProblem(scheme, links, flat.classes, flat.fixed, flat.workers, outline, channels)

    node = np.repeat(np.arange(n), flat.entries)
    key = links.side.take(node) * np.int64(strata) + links.side.take(links.neighbor)
    if len(links.channel):
        key += links.channel * np.int64(strata * strata)
    keys, channel = numbered_keys(key)
    if n * len(keys) > _MOST_DEGREES or len(keys) > np.iinfo(np.uint16).max:
        return None
    plain, near, far = np.unravel_index(keys, (links.degree.shape[1], strata, strata))
    reverse = np.searchsorted(keys, ((plain ^ code.directed) * strata + far) * strata + near)
    counts = links.value[:, LINKS] if len(links.value) else None
    degree = np.bincount(node * len(keys) + channel, counts, n * len(keys)).reshape(n, -1).astype(float)
    classes = degree_classes(degree)
    return NestedProblem(
        _scheme(code._replace(largest=classes.largest), reverse, near),
        links._replace(channel=channel.astype(np.uint16), degree=degree, degree_class=classes.of_node),
        classes,
        flat.fixed._replace(degree_factorials=float(gammaln(degree[degree > 1] + 1).sum())),
        flat.workers,
        outline,
        plain,
    )
