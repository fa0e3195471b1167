from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from tests.support import planted, wrong


def sets(result, level=0):
    return nx.utils.groups(dict(zip(result.nodes, result.community_levels[level].tolist(), strict=True)))


def assert_sound(graph, result, limit):
    levels = result.community_levels
    np.testing.assert_array_equal(levels[0], result.community_membership)
    for index in range(len(levels)):
        for members in sets(result, index).values():
            assert nx.is_connected(nx.Graph(graph.subgraph(members)))
            assert index == len(levels) - 1 or len(members) <= limit * 10**index
    for finer, coarser in pairwise(levels):
        assert len(set(zip(finer, coarser, strict=True))) == len(set(finer))


def split_again_and_again(graph, limit):
    if len(graph) <= limit:
        return [set(graph)]
    parts = nx.community.louvain_communities(graph, seed=0)
    return [own for part in parts for own in split_again_and_again(graph.subgraph(part), limit)]


@pytest.fixture(scope="module")
def hubs():
    graph = nx.powerlaw_cluster_graph(1500, 2, 0.6, seed=1)
    return graph, rd.decompose(graph, max_community_size=30, k=1)


def test_it_beats_splitting_again_and_again_and_leaves_no_crumbs(hubs):
    graph, result = hubs
    assert_sound(graph, result, 30)
    assert result.modularity == pytest.approx(nx.community.modularity(graph, sets(result).values()))
    assert result.modularity > nx.community.modularity(graph, split_again_and_again(graph, 30))
    assert min(map(len, sets(result).values())) > 1
    unlimited = rd.decompose(graph, communities="nodes", k=1)
    np.testing.assert_array_equal(result.community_levels[-1], unlimited.community_membership)


@pytest.mark.parametrize("limit", [1, 2, 5, 1000])
@pytest.mark.parametrize("sort", ["plain", "directed and signed", "two modes", "no links"])
def test_any_graph_is_cut_to_any_limit(sort, limit, rng):
    graph, options = nx.gnm_random_graph(150, 0 if sort == "no links" else 250, 1, sort == "directed and signed"), {}
    if sort == "directed and signed":
        nx.set_edge_attributes(graph, {edge: rng.choice([-2.0, 1, 3]) for edge in graph.edges}, "w")
        options = {"weight": "w"}
    elif sort == "two modes":
        graph, options = nx.bipartite.gnmk_random_graph(50, 100, 250, seed=1), {"bipartite": True}
    result = rd.decompose(graph, max_community_size=limit, **options)
    assert_sound(graph, result, limit)
    again = rd.decompose(graph, max_community_size=limit, previous=result, **options)
    np.testing.assert_array_equal(again.community_levels, result.community_levels)


def test_a_star_is_cut_and_its_leaves_do_not_take_turns():
    graph = nx.star_graph(500)
    result = rd.decompose(graph, max_community_size=20)
    assert [np.bincount(level).max() for level in result.community_levels] == [20, 200, 501]
    assert_sound(graph, result, 20)
    again = rd.decompose(graph, max_community_size=20, previous=result, seed=1)
    np.testing.assert_array_equal(again.community_levels, result.community_levels)


def test_groups_that_only_just_fit_stay_whole():
    adjacency, truth = planted([10] * 200, 0.9, 0.001)
    result = rd.decompose(adjacency, max_community_size=10, k=1)
    assert len(set(result.community_levels[-1])) < 100
    assert wrong(truth, result.community_membership) == 0


def test_chance_is_measured_under_the_limit_too():
    result = rd.decompose(nx.gnm_random_graph(400, 1200, seed=2), max_community_size=5)
    assert result.modularity == pytest.approx(result.chance_modularity, abs=0.02)


def test_those_that_nothing_touched_keep_their_members_and_numbers(hubs):
    graph = nx.disjoint_union(hubs[0], nx.complete_graph(20))
    result = rd.decompose(graph, max_community_size=30, k=1)
    before = sets(result)
    hub = max(before[0], key=graph.degree)
    assert len(before[0]) == 30
    graph.remove_nodes_from(range(1500, 1520))
    graph.add_edge("new", hub)
    later = rd.decompose(graph, max_community_size=30, k=1, previous=result, seed=1)
    assert_sound(graph, later, 30)
    after = sets(later)
    assert {number for number in before if after.get(number) != before[number]} == {0, result.community_membership[-1]}
    assert any({"new", hub} <= members for members in after.values())


@pytest.mark.parametrize("limit", [8, 100])
def test_another_limit_holds_after_an_earlier_one(hubs, limit):
    graph, result = hubs
    later = rd.decompose(graph, max_community_size=limit, k=1, previous=result)
    assert_sound(graph, later, limit)
    assert (later.modularity > result.modularity) == (limit > 30)
    unlimited = rd.decompose(graph, communities="nodes", k=1, previous=later)
    np.testing.assert_array_equal(unlimited.community_membership, result.community_levels[-1])


def test_an_assigned_node_takes_the_levels_of_its_community(hubs):
    graph, result = hubs[0].copy(), hubs[1]
    graph.add_edge("new", 700)
    levels = np.array(result.assign(graph).community_levels)
    np.testing.assert_array_equal(levels[:, :-1], result.community_levels)
    np.testing.assert_array_equal(levels[:, -1], levels[:, 700])
