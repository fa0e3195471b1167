"""What users of pandas, NetworkX and igraph try first, slips included."""

import copy
import inspect
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rd_connect as rd
from rd_adapters.files import File
from rd_adapters.igraph import community_rd
from rd_adapters.networkx import rd_communities
from tests.support import verdict

CLIQUES = nx.ring_of_cliques(3, 12)
TRUTH = [node // 12 for node in CLIQUES]
NOVEL = nx.les_miserables_graph()


def test_labels_are_a_dict_that_cannot_be_changed():
    result = rd.decompose(NOVEL)
    frame = pd.DataFrame({"block": result.labels, "degree": dict(NOVEL.degree)})
    assert frame["block"].tolist() == result.membership.tolist()
    assert json.loads(json.dumps(result.labels)) == copy.deepcopy(result.labels) == dict(result.labels)
    for same in (result, pickle.loads(pickle.dumps(result))):
        with pytest.raises(TypeError, match="cannot be changed"):
            same.labels.update(Valjean=0)


def test_the_ends_may_be_in_the_index():
    frame = nx.to_pandas_edgelist(NOVEL)
    expected = rd.decompose(frame, weight="weight").labels
    grouped = frame.groupby(["source", "target"]).agg(rows=("weight", "size"), total=("weight", "sum"))
    assert rd.decompose(grouped, weight="total").labels == expected
    assert rd.decompose(frame.set_index("source"), weight="weight").labels == expected
    renamed = rd.decompose(grouped.rename_axis(["who", "whom"]), weight="total")
    assert (renamed.labels, renamed.notes) == (expected, ("The edges run from column 'who' to 'whom'.",))


def test_an_index_that_holds_no_ends_is_passed_over():
    pairs = pd.DataFrame({"u": [1, 2, 3], "v": [2, 3, 4]})
    assert rd.decompose(pd.concat({"jan": pairs, "feb": pairs})).nodes == (1, 2, 3, 4)
    ratings = pairs.assign(rating=5, year=2020).set_axis(list("abc"))
    assert rd.decompose(ratings, bipartite=True).row_nodes == (1, 2, 3)
    with pytest.raises(rd.InputError, match="levels 'region', 'shop' or the columns 'u', 'v'"):
        rd.decompose(pairs.assign(region="x", shop=list("abc")).set_index(["region", "shop"]))


def test_an_arrays_rows_stand_for_a_graphs_nodes_in_order(rng):
    shuffled = nx.relabel_nodes(CLIQUES, dict(enumerate(rng.permutation(36).tolist())))
    for graph, fitted in ((shuffled, nx.to_numpy_array(shuffled)), (nx.to_numpy_array(NOVEL), NOVEL)):
        result = rd.decompose(fitted)
        assert rd.code_length(graph, result).total == pytest.approx(result.code_length)


def test_a_cross_table_is_two_modes_wherever_a_graph_is_taken():
    table = pd.DataFrame(np.kron(np.eye(2), np.ones((9, 8))), [f"d{i}" for i in range(18)], list("abcdefghijklmnop"))
    result = rd.decompose_matrix(table)
    assert rd.decompose(table, bipartite=True).labels == result.labels
    assert result.assign(table.rename({"d0": "new"})).labels["new"] == result.labels["d1"]


def test_a_result_brings_its_own_reading_to_code_length():
    for graph, options in ((NOVEL, {"weight": "weight"}), (nx.davis_southern_women_graph(), {"bipartite": True})):
        result = rd.decompose(graph, **options)
        length = rd.code_length(graph, result)
        assert length.total == pytest.approx(result.code_length)
        assert repr(length).startswith(f"CodeLength(total={result.code_length:.1f},")


def test_a_partition_in_its_hosts_own_terms():
    expected = rd.code_length(CLIQUES, TRUTH).total
    graph = CLIQUES.copy()
    nx.set_node_attributes(graph, dict(enumerate(TRUTH)), "club")
    assert rd.code_length(graph, "club").total == expected
    named = igraph.Graph.from_networkx(graph)
    named.vs["name"] = np.roll(np.arange(36), 5).tolist()
    for partition in ("club", list(community_rd(named)), rd.decompose(named).blocks(), named.community_walktrap()):
        assert rd.code_length(named, partition).total == pytest.approx(expected)


@pytest.mark.parametrize(
    "previous",
    [
        np.array(TRUTH),
        [set(range(first, first + 12)) for first in (0, 12, 24)],
        pd.Series(TRUTH)[::-1],
        {node: "abc"[block] for node, block in enumerate(TRUTH[:30])},
    ],
)
def test_previous_takes_anyones_partition(previous):
    assert rd.decompose(CLIQUES, previous=previous).membership.tolist() == TRUTH


def test_a_method_that_cannot_start_from_a_result_says_so():
    assert "only block numbers" in rd.decompose(CLIQUES, method="paper", previous=TRUTH).notes[0]


def test_unusable_vertex_names_are_pointed_out():
    graph = igraph.Graph.from_networkx(CLIQUES)
    graph.vs["name"] = [f"v{index}" for index in range(36)]
    earlier = rd.decompose(graph)
    graph.add_vertex()
    assert "go by their indices" in rd.decompose(graph).notes[0]
    with pytest.raises(rd.InputError, match="its first is called 0, and the result's 'v0'"):
        earlier.assign(graph)


def test_communities_of_two_modes_are_a_partition():
    assert nx.community.is_partition(CLIQUES, rd_communities(nx.DiGraph(CLIQUES), bipartite=True))


def test_a_fit_takes_its_own_graph_again(rng):
    graph = CLIQUES.copy()
    nx.set_edge_attributes(graph, {edge: rng.random() + 0.1 for edge in graph.edges}, "weight")
    result = rd.decompose(graph, weight="weight", method="paper")
    assert result.assign(graph).labels == result.labels
    assert rd.code_length(graph, result, result.model).total == pytest.approx(result.code_length)


def test_distances_are_not_described_as_a_graph():
    result = rd.decompose_distances(nx.floyd_warshall_numpy(CLIQUES), k=3)
    assert verdict(result)[0] == "3 blocks in 36 targets, by their distances."
    assert {role.word for role in result.roles} == {"mixed"}


def test_the_advice_for_two_modes_splits_both():
    assert "k=(2, 2)" in verdict(rd.decompose_matrix(np.ones((5, 6))))[1]


def test_the_options_show_in_the_signature():
    assert inspect.signature(rd.decompose).parameters["effort"].default == "normal"


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: rd.decompose(NOVEL, wieght="weight"), "Did you mean 'weight'"),
        (lambda: rd.code_length(CLIQUES, TRUTH, k=3), "no option 'k' here"),
        (lambda: rd.code_length(CLIQUES, 3), "no partition"),
        (lambda: rd.decompose(NOVEL, weight=[1, 2]), "must be a name, not a list"),
        (lambda: rd.decompose(NOVEL, weight=pd.Series([1, 2])), "must be a name, not a Series"),
        (lambda: rd.decompose(nx.karate_club_graph(), attributes="clb"), "Name one of: 'club'"),
        (lambda: rd.decompose(NOVEL, directed=True), "to_directed"),
        (lambda: rd.decompose(igraph.Graph.Full(3), directed=True), "as_directed"),
        (lambda: rd.decompose(File(pd.DataFrame())), "takes a path"),
        (lambda: rd_communities(NOVEL, weight="wieght"), "No edge has the attribute 'wieght'"),
        (lambda: rd_communities(igraph.Graph.Full(3)), "takes a NetworkX graph"),
        (lambda: community_rd(NOVEL), "takes an igraph graph"),
        (lambda: community_rd(igraph.Graph.Full(3), weight="w"), "No edge has the attribute 'w'"),
        (lambda: rd.plot_reduced(NOVEL), "where the result belongs"),
        (lambda: rd.annotate(rd.decompose(NOVEL), NOVEL), "order of the arguments"),
        (lambda: rd.plot_adjacency(rd.decompose(NOVEL), CLIQUES), "none of the result's nodes"),
    ],
)
def test_a_slip_gets_our_own_error(slip, message):
    with pytest.raises(rd.RDError, match=message):
        slip()
