"""A whole fit: the search under each code that was asked for, and the shortest of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding, codings_for, parted
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import Bounds, bounds_for, require_tables
from rd_connect.search.flat.cycles import EFFORTS, SKETCH, Search
from rd_connect.search.flat.resuming import resume
from rd_connect.search.flat.rivals import ahead, shortest
from rd_connect.search.flat.seeded import start_from_seeds


@dataclass(frozen=True, eq=False)
class Fit:
    prepared: Prepared
    partition: Partition
    #: Nats by k.
    curve: dict[int, float]

    @property
    def coding(self) -> Coding:
        return self.prepared.coding_of(self.partition.problem)

    @property
    def labels(self) -> Array:
        """In the graph's own order."""
        return restored(self.partition.labels, self.prepared.order)


class Start(NamedTuple):
    """An earlier partition."""

    #: Any numbers from 0 up, and -1 for a node that is new.
    labels: Array
    #: Whether it was found with the same options, so that only the graph's changes need following.
    settled: bool


def fit_full(
    graph: Graph,
    fitting: Fitting,
    workers: Workers,
    tell: Progress,
    start: Start | None = None,
    codings: Sequence[Coding] = (),
) -> Fit:
    bounds = bounds_for(graph, fitting.k, fitting.k_max)
    prepared = Prepared.of(graph, codings or codings_for(graph, fitting.model), workers)
    return fit_setting(prepared, bounds, fitting, tell, start)


def fit_setting(
    prepared: Prepared,
    bounds: Bounds,
    fitting: Fitting,
    tell: Progress,
    start: Start | None = None,
    seeds: Array | None = None,
) -> Fit:
    """`seeds` has, in the kernels' order, each node's label among groups that link to themselves."""
    seen = next(iter(prepared.observations.values()))
    require_tables(bounds, seen.channels)
    strata = seen.graph.strata
    # New nodes form a block in each stratum, which sweeps and merges then empty.
    labels = (strata if start is None else parted(start.labels, strata))[prepared.order]
    searches = {
        new_search(coding, own, bounds, fitting, tell): coding for coding, own in prepared.partitions(labels).items()
    }
    winner = min(searches, key=lambda search: search.best.nats)
    if start is not None and start.settled and resume(winner):
        winner.descend()
    else:
        if seeds is not None and start is None:
            start_from_seeds(winner, seeds)
        winner = shortest(list(searches), every=fitting.effort == "thorough")
    return Fit(prepared, winner.best, winner.curve)


def sketched(prepared: Prepared, bounds: Bounds, fitting: Fitting, tell: Progress, seeds: Array) -> Fit:
    """Like `fit_setting`, with one cycle and no finish: enough for another search to build on."""
    start = prepared.partitions(next(iter(prepared.problems.values())).links.side)
    searches = {new_search(coding, own, bounds, fitting, tell): coding for coding, own in start.items()}
    leader, *others = sorted(searches, key=lambda search: search.best.nats)
    leader.effort = SKETCH
    start_from_seeds(leader, seeds)
    leader.sketch()
    leader = ahead(leader, others)
    return Fit(prepared, leader.best, leader.curve)


def new_search(coding: Coding, start: Partition, bounds: Bounds, fitting: Fitting, tell: Progress) -> Search:
    def report(best: Partition) -> None:
        tell(f"Searching ({coding.model}): k = {best.k}, {best.nats / math.log(2):,.0f} bits")

    rng = np.random.default_rng([fitting.seed, start.problem.code.kind])
    effort = EFFORTS[fitting.effort]
    return Search(start, bounds, effort if fitting.k is None else effort.at_fixed_k(), rng, report)
