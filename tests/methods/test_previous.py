import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from tests.support import planted, uneven_noise, wrong


@pytest.fixture(scope="module")
def first():
    graph = nx.Graph(planted([200, 150, 100, 50], 0.3, 0.01)[0])
    return graph, rd.decompose(graph)


def test_an_unchanged_graph_keeps_every_label_even_where_blocks_are_vague(rng):
    adjacency = (uneven_noise(rng, 3000, 9000) + planted([100] * 30, 0.05, 0)[0]) > 0
    result = rd.decompose(adjacency)
    again = rd.decompose(adjacency, previous=result, seed=0)
    assert result.k > 5
    assert again.labels == result.labels
    assert again.community_membership.tolist() == result.community_membership.tolist()


@pytest.mark.parametrize("method", ["full", "sampled", "distance"])
def test_numbers_survive_a_change_of_sizes(first, method):
    graph, result = first
    later = rd.decompose(graph.subgraph(range(170, 500)), previous=result, method=method)
    assert later.sizes.tolist() == [30, 150, 100, 50]
    assert all(result.labels[node] == block for node, block in later.labels.items())


def test_a_number_that_no_longer_fits_takes_the_free_one(first):
    graph, result = first
    later = rd.decompose(graph.subgraph([*range(200), *range(350, 500)]), previous=result)
    assert [later.labels[node] for node in (0, 350, 450)] == [0, 2, 1]


def test_new_nodes_join_blocks_or_found_one(first):
    graph, result = first
    graph = nx.compose(graph, nx.complete_graph(range(1000, 1020)))
    graph.add_edges_from(("joiner", node) for node in range(350, 380))
    later = rd.decompose(graph, previous=result)
    assert (later.k, later.labels["joiner"], later.labels[1000]) == (5, 2, 4)
    assert all(later.labels[node] == block for node, block in result.labels.items())


@pytest.mark.parametrize("sizes", [[20, 25], [30] * 10])
def test_a_new_dense_group_is_one_block(sizes):
    adjacency, truth = planted(sizes, 0.8, 0.005)
    graph = nx.Graph(adjacency)
    earlier = rd.decompose(graph.subgraph(range(sum(sizes[:-1]))))
    later = rd.decompose(graph, previous=earlier)
    assert later.k == len(sizes)
    assert wrong(truth, later.membership) == 0


@pytest.mark.parametrize("sizes", [[40, 30, 20], [400, 300], [25] * 40, [100] * 5])
def test_an_unchanged_graph_keeps_its_code_and_its_levels(sizes):
    adjacency = planted(sizes, 0.5, 0.01)[0]
    result = rd.decompose(adjacency)
    again = rd.decompose(adjacency, previous=result)
    assert (again.model, again.code_length) == (result.model, pytest.approx(result.code_length))
    assert [level.k for level in again.levels] == [level.k for level in result.levels]
    assert again.confidence == pytest.approx(result.confidence)
    assert result.code_length <= rd.code_length(adjacency, result.membership, "nested").total + 1e-6


@pytest.mark.parametrize(
    "spoil", [lambda block, node: block // 2, lambda block, node: 2 * block + node % 2, lambda block, node: node % 3]
)
def test_a_poor_start_is_repaired(first, spoil):
    graph, result = first
    later = rd.decompose(graph, previous={node: spoil(block, node) for node, block in result.labels.items()})
    assert wrong(result.membership, later.membership) == 0


def test_a_saved_folder_and_other_options(first, tmp_path):
    graph, result = first
    rd.decompose(graph, k=2).save(tmp_path / "two")
    assert np.sort(rd.decompose(graph, previous=tmp_path / "two").sizes).tolist() == [50, 100, 150, 200]
    for method in ("full", "sampled"):
        assert rd.decompose(graph, previous=result.labels, k=3, method=method).k == 3
    with pytest.raises(rd.InputError, match="none of the result's nodes"):
        rd.decompose(nx.Graph(["ab"]), previous=result)
