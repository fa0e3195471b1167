"""NetworkX, igraph, pandas and arrays."""

import copy
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import rd_connect as rd
from rd_adapters.igraph import community_rd
from rd_adapters.networkx import rd_communities


@pytest.fixture
def graph():
    graph = nx.relabel_nodes(nx.ring_of_cliques(3, 12), {0: ("a", 1), 1: "é", 2: 2.5})
    graph.add_node("alone")
    graph.add_edge(5, 5)
    return graph


def test_networkx(graph, tmp_path):
    untouched = copy.deepcopy(graph)
    result = rd.decompose(graph)
    assert nx.utils.graphs_equal(graph, untouched)
    assert result.nodes == tuple(graph)
    assert nx.community.is_partition(graph, result.blocks())
    rd.annotate(graph, result)
    assert nx.get_node_attributes(graph, "rd_block") == result.labels
    assert graph.nodes["é"].keys() == {
        "rd_block",
        "rd_community",
        "rd_confidence",
        "rd_runner_up",
        "rd_role",
        "rd_path",
    }
    reduced = rd.reduced_graph(graph, result)
    assert reduced.size(weight="edges") == graph.number_of_edges() - 1
    assert (reduced.edges[2, 2]["edges"], reduced.edges[2, 2]["density"], reduced.nodes[2]["size"]) == (66, 1, 12)
    nx.write_graphml(reduced, tmp_path / "reduced.graphml")
    with pytest.raises(rd.InputError, match="no node"):
        rd.annotate(nx.path_graph(3), result)


def test_networkx_conventions(graph):
    assert rd_communities(graph) == rd.decompose(graph).blocks()
    for seed in (random.Random(1), np.random.default_rng(1), np.random.RandomState(1), 5):
        assert nx.community.is_partition(graph, rd_communities(graph, weight="weight", seed=seed))
    assert rd_communities(nx.Graph()) == []
    women = nx.davis_southern_women_graph()
    assert rd.decompose(women, bipartite=True).row_nodes == tuple(women.graph["top"])
    with pytest.raises(rd.InputError, match="'bipartite'"):
        rd.decompose(graph, bipartite=True)


def test_igraph():
    graph = igraph.Graph.Famous("Zachary")
    result = rd.decompose(graph, k=2)
    assert result.labels == rd.decompose(nx.karate_club_graph(), k=2).labels
    rd.annotate(graph, result)
    assert graph.vs["rd_block"] == result.membership.tolist()
    reduced = rd.reduced_graph(graph, result)
    assert (sum(reduced.es["edges"]), reduced.vs["size"]) == (78, result.sizes.tolist())
    graph.vs["name"] = [f"v{index}" for index in range(34)]
    assert rd.decompose(graph).nodes[3] == "v3"


def test_igraph_conventions(rng):
    graph = igraph.Graph.Full(40)
    graph.es["tie"] = weights = [(9 if (a < 25) == (b < 25) else 1) + rng.random() for a, b in graph.get_edgelist()]
    assert len(community_rd(graph)) == 1
    for given in ("tie", weights, np.array(weights)):
        clustering = community_rd(graph, weights=given)
        assert clustering.sizes() == [25, 15]
        assert clustering.modularity == graph.modularity(clustering.membership, weights)
    with pytest.raises(rd.InputError, match="one for each edge"):
        community_rd(graph, weights=[1])
    assert rd.decompose(igraph.Graph.Full_Bipartite(3, 4), bipartite=True).column_nodes == (3, 4, 5, 6)


def test_data_frames(graph):
    expected = rd.decompose(graph.subgraph(set(graph) - {"alone"})).labels
    frame = nx.to_pandas_edgelist(graph)
    assert rd.decompose(frame).labels == expected
    assert rd.decompose(frame.set_axis(["buyer", "seller"], axis=1)).labels == expected
    assert (
        rd.decompose(frame.assign(day=1).rename(columns={"source": "From", "target": "To"}).iloc[:, ::-1]).labels
        == expected
    )
    named = nx.relabel_nodes(graph, str)
    assert rd.decompose(nx.to_pandas_adjacency(named)).labels == rd.decompose(named).labels
    table = pd.DataFrame(
        np.kron(np.eye(2), np.ones((9, 8))), [f"d{i}" for i in range(18)], [f"w{i}" for i in range(16)]
    )
    assert rd.decompose_matrix(table).column_nodes == tuple(table.columns)
    assert rd.decompose(pd.DataFrame({"source": [1, 2], "target": [2, 3]})).nodes == (1, 2, 3)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"source": ["a", None], "target": ["b", "c"]}, {}, "missing at row 1"),
        ({"x": [1], "y": [2], "z": [3]}, {}, "Call them source and target"),
        ({"source": ["a"], "target": ["b"], "w": ["3"]}, {"weight": "w"}, "row 0 is '3'"),
        ({"source": ["a"], "target": ["b"], "w": pd.array([None], "Int64")}, {"weight": "w"}, "missing on 1 edge"),
        ({"source": [1, 2], "target": ["2", "3"]}, {}, "one name would be two nodes"),
        ({"source": [], "target": []}, {}, "empty"),
    ],
)
def test_bad_data_frames(columns, options, message):
    with pytest.raises(rd.InputError, match=message):
        rd.decompose(pd.DataFrame(columns), **options)


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        lambda a: a.astype(bool),
        lambda a: a.astype(np.float16),
        np.ma.array,
        sp.csr_matrix,
        sp.coo_array,
        sp.lil_array,
        sp.csc_array,
    ],
)
def test_arrays(form):
    dense = nx.to_numpy_array(nx.ring_of_cliques(3, 12))
    assert rd.decompose(form(dense)).labels == rd.decompose(nx.Graph(dense)).labels


def test_a_sparse_array_with_repeats_and_zeros_is_left_alone():
    matrix = sp.csr_array((np.array([1.0, 1, 0, 2]), np.array([1, 1, 2, 0]), np.array([0, 3, 4, 4])), (3, 3))
    assert rd.decompose(matrix, weight=True, k=1).weight_sums.tolist() == [[2]]
    assert matrix.data.tolist() == [1, 1, 0, 2]


def test_repeated_entries_of_a_small_type_do_not_overflow():
    matrix = sp.coo_array((np.array([100, 100], np.int8), ([0, 0], [1, 1])), (2, 2))
    assert rd.decompose(matrix, weight=True, directed=True, k=1).weight_sums.tolist() == [[200]]


@pytest.mark.parametrize("options", [{"communities": "nodes"}, {"communities": "blocks"}, {"max_community_size": 8}])
def test_communities_are_returned_when_asked_for(options):
    graph = nx.les_miserables_graph()
    result, twin = rd.decompose(graph, **options), igraph.Graph.from_networkx(graph)
    assert rd_communities(graph, **options) == result.communities() != result.blocks()
    assert community_rd(twin, **options).modularity == pytest.approx(result.modularity)
    assert rd_communities(graph, max_community_size=None) == result.blocks()
