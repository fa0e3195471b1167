"""Starting from groups that link to themselves, which another search has found already.

That saves the cycles that only double k, and it ends shorter: a cut near the top can part a group for good.
"""

import math

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.models.codings import parted
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.flat.problem import Problem
from rd_connect.search.flat.cycles import Search

_MOST_SEEDS = 1024
#: Seeds must save this share of the code. Where they save less, the structure is of another sort.
_TELLING = 0.05
#: If this many times fewer blocks are allowed than there are seeds, cuts find them better than merges.
_TOO_FINE = 4


def _affordable(problem: Problem, seeds: Array) -> Array:
    """The heaviest seeds that a flat code could pay for. The others form a block in each stratum."""
    seeds, links = parted(seeds, problem.links.side), problem.links
    most = min(math.isqrt(len(links.neighbor) // (2 * links.degree.shape[1])), _MOST_SEEDS)
    rank = np.argsort(np.argsort(-np.bincount(seeds, problem.entries), kind="stable"))
    return parted(np.minimum(rank, most)[seeds], links.side)


def start_from_seeds(search: Search, seeds: Array) -> None:
    """Make the seeds the search's start, if they say enough."""
    problem = search.best.problem
    labels = _affordable(problem, seeds)
    if not search.best.k <= labels.max() < _TOO_FINE * search.bounds.high[-1]:
        return
    trial = search.mended(Partition.of(problem, labels))
    if trial.nats < (1 - _TELLING) * search.best.nats:
        search.best, search.seeded = trial, True
