import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.base.workers import Workers
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.reading import read_edges
from rd_connect.methods.by_distance.hops import UNREACHED, hop_distances
from rd_connect.models.observations import Treatment, observe
from rd_connect.partitions.adjacency import links_of
from tests.support import assert_same_result, planted, wrong


@pytest.mark.parametrize("adjacency", [planted([500], 0.003, 0)[0], nx.to_scipy_sparse_array(nx.path_graph(500))])
def test_hops_are_scipys(adjacency):
    graph, references = build_graph(read_edges(adjacency, Reading()), Reading()), np.arange(0, 500, 7)
    with Workers(2) as workers:
        hops = hop_distances(links_of(observe(graph, Treatment()), np.arange(500)), references, workers)
    expected = shortest_path(adjacency.toarray(), unweighted=True, indices=references).T
    np.testing.assert_array_equal(np.where(hops == UNREACHED, np.inf, hops), expected)


@pytest.mark.parametrize(
    ("k", "inside", "between", "limit"), [(1, 8, 8, 0), (2, 20, 2, 0.01), (4, 40, 2, 0.01), (2, 9, 1, 0.09)]
)
def test_blocks_and_their_number_from_distances(k, inside, between, limit, rng):
    adjacency, truth = planted([4000 // k] * k, inside / 4000, between / 4000)
    result = rd.decompose(adjacency, method="distance", references=300)
    assert result.k == k
    assert wrong(truth, result.membership) <= limit
    assert np.triu(result.edge_counts).sum() == adjacency.nnz // 2
    hops = shortest_path(adjacency, unweighted=True, indices=rng.choice(4000, 300, replace=False))
    alone = rd.decompose_distances(hops)
    assert alone.k == k
    assert wrong(truth, alone.membership) <= limit


def test_separate_components_and_unreachable_targets(tmp_path):
    adjacency, truth = planted([300, 200, 5], np.array([0.05, 0.08, 0]), 0)
    result = rd.decompose_distances(shortest_path(adjacency, unweighted=True, indices=range(0, 505, 10)), k=2)
    assert result.membership.tolist() == (truth % 2).tolist()
    assert "5 targets that no reference reaches" in result.notes[-1]
    result.save(tmp_path / "out")
    assert_same_result(result, rd.load(tmp_path / "out"))
    assert wrong(truth[:500], rd.decompose(adjacency, method="distance").membership[:500]) == 0


@pytest.mark.parametrize("distances", [np.ones((3, 6)), np.full((3, 6), np.inf)])
def test_exactly_k_blocks_even_of_identical_targets(distances):
    assert rd.decompose_distances(distances, k=4).sizes.tolist() == [3, 1, 1, 1]
    assert rd.decompose_distances(distances).k == 1


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ([[1, -1], [1, 1]], "row 0, column 1"),
        ([[1, 1], [np.nan, 1]], "inf for unreachable"),
        ([1, 2], "shape"),
        ([["a"], ["b"]], "numbers"),
    ],
)
def test_refusals(distances, message):
    with pytest.raises(rd.InputError, match=message):
        rd.decompose_distances(distances)
