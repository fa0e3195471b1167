"""Fitting the levels above the groups."""

from collections.abc import Sequence

import numpy as np

from rd_connect.base.arrays import Array, consecutive, of_each, restored
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.partitions.nested.hierarchy import Hierarchy, table_of
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.upper import CODING, Table
from rd_connect.search.flat.fit import quick_search
from rd_connect.search.flat.resuming import resume


def _parents(graph: Graph, workers: Workers, seed: int, earlier: Array | None) -> Array:
    """An `earlier` level is followed where it still fits. Otherwise groups merge, from one for each."""
    start = np.arange(graph.n) if earlier is None else earlier
    search, order = quick_search(graph, CODING, workers, seed, start)
    if earlier is None:
        search.polish()
    elif not resume(search):
        return _parents(graph, workers, seed, None)
    return restored(search.best.labels, order).astype(np.int32)


def upper_levels(
    table: Table, strata: Array | None, workers: Workers, seed: int, earlier: Sequence[Array] = ()
) -> list[Array]:
    """The parents at each level that shortens the code.

    `strata` has one for each group, unless groups mix them. `earlier` has, for each level, a label for each group.
    """
    parents: list[Array] = []
    while table.graph.n > 2 and table.graph.edges:
        parent = _parents(table.graph, workers, seed, consecutive(earlier[0]) if earlier else None)
        count = int(parent.max()) + 1
        if count in (1, table.graph.n) or table.gain(parent) <= max(table.gain(np.zeros_like(parent)), 0.0):
            break
        if strata is not None:
            shared = of_each(strata, parent)
            strata = shared if np.array_equal(shared.take(parent), strata) else None
            if strata is not None and count == len(np.unique(strata)):
                break  # The strata were known.
        parents.append(parent)
        table, earlier = table.above(parent), [of_each(labels, parent) for labels in earlier[1:]]
    return parents


def with_upper_levels(nesting: Nesting, seed: int, earlier: Sequence[Array] = ()) -> Hierarchy:
    """With those that shorten the code. `earlier` has each node's label at each earlier level."""
    present, groups = nesting.groups.members[:-1] > 0, nesting.node_groups
    strata = present.argmax(axis=1) if present.sum() == len(present) else None
    above = [of_each(labels, groups) for labels in earlier if labels.max() + 1 < nesting.group_count]
    table = table_of(nesting)
    return Hierarchy.of(nesting, upper_levels(table, strata, nesting.problem.workers, seed, above), table)
