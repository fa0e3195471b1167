"""A partition under search: its labels, its totals and its exact code length, kept in step."""

from dataclasses import dataclass, replace

import numpy as np

from rd_connect.graph import Array
from rd_connect.models.blocks import Blocks
from rd_connect.models.prices import BARRED, prices_of
from rd_connect.search.bundle import empty_bundle
from rd_connect.search import merging
from rd_connect.search.problem import Problem
from rd_connect.search.sweep import commit, propose

#: Nats by which the linear prices may be too hard on a move.
_SLACK = 1.0
#: Smaller gains are rounding error.
_TINY = 1e-7


def consecutive(labels: Array) -> Array:
    """Labels renumbered to 0..k-1, in their order."""
    return np.asarray((np.cumsum(np.bincount(labels) > 0, dtype=np.uint16) - np.uint16(1))[labels])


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
        return self.blocks.shape

    def copy(self) -> "Partition":
        blocks = Blocks(*(array.copy() for array in self.blocks))
        return replace(self, labels=self.labels.copy(), blocks=blocks, margin=self.margin.copy())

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
        if not len(nodes) or self.shape[:2].max() == 1:
            return 0.0
        prices, rival = prices_of(problem.code, blocks), np.empty(len(self.labels), np.uint16)
        if family is not None:
            prices.base[:, : self.k][family[:, None] != family] = BARRED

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
        return merging.best_merges(self.problem.code, self.blocks, self.problem.workers)

    def merge(self, pairs: Array, limit: Array, room: Array) -> Array:
        """Make the merges that `merging.merge` accepts. Returns the code length after each."""
        self.blocks, number, changes = merging.merge(self.problem.code, self.blocks, pairs, limit, room)
        lengths = self.nats + np.cumsum(changes)
        if len(lengths):
            self.labels, self.nats = number.take(self.labels), float(lengths[-1])
            self.margin[(np.bincount(number) > 1).take(self.labels)] = -1
        return np.asarray(lengths)
