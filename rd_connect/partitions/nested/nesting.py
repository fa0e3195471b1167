"""A nested partition under search: its labels, its totals and its exact length, kept in step."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from rd_connect.base.arrays import Array, consecutive, of_each
from rd_connect.base.radix import sorting_order
from rd_connect.models.code import LINKS
from rd_connect.models.tables import SMALLEST_INTEGER, integer_cost
from rd_connect.partitions.nested.code import AMOUNTS, COUNTS, DEGREES, PARTITION, PLACES, add_up
from rd_connect.partitions.nested.merging import likely_pairs, merged, rate_merges, shortening_merges
from rd_connect.partitions.nested.options import NONE
from rd_connect.partitions.nested.problem import ANY_STRATUM, NestedProblem
from rd_connect.partitions.nested.sweep import Round
from rd_connect.partitions.nested.sweeper import Sweeper
from rd_connect.partitions.nested.totals import OUTSIDE, Clusters, Groups, totals_of
from rd_connect.partitions.nested.upper import plain_cost

#: Smaller gains are rounding error.
TINY = 1e-6
#: Above so many link ends, threads first find the nodes that are worth a visit.
_SIFTED_ENDS = 120_000


@dataclass(eq=False)
class Nesting:
    problem: NestedProblem
    #: Each node's cluster.
    labels: Array
    clusters: Clusters
    groups: Groups
    #: The length without levels above the groups.
    nats: float = 0.0

    @classmethod
    def of(cls, problem: NestedProblem, labels: Array, groups: Array) -> "Nesting":
        """From each node's cluster and each node's group."""
        labels = consecutive(labels)
        nesting = cls(problem, labels, *totals_of(problem, labels, consecutive(of_each(groups, labels))))
        nesting.nats = math.fsum(nesting.parts())
        return nesting

    @property
    def k(self) -> int:
        """The number of clusters."""
        return len(self.clusters.group)

    @property
    def group_count(self) -> int:
        return len(self.groups.table)

    @property
    def block_count(self) -> int:
        return int(np.count_nonzero(self.clusters.members))

    @property
    def node_groups(self) -> Array:
        return self.clusters.group.take(self.labels)

    @property
    def blocks(self) -> Array:
        return self.problem.blocks_of(self.labels)

    def inside_entries(self) -> Array:
        """For each node, how many entries of its list lead into its own cluster."""
        links = self.problem.links
        inside = np.repeat(self.labels, np.diff(links.start)) == self.labels.take(links.neighbor)
        return np.diff(np.r_[0, np.cumsum(inside)].take(links.start))

    def shares(self) -> Array:
        """Each group's share of each part of the length, but for the empty table and what no partition changes."""
        shares = self.terms_in(self.problem.scheme.touched[ANY_STRATUM])
        group, _, saving = self.ties()
        shares[:, DEGREES] -= np.bincount(group, saving, self.group_count)
        return shares

    def terms_in(self, span: Array) -> Array:
        """`shares` before ties, of the channels that the scheme lists there."""
        terms = np.zeros((self.group_count, AMOUNTS + 1))
        add_up(self.problem.scheme, tuple(span.tolist()), self.clusters, self.groups, terms)
        return terms

    def ties(self) -> tuple[Array, Array, Array]:
        """Nodes of one group and one degree class need no order. Each such set's group, class and saving."""
        group, degree_class = np.nonzero(self.groups.histogram[:-1] > 1)
        return group, degree_class, gammaln(self.groups.histogram[group, degree_class] + 1)

    @property
    def cells(self) -> float:
        """How many the table has. A cell between two groups is not counted again from its other row."""
        scheme, present = self.problem.scheme, self.groups.present
        reverse = scheme.reverse[scheme.lead]
        near, far = present[scheme.owner[scheme.lead]], present[scheme.owner[reverse]]
        return float(np.where(reverse == scheme.lead, near * (near + 1) / 2, near * far).sum())

    def parts(self) -> Array:
        """Nats, in the order of `CodeLength`."""
        parts, fixed = self.shares().sum(axis=0), self.problem.fixed
        parts[COUNTS] += self.cells * SMALLEST_INTEGER
        parts[PARTITION] += gammaln(self.groups.members[:-1].sum(axis=0) + 1).sum()
        parts[DEGREES] += integer_cost(self.problem.scheme.code.largest + 1).sum()
        parts[PLACES] += fixed.repeats - fixed.degree_factorials
        parts[AMOUNTS] += fixed.precision
        return parts

    def copy(self) -> "Nesting":
        clusters, groups = Clusters._make(map(np.copy, self.clusters)), Groups._make(map(np.copy, self.groups))
        return Nesting(self.problem, self.labels.copy(), clusters, groups, self.nats)

    def move_nodes(self, awake: Array, inertia: float = TINY, keep_blocks: bool = False) -> float:
        """One sweep over the `awake` nodes, which then says whom to visit next. Returns the gain."""
        if np.diff(self.problem.links.start)[awake].sum() > _SIFTED_ENDS:
            awake &= self._surveyed(awake.copy(), keep_blocks).cost < -inertia
        return self._sweep(self._round(None, awake, inertia, keep_blocks))

    def move_pieces(
        self,
        piece_of: Array,
        inertia: float = TINY,
        keep_blocks: bool = False,
        drag: float = 0.0,
        awake: Array | None = None,
    ) -> float:
        """One sweep over parts of clusters, numbered from 0. They may also become clusters, in any group."""
        awake = np.ones(self.problem.n, bool) if awake is None else awake
        return self._sweep(self._round(piece_of, awake, inertia, keep_blocks, drag))

    def rivals(self) -> tuple[Array, Array]:
        """For each node the best other cluster or -1, and the odds that it belongs to another."""
        sweep = self._surveyed(np.ones(self.problem.n, bool), keep_blocks=False)
        return sweep.rival, sweep.odds

    def with_parents(self, parent: Array) -> "Nesting":
        """With each group as a part of its parent."""
        copy = self.copy()
        copy.clusters.group[:] = parent.take(copy.clusters.group)
        copy.groups = merged(self.problem.scheme, self.groups, parent)
        copy.nats = math.fsum(copy.parts())
        return copy

    def with_merges(self, least: float = TINY) -> "Nesting":
        """After one round of the merges of groups that gain more than `least` nats; or itself."""
        parent = shortening_merges(self.problem.scheme, self.groups, least)
        trial = self if parent is None else self.with_parents(consecutive(parent))
        return trial if trial.nats < self.nats else self

    def with_cheapest_merge(self) -> "Nesting":
        pairs = likely_pairs(self.groups)
        one, other = pairs[rate_merges(self.problem.scheme, self.groups, pairs).argmin()]
        parent = np.arange(self.group_count)
        parent[other] = one
        return self.with_parents(consecutive(parent))

    def table_nats(self) -> float:
        """About what the counts in the table cost. Each cell stands in two rows."""
        links = self.groups.table[..., LINKS]
        return plain_cost(links[links > 0], 2 * self.cells) / 2

    def _distant_clusters(self) -> Array:
        """For each slot, the largest cluster of the group that sends the highest share of its links there."""
        if self.group_count == 1:
            return np.full(len(self.problem.scheme.sort), NONE)
        sent = self.groups.ends[:-1, :, OUTSIDE].sum(axis=1)
        share = self.groups.table[..., LINKS] / (sent[:, None, None] + 1)
        share[np.arange(self.group_count), :, np.arange(self.group_count)] = 0
        by_size = np.argsort(self.clusters.members.sum(axis=1), kind="stable")
        largest = of_each(by_size, self.clusters.group[by_size])
        return np.where(share.any(axis=0), largest[share.argmax(axis=0)], NONE).T.ravel()

    def _round(
        self, piece_of: Array | None, awake: Array, inertia: float, keep_blocks: bool, drag: float = 0.0
    ) -> Round:
        if piece_of is None:
            nodes, bounds = np.arange(self.problem.n), np.arange(self.problem.n + 1)
        else:
            nodes, bounds = sorting_order(piece_of.astype(np.int64)), np.r_[0, np.cumsum(np.bincount(piece_of))]
        return Round(
            nodes,
            bounds,
            self.labels if piece_of is None else piece_of.astype(np.int32),
            awake,
            self._distant_clusters(),
            float(inertia),
            drag,
            keep_blocks,
            piece_of is not None,
            np.full(len(bounds) - 1, NONE, np.int32),
            np.zeros(len(bounds) - 1),
            np.full(len(bounds) - 1, np.inf),
        )

    def _surveyed(self, awake: Array, keep_blocks: bool) -> Round:
        sweep = self._round(None, awake, math.inf, keep_blocks)
        Sweeper(self.problem, self.labels, self.clusters, self.groups).survey(sweep)
        return sweep

    def _sweep(self, sweep: Round) -> float:
        clusters = self.clusters
        if sweep.may_found:
            clusters = Clusters(*(_padded(array, len(sweep.rival) + 1) for array in clusters))
        change = Sweeper(self.problem, self.labels, clusters, self.groups).move(sweep, self.k)
        self.nats += change
        self._drop_unused(clusters)
        return -change

    def _drop_unused(self, clusters: Clusters) -> None:
        used = clusters.members.any(axis=1)
        if not used.all():
            clusters = Clusters(*(array[used] for array in clusters))
            self.labels = consecutive(self.labels)
        kept = np.flatnonzero(self.groups.clusters[:-1])
        if len(kept) < self.group_count:
            clusters = clusters._replace(group=consecutive(clusters.group))
            *rows, table, present = self.groups
            rows = [array[np.r_[kept, -1]] for array in rows]
            self.groups = Groups._make([*rows, table.take(kept, 0).take(kept, 2), present])
        self.clusters = clusters


def _padded(array: Array, rows: int) -> Array:
    """The new rows take no memory until they are used."""
    padded = np.zeros((len(array) + rows, *array.shape[1:]), array.dtype)
    padded[: len(array)] = array
    return padded
