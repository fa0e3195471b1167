"""Following a graph's changes from an earlier partition, with as few changes of label as will do."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.flat.cuts import Cut, cuts_for
from rd_connect.search.flat.cycles import FlatSearch
from rd_connect.search.settings import CLEAR, DRAG, INERTIA, MOST_ROUNDS, WITHIN_REACH


def resume(search: FlatSearch, toll: float = 0.0, new: Array | None = None) -> bool:
    """Make only the changes that clearly pay. Returns whether that sufficed.

    A move or a split must also pay the `toll`, unless it is that of a `new` node.
    """
    before, partition, (low, high) = search.best.nats, search.best.copy(), search.bounds
    if toll and new is not None and new.any():
        partition.margin[~new] = np.inf
        search.settle(partition, MOST_ROUNDS, 0, INERTIA)
        partition.wake()
    for _ in range(2 * MOST_ROUNDS):
        search.settle(partition, MOST_ROUNDS, 0, max(INERTIA, toll))
        k, (pairs, change) = partition.k, partition.best_merges()
        pairs = pairs[change < -INERTIA]
        merged = len(partition.merge(pairs, np.full(len(pairs), -INERTIA), partition.shape - low))
        for cut in [] if merged else cuts_for(partition)[:-1]:
            if partition.k < high[-1]:
                partition = _split_clearly(search, partition, cut, toll)
        if partition.k == k:
            break
    if before - partition.nats > CLEAR or partition.k != search.best.k:
        search.best = partition
    return search.bounds.admit(partition.shape) and before - partition.nats < WITHIN_REACH * before


def _split_clearly(search: FlatSearch, partition: Partition, cut: Cut, toll: float) -> Partition:
    """Split the blocks whose halves gain much, and leave every other node where it is."""
    trial, family = partition.halved(cut(partition, search.rng, 16 if partition.k == 1 else 3) > 0)
    trial.sweep(search.rng, inertia=INERTIA, family=family)
    pairs = siblings(family)
    volume = np.bincount(partition.labels, partition.problem.entries)[family[pairs[:, 0]]]
    clear = CLEAR + toll + np.minimum(DRAG * volume, search.effort.tolerance * partition.nats)
    may_grow = (partition.shape < search.bounds.high)[trial.blocks.side[pairs[:, 0]]]
    trial.rejoin(pairs, np.where(may_grow, clear, np.inf))
    return trial if trial.k > partition.k and trial.nats < partition.nats else partition
