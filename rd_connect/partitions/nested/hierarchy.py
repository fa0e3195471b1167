"""A whole nested description: clusters, groups and the levels above them, with its length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.special import gammaln

from rd_connect.base.arrays import Array, of_each
from rd_connect.graphs.graph import Graph
from rd_connect.models.code import LINKS
from rd_connect.models.length import CodeLength
from rd_connect.partitions.nested.code import COUNTS
from rd_connect.partitions.nested.evenly import with_best_terms
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.nested.upper import Table, plain_cost, upper_gain


def table_of(nesting: Nesting) -> Table:
    problem, count = nesting.problem, nesting.group_count
    outline, scheme = problem.outline, problem.scheme
    links, sorts = np.zeros((2, outline.layer_count, count, count))
    present = (nesting.groups.members[:-1] > 0).astype(float)
    for layer in range(outline.layer_count):
        channels = np.flatnonzero(problem.plain_channel == layer * outline.directions)
        links[layer] = nesting.groups.table[:, channels, :, LINKS].sum(axis=0)
        near, far = present[:, scheme.owner[channels]], present[:, scheme.owner[scheme.reverse[channels]]]
        sorts[layer] = sp.csr_array(near) @ far.T
    between = ~np.eye(count, dtype=bool) if outline.directed else ~np.tri(count, dtype=bool)
    cells = of_cell, source, target = np.nonzero(links * between)
    graph = Graph(
        range(count),
        source.astype(np.int32),
        target.astype(np.int32),
        outline.directed,
        links[cells],
        counted=True,
        layer=of_cell.astype(np.int32) if outline.layers else None,
        layers=outline.layers,
    )
    sharing = gammaln(links[cells] + sorts[cells]) - gammaln(links[cells] + 1) - gammaln(sorts[cells])
    own = nesting.groups.table[..., LINKS].take(scheme.lead, axis=1).swapaxes(0, 1)
    unordered = scheme.reverse[scheme.lead] == scheme.lead
    own = own[np.where(unordered[:, None, None], ~np.tri(count, dtype=bool), ~np.eye(count, dtype=bool)) & (own > 0)]
    return Table(graph, plain_cost(own, float((sorts * between).sum())), float(sharing.sum()))


@dataclass(frozen=True, eq=False)
class Hierarchy:
    nesting: Nesting
    #: For each level above the groups, the parent of each group of the level below.
    upper: Sequence[Array]
    #: Nats, in the order of `CodeLength`.
    parts: Array
    #: False if some links are stated without degrees.
    by_degree: bool = True

    @classmethod
    def of(cls, nesting: Nesting, upper: Sequence[Array] = (), table: Table | None = None) -> "Hierarchy":
        """`table` is `table_of(nesting)`, if that is at hand."""
        parts, by_degree = nesting.parts(), True
        if nesting.group_count > 1:
            parts[COUNTS] -= upper_gain(table or table_of(nesting), upper)
        if nesting.problem.scheme.code.simple:
            parts, by_degree = with_best_terms(nesting, parts)
        return cls(nesting, upper, parts, by_degree)

    @classmethod
    def trivial(cls, problem: NestedProblem) -> "Hierarchy":
        """No structure: one cluster, and so a block for each stratum."""
        return cls.of(Nesting.of(problem, *np.zeros((2, problem.n), np.int32)))

    @property
    def nats(self) -> float:
        return math.fsum(self.parts)

    @property
    def length(self) -> CodeLength:
        return CodeLength(*(self.parts / math.log(2)).tolist())

    def parents_of(self, blocks: Array) -> tuple[Array, ...]:
        """For each level that joins some and not all, the parent of each group below. `blocks` numbers its own."""
        nesting = self.nesting
        parents, below = [], np.arange(blocks.max() + 1)
        for parent in (of_each(nesting.labels, blocks), nesting.clusters.group, *self.upper):
            below = parent.take(below)  # A level that joins nothing may still number its parts anew.
            if 1 < below.max() + 1 < len(below):
                parents.append(below)
                below = np.arange(below.max() + 1)
        return tuple(parents)
