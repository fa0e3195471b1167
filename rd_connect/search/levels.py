"""The nested length of given blocks: with the levels that a result brings, or with levels that are fitted."""

from collections.abc import Iterator, Sequence

import numpy as np

from rd_connect.base.arrays import Array, consecutive, of_each
from rd_connect.base.errors import OptionError, option
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding
from rd_connect.models.length import CodeLength
from rd_connect.partitions.nested.evenly import in_small_groups
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.steps import groups_over, regrouped
from rd_connect.search.upper import with_upper_levels

#: The most blocks for which a flat table is made beside the nested code.
MOST_FLAT_BLOCKS = 1024
#: The most groups that a table may have, and the most numbers that it may hold.
_MOST_GROUPS, _MOST_CELLS = 2048, 1 << 25
#: Up to this many clusters, every way to read the levels is tried.
_FEW_CLUSTERS = 256


def table_fits(problem: NestedProblem, groups: int, most: int = _MOST_GROUPS) -> bool:
    return groups <= most and groups**2 * len(problem.scheme.sort) * problem.links.value.shape[1] <= _MOST_CELLS


def too_many_sorts() -> OptionError:
    return OptionError(
        "The nested model cannot hold a degree for so many pairs of kinds and layers. "
        f"Select fewer of them, or use {option('model', 'auto')}."
    )


def parents_of(blocks: Array, levels: Sequence[Array]) -> list[Array]:
    """From each node's label at each level above the blocks. A label of -1 is one like any other."""
    parents = []
    for labels in levels:
        parents.append(consecutive(of_each(labels + 1, blocks)))
        blocks = parents[-1].take(blocks)
    return parents


def readings(
    problem: NestedProblem, blocks: Array, parents: Sequence[Array], known: Hierarchy | None = None
) -> Iterator[Hierarchy]:
    """Levels do not say which of them are the clusters and the groups, so each way to read them is a code word.

    `known` is one of them that need not be counted again.
    """
    chain = [*parents, np.zeros(int((parents[-1] if parents else blocks).max()) + 1, np.int32)]
    labels = [blocks]
    for parent in chain:
        labels.append(parent.take(labels[-1]))
    # The first level can be the clusters if none of its groups has two blocks in one stratum.
    spans = (
        problem.strata > 1
        and consecutive(labels[1] * np.int64(problem.strata) + problem.links.side).max() == blocks.max()
    )
    for clusters in (0, 1) if spans else (0,):
        for groups in range(clusters, min(clusters + 2, len(labels))):
            shape = int(labels[clusters].max()) + 1, int(labels[groups].max()) + 1
            if known is not None and shape == (known.nesting.k, known.nesting.group_count):
                yield known
            elif table_fits(problem, shape[1]):
                yield Hierarchy.of(Nesting.of(problem, labels[clusters], labels[groups]), parents[groups:])


def shortest(hierarchies: Iterator[Hierarchy] | Sequence[Hierarchy]) -> Hierarchy:
    return min(hierarchies, key=lambda hierarchy: hierarchy.nats)


def finished(nesting: Nesting, seed: int, earlier: Sequence[Array] = ()) -> Hierarchy:
    """With its upper levels, read in the shortest way, as `code_length` would read them."""
    found, blocks = with_upper_levels(nesting, seed, earlier), nesting.blocks
    if nesting.k > max(2 * nesting.group_count, _FEW_CLUSTERS) and nesting.problem.strata == 1:
        return found  # Its clusters shared groups because a row of the table for each does not pay.
    return shortest(readings(nesting.problem, blocks, found.parents_of(blocks), found))


def levels_over(problem: NestedProblem, blocks: Array, seed: int = 0) -> Hierarchy:
    """The blocks as they are, with the clusters, groups and upper levels that shorten their code.

    A label that spans strata is a cluster already, with a block in each.
    """
    if blocks.max() + 1 == problem.strata:
        return shortest(readings(problem, blocks, ()))
    starts = [Nesting.of(problem, blocks, np.zeros_like(blocks))]
    if problem.strata > 1:
        for _ in range(min(problem.strata, 3)):
            starts[0].move_pieces(blocks, keep_blocks=True)
    # The grouping goes by degrees, and the code without them may prefer the one group.
    if (grouped := regrouped(starts[0], groups_over(starts[0], seed))) is not starts[0]:
        starts.append(grouped)
    if table_fits(problem, int(blocks.max()) + 1, MOST_FLAT_BLOCKS):
        starts.append(Nesting.of(problem, blocks, blocks).merge_groups())
        small, groups = in_small_groups(starts[-1]), starts[-1].node_groups
        if small.any() and not small.all():
            starts.append(Nesting.of(problem, blocks, np.where(small, groups, starts[-1].group_count + blocks)))
    return shortest([finished(start, seed) for start in starts])


def nested_length(
    graph: Graph, labels: Array, codings: Sequence[Coding], parents: Sequence[Array] | None = None
) -> CodeLength | None:
    """`labels` runs over 0..k-1. Without `parents` the levels are fitted. None if the model cannot take the graph."""
    prepared = Prepared.of(graph, codings, Workers(1))
    blocks, found = labels[prepared.order].astype(np.int32), list[Hierarchy]()
    for problem in prepared.nested.values():
        found += [levels_over(problem, blocks)] if parents is None else readings(problem, blocks, parents)
    return shortest(found).length if found else None
