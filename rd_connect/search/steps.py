"""The steps of the nested search. Each gives a nesting that is no longer than the one that it was given."""

import numpy as np

from rd_connect.base.arrays import Array, of_each, restored
from rd_connect.base.radix import numbered_keys
from rd_connect.models.code import LINKS
from rd_connect.models.codings import Coding
from rd_connect.models.observations import Treatment
from rd_connect.partitions.nested.nesting import TINY, Nesting
from rd_connect.partitions.nested.upper import graph_between
from rd_connect.search.flat.resuming import INERTIA
from rd_connect.search.seeding.seeder import ROUGH, clusters_within
from rd_connect.search.upper import quick_search

#: What a split of a cluster, or a move of a whole one, must gain to be clear: nats, and more for each link end.
_CLEAR, _DRAG = 12.0, 0.15
_CODING = Coding("degree-corrected", Treatment(counts=True))
#: A sweep that gains less than this share of the code is the last.
_SETTLED = 2e-5
_MOST_SWEEPS = 12
#: Likewise for a round of sweeps and merges.
_POLISHED, _MOST_ROUNDS = 1e-3, 5


def shorter(one: Nesting, other: Nesting) -> Nesting:
    return other if other.nats < one.nats - TINY else one


def settle(nesting: Nesting, inertia: float = TINY, keep_blocks: bool = False) -> None:
    """Move single nodes while that pays."""
    awake = np.ones(nesting.problem.n, bool)
    for _ in range(_MOST_SWEEPS):
        if nesting.move_nodes(awake, inertia, keep_blocks) <= _SETTLED * nesting.nats:
            break


def polish(nesting: Nesting) -> None:
    """Move nodes and whole clusters in turn, while that pays."""
    for _ in range(_MOST_ROUNDS):
        before = nesting.nats
        settle(nesting)
        nesting.move_pieces(nesting.labels)
        if before - nesting.nats <= _POLISHED * before:
            break


def mended(nesting: Nesting, cautious: bool = False) -> Nesting:
    """After moves of nodes and of parts of clusters, and merges of groups. If `cautious`, only clear gains."""
    best, (inertia, least, drag) = nesting.copy(), (INERTIA, _CLEAR, _DRAG) if cautious else (TINY, TINY, 0.0)
    settle(best, inertia)
    best.move_pieces(clusters_within(best.problem, best.labels), least, drag=drag)
    return best.merge_groups(least)


def _best_by_group(one: Nesting, other: Nesting) -> Nesting:
    """Of two nestings with the same groups, for each group the clusters that are shorter."""
    groups = one.node_groups
    better = other.shares()[0].sum(axis=1) < one.shares()[0].sum(axis=1) - TINY
    if better.all() or not better.any():
        return shorter(one, other)
    return shorter(
        one, Nesting.of(one.problem, np.where(better.take(groups), other.labels + one.k, one.labels), groups)
    )


def parted(nesting: Nesting, hint: Array | None = None) -> Nesting:
    """With new clusters in each group where that pays. `hint` has a cluster for each node, to start from."""
    problem, groups = nesting.problem, nesting.node_groups
    start = None if hint is None else numbered_keys(hint * np.int64(nesting.group_count) + groups)[1]
    return _best_by_group(nesting, Nesting.of(problem, clusters_within(problem, groups, start=start), groups))


def parted_in_haste(nesting: Nesting) -> Nesting:
    """Nearly what `parted` and then `mended` gain, with one set of pieces for both and one sweep of each kind.

    No groups merge: the upper levels state a large table more briefly than a smaller one would be.
    """
    problem, groups = nesting.problem, nesting.node_groups
    pieces = clusters_within(problem, groups, ROUGH)
    best = _best_by_group(nesting, Nesting.of(problem, pieces, groups))
    best.move_pieces(pieces, awake=np.bincount(pieces).take(pieces) > 1)  # Single nodes have their turn next.
    best.move_nodes(np.ones(problem.n, bool))
    return best


def fused(nesting: Nesting) -> Nesting:
    """With each group as one cluster where that pays."""
    groups = nesting.node_groups
    return _best_by_group(nesting, Nesting.of(nesting.problem, groups, groups))


def groups_over(nesting: Nesting, seed: int) -> Array:
    """Each node's group, as a flat search finds them in the links between the clusters."""
    problem, links = nesting.problem, nesting.problem.links
    source = np.repeat(np.arange(problem.n, dtype=np.int32), np.diff(links.start))
    entries = np.flatnonzero(nesting.labels.take(source) != nesting.labels.take(links.neighbor))
    channel = problem.plain_channel.take(links.channel[entries]) if len(links.channel) else np.zeros(len(entries), int)
    layer, inward = np.divmod(channel, problem.outline.directions)
    once = inward == 0 if problem.outline.directed else source[entries] < links.neighbor[entries]
    entries, layer = entries[once], layer[once]
    if not len(entries):
        return np.zeros(problem.n, np.int32)
    counts = links.value[entries, LINKS] if len(links.value) else None
    graph = graph_between(nesting.labels, source[entries], links.neighbor[entries], layer, counts, problem.outline)
    search, order = quick_search(graph, _CODING, problem.workers, seed, np.zeros(graph.n, np.int32))
    search.run()
    return restored(search.best.labels, order).astype(np.int32).take(nesting.labels)


def regrouped(nesting: Nesting, groups: Array) -> Nesting:
    """With each cluster in the group of its busiest node, or in a better one."""
    if not groups.any():
        return nesting
    of_first = of_each(groups[::-1], nesting.labels[::-1])  # Nodes come by falling degree.
    trial = Nesting.of(nesting.problem, nesting.labels, of_first.take(nesting.labels))
    trial.move_pieces(trial.labels, keep_blocks=True)
    return shorter(nesting, trial.merge_groups())
