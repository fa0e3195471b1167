"""The order of the nested search's steps, from either of its two ways in.

    from small groups   seed clusters in the whole graph, then group them
    from flat blocks    make each a group, part it into clusters, then merge groups

The first is fast, and sees only what links to itself. The second also finds hubs and sides, but a flat search is
slow where there are thousands of small groups. `needs_flat_search` says when the first will do.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rd_connect.base.arrays import Array, of_each
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.base.radix import numbered_keys
from rd_connect.models.tables import SMALLEST_INTEGER
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.search.bounds import Bounds
from rd_connect.search.flat.cuts import cuts_for
from rd_connect.search.flat.cycles import Search
from rd_connect.search.forcing import shape_of, within_bounds
from rd_connect.search.levels import MOST_FLAT_BLOCKS, finished, levels_over
from rd_connect.search.seeding.seeder import parts_of
from rd_connect.search.seeds import Seeds
from rd_connect.search.steps import (
    fused,
    groups_over,
    mended,
    parted,
    parted_in_haste,
    regrouped,
    settle,
    shorter,
)

#: Blocks are many if there are more than this, and an empty flat table for them would take this share of the code.
_FEW, _MANY = 256, 0.05
#: The link ends and the clusters that are probed for roles, and the share of their code that roles must save.
_PROBED_ENDS, _PROBED_CLUSTERS, _ROLES = 20_000, 8, 0.005
_PROBE_STEPS, _MOST_LARGE = 10, 256
#: The most rounds of mending at the end. One that gains less than this share of the code is the last.
_MENDINGS, _MENDED = 3, 1e-4
#: A search is worth finishing if it is within this share of the shortest code.
WITHIN_REACH = 0.02
#: Up to this many link ends, both ways in are tried.
_SMALL_ENDS = 40_000
#: Two parts are alike if each has this share of its nodes in the other.
_ALIKE = 0.99

#: Sets up a flat search among some nodes, from their labels. It also gives those nodes in the search's order.
FlatSearch = Callable[[Array, Array], tuple[Search, Array]]


def _are_many(nesting: Nesting) -> bool:
    count = nesting.block_count
    return count > _FEW and count**2 / 2 * SMALLEST_INTEGER > _MANY * nesting.nats


def _are_alike(one: Array, other: Array) -> bool:
    """Whether two sets of labels, each 0..k-1, have the same parts but for a few nodes at their borders."""
    k = int(one.max()) + 1
    if other.max() + 1 != k:
        return False
    pairs, place = numbered_keys(one * np.int64(k) + other)
    larger = np.maximum(np.bincount(one)[pairs // k], np.bincount(other)[pairs % k])
    return np.count_nonzero(np.bincount(place) >= _ALIKE * larger) == k


def _large_clusters(nesting: Nesting) -> tuple[Array, Array]:
    """Those that a flat table could tell apart, largest first, and each one's share of the link ends."""
    ends = nesting.clusters.powers[..., 0].sum(axis=1)
    large = np.argsort(-ends, kind="stable")[: np.count_nonzero(ends > math.sqrt(ends.sum()))]
    return large, ends[large] / ends.sum()


@dataclass(eq=False)
class NestedSearch:
    seeding: Seeds
    bounds: Bounds
    fitting: Fitting
    flat_search: FlatSearch
    #: Is shown a nesting that will not change, and is likely to be the answer. Its upper levels leave a core idle.
    foresee: Callable[[Nesting], None]
    tell: Progress

    def __post_init__(self) -> None:
        #: Whether a large graph's many seeds are mostly large clusters with roles inside. They and the flat blocks are
        #: then only steps on the way, and need not be finished.
        self.has_many_roles = self._in_haste and not self.seeding.are_faint and self._mostly_roles(self.seeding.best)
        self._early_groups = None if self.has_many_roles else self._grouping_ahead()
        if not self.has_many_roles:
            self.seeding.improve(self.fitting.effort)
        self.seeds = self.seeding.best

    def _grouping_ahead(self) -> Callable[[], Array] | None:
        """Another round of seeding leaves a core idle, and hardly changes the groups of many clear seeds."""
        first, seeding = self.seeding.best, self.seeding
        if not self._in_haste or seeding.are_faint or seeding.are_at_rest or not _are_many(first):
            return None
        return first.problem.workers.beforehand(lambda: groups_over(first, self.fitting.seed))

    @property
    def needs_flat_search(self) -> bool:
        """Whether the graph has few blocks, or is mostly large clusters with roles inside."""
        if self.has_many_roles or self._few_allowed or not self.seeding.have_grip:
            return True
        return not _are_many(self.seeds) or self._mostly_roles(self.seeds) or not _are_many(self._grouped)

    def could_beat(self, rival: Hierarchy) -> bool:
        """Whether `from_small_groups` is worth its time beside what came of the flat blocks."""
        if self._few_allowed or _are_alike(self.seeds.labels, rival.nesting.labels):
            return False
        return not self._in_haste or self.seeds.nats < (1 + WITHIN_REACH) * rival.nats

    def from_small_groups(self) -> Hierarchy:
        best, parts = self._grouped.copy(), None
        if self.seeding.are_at_rest or not self._in_haste:  # Otherwise the further rounds of seeding have to do.
            parts = parts_of(best.problem, best.labels)
            part_counts = np.bincount(of_each(best.labels, parts))
            best.move_pieces(parts, awake=part_counts.take(best.labels) > 1)
        large, shares = _large_clusters(best)
        if shares.sum() <= 0.5 and self._hold_roles(best):
            best = shorter(best, self._with_roles(best, large[:_MOST_LARGE]))
        if best.group_count > 1:
            best = mended(best)
        if not self._admits(best):
            return self.keeping(within_bounds(best.problem, best.blocks, self.bounds))
        found = self._finished(best)
        if parts is None or not self._admits(finer := Nesting.of(best.problem, parts, best.node_groups)):
            return found
        # By degrees, a link between two tiny groups is cheaper inside one cluster. Without degrees it is not.
        return finished(finer, self.fitting.seed) if Hierarchy.of(finer).nats < found.nats else found

    def from_flat_blocks(self, problem: NestedProblem, blocks: Array) -> Hierarchy:
        if self.fitting.k is not None:
            return self.keeping(blocks, problem)
        best = Nesting.of(problem, blocks, blocks)
        if self.has_many_roles:
            best = parted_in_haste(best)
            self.foresee(best)
        elif _are_alike(self.seeds.labels, blocks):
            best = self._rearranged(best)
        else:
            best = mended(self._rearranged(parted(best, self.seeds.labels)))
        return self._finished(best) if self._admits(best) else self.keeping(blocks, problem)

    def keeping(self, blocks: Array, problem: NestedProblem | None = None) -> Hierarchy:
        """With just as many blocks in each stratum."""
        best = levels_over(problem or self.seeds.problem, blocks, self.fitting.seed).nesting
        settle(best, keep_blocks=True)
        return self._finished(best)

    @cached_property
    def _grouped(self) -> Nesting:
        seeds = self._told(self.seeds)
        groups = self._early_groups() if self._early_groups else groups_over(seeds, self.fitting.seed)
        return self._told(fused(regrouped(seeds, groups)))

    @property
    def _in_haste(self) -> bool:
        return len(self.seeding.best.problem.links.neighbor) > _SMALL_ENDS and self.fitting.effort != "thorough"

    def _mostly_roles(self, seeds: Nesting) -> bool:
        return _are_many(seeds) and _large_clusters(seeds)[1].sum() > 0.5 and self._hold_roles(seeds)

    @property
    def _few_allowed(self) -> bool:
        return bool(self.bounds.high[-1] <= min(self.seeds.block_count / 2, MOST_FLAT_BLOCKS))

    def _rearranged(self, nesting: Nesting) -> Nesting:
        nesting.move_pieces(nesting.blocks)
        return self._told(nesting.merge_groups())

    def _admits(self, nesting: Nesting) -> bool:
        return self.bounds.admit(shape_of(nesting.problem, nesting.blocks))

    def _told(self, nesting: Nesting) -> Nesting:
        self.tell(f"Searching (nested): k = {nesting.block_count:,}, {nesting.nats / math.log(2):,.0f} bits")
        return nesting

    def _hold_roles(self, nesting: Nesting) -> bool:
        """Whether one cut of the largest clusters shortens their flat code."""
        large, shares = _large_clusters(nesting)
        count = np.searchsorted(np.cumsum(shares) * len(nesting.problem.links.neighbor), _PROBED_ENDS) + 1
        nodes = np.flatnonzero(np.isin(nesting.labels, large[: min(int(count), _PROBED_CLUSTERS)]))
        if not len(nodes):
            return False
        search = self.flat_search(nodes, nesting.labels[nodes])[0]
        whole = search.best
        halves = (whole.halved(cut(whole, search.rng, _PROBE_STEPS) > 0)[0] for cut in cuts_for(whole))
        return any(search.mended(trial).nats < (1 - _ROLES) * whole.nats for trial in halves)

    def _with_roles(self, nesting: Nesting, clusters: Array) -> Nesting:
        """With the flat blocks of these clusters' nodes, each as a group."""
        labels, groups = nesting.labels.copy(), nesting.node_groups
        nodes = np.flatnonzero(np.isin(labels, clusters))
        search, nodes = self.flat_search(nodes, labels[nodes])
        search.run()
        blocks = search.best.labels.astype(np.int32)
        labels[nodes], groups[nodes] = nesting.k + blocks, nesting.group_count + blocks
        trial = Nesting.of(nesting.problem, labels, groups)
        trial.move_pieces(trial.labels, awake=labels >= nesting.k)
        return trial.merge_groups()

    def _finished(self, nesting: Nesting) -> Hierarchy:
        # What a later fit would mend is mended now where that is cheap, so that it finds nothing to change.
        if not self._in_haste:
            for _ in range(_MENDINGS):
                trial = mended(nesting)
                if not self._admits(trial):
                    break
                gain, nesting = nesting.nats - trial.nats, trial
                if gain < _MENDED * nesting.nats:
                    break
        return finished(self._told(nesting), self.fitting.seed)
