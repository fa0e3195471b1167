"""Scores and lists, as users ask for them."""

import itertools
import pickle
import re

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.stats import mannwhitneyu

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.decomposition import record_of
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.predict.links.listing import surprising_in
from rd_connect.predict.links.reasons import percent


def auc(higher, lower):
    return mannwhitneyu(higher, lower).statistic / len(higher) / len(lower)


def ends(links):
    return [(link.source, link.target) for link in links]


def unordered(pairs):
    return {frozenset(pair) for pair in pairs}


@pytest.fixture(scope="module")
def groups():
    return nx.planted_partition_graph(4, 20, 0.6, 0.02, seed=0)


@pytest.fixture
def shop(rng):
    """Users buy and view products of their own taste, and products belong to brands."""
    graph = nx.DiGraph()
    for kind, count in (("user", 60), ("product", 30), ("brand", 6)):
        graph.add_nodes_from((f"{kind}{number}" for number in range(count)), kind=kind)
    for user, product in itertools.product(range(60), range(30)):
        if rng.random() < (0.6 if user % 3 == product % 3 else 0.02):
            graph.add_edge(f"user{user}", f"product{product}", type="VIEWED" if user % 3 else "BOUGHT")
    graph.add_edges_from(((f"product{number}", f"brand{number % 6}") for number in range(30)), type="MADE_BY")
    return graph


@pytest.mark.parametrize("k", [None, 40])
def test_on_noise_a_link_scores_no_higher_than_an_absent_pair(k, rng):
    """Forty blocks fit the noise, so that a link which they had seen would stand out."""
    graph = nx.gnm_random_graph(300, 700, seed=0)
    absent = rng.permutation(list(nx.non_edges(graph)))[:700].tolist()
    scores = rd.score_links(graph, [*graph.edges, *absent], k=k)
    assert auc(scores[:700], scores[700:]) == pytest.approx(0.5, abs=0.06)


def test_a_link_scores_as_it_does_once_it_is_removed(rng):
    graph = nx.random_geometric_graph(400, 0.07, seed=0)
    links = rng.permutation(list(graph.edges))[:40].tolist()
    present = rd.score_links(graph, links)
    graph.remove_edges_from(links)
    shift = np.log(present / rd.score_links(graph, links))
    assert abs(np.median(shift)) < 0.15


def test_hidden_links_are_found_and_the_trial_says_so(groups, rng):
    graph, hidden = groups.copy(), rng.permutation(list(groups.edges))[:100].tolist()
    graph.remove_edges_from(hidden)
    found = rd.predict_links(graph)
    assert [link.score for link in found] == sorted((link.score for link in found), reverse=True)
    assert len(unordered(ends(found)) - unordered(graph.edges)) == 100
    assert len(unordered(ends(found)) & unordered(hidden)) / 100 == pytest.approx(found.hit_rate, abs=0.13)
    assert found.chance == pytest.approx(graph.size() / 5 / (80 * 79 / 2 - graph.size() * 4 / 5), rel=0.01)
    assert found.hit_rate > 4 * found.chance
    assert f"{percent(found.hit_rate)} of " in found.notes[0]
    assert f"chance gives {percent(found.chance)}" in found.notes[0]
    np.testing.assert_allclose(rd.score_links(graph, ends(found)), [link.score for link in found])


def test_nominees_hold_the_best_of_all_pairs():
    graph = nx.powerlaw_cluster_graph(450, 4, 0.6, seed=0)
    absent = np.array(list(nx.non_edges(graph)))
    scores = rd.score_links(graph, absent)
    assert len(unordered(ends(rd.predict_links(graph))) & unordered(absent[np.argsort(-scores)[:100]].tolist())) >= 97


def test_noise_has_nothing_to_predict():
    with pytest.warns(UserWarning, match="nothing to predict"):
        found = rd.predict_links(nx.gnm_random_graph(200, 1000, seed=0))
    assert found.auc == pytest.approx(0.5, abs=0.05)


def test_a_graph_that_lacks_nothing_does_not_borrow_the_trials_rate():
    with pytest.warns(UserWarning, match="No likely link seems to be missing"):
        found = rd.predict_links(nx.caveman_graph(6, 8))
    assert found.hit_rate > 0.9
    assert found[0].score < 0.01


def test_a_complete_graph_has_no_link_to_propose():
    with pytest.warns(UserWarning, match="nothing to predict"):
        found = rd.predict_links(nx.complete_graph(9))
    assert found == []
    assert "only 0 could be proposed" in found.notes[1]


def test_reasons_are_true(groups):
    result = rd.decompose(groups)
    for link in [*rd.predict_links(groups, result, top=30), *rd.surprising_links(groups, result, top=30)]:
        shared = len(list(nx.common_neighbors(groups, link.source, link.target)))
        assert link.reason.startswith(f"{shared or 'no'} shared neighbour")
        density = result.densities[result.labels[link.source], result.labels[link.target]]
        assert re.search(rf"(block is|blocks are) linked at (only )?{percent(density)}", link.reason)
        if groups.has_edge(link.source, link.target):
            first, second = (groups.degree[end] - 1 for end in link[:2])
            assert link.reason.endswith(f"they have {first} and {second} other neighbours")


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.314, "31%"), (4.2e-6, "0.00042%"), (0.999, "over 99%"), (1, "100%")]
)
def test_percentages_are_not_rounded_to_none_or_all(share, text):
    assert percent(share) == text


def test_direction(rng):
    graph = nx.DiGraph((a, b) for a in range(30) for b in range(30, 60) if rng.random() < 0.4)
    graph.add_edge(50, 7)
    assert all(source < 30 <= target for source, target in ends(rd.predict_links(graph, top=40)))
    assert ends(rd.surprising_links(graph, top=1)) == [(50, 7)]


def test_a_link_that_is_not_returned_is_missing_where_most_are():
    graph = nx.DiGraph(nx.gnm_random_graph(300, 600, seed=0))
    source, target = next(iter(graph.edges))
    graph.remove_edge(source, target)
    best = rd.predict_links(graph, top=1)[0]
    assert (best.source, best.target) == (source, target)
    assert best.reason.startswith("a link runs the other way")


def test_kinds_and_layers(shop):
    found = rd.predict_links(shop, top=5000, kind="kind", layer="type")
    kinds = {tuple(shop.nodes[end]["kind"] for end in link[:2]) for link in found}
    assert kinds == {("user", "product"), ("product", "brand")}
    assert len(found) == 60 * 30 + 30 * 6 - shop.size()
    for link in found[:50]:
        assert link.layer == ("VIEWED" if int(link.source.removeprefix("user")) % 3 else "BOUGHT")
        assert link.layer in link.reason
    assert [link.layer for link in pickle.loads(pickle.dumps(found))] == [link.layer for link in found]


def test_a_result_brings_its_kinds(shop):
    result = rd.decompose(shop, kind=[kind for _, kind in shop.nodes(data="kind")])
    assert rd.score_links(shop, [("user0", "user3"), ("product0", "user0")], result).tolist() == [0, 0]


def test_a_link_of_the_wrong_type_is_surprising(shop):
    product = next(product for product in shop["user0"] if int(product.removeprefix("product")) % 3 == 0)
    shop["user0"][product]["type"] = "MADE_BY"
    odd = rd.surprising_links(shop, top=1, kind="kind", layer="type")[0]
    assert (odd.source, odd.target, odd.layer) == ("user0", product, "MADE_BY")


def test_where_each_order_has_one_customer_the_stray_ones_are_surprising(rng):
    """Each of 600 orders joins a customer and a shop, of the same town but for the first five."""
    customer = np.arange(600) % 60
    town = np.where(np.arange(600) < 5, customer + 1, customer) % 6
    graph = nx.DiGraph()
    for order in range(600):
        nx.add_path(graph, [("customer", customer[order]), ("order", order), ("shop", town[order], rng.integers(2))])
    odd = rd.surprising_links(graph, top=10, kind=[node[0] for node in graph])
    assert {end[1] for pair in ends(odd) for end in pair if end[0] == "order"} >= set(range(5))
    assert odd[0].score < 0.05


def test_scores_are_the_chances_of_a_dense_block_model(rng):
    densities = np.array([[0.7, 0.2, 0.4], [0.2, 0.1, 0.6], [0.4, 0.6, 0.3]])
    adjacency, block = rd.generate([80] * 3, densities)
    pairs = rng.permutation(np.column_stack(np.triu_indices(240, 1)))[:1000]
    assert np.abs(rd.score_links(adjacency, pairs) - densities[tuple(block[pairs.T])]).mean() < 0.04


def test_a_node_that_links_only_end_at_gets_links_to_it(shop):
    found = rd.predict_links(shop, top=2, nodes=["brand0", "user1"], kind="kind")
    assert [link.target for link in found[:2]] + [link.source for link in found[2:]] == ["brand0"] * 2 + ["user1"] * 2


def test_two_modes_whose_names_overlap(rng):
    table = sp.csr_array(rng.random((300, 240)) < np.kron(0.4 * np.eye(3) + 0.002, np.ones((100, 80))))
    edges = rd.EdgeList(range(300), *table.nonzero())
    found = rd.predict_links(edges, bipartite=True)
    assert all(row // 100 == column // 80 and not table[row, column] for row, column in ends(found))
    assert "paths of three steps" in found[0].reason
    inside, across = rd.score_links(edges, [(5, 5), (90, 90)], bipartite=True)
    assert inside > 10 * across


def test_each_node_gets_its_own_list_in_turn(groups):
    found = rd.predict_links(groups, top=3, nodes=[70, 5, 70, 41])
    assert [link.source for link in found] == [70] * 3 + [5] * 3 + [41] * 3
    assert all(source // 20 == target // 20 for source, target in ends(found))
    odd = rd.surprising_links(groups, top=2, nodes=[70, 5])
    assert [link.source for link in odd] == [70, 70, 5, 5]
    assert all(groups.has_edge(*pair) for pair in ends(odd))


def test_a_reason_counts_the_neighbours_in_the_order_of_the_names():
    graph = nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(6))
    graph.add_edge(0, 12)
    for node, counts in ((0, "11 and 5"), (12, "5 and 11")):
        (link,) = rd.surprising_links(graph, top=1, nodes=[node])
        assert (link.source, link.reason.rpartition("; ")[2]) == (node, f"they have {counts} other neighbours")


def test_a_hub_and_an_isolated_node_get_their_lists_and_a_warning_where_nothing_is_missing():
    graph = nx.ring_of_cliques(400, 8)
    graph.add_edges_from(("hub", node) for node in range(0, 3200, 2))
    graph.add_node("alone")
    with pytest.warns(UserWarning, match="score far lower"):
        found = rd.predict_links(graph, top=10, nodes=["hub", "alone", *range(20)], k_max=8, effort="quick")
    assert [link.source for link in found[:20]] == ["hub"] * 10 + ["alone"] * 10
    assert len(found) == 220
    assert not any(graph.has_edge(*pair) for pair in ends(found))


def test_only_the_graph_and_the_seed_decide(groups, rng):
    found = rd.predict_links(groups, top=20, threads=1)
    names = rng.permutation(80).tolist()
    shuffled = igraph.Graph([(names.index(b), names.index(a)) for a, b in groups.edges], vertex_attrs={"name": names})
    assert rd.predict_links(shuffled, top=20, threads=2) == found
    assert rd.predict_links(groups, top=20, seed=1) != found


def test_a_result_of_an_earlier_graph(groups):
    result, grown = rd.decompose(groups), groups.copy()
    grown.add_edges_from(("new", node) for node in range(8))
    found = rd.predict_links(grown, result, top=3, nodes=["new"])
    assert all(link.target < 20 and "block" not in link.reason for link in found)
    assert "no block for 1 node" in found.notes[1]


def test_weights_and_a_sign_that_one_link_alone_has(groups, rng):
    graph = groups.copy()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, rng.random(graph.size()) + 1, strict=True)), "amount")
    graph.add_edge(0, 1, amount=-2.5)
    odd = rd.surprising_links(graph, top=1, weight="amount")[0]
    assert ({odd.source, odd.target}, odd.layer) == ({0, 1}, "negative")


def test_surprising_links_without_a_refit(groups):
    listing = surprising_in(record_of(rd.decompose(groups)), read_graph(groups, Reading()), top=20)
    assert (listing.nodes["source"] // 20 != listing.nodes["target"] // 20).all()
    assert len(listing.reason) == 20
    tiny = nx.path_graph(4)
    assert surprising_in(record_of(rd.decompose(tiny)), read_graph(tiny, Reading()), top=20) is None


def test_no_pairs_give_no_scores(groups):
    assert rd.score_links(groups, []).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda graph: rd.score_links(graph, [(0, "nobody")]), "no node 'nobody'"),
        (lambda graph: rd.score_links(graph, [(3, 3)]), "3 is paired with itself"),
        (lambda graph: rd.score_links(graph, (0, 1)), "0 is no pair"),
        (lambda graph: rd.score_links(graph, [(0, 1, 2)]), "is no pair"),
        (lambda graph: rd.score_links(graph, [([0], 1)]), "cannot be looked up"),
        (lambda graph: rd.predict_links(graph, nodes=[-1]), "no node -1"),
        (lambda graph: rd.predict_links(graph, nodes="12"), r"write \['12'\]"),
        (lambda graph: rd.predict_links(graph, nodes=[]), "is empty"),
        (lambda graph: rd.predict_links(graph, top=0), "top must be a whole number"),
        (lambda graph: rd.predict_links(graph, top=None), "top must be a whole number"),
        (lambda graph: rd.predict_links(graph, 10), "where the result belongs"),
        (lambda graph: rd.predict_links(graph, sead=1), "Did you mean 'seed'"),
        (lambda graph: rd.surprising_links(nx.path_graph(6)), "5 linked pairs, which is too few"),
        (lambda graph: rd.surprising_links(nx.empty_graph(6)), "0 linked pairs, which is too few"),
    ],
)
def test_bad_input(groups, call, message):
    with pytest.raises(rd.RDError, match=message):
        call(groups)
