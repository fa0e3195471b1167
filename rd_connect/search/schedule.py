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
from rd_connect.search.merging import cheapest_merges, merged_curve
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
#: After an earlier result: the nats that a change must gain, the most rounds of merges and splits,
#: and the share of the code that, once gained, shows that the graph needs a whole search again.
_INERTIA, _REPAIRS, _UPHEAVAL = 2.0, 30, 0.02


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

    def polish(self) -> None:
        """Mend a partition that was found another way, with sweeps and merges but no new blocks."""
        self.settle(self.best, 3, _ROUGH)
        self.best = self._within_bounds(self._merge_freely(self.best, _ROUGH))
        self._offer(self.best)

    def resume(self) -> bool:
        """Adjust an earlier partition, changing only what clearly pays. Returns whether that sufficed."""
        before, partition = self.best.nats, self.best
        self.settle(partition, 20, 0, _INERTIA)
        for _ in range(_REPAIRS):
            k = partition.k
            pairs, change = partition.best_merges()
            pairs = pairs[change < -_INERTIA]
            merged = len(partition.merge(pairs, np.full(len(pairs), -_INERTIA), partition.shape - self.bounds.low))
            for cut in [] if merged else cuts_for(partition)[:-1]:
                if partition.k < self.bounds.high[2]:
                    partition = self._split_clearly(partition, cut)
            if partition.k == k:
                break
            self.settle(partition, 20, 0, _INERTIA)
        self.best = partition
        return self.bounds.admit(partition.shape) and before - partition.nats < _UPHEAVAL * before

    def _split_clearly(self, partition: Partition, cut: Cut) -> Partition:
        """Split the blocks whose halves gain much, and leave every other node where it is."""
        halves = partition.labels * 2 + (
            cut(partition, self.rng, self.effort.steps * 2 // 3 + 12 * (partition.k == 1)) > 0
        )
        trial, family = Partition.of(partition.problem, halves), np.flatnonzero(np.bincount(halves)) // 2
        trial.sweep(self.rng, family=family)
        second = np.flatnonzero(np.diff(family) == 0) + 1
        volume = np.bincount(partition.labels, partition.problem.entries)[family[second]]
        limit = np.where(
            (partition.shape < self.bounds.high)[trial.blocks.side[second]],
            10 + np.minimum(0.05 * volume, 0.003 * partition.nats),
            np.inf,
        )
        trial.merge(np.column_stack([second, second - 1]), limit, np.full(3, trial.k))
        return trial if trial.k > partition.k and trial.nats < partition.nats else partition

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
        # Several merges together can pay where no single one does.
        k = min((k for k in self.curve if self.bounds.low[2] <= k <= self.best.k), key=self.curve.__getitem__)
        if k < self.best.k:
            trial = self.best.copy()
            while trial.k > k and self._force(trial, np.r_[(trial.shape - self.bounds.low)[:2], trial.k - k], 0.3):
                pass
            self.settle(trial, 20, _FINAL)
            self._offer(trial)

    def descend(self) -> None:
        """Complete the curve below the best k."""
        problem = self.best.problem
        for k, nats in merged_curve(problem.code, self.best.blocks, self.best.nats, problem.workers).items():
            self.curve[k] = min(nats, self.curve.get(k, math.inf))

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
        problem = partition.problem
        trail = partition.merge(*cheapest_merges(problem.code, partition.blocks, problem.workers, room, share))
        self._note(partition, trail)
        return len(trail) > 0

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
