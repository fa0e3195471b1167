"""Stability tells firm blocks from arbitrary ones, and changes nothing else."""

import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.decomposition import record_of
from rd_connect.explain.trust import firmness, trust
from tests.support import assert_same_result, edge_rows, planted, write_rows


def said(result):
    return " ".join(trust(record_of(result)))


@pytest.fixture(scope="module")
def mixed():
    """A torus on nodes 0 to 399, beside a clique."""
    graph = nx.disjoint_union(nx.grid_2d_graph(20, 20, periodic=True), nx.complete_graph(20))
    return graph, rd.decompose(graph, stability=True)


def test_tiles_are_not_firm_and_a_clique_is(mixed):
    _, result = mixed
    assert result.confidence.mean() > 0.9
    assert result.stability[:400].mean() < 0.65
    assert result.stability[400:].min() == result.community_stability[400:].min() == 1
    assert f"1 of the {result.k} blocks is firm, with 4.8% of the nodes" in said(result)
    assert "tiles of a continuum" in said(result)
    assert firmness(record_of(result), 0, result.membership[400]) == "firm, stability 1.00"
    assert firmness(record_of(result), 0, result.membership[0]).startswith("not firm, stability 0.")


def test_it_changes_no_label_and_is_named_where_it_is_absent(mixed):
    graph, result = mixed
    plain = rd.decompose(graph)
    assert_same_result(result, plain)
    assert plain.stability is plain.community_stability is firmness(record_of(plain), 0, 0) is None
    assert "stability=True" in said(plain)
    assert "stability=True" not in said(result)


def test_threads_row_order_and_an_earlier_result_change_no_value(mixed):
    graph, result = mixed
    backwards = nx.Graph(list(graph.edges)[::-1])
    again = rd.decompose(backwards, stability=True, previous=result, threads=3)
    np.testing.assert_array_equal(again.stability, result.stability[list(backwards)])
    np.testing.assert_array_equal(again.community_stability, result.community_stability[list(backwards)])


def test_communities_are_advised_where_only_they_are_firm():
    clouds = [nx.random_geometric_graph(100, 0.4, seed=seed) for seed in range(6)]
    result = rd.decompose(nx.disjoint_union_all(clouds), stability=True)
    assert result.community_stability.mean() > 0.95 > 0.8 > result.stability.mean()
    assert "Take the communities instead: 6 are firm, with 100% of the linked nodes." in said(result)


@pytest.mark.parametrize("method", ["full", "sampled", "distance", "paper"])
def test_every_method_finds_clear_blocks_firm(method, tmp_path):
    edges = write_rows(tmp_path / "edges.csv", edge_rows(planted([40, 40], 0.6, 0.05)[0]))
    result = rd.decompose(edges, method=method, stability=True)
    assert result.stability.min() == 1
    assert "Both blocks are firm" in said(result)


def test_a_leaf_is_not_blamed_for_the_fit_that_lacks_its_link():
    graph = nx.caveman_graph(3, 20)
    graph.add_edges_from((node, 60 + node) for node in range(60))
    assert rd.decompose(graph, stability=True).community_stability.min() == 1


def test_large_counts_are_thinned_one_by_one():
    sign = np.outer(np.arange(40) % 2 * 2 - 1, np.arange(30) % 2 * 2 - 1)
    counts = np.random.default_rng(0).poisson(100 + 10 * sign)
    result = rd.decompose_matrix(counts, model="poisson", stability=True)
    assert (result.k, result.stability.min()) == (4, 1)


def test_assigned_nodes_get_the_mean_of_their_block(mixed):
    graph, result = mixed
    later = result.assign(nx.Graph([*graph.edges, (0, "new"), ("lost", "gone")]))
    stability = dict(zip(later.nodes, later.stability, strict=True))
    assert [stability[node] for node in graph] == result.stability.tolist()
    block_mean = result.stability[result.membership == later.labels["new"]].mean()
    assert (stability["new"], stability["lost"]) == (pytest.approx(block_mean, abs=1e-3), 0)
