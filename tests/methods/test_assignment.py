import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.methods import assignment
from tests.support import assert_same_result, planted, symmetric, wrong


@pytest.mark.parametrize("model", ["bernoulli", "degree-corrected", "poisson"])
@pytest.mark.parametrize("directed", [False, True])
def test_unseen_nodes_get_their_blocks(model, directed, tmp_path):
    adjacency, truth = rd.generate([200] * 3, [[0.3, 0.05, 0.1], [0.05, 0.02, 0.3], [0.1, 0.3, 0.1]], directed=directed)
    graph = (nx.DiGraph if directed else nx.Graph)(adjacency)
    rd.decompose(graph.subgraph(range(0, 600, 2)), model=model).save(tmp_path)
    saved = rd.load(tmp_path)
    result = saved.assign(graph)
    assert wrong(truth, result.membership) < 0.005
    assert all(result.labels[node] == block for node, block in saved.labels.items())
    assert result.code_length == pytest.approx(rd.code_length(graph, result.membership, model).total)


def test_a_list_of_new_edges_alone_tells_blocks_apart_by_degree():
    graph = nx.Graph(rd.generate([200, 200], [[0.6, 0.15], [0.15, 0.0375]])[0])
    saved = rd.decompose(graph.subgraph(range(1, 399)), model="bernoulli")
    for new, like in ((0, 1), (399, 398)):
        assert saved.assign(nx.Graph(graph.edges(new))).labels[new] == saved.labels[like]


def test_weights_are_read_as_they_were(rng):
    truth = np.arange(120) % 2
    amounts = symmetric(np.exp(rng.standard_normal((120, 120)) + 1.5 * (truth[:, None] == truth)))
    assert wrong(truth, rd.decompose(amounts[:80, :80], weight=True).assign(amounts).membership) == 0


def test_a_node_without_a_usable_link_is_reported(tmp_path):
    saved = rd.decompose(planted([30, 20], 0.9, 0.02)[0])
    graph = nx.Graph([("near", 40), ("near", 41), ("far", "near"), ("lost", "also lost")])
    result = saved.assign(graph)
    assert dict(result.labels) == {"near": 1, 40: 1, 41: 1, "far": 1}
    assert result.unassigned == ("lost", "also lost")
    assert result.membership[-1] == -1
    assert "2 nodes had no usable link" in result.notes[-1]
    result.save(tmp_path / "new")
    assert_same_result(result, rd.load(tmp_path / "new"))
    result.save_report(tmp_path / "report.html", graph)
    with pytest.raises(rd.InputError, match="none of the result's nodes"):
        saved.assign(nx.Graph(["ab"]))


@pytest.mark.parametrize("most_flat_blocks", [1024, 10])
@pytest.mark.parametrize("options", [{}, {"weight": "weight"}, {"directed": True}])
def test_new_nodes_join_the_small_groups_of_a_nested_result(most_flat_blocks, options, rng, monkeypatch):
    monkeypatch.setattr(assignment, "MOST_FLAT_BLOCKS", most_flat_blocks)
    graph = nx.ring_of_cliques(60, 8)
    graph = graph.to_directed() if "directed" in options else graph
    nx.set_edge_attributes(graph, {edge: rng.normal() for edge in graph.edges}, "weight")
    result = rd.decompose(graph, model="nested", **options)
    assert result.k == 60
    same = result.assign(graph)
    assert (same.code_length, same.bits_saved) == pytest.approx((result.code_length, result.bits_saved))
    graph.add_edges_from([("new", 17), ("new", 18), ("new", 19), ("new", 99), ("far", "new"), ("x", "y")], weight=1.0)
    later = result.assign(graph)
    assert later.labels["new"] == later.labels["far"] == result.labels[17]
    assert later.runner_up[later.nodes.index("new")] in [result.labels[node] for node in (9, 25, 99)]
    assert later.confidence[later.nodes.index("new")] > 0.9
    assert later.unassigned == ("x", "y")
