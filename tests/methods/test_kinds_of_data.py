"""Counts, weights, direction, two modes, matrices, gaps, signs and layers."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from tests.support import planted, symmetric, wrong

TRUTH = np.arange(180) % 3
SAME = TRUTH[:, None] == TRUTH


@pytest.mark.parametrize("method", ["full", "paper", "sampled"])
def test_counts(method):
    counts, truth = planted([60] * 3, 5, 3, model="poisson")
    result = rd.decompose(counts, weight=True, model="poisson", method=method)
    assert wrong(truth, result.membership) == 0
    assert np.triu(result.weight_sums).sum() == counts.sum() / 2
    assert np.triu(result.edge_counts).sum() == counts.nnz / 2


def test_parallel_edges_count_only_when_asked():
    counts, truth = planted([30] * 2, 12, 7, model="poisson")
    graph = nx.from_scipy_sparse_array(counts, parallel_edges=True, create_using=nx.MultiGraph)
    assert rd.decompose(graph).k == 1
    assert wrong(truth, rd.decompose(graph, parallel="count").membership) == 0


@pytest.mark.parametrize("whole", [False, True])
def test_a_change_of_unit_changes_nothing(whole, rng):
    amounts = np.where(SAME, 30, 20) * rng.lognormal(0, 1, SAME.shape) * (rng.random(SAME.shape) < 0.5)
    amounts = symmetric(np.ceil(amounts) if whole else amounts)
    results = [rd.decompose(amounts * unit, weight=True, k=4) for unit in (1, 1e-3, 7e6)]
    for other in results[1:]:
        assert other.labels == results[0].labels
        assert other.code_length == pytest.approx(results[0].code_length)


def test_amounts_by_their_means_by_their_spreads_or_not_at_all(rng):
    noise = rng.standard_normal(SAME.shape)
    for logs in (noise + SAME, noise * np.where(SAME, 2.5, 1)):
        assert wrong(TRUTH, rd.decompose(symmetric(np.exp(logs)), weight=True).membership) == 0
    assert rd.decompose(symmetric(np.exp(2 * noise)), weight=True).k == 1
    assert rd.decompose(symmetric(rng.geometric(0.7, SAME.shape)), weight=True).k == 1


def test_equal_weights_are_no_weights():
    adjacency, _ = planted([40] * 2, 0.3, 0.05)
    assert rd.decompose(adjacency * 2.5, weight=True).code_length == rd.decompose(adjacency).code_length


@pytest.mark.parametrize("method", ["full", "paper", "sampled"])
def test_a_cycle_of_flow_shows_only_with_direction(method):
    arcs, truth = rd.generate([100] * 3, [[0.06, 0.12, 0], [0, 0.06, 0.12], [0.12, 0, 0.06]], directed=True)
    result = rd.decompose(arcs, directed=True, method=method)
    assert wrong(truth, result.membership) < 0.01
    assert result.edge_counts.sum() == arcs.nnz
    assert result.densities[result.labels[0], result.labels[100]] == pytest.approx(0.12, abs=0.02)
    assert rd.decompose(nx.DiGraph(arcs), directed=False).k == 1


def test_signs_and_layers(rng):
    signed = symmetric((rng.random(SAME.shape) < 0.2) * np.where(SAME, 1, -1))
    result = rd.decompose(signed, weight=True)
    assert wrong(TRUTH, result.membership) == 0
    assert np.trace(result.layer_counts["positive"]) == (signed > 0).sum() / 2
    assert np.triu(result.weight_sums).sum() == signed.sum() / 2
    graph = nx.empty_graph(180, nx.MultiGraph)
    graph.add_edges_from(
        (a, b, {"kind": "likes" if signed[a, b] > 0 else "pays"}) for a, b in np.argwhere(np.triu(signed)).tolist()
    )
    layered = rd.decompose(graph, layer="kind")
    assert wrong(TRUTH, layered.membership) == 0
    assert {kind for *_, kind in rd.reduced_graph(graph, layered).edges(data="layer")} == {"likes", "pays"}


def test_unobserved_pairs_leave_counts_and_pairs_alike(rng):
    links = symmetric(rng.random(SAME.shape) < np.where(SAME, 0.6, 0.1))
    hidden = symmetric(rng.random(SAME.shape) < np.where(np.add.outer(*[np.arange(180) < 90] * 2), 0.7, 0.1))
    result = rd.decompose(np.where(hidden, np.nan, links))
    assert wrong(TRUTH, result.membership) == 0
    assert np.diag(result.densities) == pytest.approx([0.6] * 3, abs=0.06)
    for options in ({"model": "degree-corrected"}, {"method": "sampled"}, {"method": "paper"}, {"method": "distance"}):
        with pytest.raises(rd.OptionError, match="unobserved"):
            rd.decompose(np.where(hidden, np.nan, links), **options)


@pytest.fixture
def matrix(rng):
    rows, columns = np.arange(120) % 2, np.arange(90) % 3
    return rng.poisson(np.array([[1, 4, 2], [4, 1, 0.3]])[rows][:, columns]), rows, columns


@pytest.mark.parametrize(
    "options", [{}, {"method": "paper"}, {"method": "sampled"}, {"model": "poisson"}, {"k": (2, None)}, {"k": 5}]
)
def test_a_matrix_has_two_partitions(matrix, options):
    entries, rows, columns = matrix
    result = rd.decompose_matrix(entries, **options)
    assert wrong(rows, result.row_membership) == wrong(columns, result.column_membership) == 0
    assert (set(result.row_membership), set(result.column_membership)) == ({0, 1}, {0, 1, 2})


@pytest.mark.parametrize(
    ("options", "shape"),
    [({"k": (1, 7)}, (1, 7)), ({"k": (None, 2)}, (2, 2)), ({"k_max": (1, 2)}, (1, 2)), ({"k": (4, 1)}, (4, 1))],
)
def test_either_number_of_blocks_may_be_given(matrix, options, shape):
    result = rd.decompose_matrix(matrix[0], **options)
    assert (len(set(result.row_membership)), len(set(result.column_membership))) == shape


def test_matrices_with_fractions_gaps_signs_and_other_units(matrix, rng):
    entries, rows, _ = matrix
    gappy = np.where(rng.random(entries.shape) < 0.3, np.nan, entries)
    for variant, options in (
        (entries / 3, {"model": "poisson"}),
        (gappy, {}),
        (entries - 2, {}),
        (entries * rng.uniform(1, 2, entries.shape), {}),
    ):
        assert wrong(rows, rd.decompose_matrix(variant, **options).row_membership) == 0
    assert rd.decompose_matrix(entries * 0.001).labels == rd.decompose_matrix(entries).labels


def test_rows_of_uneven_totals_are_grouped_by_topic(rng):
    topics, length, frequency = np.arange(300) % 3, rng.lognormal(0, 0.7, 300), rng.lognormal(0, 0.7, 450)
    words = rng.poisson(np.outer(length, frequency) * np.where(topics[:, None] == np.arange(450) % 3, 0.4, 0.04))
    result = rd.decompose_matrix(sp.csr_array(words))
    assert result.model in ("degree-corrected", "nested")
    assert wrong(topics, result.row_membership) < 0.01


def test_a_sparse_matrix_stays_sparse(rng):
    entries = sp.coo_array(
        (rng.integers(1, 4, 20_000), (rng.integers(10_000, size=20_000), rng.integers(100_000, size=20_000)))
    )
    rd.decompose_matrix(np.eye(3))
    tracemalloc.start()
    rd.decompose_matrix(entries, k=(2, 2), effort="quick")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < np.prod(entries.shape) / 8


def test_a_node_on_both_sides_gets_both_labels():
    senders, receivers = np.arange(60) % 2, np.arange(60) // 30
    graph = nx.DiGraph((senders[:, None] == receivers).astype(int))
    result = rd.decompose(graph, bipartite=True)
    assert result.row_nodes == result.column_nodes == tuple(graph)
    assert wrong(senders, result.row_membership) == wrong(receivers, result.column_membership) == 0
    rd.annotate(graph, result)
    assert (graph.nodes[5]["rd_block"], graph.nodes[5]["rd_target_block"]) == (
        result.membership[5],
        result.membership[65],
    )


@pytest.mark.parametrize(
    ("entry", "mirror", "options", "message"),
    [
        (-1, -1, {"weight": True, "model": "poisson"}, "row 1, column 2 is -1.*--model auto"),
        (0.5, 0.5, {"weight": True, "model": "poisson"}, "row 1, column 2 is 0.5.*--model auto"),
        (np.inf, np.inf, {}, "row 1, column 2 is inf.*NaN"),
        ("high", "high", {"weight": True}, "row 1, column 2 is 'high'"),
        (1, 0, {}, "row 1, column 2.*--directed"),
        (1, 2, {"weight": True, "directed": False}, "row 1, column 2.*--directed"),
        (np.nan, 1, {}, "row 1, column 2.*--directed"),
    ],
)
def test_a_value_that_cannot_be_taken_is_named(entry, mirror, options, message):
    array = np.array([[0, 1, 0], [1, 0, entry], [0, mirror, 0]], object if isinstance(entry, str) else float)
    with pytest.raises(rd.InputError, match=message):
        rd.decompose(array, **options)


def test_missing_weights_are_counted_and_an_unused_weight_is_mentioned():
    graph = nx.path_graph(5)
    graph.edges[0, 1]["weight"] = 3
    with pytest.raises(rd.InputError, match=r"3 edges.*--default-weight"):
        rd.decompose(graph, weight="weight")
    assert rd.decompose(graph, weight="weight", default_weight=2).weight_sums.sum() == 9
    assert "--weight weight" in rd.decompose(graph).notes[0]


def test_an_adapters_edges_are_checked():
    with pytest.raises(rd.InputError, match="outside its nodes"):
        rd.decompose(rd.EdgeList(["a", "b"], [0], [2]))
    with pytest.raises(rd.InputError, match="cannot do this with a set"):
        rd.decompose({1, 2})
