"""Every predicted gain of a move or a merge equals the change in a length computed afresh."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from rd_connect.base.arrays import consecutive
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.nested.merging import rate_merges
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.prepared import Prepared
from tests.random_graphs import KINDS, random_graph

CASES = [(name, kinds) for name in KINDS if "gaps" not in name for kinds in (1, 3)]
#: An inertia at which every piece takes its best option, whatever that costs.
ALWAYS = -1e9


def nestings(name, kinds, rng):
    graph = random_graph(rng, 40, 260, **KINDS[name])
    if kinds > 1:
        graph = replace(graph, kind=rng.integers(kinds, size=graph.n).astype(np.uint8), kinds=("a", "b", "c"))
    for problem in Prepared.of(graph, codings_for(graph, "nested"), Workers(1)).nested.values():
        labels = rng.integers(12, size=graph.n)
        yield Nesting.of(problem, labels, labels % 5)


def afresh(nesting):
    return pytest.approx(Nesting.of(nesting.problem, nesting.labels, nesting.node_groups).nats, rel=1e-10)


@pytest.mark.parametrize(("name", "kinds"), CASES)
def test_moves_of_nodes(name, kinds, rng):
    for nesting in nestings(name, kinds, rng):
        start = nesting.nats
        for node in rng.integers(40, size=12):
            nesting.move_nodes(np.arange(40) == node, inertia=ALWAYS)
            assert nesting.nats == afresh(nesting)
        assert nesting.nats != start


@pytest.mark.parametrize(("name", "kinds"), CASES)
def test_moves_of_pieces_and_of_whole_clusters(name, kinds, rng):
    for nesting in nestings(name, kinds, rng):
        assert nesting.move_pieces(consecutive(2 * nesting.labels + rng.integers(2, size=40)), inertia=ALWAYS) != 0
        assert nesting.nats == afresh(nesting)
        nesting.move_pieces(nesting.labels, inertia=ALWAYS)
        assert nesting.nats == afresh(nesting)


@pytest.mark.parametrize(("name", "kinds"), CASES)
def test_a_sweep_never_lengthens_the_code_and_can_keep_the_blocks(name, kinds, rng):
    for nesting in nestings(name, kinds, rng):
        blocks = nesting.block_count
        assert nesting.move_nodes(np.ones(40, bool), keep_blocks=True) > 0
        assert nesting.move_pieces(nesting.blocks, keep_blocks=True) >= 0
        assert (nesting.block_count, nesting.nats) == (blocks, afresh(nesting))


@pytest.mark.parametrize(("name", "kinds"), CASES)
def test_merges_of_groups(name, kinds, rng):
    for nesting in nestings(name, kinds, rng):
        pairs, groups = np.array(list(combinations(range(nesting.group_count), 2))), nesting.node_groups
        for (one, other), change in zip(pairs, rate_merges(nesting.problem.scheme, nesting.groups, pairs), strict=True):
            merged = Nesting.of(nesting.problem, nesting.labels, np.where(groups == other, one, groups))
            assert nesting.nats + change == pytest.approx(merged.nats, rel=1e-10)
            parent = consecutive(np.where(np.arange(nesting.group_count) == other, one, np.arange(nesting.group_count)))
            assert nesting.with_parents(parent).nats == pytest.approx(merged.nats, rel=1e-10)


@pytest.mark.parametrize(("name", "kinds"), CASES)
def test_pricing_changes_no_total(name, kinds, rng):
    for nesting in nestings(name, kinds, rng):
        before = nesting.copy()
        assert nesting.rivals()[1].any()
        np.testing.assert_equal((*nesting.clusters, *nesting.groups), (*before.clusters, *before.groups))


@pytest.mark.parametrize("first", [0, 1])
def test_a_node_on_its_own_has_odds_for_the_cluster_that_it_belongs_to(first):
    clique = np.arange(20, dtype=np.int32) // 10
    graph = Graph(range(20), *np.array(np.nonzero(np.triu(clique[:, None] == clique, 1)), np.int32, order="C"))
    prepared = Prepared.of(graph, codings_for(graph, "nested"), Workers(1))
    (problem,) = prepared.nested.values()
    labels = clique[prepared.order]
    alone = np.flatnonzero(labels == first)[0]
    labels[alone] = 2
    rival, odds = Nesting.of(problem, labels, np.zeros_like(labels)).rivals()
    assert (rival[alone], odds[alone]) == (first, 1)
