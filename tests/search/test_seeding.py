"""Seeding within given groups, on graphs large enough for threads to share them."""

import numpy as np
import pytest

from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.seeding.seeder import clusters_within, parts_of
from tests.support import ring_pairs, same_parts

COUNT, SIZE = 5000, 10


def cliques(rng, workers, counted):
    """Their problem, and each node's clique in its order."""
    source, target = np.array(ring_pairs(rng, COUNT, SIZE).T, np.int32, order="C")
    weight = rng.integers(1, 4, len(source)).astype(float) if counted else None
    graph = Graph(range(COUNT * SIZE), source, target, weight=weight, counted=counted)
    prepared = Prepared.of(graph, codings_for(graph, "nested"), workers)
    (problem,) = (problem for coding, problem in prepared.nested.items() if coding.treatment.counts == counted)
    return problem, (prepared.order // SIZE).astype(np.int32)


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("groups", [1, 3, 50])
def test_each_group_is_parted_into_its_cliques(rng, groups, counted):
    with Workers(2) as workers:
        problem, clique = cliques(rng, workers, counted)
        assert same_parts(clique, clusters_within(problem, clique % groups))
        assert same_parts(clique, clusters_within(problem, clique % groups, start=clique))


def test_no_cluster_spans_two_groups(rng):
    with Workers(2) as workers:
        problem, _ = cliques(rng, workers, counted=False)
        groups = rng.integers(2, size=problem.n)
        found = clusters_within(problem, groups)
    assert same_parts(found, 2 * found + groups)
    assert found.max() < 2.1 * COUNT


def test_clusters_of_two_cliques_come_in_two_parts(rng):
    problem, clique = cliques(rng, Workers(1), counted=False)
    assert same_parts(clique, parts_of(problem, clique // 2))
