"""How the links of each block differ from those of the rest of its kind, from block totals alone.

A contrast is the nats that its links would cost more under the pattern of its kind than under its own.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.graphs.graph import unsigned_layers
from rd_connect.models.observations import Treatment
from rd_connect.results.grouped import first_members
from rd_connect.results.reduced import Reduced

INSIDE, OUT, IN = range(3)


def _classes(*columns: Array) -> tuple[Array, Array]:
    """For each distinct row of these columns one entry that has it, and each entry's place among them."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        key = key * (int(column.max(initial=0)) + 1) + column
    keys, place = numbered_keys(key)
    return first_members(place, len(keys)), place


class Ends:
    """Each cell of the reduced graph twice: as its source sees it, and as its target does."""

    def __init__(self, reduced: Reduced, treatment: Treatment) -> None:
        self.reduced, self._treatment, cells = reduced, treatment, len(reduced.edges)
        self.near = np.r_[reduced.source, reduced.target].astype(np.int64)
        self.far = np.roll(self.near, cells)
        self.layer, self.links = np.tile(reduced.layer, 2).astype(np.int64), np.tile(reduced.edges, 2).astype(float)
        self.way = np.repeat([OUT, IN if reduced.directed else OUT], cells)
        self.weight = np.tile(reduced.signed_weights, 2)
        self.is_negative = reduced.signs[self.layer] < 0
        self.degrees = np.bincount(self.near, self.links, reduced.k)
        self.stratum = reduced.strata
        self.stratum_sizes = np.bincount(self.stratum, reduced.sizes)

    @cached_property
    def channel(self) -> Array:
        """Entries share a channel if they are of one kind's links, of one layer and way, with one block."""
        return _classes(self.far, self.layer, self.way, self.stratum[self.near])[1]

    @cached_property
    def carried(self) -> Array:
        """For each entry a row that counts its links by sign and amount."""
        reduced = self.reduced
        if reduced.amounts is not None:
            return np.tile(reduced.amounts, (2, 1))
        classes = [self.links * ~self.is_negative, self.links * self.is_negative]
        if self._treatment.counts:  # With repeats as a class, the contrast is that of two geometric laws.
            classes.append(np.maximum(np.abs(self.weight) / self._treatment.unit - self.links, 0))
        return np.column_stack(classes)

    @cached_property
    def relation(self) -> Array:
        """Entries share a relation if they are of one type of link between the same two kinds."""
        unsigned = np.array(unsigned_layers(self.reduced.layers, self.reduced.negative))[self.layer]
        return _classes(self.stratum[self.near], self.stratum[self.far], unsigned)[1]


class Contrasts(NamedTuple):
    """Rows of one sort of contrast."""

    block: Array
    #: One of the row's entries in `Ends`.
    entry: Array
    #: Each entry's row.
    place: Array
    links: Array
    nats: Array


def partners(ends: Ends) -> Contrasts:
    """A row for each block, layer, way and partner: how many more links it has than its degrees would give it."""
    place = np.arange(len(ends.near))
    if not ends.reduced.directed:  # Both ends of the links inside a block go one way.
        place[ends.near == ends.far] %= len(ends.reduced.edges)
    entry, place = _classes(place)
    # Each linked node has one vote on the pattern of its kind, or else the hubs would be what is usual.
    votes = ends.links * (ends.reduced.sizes / np.maximum(ends.degrees, 1))[ends.near]
    stratum = ends.stratum[ends.near]
    expected = (
        ends.degrees[ends.near] * np.bincount(ends.channel, votes)[ends.channel] / np.bincount(stratum, votes)[stratum]
    )
    links = np.bincount(place, ends.links)
    # A link has two ends, and a cell's own rate has to be stated.
    nats = (xlogy(links, links / expected[entry]) - np.log1p(links)) / 2
    return Contrasts(ends.near[entry], entry, place, links, nats)


def amounts(ends: Ends) -> Contrasts:
    """A row for each block, relation and way: how far its links' signs and amounts are from that relation's."""
    is_inside = ends.near == ends.far
    entry, place = _classes(ends.near, ends.relation, np.where(is_inside, INSIDE, ends.way))
    counts = np.column_stack([np.bincount(place, column) for column in ends.carried.T])
    usual = np.column_stack([np.bincount(ends.relation, column) for column in ends.carried.T])[ends.relation[entry]]
    expected = usual * (counts.sum(axis=1) / np.maximum(usual.sum(axis=1), 1))[:, None]
    links, once = np.bincount(place, ends.links), np.where(is_inside[entry], 0.5, 1)
    gain = xlogy(counts, counts / np.where(counts > 0, expected, 1)).sum(axis=1)
    stated = np.count_nonzero(counts, axis=1) * np.log1p(links) / 2
    return Contrasts(ends.near[entry], entry, place, links, np.maximum(once * gain - stated, 0))
