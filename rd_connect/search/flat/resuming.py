"""Following a graph's changes from an earlier partition, with as few changes of label as will do."""

import numpy as np

from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.flat.cuts import Cut, cuts_for
from rd_connect.search.flat.cycles import Search

#: The nats that a move or a merge must gain.
INERTIA = 2.0
_ROUNDS = 30
#: Nats that a finished search may have left to gain. They show no change in the graph.
_LEFT_OVER = 12.0
#: A gain of this share of the code shows that the graph needs a whole search again.
_UPHEAVAL = 0.02
#: What a split must gain: so many nats, and more for each link end, up to a share of the code.
_SPLIT_NATS, _SPLIT_PER_LINK, _SPLIT_SHARE = 10, 0.05, 0.003


def resume(search: Search) -> bool:
    """Make only the changes that clearly pay. Returns whether that sufficed."""
    before, partition, (low, high) = search.best.nats, search.best.copy(), search.bounds
    for _ in range(_ROUNDS):
        search.settle(partition, 20, 0, INERTIA)
        k, (pairs, change) = partition.k, partition.best_merges()
        pairs = pairs[change < -INERTIA]
        merged = len(partition.merge(pairs, np.full(len(pairs), -INERTIA), partition.shape - low))
        for cut in [] if merged else cuts_for(partition)[:-1]:
            if partition.k < high[-1]:
                partition = _split_clearly(search, partition, cut)
        if partition.k == k:
            break
    if before - partition.nats > _LEFT_OVER or partition.k != search.best.k:
        search.best = partition
    return search.bounds.admit(partition.shape) and before - partition.nats < _UPHEAVAL * before


def _split_clearly(search: Search, partition: Partition, cut: Cut) -> Partition:
    """Split the blocks whose halves gain much, and leave every other node where it is."""
    trial, family = partition.halved(cut(partition, search.rng, 16 if partition.k == 1 else 3) > 0)
    trial.sweep(search.rng, inertia=INERTIA, family=family)
    pairs = siblings(family)
    volume = np.bincount(partition.labels, partition.problem.entries)[family[pairs[:, 0]]]
    clear = _SPLIT_NATS + np.minimum(_SPLIT_PER_LINK * volume, _SPLIT_SHARE * partition.nats)
    may_grow = (partition.shape < search.bounds.high)[trial.blocks.side[pairs[:, 0]]]
    trial.rejoin(pairs, np.where(may_grow, clear, np.inf))
    return trial if trial.k > partition.k and trial.nats < partition.nats else partition
