"""The flat search under one code: cycles of cuts, sweeps and merges, and with them the choice of k."""

import math
from dataclasses import dataclass, field

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.partitions.flat.merging import cheapest_merges, merged_curve
from rd_connect.partitions.flat.partition import Partition, siblings
from rd_connect.search.bounds import MOST_TABLE_CELLS, Bounds
from rd_connect.search.flat.cuts import (
    Cut,
    by_halves,
    by_neighbors,
    by_neighbors_blocks,
    by_neighbors_patiently,
    by_the_best_of_each,
    cuts_for,
)
from rd_connect.search.ledger import Ledger
from rd_connect.search.settings import CLEAR, FAINT, FEW_BLOCKS, FINE, GROWTH, HEAT, MOST_ROUNDS, ROUGH, STRIDE, Effort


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
class FlatSearch:
    best: Partition
    bounds: Bounds
    effort: Effort
    rng: np.random.Generator
    ledger: Ledger
    #: The shortest code met at each k, in nats.
    curve: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._note(self.best)

    def sketch(self) -> None:
        """One cycle, in which each block takes the cut that suits it."""
        self.best = self._within_bounds(self.best)
        self._offer("cut", self._split_and_merged(by_the_best_of_each))

    def run(self) -> None:
        """Cycle until every cut has failed. Then look further, as far as the blocks are few enough for that."""
        self.best = self._within_bounds(self.best)
        cuts = cuts_for(self.best)
        self.cycle_while_gaining(cuts)
        if self.effort.cooling and self._dive():
            self.cycle_while_gaining(cuts)
        while 2 < self.best.k <= FEW_BLOCKS / 2 and self._cycle(by_neighbors_blocks):
            self.cycle_while_gaining(cuts)
        while self.best.k < FEW_BLOCKS / 8 and self._cycle(by_neighbors_patiently):
            self.cycle_while_gaining(cuts)

    def cycle_while_gaining(self, cuts: list[Cut], to_beat: float = math.inf) -> None:
        """Stops early once `to_beat` is out of reach."""
        turn = failures = 0
        while failures < len(cuts) * self.effort.patience:
            before = self.best.nats
            if self._cycle(cuts[turn % len(cuts)]):
                failures = 0
            else:
                turn, failures = turn + 1, failures + 1
            if self.best.nats - to_beat > 2 * (before - self.best.nats + self.effort.tolerance * before):
                return

    def polish(self) -> None:
        """Mend a partition that was found another way, with sweeps and merges but no new blocks."""
        self.best = self._within_bounds(self.mended(self.best))

    def finish(self) -> None:
        """Anneal and settle. Then merge down to one block, since several merges can pay where no single one does."""
        trial = self.best.copy()
        trial.wake()
        for step in range(self.effort.cooling):
            trial.sweep(self.rng, temperature=HEAT * (1 - step / self.effort.cooling))
        trial.wake()
        self.settle(trial, MOST_ROUNDS, FINE)
        self._offer("anneal", self._merged(trial, FINE))
        self.descend()
        k = min((k for k in self.curve if self.bounds.low[-1] <= k <= self.best.k), key=self.curve.__getitem__)
        if k < self.best.k:
            trial = self.best.copy()
            while trial.k > k and self._force(trial, np.r_[(trial.shape - self.bounds.low)[:-1], trial.k - k]):
                pass
            self.settle(trial, MOST_ROUNDS, FINE)
            self._offer("merge", trial)

    def descend(self) -> None:
        """Complete the curve below the best k."""
        problem = self.best.problem
        for k, nats in merged_curve(problem.code, self.best.blocks, self.best.nats, problem.workers).items():
            self.curve[k] = min(nats, self.curve.get(k, math.inf))

    def mended(self, partition: Partition) -> Partition:
        """After a few sweeps and the merges that pay."""
        self.settle(partition)
        return self._merged(partition)

    def settle(self, partition: Partition, sweeps: int = 2, tolerance: float = ROUGH, inertia: float = 0.0) -> None:
        for _ in range(sweeps):
            if partition.sweep(self.rng, inertia=inertia) <= tolerance * partition.nats:
                break
        self._note(partition)

    def _note(self, partition: Partition, trail: Array | None = None) -> None:
        lengths = [partition.nats] if trail is None else trail[::-1].tolist()
        for k, nats in enumerate(lengths, partition.k):
            self.curve[k] = min(nats, self.curve.get(k, math.inf))

    def _offer(self, step: str, partition: Partition) -> None:
        before = self.best.nats
        if partition.nats < before and self.bounds.admit(partition.shape):
            self.best = partition
        self.ledger.record(step, before, self.best.nats, self.best.k)

    def _has_gained(self, before: Partition) -> bool:
        gain, k = before.nats - self.best.nats, self.best.k
        # In a dense graph, or beside large blocks, a real block can be a tiny share of the code.
        clear_block = before.k < k <= FEW_BLOCKS / 2 and gain > 2 * CLEAR
        return gain > self.effort.tolerance * before.nats or k > GROWTH * before.k or clear_block

    def _cycle(self, cut: Cut) -> bool:
        """Returns whether it gained."""
        before, trial = self.best, self._split_and_merged(cut)
        self.settle(trial)
        self._offer("cut", self._shrunk(trial) if trial.k < min(FEW_BLOCKS, 1.5 * before.k) else trial)
        return self._has_gained(before)

    def _dive(self) -> bool:
        """Many weak blocks can pay where two do not, so go on splitting whatever the cost. Says whether it gained."""
        before = trial = self.best
        depth = min(FEW_BLOCKS * self.effort.patience, max(math.sqrt(len(trial.problem.links.neighbor)) / 2, 8))
        is_clear = trial.nats < (1 - FAINT / 2) * self.curve[min(self.curve)]
        if 4 * trial.k > depth or (is_clear and self.effort.patience == 1):
            return False
        while trial.k <= depth / 2:
            cut = by_neighbors_patiently if trial.k < FEW_BLOCKS / 8 else by_neighbors
            k, trial = trial.k, self._split(trial, cut, heated=8)
            if trial.k == k:
                return False
        while trial.k > self.best.k:
            trial = self._merged(trial)
            if self.bounds.admit(trial.shape):
                self._offer("dive", trial.copy())
            if not self._force(trial, trial.shape - self.bounds.low):
                break
            self.settle(trial, 3)
        self._offer("dive", self._within_bounds(trial))
        return self._has_gained(before)

    def _split_and_merged(self, cut: Cut) -> Partition:
        return self._within_bounds(self._merged(self._split(self.best, cut, choosy=self.best.k > FEW_BLOCKS)))

    def _split(self, partition: Partition, cut: Cut, heated: int = 0, choosy: bool = False) -> Partition:
        leaving = cut(partition, self.rng, self.effort.power_steps) > 0
        if partition.blocks.cells.size * 4 > MOST_TABLE_CELLS:
            spare = math.sqrt(MOST_TABLE_CELLS / partition.blocks.cells.size) - 1
            leaving &= (self.rng.random(partition.k) < max(spare, 0.05))[partition.labels]
        trial = _with_better_cuts(partition, leaving) if choosy else partition.halved(leaving)[0]
        for _ in range(max(heated, self.effort.heated)):
            trial.sweep(self.rng, temperature=HEAT)
        self.settle(trial)
        return trial

    def _merged(self, partition: Partition, tolerance: float = ROUGH) -> Partition:
        """After rounds of the merges that shorten the code, until a round gains less than the tolerance."""
        while (room := partition.shape - self.bounds.low)[-1] > 0:
            before, (pairs, change) = partition.nats, partition.best_merges()
            # An earlier merge can spoil a later one, which then waits for a better partner.
            trail = partition.merge(pairs[change < 0], change[change < 0] / 2, room)
            if not len(trail):
                break
            self._note(partition, trail)
            self.settle(partition, 1)
            if partition.k > FEW_BLOCKS and before - partition.nats < 10 * tolerance * before:
                break
        return partition

    def _force(self, partition: Partition, room: Array, share: float = STRIDE) -> bool:
        """Make the cheapest merges, up to this share of the blocks. Returns whether there were any."""
        if room[-1] <= 0:
            return False
        problem = partition.problem
        trail = partition.merge(*cheapest_merges(problem.code, partition.blocks, problem.workers, room, share))
        self._note(partition, trail)
        return len(trail) > 0

    def _shrunk(self, partition: Partition) -> Partition:
        """After merges that lengthen the code, for as long as the sweeps after them win it back."""
        while True:
            trial = partition.copy()
            if not self._force(trial, trial.shape - self.bounds.low, STRIDE / 2):
                return partition
            self.settle(trial, 3)
            if trial.nats >= partition.nats:
                return partition
            partition = trial

    def _within_bounds(self, partition: Partition) -> Partition:
        low, high = self.bounds
        while (short := partition.shape < low).any():
            shape, partition = partition.shape, self._split(partition, by_neighbors)
            if (partition.shape[short] < GROWTH * shape[short]).any():
                partition = self._split(partition, by_halves)
        while (excess := partition.shape - high).max() > 0:
            # A stratum that is over its own bound goes first, or the total could stop it getting there.
            sides = excess[:-1].clip(0) if excess[:-1].max() > 0 else (partition.shape - low)[:-1]
            self._force(partition, np.r_[sides, sides.sum() if excess[:-1].max() > 0 else excess[-1]])
            self.settle(partition)
        return partition
