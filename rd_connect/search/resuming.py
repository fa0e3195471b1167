"""Following a graph's changes from an earlier nested result, with as few changes of label as will do.

Every search leaves small gains untaken. So that those are not taken for news, only nodes near a change are visited,
and each change must pay a *toll*: the nats that it takes to say which node it concerns.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array, consecutive
from rd_connect.base.options import Fitting
from rd_connect.base.radix import numbered_keys
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import TINY, Nesting
from rd_connect.partitions.prepared import Prepared
from rd_connect.results.grouped import majority
from rd_connect.search.flat.fit import Fit, Start
from rd_connect.search.levels import levels_over, parents_of, readings, reread, shortest, shortest_with_levels
from rd_connect.search.overlay import overlaid
from rd_connect.search.seeding.seeder import Seeder, clusters_within
from rd_connect.search.settings import CLEAR, DRAG, FLAT_REACH, INERTIA, MOST_ROUNDS, NEW_LEVELS, SHAKEN, WITHIN_REACH
from rd_connect.search.steps import merged, shorter
from rd_connect.search.upper import with_upper_levels


def as_it_was(prepared: Prepared, start: Start) -> Hierarchy:
    """New nodes form a block in each stratum. A label that spans strata is a cluster, with a block in each."""
    labels, *above = (own[prepared.order] for own in (start.labels, *start.groups))
    clusters = numbered_keys(labels + np.int64(1))[1].astype(np.int32)
    problems = prepared.nested.values()
    blocks = next(iter(problems)).blocks_of(clusters)
    parents = parents_of(blocks, above or ([clusters] if blocks.max() > clusters.max() else []))
    return shortest(reading for problem in problems for reading in readings(problem, blocks, parents))


class Followed(NamedTuple):
    found: Hierarchy
    #: False if it gained so much that a whole search may gain more.
    suffices: bool


@dataclass(frozen=True)
class Follower:
    prepared: Prepared
    fitting: Fitting
    start: Start
    #: What the schedule lends: whether blocks are within its bounds, their best flat length, and a flat search.
    admits: Callable[[Hierarchy], bool]
    flat_nats: Callable[[Hierarchy], float]
    fit_flat: Callable[[Start], Fit]

    def follow(self, earlier: Hierarchy) -> Followed:
        """The earlier result with only the changes that clearly pay."""
        flat_nats, seed = self.flat_nats(earlier), self.fitting.seed
        stirred = self._stirred(min(earlier.nats, flat_nats if self.fitting.model == "auto" else math.inf))
        if self.admits(earlier) and not stirred.any():
            if flat_nats < earlier.nats:
                self.fit_flat(self.start._replace(toll=math.inf))  # For its curve.
            return Followed(earlier, True)
        before = earlier
        if not self.start.groups and self.start.stirred is None:  # A bare partition.
            before = shortest([earlier, levels_over(earlier.nesting.problem, earlier.nesting.blocks, seed)])
        best = self._with_clear_moves(before, stirred)
        if not before.by_degree and best is not before:  # The moves went by degrees.
            best = self._overlaid(before, best)
        if before.nats - best.nats > WITHIN_REACH * min(before.nats, flat_nats) + max(before.nats - flat_nats, 0):
            return Followed(best, False)
        # Only a flat search finds new cuts or moves nodes without regard to degrees, and its code may be the shorter.
        if flat_nats < (1 + (WITHIN_REACH if before.by_degree else FLAT_REACH)) * before.nats:
            best = self._with_flat_rival(best, was_flat=flat_nats < before.nats)
        return Followed(best, True)

    @property
    def _labels(self) -> Array:
        return np.asarray(self.start.labels[self.prepared.order])

    @property
    def _clear(self) -> float:
        return CLEAR + self.start.toll

    def _stirred(self, nats: float) -> Array:
        """As in `Start`, in the kernels' order. `nats` is the length of the earlier labels today."""
        start, n = self.start, self.prepared.graph.n
        if start.stirred is not None and (start.stirred.any() or start.bits is None):
            return np.asarray(start.stirred[self.prepared.order])
        return np.full(n, 0.0 if start.has_length(nats) else TINY)  # Links may have moved, and left every total.

    def _with_clear_moves(self, before: Hierarchy, stirred: Array) -> Hierarchy:
        new = self._labels < 0
        best = _with_new_nodes_placed(before.nesting, new) if new.any() else before.nesting.copy()
        awake = stirred > 0
        for _ in range(MOST_ROUNDS):
            if not best.move_nodes(awake, max(INERTIA, self.start.toll)):
                break
        pieces = clusters_within(best.problem, best.labels)
        best.move_pieces(pieces, self._clear, drag=DRAG, awake=stirred > 0)
        sizes = np.bincount(pieces)[pieces]
        is_part = (sizes > 1) & (sizes < np.bincount(best.labels)[best.labels])
        best.move_pieces(pieces, CLEAR, drag=DRAG, awake=is_part & (stirred > SHAKEN))
        best = merged(best, self._clear)
        if not new.any() and before.nesting.nats - best.nats < INERTIA:
            return before
        above, labels = [], before.nesting.node_groups
        for parent in before.upper:
            above.append(labels := parent.take(labels))
        kept = Hierarchy.of(best, _parents_as_before(best.node_groups, above))
        return reread(self._unless_outdone(kept, with_upper_levels(best, self.fitting.seed, above)), [best.problem])

    def _unless_outdone(self, kept: Hierarchy, refitted: Hierarchy) -> Hierarchy:
        """Of the same blocks under two sets of levels. New levels give most nodes new groups."""
        return refitted if refitted.nats < (1 - NEW_LEVELS) * kept.nats - self._clear else kept

    def _overlaid(self, before: Hierarchy, moved: Hierarchy) -> Hierarchy:
        laid, best = overlaid(self.prepared, moved.nesting, self._labels, self.fitting), shortest([before, moved])
        other = shortest([best, *(shortest_with_levels([one], self.fitting.seed) for one in laid if self.admits(one))])
        return other if other.nats < best.nats - self._clear else best

    def _with_flat_rival(self, best: Hierarchy, was_flat: bool) -> Hierarchy:
        flat = self.fit_flat(self.start).partition
        problem, blocks = best.nesting.problem, flat.labels.astype(np.int32)
        parents = _parents_as_before(blocks, [own[self.prepared.order] for own in self.start.groups])
        other = levels_over(problem, blocks, self.fitting.seed)
        other = self._unless_outdone(shortest(readings(problem, blocks, parents)), other)
        flat_leads = self.fitting.model == "auto" and flat.nats < best.nats + CLEAR * was_flat
        return other if flat_leads or other.nats < best.nats - self._clear else best


def _parents_as_before(parts: Array, levels: Sequence[Array]) -> list[Array]:
    """Each part goes where most of its nodes were. `levels` has each node's earlier label at each."""
    parents = []
    for labels in levels:
        count = int(parts.max()) + 1
        parent = consecutive(majority(parts, labels, count) + 1)
        if 1 < parent.max() + 1 < count:
            parents.append(parent)
            parts = parent.take(parts)
    return parents


def _with_new_nodes_placed(nesting: Nesting, new: Array) -> Nesting:
    """They may be one new cluster, as they are. Or their small groups are clusters, which may join old ones whole."""
    problem = nesting.problem
    # Among the new nodes alone, one dense group would look like noise and be left in fragments.
    seeds = Seeder.of(problem).clusters()
    seeded = Nesting.of(problem, np.where(new, nesting.k + seeds, nesting.labels), nesting.node_groups)
    return _with_new_nodes_moved(shorter(*(_with_new_nodes_moved(one, new) for one in (nesting, seeded))), new)


def _with_new_nodes_moved(nesting: Nesting, new: Array) -> Nesting:
    """By clusters, and then singly. Old nodes come first, so that their turn is over before a move wakes them."""
    trial = nesting.copy()
    for pieces in (nesting.labels, np.arange(len(new))):
        trial.move_pieces(consecutive(np.where(new, trial.k + pieces, trial.labels)), awake=new.copy())
    return merged(trial, INERTIA)
