import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.explain import modularity
from rd_connect.explain.modularity import Linked
from rd_connect.explain.shuffling import shuffled
from tests.support import planted, uneven_noise, verdict, write_rows, wrong


def parts(result):
    return [
        set(np.array(result.nodes, object)[result.community_membership == own])
        for own in set(result.community_membership)
    ]


def test_communities_group_whole_blocks():
    graph = nx.Graph(rd.generate([20, 100] * 2, np.kron(np.eye(2), [[0.9, 0.3], [0.3, 0.02]]) + 0.003)[0])
    result = rd.decompose(graph, model="bernoulli")
    assert result.k == 4
    assert wrong(np.arange(240) // 120, result.community_membership) == 0
    assert result.modularity == pytest.approx(
        nx.community.modularity(graph, [range(120), range(120, 240)], weight=None)
    )
    assert result.chance_modularity is None


@pytest.mark.parametrize("communities", ["blocks", "nodes"])
@pytest.mark.parametrize(
    "graph",
    [
        nx.disjoint_union_all([nx.star_graph(15)] * 2),
        nx.disjoint_union_all([nx.cycle_graph(3)] * 50),
        nx.empty_graph(3),
    ],
)
def test_each_component_is_a_community_of_its_own(graph, communities):
    result = rd.decompose(graph, model="bernoulli", communities=communities)
    components = list(nx.connected_components(graph))
    assert sorted(map(sorted, parts(result))) == sorted(map(sorted, components))
    assert not graph.edges or f"The graph has {len(components)} components" in " ".join(verdict(result))


def test_a_small_component_stays_whole_though_its_nodes_are_in_different_blocks():
    graph = nx.disjoint_union_all([nx.ring_of_cliques(3, 12), nx.path_graph(2), nx.empty_graph(2)])
    start = [*np.arange(36) // 12, 0, 1, 2, 2]
    result = rd.decompose(graph, k=3, model="bernoulli", previous=start)
    assert sorted(map(len, parts(result))) == [1, 1, 2, 12, 12, 12]
    assert result.modularity == pytest.approx(nx.community.modularity(graph, parts(result)))
    rd.annotate(graph, result)
    assert [graph.nodes[node]["rd_role"] for node in (0, 38, 39)] == ["community", "isolated", "isolated"]


def test_single_nodes_reach_the_best_modularity_of_the_karate_club():
    result = rd.decompose(nx.karate_club_graph(), communities="nodes")
    assert result.modularity == pytest.approx(0.4198, abs=1e-4)
    assert 0.27 < result.chance_modularity < 0.34
    assert "on shuffled links" in verdict(result)[2]
    assert "--communities nodes" in " ".join(verdict(rd.decompose(nx.karate_club_graph(), k=1)))


@pytest.mark.parametrize("directed", [False, True])
def test_modularity_goes_by_weights_and_direction(directed, rng):
    graph = nx.gnp_random_graph(90, 0.5, seed=1, directed=directed)
    for source, target, data in graph.edges(data=True):
        data["w"] = rng.random() * (6 if source // 30 == target // 30 else 1)
    result = rd.decompose(graph, weight="w", k=1, communities="nodes")
    assert wrong(np.arange(90) // 30, result.community_membership) == 0
    assert result.modularity == pytest.approx(nx.community.modularity(graph, parts(result), weight="w"))


def test_negative_links_count_against():
    camp = np.arange(40) % 2
    result = rd.decompose(np.where(camp[:, None] == camp, 1.0, -1.0), weight=True, k=1, communities="nodes")
    assert wrong(camp, result.community_membership) == 0
    assert result.modularity == pytest.approx(0.5)


@pytest.mark.parametrize("sort", ["sparse", "hubs", "mutual", "two modes", "complete", "beside cliques"])
def test_noise_has_no_communities(sort, rng):
    graph, options = nx.gnm_random_graph(400, 1200, seed=2), {}
    if sort == "hubs":
        graph = nx.Graph(uneven_noise(rng, 400, 3000))
    elif sort == "mutual":
        graph = nx.DiGraph(graph)
    elif sort == "two modes":
        graph, options = nx.bipartite.gnmk_random_graph(100, 300, 1200, seed=2), {"bipartite": True}
    elif sort == "complete":
        graph, options = nx.Graph(np.triu(rng.pareto(2, (60, 60)), 1)), {"weight": "weight"}
    elif sort == "beside cliques":
        graph = nx.disjoint_union_all([graph, *[nx.complete_graph(6)] * 50])
    result = rd.decompose(graph, communities="nodes", model="bernoulli", **options)
    assert len(parts(result)) == nx.number_connected_components(nx.Graph(graph))
    assert "no split is clearly above" in verdict(result)[2]


def test_a_shuffle_keeps_degrees_and_kinds_and_repeats_no_pair(rng):
    source, target = np.array(
        nx.DiGraph(nx.gn_graph(300, seed=1).edges | nx.gnm_random_graph(300, 900, 1, True).edges).edges
    ).T
    kind = np.arange(300) % 2
    mixed = shuffled(Linked.of(300, source, target, np.ones(len(source)), True), np.zeros(300, int), kind, rng)
    assert sorted(zip(mixed.source, kind[mixed.target], strict=True)) == sorted(zip(source, kind[target], strict=True))
    assert sorted(mixed.target) == sorted(target)
    pairs = set(zip(mixed.source, mixed.target, strict=True))
    assert len(pairs) == len(source)
    assert (mixed.source != mixed.target).all()
    assert len(pairs & set(zip(source, target, strict=True))) < 0.15 * len(source)


def test_communities_of_nodes_repeat_and_last(rng, tmp_path):
    graph = nx.Graph(planted([50] * 12, 0.1, 0.004)[0])
    result = rd.decompose(graph, communities="nodes", k=1)
    reordered = nx.Graph()
    reordered.add_nodes_from(graph)
    reordered.add_edges_from(rng.permutation(list(graph.edges)).tolist())
    np.testing.assert_array_equal(
        rd.decompose(reordered, communities="nodes", k=1).community_membership, result.community_membership
    )
    result.save(tmp_path)
    assert rd.load(tmp_path).chance_modularity == result.chance_modularity
    again = rd.decompose(graph, communities="nodes", k=1, previous=tmp_path, seed=1)
    np.testing.assert_array_equal(again.community_membership, result.community_membership)
    graph.add_edges_from(("new", node) for node in range(5))
    later = rd.decompose(graph, communities="nodes", k=1, previous=result)
    assert np.mean(later.community_membership[:-1] == result.community_membership) > 0.98
    assert result.assign(graph).community_membership[-1] == np.bincount(result.community_membership[:5]).argmax()


@pytest.mark.parametrize("directed", [False, True])
def test_a_streamed_graph_is_parted_by_component_too(directed, tmp_path):
    graph = nx.disjoint_union_all([nx.ring_of_cliques(3, 12), nx.complete_graph(3), nx.complete_graph(3)])
    graph = nx.relabel_nodes(nx.DiGraph(list(graph.edges)) if directed else graph, str)
    path = write_rows(tmp_path / "edges.csv", graph.edges, "source,target")
    result = rd.decompose(path, method="sampled", directed=directed, k=3)
    assert sorted(map(len, parts(result))) == [3, 3, 12, 12, 12]
    assert result.modularity == pytest.approx(nx.community.modularity(graph, parts(result)))
    assert "The graph has 3 components" in " ".join(verdict(result))


def test_nodes_without_links_take_no_part_in_the_search_for_communities(monkeypatch):
    graph, sizes, plain = nx.karate_club_graph(), [], modularity.after_round
    graph.add_nodes_from(range(34, 5000))
    monkeypatch.setattr(modularity, "after_round", lambda *given: sizes.append(len(given[1])) or plain(*given))
    result = rd.decompose(graph, communities="nodes")
    assert (max(sizes), round(result.modularity, 2), len(set(result.community_membership[34:]))) == (34, 0.42, 4966)


@pytest.mark.parametrize("communities", ["blocks", "nodes"])
def test_every_community_is_connected(communities):
    """The leaves of both cliques are one block, so whole blocks would put half of them with the wrong clique."""
    graph = nx.barbell_graph(20, 0)
    graph.add_edges_from((leaf, leaf - 40) for leaf in range(40, 80, 4))
    start = {node: min(node // 20, 2) for node in graph}
    result = rd.decompose(graph, k=3, model="bernoulli", previous=start, communities=communities)
    assert {node for node in graph if node >= 40} in result.blocks()
    assert sorted(map(sorted, parts(result))) == [
        [*range(20), *range(40, 60, 4)],
        [*range(20, 40), *range(60, 80, 4)],
    ]
    assert result.modularity == pytest.approx(nx.community.modularity(graph, parts(result)))


@pytest.mark.parametrize("communities", ["blocks", "nodes"])
def test_communities_are_not_dealt_anew_for_a_small_gain(communities):
    """Neighbouring cliques of a ring can be paired in many ways. The new links favour another by a little."""
    graph = nx.ring_of_cliques(60, 6)
    graph.add_edges_from((node, (node + 6) % 360) for node in range(360) if node % 6 in (2, 3))
    before = rd.decompose(graph, communities=communities)
    labels = before.community_membership
    borders = [node for node in range(4, 360, 6) if labels[node] != labels[(node + 6) % 360]]
    graph.add_edges_from((node, (node + 6) % 360) for node in borders[:1])
    fresh, after = (rd.decompose(graph, communities=communities, previous=given, seed=1) for given in (None, before))
    assert wrong(labels, fresh.community_membership) > 0.1
    assert wrong(labels, after.community_membership) <= 6 / 360


@pytest.mark.parametrize("communities", ["blocks", "nodes"])
def test_real_changes_are_followed_and_the_others_keep_their_numbers(communities):
    graph = nx.Graph(planted([40] * 10, 0.5, 0.001)[0])
    before = rd.decompose(graph, communities=communities)
    graph.remove_nodes_from(range(80))
    graph.remove_edges_from(list(nx.edge_boundary(graph, range(80, 100), range(100, 120)))[1:])
    graph.remove_edges_from(list(graph.edges(120)))
    graph.add_edges_from((120, node) for node in range(160, 175))
    after = rd.decompose(graph, communities=communities, previous=before)
    truth = np.r_[[0] * 20, [1] * 20, 4, np.arange(121, 400) // 40]
    assert wrong(truth, after.community_membership) == 0
    np.testing.assert_array_equal(after.community_membership[41:], before.community_membership[121:])
