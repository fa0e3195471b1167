"""Faint blocks are found, with honest confidence, and nothing is found in noise or in triangles."""

import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from rd_connect.graphs.graph import Graph
from rd_connect.methods.belief import propagation
from rd_connect.methods.belief.entries import Entries
from rd_connect.methods.belief.spectrum import Spectrum
from tests.support import assert_same_result, from_pairs, planted, uneven_noise, verdict, wrong


def faint(n, k, inside, between, **options):
    return planted([n // k] * k, inside / n, between / n, **options)


def entries_of(adjacency):
    graph = Graph(range(adjacency.shape[0]), *sp.triu(adjacency, 1).nonzero())
    return Entries.of(graph, np.arange(graph.n))


@pytest.fixture(scope="module")
def two():
    adjacency, truth = faint(2000, 2, 12, 4)
    return adjacency, truth, rd.decompose(adjacency)


def test_auto_turns_to_belief_and_says_so(two):
    adjacency, truth, result = two
    assert rd.decompose(adjacency, method="full").k == 1
    assert (result.method, result.k) == ("belief", 2)
    assert "lumped" not in " ".join(result.notes)
    assert result.bits_saved < 0 < 10 < result.evidence
    assert result.code_length == pytest.approx(rd.code_length(adjacency, result, model=result.model).total)
    assert 1 - wrong(truth, result.membership) > 0.85
    np.testing.assert_array_equal(result.runner_up, 1 - result.membership)
    said = " ".join(verdict(result))
    assert f"summed over all labellings they save {result.evidence:.0f} bits" in said
    assert f"about {result.confidence.mean():.0%} of the nodes are likely to be in the right one" in said


@pytest.mark.parametrize(
    ("shape", "directed"),
    [((2000, 2, 4, 12), False), ((4000, 4, 20, 4), False), ((1500, 2, 115, 85), False), ((3000, 2, 6, 2), True)],
)
def test_k_is_found_and_confidence_is_the_share_right(shape, directed):
    adjacency, truth = faint(*shape, directed=directed)
    result = rd.decompose(adjacency, method="belief", directed=directed)
    right = 1 - wrong(truth, result.membership)
    assert (result.k, right > 0.8) == (shape[1], True)
    assert result.confidence.mean() == pytest.approx(right, abs=0.04)


def test_blocks_that_the_spectrum_misses_are_found():
    adjacency, truth = faint(6000, 4, 17.49, 4.84)
    assert Spectrum(entries_of(adjacency), 0).patterns(4).clear < 3
    result = rd.decompose(adjacency, method="belief")
    assert result.k == 4
    assert result.confidence.mean() == pytest.approx(1 - wrong(truth, result.membership), abs=0.06)


def test_the_sides_of_a_two_mode_graph_are_no_finding():
    rng, rows, columns = np.random.default_rng(0), np.arange(2000) % 2, np.arange(1000) % 2
    chance = rng.random((2000, 1000))
    result = rd.decompose_matrix(chance < np.where(rows[:, None] == columns, 0.009, 0.003), method="belief")
    assert (result.k, wrong(rows, result.row_membership) < 0.25) == (4, True)
    assert rd.decompose_matrix(chance < 0.006, method="belief").k == 2


def test_a_given_k_is_kept_with_or_without_support(two):
    adjacency, _, result = two
    np.testing.assert_array_equal(rd.decompose(adjacency, k=2).membership, result.membership)
    assert rd.decompose(adjacency, k_max=1).k == 1
    forced = rd.decompose(faint(600, 1, 8, 8)[0], method="belief", k=3)
    assert (forced.k, forced.evidence < 0, forced.confidence.mean() < 0.6) == (3, True, True)
    assert "does not support them" in " ".join(verdict(forced))
    assert rd.decompose(np.zeros((4, 4)), method="belief", k=4).k == 4


def test_the_saving_is_the_sum_over_labellings_on_a_tree():
    entries = entries_of(nx.to_scipy_sparse_array(nx.random_labeled_tree(8, seed=0)))
    state = propagation._start(entries, np.arange(8) % 2, np.ones((1, 2), bool))
    state.affinity[:], state.prior[:] = [[1.5, 0.5], [0.5, 1.5]], [0.7, 0.3]
    entries.degree[:] = 0  # Without the links that are lacking, the estimate is exact.
    state.share[:] = 0.5
    for _ in range(8):
        propagation._sweep(entries, state, True)
    labellings = np.array(list(itertools.product((0, 1), repeat=8)))
    source, target = sp.triu(entries.matrix(np.ones(14))).nonzero()
    odds = state.prior[0, labellings].prod(1) * state.affinity[0, labellings[:, source], labellings[:, target]].prod(1)
    assert propagation._sweep(entries, state, False)[0] == pytest.approx(np.log(odds.sum()), abs=1e-5)
    np.testing.assert_allclose(state.belief[:, 1], odds @ labellings / odds.sum(), atol=1e-5)


def test_noise_does_not_pass_the_spectral_test():
    rng = np.random.default_rng(0)
    graphs = [faint(n, 1, degree, degree)[0] for n in (50, 3000) for degree in (1, 3, 20)]
    graphs += [uneven_noise(rng, 2000, edges) for edges in (3000, 20_000)]
    assert not any(Spectrum(entries_of(graph), 0).has_pattern() for graph in graphs)


@pytest.mark.parametrize("seed", range(3))
def test_triangles_are_not_taken_for_faint_blocks(seed):
    corners = np.random.default_rng(seed).integers(400, size=(400, 3))
    adjacency = from_pairs(corners[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2), 400)
    assert Spectrum(entries_of(adjacency), 0).has_pattern()
    assert rd.decompose(adjacency, method="belief").k == 1
    assert rd.decompose(nx.powerlaw_cluster_graph(400, 4, 0.5, seed)).method == "full"


@pytest.mark.parametrize("seed", range(3))
def test_large_hubs_are_not_taken_for_faint_blocks(seed):
    pull = np.minimum(np.random.default_rng(seed).pareto(1.0, 300) + 1, 100)
    graph = nx.expected_degree_graph(6 * pull, seed=0, selfloops=False)
    nx.double_edge_swap(graph, 3 * graph.number_of_edges(), 10**7, seed=0)
    assert rd.decompose(graph, method="belief").k == 1


def test_clear_blocks_full_of_triangles_are_found():
    result = rd.decompose(nx.ring_of_cliques(6, 10), method="belief")
    assert wrong(np.arange(60) // 10, result.membership) == 0
    assert result.evidence >= result.bits_saved > 0


def test_an_earlier_result_and_its_folder_carry_on(two, tmp_path):
    adjacency, _, result = two
    result.save(tmp_path / "result")
    assert rd.load(tmp_path / "result").evidence == result.evidence
    assert_same_result(rd.decompose(adjacency, previous=tmp_path / "result", threads=3), result)
    fewer = from_pairs(np.column_stack(sp.triu(adjacency).nonzero())[30:], 2000)
    moved = rd.decompose(fewer, previous=result)
    assert (moved.membership != result.membership).mean() < 0.6 * wrong(
        result.membership, rd.decompose(fewer).membership
    )
    assert_same_result(rd.decompose(fewer, previous=moved), moved)


def test_new_nodes_are_assigned(two):
    adjacency, truth, _ = two
    known = np.arange(2000) % 10 > 0
    graph = nx.from_scipy_sparse_array(adjacency)
    later = rd.decompose(graph.subgraph(np.flatnonzero(known).tolist())).assign(graph)
    right = 1 - wrong(truth[~known], later.membership[~known])
    assert right > 0.75
    assert later.confidence[~known].mean() == pytest.approx(right, abs=0.08)


@pytest.mark.parametrize(
    ("option", "name"), [("weight", "weights"), ("layer", "layers or signs"), ("kind", "kinds of nodes")]
)
def test_what_it_does_not_take_is_refused_by_name_and_passed_over(option, name):
    graph, rng = nx.from_scipy_sparse_array(faint(1000, 2, 12, 4)[0]), np.random.default_rng(0)
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 3)) for edge in graph.edges}, "value")
    nx.set_node_attributes(graph, {node: node % 2 for node in graph}, "value")
    with pytest.raises(rd.OptionError, match=f"belief method does not take {name}"):
        rd.decompose(graph, method="belief", **{option: "value"})
    assert rd.decompose(graph, **{option: "value"}).method == "full"


@pytest.mark.parametrize("k", [None, 40])
def test_too_many_blocks_are_refused(k):
    with pytest.raises(rd.OptionError, match="takes up to 32 blocks"):
        rd.decompose(nx.ring_of_cliques(50, 10), method="belief", k=k)
