"""Ways to cut every block in two. Sweeps then mend the cuts, and merges undo those that do not pay."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rd_connect.graph import Array
from rd_connect.models.code import LINKS, SCORES, SQUARES
from rd_connect.search.partition import Partition
from rd_connect.search.spectral import empty_rows, find_patterns

#: Gives each node a position; the positive ones leave their block. Its integer is an effort.
Cut = Callable[[Partition, np.random.Generator, int], Array]


def _members(partition: Partition) -> tuple[Array, Array]:
    """The nodes in block order, and where each block starts."""
    return np.argsort(partition.labels, kind="stable"), np.r_[0, np.cumsum(partition.blocks.size)].astype(np.int64)


def _by_pattern(partition: Partition, rng: np.random.Generator, steps: int, entries: Array) -> Array:
    links, workers = partition.problem.links, partition.problem.workers
    members, bounds = _members(partition)
    volume = np.bincount(partition.labels, partition.problem.entries)
    position = rng.random(len(members), np.float32) - np.float32(0.5)

    def find(share: slice) -> None:
        rows = empty_rows(links, int(partition.blocks.size[share].max()), int(volume[share].max()))
        find_patterns(links, entries, members, bounds[share.start : share.stop + 1], steps, rows, position)

    workers.map(find, workers.shares(volume * steps))
    return position


def by_neighbors(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    return _by_pattern(partition, rng, steps, partition.problem.links.value[:, LINKS].astype(np.float32))


def by_amounts(plane: int, partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """By how the amounts, or their squares, differ from the means between blocks."""
    links, cells = partition.problem.links, partition.blocks.cells
    means = (cells[..., plane] / np.maximum(cells[..., LINKS], 1)).astype(np.float32)
    place = np.repeat(partition.labels * np.int64(cells.shape[1]), partition.problem.entries)
    place += partition.labels.take(links.neighbor)
    if len(links.channel):
        place += links.channel * np.int64(partition.k)
    residual = (links.value[:, plane] - means.take(place)) * links.value[:, LINKS]
    return _by_pattern(partition, rng, steps, residual.astype(np.float32))


def by_degree(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Above or below the block's mean, in the channel where the block's degrees vary most."""
    links, blocks, labels = partition.problem.links, partition.blocks, partition.labels
    means = blocks.powers[..., 0] / blocks.size[:, None]
    excess = links.degree - means[labels]
    spread = np.column_stack([np.bincount(labels, column**2) for column in excess.T]) / (means + 1e-9)
    return np.asarray(excess[np.arange(len(labels)), spread.argmax(axis=1)[labels]])


def by_halves(partition: Partition, rng: np.random.Generator, steps: int) -> Array:
    """Blindly, so that every block of two or more nodes does split."""
    position = np.empty(len(partition.labels))
    position[_members(partition)[0]] = np.arange(len(position)) % 2
    return position


def cuts_for(partition: Partition) -> list[Cut]:
    """The cuts that can find something in this kind of data."""
    value = partition.problem.links.value
    if value.shape[1] > SQUARES and partition.blocks.cells[..., SQUARES].any():
        return [by_neighbors, partial(by_amounts, SCORES), partial(by_amounts, SQUARES), by_degree]
    return [by_neighbors, by_degree]
