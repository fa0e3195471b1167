"""The nested length of given blocks: with the levels that a result brings, or with levels that are fitted."""

from collections.abc import Iterable, Iterator, Sequence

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
from rd_connect.search.settings import FEW_BLOCKS, MOST_CELLS, MOST_FLAT_BLOCKS, UPPER_SAVING
from rd_connect.search.steps import grouped, merged
from rd_connect.search.upper import with_upper_levels


def table_fits(problem: NestedProblem, groups: int, most: int = MOST_FLAT_BLOCKS) -> bool:
    return groups <= most and groups**2 * len(problem.scheme.sort) * problem.links.value.shape[1] <= MOST_CELLS


def too_many_sorts() -> OptionError:
    return OptionError(
        "The nested model cannot hold a degree for so many pairs of kinds and layers. "
        f"Select fewer of them, or use {option('model', 'auto')}."
    )


def shortest(hierarchies: Iterable[Hierarchy]) -> Hierarchy:
    return min(hierarchies, key=lambda hierarchy: hierarchy.nats)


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

    `known` is one that a search found. It joined its clusters and groups because so many do not pay, so readings
    with several times as many are passed over.
    """
    chain = [*parents, np.zeros(int((parents[-1] if parents else blocks).max()) + 1, np.int32)]
    labels = [blocks]
    for parent in chain:
        labels.append(parent.take(labels[-1]))
    # The first level can be the clusters if none of its groups has two blocks in one stratum.
    spans = problem.strata > 1 and problem.blocks_of(labels[1]).max() == blocks.max()
    for clusters in (0, 1) if spans else (0,):
        for groups in range(clusters, min(clusters + 2, len(labels))):
            shape = np.array([labels[clusters].max(), labels[groups].max()]) + 1
            found = shape if known is None else np.array([known.nesting.k, known.nesting.group_count])
            if known is not None and known.nesting.problem is problem and (shape == found).all():
                yield known
            elif (
                table_fits(problem, int(shape[1]), 2 * MOST_FLAT_BLOCKS)
                and (shape <= 2 * found.clip(2 * FEW_BLOCKS)).all()
            ):
                yield Hierarchy.of(Nesting.of(problem, labels[clusters], labels[groups]), parents[groups:])


def reread(found: Hierarchy, problems: Iterable[NestedProblem]) -> Hierarchy:
    """The same blocks and levels in the shortest way to state them, as `code_length` would."""
    blocks = found.nesting.blocks
    parents = found.parents_of(blocks)
    return shortest(reading for problem in problems for reading in readings(problem, blocks, parents, found))


def shortest_with_levels(candidates: Iterable[Hierarchy], seed: int) -> Hierarchy:
    """Upper levels are fitted only for those that might win by them."""

    def hoped_for(candidate: Hierarchy) -> float:
        return candidate.nats - (0.0 if candidate.upper else UPPER_SAVING * candidate.nesting.table_nats())

    best = None
    for candidate in sorted(candidates, key=hoped_for):
        if best is None or hoped_for(candidate) < best.nats:
            fitted = candidate if candidate.upper else with_upper_levels(candidate.nesting, seed)
            best = fitted if best is None else shortest([best, fitted])
    assert best is not None
    return best


def _with_fewer_groups(found: Hierarchy) -> Hierarchy:
    """Merges are chosen by degrees. Where the code goes without those, further ones may pay."""
    while not found.by_degree and 1 < found.nesting.group_count < min(found.nesting.k, FEW_BLOCKS):
        trial = Hierarchy.of(found.nesting.with_cheapest_merge())
        if trial.nats >= found.nats:
            break
        found = trial
    return found


def nestings_over(problem: NestedProblem, blocks: Array, seed: int) -> list[Hierarchy]:
    """The likely ways to put these blocks, as they are, into clusters and groups.

    A label that spans strata is a cluster already, with a block in each.
    """
    if blocks.max() + 1 == problem.strata:
        return list(readings(problem, blocks, ()))
    found = [Nesting.of(problem, blocks, np.zeros_like(blocks))]
    for _ in range(min(problem.strata, 3) if problem.strata > 1 else 0):
        found[0].move_pieces(blocks, keep_blocks=True)
    # The grouping goes by degrees, and the code without them may prefer the one group.
    if (regrouped := grouped(found[0], seed)) is not found[0]:
        found.append(regrouped)
    if table_fits(problem, int(blocks.max()) + 1):
        found.append(Nesting.of(problem, blocks, blocks))
        if (fewer := merged(found[-1])) is not found[-1]:
            found.append(fewer)
        small, groups = in_small_groups(found[-1]), found[-1].node_groups
        if small.any() and not small.all():
            found.append(Nesting.of(problem, blocks, np.where(small, groups, found[-1].group_count + blocks)))
    return [_with_fewer_groups(Hierarchy.of(nesting)) for nesting in found]


def levels_over(problem: NestedProblem, blocks: Array, seed: int = 0) -> Hierarchy:
    """The blocks as they are, with the clusters, groups and upper levels that shorten their code."""
    return reread(shortest_with_levels(nestings_over(problem, blocks, seed), seed), [problem])


def nested_length(
    graph: Graph, labels: Array, codings: Sequence[Coding], parents: Sequence[Array] | None = None
) -> CodeLength | None:
    """`labels` runs over 0..k-1. Without `parents` the levels are fitted. None if the model cannot take the graph."""
    prepared = Prepared.of(graph, codings, Workers(1))
    blocks, found = labels[prepared.order].astype(np.int32), list[Hierarchy]()
    for problem in prepared.nested.values():
        found += [levels_over(problem, blocks)] if parents is None else readings(problem, blocks, parents)
    return shortest(found).length if found else None
