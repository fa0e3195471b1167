"""Running a sweep. Threads share the pricing of nodes, and one of them makes the moves."""

import itertools
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.partitions.nested.options import Options
from rd_connect.partitions.nested.pieces import Piece, empty_piece
from rd_connect.partitions.nested.pricing import Trial
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.nested.sweep import Round, sweep_pieces
from rd_connect.partitions.nested.totals import Clusters, Groups

#: As how many link ends a node counts.
_NODE_WORK = 5
#: A share has at least the first of these in link ends, and at most the second, so that Ctrl-C need not wait.
_LEAST, _MOST = 25_000, 2_000_000
#: Between those bounds, threads divide a survey into so many shares.
_SHARES = 8

Share = tuple[int, int]
Room = tuple[Piece, Trial, Options]


class Sweeper(NamedTuple):
    problem: NestedProblem
    labels: Array
    clusters: Clusters
    groups: Groups

    def survey(self, sweep: Round) -> None:
        """Fill in a sweep over single nodes that moves none."""
        shares, spare = self._shares(sweep, _SHARES), len(self.clusters.group)
        self.problem.workers.map(lambda share: self._visit(self._room(), sweep, share, spare), shares)

    def move(self, sweep: Round, spare: int) -> float:
        """The clusters from `spare` on are not in use. Returns the change in nats."""
        room, total = self._room(), 0.0
        for share in self._shares(sweep, 1):
            change, spare = self._visit(room, sweep, share, spare)
            total += change
        return total

    def _shares(self, sweep: Round, wanted: int) -> list[Share]:
        """They do not depend on the threads, and so neither does the rounding."""
        work = np.cumsum(((np.diff(self.problem.links.start) + _NODE_WORK) * sweep.awake).take(sweep.nodes))
        self.problem.workers.spend(work[-1] * (2 + self.problem.links.degree.shape[1]))
        count = max(min(int(work[-1]) // _LEAST, wanted), 1 + int(work[-1]) // _MOST)
        cuts = np.searchsorted(sweep.bounds, np.searchsorted(work, np.arange(count) * int(work[-1]) // count))
        return list(itertools.pairwise(np.unique(np.r_[cuts, len(sweep.rival)]).tolist()))

    def _room(self) -> Room:
        return empty_piece(self.clusters, self.groups), Trial.empty(self.clusters, self.groups), Options.empty()

    def _visit(self, room: Room, sweep: Round, share: Share, spare: int) -> tuple[float, int]:
        problem = self.problem
        return sweep_pieces(
            problem.scheme, problem.links, self.labels, self.clusters, self.groups, *room, sweep, share, spare
        )
