"""The search for the shortest code, from top to bottom. `run` is the whole of it, and each step follows in its order.

Every step proposes a *candidate*, and the exact code decides among them at the end. So no step can make the answer
longer, and a start is never given up for something worse.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting
from rd_connect.models.tables import SMALLEST_INTEGER
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.prepared import Prepared
from rd_connect.search import steps
from rd_connect.search.bounds import Bounds
from rd_connect.search.extreme_links import groups_by_weight, with_groups
from rd_connect.search.flat.fit import Fit, Start, affordable_seeds, cut_further, fit_flat, flat_start
from rd_connect.search.forcing import shape_of, within_bounds
from rd_connect.search.ledger import Ledger
from rd_connect.search.levels import levels_over, nestings_over, reread, shortest, shortest_with_levels, table_fits
from rd_connect.search.overlay import overlaid
from rd_connect.search.resuming import Followed, Follower, as_it_was
from rd_connect.search.seeding.seeder import Seeder, parts_of
from rd_connect.search.settings import (
    BEHIND,
    EFFORTS,
    FLAT_VISITS,
    MOST_FLAT_BLOCKS,
    MOST_ROUNDS,
    OUTGROWN,
    ROUGH,
    WITHIN_REACH,
)


class Answer(NamedTuple):
    #: The blocks and their levels.
    hierarchy: Hierarchy
    #: The same blocks, if a flat code states them more briefly.
    partition: Partition | None
    #: Nats by k, from no structure on.
    curve: dict[int, float]


def _is_near(nats: float, best: float, reach: float = WITHIN_REACH) -> bool:
    return nats < (1 + reach) * best


def _heaviest(nesting: Nesting) -> Array:
    """The clusters that a flat table could tell apart, heaviest first, as far as a flat search can afford them."""
    ends, members, entries = nesting.clusters.volume, nesting.clusters.members, len(nesting.problem.links.neighbor)
    heavy = np.argsort(-ends, kind="stable")[: np.count_nonzero(ends**2 > ends.sum())]
    nodes, blocks = np.cumsum(members[heavy].sum(axis=1)), np.cumsum(np.count_nonzero(members[heavy], axis=1))
    return heavy[(nodes * blocks <= FLAT_VISITS * entries) & (blocks <= affordable_seeds(entries, 1))]


@dataclass(eq=False)
class Search:
    prepared: Prepared
    bounds: Bounds
    fitting: Fitting
    ledger: Ledger
    candidates: list[Hierarchy] = field(default_factory=list)
    #: The last flat fit of the whole graph.
    flat: Fit | None = None
    _as_flat: dict[Hierarchy, Partition | None] = field(default_factory=dict)

    def run(self, start: Start | None = None) -> Answer:
        one_block = shortest(map(Hierarchy.trivial, self._problems))
        self._offer(one_block)
        kept = None if start is None else self._follow(start, one_block)
        if kept and kept.suffices:
            return self._state(kept.found, one_block)

        seeder = Seeder.of(self._problems[0])
        seeds = self._seed(seeder, one_block)
        is_cut = self._can_afford_cuts(seeds.nesting)
        if not is_cut or (self.ledger.left and not self._is_in_haste(seeds.nesting)):
            seeds = self._seed_again(seeder, seeds)
        flat = self._cut(seeds.nesting, start) if is_cut else None
        if flat is None or (self._outgrow_a_table(seeds.nesting) and not _is_near(flat.partition.nats, seeds.nats)):
            grouped = self._cut_the_heaviest(self._group(seeds, seeder))
            self._mend(grouped, needed=grouped.nesting.group_count > 1)
        else:
            self._part(flat, seeds.nesting)
            if self._is_promising(seeds):
                self._mend(self._group(seeds, seeder))
        self._overlay()
        best = self._finish_flat(self._weigh(self._fit_levels()))
        return self._state(kept.found if kept and self._is_abreast(kept.found, best) else best, one_block)

    def _follow(self, start: Start, one_block: Hierarchy) -> Followed | None:
        """An earlier result with only the changes that clearly pay, if there is something to keep."""
        earlier = as_it_was(self.prepared, start)
        self._offer(earlier)
        if not start.settled or earlier.nesting.k == 1:
            return None
        kept = Follower(self.prepared, self.fitting, start, self._admits, self._flat_nats, self._fit_flat).follow(
            earlier
        )
        self._record("follow", earlier, kept.found)
        return kept if self._admits(kept.found) and self._beats(kept.found, one_block) else None

    def _seed(self, seeder: Seeder, one_block: Hierarchy) -> Hierarchy:
        """Small groups that link to themselves, all in one group."""
        seeds = self._heeding_channels(steps.seeded(self._problems, seeder, one_block.nats))
        self._offer(seeds)
        return self._record("seed", one_block, seeds)

    def _can_afford_cuts(self, seeds: Nesting) -> bool:
        """In haste, the whole graph is cut only if most links are in seeds that are heavy enough for that."""
        mostly_heavy = seeds.clusters.volume[_heaviest(seeds)].sum() > seeds.clusters.volume.sum() / 2
        return bool(self.bounds.low[-1] <= MOST_FLAT_BLOCKS and (mostly_heavy or not self._is_in_haste(seeds)))

    def _cut(self, seeds: Nesting, start: Start | None) -> Fit:
        """Flat blocks, which also show what does not link to itself: sides, hubs and cores. In haste, one cycle."""
        start, sketch = flat_start(start), self._is_in_haste(seeds)
        self.flat = fit_flat(self.prepared, self.bounds, self.fitting, self.ledger, start, seeds.labels, sketch)
        return self.flat

    def _part(self, flat: Fit, seeds: Nesting) -> None:
        """Each flat block becomes a group, and is parted into clusters again."""
        problem = self.prepared.nested.get(flat.coding._replace(model="nested"), seeds.problem)
        blocks = flat.partition.labels.astype(np.int32)
        if not table_fits(problem, flat.partition.k, 2 * MOST_FLAT_BLOCKS):
            return
        if self.fitting.k is None:
            nesting = steps.parted(Nesting.of(problem, blocks, blocks), seeds.labels if self.ledger.left else None)
            found = Hierarchy.of(steps.merged(nesting))
            self.ledger.record("part", flat.partition.nats, found.nats, nesting.block_count)
            self._mend(found)
            if self._admits(found):
                return
        self._offer_with_blocks(problem, blocks)

    def _is_promising(self, seeds: Hierarchy) -> bool:
        """Whether the seeds are worth going on with, beside what came of the flat blocks."""
        few_allowed = self.bounds.high[-1] <= seeds.nesting.block_count / 2
        is_ahead = _is_near(seeds.nats, shortest([seeds, *self.candidates]).nats, WITHIN_REACH / 4)
        return is_ahead and seeds.nesting.k > 1 and not few_allowed

    def _seed_again(self, seeder: Seeder, seeds: Hierarchy) -> Hierarchy:
        for _ in range(1, EFFORTS[self.fitting.effort].seedings):
            if seeder.is_at_rest and self.ledger.left < math.inf:
                break
            found = self._heeding_channels(steps.in_one_group(self._problems, seeder.clusters(seeds.nesting.labels)))
            before, seeds = seeds, self._record("seed again", seeds, shortest([seeds, found]))
            if before.nats - seeds.nats < ROUGH * before.nats:
                break
        self._offer(seeds)
        return seeds

    def _group(self, seeds: Hierarchy, seeder: Seeder) -> Hierarchy:
        """The seeds in groups. If seeding was at rest, it may have joined two for good, so each is tried in parts."""
        nesting = steps.fused(steps.grouped(seeds.nesting, self.fitting.seed))
        if seeder.is_at_rest or self.ledger.left:
            parts = parts_of(nesting.problem, nesting.labels)
            # By degrees, a link between two tiny groups is cheaper inside one cluster. Without degrees it is not.
            self._offer(Hierarchy.of(Nesting.of(nesting.problem, parts, nesting.node_groups)))
            nesting = steps.with_pieces_moved(nesting, parts)
        return self._record("group", seeds, Hierarchy.of(nesting))

    def _cut_the_heaviest(self, grouped: Hierarchy) -> Hierarchy:
        """With the flat blocks of the heaviest clusters alone, each as a group."""
        nesting, order = grouped.nesting, self.prepared.order
        heavy = np.isin(nesting.labels, _heaviest(nesting))
        if not heavy.any():
            return grouped
        kept = np.flatnonzero(restored(heavy, order))
        coding = self.prepared.coding_of(nesting.problem)._replace(model="degree-corrected")
        labels, groups = restored(nesting.labels, order), restored(nesting.node_groups, order)
        blocks = cut_further(self.prepared.graph.induced(kept), coding, labels[kept], self.fitting.seed, self.ledger)
        if blocks is None:
            return grouped
        labels[kept], groups[kept] = nesting.k + blocks, nesting.group_count + blocks
        trial = Nesting.of(nesting.problem, labels[order], groups[order])
        trial.move_pieces(trial.labels, awake=heavy)
        return self._record("cut the heaviest", grouped, shortest([grouped, Hierarchy.of(steps.merged(trial))]))

    def _mend(self, found: Hierarchy, needed: bool = False) -> None:
        """Move nodes and parts of clusters, and merge groups: once if that is `needed`, and while the budget lasts."""
        for _ in range(MOST_ROUNDS):
            if not (needed or self.ledger.left):
                break
            before, trial = found, Hierarchy.of(steps.mended(found.nesting))
            if self._admits(trial) or not self._admits(found):
                found = shortest([found, trial])
            self._record("mend", before, found)
            needed = False
            if before.nats - found.nats < ROUGH * before.nats:
                break
        if self._admits(found):
            self._offer(found)
        elif self.flat is None or self.bounds.high[-1] > found.nesting.block_count / 2:
            problem = found.nesting.problem
            self._offer_with_blocks(problem, within_bounds(problem, found.nesting.blocks, self.bounds))

    def _overlay(self) -> None:
        """All nested moves go by degrees. If the flat blocks did best without them, lay the small groups over those."""
        if self.flat is None or self.flat.coding.model != "bernoulli":
            return
        blocks, searched = self.flat.partition.labels.astype(np.int32), self.candidates[-1:]
        before = shortest(self.candidates or [levels_over(self._problems[0], blocks)])
        self._offer(*nestings_over(before.nesting.problem, blocks, self.fitting.seed))
        for found in searched:
            self._offer(*overlaid(self.prepared, found.nesting, blocks, self.fitting))
        self._record("overlay", before, shortest(self.candidates))

    def _fit_levels(self) -> Hierarchy:
        best = shortest_with_levels(self.candidates, self.fitting.seed)
        return self._record("levels", shortest(self.candidates), best)

    def _weigh(self, best: Hierarchy) -> Hierarchy:
        """Seeding sees only which pairs are linked, so it runs again on the heaviest links and on the lightest."""
        for groups in groups_by_weight(self.prepared.graph, self.prepared.workers):
            trial = with_groups(best, groups[self.prepared.order], self.fitting.seed)
            best = self._record("weigh", best, shortest([best, trial]) if self._admits(trial) else best)
        return best

    def _finish_flat(self, best: Hierarchy) -> Hierarchy:
        """The flat fit's blocks, if their code is the shorter. It goes on from the best blocks, if those suit it."""
        if self.flat is None or not self._takes_flat:
            return best
        if self._flat_nats(best) < min(best.nats, self.flat.partition.nats) - 1:
            self._fit_flat(Start(restored(best.nesting.blocks, self.prepared.order), settled=True))
        if self.flat.partition.nats > best.nats:
            return best
        problem = self.prepared.nested.get(self.flat.coding._replace(model="nested"), best.nesting.problem)
        return levels_over(problem, self.flat.partition.labels.astype(np.int32), self.fitting.seed)

    def _state(self, best: Hierarchy, one_block: Hierarchy) -> Answer:
        """The blocks under whichever code is the shortest for them, beside no structure under its own shortest."""
        best = reread(best, self._problems)
        partition = self._flat_partition(best) if self._takes_flat else None
        partition = partition if partition is not None and partition.nats <= best.nats else None
        curve = dict(self.flat.curve) if self.flat is not None and self._takes_flat else {}
        baseline = min(one_block.nats, self._flat_nats(one_block) if self._takes_flat else math.inf)
        curve |= {one_block.nesting.block_count: baseline, best.nesting.block_count: (partition or best).nats}
        return Answer(best, partition, curve)

    # What the steps share.

    @property
    def _problems(self) -> list[NestedProblem]:
        return list(self.prepared.nested.values())

    @property
    def _takes_flat(self) -> bool:
        return self.fitting.model == "auto"

    def _admits(self, found: Hierarchy) -> bool:
        return self.bounds.admit(shape_of(found.nesting.problem, found.nesting.blocks))

    def _beats(self, found: Hierarchy, one_block: Hierarchy) -> bool:
        if found.nats < one_block.nats or not self._admits(one_block):
            return True
        return self._takes_flat and self._flat_nats(found) < one_block.nats

    def _is_abreast(self, kept: Hierarchy, best: Hierarchy) -> bool:
        """Whether a whole search gained too little to be worth its new labels."""
        own, other = (min(one.nats, self._flat_nats(one) if self._takes_flat else math.inf) for one in (kept, best))
        return _is_near(own, other, BEHIND)

    def _offer(self, *found: Hierarchy) -> None:
        self.candidates += [one for one in found if one not in self.candidates and self._admits(one)]

    def _offer_with_blocks(self, problem: NestedProblem, blocks: Array) -> None:
        """With just as many blocks in each stratum."""
        found = shortest_with_levels(nestings_over(problem, blocks, self.fitting.seed), self.fitting.seed)
        moved = found.nesting.copy()
        steps.settle(moved, keep_blocks=True)
        self._offer(found, Hierarchy.of(moved))

    def _record(self, step: str, before: Hierarchy, after: Hierarchy) -> Hierarchy:
        self.ledger.record(step, before.nats, after.nats, after.nesting.block_count)
        return after

    def _heeding_channels(self, seeds: Nesting) -> Hierarchy:
        """Seeding is blind to kinds, layers and direction, so exact moves follow where the graph has any."""
        polished = [steps.polished(seeds)] if len(seeds.problem.scheme.sort) > 1 else []
        return shortest(map(Hierarchy.of, [seeds, *polished]))

    def _is_in_haste(self, seeds: Nesting) -> bool:
        """Whether flat blocks cannot be the answer, and the budget is too short for a whole search of them."""
        return self._outgrow_a_table(seeds) and self.ledger.left < 4 * FLAT_VISITS * len(seeds.problem.links.neighbor)

    def _outgrow_a_table(self, seeds: Nesting) -> bool:
        """Nodes that seeding left alone are no sign of small groups, and few blocks may be all that is allowed."""
        members = seeds.clusters.members
        blocks = np.count_nonzero(members[members.sum(axis=1) > 1])
        few_allowed = self.bounds.high[-1] <= min(blocks / 2, MOST_FLAT_BLOCKS) or self.fitting.k is not None
        return bool(blocks**2 / 2 * SMALLEST_INTEGER > OUTGROWN * seeds.nats and not few_allowed)

    def _fit_flat(self, start: Start) -> Fit:
        self.flat = fit_flat(self.prepared, self.bounds, self.fitting, self.ledger, start)
        return self.flat

    def _flat_partition(self, found: Hierarchy) -> Partition | None:
        """Its blocks under the best flat code, if they are few enough for one and the flat search came near."""
        if found not in self._as_flat:
            most = max(MOST_FLAT_BLOCKS, self.flat.partition.k if self.flat else 0)
            is_far_ahead = self.flat is not None and not _is_near(self.flat.partition.nats, found.nats)
            has_a_chance = found.nesting.block_count <= most and not (
                is_far_ahead and self._outgrow_a_table(found.nesting)
            )
            partitions = self.prepared.partitions(found.nesting.blocks) if has_a_chance else {}
            self._as_flat[found] = min(partitions.values(), key=lambda partition: partition.nats, default=None)
        return self._as_flat[found]

    def _flat_nats(self, found: Hierarchy) -> float:
        partition = self._flat_partition(found)
        return math.inf if partition is None else partition.nats
