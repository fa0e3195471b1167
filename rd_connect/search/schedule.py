"""The order of splits, sweeps and merges, and with it the choice of k.

One cycle cuts every block in two, sweeps, and merges for as long as that shortens the code. While
the graph holds more structure, cycles double k; after that they are merge-then-split moves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from rd_connect.graph import Array
from rd_connect.search.bounds import MOST_CELLS, Bounds
from rd_connect.search.partition import Partition
from rd_connect.search.split import Cut, by_halves, by_neighbors, cuts_for


class Effort(NamedTuple):
    #: A cycle that gains less than this share of the code has failed.
    tolerance: float
    #: How often each cut may fail in a row.
    patience: int
    #: Steps of the power method.
    steps: int
    #: Heated sweeps in each cycle, and at the end.
    heated: int
    cooling: int


EFFORTS = {
    "quick": Effort(5e-3, 1, 4, 0, 0),
    "normal": Effort(1e-3, 1, 6, 0, 12),
    "thorough": Effort(1e-4, 3, 12, 6, 60),
}

#: A search that stalls below this many blocks also looks at this many.
_DIVE = 64
#: A sweep that gains less than this share of the code is the last of its kind.
_ROUGH, _FINE, _FINAL = 3e-4, 1e-4, 1e-6


@dataclass(eq=False)
class Search:
    best: Partition
    bounds: Bounds
    effort: Effort
    rng: np.random.Generator
    report: Callable[[Partition], None]
    #: The shortest code met at each k, in nats.
    curve: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._note(self.best)

    def run(self) -> None:
        """Cycle until every cut has failed."""
        self.best = self._within_bounds(self.best)
        self._cycle_while_gaining(cuts_for(self.best))
        if self._gains(self._dive):
            self._cycle_while_gaining(cuts_for(self.best))

    def chase(self, to_beat: float) -> None:
        """Go on from another code's partition, for as long as its length is within reach."""
        self.settle(self.best, 2, _ROUGH)
        # What one code finds and another does not is mostly a matter of degrees.
        self._cycle_while_gaining(cuts_for(self.best)[::-1], to_beat)

    def _gains(self, step: Callable[[], None]) -> bool:
        before = self.best.nats
        step()
        return before - self.best.nats > self.effort.tolerance * before

    def _cycle_while_gaining(self, cuts: list[Cut], to_beat: float = math.inf) -> None:
        turn = failures = 0
        while failures < len(cuts) * self.effort.patience:
            before = self.best.nats
            if self._gains(partial(self._cycle, cuts[turn % len(cuts)])):
                failures = 0
            else:
                turn, failures = turn + 1, failures + 1
            if self.best.nats - to_beat > 2 * (before - self.best.nats + self.effort.tolerance * before):
                return

    def finish(self) -> None:
        """Anneal, settle, and then merge down to one block for the rest of the curve."""
        trial = self.best.copy()
        trial.wake()
        for step in range(self.effort.cooling):
            trial.sweep(self.rng, temperature=1.2 * (1 - step / self.effort.cooling))
        trial.wake()
        self.settle(trial, 20, _FINAL)
        self._offer(self._merge_freely(trial, _FINAL))
        self.descend()

    def descend(self) -> None:
        trial = self.best.copy()
        floor = np.minimum(self.bounds.low, 1)
        while trial.shape[:2].max() > 1:
            self._force(trial, trial.shape - floor, 0.3)
            if trial.nats < self.best.nats and self.bounds.admit(trial.shape):
                self.settle(trial, 20, _FINAL)
                self._offer(self._merge_freely(trial, _FINAL).copy())

    def settle(self, partition: Partition, sweeps: int, tolerance: float, inertia: float = 0.0) -> None:
        for _ in range(sweeps):
            if partition.sweep(self.rng, inertia=inertia) <= tolerance * partition.nats:
                break
        self._note(partition)

    def _note(self, partition: Partition, trail: Array | None = None) -> None:
        lengths = [partition.nats] if trail is None else trail[::-1].tolist()
        for k, nats in enumerate(lengths, partition.k):
            self.curve[k] = min(nats, self.curve.get(k, math.inf))

    def _offer(self, partition: Partition) -> None:
        if partition.nats < self.best.nats and self.bounds.admit(partition.shape):
            self.best = partition
        self.report(self.best)

    def _cycle(self, cut: Cut) -> None:
        trial = self._within_bounds(self._merge_freely(self._split(self.best, cut), _ROUGH))
        if trial.k < 1.5 * self.best.k:
            self.settle(trial, 5, _FINE)
            trial = self._shrink(trial)
        self._offer(trial)

    def _dive(self) -> None:
        """Many weak blocks can pay where two do not, so go on splitting whatever the cost."""
        entries, trial = len(self.best.problem.links.neighbor), self.best
        depth = min(_DIVE * self.effort.patience, math.sqrt(entries) / 2)
        if 4 * trial.k > depth:
            return
        while trial.k <= depth / 2:
            k, trial = trial.k, self._split(trial, by_neighbors, heated=4)
            if trial.k == k:
                return
        while trial.k > self.best.k:
            trial = self._merge_freely(trial, _FINE)
            if self.bounds.admit(trial.shape):
                self._offer(trial.copy())
            if not self._force(trial, trial.shape - self.bounds.low, 0.3):
                break
            self.settle(trial, 3, _FINE)
        self._offer(self._within_bounds(trial))

    def _split(self, partition: Partition, cut: Cut, heated: int = 0) -> Partition:
        # One block's pattern may be faint, and all later work builds on it.
        steps = self.effort.steps * (3 if partition.shape[:2].max() == 1 else 1)
        leaving = cut(partition, self.rng, steps) > 0
        if partition.blocks.cells.size * 4 > MOST_CELLS:
            spare = math.sqrt(MOST_CELLS / partition.blocks.cells.size) - 1
            leaving &= (self.rng.random(partition.k) < max(spare, 0.05))[partition.labels]
        trial = Partition.of(partition.problem, partition.labels * 2 + leaving)
        for _ in range(max(heated, self.effort.heated)):
            trial.sweep(self.rng, temperature=1.0)
        self.settle(trial, 3, _ROUGH)
        return trial

    def _merge_freely(self, partition: Partition, tolerance: float) -> Partition:
        """Make every merge that shortens the code."""
        while (room := partition.shape - self.bounds.low)[2] > 0:
            pairs, change = partition.best_merges()
            # An earlier merge can spoil a later one, which then waits for a better partner.
            trail = partition.merge(pairs[change < 0], change[change < 0] / 2, room)
            if not len(trail):
                break
            self._note(partition, trail)
            self.settle(partition, 1, tolerance)
        return partition

    def _force(self, partition: Partition, room: Array, share: float) -> bool:
        """Make the cheapest merges, up to this share of the blocks. Returns whether there were any."""
        if room[2] <= 0:
            return False
        pairs, change = partition.best_merges()
        allowed = room[partition.blocks.side[pairs[:, 0]]] > 0
        pairs, change = pairs[allowed], change[allowed]
        if not len(pairs):
            return False
        quota = min(room[2], max(1, int(share * len(pairs))))
        dearest = change[min(2 * quota, len(change)) - 1]
        limit = np.full(len(pairs), dearest + 1e-6 * (1 + abs(dearest)))
        self._note(partition, partition.merge(pairs, limit, np.array([room[0], room[1], quota])))
        return True

    def _shrink(self, partition: Partition) -> Partition:
        """Make merges that lengthen the code, for as long as the sweeps after them win it back."""
        while True:
            trial = partition.copy()
            if not self._force(trial, trial.shape - self.bounds.low, 0.1):
                return partition
            self.settle(trial, 3, _FINE)
            if trial.nats >= partition.nats:
                return partition
            partition = trial

    def _within_bounds(self, partition: Partition) -> Partition:
        low, high = self.bounds
        while (short := partition.shape < low).any():
            shape, partition = partition.shape, self._split(partition, by_neighbors)
            if (partition.shape[short] < 1.25 * shape[short]).any():
                partition = self._split(partition, by_halves)
        while (excess := partition.shape - high).max() > 0:
            # A side that is over its own bound goes first, or the total could stop it getting there.
            sides = excess[:2].clip(0) if excess[:2].max() > 0 else (partition.shape - low)[:2]
            self._force(partition, np.r_[sides, sides.sum() if excess[:2].max() > 0 else excess[2]], 0.25)
            self.settle(partition, 2, _ROUGH)
        return partition
