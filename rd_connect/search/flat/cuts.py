"""Ways to cut every block in two. Sweeps then mend the cuts, and merges undo those that do not pay."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtri, xlogy

from rd_connect.base.arrays import Array
from rd_connect.models.amounts import FIRST_BIN
from rd_connect.models.code import LINKS
from rd_connect.partitions.adjacency import Links
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.flat.spectral import empty_rows, find_patterns

#: Gives each node a position; the positive ones leave their block. Its integer is an effort.
Cut = Callable[[Partition, np.random.Generator, int], Array]
#: Nats that a threshold must promise.
_CLEAR = 3.0


def _members(partition: Partition) -> tuple[Array, Array]:
    """The nodes in block order, and where each block starts."""
    return np.argsort(partition.labels, kind="stable"), np.r_[0, np.cumsum(partition.blocks.size)].astype(np.int64)


def _by_pattern(partition: Partition, rng: np.random.Generator, steps: int, links: Links, entries: Array) -> Array:
    workers = partition.problem.workers
    members, bounds = _members(partition)
    volume = np.bincount(partition.labels, partition.problem.entries)
    position = rng.random(len(members), np.float32) - np.float32(0.5)

    def find(share: slice) -> None:
        rows = empty_rows(links, int(partition.blocks.size[share].max()), int(volume[share].max()))
        find_patterns(links, entries, members, bounds[share.start : share.stop + 1], steps, rows, position)

    workers.spend(volume.sum() * (1 + steps / 4))
    workers.map(find, workers.shares(volume * steps))
    return position


def by_neighbors(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    links = partition.problem.links
    return _by_pattern(partition, rng, steps, links, links.value[:, LINKS].astype(np.float32))


def by_neighbors_patiently(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Large blocks can hide a split that a few steps of the power method do not reach."""
    return by_neighbors(partition, rng, 6 * steps)


def by_neighbors_blocks(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Blind to which nodes the neighbours are, and so to the noise in that."""
    links = partition.problem.links
    coarse = links._replace(neighbor=partition.labels.astype(np.uint32).take(links.neighbor))
    return _by_pattern(partition, rng, steps, coarse, links.value[:, LINKS].astype(np.float32))


def by_amounts(power: int, partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """By how this power of the bins' normal scores differs from its means between blocks."""
    links, cells, weight = partition.problem.links, partition.blocks.cells, partition.problem.code.prior.weight
    shares, scores = weight[FIRST_BIN:] / weight[0], np.zeros(cells.shape[2])
    scores[FIRST_BIN : len(weight)] = ndtri(np.cumsum(shares) - shares / 2) ** power
    means = (np.einsum("ijk,k", cells, scores) / np.maximum(cells[..., LINKS], 1)).astype(np.float32)
    place = np.repeat(partition.labels * np.int64(cells.shape[1]), partition.problem.entries)
    place += partition.labels.take(links.neighbor)
    if len(links.channel):
        place += links.channel * np.int64(partition.k)
    residual = (np.einsum("ij,j", links.value, scores) - means.take(place)) * links.value[:, LINKS]
    return _by_pattern(partition, rng, steps, links, residual.astype(np.float32))


def _best_thresholds(partition: Partition) -> tuple[Array, Array]:
    """For each block the degree class after which to cut it, and the nats gained if degrees are Poisson."""
    histogram, classes, size = partition.blocks.histogram, partition.problem.classes, partition.blocks.size
    block, last = np.nonzero(histogram)
    channel, count = classes.channel[last], histogram[block, last]
    first = np.flatnonzero(np.diff(block * len(classes.largest) + channel, prepend=-1))
    nodes, links = (
        (running := np.cumsum(column)) - np.repeat((running - column)[first], np.diff(first, append=len(block)))
        for column in (count, count * classes.degree[last])
    )
    all_nodes, all_links = size[block], partition.blocks.powers[block, channel, 0]

    def fit(nodes: Array, links: Array) -> Array:
        return np.asarray(xlogy(links, links / np.maximum(nodes, 1)) + xlogy(nodes, nodes))

    gain = fit(nodes, links) + fit(all_nodes - nodes, all_links - links) - fit(all_nodes, all_links)
    best = np.lexsort((gain, block))[np.flatnonzero(np.diff(block, append=-1))]
    return last[best], gain[best]


def by_degree(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """At the degree that parts the block best, however unevenly. Where none stands out, at the mean."""
    links, classes = partition.problem.links, partition.problem.classes
    blocks, labels = partition.blocks, partition.labels
    means = blocks.powers[..., 0] / blocks.size[:, None]
    widest = ((blocks.powers[..., 1] / blocks.size[:, None] - means**2) / (means + 1e-9)).argmax(axis=1)
    last, gain = _best_thresholds(partition)
    channel = np.where(gain > _CLEAR, classes.channel[last], widest)
    threshold = np.where(gain > _CLEAR, classes.degree[last], means[np.arange(blocks.k), widest])
    return np.asarray(links.degree[np.arange(len(labels)), channel[labels]] - threshold[labels])


def by_halves(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Blindly, so that every block of two or more nodes does split."""
    position = np.empty(len(partition.labels))
    position[_members(partition)[0]] = np.arange(len(position)) % 2
    return position


def cuts_for(partition: Partition) -> list[Cut]:
    """The cuts that can find something in this kind of data."""
    bins = len(partition.problem.code.prior.weight) - FIRST_BIN
    return [by_neighbors, *(partial(by_amounts, power) for power in (1, 2) if power < bins), by_degree]


def by_the_best_of_each(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Each block by whichever of `cuts_for` pays most at once."""
    positions = np.array([cut(partition, rng, steps) for cut in cuts_for(partition)])

    def gains_of(position: Array) -> Array:
        halves, family = partition.halved(position > 0)
        pairs, gains = siblings(family), np.full(partition.k, -np.inf)
        gains[family[pairs[:, 0]]] = halves.merge_costs(pairs)
        return gains

    gains = np.array(partition.problem.workers.map(gains_of, positions))
    return np.asarray(positions[gains.argmax(axis=0).take(partition.labels), np.arange(len(partition.labels))])
