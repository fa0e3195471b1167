"""The length of a whole code, in its named parts."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from rd_connect.base.arrays import Array
from rd_connect.base.kernels import kernel
from rd_connect.models import degree_corrected
from rd_connect.models.blocks import Blocks
from rd_connect.models.code import DEGREE_CORRECTED, LINKS, Code, amount_cost_of, link_cost, read_cell
from rd_connect.models.degree_corrected import crowding, repeat_saving
from rd_connect.models.observations import DegreeClasses, Observations, Treatment
from rd_connect.models.tables import SMALLEST_INTEGER, count_cost, integer_cost


@dataclass(frozen=True)
class CodeLength:
    """The bits that a graph costs under one partition and one model."""

    #: The size of each block.
    sizes: float
    #: The number of links for each pair of blocks.
    counts: float
    #: Which node is in which block.
    partition: float
    #: Each node's degree; zero unless the model is degree-corrected.
    degrees: float
    #: Where the links lie, given all of the above.
    links: float
    #: The amounts on the links; zero without weights.
    amounts: float

    @property
    def total(self) -> float:
        return math.fsum(vars(self).values())

    def __repr__(self) -> str:
        parts = ", ".join(f"{name}={bits:.1f}" for name, bits in vars(self).items())
        return f"CodeLength(total={self.total:.1f}, {parts})"


class FixedCosts(NamedTuple):
    """Nats that are the same for every partition."""

    repeats: float
    #: The amounts, if no cell had shares of its own.
    precision: float
    degree_factorials: float

    @classmethod
    def of(cls, treatment: Treatment, cost: float, classes: DegreeClasses) -> "FixedCosts":
        """`cost` is the sum of what `treatment.values` gave for all links, and `treatment.cost_of_laws`."""
        factorials = float((np.bincount(classes.of_node.ravel()) * gammaln(classes.degree + 1)).sum())
        return cls(cost, 0.0, factorials) if treatment.counts else cls(0.0, cost, factorials)


class Census(NamedTuple):
    """A partition's totals with the empty cells left out, so that any k fits in memory."""

    size: Array  # (k,)
    side: Array  # (k,)
    powers: Array  # (k, channels, 3)
    ties: Array  # nodes in each occupied class of each block
    channel: Array  # (m,) as the first block sees it
    first: Array  # (m,) the blocks of each cell, each unordered pair once if undirected
    second: Array  # (m,)
    cells: Array  # (m, planes)


def census_of_blocks(blocks: Blocks, directed: bool) -> Census:
    directions = 2 if directed else 1
    outward = blocks.grid[:, ::directions]
    linked = outward[..., LINKS] != 0
    if not directed:
        linked &= ~np.tri(blocks.k, k=-1, dtype=bool)[:, None]
    first, layer, second = np.unravel_index(np.flatnonzero(linked), linked.shape)
    cells = outward[first, layer, second]
    if not directed:
        cells[first == second] /= 2
    ties = blocks.histogram.take(np.flatnonzero(blocks.histogram > 1))
    return Census(blocks.size, blocks.side, blocks.powers, ties, layer * directions, first.copy(), second.copy(), cells)


def census_of_labels(seen: Observations, labels: Array) -> Census:
    """`labels` runs over 0..k-1 without gaps."""
    labels, k = labels.astype(np.int64), int(labels.max()) + 1
    first, second = labels[seen.source], labels[seen.target]
    if not seen.graph.directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    layer = 0 if seen.layer is None else seen.layer.astype(np.int64)
    keys, index = np.unique((layer * k + first) * k + second, return_inverse=True)
    planes = [None] if seen.value is None else list(seen.value.T)
    cells = np.column_stack([np.bincount(index, plane, len(keys)) for plane in planes]).astype(float)
    side = np.zeros(k, np.uint8)
    side[labels] = seen.graph.strata
    sums = [[np.bincount(labels, column**power, k) for column in seen.degrees.T] for power in (1, 2, 3)]
    ties = np.unique(seen.classes.of_node.astype(np.int64) * k + labels[:, None], return_counts=True)[1]
    size, channel = np.bincount(labels).astype(float), keys // (k * k) * seen.graph.directions
    return Census(size, side, np.array(sums).T.copy(), ties.astype(float), channel, keys // k % k, keys % k, cells)


@kernel
def _add_up(code: Code, census: Census) -> tuple[float, float, float, float]:
    """Nats for the counts beyond empty ones, the degrees, the links and the amounts."""
    counts = degrees = links = amounts = 0.0
    for index in range(len(census.cells)):
        first, second = census.first[index], census.second[index]
        cell = read_cell(code, census.cells, index)
        unordered = first == second and not code.directed
        pairs = census.size[first] * (census.size[second] - (first == second))
        counts += count_cost(code.known, cell[LINKS])
        links += link_cost(code, cell, pairs / 2 if unordered else pairs, unordered)
        amounts += amount_cost_of(code, census.cells[index])
        if code.kind == DEGREE_CORRECTED and code.simple:
            near = census.powers[first, census.channel[index]]
            far = census.powers[second, census.channel[index] ^ code.directed]
            links -= repeat_saving(
                cell[LINKS], crowding(near[0], near[1], near[2]), crowding(far[0], far[1], far[2]), unordered
            )
    if code.kind == DEGREE_CORRECTED:
        for block in range(len(census.size)):
            for channel in range(len(code.largest)):
                size, degree = census.size[block], census.powers[block, channel, 0]
                links += degree_corrected.stub_cost(code.known, degree)
                degrees += degree_corrected.degree_cost(code.known, size, degree, code.largest[channel])
        for nodes in census.ties:
            degrees -= degree_corrected.tie_saving(code.known, nodes)
    return counts, degrees, links, amounts


def measure(code: Code, census: Census, fixed: FixedCosts) -> CodeLength:
    counts, degrees, links, amounts = _add_up(code, census)
    blocks = np.bincount(census.side, minlength=len(code.linkable_layers))
    cells = int(blocks @ code.linkable_layers @ blocks)
    if not code.directed:
        cells = (cells + int(blocks @ code.linkable_layers.diagonal())) // 2
    side_size = np.bincount(census.side, census.size)[census.side]
    if code.kind == DEGREE_CORRECTED:
        links -= fixed.degree_factorials
        degrees += integer_cost(code.largest + 1).sum()
    nats = (
        integer_cost(census.size).sum(),
        counts + cells * SMALLEST_INTEGER,
        xlogy(census.size, side_size / census.size).sum(),
        degrees,
        links + fixed.repeats,
        amounts + fixed.precision,
    )
    return CodeLength(*(float(part) / math.log(2) for part in nats))


def nats_of(code: Code, blocks: Blocks, fixed: FixedCosts) -> float:
    return measure(code, census_of_blocks(blocks, bool(code.directed)), fixed).total * math.log(2)
