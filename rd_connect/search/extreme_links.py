"""Small groups that only their weights show.

Seeding looks at which pairs are linked, and in a dense graph that says little. So it is run again on each node's few
heaviest links, and on its few lightest, which suits distances. The exact code then judges what it found.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import gammaln, rel_entr

from rd_connect.base.arrays import Array, consecutive, restored
from rd_connect.base.kernels import kernel
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.nested.code import AMOUNTS, TOLL
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.levels import levels_over, shortest
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.steps import settle

#: The links that each node chooses, with those that tie with the last.
_CHOSEN = 6
#: If more than this share of the links are chosen, the first seeding has seen much the same graph.
_MOST_SHARE = 0.25


@kernel
def _keep_highest(node: Array, value: Array, highest: Array) -> None:
    """Each node's row of `highest` holds its highest values so far, in ascending order."""
    for edge in range(len(node)):
        row, place = highest[node[edge]], 0
        if value[edge] <= row[0]:
            continue
        while place + 1 < len(row) and row[place + 1] < value[edge]:
            row[place] = row[place + 1]
            place += 1
        row[place] = value[edge]


def ends_that_choose(graph: Graph, value: Array) -> Array:
    """For each link, at how many of its two ends it is among the few with the highest value."""
    ends = graph.source.astype(np.int32, copy=False), graph.target.astype(np.int32, copy=False)
    highest = np.full((graph.n, _CHOSEN), -np.inf)
    for node in ends:
        _keep_highest(node, value, highest)
    return np.add(*(value >= highest[:, 0].take(node) for node in ends), dtype=np.int8)


def _signed_weights(graph: Graph) -> Array:
    weight = np.ones(graph.edges) if graph.weight is None else graph.weight.astype(float)
    if graph.layer is not None:
        weight[np.isin(graph.layer, graph.negative)] *= -1
    return weight


def _seeded(graph: Graph, workers: Workers) -> Array:
    prepared = Prepared.of(graph, codings_for(graph, "nested"), workers)
    problem = next(iter(prepared.nested.values()))
    seeder = Seeder.of(problem)
    return restored(seeder.clusters(seeder.clusters()), prepared.order)


def _are_clear(graph: Graph, labels: Array) -> Array:
    """For each cluster, whether its inside links save more than it costs to name its members."""
    own, size = labels.take(graph.source), np.bincount(labels).astype(float)
    inside = np.bincount(own[own == labels.take(graph.target)], minlength=len(size))
    expected = graph.edges * size * (size - 1) / (graph.n * (graph.n - 1))
    saving = rel_entr(inside, expected) - inside + expected
    naming = gammaln(graph.n + 1) - gammaln(size + 1) - gammaln(graph.n - size + 1)
    return np.asarray((inside > expected) & (saving > naming + TOLL))


def _clear_groups(graph: Graph, chosen: Array, workers: Workers) -> Array | None:
    if not 0 < chosen.mean() <= _MOST_SHARE:
        return None
    few = replace(graph.with_edges(chosen), weight=None, counted=False)
    labels = _seeded(few, workers)
    clear = _are_clear(few, labels)
    return np.where(clear.take(labels), labels, -1) if clear.any() else None


def groups_by_weight(graph: Graph, workers: Workers) -> Iterator[Array]:
    """For each choice of links that shows clear groups: each node's group, or -1."""
    if not graph.edges or (graph.weight is None and not graph.negative):
        return
    weight = _signed_weights(graph)
    for value in (weight, -weight):
        choosers = ends_that_choose(graph, value)
        # The links that both ends choose are few, and nodes in no group do not cling to one by them.
        tight = _clear_groups(graph, choosers == 2, workers)
        if tight is None:
            continue
        # Those that either end chooses leave no member of a large group out.
        if (loose := _clear_groups(graph, choosers >= 1, workers)) is not None:
            yield loose
        yield tight


def with_groups(earlier: Hierarchy, groups: Array, seed: int) -> Hierarchy:
    """With these groups as clusters, unless they explain the amounts less well. A node with -1 stays where it is."""
    nesting, problem = earlier.nesting, earlier.nesting.problem
    labels = consecutive(np.where(groups < 0, nesting.labels, nesting.k + groups))
    if Nesting.of(problem, labels, nesting.node_groups).parts()[AMOUNTS] > earlier.parts[AMOUNTS]:
        return earlier
    found = levels_over(problem, labels, seed)
    # Moves go by degrees, so in a dense graph they may lengthen the code without them.
    moved = found.nesting.copy()
    settle(moved)
    if np.array_equal(moved.labels, found.nesting.labels):
        return found
    return shortest([found, levels_over(problem, consecutive(moved.labels), seed)])
