"""The start of every full search: clusters in one group, found in rounds of `seeding`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.progress import Progress
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.steps import polish, shorter

#: Rounds, by effort. A round that gains less than this share of the code is the last.
_ROUNDS, _SEEDED = {"quick": 1, "normal": 2, "thorough": 8}, 1e-4
#: So is the first, if at its end less than this share of the nodes still moved.
_AT_REST = 0.01
#: Seeds that save less than this share of the code may be stuck.
_FAINT = 0.1
#: Seeding has no grip on a graph if the nodes that it leaves alone hold this share of the link ends.
_ALONE = 0.8


@dataclass(eq=False)
class Seeds:
    """Creating them runs the first round."""

    trivial: Hierarchy
    #: One for each treatment of the weights. `best` takes the one that suits it.
    problems: Sequence[NestedProblem]
    tell: Progress

    def __post_init__(self) -> None:
        problem = self.trivial.nesting.problem
        self._seeder = Seeder.of(problem)
        self.best = self._round()
        alone = np.bincount(self.best.labels).take(self.best.labels) == 1
        #: In a very dense graph one link is too common to join two nodes, and more rounds do not change that.
        self.have_grip = bool(problem.degree[alone].sum() <= _ALONE * problem.degree.sum())
        # Large sparse groups can be left in fragments, where no single merge pays.
        coarser = self._seeder.coarsenings(self.best.labels) if self.are_faint and self.have_grip else ()
        if start := min(map(self._nesting, coarser), key=lambda coarse: coarse.nats, default=None):
            self.best = shorter(self.best, self._round(start.labels))
        self.are_at_rest = self._seeder.unrest < _AT_REST or not self.have_grip

    @property
    def are_faint(self) -> bool:
        return self.best.nats > (1 - _FAINT) * self.trivial.nats

    def improve(self, effort: str) -> None:
        """Run the other rounds."""
        for _ in range(1, _ROUNDS[effort]):
            if self.are_at_rest and effort != "thorough":
                break
            before, self.best = self.best, shorter(self.best, self._round(self.best.labels))
            if before.nats - self.best.nats < _SEEDED * before.nats:
                break

    def _nesting(self, labels: Array) -> Nesting:
        self.tell(f"Seeding small groups: {labels.max() + 1:,}")
        one_group = self.trivial.nesting.labels
        return min(
            (Nesting.of(problem, labels, one_group) for problem in self.problems), key=lambda nesting: nesting.nats
        )

    def _round(self, start: Array | None = None) -> Nesting:
        found = self._nesting(self._seeder.clusters(start))
        if len(found.problem.scheme.sort) > 1:  # The seeder is blind to kinds, layers and direction.
            polish(found)
        return found
