"""A graph as the nested code sees it: each pair of strata has channels of its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array, consecutive
from rd_connect.base.kernels import inlined
from rd_connect.base.radix import numbered_keys
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.code import LINKS, Code
from rd_connect.models.length import FixedCosts
from rd_connect.models.observations import DegreeClasses, Observations
from rd_connect.partitions.adjacency import Links
from rd_connect.partitions.flat.problem import Problem
from rd_connect.partitions.nested.one_block import log_graph_count

#: The most numbers that the clusters' degrees may take, one for each channel, should each node be a cluster.
_MOST_DEGREES = 1 << 26
ANY_STRATUM = -1


class Scheme(NamedTuple):
    """What the kernels know of the channels."""

    code: Code
    #: By channel: the one at the other end of its links, the stratum of the nodes that hold it, and its sort.
    reverse: Array
    owner: Array
    sort: Array
    #: By sort: the lower of its channels.
    lead: Array
    #: Lists of channels, one after another. A `Span` says where one of them lies.
    listed: Array
    #: By stratum, and last for any stratum: the span of the channels that it holds.
    held: Array
    #: Likewise with their reverses: the only channels whose terms change when a node of that stratum moves.
    touched: Array
    #: By sort: the span of its one or two channels.
    of_sort: Array


Span = tuple[int, int]


@inlined
def channels_held(scheme: Scheme, stratum: int) -> Span:
    return scheme.held[stratum, 0], scheme.held[stratum, 1]


@inlined
def channels_touched(scheme: Scheme, stratum: int) -> Span:
    """With `ANY_STRATUM`, all channels."""
    return scheme.touched[stratum, 0], scheme.touched[stratum, 1]


@dataclass(frozen=True, eq=False)
class NestedProblem:
    scheme: Scheme
    #: Column j of its degrees is for the j-th channel that the node's stratum holds.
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

    def blocks_of(self, clusters: Array) -> Array:
        """Each node's block: the part of its cluster that lies in its stratum."""
        return clusters if self.strata == 1 else consecutive(clusters * np.int64(self.strata) + self.links.side)

    @cached_property
    def degree(self) -> Array:
        """Of each node, over all channels."""
        return np.asarray(self.links.degree.sum(axis=1))

    @cached_property
    def tight_places(self) -> Array:
        """By sort, the nats to say where its links lie, given the degrees alone."""
        scheme, classes = self.scheme, self.classes
        bounds = np.searchsorted(classes.channel, np.arange(len(scheme.sort) + 1))

        def degrees(channel: int) -> Array:
            own = slice(bounds[channel], bounds[channel + 1])
            return np.repeat(classes.degree[own], self.class_sizes[own])

        ends = zip(scheme.lead.tolist(), scheme.reverse[scheme.lead].tolist(), strict=True)
        return np.array([log_graph_count(degrees(near), None if far == near else degrees(far)) for near, far in ends])

    @cached_property
    def class_sizes(self) -> Array:
        """How many nodes each degree class has."""
        in_use = np.arange(self.links.degree.shape[1]) < np.diff(self.scheme.held)[self.links.side]
        return np.bincount(self.links.degree_class[in_use], minlength=len(self.classes.degree))


def _scheme(code: Code, reverse: Array, owner: Array, strata: int) -> Scheme:
    lead, sort = np.unique(np.minimum(reverse, np.arange(len(reverse))), return_inverse=True)
    holds = np.vstack([owner == np.arange(strata)[:, None], np.ones(len(owner), bool)])
    lists, channels = np.nonzero(np.vstack([holds, holds | holds[:, reverse]]))
    listed = np.r_[channels, np.argsort(sort, kind="stable")].astype(np.uint32)
    ends = np.cumsum(np.r_[np.bincount(lists, minlength=2 * len(holds)), np.bincount(sort)], dtype=np.int64)
    held, touched, of_sort = np.split(np.column_stack([np.r_[0, ends[:-1]], ends]), [len(holds), 2 * len(holds)])
    reverse, owner, sort, lead = (array.astype(np.int64) for array in (reverse, owner, sort, lead))
    return Scheme(code, reverse, owner, sort, lead, listed, held, touched, of_sort)


def _by_pairs_of_strata(flat: Problem, outline: Graph) -> NestedProblem | None:
    links, n, strata = flat.links, len(flat.links.side), int(flat.links.side.max()) + 1
    node = np.repeat(np.arange(n), flat.entries)
    key = links.side.take(node) * np.int64(strata) + links.side.take(links.neighbor)
    if len(links.channel):
        key += links.channel * np.int64(strata * strata)
    keys, channel = numbered_keys(key)
    if n * len(keys) > _MOST_DEGREES or len(keys) > np.iinfo(np.uint16).max:
        return None
    plain, near, far = np.unravel_index(keys, (links.degree.shape[1], strata, strata))
    reverse = np.searchsorted(keys, ((plain ^ flat.code.directed) * strata + far) * strata + near)
    scheme = _scheme(flat.code, reverse, near, strata)

    first, end = scheme.held[:-1].T
    width, column = int((end - first).max()), np.argsort(scheme.listed[: end[-1]]) - first[near]
    counts = links.value[:, LINKS] if len(links.value) else None
    degree = np.bincount(node * width + column.take(channel), counts, n * width).reshape(n, -1).astype(float)
    in_use, span = np.arange(width) < (end - first)[links.side, None], int(degree.max()) + 1
    of_node = np.zeros(degree.shape, np.uint32)
    own = scheme.listed[(first[links.side, None] + np.arange(width))[in_use]] * np.int64(span) + degree[in_use].astype(
        np.int64
    )
    distinct, of_node[in_use] = numbered_keys(own)
    classes = DegreeClasses(of_node, (distinct % span).astype(float), distinct // span)
    return NestedProblem(
        scheme._replace(code=flat.code._replace(largest=classes.largest)),
        links._replace(channel=channel.astype(np.uint16), degree=degree, degree_class=of_node),
        classes,
        flat.fixed._replace(degree_factorials=float(gammaln(degree[degree > 1] + 1).sum())),
        flat.workers,
        outline,
        plain,
    )


def nested_problem(flat: Problem, seen: Observations) -> NestedProblem | None:
    """None if there are too many pairs of strata to hold each cluster's degrees for all of them."""
    links, layers, none = flat.links, seen.channels // seen.graph.directions, np.empty(0, np.int32)
    outline = Graph((), none, none, seen.graph.directed, layers=("",) * layers if layers > 1 else ())
    if links.side.any() and len(links.neighbor):
        return _by_pairs_of_strata(flat, outline)
    channels = np.arange(links.degree.shape[1])
    scheme = _scheme(flat.code, channels ^ flat.code.directed, np.zeros_like(channels), int(links.side.max()) + 1)
    return NestedProblem(scheme, links, flat.classes, flat.fixed, flat.workers, outline, channels)
