"""A partition under search: its labels, its totals and its exact code length, kept in step."""

from dataclasses import dataclass, replace

import numpy as np

from rd_connect.base.arrays import Array, consecutive
from rd_connect.models.blocks import Blocks
from rd_connect.models.prices import Prices, prices_of
from rd_connect.partitions.flat import merging
from rd_connect.partitions.flat.bundle import node_bundle
from rd_connect.partitions.flat.problem import Problem
from rd_connect.partitions.flat.sweep import Moves, commit, propose

#: Smaller gains are rounding error.
_TINY = 1e-7
#: Among more than so many blocks, prices serve until moves have changed the code by this share.
_MANY, _STALE = 64, 5e-3


def siblings(family: Array) -> Array:
    """The pairs of blocks, shape (m, 2), that `Partition.halved` made of one. The new block is first."""
    second = np.flatnonzero(np.diff(family) == 0) + 1
    return np.column_stack([second, second - 1])


@dataclass(eq=False)
class Partition:
    problem: Problem
    labels: Array
    blocks: Blocks
    nats: float
    #: How far each node is thought to be from moving. A sweep visits those below zero.
    margin: Array
    #: The last prices that were worked out, and the nats by which moves have changed the code since.
    _prices: Prices | None = None
    _drift: float = 0.0

    @classmethod
    def of(cls, problem: Problem, labels: Array) -> "Partition":
        labels = consecutive(labels, np.uint16)
        blocks = problem.totals(labels)
        return cls(problem, labels, blocks, problem.nats(blocks), np.full(len(labels), -1, np.float32))

    @property
    def k(self) -> int:
        return self.blocks.k

    @property
    def shape(self) -> Array:
        return self.blocks.shape

    def copy(self) -> "Partition":
        blocks = Blocks(*(array.copy() for array in self.blocks))
        return replace(self, labels=self.labels.copy(), blocks=blocks, margin=self.margin.copy())

    def under(self, problem: Problem) -> "Partition":
        """The same labels under another code. One that treats the weights alike needs no counting."""
        if problem.links is not self.problem.links:
            return Partition.of(problem, self.labels)
        other = replace(self.copy(), problem=problem, nats=problem.nats(self.blocks), _prices=None)
        other.wake()
        return other

    def prices(self) -> Prices:
        if self._prices is None or self._drift > (_STALE * self.nats if self.k > _MANY else 0):
            self._prices, self._drift = prices_of(self.problem.code, self.blocks, for_proposals=True), 0.0
        return self._prices

    def halved(self, leaving: Array) -> tuple["Partition", Array]:
        """With the `leaving` nodes of each block in a new one after it; and the block that each came from."""
        halves = self.labels * 2 + leaving
        return Partition.of(self.problem, halves), np.flatnonzero(np.bincount(halves)) // 2

    def rejoin(self, pairs: Array, limit: Array | float) -> None:
        """Merge those of `siblings` whose merge changes the code by less than `limit`."""
        self.merge(pairs, np.full(len(pairs), limit, float), self.shape)

    def wake(self) -> None:
        """Have the next sweep visit every node."""
        self.margin.fill(-1)

    def sweep(
        self, rng: np.random.Generator, temperature: float = 0.0, inertia: float = 0.0, family: Array | None = None
    ) -> float:
        """Move the nodes that gain more than `inertia` nats, give or take the heat. Returns the gain.

        If `family` is given, a node stays among the blocks for which it has the same value.
        """
        problem, blocks = self.problem, self.blocks
        nodes = np.flatnonzero(self.margin < 3 * temperature)
        if not len(nodes) or self.shape[:-1].max() == 1:
            return 0.0
        prices = self.prices() if family is None else self.prices().within(family)

        allowance = np.full(len(nodes), -inertia - _TINY)
        if temperature:
            allowance += temperature * rng.logistic(size=len(nodes))
        work = problem.entries[nodes] + (8 + self.k // 4)
        problem.workers.spend(work.sum())
        shares = problem.workers.shares(work)
        # Threads rank against the partition as it stands now, while this one already moves nodes.
        labels, frozen = self.labels, blocks
        if len(shares) > 1:
            labels, frozen = labels.copy(), blocks._replace(cells=blocks.cells.copy())

        def rank(share: slice) -> Moves:
            moves = Moves.of(nodes[share], allowance[share])
            propose(problem.links, labels, frozen, prices, node_bundle(blocks), moves)
            return moves

        self.margin[nodes], bundle, before = 0, node_bundle(blocks), self.nats
        for moves in problem.workers.each(rank, shares):
            self.nats = commit(problem.code, problem.links, self.labels, blocks, bundle, moves, self.margin, self.nats)
        self._drift += abs(before - self.nats)
        return before - self.nats

    def merge_costs(self, pairs: Array) -> Array:
        """The change in nats if each pair alone were merged."""
        code, workers = self.problem.code, self.problem.workers
        return merging.rate_pairs(code, self.blocks, workers, pairs[:, 0].copy(), pairs[:, 1:].copy())[:, 0]

    def best_merges(self) -> tuple[Array, Array]:
        return merging.best_merges(self.problem.code, self.blocks, self.problem.workers, self.prices)

    def merge(self, pairs: Array, limit: Array, room: Array) -> Array:
        """Make the merges that `merging.merge` accepts. Returns the code length after each."""
        return self.merge_all(merging.merge(self.problem.code, self.blocks, pairs, limit, room))

    def merge_all(self, merged: tuple[Blocks, Array, Array]) -> Array:
        """Follow merges that were made on this partition's totals."""
        self.blocks, number, changes = merged
        lengths = self.nats + np.cumsum(changes)
        if len(lengths):
            self._prices = None
            self.labels, self.nats = number.take(self.labels), float(lengths[-1])
            self.margin[(np.bincount(number) > 1).take(self.labels)] = -1
        return np.asarray(lengths)
