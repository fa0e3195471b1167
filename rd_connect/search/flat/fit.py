"""A whole flat fit: a search under the likeliest code, a chance for each rival code, and the shortest of them."""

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
from rd_connect.partitions.flat.merging import shortening_merges
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import Bounds, bounds_for, require_tables
from rd_connect.search.flat.cuts import by_degree, cuts_for
from rd_connect.search.flat.cycles import FlatSearch
from rd_connect.search.flat.resuming import resume
from rd_connect.search.ledger import Ledger
from rd_connect.search.settings import EFFORTS, FAINT, FEW_BLOCKS, MOST_FLAT_BLOCKS, ROUGH, WITHIN_REACH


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
    """An earlier result. Its labels are any numbers from 0 up, and -1 for a node that is new."""

    labels: Array
    #: Whether it was found with the same options, so that only the graph's changes need following.
    settled: bool
    #: Each node's label at each level above the blocks.
    groups: Sequence[Array] = ()
    bits: float | None = None
    #: The nats that a change to an old node's label must gain.
    toll: float = 0.0
    #: For each node, the share of its block's links that have changed. None if that is not known.
    stirred: Array | None = None

    def has_length(self, nats: float) -> bool:
        """If the earlier labels still give the earlier length, the graph is as it was."""
        return self.bits is not None and math.isclose(self.bits * math.log(2), nats, rel_tol=1e-11)


def flat_start(start: Start | None) -> Start | None:
    """An earlier result with far more blocks than a flat table holds gives a flat search only their numbers."""
    return None if start is None or len(np.unique(start.labels)) > 4 * MOST_FLAT_BLOCKS else start


def new_search(start: Partition, bounds: Bounds, fitting: Fitting, ledger: Ledger) -> FlatSearch:
    effort = EFFORTS[fitting.effort]
    if fitting.k is not None and effort.cooling:  # Every split must be paid for with a merge, so cycles stall sooner.
        effort = effort._replace(tolerance=min(effort.tolerance, 5 * ROUGH), heated=max(effort.heated, 1))
    return FlatSearch(start, bounds, effort, np.random.default_rng([fitting.seed, start.problem.code.kind]), ledger)


def quick_search(graph: Graph, coding: Coding, workers: Workers, seed: int, labels: Array) -> tuple[FlatSearch, Array]:
    """A search on a graph of clusters or of groups, not yet run; and the order in which it lists the nodes."""
    prepared = Prepared.of(graph, [coding], workers)
    start, rng = Partition.of(prepared.problems[coding], labels[prepared.order]), np.random.default_rng(seed)
    return FlatSearch(start, bounds_for(graph, None, None), EFFORTS["quick"], rng, Ledger(workers)), prepared.order


def cut_further(graph: Graph, coding: Coding, labels: Array, seed: int, ledger: Ledger) -> Array | None:
    """The flat blocks that come of cutting these, or None if a first cycle gains too little."""
    search, order = quick_search(graph, coding, ledger.workers, seed, parted(labels, graph.strata))
    search.polish()
    before = search.best.nats
    search.sketch()
    if search.best.nats > (1 - search.effort.tolerance) * before:
        return None
    search.run()
    return restored(search.best.labels, order).astype(np.int32)


def affordable_seeds(entries: int, channels: int) -> int:
    """How many blocks a flat code could pay for."""
    return min(math.isqrt(entries // (2 * channels)), MOST_FLAT_BLOCKS)


def _start_from_seeds(search: FlatSearch, seeds: Array) -> None:
    """That saves the cycles that only double k, and it ends shorter: a cut near the top can part a group for good.

    The heaviest seeds are a block each, and the others share one in each stratum. Seeds that say little are not used.
    """
    problem, links = search.best.problem, search.best.problem.links
    seeds, most = parted(seeds, links.side), affordable_seeds(len(links.neighbor), links.degree.shape[1])
    rank = np.argsort(np.argsort(-np.bincount(seeds, problem.entries), kind="stable"))
    labels = parted(np.minimum(rank, most)[seeds], links.side)
    if search.best.k <= labels.max() < 4 * search.bounds.high[-1]:  # To a far smaller k, cuts lead better than merges.
        trial = search.mended(Partition.of(problem, labels))
        search.best = trial if trial.nats < (1 - FAINT) * search.best.nats else search.best


def _challenge(search: FlatSearch, leader: Partition) -> None:
    """Go on from the leader's blocks under a rival code, if it is near. Codes differ mostly as to degrees."""
    problem, bounds = search.best.problem, search.bounds
    own = leader.under(problem)
    while 2 * own.k <= bounds.high[-1] and own.blocks.cells.size < len(problem.links.neighbor):
        finer, family = own.halved(by_degree(own, search.rng, 0) > 0)
        # Among so many blocks, no single cut can close a gap that all of them together hardly narrow.
        if own.k > FEW_BLOCKS and finer.nats > (1 + WITHIN_REACH / 2) * leader.nats + 2 * max(own.nats - finer.nats, 0):
            return
        finer.rejoin(siblings(family), 0.0)
        if finer.k == own.k or not bounds.admit(finer.shape):
            break
        own = finer
    own.merge_all(shortening_merges(problem.code, own.blocks, problem.workers, bounds.low))
    if search.ledger.left or own.nats < (1 + WITHIN_REACH / 4) * leader.nats or bounds.high[-1] == bounds.low[-1]:
        search.settle(own)
        if own.nats < search.best.nats or not bounds.admit(search.best.shape):
            search.best = own
        search.cycle_while_gaining(cuts_for(own)[::-1], leader.nats)


def fit_flat(
    prepared: Prepared,
    bounds: Bounds,
    fitting: Fitting,
    ledger: Ledger,
    start: Start | None = None,
    seeds: Array | None = None,
    sketch: bool = False,
) -> Fit:
    """`seeds` has each node's seed, in the kernels' order. A `sketch` is one cycle: enough for the nested search."""
    require_tables(bounds, next(iter(prepared.observations.values())).channels)
    strata = prepared.graph.strata
    # New nodes form a block in each stratum, which sweeps and merges then empty.
    labels = (strata if start is None else parted(start.labels, strata))[prepared.order]
    starts = sorted(prepared.partitions(labels).values(), key=lambda partition: partition.nats)
    leader, *rivals = (new_search(partition, bounds, fitting, ledger) for partition in starts)
    if start is not None and start.settled and resume(leader, start.toll, start.labels[prepared.order] < 0):
        leader.descend()
        return Fit(prepared, leader.best, leader.curve)
    if seeds is not None and start is None:
        _start_from_seeds(leader, seeds)
    if sketch:
        leader.sketch()
    else:
        leader.run()
    for rival in rivals:
        if ledger.left == math.inf:
            rival.run()
        else:
            _challenge(rival, leader.best)
        if bounds.admit(rival.best.shape) and rival.best.nats < leader.best.nats:
            leader = rival
    if not sketch:
        leader.finish()
    return Fit(prepared, leader.best, leader.curve)


def fit_graph(
    graph: Graph,
    fitting: Fitting,
    workers: Workers,
    tell: Progress | None,
    start: Start | None = None,
    codings: Sequence[Coding] = (),
    sketch: bool = False,
) -> Fit:
    """`fit_flat` for a graph that is not yet prepared, with a budget of its own."""
    prepared = Prepared.of(graph, codings or codings_for(graph, fitting.model), workers)
    ledger = Ledger(workers, EFFORTS[fitting.effort].budget, tell)
    return fit_flat(prepared, bounds_for(graph, fitting.k, fitting.k_max), fitting, ledger, start, sketch=sketch)
