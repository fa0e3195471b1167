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

from rd_connect.base.arrays import Array
from rd_connect.partitions.flat.merging import cheapest_merges, merged_curve
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.bounds import MOST_CELLS, Bounds
from rd_connect.search.flat.cuts import Cut, by_halves, by_neighbors, by_neighbors_blocks, by_the_best_of_each, cuts_for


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
    #: A round that merges less than this share of the blocks is the last.
    trickle: float = 0.03

    def at_fixed_k(self) -> "Effort":
        """Every split must then be paid for with a merge, so cycles gain less and stall sooner."""
        return self._replace(tolerance=min(self.tolerance, 1e-3), heated=max(self.heated, 1)) if self.cooling else self


EFFORTS = {
    "quick": Effort(5e-3, 1, 4, 0, 0),
    "normal": Effort(3e-3, 1, 7, 0, 10),
    "thorough": Effort(4e-4, 2, 12, 4, 50),
}
#: For `Search.sketch`.
SKETCH = EFFORTS["quick"]._replace(trickle=0.12)

#: A search that stalls while its blocks save less than this share of the code dives to so many blocks.
_FAINT, _DIVE_BLOCKS = 0.025, 64
#: A dive's heated sweeps at each depth, and its steps of the power method while blocks are few.
_DIVE_SWEEPS, _DIVE_STEPS = 8, 50
#: At 1, nodes move as if drawn from the posterior. A little more forgets a poor start sooner.
_HEAT = 1.25
#: Up to this many blocks, every cut and every single merge is worth a trial.
_FEW = 64
#: Up to this many, the neighbours' blocks get a cut of their own, and a new block that gains so many nats counts.
_SOME, _CLEAR = 32, 30
#: Up to this many, a patient cut is worth a trial too.
_VERY_FEW = 6
#: A sweep that gains less than this share of the code is the last of its kind.
_ROUGH, _FINE, _FINAL = 3e-4, 1e-4, 5e-6
#: A cycle that multiplies k by the first has gained. After one that does so by the second, settling can wait.
_GROWTH, _DOUBLING = 1.15, 1.5
#: Once k has settled, a cut gains about this many times less with each cycle.
_DECAY = 2.5
#: The share of the blocks that one round of forced merges takes: on the way down, and near the best k.
_STRIDE, _SHORT_STRIDE = 0.3, 0.1


def _with_better_cuts(partition: Partition, leaving: Array) -> Partition:
    """Split, but take back the worse half of the cuts unless they pay at once. Sweeps seldom save those."""
    trial, family = partition.halved(leaving)
    pairs = siblings(family)
    change = trial.merge_costs(pairs)
    worst = np.argsort(change, kind="stable")[: len(pairs) // 2]
    undone = pairs[worst[change[worst] < 0]]
    trial.rejoin(undone, np.inf)
    whole = np.bincount(family[undone[:, 0]], minlength=partition.k) > 0
    np.copyto(trial.margin, partition.margin, where=whole.take(partition.labels))
    return trial


@dataclass(eq=False)
class Search:
    best: Partition
    bounds: Bounds
    effort: Effort
    rng: np.random.Generator
    report: Callable[[Partition], None]
    #: The shortest code met at each k, in nats.
    curve: dict[int, float] = field(default_factory=dict)
    #: Whether `best` came from `start_from_seeds`.
    seeded: bool = False

    def __post_init__(self) -> None:
        self._note(self.best)

    def run(self) -> None:
        """Cycle until every cut has failed."""
        self.best = self._within_bounds(self.best)
        if self.seeded and self.best.k > _FEW and self.effort.patience == 1:
            self._cycle_while_promising(cuts_for(self.best))
        else:
            self.cycle_while_gaining(cuts_for(self.best))
        if self.effort.cooling and self._gains(self._dive):
            self.cycle_while_gaining(cuts_for(self.best))
        while 2 < self.best.k <= _SOME and self._gains(partial(self._cycle, by_neighbors_blocks)):
            self.cycle_while_gaining(cuts_for(self.best))
        # Large blocks can hide a split that a few steps of the power method do not reach.
        while self.best.k <= _VERY_FEW and self._gains(partial(self._cycle, by_neighbors, 5 * self.effort.steps)):
            self.cycle_while_gaining(cuts_for(self.best))

    def sketch(self) -> None:
        """One cycle, without the sweeps that end it."""
        self.best = self._within_bounds(self.best)
        self._offer(self._split_and_merged(by_the_best_of_each))

    def polish(self) -> None:
        """Mend a partition that was found another way, with sweeps and merges but no new blocks."""
        self.settle(self.best, 3, _ROUGH)
        self.best = self._within_bounds(self.merge_freely(self.best, _ROUGH))
        self._offer(self.best)

    def mended(self, partition: Partition) -> Partition:
        """After a few sweeps and the merges that pay."""
        self.settle(partition, 2, _ROUGH)
        return self.merge_freely(partition, _ROUGH)

    def _gains(self, step: Callable[[], None]) -> bool:
        before = self.best
        step()
        gain = before.nats - self.best.nats
        # In a dense graph, or beside large blocks, real ones can be a tiny share of the code.
        clear_block = before.k < self.best.k <= _SOME and gain > _CLEAR
        return gain > self.effort.tolerance * before.nats or self.best.k > _GROWTH * before.k or clear_block

    def cycle_while_gaining(self, cuts: list[Cut], to_beat: float = math.inf) -> None:
        """Stops early once `to_beat` is out of reach."""
        turn = failures = 0
        while failures < len(cuts) * self.effort.patience:
            before = self.best.nats
            if self._gains(partial(self._cycle, cuts[turn % len(cuts)])):
                failures = 0
            else:
                turn, failures = turn + 1, failures + 1
            if self.best.nats - to_beat > 2 * (before - self.best.nats + self.effort.tolerance * before):
                return

    def _cycle_while_promising(self, cuts: list[Cut]) -> None:
        """Among many blocks a cycle is dear, so none is run that its cut's last gain says would fail."""
        gains = dict.fromkeys(cuts, math.inf)
        while gains[cut := max(cuts, key=gains.__getitem__)] > _DECAY * self.effort.tolerance * self.best.nats:
            before = self.best.nats
            self._cycle(cut)
            gains[cut] = before - self.best.nats

    def finish(self) -> None:
        """Anneal, settle, and then merge down to one block for the rest of the curve."""
        trial = self.best.copy()
        trial.wake()
        for step in range(self.effort.cooling):
            trial.sweep(self.rng, temperature=_HEAT * (1 - step / self.effort.cooling))
        trial.wake()
        self.settle(trial, 20, _FINAL)
        self._offer(self.merge_freely(trial, _FINAL))
        self.descend()
        # Several merges together can pay where no single one does.
        k = min((k for k in self.curve if self.bounds.low[-1] <= k <= self.best.k), key=self.curve.__getitem__)
        if k < self.best.k:
            trial = self.best.copy()
            while trial.k > k and self._force(trial, np.r_[(trial.shape - self.bounds.low)[:-1], trial.k - k], _STRIDE):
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

    def _split_and_merged(self, cut: Cut, steps: int = 0) -> Partition:
        trial = self._split(self.best, cut, steps=steps, choosy=self.best.k > _FEW)
        return self._within_bounds(self.merge_freely(trial, _ROUGH))

    def _cycle(self, cut: Cut, steps: int = 0) -> None:
        trial = self._split_and_merged(cut, steps)
        if trial.k < _DOUBLING * self.best.k:
            self.settle(trial, 2, _FINE)
            trial = self._shrink(trial) if trial.k < _FEW else trial
        self._offer(trial)

    def _dive(self) -> None:
        """Many weak blocks can pay where two do not, so go on splitting whatever the cost."""
        entries, trial = len(self.best.problem.links.neighbor), self.best
        depth = min(_DIVE_BLOCKS * self.effort.patience, max(math.sqrt(entries) / 2, 8))
        if 4 * trial.k > depth or (
            trial.nats < (1 - _FAINT) * self.curve[min(self.curve)] and self.effort.patience == 1
        ):
            return
        while trial.k <= depth / 2:
            k, trial = trial.k, self._split(trial, by_neighbors, _DIVE_SWEEPS, steps=_DIVE_STEPS if trial.k <= 4 else 0)
            if trial.k == k:
                return
        while trial.k > self.best.k:
            trial = self.merge_freely(trial, _FINE)
            if self.bounds.admit(trial.shape):
                self._offer(trial.copy())
            if not self._force(trial, trial.shape - self.bounds.low, _STRIDE):
                break
            self.settle(trial, 3, _FINE)
        self._offer(self._within_bounds(trial))

    def _split(
        self, partition: Partition, cut: Cut, heated: int = 0, steps: int = 0, choosy: bool = False
    ) -> Partition:
        leaving = cut(partition, self.rng, steps or self.effort.steps) > 0
        if partition.blocks.cells.size * 4 > MOST_CELLS:
            spare = math.sqrt(MOST_CELLS / partition.blocks.cells.size) - 1
            leaving &= (self.rng.random(partition.k) < max(spare, 0.05))[partition.labels]
        trial = _with_better_cuts(partition, leaving) if choosy else partition.halved(leaving)[0]
        for _ in range(max(heated, self.effort.heated)):
            trial.sweep(self.rng, temperature=_HEAT)
        self.settle(trial, 2, _ROUGH)
        return trial

    def merge_freely(self, partition: Partition, tolerance: float) -> Partition:
        """Make every merge that shortens the code."""
        while (room := partition.shape - self.bounds.low)[-1] > 0:
            pairs, change = partition.best_merges()
            # An earlier merge can spoil a later one, which then waits for a better partner.
            trail = partition.merge(pairs[change < 0], change[change < 0] / 2, room)
            if not len(trail):
                break
            self._note(partition, trail)
            self.settle(partition, 1, tolerance)
            if len(trail) < self.effort.trickle * partition.k and tolerance > _FINAL:
                break
        return partition

    def _force(self, partition: Partition, room: Array, share: float) -> bool:
        """Make the cheapest merges, up to this share of the blocks. Returns whether there were any."""
        if room[-1] <= 0:
            return False
        problem = partition.problem
        trail = partition.merge(*cheapest_merges(problem.code, partition.blocks, problem.workers, room, share))
        self._note(partition, trail)
        return len(trail) > 0

    def _shrink(self, partition: Partition) -> Partition:
        """Make merges that lengthen the code, for as long as the sweeps after them win it back."""
        while True:
            trial = partition.copy()
            if not self._force(trial, trial.shape - self.bounds.low, _SHORT_STRIDE):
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
            # A stratum that is over its own bound goes first, or the total could stop it getting there.
            sides = excess[:-1].clip(0) if excess[:-1].max() > 0 else (partition.shape - low)[:-1]
            self._force(partition, np.r_[sides, sides.sum() if excess[:-1].max() > 0 else excess[-1]], 0.25)
            self.settle(partition, 2, _ROUGH)
        return partition
