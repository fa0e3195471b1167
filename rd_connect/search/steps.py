"""The steps that change a nesting. Each gives one that is no longer, by the code with degrees, than it was given."""

from collections.abc import Sequence

import numpy as np

from rd_connect.base.arrays import Array, of_each, restored
from rd_connect.models.code import LINKS
from rd_connect.models.codings import Coding
from rd_connect.models.observations import Treatment
from rd_connect.partitions.nested.nesting import TINY, Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.partitions.nested.upper import graph_between
from rd_connect.search.flat.fit import quick_search
from rd_connect.search.seeding.seeder import FULL, HASTY, Seeder, clusters_within
from rd_connect.search.settings import FAINT, FEW_BLOCKS, FINE, MOST_ROUNDS, ROUGH, UPPER_SAVING


def shorter(one: Nesting, other: Nesting) -> Nesting:
    return other if other.nats < one.nats - TINY else one


def in_one_group(problems: Sequence[NestedProblem], clusters: Array) -> Nesting:
    """Under the treatment of the weights that suits these clusters."""
    group = np.zeros(len(clusters), np.int32)
    return min((Nesting.of(problem, clusters, group) for problem in problems), key=lambda nesting: nesting.nats)


def seeded(problems: Sequence[NestedProblem], seeder: Seeder, one_block: float) -> Nesting:
    """A first round of seeding. `one_block` is the nats of no structure."""
    best = in_one_group(problems, seeder.clusters())
    # Large sparse groups can be left in fragments, where no single merge pays.
    if best.nats > (1 - 2 * FAINT) * one_block and seeder.has_grip(best.labels):
        coarser = (in_one_group(problems, labels) for labels in seeder.coarsenings(best.labels))
        if start := min(coarser, key=lambda nesting: nesting.nats, default=None):
            best = shorter(best, in_one_group(problems, seeder.clusters(start.labels)))
    return best


def settle(nesting: Nesting, keep_blocks: bool = False, sweeps: int = MOST_ROUNDS) -> None:
    """Move single nodes while that pays."""
    awake = np.ones(nesting.problem.n, bool)
    for _ in range(sweeps):
        if nesting.move_nodes(awake, keep_blocks=keep_blocks) <= 2 * FINE * nesting.nats:
            break


def polished(nesting: Nesting) -> Nesting:
    """After moves of nodes and of whole clusters in turn, while those pay."""
    best = nesting.copy()
    for _ in range(MOST_ROUNDS):
        before = best.nats
        settle(best)
        best.move_pieces(best.labels)
        if before - best.nats <= 5 * ROUGH * before:
            break
    return best


def merged(nesting: Nesting, least: float = TINY) -> Nesting:
    """After the merges of groups that gain more than `least`, and more than upper levels would save of their rows."""
    best = nesting
    while best.group_count > 1:
        before, best = best, best.with_merges(least + UPPER_SAVING * best.table_nats() / best.group_count)
        if best is before or (best.group_count > FEW_BLOCKS and before.nats - best.nats < ROUGH * best.nats):
            break
    return best


def with_pieces_moved(nesting: Nesting, pieces: Array) -> Nesting:
    """After one sweep over those pieces that are less than a whole cluster."""
    best = nesting.copy()
    best.move_pieces(pieces, awake=np.bincount(of_each(best.labels, pieces)).take(best.labels) > 1)
    return best


def mended(nesting: Nesting) -> Nesting:
    """After moves of nodes and of parts of clusters, and merges of groups."""
    best = nesting.copy()
    settle(best)
    best.move_pieces(clusters_within(best.problem, best.labels))
    return merged(best)


def _best_by_group(one: Nesting, other: Nesting) -> Nesting:
    """Of two nestings with the same groups, for each group the clusters that are shorter."""
    groups = one.node_groups
    better = other.shares().sum(axis=1) < one.shares().sum(axis=1) - TINY
    if better.all() or not better.any():
        return shorter(one, other)
    clusters = np.where(better.take(groups), other.labels + one.k, one.labels)
    return shorter(one, Nesting.of(one.problem, clusters, groups))


def parted(nesting: Nesting, seeds: Array | None) -> Nesting:
    """With each group seeded anew, and parted into those clusters where that pays. Without `seeds`, in haste."""
    problem, groups = nesting.problem, nesting.node_groups
    pieces = clusters_within(problem, groups, HASTY if seeds is None else FULL, seeds)
    best = _best_by_group(nesting, Nesting.of(problem, pieces, groups))
    best.move_pieces(pieces, awake=np.bincount(pieces).take(pieces) > 1)  # Single nodes have their turn next.
    settle(best, sweeps=1)
    return best


def fused(nesting: Nesting) -> Nesting:
    """With each group as one cluster where that pays."""
    groups = nesting.node_groups
    return _best_by_group(nesting, Nesting.of(nesting.problem, groups, groups))


def _groups_over(nesting: Nesting, seed: int) -> Array:
    """Each cluster's group, as a flat search finds them in the links between the clusters."""
    problem, links = nesting.problem, nesting.problem.links
    source = np.repeat(np.arange(problem.n, dtype=np.int32), np.diff(links.start))
    entries = np.flatnonzero(nesting.labels.take(source) != nesting.labels.take(links.neighbor))
    channel = problem.plain_channel.take(links.channel[entries]) if len(links.channel) else np.zeros(len(entries), int)
    layer, inward = np.divmod(channel, problem.outline.directions)
    once = inward == 0 if problem.outline.directed else source[entries] < links.neighbor[entries]
    entries, layer = entries[once], layer[once]
    if not len(entries):
        return np.zeros(nesting.k, np.int32)
    counts = links.value[entries, LINKS] if len(links.value) else None
    graph = graph_between(nesting.labels, source[entries], links.neighbor[entries], layer, counts, problem.outline)
    coding = Coding("degree-corrected", Treatment(counts=True))
    search, order = quick_search(graph, coding, problem.workers, seed, np.zeros(graph.n, np.int32))
    search.run()
    return restored(search.best.labels, order).astype(np.int32)


def grouped(nesting: Nesting, seed: int) -> Nesting:
    """With the clusters as they are, in new groups."""
    groups = _groups_over(nesting, seed)
    if not groups.any():
        return nesting
    trial = Nesting.of(nesting.problem, nesting.labels, groups.take(nesting.labels))
    trial.move_pieces(trial.labels, keep_blocks=True)
    return shorter(nesting, merged(trial))
