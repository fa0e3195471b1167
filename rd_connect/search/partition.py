"""A partition under search: its labels, its totals and its exact code length, kept in step."""

from dataclasses import dataclass, replace

import numpy as np

from rd_connect.graph import Array
from rd_connect.models.blocks import Blocks
from rd_connect.models.prices import prices_of
from rd_connect.search.bundle import empty_bundle
from rd_connect.search.merge import apply_merges, price_merges, rate_merges
from rd_connect.search.problem import Problem
from rd_connect.search.sweep import commit, propose

#: Nats by which the linear prices may be too hard on a move.
_SLACK = 1.0
#: Merge partners whose exact cost is worked out, for each block.
_PARTNERS = 3
#: Smaller gains are rounding error.
_TINY = 1e-7


def consecutive(labels: Array) -> Array:
    """Labels renumbered to 0..k-1, in their order."""
    return np.asarray((np.cumsum(np.bincount(labels) > 0, dtype=np.uint32) - np.uint32(1))[labels])


@dataclass(eq=False)
class Partition:
    problem: Problem
    labels: Array
    blocks: Blocks
    nats: float
    #: How far each node is thought to be from moving. A sweep visits those below zero.
    margin: Array

    @classmethod
    def of(cls, problem: Problem, labels: Array) -> "Partition":
        labels = consecutive(labels)
        blocks = problem.totals(labels)
        return cls(problem, labels, blocks, problem.nats(blocks), np.full(len(labels), -1, np.float32))

    @property
    def k(self) -> int:
        return self.blocks.k

    @property
    def shape(self) -> Array:
        """The number of blocks on each side, and in all."""
        columns = int(self.blocks.side.sum())
        return np.array([self.k - columns, columns, self.k])

    def copy(self) -> "Partition":
        blocks = Blocks(*(array.copy() for array in self.blocks))
        return replace(self, labels=self.labels.copy(), blocks=blocks, margin=self.margin.copy())

    def wake(self) -> None:
        """Have the next sweep visit every node."""
        self.margin.fill(-1)

    def sweep(self, rng: np.random.Generator, temperature: float = 0.0, inertia: float = 0.0) -> float:
        """Move the nodes that gain more than `inertia` nats, give or take the heat. Returns the gain."""
        problem, blocks = self.problem, self.blocks
        nodes = np.flatnonzero(self.margin < 3 * temperature)
        if not len(nodes) or self.shape[:2].max() == 1:
            return 0.0
        prices, rival = prices_of(problem.code, blocks), np.empty(len(self.labels), np.uint32)

        def rank(share: slice) -> None:
            propose(problem.links, self.labels, blocks, prices, empty_bundle(blocks), nodes[share], rival, self.margin)

        problem.workers.map(rank, problem.workers.shares(problem.entries[nodes] + (8 + self.k // 4)))
        allowance = np.full(len(nodes), -inertia - _TINY)
        if temperature:
            allowance += temperature * rng.logistic(size=len(nodes))
        hopeful = self.margin[nodes] < allowance + _SLACK
        nodes, allowance, bundle, before = nodes[hopeful], allowance[hopeful], empty_bundle(blocks), self.nats
        for first in range(0, len(nodes), 1 << 15):
            some, limit = nodes[first : first + (1 << 15)], allowance[first:]
            self.nats += commit(
                problem.code, problem.links, self.labels, blocks, bundle, some, rival, self.margin, limit
            )
        return before - self.nats

    def best_merges(self) -> tuple[Array, Array]:
        """Each block with its best partner, shape (m, 2), and the change in nats, cheapest first."""
        code, blocks, workers, homes = self.problem.code, self.blocks, self.problem.workers, np.arange(self.k)
        shares = workers.shares(np.full(self.k, 4 * blocks.cells.shape[1]))
        if self.k <= 2 * _PARTNERS:
            partners = np.tile(homes, (self.k, 1))
        else:
            prices, extra = prices_of(code, blocks), np.empty((self.k, self.k), np.float32)
            workers.map(lambda share: price_merges(blocks, prices, empty_bundle(blocks), homes[share], extra), shares)
            # A merged block's prices lie between the two, nearer to those of the heavier.
            closeness = 1 / np.maximum(extra, np.float32(1e-3))
            closeness += closeness.T.copy()
            np.fill_diagonal(closeness, -1)
            partners = np.empty((self.k, _PARTNERS), np.int64)
            for choice in range(_PARTNERS):
                partners[:, choice] = closeness.argmax(axis=1)
                closeness[homes, partners[:, choice]] = -1
        change = np.empty(partners.shape)
        workers.map(lambda s: rate_merges(code, blocks, empty_bundle(blocks), homes[s], partners[s], change[s]), shares)
        choice = change.argmin(axis=1)
        order = np.argsort(change[homes, choice], kind="stable")
        order = order[np.isfinite(change[order, choice[order]])]
        return np.column_stack([order, partners[order, choice[order]]]), change[order, choice[order]]

    def merge(self, pairs: Array, limit: Array, room: Array) -> Array:
        """Apply the merges that `apply_merges` accepts. Returns the code length after each."""
        parent, trail = np.arange(self.k), np.zeros(self.k)
        made = apply_merges(
            self.problem.code, self.blocks, empty_bundle(self.blocks), pairs, limit, room.copy(), parent, trail
        )
        lengths = self.nats + np.cumsum(trail[:made])
        if made:
            while (parent[parent] != parent).any():
                parent = parent[parent]
            grown = np.bincount(parent)[parent] > 1
            self.margin[grown[self.labels]] = -1
            self.labels = consecutive(parent)[self.labels]
            self.blocks = self.blocks.take(np.flatnonzero(self.blocks.size))
            self.nats = float(lengths[-1])
        return np.asarray(lengths)
