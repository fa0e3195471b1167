import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from tests.support import planted, uneven_noise, verdict, wrong


def words(sizes, densities, **options):
    """The role of each true block."""
    adjacency, truth = rd.generate(sizes, densities, **options)
    result = rd.decompose(adjacency, model="bernoulli", **options)
    assert wrong(truth, result.membership) < 0.02
    return [result.roles[np.bincount(result.membership[truth == block]).argmax()].word for block in range(len(sizes))]


def test_roles():
    assert words([60, 60], [[0.4, 0.02], [0.02, 0.4]]) == ["community"] * 2
    assert words([30, 200], [[0.8, 0.2], [0.2, 0.005]]) == ["core", "periphery"]
    assert words([60, 200], [[0.01, 0.3], [0.3, 0.005]]) == ["side"] * 2
    assert words([100, 100, 15], [[0.3, 0.002, 0.2], [0.002, 0.3, 0.2], [0.2, 0.2, 0.05]]) == [
        "community",
        "community",
        "bridge",
    ]
    assert words([60] * 3, [[0, 0.3, 0], [0, 0.5, 0.3], [0, 0, 0]], directed=True) == ["source", "community", "sink"]
    assert words([60, 60], [[0.5, 0], [0, 0]]) == ["community", "isolated"]
    assert words([60], [[0.5]]) == ["whole"]
    assert [role.word for role in rd.decompose(nx.star_graph(40), k=2).roles] == ["periphery", "core"]


def test_a_hub_is_a_core_and_unlinked_nodes_are_no_community():
    result = rd.decompose(nx.les_miserables_graph())
    assert result.roles[result.labels["Valjean"]].word == "core"
    sparse = rd.decompose(nx.disjoint_union(nx.ring_of_cliques(3, 12), nx.empty_graph(30)), k=4, model="bernoulli")
    assert verdict(sparse)[2].startswith("The blocks form 3 communities")


def test_it_says_when_there_are_no_communities_or_no_blocks():
    across = rd.decompose(planted([50, 50], 0.02, 0.3)[0])
    assert set(across.community_membership) == {0}
    assert "not communities" in " ".join(verdict(across))
    noise = planted([100], 0.1, 0)[0]
    assert "--k 2" in verdict(rd.decompose(noise))[1]
    forced = rd.decompose(noise, k=3)
    assert forced.bits_saved < 0
    assert "does not support them" in verdict(forced)[1]


@pytest.mark.parametrize("method", ["full", "sampled"])
@pytest.mark.parametrize(("k", "inside", "between"), [(2, 11, 2), (2, 2, 13), (5, 25, 2)])
def test_confidence_is_calibrated(k, inside, between, method):
    adjacency, truth = planted([6000 // k] * k, inside / 6000, between / 6000)
    result = rd.decompose(adjacency, k=k, method=method)
    meant = np.array([np.bincount(truth[result.membership == block]).argmax() for block in range(k)])
    right, unsure = meant[result.membership] == truth, result.confidence < 0.8
    assert result.confidence.mean() == pytest.approx(right.mean(), abs=0.03)
    assert result.confidence[unsure].mean() == pytest.approx(right[unsure].mean(), abs=0.1)
    assert (result.runner_up != result.membership).all()
    assert np.mean(meant[result.runner_up[~right]] == truth[~right]) > 0.5


def test_typical_members_and_traits(rng):
    adjacency, truth = planted([150, 100], 0.2, 0.01)
    graph = nx.Graph(adjacency)
    graph.add_edges_from((0, other) for other in range(150, 156))
    for node, data in graph.nodes(data=True):
        data.update(
            city="Oslo" if truth[node] and node % 5 else f"town {node % 3}", age=rng.normal(30 + 20 * truth[node], 5)
        )
        data.update(coin=int(rng.integers(2)), luck=rng.pareto(1))
    large, small = rd.decompose(graph, attributes=["city", "age", "coin", "luck"]).roles
    assert set(large.typical) < set(range(1, 150))
    assert "city = Oslo (80%, against 32% overall)" in small.traits
    assert [trait.split(" (")[0] for trait in small.traits if "city" not in trait] == ["high age"]
    assert not any("coin" in trait or "luck" in trait for trait in large.traits)
    with pytest.raises(rd.InputError, match="No node has the attribute 'cty'"):
        rd.decompose(graph, attributes="cty")


@pytest.mark.parametrize("model", ["bernoulli", "degree-corrected"])
@pytest.mark.parametrize(
    ("size", "inside", "between", "directed"),
    [(100, 0.6, 0.3, False), (1000, 0.015, 0.001, False), (150, 0.2, 0.02, True)],
)
def test_regularity_passes_planted_blocks_and_flags_merged_ones(model, size, inside, between, directed):
    adjacency, truth = planted([size] * 4, inside, between, directed=directed)
    assert not rd.regularity(adjacency, truth, model, directed=directed).irregular.any()
    merged = rd.regularity(adjacency, np.maximum(truth, 1), model, directed=directed)
    assert np.argwhere(merged.irregular).tolist() == [[0, 0]]


def test_singular_values_and_epsilon_against_a_dense_computation():
    adjacency, truth = rd.generate([60, 90], [[0.3, 0.02], [0.02, 0.5]])
    found, dense = rd.regularity(adjacency, truth), adjacency.toarray()
    for first, second in ((0, 0), (0, 1), (1, 1)):
        cell = dense[truth == first][:, truth == second]
        top = np.linalg.norm(cell - cell.mean(), 2)
        assert found.observed[second, first] == pytest.approx(top, rel=0.03)
        assert found.epsilon[first, second] == pytest.approx(np.sqrt(top / np.sqrt(cell.size)), rel=0.02)


def test_uneven_degrees_are_irregular_only_to_the_plain_model(rng):
    adjacency = uneven_noise(rng, 1000, 10_000)
    assert rd.regularity(adjacency, [0] * 1000).irregular.all()
    assert not rd.decompose(adjacency, model="degree-corrected", regularity=True).regularity.irregular.any()
