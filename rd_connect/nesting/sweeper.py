"""A sweep, shared among threads: they price the pieces, while one of them moves those that look worth it."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.nesting.pieces import Piece, empty_piece
from rd_connect.nesting.pricing import Trial
from rd_connect.nesting.sweep import Options, Round, sweep_pieces
from rd_connect.nesting.totals import Clusters, Groups
from rd_connect.nesting.web import Web

#: As how many link ends a node counts.
_NODE_WORK = 5
#: A share has at least the first of these in link ends, and at most the second, so that Ctrl-C need not wait.
_LEAST, _MOST = 25_000, 2_000_000
#: Between those bounds, a sweep has so many shares. With fewer than the second, one thread does it all.
_SHARES, _FEW_SHARES = 16, 6

Share = tuple[int, int]
Room = tuple[Piece, Trial, Options]


class Sweeper(NamedTuple):
    web: Web
    labels: Array
    clusters: Clusters
    groups: Groups

    def survey(self, sweep: Round) -> None:
        """Fill in a sweep over single nodes that moves none."""
        self.web.workers.map(lambda share: self._visit(self._room(), sweep, share, 0), self._shares(sweep))

    def move(self, sweep: Round, spare: int) -> float:
        """The clusters from `spare` on are not in use. Returns the change in nats."""
        shares, room, total = self._shares(sweep), self._room(), 0.0
        for share in shares if len(shares) < _FEW_SHARES else self._sifted(sweep, shares, spare):
            change, spare = self._visit(room, sweep, share, spare)
            total += change
        return total

    def _sifted(self, sweep: Round, shares: list[Share], spare: int) -> Iterator[Share]:
        """Each share, once only those of its pieces are awake that gained at the start, or that a move has woken."""
        clusters = Clusters._make(array[: spare + 1].copy() for array in self.clusters)
        frozen = Sweeper(self.web, self.labels.copy(), clusters, Groups._make(map(np.copy, self.groups)))
        survey = sweep._replace(
            awake=sweep.awake.copy(),
            inertia=math.inf,
            rival=sweep.rival.copy(),
            odds=sweep.odds.copy(),
            cost=sweep.cost.copy(),
        )
        sweep.awake.fill(False)

        def gaining(share: Share) -> Array:
            frozen._visit(frozen._room(), survey, share, spare)
            first, end = share
            return sweep.nodes[sweep.bounds[first:end][survey.cost[first:end] < -sweep.inertia]]

        for share, nodes in zip(shares, self.web.workers.each(gaining, shares), strict=True):
            sweep.awake[nodes] = True
            yield share

    def _shares(self, sweep: Round) -> list[Share]:
        """They do not depend on the threads, and so neither does the rounding."""
        work = np.cumsum(((np.diff(self.web.links.start) + _NODE_WORK) * sweep.awake).take(sweep.nodes))
        count = max(min(int(work[-1]) // _LEAST, _SHARES), 1 + int(work[-1]) // _MOST)
        cuts = np.searchsorted(sweep.bounds, np.searchsorted(work, np.arange(count) * int(work[-1]) // count))
        return list(itertools.pairwise(np.unique(np.r_[cuts, len(sweep.rival)]).tolist()))

    def _room(self) -> Room:
        return empty_piece(self.clusters, self.groups), Trial.empty(self.clusters, self.groups), Options.empty()

    def _visit(self, room: Room, sweep: Round, share: Share, spare: int) -> tuple[float, int]:
        web = self.web
        return sweep_pieces(web.scheme, web.links, self.labels, self.clusters, self.groups, *room, sweep, share, spare)
